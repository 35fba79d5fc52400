//! Accounts, the write API, privacy, versions and removal.

mod access;
mod corrections;
mod custody;
mod differences;
mod editing;
mod graph_store;
mod history;
mod privacy;

use serde_json::Value;

use crate::support::rdf::turtle;
use crate::support::{Server, project, read};

/// The method and the path of every route, with what the OpenAPI document says of it.
fn routes(server: &Server) -> Vec<(String, String, Value)> {
    let document = server.get("/openapi.json", "*/*").expect(200).json();
    let operations = |(path, methods): (&String, &Value)| -> Vec<_> {
        methods
            .as_object()
            .unwrap()
            .iter()
            .map(|(method, about)| (method.to_uppercase(), path.clone(), about.clone()))
            .collect()
    };
    document["paths"].as_object().unwrap().iter().flat_map(operations).collect()
}

fn fixture(name: &str) -> String {
    read(&project(&format!("tests/fixtures/complete/{name}")))
}

fn dataset(name: &str, title: &str, more: &str) -> String {
    turtle(&format!(":{name} a dcat:Dataset ; dct:title '{title}' {more} ."))
}
