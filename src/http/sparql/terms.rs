//! The terms of the graph: which there are, and where the catalogue tells of each.

use std::collections::BTreeMap;

use oxrdf::{NamedNode, Term};
use schemars::JsonSchema;
use serde::Serialize;

use crate::catalogue::{Audience, Snapshot};
use crate::http::{ApiError, Call, Reply, Result};
use crate::rdf::Names;
use crate::rdf::vocab::{PREFIXES, iri, namespace};
use crate::value::text::quote;

/// Of classes, and of properties.
const MOST_TERMS: usize = 2000;

/// What an editor can complete.
#[derive(Serialize, JsonSchema)]
pub(crate) struct GraphTerms {
    /// Those that need no declaration, each with its namespace.
    prefixes: BTreeMap<&'static str, &'static str>,
    /// The commonest first, like `properties`.
    classes: Vec<UsedTerm>,
    properties: Vec<UsedTerm>,
}

#[derive(Serialize, JsonSchema)]
struct UsedTerm {
    iri: String,
    /// As a query can write it.
    name: String,
    /// In how many triples.
    uses: u64,
    definition: Option<String>,
}

pub(crate) fn list(call: &Call) -> Result<Reply> {
    Reply::json(&GraphTerms {
        prefixes: PREFIXES.iter().copied().collect(),
        classes: used(call, "?s a ?term")?,
        properties: used(call, "?s ?term ?o")?,
    })
}

/// The embedded store answers this from its counts, without reading a triple.
fn used(call: &Call, pattern: &str) -> Result<Vec<UsedTerm>> {
    let query = format!(
        "SELECT ?term (COUNT(*) AS ?uses) {{ {pattern} }} GROUP BY ?term ORDER BY DESC(?uses) ?term LIMIT {MOST_TERMS}"
    );
    let rows = call.service.graph.solutions(query, call.service.limits)?;
    let (rules, base) = call.service.catalogue.setup()?;
    let (ontology, names) = (rules.ontology.statements(), Names::default());
    let terms = rows.iter().filter_map(|row| {
        let (Term::NamedNode(term), Term::Literal(uses)) = (row.get("term")?, row.get("uses")?)
        else {
            return None;
        };
        let (iri, own) = (base.publish(term.as_str()), ontology.terms.find_iri(term.as_str()));
        let definition = own.and_then(|own| ontology.text(own, iri!(skos:definition)));
        Some(UsedTerm {
            name: names.iri(&iri),
            iri: iri.into_owned(),
            uses: uses.value().parse().ok()?,
            definition: definition.map(str::to_owned),
        })
    });
    Ok(terms.collect())
}

fn encoded(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

/// The path of our page about an IRI. Another's is looked up only when the link is followed.
pub(super) fn path_of(iri: &str, base: &str) -> String {
    let has_page = |path: &&str| {
        let folders =
            ["/id/", "/records/", "/sources/", "/groups/", "/profiles/", "/vocabularies/"];
        folders.iter().any(|folder| path.starts_with(folder))
    };
    match (iri.strip_prefix(namespace!(fw)), iri.strip_prefix(base).filter(has_page)) {
        (Some(name), _) if !name.is_empty() => format!("/ontology/{}", encoded(name)),
        // A part of a record has no page of its own.
        (_, Some(path)) if !path.contains('#') => path.into(),
        _ => format!("/sparql?about={}", encoded(iri)),
    }
}

/// Sends on to the record or the concept that an IRI names, or else to a query for its triples.
pub(super) fn about(call: &Call, iri: &str) -> Result<Reply> {
    let node = NamedNode::new(iri)
        .map_err(|_| ApiError::invalid(format!("{} is not an absolute IRI.", quote(iri))))?;
    let page = call.snapshot(|snapshot| page_about(snapshot, iri))?;
    let query = format!(
        "SELECT ?subject ?property ?value WHERE {{\n  \
           {{ {node} ?property ?value }}\n  UNION {{ ?subject ?property {node} }}\n  \
           UNION {{ ?subject {node} ?value }}\n}}\nLIMIT 200"
    );
    call.go_to(&page.unwrap_or_else(|| format!("/sparql?query={}", encoded(&query))))
}

fn page_about(snapshot: Snapshot<'_>, iri: &str) -> Result<Option<String>> {
    if snapshot.thesauri()?.find(iri).is_some() {
        return Ok(Some(format!("/concepts?iri={}", encoded(iri))));
    }
    let row = snapshot.find(iri, Audience::Public)?.filter(|row| row.state.is_live());
    let is_part = iri.starts_with(&format!("{}/id/", snapshot.base)) && iri.contains('#');
    let row = row.filter(|row| !is_part || snapshot.base.publish(&row.subject) == iri);
    Ok(row.map(|row| format!("/id/{}", row.id)))
}
