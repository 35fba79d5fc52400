//! Building the graph: each value gets the class and the datatype that DCAT-AP's shapes ask for.

use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::record::Facts;
use crate::shacl::is_well_formed;
use crate::value::date;
use crate::write::crosswalk::exported::{is_uri, literals};

const DATE_TYPES: [&str; 4] =
    [iri!(xsd:date), iri!(xsd:dateTime), iri!(xsd:gYearMonth), iri!(xsd:gYear)];

/// A node that is being described.
pub(super) struct Node<'g> {
    graph: &'g mut Statements,
    id: TermId,
    /// What the labels of the record's blank nodes start with.
    label: &'g str,
}

impl<'g> Node<'g> {
    pub fn new(graph: &'g mut Statements, iri: &str, label: &'g str) -> Self {
        Self { id: graph.terms.iri(iri), graph, label }
    }

    fn add(&mut self, property: &str, object: TermId) {
        let predicate = self.graph.terms.iri(property);
        self.graph.insert(Statement::new(self.id, predicate, object, 0));
    }

    pub fn iri(&mut self, property: &str, iri: &str) {
        let object = self.graph.terms.iri(iri);
        self.add(property, object);
    }

    pub fn text(&mut self, property: &str, text: &str, language: Option<&str>) {
        let object = match language {
            Some(tag) => self.graph.terms.tagged(text, tag),
            None => self.graph.terms.text(text),
        };
        self.add(property, object);
    }

    pub fn texts<T: AsRef<str>>(&mut self, property: &str, texts: impl IntoIterator<Item = T>) {
        texts.into_iter().for_each(|text| self.text(property, text.as_ref(), None));
    }

    /// The texts that `source` has for the same property, in their languages.
    pub fn copy(&mut self, property: &'static str, source: Facts<'_>) {
        for text in literals(source, property) {
            self.text(property, text.lexical().trim(), text.language());
        }
    }

    /// Adds `text` with the first of `datatypes` that it is a value of, if any.
    pub fn typed(&mut self, property: &str, text: Option<&str>, datatypes: &[&str]) {
        let Some(text) = text else { return };
        if let Some(datatype) = datatypes.iter().find(|datatype| is_well_formed(text, datatype)) {
            let object = self.graph.terms.typed(text, datatype);
            self.add(property, object);
        }
    }

    pub fn date(&mut self, property: &str, text: Option<&str>) {
        let iso = text.and_then(|text| date::parse(text, false).ok()).map(|date| date.iso);
        self.typed(property, iso.as_deref(), &DATE_TYPES);
    }

    /// A value of `class`, which is a blank node unless it has an IRI.
    pub fn child(&mut self, property: &str, class: &str, iri: Option<&str>) -> Node<'_> {
        let id = match iri.filter(|iri| is_uri(iri)) {
            Some(iri) => self.graph.terms.iri(iri),
            None => self.graph.terms.blank(&format!("{}-{}", self.label, self.graph.len())),
        };
        self.add(property, id);
        let mut child = Node { graph: self.graph, id, label: self.label };
        child.iri(iri!(rdf:type), class);
        child
    }

    /// A value of `class` that the record gives by its IRI, or else in words.
    pub fn named(&mut self, property: &str, class: &str, written: &str) {
        let mut child = self.child(property, class, Some(written));
        child.texts(iri!(rdfs:label), Some(written).filter(|written| !is_uri(written)));
    }
}
