//! `/store`: the SPARQL 1.1 Graph Store Protocol.

use axum::http::StatusCode;
use axum::http::header::LOCATION;

use crate::catalogue::{DEFAULT_GRAPH, Intent, Load};
use crate::http::records::writes;
use crate::http::{ApiError, Call, Reply, Result};
use crate::record::MINTED;
use crate::value::hash::random_text;
use crate::value::iri;
use crate::write::Format;

/// What clients send when they are not told a type. The syntax is recognised by content anyway.
const VAGUE_TYPES: [&str; 6] = [
    "",
    "text/plain",
    "application/json",
    "application/octet-stream",
    "application/x-www-form-urlencoded",
    "multipart/form-data",
];

/// The source that stands for the graph that the request names, if it names one.
fn named(call: &Call) -> Result<Option<String>> {
    let is_default = call.parameters.iter().any(|(name, _)| name == "default");
    match (call.placeholder(0), call.parameter("graph"), is_default) {
        ("", None, false) => Ok(None),
        ("", None, true) => Ok(Some(DEFAULT_GRAPH.into())),
        ("", Some(name), false) => call.snapshot(|snapshot| Ok(Some(snapshot.graph_source(name)?))),
        (path, None, false) => Ok(Some(format!("{MINTED}/store/{}", iri::escape(path)))),
        _ => Err(ApiError::invalid("Name the graph in one way only.")),
    }
}

fn required(call: &Call) -> Result<String> {
    named(call)?.ok_or_else(|| ApiError::invalid("Name a graph with `?graph=IRI` or `?default`."))
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let source = required(call)?;
    call.snapshot(|snapshot| {
        if source != DEFAULT_GRAPH && !snapshot.has_graph(&source)? {
            return Err(ApiError::not_found("There is no such graph."));
        }
        let format = call.data_format(None, Format::rdf())?.unwrap_or(Format::Turtle);
        Reply::rdf(&snapshot.graph(&source, call.actor())?, format, snapshot.base)
    })
}

pub(crate) fn put(call: &Call) -> Result<Reply> {
    write(call, &required(call)?, false)
}

pub(crate) fn post(call: &Call) -> Result<Reply> {
    let source = match named(call)? {
        Some(source) => source,
        None => format!("{MINTED}/store/{}", &random_text()?[..16]),
    };
    write(call, &source, true)
}

fn write(call: &Call, source: &str, merge: bool) -> Result<Reply> {
    let media_type = call.media_type();
    let is_rdf = Format::rdf()
        .iter()
        .flat_map(|format| format.media_types())
        .any(|known| known == media_type);
    if !is_rdf && !VAGUE_TYPES.contains(&media_type.as_str()) {
        let detail = "Send Turtle, N-Triples, N-Quads, TriG, RDF/XML or JSON-LD. Other formats go to /records.";
        return Err(ApiError::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail));
    }
    let inputs = if call.body.is_empty() { Vec::new() } else { call.inputs("the body")? };
    let read = |input: &crate::catalogue::Input| {
        input.bytes().map_err(|error| ApiError::invalid(error.in_file(&input.name)))
    };
    let bodies = inputs.iter().map(read).collect::<Result<_>>()?;
    let load = Load { intent: impersonal(call), ..call.load()? };

    let (is_new, mut lines) = call.service.catalogue.put_graph(source, bodies, merge, &load)?;
    lines.retain(|line| !line.is_leftover());
    if load.strict {
        writes::accepted(&lines)?;
    }
    let reply = call.data("records", &lines)?;
    if !is_new || source == DEFAULT_GRAPH {
        return Ok(reply);
    }
    Ok(reply
        .status(StatusCode::CREATED)
        .header(LOCATION, &call.service.catalogue.setup()?.1.publish(source)))
}

/// A dump is a load like the operator's: its records belong to nobody.
fn impersonal(call: &Call) -> Intent {
    Intent { group: call.parameter("group").map(str::to_owned), ..call.intent_of_actor() }
}

pub(crate) fn delete(call: &Call) -> Result<Reply> {
    call.service.catalogue.delete_graph(&required(call)?, &impersonal(call))?;
    Ok(Reply::empty(StatusCode::NO_CONTENT))
}
