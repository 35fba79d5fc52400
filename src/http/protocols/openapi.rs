//! The table of routes as an OpenAPI document, and as a page.

use serde_json::{Map, Value, json};

use crate::http::exchange::route::{Body, Route};
use crate::http::{Call, Reply, Result};
use crate::record::BaseUrl;

pub(crate) fn document(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| Reply::json(&describe(call.service.routes, snapshot.base)))
}

pub(crate) fn page(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        call.page("api", snapshot, json!({"api": describe(call.service.routes, snapshot.base)}))
    })
}

pub(crate) fn describe(routes: &[Route], base: &BaseUrl) -> Value {
    let mut paths = json!({});
    for route in routes {
        paths[route.path.replace('*', "")][route.method.as_str().to_lowercase()] = operation(route);
    }
    let text = json!({"type": "string"});
    let problem = json!({"type": "object", "properties": {"title": text, "status": {"type": "integer"}, "detail": text}});
    json!({
        "openapi": "3.0.3",
        "info": {"title": "fairweave", "version": env!("CARGO_PKG_VERSION"), "description": env!("CARGO_PKG_DESCRIPTION")},
        "servers": [{"url": base.as_str()}],
        "paths": paths,
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "responses": {
                "Problem": {"description": "RFC 9457 problem details", "content": {"application/problem+json": {"schema": problem}}},
            },
        },
    })
}

fn operation(route: &Route) -> Value {
    let text = json!({"type": "string"});
    let placeholders =
        route.path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let mut parameters: Vec<_> =
        placeholders.map(|name| json!({"name": name.trim_start_matches('*'), "in": "path", "required": true, "schema": text})).collect();
    let in_query = route.parameters.iter();
    parameters.extend(in_query.map(|(name, meaning)| json!({"name": name, "in": "query", "description": meaning, "schema": text})));
    if route.path.starts_with("/records/{id}") && !route.method.is_safe() {
        let meaning = "The record's ETag; 412 if the record has changed since";
        parameters.push(
            json!({"name": "If-Match", "in": "header", "description": meaning, "schema": text}),
        );
    }
    let words =
        route.path.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: Vec<_> =
        std::iter::once(route.method.as_str()).chain(words).map(str::to_lowercase).collect();
    let mut operation = json!({
        "operationId": name.join("_"),
        "summary": route.summary,
        "parameters": parameters,
        "responses": {route.status.to_string(): {"description": "Success"}, "default": {"$ref": "#/components/responses/Problem"}},
    });
    let (types, schema): (&[&str], _) = match route.body {
        Body::None => (&[], Value::Null),
        Body::Form | Body::Record => {
            (&["application/x-www-form-urlencoded"], json!({"type": "object"}))
        }
        Body::Query => (&["application/sparql-query", "application/x-www-form-urlencoded"], text),
        Body::Patch => (
            &["application/merge-patch+json", "application/yaml", "application/xml"],
            json!({"type": "object"}),
        ),
        Body::File => (&["*/*"], json!({"type": "string", "format": "binary"})),
    };
    if !types.is_empty() {
        let content: Map<_, _> = types
            .iter()
            .map(|&media_type| (media_type.to_owned(), json!({"schema": schema})))
            .collect();
        operation["requestBody"] = json!({"content": content});
    }
    if let Some(role) = route.needs {
        operation["security"] = json!([{"token": []}]);
        operation["x-role"] = role.name().into();
    }
    operation
}
