//! The graph projection in another SPARQL 1.1 server.
//!
//! Servers disagree on what their default graph is, so ours is a named one there. A second lists our graphs and
//! holds the position, which is how an emptied or restored server is noticed.

mod ask;
mod endpoint;
mod literals;
mod rewrite;

use std::fmt::Write;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use endpoint::Endpoint;
use literals::Opaque;
use oxrdf::{Literal, NamedNode, Term, Triple};

use super::{Content, Error, Feed};
use crate::projection::{Position, Reach};
use crate::value::hash::{base32, hash};

const DEFAULT_GRAPH: &str = "urn:fairweave:default";
const STATE: &str = "urn:fairweave:state";
/// In the state, the class of our graphs.
const MEMBER: &str = "urn:fairweave:Graph";
/// In the state, leads from one record's part of a shared graph to that graph, which is the union of its parts.
const PART_OF: &str = "urn:fairweave:partOf";
/// The triples of one update. Virtuoso compiles each into SQL, of which it takes 10,000 lines.
const UPDATE_TRIPLES: usize = 400;
/// The time for one of our own requests.
const REQUEST_TIME: Duration = Duration::from_secs(120);
/// The most work that a catch-up loses when it breaks off.
const NOTE_EVERY: Duration = Duration::from_secs(2);

pub(crate) struct Remote {
    endpoint: Endpoint,
    feed: Arc<dyn Feed>,
    /// Held while the server is written to.
    lock: PathBuf,
}

fn unavailable(error: impl std::fmt::Display) -> Error {
    Error::Unavailable(format!("{error:#}"))
}

/// Whatever goes wrong with a request of our own is no fault of the user's.
fn our_fault(error: Error) -> Error {
    if matches!(error, Error::Unavailable(_)) { error } else { unavailable(error) }
}

impl Remote {
    pub fn new(endpoint: Endpoint, feed: Arc<dyn Feed>, data: &Path) -> Self {
        Self { endpoint, feed, lock: data.join("remote-graph.lock") }
    }

    /// Whoever finds the server behind, and nobody else at work, brings it up to date.
    pub(super) fn catch_up_within(&self, reach: Reach, time: Duration) -> Result<u64, Error> {
        let (began, head) = (Instant::now(), self.feed.head().map_err(unavailable)?);
        let due = if reach == Reach::Everything { head.position } else { head.due() };
        let lock = File::create(&self.lock).map_err(unavailable)?;
        loop {
            if let Some(reached) =
                self.position(time.min(REQUEST_TIME))?.filter(|reached| due.precedes(reached))
            {
                return Ok(reached.sequence);
            }
            match lock.try_lock() {
                Ok(()) => return self.write_changes(reach, time.saturating_sub(began.elapsed())),
                Err(TryLockError::Error(error)) => return Err(unavailable(error)),
                Err(TryLockError::WouldBlock) if began.elapsed() > time => {
                    return Err(Error::Behind);
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(50)),
            }
        }
    }

    /// The caller holds the lock.
    fn write_changes(&self, reach: Reach, time: Duration) -> Result<u64, Error> {
        let (began, head) = (Instant::now(), self.feed.head().map_err(unavailable)?);
        let known = self.position(REQUEST_TIME)?.filter(|known| known.precedes(&head.position));
        let (is_new, mut reached) = (known.is_none(), known.map_or(0, |known| known.sequence));
        let note = |sequence| self.note(&Position { sequence, ..head.position.clone() });
        if is_new {
            self.clear()?;
        }
        let steps = head.steps(reached, reach);
        if is_new && steps.is_empty() {
            note(0)?;
        }
        for until in steps {
            let graphs = self.feed.changed(reached, until).map_err(unavailable)?;
            let mut noted = Instant::now();
            for (place, (sequence, graph)) in graphs.iter().enumerate() {
                self.replace(graph, is_new)?;
                // A reader gives up on a long catch-up, and the next one goes on from there.
                let gives_up = began.elapsed() > time && place + 1 < graphs.len();
                if (gives_up || noted.elapsed() > NOTE_EVERY) && *sequence < until {
                    note(*sequence)?;
                    noted = Instant::now();
                }
                if gives_up {
                    return Err(Error::Behind);
                }
            }
            note(until)?;
            reached = until;
        }
        Ok(reached)
    }

    fn note(&self, position: &Position) -> Result<(), Error> {
        let position = Literal::from(serde_json::to_string(position).map_err(unavailable)?);
        self.endpoint.update(&format!(
            "{} ; INSERT DATA {{ GRAPH <{STATE}> {{ <{STATE}> <{STATE}> {position} }} }}",
            forget_position()
        ))
    }

    pub(super) fn discard(&self) -> Result<(), Error> {
        let lock = File::create(&self.lock).map_err(unavailable)?;
        lock.lock().map_err(unavailable)?;
        self.endpoint.update(&forget_position())
    }

    fn position(&self, time: Duration) -> Result<Option<Position>, Error> {
        let found = self.column(
            &format!("SELECT ?x {{ GRAPH <{STATE}> {{ <{STATE}> <{STATE}> ?x }} }}"),
            time,
        )?;
        Ok(match &found[..] {
            [Term::Literal(json)] => serde_json::from_str(json.value()).ok(),
            _ => None,
        })
    }

    /// The values of `?x`.
    fn column(&self, query: &str, time: Duration) -> Result<Vec<Term>, Error> {
        let mut values = Vec::new();
        let read = self.endpoint.select(query, time, &mut |row| {
            values.extend(row.get("x").cloned());
            Ok(())
        });
        read.map_err(our_fault)?;
        Ok(values)
    }

    /// Drops all that any catalogue has put there.
    fn clear(&self) -> Result<(), Error> {
        self.endpoint.update(&forget_position())?;
        loop {
            let graphs = self.column(
                &format!("SELECT ?x {{ GRAPH <{STATE}> {{ ?x ?p ?o }} }} LIMIT 50"),
                REQUEST_TIME,
            )?;
            if graphs.is_empty() {
                return self.endpoint.update(&format!("CLEAR SILENT GRAPH <{DEFAULT_GRAPH}>"));
            }
            let dropped: Vec<_> = graphs
                .iter()
                .map(|graph| {
                    let entries = format!("GRAPH <{STATE}> {{ {graph} ?p ?o }}");
                    format!(
                        "CLEAR SILENT GRAPH {graph} ; DELETE {{ {entries} }} WHERE {{ {entries} }}"
                    )
                })
                .collect();
            self.endpoint.update(&dropped.join(" ;\n"))?;
        }
    }

    fn replace(&self, graph: &NamedNode, is_new: bool) -> Result<(), Error> {
        let Content { triples, parts } = self.feed.content(graph).map_err(unavailable)?;
        let write = |opaque: Opaque, is_new| {
            let spared = |triples: &[Triple]| {
                triples.iter().map(|triple| opaque.apply(triple)).collect::<Vec<_>>()
            };
            // The parts go first, since a triple stays in the default graph while a shared one holds it.
            for (shared, part) in &parts {
                let name = format!(
                    "<urn:fairweave:part:{}>",
                    base32(hash([shared.as_str(), graph.as_str()]), 24)
                );
                let union =
                    Union { graph: shared.to_string(), entry: format!("<{PART_OF}> {shared}") };
                self.endpoint.try_update(&format!(
                    "INSERT DATA {{ GRAPH <{STATE}> {{ {shared} a <{MEMBER}> }} }}"
                ))?;
                self.write(&name, &union, &spared(part), is_new)?;
            }
            let union =
                Union { graph: format!("<{DEFAULT_GRAPH}>"), entry: format!("a <{MEMBER}>") };
            self.write(&graph.to_string(), &union, &spared(&triples), is_new)
        };
        let mut outcome = write(Opaque::None, is_new);
        // The first refusal may be a passing one, such as a deadlock.
        for opaque in [Opaque::None, Opaque::Unusual, Opaque::All] {
            if matches!(outcome, Err(Error::Refused(_) | Error::Failed(_))) {
                outcome = write(opaque, false);
            }
        }
        outcome.map_err(our_fault)
    }

    /// Replaces a graph and its share of a union. Each step can be repeated, so a catch-up that breaks off is simply done again.
    fn write(
        &self,
        graph: &str,
        Union { graph: union, entry }: &Union,
        triples: &[Triple],
        is_new: bool,
    ) -> Result<(), Error> {
        let membership = format!("GRAPH <{STATE}> {{ {graph} {entry} }}");
        let mut steps = Vec::new();
        if !is_new {
            steps.push(format!(
"DELETE {{ GRAPH {union} {{ ?s ?p ?o }} }} WHERE {{ GRAPH {graph} {{ ?s ?p ?o }} FILTER NOT EXISTS {{
                    GRAPH ?g {{ ?s ?p ?o }} GRAPH <{STATE}> {{ ?g {entry} }} FILTER (?g != {graph}) }} }} ;
                CLEAR SILENT GRAPH {graph} ; DELETE DATA {{ {membership} }}"
));
        }
        for part in triples.chunks(UPDATE_TRIPLES) {
            let text: String = part.iter().map(|triple| format!("{triple} .\n")).collect();
            steps.push(format!(
                "INSERT DATA {{ {membership} }} ; INSERT DATA {{ GRAPH {graph} {{ {text} }} }}"
            ));
        }
        if let Some(last) = steps.last_mut().filter(|_| !triples.is_empty()) {
            write!(last, " ; INSERT {{ GRAPH {union} {{ ?s ?p ?o }} }} WHERE {{ GRAPH {graph} {{ ?s ?p ?o }} }}").ok();
        }
        steps.iter().try_for_each(|step| self.endpoint.try_update(step))
    }
}

/// A graph that holds all that some others do.
struct Union {
    graph: String,
    /// The predicate and the object by which the state lists each of the others.
    entry: String,
}

fn forget_position() -> String {
    format!(
        "DELETE {{ GRAPH <{STATE}> {{ <{STATE}> ?p ?o }} }} WHERE {{ GRAPH <{STATE}> {{ <{STATE}> ?p ?o }} }}"
    )
}
