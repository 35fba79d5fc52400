//! Reading RDF with parsers other than the product's own reader.

use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Dataset, Graph, NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef, Triple};
use oxrdfio::{RdfFormat, RdfParser};
use rio_api::parser::TriplesParser;

pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";

/// `body` after one line of prefixes.
pub fn turtle(body: &str) -> String {
    let prefixes = [
        ("", "https://example.org/"),
        ("dcat", "http://www.w3.org/ns/dcat#"),
        ("dct", "http://purl.org/dc/terms/"),
        ("foaf", "http://xmlns.com/foaf/0.1/"),
        ("fw", "https://w3id.org/fairweave/ns#"),
        ("geo", "http://www.opengis.net/ont/geosparql#"),
        ("hydra", "http://www.w3.org/ns/hydra/core#"),
        ("locn", "http://www.w3.org/ns/locn#"),
        ("skos", "http://www.w3.org/2004/02/skos/core#"),
        ("owl", "http://www.w3.org/2002/07/owl#"),
        ("rdf", RDF),
        ("schema", "http://schema.org/"),
        ("sh", "http://www.w3.org/ns/shacl#"),
        ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ];
    format!(
        "{}\n{body}\n",
        prefixes.map(|(prefix, namespace)| format!("@prefix {prefix}: <{namespace}> . ")).concat()
    )
}

/// The quads of a document, with canonical blank nodes. `extension` names the syntax.
#[track_caller]
pub fn canonical(bytes: &[u8], extension: &str, base: &str) -> Dataset {
    let parser = RdfParser::from_format(RdfFormat::from_extension(extension).unwrap())
        .with_base_iri(base)
        .unwrap();
    let mut dataset: Dataset = parser.for_slice(bytes).map(Result::unwrap).collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

/// The number of triples that rio_turtle, which shares no code with our writer, reads.
#[track_caller]
pub fn count_with_rio(turtle: &str) -> usize {
    let mut count = 0;
    let mut add = |_: rio_api::model::Triple<'_>| -> Result<(), rio_turtle::TurtleError> {
        count += 1;
        Ok(())
    };
    rio_turtle::TurtleParser::new(turtle.as_bytes(), None)
        .parse_all(&mut add)
        .unwrap_or_else(|error| panic!("{error}\n{turtle}"));
    count
}

/// A graph to look things up in.
pub struct Lookup(pub Graph);

impl Lookup {
    pub fn parse(turtle: &str, base: &str) -> Self {
        let parser = RdfParser::from_format(RdfFormat::Turtle).with_base_iri(base).unwrap();
        Self(parser.for_slice(turtle).map(|quad| Triple::from(quad.unwrap())).collect())
    }

    pub fn of_file(path: &str) -> Self {
        Self::parse(&super::read(path), &format!("file://{path}"))
    }

    /// Every object of a property.
    pub fn all(&self, property: &str) -> Vec<Term> {
        self.0
            .triples_for_predicate(NamedNodeRef::new_unchecked(property))
            .map(|triple| triple.object.into_owned())
            .collect()
    }

    pub fn objects(&self, subject: &Term, property: &str) -> Vec<Term> {
        let subject: NamedOrBlankNodeRef<'_> = match subject.as_ref() {
            TermRef::NamedNode(node) => node.into(),
            TermRef::BlankNode(node) => node.into(),
            TermRef::Literal(_) => return Vec::new(),
        };
        self.0
            .objects_for_subject_predicate(subject, NamedNodeRef::new_unchecked(property))
            .map(TermRef::into_owned)
            .collect()
    }

    pub fn object(&self, subject: &Term, property: &str) -> Option<Term> {
        self.objects(subject, property).pop()
    }

    pub fn text(&self, subject: &Term, property: &str) -> Option<String> {
        self.object(subject, property).as_ref().map(lexical)
    }

    /// The members of the list that is a property's value.
    pub fn list(&self, subject: &Term, property: &str) -> Vec<Term> {
        self.object(subject, property).map(|head| self.members(&head)).unwrap_or_default()
    }

    pub fn members(&self, head: &Term) -> Vec<Term> {
        let cells = std::iter::successors(Some(head.clone()), |cell| {
            self.object(cell, &format!("{RDF}rest"))
        });
        cells.filter_map(|cell| self.object(&cell, &format!("{RDF}first"))).collect()
    }

    /// The entries of a W3C manifest.
    pub fn entries(&self) -> Vec<Term> {
        self.all(&format!("{MANIFEST}entries")).iter().flat_map(|head| self.members(head)).collect()
    }
}

pub fn lexical(term: &Term) -> String {
    match term {
        Term::NamedNode(node) => node.as_str().to_owned(),
        Term::BlankNode(node) => node.as_str().to_owned(),
        Term::Literal(literal) => literal.value().to_owned(),
    }
}
