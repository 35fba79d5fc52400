//! The public triples in oxigraph, each indexed once.
//!
//! oxigraph keeps three indexes of its default graph and six more of the named ones. So only the default graph is real
//! here, and a named graph is a list of some of its triples:
//!
//! - [`pack`] lists a record's triples in one small literal, and [`directory`] finds the packs.
//! - [`counts`] knows how many triples each property has, and how many members each class.
//! - [`write`] changes the triples, the packs and the counts in one atomic step.
//! - [`dataset`] shows a query the default graph and the [`named`] ones, and none of this bookkeeping.
//! - [`tables`] keeps in memory the properties that queries read most.

mod counts;
mod dataset;
mod directory;
mod named;
mod node;
mod pack;
mod remembered;
mod tables;
mod write;

use std::path::Path;

use oxigraph::store::{StorageError, Store, Transaction};

pub(super) use self::counts::{Counts, Extent};
pub(super) use self::dataset::Needs;
pub(crate) use self::node::as_stored;
use self::tables::{Tables, Version};

type Result<T> = std::result::Result<T, StorageError>;
type Stream<'a, T> = Box<dyn Iterator<Item = Result<T>> + 'a>;

/// One thread may change it while others read.
pub(super) struct Graphs {
    store: Store,
    tables: Tables,
}

/// The store at one moment.
pub(super) struct Snapshot<'a> {
    /// Never committed: it is oxigraph's only way to read one state several times.
    pub transaction: Transaction<'a>,
    tables: &'a Tables,
    /// `None` if a change was being committed, so that no table is known to be of this state.
    version: Option<Version>,
}

impl Graphs {
    pub fn open(folder: &Path) -> Result<Self> {
        Ok(Self { store: Store::open(folder)?, tables: Tables::default() })
    }

    pub fn flush(&self) -> Result<()> {
        self.store.flush()
    }

    pub fn snapshot(&self) -> Result<Snapshot<'_>> {
        let before = self.tables.version();
        let transaction = self.store.start_transaction()?;
        let version = before.filter(|_| self.tables.version() == before);
        Ok(Snapshot { transaction, tables: &self.tables, version })
    }

    /// The memory that is kept between queries.
    pub fn kept_bytes(&self) -> u64 {
        self.tables.bytes() as u64
    }
}

impl Snapshot<'_> {
    pub fn counts(&self) -> Counts<'_> {
        Counts(&self.transaction)
    }
}

/// Goes on with `next` for each item, and passes errors through.
fn each<'a, T: 'a, U: 'a>(
    items: Stream<'a, T>,
    mut next: impl FnMut(T) -> Result<Stream<'a, U>> + 'a,
) -> Stream<'a, U> {
    Box::new(items.flat_map(move |item| or_error(item.and_then(&mut next))))
}

fn or_error<'a, T: 'a>(stream: Result<Stream<'a, T>>) -> Stream<'a, T> {
    stream.unwrap_or_else(|error| Box::new(std::iter::once(Err(error))))
}

fn stream<'a, T: 'a>(items: impl IntoIterator<Item = T> + 'a) -> Stream<'a, T> {
    Box::new(items.into_iter().map(Ok))
}
