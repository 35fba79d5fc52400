//! The `fields` view: a record's values by field id.

use serde_json::{Map, Value};

use super::{Field, Profile};
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId, Terms};
use crate::value::text::local_name;

impl Field {
    /// The values of `node` that the `fields` view has for this field.
    pub fn shown_values(&self, statements: &Statements, node: TermId, lifted: bool) -> Vec<TermId> {
        let counts = |at: usize| self.is_listed && is_in_fields(&statements.all()[at], lifted);
        self.reach(statements, node, &counts)
            .into_iter()
            .map(|at| statements.all()[at].object)
            .collect()
    }

    /// Like [`Self::show`], for any value. A blank node is shown by its IRI, and a place by its name or geometry.
    pub(super) fn show_in(
        &self,
        statements: &Statements,
        value: TermId,
        name: &dyn Fn(&str) -> String,
    ) -> String {
        if !statements.terms.is_blank(value) {
            return self.show(&statements.terms, value);
        }
        let telling =
            [iri!(skos:prefLabel), iri!(locn:geometry), iri!(geo:asWKT), iri!(schema:address)]
                .into_iter();
        let text = telling
            .filter(|_| self.value_type == "geometry")
            .find_map(|property| statements.text(value, property));
        text.map_or_else(|| name(statements.terms.lexical(value)), str::to_owned)
    }

    /// A value as the profile spells it.
    pub fn show(&self, terms: &Terms, value: TermId) -> String {
        let text = terms.lexical(value);
        match self.code_list.as_ref().and_then(|list| list.find(text)) {
            Some(concept) => concept.notation.clone(),
            None if terms.is_literal(value) => text.to_owned(),
            None if self.is_language => local_name(text).to_ascii_lowercase(),
            None => text.strip_prefix("mailto:").unwrap_or(text).to_owned(),
        }
    }
}

impl Profile {
    /// Lifted records show their normalised layer, and RDF what it asserted. `name` gives a blank node's IRI.
    pub fn values(
        &self,
        statements: &Statements,
        root: TermId,
        lifted: bool,
        name: &impl Fn(&str) -> String,
    ) -> Map<String, Value> {
        let mut view = View { statements, lifted, name, all: Map::new() };
        for (shape, node) in self.applications(statements, Some(root)) {
            if shape.field.is_listed {
                let node = view.text(&shape.field, node);
                view.add(&shape.field, node.into());
            }
            view.children(&shape.field, node);
        }
        view.all
    }

    /// The position of each statement that the `fields` view shows, with its field.
    pub fn fields_of_statements(
        &self,
        statements: &Statements,
        root: TermId,
        lifted: bool,
    ) -> Vec<(usize, &Field)> {
        self.shown_statements(statements, root, &|statement| is_in_fields(statement, lifted))
    }

    /// The position of each statement that `counts` and gives a field a value, with that field.
    pub(super) fn shown_statements(
        &self,
        statements: &Statements,
        root: TermId,
        counts: &impl Fn(&Statement) -> bool,
    ) -> Vec<(usize, &Field)> {
        let mut pending = self.applied(statements, root);
        let mut shown = Vec::new();
        while let Some((parent, node)) = pending.pop() {
            for field in parent.children.iter().filter(|field| field.is_listed) {
                for position in field.reach(statements, node, &|at| counts(&statements.all()[at])) {
                    shown.push((position, field));
                    pending.push((field, statements.all()[position].object));
                }
            }
        }
        shown
    }

    /// Each node of a record that a shape applies to, with the field that holds that shape's fields.
    pub fn applied(&self, statements: &Statements, root: TermId) -> Vec<(&Field, TermId)> {
        let applications = self.applications(statements, Some(root)).into_iter();
        applications.map(|(shape, node)| (&shape.field, node)).collect()
    }
}

fn is_in_fields(statement: &Statement, lifted: bool) -> bool {
    match lifted {
        true => matches!(statement.layer, Layer::Both | Layer::Normalised),
        false => statement.is_asserted(),
    }
}

struct View<'a, N> {
    statements: &'a Statements,
    lifted: bool,
    name: &'a N,
    all: Map<String, Value>,
}

impl<N: Fn(&str) -> String> View<'_, N> {
    /// Adds the values of the fields below `parent`, and returns them by the last part of their ids.
    fn children(&mut self, parent: &Field, node: TermId) -> Map<String, Value> {
        let (statements, lifted) = (self.statements, self.lifted);
        let counts = |at: usize| is_in_fields(&statements.all()[at], lifted);
        let mut group = Map::new();
        for field in parent.children.iter().filter(|field| field.is_listed) {
            let mut values = Vec::new();
            for value in field
                .reach(statements, node, &counts)
                .into_iter()
                .map(|at| statements.all()[at].object)
            {
                self.all.entry(&field.id).or_insert_with(|| Value::Array(Vec::new()));
                let shown = match field.children.is_empty() {
                    true => Value::from(self.text(field, value)),
                    false => self.children(field, value).into(),
                };
                self.add(field, shown.clone());
                values.push(shown);
            }
            if !values.is_empty() {
                group.insert(field.key().to_owned(), values.into());
            }
        }
        group
    }

    fn text(&self, field: &Field, value: TermId) -> String {
        field.show_in(self.statements, value, self.name)
    }

    fn add(&mut self, field: &Field, value: Value) {
        if let Value::Array(values) =
            self.all.entry(&field.id).or_insert_with(|| Value::Array(Vec::new()))
        {
            values.push(value);
        }
    }
}
