//! RDF in memory: interned terms, an indexed graph, and statements with their source lines.
//!
//! ```
//! use fairweave::rdf::{Graph, GraphView, Terms};
//! use oxrdf::{Literal, NamedNode};
//!
//! let mut terms = Terms::default();
//! let bog = terms.intern(&NamedNode::new("https://example.org/bog")?);
//! let name = terms.intern(&NamedNode::new("https://example.org/name")?);
//! let fen = terms.intern(&Literal::from("Fen"));
//!
//! let graph = Graph::new(&terms, [[bog, name, fen]]);
//! assert_eq!(graph.outgoing(bog).len(), 1);
//! assert_eq!(terms.get(fen).to_string(), "\"Fen\"");
//! # Ok::<(), oxrdf::IriParseError>(())
//! ```

mod builder;
mod graph;
mod names;
pub(crate) mod sparql;
mod statements;
mod terms;
pub(crate) mod vocab;

pub(crate) use builder::Builder;
pub(crate) use graph::with_predicate;
pub use graph::{Edge, Graph, GraphView};
pub(crate) use names::Names;
pub(crate) use statements::{Layer, Statement, Statements};
pub use terms::{TermId, Terms};
