//! The graph projection: an oxigraph store in a process of its own, or another SPARQL server.

mod apply;
mod client;
mod compare;
mod describe;
mod feed;
mod format;
mod output;
mod owner;
mod projection;
mod query;
mod remote;
mod sparql;
mod store;
mod substitute;
mod wire;

pub(crate) use client::Client;
pub(crate) use feed::Feed;
pub(crate) use format::{Format, Formats};
pub(crate) use owner::own;
pub(crate) use query::{Error, Limits, Query};
pub(crate) use remote::{Endpoint, Remote};
pub(crate) use store::Store;
