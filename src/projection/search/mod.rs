//! The search projection: a tantivy index of the public records, which any process may read and bring up to date.

mod analysis;
mod check;
mod damage;
mod drafts;
mod entry;
mod extent;
mod facets;
mod filter;
mod find;
mod found;
mod index;
mod lists;
mod matching;
mod meaning;
mod queryable;
mod request;
mod schema;
mod segment;
mod similar;
mod snippet;
mod subjects;
mod syntax;
mod terms;
mod values;
mod vocabulary;
mod writer;

pub(crate) use entry::{CONCEPT, Entry, FINDING, Facet, SOURCE, Shown, Source};
pub(crate) use extent::{Days, parse_box};
pub(crate) use facets::Count;
pub(crate) use filter::{Filter, Test};
pub(crate) use found::{Found, Overview};
pub(crate) use index::{Behind, Index, Unwritten};
pub(crate) use meaning::Reason;
pub(crate) use queryable::{Kind, Queryable};
pub(crate) use request::{Request, Sort, Text};
pub(crate) use snippet::{Highlighter, Piece};
