//! The normalised layer: values mended, and said once more in the common vocabulary.

use super::{Facts, RecordId, Vocabulary, distinct, places};
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statements, TermId};
use crate::shacl::is_well_formed;
use crate::value::finding::{Remark, Severity};
use crate::value::hash::{base32, hash};
use crate::value::{BadValue, date, email, identifier, licence};

pub(super) struct Normaliser<'a> {
    pub statements: &'a mut Statements,
    pub vocabulary: &'a Vocabulary,
    pub root: TermId,
    id: &'a RecordId,
    remarks: &'a mut Vec<Remark>,
    new_nodes: usize,
}

/// The values of a `lifted` record have been through their converters already.
pub(super) fn normalise(
    statements: &mut Statements,
    root: TermId,
    id: &RecordId,
    vocabulary: &Vocabulary,
    lifted: bool,
    remarks: &mut Vec<Remark>,
) {
    let mut normaliser = Normaliser { statements, vocabulary, root, id, remarks, new_nodes: 0 };
    if !lifted {
        normaliser.respell_namespaces();
        normaliser.mend_values();
    }
    normaliser.complete_parties();
    places::add_geometries(&mut normaliser);
}

impl Normaliser<'_> {
    pub fn facts(&self, node: TermId) -> Facts<'_> {
        Facts { statements: self.statements, node, vocabulary: self.vocabulary }
    }

    /// A blank node whose label depends on the statement that it is made from, so descriptions can merge.
    pub fn new_node(&mut self, origin: usize) -> TermId {
        let (statement, terms) = (self.statements.all()[origin], &self.statements.terms);
        self.new_nodes += 1;
        let parts = [terms.lexical(statement.subject), terms.lexical(statement.object)];
        let name = base32(hash(parts), 6);
        self.statements.terms.blank(&format!("{}-{name}{}", self.id, self.new_nodes))
    }

    pub fn remark(&mut self, statement: usize, message: String) {
        self.remarks.push(Remark { statement, severity: Severity::Warning, message });
    }

    pub fn leave_out(&mut self, position: usize, BadValue(message): BadValue) {
        self.statements.set_layer(position, Layer::Asserted);
        self.remark(position, message);
    }

    /// The positions of the normalised statements whose property passes `wanted`, each with what that returned.
    pub fn find<T: Copy>(&self, wanted: impl Fn(&str) -> Option<T>) -> Vec<(usize, T)> {
        let terms = &self.statements.terms;
        let mut known = vec![None; terms.len()];
        let normalised =
            self.statements.all().iter().enumerate().filter(|(_, s)| s.is_normalised());
        let found = normalised.filter_map(|(position, s)| {
            let verdict = known[s.predicate.index()]
                .get_or_insert_with(|| wanted(terms.lexical(s.predicate)));
            Some((position, (*verdict)?))
        });
        found.collect()
    }

    fn respell_namespaces(&mut self) {
        let (vocabulary, terms) = (self.vocabulary, &self.statements.terms);
        if terms.ids().all(|id| vocabulary.respell(terms.lexical(id)).is_none()) {
            return;
        }
        for position in 0..self.statements.len() {
            let (s, terms) = (self.statements.all()[position], &mut self.statements.terms);
            let property = terms.lexical(s.predicate);
            if let Some(proper) = vocabulary.respell(property) {
                self.statements.add_normalised(s.subject, &proper, s.object, Some(position));
            } else if property == iri!(rdf:type)
                && let Some(proper) = vocabulary.respell(terms.lexical(s.object))
                && terms.is_iri(s.object)
            {
                let class = terms.iri(&proper);
                self.statements.add_normalised(s.subject, iri!(rdf:type), class, Some(position));
            }
        }
    }

    fn mend_values(&mut self) {
        let vocabulary = self.vocabulary;
        for (position, read_as) in self.find(|property| vocabulary.read_as(property)) {
            let s = self.statements.all()[position];
            let value = self.facts(s.object);
            let (is_literal, written) = (value.is_literal(), value.lexical().to_owned());
            if value.is_blank() || written.trim().is_empty() {
                continue;
            }
            match read_as {
                "date" if is_literal => self.mend_date(position, &written),
                "period" if is_literal => self.mend_period(position, &written),
                "licence" => self.name_licence(position, &written, is_literal),
                "keywords" if is_literal => self.split_keywords(position, &written),
                "email" => {
                    if let Ok(address) = email::parse(&written) {
                        let address = self.statements.terms.iri(&address);
                        self.statements.add_normalised(
                            s.subject,
                            iri!(vcard:hasEmail),
                            address,
                            Some(position),
                        );
                    }
                }
                _ => {}
            }
        }
    }

    fn mend_date(&mut self, position: usize, written: &str) {
        const KEPT: [&str; 4] =
            [iri!(xsd:date), iri!(xsd:dateTime), iri!(xsd:gYear), iri!(xsd:gYearMonth)];
        let datatype = self.statements.terms.datatype(self.statements.all()[position].object);
        if datatype
            .is_some_and(|datatype| KEPT.contains(&datatype) && is_well_formed(written, datatype))
        {
            return;
        }
        match date::parse(written, false) {
            Ok(date) => {
                let date = self.statements.terms.typed(&date.iso, date.datatype);
                self.statements.replace(position, date);
            }
            Err(_) if date::is_open(written) => {
                self.statements.set_layer(position, Layer::Asserted)
            }
            Err(fault) => self.leave_out(position, fault),
        }
    }

    /// A period that cannot be read stays as it is, since it may be a name such as "Holocene".
    fn mend_period(&mut self, position: usize, written: &str) {
        let Ok(interval) = date::interval(written, false) else { return };
        let period = self.new_node(position);
        let class = self.statements.terms.iri(iri!(dct:PeriodOfTime));
        let subject = self.statements.all()[position].subject;
        self.statements.add_normalised(subject, iri!(dct:temporal), period, Some(position));
        self.statements.add_normalised(period, iri!(rdf:type), class, Some(position));
        for (property, date) in
            [(iri!(dcat:startDate), interval.start), (iri!(dcat:endDate), interval.end)]
        {
            if let Some(date) = date {
                let date = self.statements.terms.typed(&date.iso, date.datatype);
                self.statements.add_normalised(period, property, date, Some(position));
            }
        }
    }

    fn name_licence(&mut self, position: usize, written: &str, is_literal: bool) {
        let Some(licence) = licence::recognise(written) else { return };
        let (subject, terms) =
            (self.statements.all()[position].subject, &mut self.statements.terms);
        let (name, address) = (terms.text(licence.id), terms.iri(&licence.iri()));
        self.statements.add_normalised(subject, iri!(fw:licenseName), name, Some(position));
        if is_literal {
            self.statements.replace(position, address);
        }
    }

    fn split_keywords(&mut self, position: usize, written: &str) {
        let s = self.statements.all()[position];
        let language = self.statements.terms.language(s.object).map(str::to_owned);
        for keyword in written.split([',', ';']).map(str::trim).filter(|word| !word.is_empty()) {
            let keyword = match &language {
                Some(tag) => self.statements.terms.tagged(keyword, tag),
                None => self.statements.terms.text(keyword),
            };
            self.statements.add_normalised(s.subject, iri!(dcat:keyword), keyword, Some(position));
        }
    }

    /// Gives each party a whole name, and joins it to its ORCID or ROR.
    fn complete_parties(&mut self) {
        let vocabulary = self.vocabulary;
        let is_kind_of =
            |property: &str, general: &str| vocabulary.is_subproperty(property, general);
        let names = [iri!(foaf:familyName), iri!(foaf:givenName), iri!(vcard:"organization-name")];
        for name in names {
            for (position, ()) in self.find(|property| is_kind_of(property, name).then_some(())) {
                let party = self.facts(self.statements.all()[position].subject);
                let parts = [iri!(foaf:givenName), iri!(foaf:familyName)]
                    .map(|part| distinct(party.texts(part)).join(" "));
                let whole = Some(parts.join(" ")).filter(|whole| !whole.trim().is_empty());
                let whole = whole.or_else(|| party.text(&[name]).map(str::to_owned));
                if let (Some(whole), None) = (whole, party.text(&[iri!(foaf:name)])) {
                    let private = names.iter().any(|part| party.with(part).any(|s| s.private));
                    let (party, whole) = (party.node, self.statements.terms.text(whole.trim()));
                    let added = self.statements.add_normalised(
                        party,
                        iri!(foaf:name),
                        whole,
                        Some(position),
                    );
                    self.statements.set_private(added, private);
                }
            }
        }
        let is_identifier = |property: &str| {
            [iri!(dct:identifier), iri!(adms:identifier), iri!(fw:alternateIdentifier)]
                .iter()
                .any(|general| is_kind_of(property, general))
                .then_some(())
        };
        for (position, ()) in self.find(is_identifier) {
            let s = self.statements.all()[position];
            let Some(address) =
                self.facts(s.object).as_identifier().filter(|id| identifier::names_a_party(id))
            else {
                continue;
            };
            let address = self.statements.terms.iri(&address);
            let is_party = self
                .vocabulary
                .kind(self.statements.types(s.subject))
                .is_none_or(|kind| kind.recurs);
            if address != s.subject && (is_party || s.subject != self.root) {
                self.statements.add_normalised(
                    s.subject,
                    iri!(owl:sameAs),
                    address,
                    Some(position),
                );
            }
        }
    }
}
