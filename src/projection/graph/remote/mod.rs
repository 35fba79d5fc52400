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

use super::{Error, Feed};
use crate::projection::Position;

const DEFAULT_GRAPH: &str = "urn:fairweave:default";
const STATE: &str = "urn:fairweave:state";
/// In the state, the class of our graphs.
const MEMBER: &str = "urn:fairweave:Graph";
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
    pub(super) fn catch_up_within(&self, time: Duration) -> Result<(), Error> {
        let (began, head) = (Instant::now(), self.feed.position().map_err(unavailable)?);
        if self.position(time.min(REQUEST_TIME))?.as_ref() == Some(&head) {
            return Ok(());
        }
        let _lock = self.take_lock(time)?;
        let known = self.position(REQUEST_TIME)?;
        let (mut head, mut graphs) = self
            .feed
            .changed(known.as_ref().map_or(0, |known| known.sequence))
            .map_err(unavailable)?;
        let is_new = !known.is_some_and(|known| known.precedes(&head));
        if is_new {
            self.clear()?;
            (head, graphs) = self.feed.changed(0).map_err(unavailable)?;
        }
        let mut noted = Instant::now();
        for (place, (sequence, graph)) in graphs.iter().enumerate() {
            self.replace(graph, is_new)?;
            // A reader gives up on a long catch-up, and the next one goes on from there.
            let gives_up = began.elapsed() > time && place + 1 < graphs.len();
            if gives_up || noted.elapsed() > NOTE_EVERY {
                self.note(&Position { sequence: *sequence, ..head.clone() })?;
                noted = Instant::now();
            }
            if gives_up {
                return Err(Error::Behind);
            }
        }
        self.note(&head)
    }

    fn note(&self, position: &Position) -> Result<(), Error> {
        let position = Literal::from(serde_json::to_string(position).map_err(unavailable)?);
        self.endpoint.update(&format!(
            "{} ; INSERT DATA {{ GRAPH <{STATE}> {{ <{STATE}> <{STATE}> {position} }} }}",
            forget_position()
        ))
    }

    pub(super) fn discard(&self) -> Result<(), Error> {
        let _lock = self.take_lock(Duration::MAX)?;
        self.endpoint.update(&forget_position())
    }

    fn take_lock(&self, time: Duration) -> Result<File, Error> {
        let (began, lock) = (Instant::now(), File::create(&self.lock).map_err(unavailable)?);
        loop {
            match lock.try_lock() {
                Ok(()) => return Ok(lock),
                Err(TryLockError::Error(error)) => return Err(unavailable(error)),
                Err(TryLockError::WouldBlock) if began.elapsed() > time => {
                    return Err(Error::Behind);
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
            }
        }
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
                &format!("SELECT ?x {{ GRAPH <{STATE}> {{ ?x a <{MEMBER}> }} }} LIMIT 50"),
                REQUEST_TIME,
            )?;
            if graphs.is_empty() {
                return self.endpoint.update(&format!("CLEAR SILENT GRAPH <{DEFAULT_GRAPH}>"));
            }
            let dropped: Vec<_> = graphs
                .iter()
                .map(|graph| {
                    format!("CLEAR SILENT GRAPH {graph} ; DELETE DATA {{ {} }}", membership(graph))
                })
                .collect();
            self.endpoint.update(&dropped.join(" ;\n"))?;
        }
    }

    fn replace(&self, graph: &NamedNode, is_new: bool) -> Result<(), Error> {
        let triples = self.feed.triples(graph).map_err(unavailable)?;
        let mut outcome = self.write(graph, &triples, is_new);
        // The first refusal may be a passing one, such as a deadlock.
        for opaque in [Opaque::None, Opaque::Unusual, Opaque::All] {
            if matches!(outcome, Err(Error::Refused(_) | Error::Failed(_))) {
                let triples: Vec<_> = triples.iter().map(|triple| opaque.apply(triple)).collect();
                outcome = self.write(graph, &triples, false);
            }
        }
        outcome.map_err(our_fault)
    }

    /// Each step can be repeated, so a catch-up that breaks off is simply done again.
    fn write(&self, graph: &NamedNode, triples: &[Triple], is_new: bool) -> Result<(), Error> {
        let mut steps = Vec::new();
        if !is_new {
            steps.push(format!(
                "DELETE {{ GRAPH <{DEFAULT_GRAPH}> {{ ?s ?p ?o }} }} WHERE {{ GRAPH {graph} {{ ?s ?p ?o }} FILTER NOT EXISTS {{
                   GRAPH ?g {{ ?s ?p ?o }} GRAPH <{STATE}> {{ ?g a <{MEMBER}> }} FILTER (?g != {graph}) }} }} ;
                 CLEAR SILENT GRAPH {graph} ; DELETE DATA {{ {} }}",
                membership(graph)
            ));
        }
        for part in triples.chunks(UPDATE_TRIPLES) {
            let text = part.iter().fold(String::new(), |mut text, triple| {
                writeln!(text, "{triple} .").ok();
                text
            });
            steps.push(format!(
                "INSERT DATA {{ {} }} ; INSERT DATA {{ GRAPH {graph} {{ {text} }} }}",
                membership(graph)
            ));
        }
        if let Some(last) = steps.last_mut().filter(|_| !triples.is_empty()) {
            write!(last, " ; INSERT {{ GRAPH <{DEFAULT_GRAPH}> {{ ?s ?p ?o }} }} WHERE {{ GRAPH {graph} {{ ?s ?p ?o }} }}").ok();
        }
        steps.iter().try_for_each(|step| self.endpoint.try_update(step))
    }
}

fn membership(graph: &impl std::fmt::Display) -> String {
    format!("GRAPH <{STATE}> {{ {graph} a <{MEMBER}> }}")
}

fn forget_position() -> String {
    format!(
        "DELETE {{ GRAPH <{STATE}> {{ <{STATE}> ?p ?o }} }} WHERE {{ GRAPH <{STATE}> {{ <{STATE}> ?p ?o }} }}"
    )
}
