//! Writing a few statements by hand.

use super::vocab::iri;
use super::{Statement, Statements, TermId};

#[derive(Default)]
pub(crate) struct Builder(pub Statements);

/// A subject that is being described.
pub(crate) struct About<'a>(&'a mut Statements, TermId);

impl Builder {
    pub fn about(&mut self, iri: &str) -> About<'_> {
        let subject = self.0.terms.iri(iri);
        About(&mut self.0, subject)
    }
}

impl About<'_> {
    fn add(&mut self, property: &str, object: TermId) -> &mut Self {
        let predicate = self.0.terms.iri(property);
        self.0.insert(Statement::new(self.1, predicate, object, 0));
        self
    }

    pub fn iri(&mut self, property: &str, iri: &str) -> &mut Self {
        let object = self.0.terms.iri(iri);
        self.add(property, object)
    }

    pub fn text(&mut self, property: &str, text: &str) -> &mut Self {
        let object = self.0.terms.text(text);
        self.add(property, object)
    }

    pub fn integer(&mut self, property: &str, number: u64) -> &mut Self {
        let object = self.0.terms.typed(&number.to_string(), iri!(xsd:integer));
        self.add(property, object)
    }
}
