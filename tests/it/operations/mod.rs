//! Crashes, backups, limits, monitoring, and a graph store elsewhere.

mod backup;
mod crashes;
mod elsewhere;
mod growth;
mod limits;
mod monitoring;
mod races;
mod readers;
mod releases;
mod sequences;
mod settings;

use crate::support::rdf::turtle;

fn dataset(name: &str, title: &str) -> String {
    turtle(&format!(
        ":{name} a dcat:Dataset ; dct:title '{title}' ; dcat:keyword 'peat' ; dct:creator [ foaf:name 'Ivo' ] ."
    ))
}
