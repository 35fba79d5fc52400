//! What a profile adds to a record: its class, the values of extras, concepts and defaults.

use super::{Field, Profile, Root};
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId, Terms};
use crate::value::finding::{Remark, Severity};
use crate::value::text::fold;
use crate::value::{
    BadValue, Read, boolean, date, email, geometry, iri, language, licence, number,
};

impl Root {
    pub(super) fn applies_to(
        &self,
        statements: &Statements,
        node: TermId,
        is_record: bool,
    ) -> bool {
        let is_a = |classes: &[String]| {
            let stated =
                statements.with(node, iri!(rdf:type)).filter(|s| s.layer != Layer::Derived);
            stated
                .map(|s| statements.terms.lexical(s.object))
                .any(|class| classes.iter().any(|known| known == class))
        };
        (is_record && self.is_record_shape || is_a(&self.classes)) && !is_a(&self.except)
    }
}

impl Profile {
    /// Completes a record that was lifted from XML, JSON or YAML.
    pub fn complete(&self, statements: &mut Statements, root: TermId, remarks: &mut Vec<Remark>) {
        if let Some(class) = &self.record_class {
            let class = statements.terms.iri(class);
            statements.add_normalised(root, iri!(rdf:type), class, None);
        }
        let mut completion = Completion { statements, root, remarks, day_first: self.day_first };
        for shape in &self.roots {
            if shape.applies_to(completion.statements, root, true) {
                shape.field.children.iter().for_each(|field| completion.complete(field, root));
            }
        }
    }

    /// The property of each automatic field that `root` lacks, with what the catalogue is to fill in.
    pub fn missing_automatic(
        &self,
        statements: &Statements,
        root: TermId,
    ) -> Vec<(String, String)> {
        let fields = self
            .roots
            .iter()
            .filter(|shape| shape.is_record_shape)
            .flat_map(|shape| &shape.field.children);
        let missing = |field: &Field| match field.steps()[..] {
            [property] if statements.with(root, property).next().is_none() => {
                Some((property.to_owned(), field.auto.clone()?))
            }
            _ => None,
        };
        fields.filter_map(missing).collect()
    }

    /// Leaves out of the normalised layer each value that an edit gave and that is not of its field's type.
    pub fn leave_out_unreadable(
        &self,
        statements: &mut Statements,
        root: TermId,
        remarks: &mut Vec<Remark>,
    ) {
        for (statement, field) in self.shown_statements(statements, root, &|s| s.is_normalised()) {
            let (value, terms) = (statements.all()[statement].object, &statements.terms);
            if terms.is_literal(value)
                && terms.datatype(value).is_none()
                && let Err(BadValue(message)) =
                    convert(field, terms.lexical(value), self.day_first, &mut Terms::default())
            {
                statements.set_layer(statement, Layer::Asserted);
                remarks.push(Remark { statement, severity: Severity::Warning, message });
            }
        }
    }
}

/// The positions of the additional properties of `node` that belong to `field`.
pub(super) fn extras(statements: &Statements, node: TermId, field: &Field) -> Vec<usize> {
    if field.source_keys.is_empty() {
        return Vec::new();
    }
    let keys: Vec<_> = field.source_keys.iter().map(|key| fold(key)).collect();
    // gCube may put a category before the name.
    let is_key = |name: &str| {
        keys.contains(&fold(name))
            || name.split_once(':').is_some_and(|(_, name)| keys.contains(&fold(name)))
    };
    let belongs = |s: &Statement| {
        matches!(
            statements.terms.lexical(s.predicate),
            iri!(schema:additionalProperty) | iri!(fw:withheldProperty)
        ) && statements.text(s.object, iri!(schema:name)).is_some_and(is_key)
    };
    statements.positions_about(node).filter(|&at| belongs(&statements.all()[at])).collect()
}

struct Completion<'a> {
    statements: &'a mut Statements,
    root: TermId,
    remarks: &'a mut Vec<Remark>,
    day_first: bool,
}

impl Completion<'_> {
    fn complete(&mut self, field: &Field, node: TermId) {
        if let [property] = field.steps()[..]
            && field.reach(self.statements, node, &|_| true).is_empty()
        {
            self.take_extras(field, node, property);
            if let Some(default) = field
                .default
                .as_ref()
                .filter(|_| field.reach(self.statements, node, &|_| true).is_empty())
            {
                let default = self.statements.terms.intern(default);
                self.statements.add_normalised(node, property, default, None);
            }
        }
        if let Some(property) = &field.repeated_as {
            self.repeat(field, node, property);
        }
        if field.code_list.is_none() && !field.is_language && field.children.is_empty() {
            return;
        }
        for position in
            field.reach(self.statements, node, &|at| self.statements.all()[at].is_normalised())
        {
            let value = self.statements.all()[position].object;
            let written = self.statements.terms.lexical(value);
            let concept = match &field.code_list {
                Some(list) => list.find(written).map(|concept| concept.iri.clone()),
                None => field
                    .is_language
                    .then(|| language::parse(written).ok())
                    .flatten()
                    .map(|language| language.iri()),
            };
            if let Some(concept) = concept.filter(|_| !self.statements.terms.is_blank(value)) {
                let concept = self.statements.terms.iri(&concept);
                self.statements.replace(position, concept);
            }
            field.children.iter().for_each(|child| self.complete(child, value));
        }
    }

    fn repeat(&mut self, field: &Field, node: TermId, property: &str) {
        let values =
            field.reach(self.statements, node, &|at| self.statements.all()[at].is_normalised());
        if property == iri!(dct:license) {
            return self.take_licence(&values);
        }
        for origin in values {
            let value = self.statements.all()[origin].object;
            self.statements.add_normalised(self.root, property, value, Some(origin));
        }
    }

    /// Gives a record that states no licence the one that some texts, or the links in them, name.
    ///
    /// The texts say more than that, so they are no home that an edit of the licence could change.
    fn take_licence(&mut self, texts: &[usize]) {
        let (statements, root) = (&mut *self.statements, self.root);
        let stated = [iri!(dct:license), iri!(fw:licenseName)];
        if stated.iter().any(|property| statements.with(root, property).next().is_some()) {
            return;
        }
        let links = statements.positions_with(root, iri!(rdfs:seeAlso));
        let named =
            |&at: &usize| licence::find_in(statements.terms.lexical(statements.all()[at].object));
        if let Some(known) = links.iter().chain(texts).find_map(named) {
            let values = [statements.terms.iri(&known.iri()), statements.terms.text(known.id)];
            for (property, value) in stated.into_iter().zip(values) {
                statements.add_normalised(root, property, value, None);
            }
        }
    }

    fn take_extras(&mut self, field: &Field, node: TermId, property: &str) {
        let holders = extras(self.statements, node, field)
            .into_iter()
            .map(|at| self.statements.all()[at].object);
        let values: Vec<_> = holders
            .flat_map(|holder| self.statements.with(holder, iri!(schema:value)))
            .copied()
            .collect();
        let predicate = self.statements.terms.iri(property);
        for value in values {
            let written = self.statements.terms.lexical(value.object).to_owned();
            for part in parts(field, &written) {
                let (object, layer, message) =
                    match convert(field, part, self.day_first, &mut self.statements.terms) {
                        Ok(Read { value, warning }) => (value, Layer::Both, warning),
                        Err(BadValue(message)) => {
                            (self.statements.terms.text(part), Layer::Asserted, Some(message))
                        }
                    };
                let statement = self.statements.insert(Statement {
                    layer,
                    ..Statement::new(node, predicate, object, value.line)
                });
                self.remarks.extend(message.map(|message| Remark {
                    statement,
                    severity: Severity::Warning,
                    message,
                }));
            }
        }
    }
}

/// Several choices from a list may be written as one value.
fn parts<'a>(field: &Field, written: &'a str) -> Vec<&'a str> {
    let parts: Vec<_> =
        written.split([',', ';']).map(str::trim).filter(|part| !part.is_empty()).collect();
    match &field.code_list {
        Some(list)
            if list.find(written).is_none()
                && parts.iter().any(|part| list.find(part).is_some()) =>
        {
            parts
        }
        _ => vec![written.trim()],
    }
}

pub(super) fn convert(
    field: &Field,
    text: &str,
    day_first: bool,
    terms: &mut Terms,
) -> Result<Read<TermId>, BadValue> {
    let typed = |read: Read<String>, datatype, terms: &mut Terms| Read {
        value: terms.typed(&read.value, datatype),
        warning: read.warning,
    };
    let value = match field.value_type.as_str() {
        "date" | "datetime" => {
            let date = date::parse(text, day_first)?;
            terms.typed(&date.iso, date.datatype)
        }
        "decimal" => return Ok(typed(number::decimal(text)?, iri!(xsd:decimal), terms)),
        "integer" => return Ok(typed(number::integer(text)?, iri!(xsd:integer), terms)),
        "geometry" => {
            let Read { value, warning } = geometry::parse(text)?;
            return Ok(typed(Read { value: value.wkt, warning }, iri!(geo:wktLiteral), terms));
        }
        "url" => {
            return iri::parse(text)
                .map(|Read { value, warning }| Read { value: terms.iri(&value), warning });
        }
        "boolean" => terms.typed(&boolean::parse(text)?.to_string(), iri!(xsd:boolean)),
        "email" => terms.iri(&email::parse(text)?),
        _ => terms.text(text),
    };
    Ok(Read { value, warning: None })
}
