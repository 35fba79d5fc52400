//! `/ontology`: our terms, the roles of links and the code lists.

use serde_json::{Value, json};

use crate::http::exchange::reply::split_extension;
use crate::http::{ApiError, Call, Reply, Result};
use crate::ontology::pairs;
use crate::rdf::vocab::{iri, namespace};
use crate::rdf::{Names, Statements, TermId};
use crate::record::distinct;
use crate::value::text::{local_name, quote};
use crate::write::Format;

/// Each class of term, with what to call one and the section that lists it. The first that fits counts.
const KINDS: [(&str, &str, &str); 10] = [
    (iri!(owl:Class), "class", "Classes"),
    (iri!(owl:ObjectProperty), "property to a resource", "Properties"),
    (iri!(owl:DatatypeProperty), "property with a literal", "Properties"),
    (iri!(rdf:Property), "property", "Properties"),
    (iri!(dcat:Role), "role of a link", "Roles of links"),
    (iri!(skos:ConceptScheme), "code list", "Code lists"),
    (iri!(dqv:Dimension), "dimension of quality", "Measures of quality"),
    (iri!(dqv:Metric), "measure of quality", "Measures of quality"),
    (iri!(owl:AnnotationProperty), "annotation property", "Terms for profiles and rules"),
    // Each stands on the page of its list.
    (iri!(skos:Concept), "value of a code list", ""),
];

/// How a term bears on others: the property, and its words forwards and backwards.
const RELATIONS: [(&str, &str, Option<&str>); 10] = [
    (iri!(rdfs:subClassOf), "Subclass of", Some("Subclasses")),
    (iri!(rdfs:subPropertyOf), "Subproperty of", Some("Subproperties")),
    (iri!(rdfs:domain), "Domain", None),
    (iri!(rdfs:range), "Range", None),
    (iri!(fw:property), "Stated with", Some("States the role")),
    (iri!(fw:inverse), "Inverse", None),
    (iri!(skos:broader), "Narrower than", Some("Broader than")),
    (iri!(skos:inScheme), "In the list", None),
    (iri!(dqv:inDimension), "Measures", Some("Measured by")),
    (iri!(skos:exactMatch), "The same as", None),
];

pub(crate) fn all(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let ontology = snapshot.rules.ontology.statements();
        let Some(format) = call.data_format(None, Format::rdf())? else {
            let values = json!({"sections": sections(ontology)});
            return Ok(call.page("ontology", snapshot, values)?.negotiated());
        };
        Reply::rdf(ontology, format, snapshot.base)
    })
}

/// A term or a concept, or a code list with its concepts.
pub(crate) fn term(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(0));
    call.snapshot(|snapshot| {
        let ontology = snapshot.rules.ontology.statements();
        let term = ontology.terms.find_iri(&format!("{}{name}", namespace!(fw)));
        let term = term.filter(|&term| ontology.about(term).next().is_some());
        let term = term.ok_or_else(|| {
            ApiError::not_found(format!("The vocabulary has no term {}.", quote(name)))
        })?;
        let members = subjects(ontology, iri!(skos:inScheme), term);
        let nodes: Vec<_> = std::iter::once(term).chain(members).collect();
        let Some(format) = call.data_format(extension, Format::rdf())? else {
            let members = sorted(ontology, nodes[1..].iter().copied());
            let values = json!({"term": entry(ontology, term), "members": members});
            return Ok(call.page("term", snapshot, values)?.negotiated());
        };
        let mut part = Statements::default();
        for statement in nodes.into_iter().flat_map(|node| ontology.about(node)) {
            part.import(statement, &ontology.terms);
        }
        Reply::rdf(&part, format, snapshot.base)
    })
}

fn subjects(ontology: &Statements, property: &str, value: TermId) -> Vec<TermId> {
    pairs(ontology, property).filter(|&(_, own)| own == value).map(|(subject, _)| subject).collect()
}

fn kind(ontology: &Statements, node: TermId) -> Option<(&'static str, &'static str)> {
    // The roles of people are `dcat:Role` too, and are a code list like any other.
    let is_of_link = ontology.objects(node, iri!(fw:inverse)).next().is_some();
    let classes = || ontology.types(node).filter(|class| is_of_link || *class != iri!(dcat:Role));
    let found = KINDS.into_iter().find(|(class, ..)| classes().any(|own| own == *class));
    found.map(|(_, name, section)| (name, section))
}

fn sections(ontology: &Statements) -> Vec<Value> {
    let nodes = distinct(ontology.all().iter().map(|s| s.subject));
    let headings = distinct(KINDS.map(|(.., section)| section));
    let section = |heading: &str| {
        let is_here = |node: &TermId| kind(ontology, *node).is_some_and(|(_, own)| own == heading);
        json!({"heading": heading, "terms": sorted(ontology, nodes.iter().copied().filter(is_here))})
    };
    headings.into_iter().filter(|heading| !heading.is_empty()).map(section).collect()
}

/// By their names without the prefix, in any case.
fn sorted(ontology: &Statements, nodes: impl Iterator<Item = TermId>) -> Vec<Value> {
    let mut nodes: Vec<_> = nodes.collect();
    nodes.sort_by_cached_key(|&node| local_name(ontology.terms.lexical(node)).to_lowercase());
    nodes.into_iter().map(|node| entry(ontology, node)).collect()
}

fn entry(ontology: &Statements, node: TermId) -> Value {
    let names = Names::default();
    let text =
        |properties: &[&str]| properties.iter().find_map(|property| ontology.text(node, property));
    let named = |node: TermId| {
        let iri = ontology.terms.lexical(node);
        json!({"iri": iri, "name": iri.strip_prefix(namespace!(fw)), "term": names.iri(iri)})
    };
    let mut relations = Vec::new();
    for (property, forwards, backwards) in RELATIONS {
        let values: Vec<_> = ontology.objects(node, property).collect();
        let inward = backwards.map(|label| (label, subjects(ontology, property, node), true));
        for (label, mut others, is_inward) in [(forwards, values, false)].into_iter().chain(inward)
        {
            others.retain(|&other| ontology.terms.is_iri(other));
            let terms: Vec<_> = others.into_iter().map(named).collect();
            if !terms.is_empty() {
                relations.push(json!({"label": label, "terms": terms, "is_inward": is_inward}));
            }
        }
    }
    let mut entry = named(node);
    entry["kind"] = kind(ontology, node).map(|(name, _)| name).into();
    entry["label"] =
        text(&[iri!(rdfs:label), iri!(skos:prefLabel), iri!(dct:title), iri!(skos:notation)])
            .into();
    entry["definition"] = text(&[iri!(skos:definition), iri!(dct:description)]).into();
    entry["notation"] = text(&[iri!(skos:notation)]).into();
    entry["relations"] = relations.into();
    entry
}
