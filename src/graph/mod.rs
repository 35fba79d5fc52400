//! The graph projection: an oxigraph store in a process of its own, which changes and SPARQL reach by a socket.

mod apply;
mod client;
mod describe;
mod feed;
mod format;
mod owner;
mod projection;
mod query;
mod sparql;
mod substitute;
mod wire;

pub(crate) use client::Client;
pub(crate) use feed::{Feed, Position};
pub(crate) use format::{Format, Formats};
pub(crate) use owner::own;
pub(crate) use query::{Error, Limits, Query};
