//! The graph projection: an oxigraph store in a process of its own, or another SPARQL server.

mod client;
mod compare;
mod embedded;
mod feed;
mod matching;
mod owner;
mod query;
mod remote;
mod store;
mod update;
mod wire;

pub(crate) use client::Client;
pub(crate) use embedded::as_stored;
pub(crate) use feed::{Content, Feed};
pub(crate) use owner::own;
pub(crate) use query::format::{Format, Formats};
pub(crate) use query::request::{Error, Limits, Matches, Query};
pub(crate) use remote::{Endpoint, Remote};
pub(crate) use store::Store;
pub(crate) use update::Changes;
