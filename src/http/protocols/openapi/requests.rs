//! What each route takes.

use serde_json::{Map, Value, json};

use super::Schemas;
use super::answers::Content;
use super::shapes::{NewRecord, RecordPatch};
use crate::http::exchange::route::{Body, Route};

const FORM: &str = "application/x-www-form-urlencoded";
const NUMBERS: &str = "limit offset facet_limit page submission number";
const FLAGS: &str =
    "strict dry_run erase flagged mine download check expand review all conforms publish_creators";

fn schema(route: &Route, name: &str, meaning: &str) -> Value {
    let is_among = |names: &str| names.split(' ').any(|own| own == name);
    if is_among(NUMBERS) || route.path.starts_with("/records/") && is_among("version from") {
        json!({"type": "integer", "minimum": 0, "maximum": u32::MAX})
    } else if is_among(FLAGS) {
        json!({"type": "boolean"})
    } else if meaning.contains("be repeated") {
        json!({"type": "array", "items": {"type": "string"}})
    } else {
        json!({"type": "string"})
    }
}

pub(super) fn parameters(route: &Route) -> Vec<Value> {
    let placeholders = route.path.split('{').skip(1).filter_map(|rest| rest.split('}').next());
    let in_path = placeholders.map(|name| name.trim_start_matches('*')).map(|name| {
        json!({"name": name, "in": "path", "required": true, "schema": schema(route, name, "")})
    });
    let in_query = route.parameters.iter().map(|(name, meaning)| {
        json!({"name": name, "in": "query", "description": meaning, "schema": schema(route, name, meaning)})
    });
    let mut all: Vec<_> = in_path.chain(in_query).collect();
    if route.path.starts_with("/records/{id}") && !route.method.is_safe() {
        let meaning = "The record's ETag; 412 if the record has changed since";
        let text = json!({"type": "string"});
        all.push(
            json!({"name": "If-Match", "in": "header", "description": meaning, "schema": text}),
        );
    }
    all
}

/// A short form has the route's parameters as its fields, and perhaps `more`.
fn fields(route: &Route, more: &[(&str, &str)]) -> Value {
    let fields = route.parameters.iter().copied().chain(more.iter().copied());
    let properties = fields.map(|(name, meaning)| {
        let mut field = schema(route, name, meaning);
        field["description"] = meaning.into();
        (name.to_owned(), field)
    });
    json!({"type": "object", "properties": Map::from_iter(properties)})
}

pub(super) fn body(route: &Route, schemas: &mut Schemas) -> Content {
    let (text, bytes) = (json!({"type": "string"}), json!({"type": "string", "format": "binary"}));
    let short = |more| vec![("application/json", fields(route, more)), (FORM, fields(route, more))];
    match (route.body, route.path) {
        (Body::None, _) => Vec::new(),
        (_, "/csw") => vec![("application/xml", text)],
        (_, "/oai") => vec![(FORM, json!({"type": "object", "additionalProperties": text}))],
        (_, "/login") => vec![(FORM, fields(route, &[("token", "An account's token")]))],
        (_, "/tokens") => short(&[
            ("name", "The account's name"),
            ("role", "reader, contributor, curator or admin"),
        ]),
        (Body::Form, _) => short(&[]),
        (Body::Record, _) => vec![(FORM, json!({"type": "object", "additionalProperties": text}))],
        (Body::Query, _) => {
            let more = [("query", "The query"), ("update", "An update, in place of a query")];
            let properties = more.map(|(name, meaning)| {
                (name.to_owned(), json!({"type": "string", "description": meaning}))
            });
            let form = json!({"type": "object", "properties": Map::from_iter(properties)});
            vec![
                ("application/sparql-query", text.clone()),
                ("application/sparql-update", text),
                (FORM, form),
            ]
        }
        (Body::Patch, _) => {
            let patch = schemas.of::<RecordPatch>();
            vec![
                ("application/merge-patch+json", patch.clone()),
                ("application/yaml", patch),
                ("application/xml", text),
            ]
        }
        (Body::File, path) => {
            let upload = json!({"type": "object", "properties": {"file": bytes}});
            let mut content = vec![("*/*", bytes), ("multipart/form-data", upload)];
            if path.starts_with("/records") {
                content.insert(0, ("application/json", schemas.of::<NewRecord>()));
            }
            content
        }
    }
}
