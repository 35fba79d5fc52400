//! What the service says of itself: its SPARQL service description, and VoID.

use std::sync::PoisonError;

use super::editor;
use crate::http::{Call, Reply, Result};
use crate::projection::Followed;
use crate::projection::graph::{self, Formats, Query};
use crate::rdf::Builder;
use crate::rdf::vocab::{iri, namespace};
use crate::write::Format;

const SD: &str = "http://www.w3.org/ns/sparql-service-description#";

pub(crate) fn service_description(call: &Call) -> Result<Reply> {
    let Some(format) = call.data_format(None, Format::rdf())? else {
        return editor::show(call, None, editor::given(&call.parameters).as_deref());
    };
    call.snapshot(|snapshot| {
        let (sd, base) = (|name: &str| format!("{SD}{name}"), snapshot.base);
        let mut graph = Builder::default();
        let mut service = graph.about(&format!("{base}/sparql"));
        service.iri(iri!(rdf:type), &sd("Service")).iri(&sd("endpoint"), &format!("{base}/sparql"));
        service
            .iri(&sd("supportedLanguage"), &sd("SPARQL11Query"))
            .iri(&sd("feature"), &sd("UnionDefaultGraph"));
        for format in graph::Format::ROWS.iter().chain(&graph::Format::GRAPHS) {
            service.iri(&sd("resultFormat"), format.iri());
        }
        for (function, _) in spargeo::GEOSPARQL_EXTENSION_FUNCTIONS {
            service.iri(&sd("extensionFunction"), function.as_str());
        }
        let (dataset, content) =
            (format!("{base}/sparql#dataset"), format!("{base}/.well-known/void#dataset"));
        service.iri(&sd("defaultDataset"), &dataset);
        graph
            .about(&dataset)
            .iri(iri!(rdf:type), &sd("Dataset"))
            .iri(&sd("defaultGraph"), &content);
        graph.about(&content).iri(iri!(rdf:type), &sd("Graph"));
        Reply::rdf(&graph.0, format, base)
    })
}

pub(crate) fn void(call: &Call) -> Result<Reply> {
    let (base, kinds) =
        call.snapshot(|snapshot| Ok((snapshot.base.clone(), snapshot.count_by_kind()?)))?;
    let format = call.data_format(None, Format::rdf())?.unwrap_or(Format::Turtle);
    let (document, dataset) =
        (format!("{base}/.well-known/void"), format!("{base}/.well-known/void#dataset"));
    let mut graph = Builder::default();
    graph
        .about(&document)
        .iri(iri!(rdf:type), iri!(void:DatasetDescription))
        .iri(iri!(foaf:primaryTopic), &dataset);
    let mut dataset = graph.about(&dataset);
    dataset
        .iri(iri!(rdf:type), iri!(void:Dataset))
        .text(iri!(dct:title), "The public graph of this catalogue");
    dataset
        .iri(iri!(void:sparqlEndpoint), &format!("{base}/sparql"))
        .iri(iri!(void:rootResource), &format!("{base}/"));
    dataset
        .text(iri!(void:uriSpace), &format!("{base}/id/"))
        .iri(iri!(void:uriLookupEndpoint), &format!("{base}/lookup?id="));
    dataset.integer(iri!(void:entities), kinds.iter().map(|(_, count)| u64::from(*count)).sum());
    if let Some(triples) = triple_count(call) {
        dataset.integer(iri!(void:triples), triples);
    }
    for vocabulary in [
        namespace!(dcat),
        namespace!(dct),
        namespace!(epos),
        namespace!(fw),
        namespace!(geo),
        namespace!(schema),
    ] {
        dataset.iri(iri!(void:vocabulary), vocabulary.trim_end_matches('#'));
    }
    Reply::rdf(&graph.0, format, &base)
}

/// Counted once for each state of the ledger, within the limits of any query. `None` if that takes too long.
fn triple_count(call: &Call) -> Option<u64> {
    let service = &call.service;
    let known = || service.triple_count.lock().unwrap_or_else(PoisonError::into_inner);
    let head = service.catalogue.head().ok()?;
    if let Some((_, count)) = known().as_ref().filter(|(counted_at, _)| *counted_at == head) {
        return Some(*count);
    }
    let query = Query {
        text: "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }".into(),
        base_url: crate::record::MINTED.into(),
        formats: Formats { rows: Some(graph::Format::Csv), graph: None },
        ..Query::default()
    };
    let pieces = service.graph.query(query, service.limits, &|| false).ok()?;
    let csv = pieces.collect::<std::result::Result<Vec<_>, _>>().ok()?.concat();
    let count = String::from_utf8(csv).ok()?.lines().nth(1)?.parse().ok()?;
    *known() = Some((head, count));
    Some(count)
}
