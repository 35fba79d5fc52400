//! `/sparql`: the SPARQL 1.1 Protocol.

use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;

use super::discovery;
use super::editor;
use super::terms;
use crate::catalogue::Privilege;
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::graph::{Error, Format, Formats, Query};
use crate::value::boolean;

/// rdflib has a name for the default graph, and sends it.
const RDFLIB_DEFAULT: &str = "urn:x-rdflib:default";

pub(crate) fn get(call: &Call) -> Result<Reply> {
    if call.parameters.iter().all(|(name, _)| name != "query" && name != "update") {
        return match call.parameter("about") {
            Some(iri) => terms::about(call, iri),
            None => discovery::service_description(call),
        };
    }
    run(call, call.parameters.clone())
}

pub(crate) fn post(call: &Call) -> Result<Reply> {
    let mut parameters = call.parameters.clone();
    let content_type =
        call.header(CONTENT_TYPE).unwrap_or_default().to_ascii_lowercase().replace(['"', ' '], "");
    let is_utf8 = !content_type.contains("charset=") || content_type.contains("charset=utf-8");
    match call.media_type().as_str() {
        "application/x-www-form-urlencoded" => {
            parameters.extend(form_urlencoded::parse(&call.body).into_owned())
        }
        media_type @ ("application/sparql-query" | "application/sparql-update") => {
            let text = std::str::from_utf8(&call.body)
                .ok()
                .filter(|text| is_utf8 || text.is_ascii() && !content_type.contains("utf-16"));
            parameters.push((
                media_type.trim_start_matches("application/sparql-").into(),
                text.ok_or_else(|| ApiError::invalid("A query must be in UTF-8."))?.into(),
            ));
        }
        _ => {
            let detail = "Send the query as application/sparql-query, or as the field `query` of a URL-encoded form.";
            return Err(ApiError::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail));
        }
    }
    run(call, parameters)
}

fn run(call: &Call, parameters: Vec<(String, String)>) -> Result<Reply> {
    let all = |wanted: &str| -> Vec<String> {
        parameters
            .iter()
            .filter(|(name, value)| name == wanted && !value.is_empty())
            .map(|(_, value)| value.clone())
            .collect()
    };
    match &all("update")[..] {
        [] => {}
        [text] if call.is_write && all("query").is_empty() => {
            let graphs = [all("using-graph-uri"), all("using-named-graph-uri")].concat();
            return update(call, text, &graphs, all("dry_run").last().map(String::as_str));
        }
        _ => return Err(ApiError::invalid("Send one `update` by POST, and no `query` with it.")),
    }
    if call.is_browser() && all("query").is_empty() {
        return editor::show(call, None, None);
    }
    let [text] = <[String; 1]>::try_from(all("query"))
        .map_err(|_| ApiError::invalid("Give exactly one parameter `query`."))?;
    let query = Query {
        text,
        base_url: call.snapshot(|snapshot| Ok(snapshot.base.to_string()))?,
        default_graphs: all("default-graph-uri")
            .into_iter()
            .filter(|name| name != RDFLIB_DEFAULT)
            .collect(),
        named_graphs: all("named-graph-uri"),
        formats: formats(call, all("format").last().map(String::as_str)),
        ..Query::default()
    };
    let given = editor::given(&parameters);
    if call.flag("check")? == Some(true) {
        check(call, query)
    } else if call.is_browser() {
        editor::show(call, Some(query), given.as_deref())
    } else {
        Ok(Reply::Query(Box::new(editor::bound(call, query, given.as_deref())?)))
    }
}

/// A query for which no format is offered gets as far as being parsed, within the limits of any other.
fn check(call: &Call, query: Query) -> Result<Reply> {
    let query = Query { formats: Formats { rows: None, graph: None }, ..query };
    let query = call.service.catalogue.with_matches(query, call.service.limits)?;
    match call.service.graph.query(query, call.service.limits, &|| false) {
        Ok(_) | Err(Error::NoFormatForRows | Error::NoFormatForGraph) => {
            Ok(Reply::empty(StatusCode::NO_CONTENT))
        }
        Err(error) => Err(error.into()),
    }
}

fn update(call: &Call, text: &str, graphs: &[String], dry_run: Option<&str>) -> Result<Reply> {
    call.actor().require(Privilege::Curator)?;
    call.caller.check_csrf(&call.headers, call.form.field("csrf"))?;
    if graphs.iter().any(|name| name != RDFLIB_DEFAULT) {
        return Err(ApiError::invalid("Name an update's graphs in its text, with USING or WITH."));
    }
    let dry_run = match dry_run {
        Some(text) => boolean::parse(text)
            .map_err(|_| ApiError::invalid("`dry_run` must be true or false."))?,
        None => call.flag("dry_run")? == Some(true),
    };
    let corrected = call.service.catalogue.update(
        text,
        call.service.limits,
        &call.intent_of_actor(),
        dry_run,
    )?;
    Reply::json(&corrected)
}

/// `Accept` decides. The parameter `format` counts only where that is a browser's, or says nothing.
pub(crate) fn formats(call: &Call, named: Option<&str>) -> Formats {
    let asked = asked_formats(call, named);
    // What a page or a browser's address bar downloads is opened in a spreadsheet.
    let is_download = call.parameter("download") == Some("true") || call.has_browsers_accept();
    let safe = |format| match format {
        Format::Csv | Format::Tsv if is_download => Format::Spreadsheet,
        format => format,
    };
    Formats { rows: asked.rows.map(safe), graph: asked.graph.map(safe) }
}

fn asked_formats(call: &Call, named: Option<&str>) -> Formats {
    let accept = call.accept();
    if accept.takes_anything() || accept.prefers_page() {
        let pick = |formats: &[Format]| {
            formats.iter().find(|format| named.is_some_and(|name| format.answers_to(name))).copied()
        };
        let graph = pick(&Format::GRAPHS).or(pick(&Format::ROWS));
        return Formats {
            rows: pick(&Format::ROWS).or(Some(Format::Json)),
            graph: graph.or(Some(Format::Turtle)),
        };
    }
    let choose =
        |formats: &[Format]| {
            accept.choose(formats.iter().flat_map(|&format| {
                format.media_types().map(move |media_type| (media_type, format))
            }))
        };
    Formats {
        rows: choose(&Format::ROWS),
        graph: choose(&Format::GRAPHS).or_else(|| choose(&Format::ROWS)),
    }
}
