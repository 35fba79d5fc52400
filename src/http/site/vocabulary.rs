//! `/ontology`: our terms, the roles of links and the code lists.

use serde_json::{Value, json};

use crate::http::exchange::reply::split_extension;
use crate::http::{ApiError, Call, Reply, Result};
use crate::rdf::vocab::{iri, namespace};
use crate::rdf::{Names, Statements, TermId};
use crate::record::distinct;
use crate::value::text::quote;
use crate::write::Format;

pub(crate) fn all(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let ontology = snapshot.rules.ontology.statements();
        let Some(format) = call.data_format(None, Format::rdf())? else {
            let is_concept = |node| ontology.with(node, iri!(skos:inScheme)).next().is_some();
            let nodes = distinct(ontology.all().iter().map(|s| s.subject))
                .into_iter()
                .filter(|&node| !is_concept(node));
            let terms: Vec<_> = nodes.filter_map(|node| entry(ontology, node)).collect();
            return Ok(call.page("ontology", snapshot, json!({"terms": terms}))?.negotiated());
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
        let members = crate::ontology::pairs(ontology, iri!(skos:inScheme))
            .filter(|&(_, scheme)| scheme == term);
        let nodes: Vec<_> =
            std::iter::once(term).chain(members.map(|(member, _)| member)).collect();
        let Some(format) = call.data_format(extension, Format::rdf())? else {
            let terms: Vec<_> = nodes.iter().filter_map(|&node| entry(ontology, node)).collect();
            return Ok(call
                .page("ontology", snapshot, json!({"terms": terms, "name": name}))?
                .negotiated());
        };
        let mut part = Statements::default();
        for statement in nodes.into_iter().flat_map(|node| ontology.about(node)) {
            part.import(statement, &ontology.terms);
        }
        Reply::rdf(&part, format, snapshot.base)
    })
}

fn entry(ontology: &Statements, node: TermId) -> Option<Value> {
    let text =
        |properties: &[&str]| properties.iter().find_map(|property| ontology.text(node, property));
    let iri = ontology.terms.lexical(node);
    Some(json!({
        "name": iri.strip_prefix(namespace!(fw)),
        "term": Names::default().iri(iri),
        "label": text(&[iri!(rdfs:label), iri!(skos:prefLabel), iri!(dct:title), iri!(skos:notation)])?,
        "definition": text(&[iri!(skos:definition), iri!(dct:description)]),
    }))
}
