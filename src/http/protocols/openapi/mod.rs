//! The table of routes as an OpenAPI document, and as a page.

mod answers;
mod requests;
mod sections;
mod shapes;

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Map, Value, json};

use self::answers::Content;
use crate::http::exchange::route::Route;
use crate::http::{Call, Reply, Result};
use crate::record::BaseUrl;

pub(crate) fn document(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| Reply::json(&describe(call.service.routes, snapshot.base)))
}

pub(crate) fn page(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        // The examples name a record of this catalogue, so that they can be run as they stand.
        let record = snapshot.recent(1)?.pop().map(|row| row.id);
        let api = describe(call.service.routes, snapshot.base);
        call.page("api", snapshot, json!({"api": api, "record": record}))
    })
}

/// Gathers the schemas of the types that the document names.
struct Schemas(SchemaGenerator);

impl Schemas {
    fn of<T: JsonSchema>(&mut self) -> Value {
        let mut schema: Schema = self.0.subschema_for::<T>();
        self.0.transforms_mut().for_each(|transform| transform.transform(&mut schema));
        schema.into()
    }
}

pub(crate) fn describe(routes: &[Route], base: &BaseUrl) -> Value {
    let mut schemas = Schemas(SchemaSettings::openapi3().for_serialize().into_generator());
    let mut paths = json!({});
    for route in routes {
        paths[route.path.replace('*', "")][route.method.as_str().to_lowercase()] =
            operation(route, &mut schemas);
    }
    let problem = json!({
        "description": "RFC 9457 problem details, or for a browser a page",
        "content": media(answers::problem(&mut schemas)),
    });
    let mut all = schemas.0.take_definitions(true);
    all.sort_keys();
    let tags = sections::ALL.map(|it| json!({"name": it.name, "description": it.description}));
    json!({
        "openapi": "3.0.3",
        "info": {"title": "fairweave", "version": env!("CARGO_PKG_VERSION"), "description": env!("CARGO_PKG_DESCRIPTION")},
        "servers": [{"url": base.as_str()}],
        "tags": tags,
        "paths": paths,
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "responses": {"Problem": problem},
            "schemas": all,
        },
    })
}

fn media(content: Content) -> Map<String, Value> {
    let mut all = Map::new();
    for (media_type, schema) in content {
        all.entry(media_type).or_insert(json!({"schema": schema}));
    }
    all
}

fn operation(route: &Route, schemas: &mut Schemas) -> Value {
    let words =
        route.path.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut name: Vec<_> =
        std::iter::once(route.method.as_str()).chain(words).map(str::to_lowercase).collect();
    // The two forms of an ARK differ in a slash alone.
    name.extend(route.path.contains(":/").then(|| "old".into()));
    let mut responses = Map::new();
    for (status, meaning, content) in answers::of(route, schemas) {
        let mut response = json!({"description": meaning});
        if !content.is_empty() {
            response["content"] = media(content).into();
        }
        responses.entry(status.to_string()).or_insert(response);
    }
    responses.insert("default".into(), json!({"$ref": "#/components/responses/Problem"}));
    let mut operation = json!({
        "operationId": name.join("_"),
        "summary": route.summary,
        "tags": [sections::of(route.path)],
        "parameters": requests::parameters(route),
        "responses": responses,
    });
    let body = requests::body(route, schemas);
    if !body.is_empty() {
        operation["requestBody"] = json!({"content": media(body)});
    }
    if let Some(role) = route.needs {
        operation["security"] = json!([{"token": []}]);
        operation["x-role"] = role.name().into();
    }
    operation
}
