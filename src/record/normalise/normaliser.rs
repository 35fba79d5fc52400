//! Adding statements to a record, each made from one that it has.

use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statements, TermId};
use crate::record::{Facts, RecordId, Vocabulary};
use crate::value::BadValue;
use crate::value::finding::{Remark, Severity};
use crate::value::hash::{base32, hash};

pub(crate) struct Normaliser<'a> {
    pub statements: &'a mut Statements,
    pub vocabulary: &'a Vocabulary,
    pub root: TermId,
    id: &'a RecordId,
    remarks: &'a mut Vec<Remark>,
    new_nodes: usize,
}

impl<'a> Normaliser<'a> {
    pub fn new(
        statements: &'a mut Statements,
        root: TermId,
        id: &'a RecordId,
        vocabulary: &'a Vocabulary,
        remarks: &'a mut Vec<Remark>,
    ) -> Self {
        Self { statements, vocabulary, root, id, remarks, new_nodes: 0 }
    }

    pub fn facts(&self, node: TermId) -> Facts<'_> {
        Facts { statements: self.statements, node, vocabulary: self.vocabulary }
    }

    pub fn record(&self) -> Facts<'_> {
        self.facts(self.root)
    }

    pub fn subject(&self, position: usize) -> TermId {
        self.statements.all()[position].subject
    }

    /// The object of the statement at `position`.
    pub fn value(&self, position: usize) -> Facts<'_> {
        self.facts(self.statements.all()[position].object)
    }

    /// The positions of the statements with which `path` ends, from `node`. Subproperties count.
    pub fn along(&self, node: TermId, path: &[&str]) -> Vec<usize> {
        let (mut nodes, mut reached) = (vec![node], Vec::new());
        for property in path {
            let narrower = self.vocabulary.subproperties(property).iter().map(String::as_str);
            let properties: Vec<_> = std::iter::once(*property).chain(narrower).collect();
            reached.clear();
            for &node in &nodes {
                reached.extend(
                    properties.iter().flat_map(|p| self.statements.positions_with(node, p)),
                );
            }
            nodes = reached.iter().map(|&at| self.value(at).node).collect();
        }
        reached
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

    /// The positions of the statements, about any node, with one of `properties` or of their subproperties.
    pub fn anywhere(&self, properties: &[&str]) -> Vec<usize> {
        let narrower = properties.iter().flat_map(|general| self.vocabulary.subproperties(general));
        let all = properties.iter().copied().chain(narrower.map(String::as_str));
        let wanted: Vec<_> =
            all.filter_map(|property| self.statements.terms.find_iri(property)).collect();
        let statements = self.statements.all().iter().enumerate();
        let found = statements.filter(|(_, s)| wanted.contains(&s.predicate) && s.is_normalised());
        found.map(|(position, _)| position).collect()
    }

    /// States the value at `origin` once more, of `subject`.
    pub fn copy(&mut self, subject: TermId, property: &str, origin: usize) -> usize {
        let value = self.value(origin).node;
        self.statements.add_normalised(subject, property, value, Some(origin))
    }

    pub fn add_text(
        &mut self,
        subject: TermId,
        property: &str,
        text: &str,
        origin: usize,
    ) -> usize {
        let text = self.statements.terms.text(text);
        self.statements.add_normalised(subject, property, text, Some(origin))
    }

    pub fn add_iri(&mut self, subject: TermId, property: &str, iri: &str, origin: usize) -> usize {
        let iri = self.statements.terms.iri(iri);
        self.statements.add_normalised(subject, property, iri, Some(origin))
    }

    pub fn add_typed(
        &mut self,
        subject: TermId,
        property: &str,
        [text, datatype]: [&str; 2],
        origin: usize,
    ) -> usize {
        let value = self.statements.terms.typed(text, datatype);
        self.statements.add_normalised(subject, property, value, Some(origin))
    }

    /// A new node of `class`, as a value of `property`.
    pub fn add_node(
        &mut self,
        subject: TermId,
        property: &str,
        class: &str,
        origin: usize,
    ) -> TermId {
        let node = self.new_node(origin);
        self.statements.add_normalised(subject, property, node, Some(origin));
        self.add_iri(node, iri!(rdf:type), class, origin);
        node
    }

    /// A blank node whose label depends on the statement that it is made from, so descriptions can merge.
    pub fn new_node(&mut self, origin: usize) -> TermId {
        let (statement, terms) = (self.statements.all()[origin], &self.statements.terms);
        // A lifted record and its nodes get their names later, and an edit must not change this one.
        let lasting = [statement.subject, statement.object].into_iter();
        let lasting = lasting.filter(|&term| term != self.root && !terms.is_blank(term));
        let mut parts: Vec<_> = lasting.map(|term| terms.lexical(term)).collect();
        let values = self.statements.about(statement.object).filter(|s| s.is_asserted());
        parts.extend(
            values.filter(|s| terms.is_literal(s.object)).take(4).map(|s| terms.lexical(s.object)),
        );
        let name = base32(hash(parts), 6);
        loop {
            self.new_nodes += 1;
            let (terms, known) = (&mut self.statements.terms, self.new_nodes);
            let node = terms.blank(&format!("{}-{name}{known}", self.id));
            if self.statements.about(node).next().is_none() {
                return node;
            }
        }
    }

    pub fn remark(&mut self, statement: usize, message: String) {
        self.remarks.push(Remark { statement, severity: Severity::Warning, message });
    }

    pub fn leave_out(&mut self, position: usize, BadValue(message): BadValue) {
        self.statements.set_layer(position, Layer::Asserted);
        self.remark(position, message);
    }
}
