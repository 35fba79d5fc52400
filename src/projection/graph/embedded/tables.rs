//! The extents that queries read most, decoded and in memory.
//!
//! In the store each step of a join is a seek, and each term that is looked at another. Here both are a look in an array.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, TryLockError};
use std::time::Instant;

use foldhash::{HashMap, HashSet};
use oxrdf::{Term, Triple};

use super::counts::Extent;
use super::node::Node;
use super::{Result, Stream};

/// What a row takes in its table and in both indexes.
const ROW_BYTES: usize = 80;
/// What a term takes besides its text.
const TERM_BYTES: usize = 100;
/// What a row is thought to take, with its terms, until its table has been read.
pub(super) const LIKELY_ROW_BYTES: usize = 200;

/// A subject and an object.
pub(super) type Row = [Node; 2];

#[derive(Clone, Default)]
pub(super) struct Table {
    /// In the store's order, so that pages of an unsorted answer fit together wherever each is read from.
    rows: Vec<Option<Row>>,
    /// The rank of each row's subject, and of its object, with the row's place.
    indexes: [OnceLock<Vec<(u64, usize)>>; 2],
    pub bytes: usize,
}

impl Table {
    /// `None` if it would take more than `room` bytes.
    pub fn read(rows: Stream<'_, Row>, room: usize) -> Result<Option<Self>> {
        let (mut table, mut known) = (Self::default(), HashSet::<Node>::default());
        for row in rows {
            let shared = row?.map(|node| {
                known.get(&node).cloned().unwrap_or_else(|| {
                    table.bytes += bytes_of(&node);
                    known.insert(node.clone());
                    node
                })
            });
            table.rows.push(Some(shared));
            table.bytes += ROW_BYTES;
            if table.bytes > room {
                return Ok(None);
            }
        }
        table.rows.shrink_to_fit();
        Ok(Some(table))
    }

    pub fn matching<'a>(
        &'a self,
        subject: Option<&Node>,
        object: Option<&Node>,
    ) -> impl Iterator<Item = &'a Row> + use<'a> {
        let (listed, all) = match (subject, object) {
            (Some(subject), _) => (self.places(0, subject), &[][..]),
            (None, Some(object)) => (self.places(1, object), &[][..]),
            (None, None) => (&[][..], &self.rows[..]),
        };
        let wanted = [subject.cloned(), object.cloned()];
        let rows = listed.iter().map(|(_, place)| &self.rows[*place]).chain(all).flatten();
        rows.filter(move |row| {
            wanted
                .iter()
                .zip(*row)
                .all(|(wanted, own)| wanted.as_ref().is_none_or(|node| node == own))
        })
    }

    fn places(&self, column: usize, node: &Node) -> &[(u64, usize)] {
        let index = self.indexes[column].get_or_init(|| {
            let entry =
                |(row, place): (&Option<Row>, _)| Some((row.as_ref()?[column].rank(), place));
            let mut index: Vec<_> = self.rows.iter().zip(0..).filter_map(entry).collect();
            index.sort_unstable();
            index
        });
        let rest = &index[index.partition_point(|(rank, _)| *rank < node.rank())..];
        &rest[..rest.iter().take_while(|(rank, _)| *rank == node.rank()).count()]
    }

    fn change(&mut self, added: Vec<Row>, removed: Vec<Row>) {
        for row in removed.into_iter().map(Some) {
            let mut places = row.iter().flat_map(|[subject, _]| self.places(0, subject));
            if let Some(&(_, place)) = places.find(|(_, place)| self.rows[*place] == row) {
                self.rows[place] = None;
            }
        }
        for (column, index) in self.indexes.iter_mut().enumerate() {
            let Some(index) = index.get_mut() else { continue };
            index.extend(added.iter().map(|row| row[column].rank()).zip(self.rows.len()..));
            // The stable sort merges what is already in order.
            index.sort();
        }
        self.bytes += added.len() * ROW_BYTES + added.iter().flatten().map(bytes_of).sum::<usize>();
        self.rows.extend(added.into_iter().map(Some));
    }
}

fn bytes_of(node: &Node) -> usize {
    TERM_BYTES
        + match node.term() {
            Term::NamedNode(node) => node.as_str().len(),
            Term::BlankNode(node) => node.as_str().len(),
            Term::Literal(value) => value.value().len(),
        }
}

/// One state of the store.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Version(u64);

/// What is known of an extent.
#[derive(Clone)]
pub(super) enum Standing {
    Kept(Arc<Table>),
    /// It is read from the store, which has taken this many seeks and rows so far.
    Stored(u64),
    TooLarge,
}

#[derive(Default)]
pub(super) struct Tables {
    state: Mutex<State>,
    /// Held while a table is read, so that many queries at once do not each read the same.
    reading: Mutex<()>,
}

#[derive(Default)]
struct State {
    version: Version,
    is_changing: bool,
    /// With the time of the last use.
    extents: HashMap<Extent, (Standing, Instant)>,
    /// The bytes that all tables may take.
    budget: usize,
}

impl State {
    fn tables(&self) -> impl Iterator<Item = (&Extent, &Table, Instant)> {
        self.extents.iter().filter_map(|(extent, (standing, used))| match standing {
            Standing::Kept(table) => Some((extent, &**table, *used)),
            _ => None,
        })
    }

    fn bytes(&self) -> usize {
        self.tables().map(|(_, table, _)| table.bytes).sum()
    }

    fn keep_within_budget(&mut self) {
        while self.bytes() > self.budget
            && let Some((stalest, ..)) = self.tables().min_by_key(|(.., used)| *used)
        {
            self.extents.remove(&stalest.clone());
        }
    }

    fn is_at(&self, version: Version) -> bool {
        !self.is_changing && self.version == version
    }
}

impl Tables {
    /// `None` while a change is being committed.
    pub fn version(&self) -> Option<Version> {
        let state = self.state();
        (!state.is_changing).then_some(state.version)
    }

    pub fn bytes(&self) -> usize {
        self.state().bytes()
    }

    /// `None` if the store has changed since `version`.
    pub fn standing(&self, extent: &Extent, version: Version) -> Option<Standing> {
        let mut state = Some(self.state()).filter(|state| state.is_at(version))?;
        let Some((standing, used)) = state.extents.get_mut(extent) else {
            return Some(Standing::Stored(0));
        };
        *used = Instant::now();
        Some(standing.clone())
    }

    pub fn note(&self, extent: &Extent, standing: Standing, version: Version, budget: usize) {
        let mut state = self.state();
        let is_settled =
            matches!(state.extents.get(extent), Some((Standing::Kept(_) | Standing::TooLarge, _)));
        if state.is_at(version) && !is_settled {
            state.extents.insert(extent.clone(), (standing, Instant::now()));
            state.budget = budget;
            state.keep_within_budget();
        }
    }

    pub fn try_turn_to_read(&self) -> Option<MutexGuard<'_, ()>> {
        match self.reading.try_lock() {
            Ok(turn) => Some(turn),
            Err(TryLockError::Poisoned(turn)) => Some(turn.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    /// Runs `commit`, which adds and removes these triples, and does the same to the tables.
    pub fn follow(
        &self,
        added: &[Triple],
        removed: &[Triple],
        commit: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        self.around(commit, |state| {
            for (extent, (standing, _)) in &mut state.extents {
                let Standing::Kept(table) = standing else { continue };
                let [added, removed] = [added, removed].map(|triples| rows_in(extent, triples));
                if !(added.is_empty() && removed.is_empty()) {
                    Arc::make_mut(table).change(added, removed);
                }
            }
            state.keep_within_budget();
        })
    }

    /// Runs `commit`, after which no table is of use.
    pub fn forget(&self, commit: impl FnOnce() -> Result<()>) -> Result<()> {
        self.around(commit, |state| state.extents.clear())
    }

    /// The lock is not held during the commit, for which RocksDB may make the writer wait.
    fn around(
        &self,
        commit: impl FnOnce() -> Result<()>,
        then: impl FnOnce(&mut State),
    ) -> Result<()> {
        self.state().is_changing = true;
        let outcome = commit();
        let mut state = self.state();
        if outcome.is_ok() {
            then(&mut state)
        } else {
            state.extents.clear()
        }
        state.version.0 += 1;
        state.is_changing = false;
        outcome
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn rows_in(extent: &Extent, triples: &[Triple]) -> Vec<Row> {
    let (predicate, class) = extent.pattern();
    let belongs = |triple: &&Triple| {
        triple.predicate == predicate
            && class.is_none_or(|class| triple.object.as_ref() == class.into())
    };
    let row =
        |triple: &Triple| [Node::new(triple.subject.clone()), Node::new(triple.object.clone())];
    triples.iter().filter(belongs).map(row).collect()
}
