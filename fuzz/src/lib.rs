//! The parsers, included by path: they are private, and the whole library is slow to instrument.

#![allow(
    dead_code,
    unused_imports,
    clippy::single_component_path_imports,
    reason = "the rest of the library uses them"
)]

mod laws;
#[path = "../../src/lift/mod.rs"]
mod lift;
#[path = "../../src/ontology/mod.rs"]
mod ontology;
#[path = "../../src/rdf/mod.rs"]
mod rdf;
#[path = "../../src/read/mod.rs"]
mod read;
#[path = "../../src/value/mod.rs"]
mod value;

#[path = "../../src/projection"]
mod projection {
    pub(crate) mod search {
        mod extent;
        mod filter;
        mod queryable;

        pub(crate) use extent::{Days, parse_box};
        pub(crate) use filter::{Filter, Test};
        pub(crate) use queryable::{Kind, Queryable};
    }
}

#[path = "../../src/http/protocols/csw"]
mod csw {
    mod cql;
    mod exception;
    mod filter;

    pub(crate) fn read_cql(text: &str) -> Option<crate::projection::search::Filter> {
        cql::read(text).ok()
    }

    pub(crate) fn read_filter(
        node: crate::read::Node,
    ) -> Option<crate::projection::search::Filter> {
        filter::read(node).ok()
    }
}

mod http {
    /// Stands in for the server's own failures, which no parser gives.
    pub(crate) struct ApiError;
}

pub use laws::{cql, date, filter, geometry, mapping, rdf};
