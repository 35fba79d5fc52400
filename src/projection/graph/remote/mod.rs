//! The graph projection in another SPARQL 1.1 server.
//!
//! Servers disagree on what their default graph is, so ours is a named one there. A second lists our graphs and
//! holds the position, which is how an emptied or restored server is noticed.

mod ask;
mod bulk;
mod endpoint;
mod literals;
mod matches;
mod rewrite;

use std::fmt::Write;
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
/// The most records, and about the most triples, that are written together.
const BATCH_RECORDS: usize = 128;
const BATCH_TRIPLES: usize = 30_000;
const POLL: Duration = Duration::from_millis(50);

/// A record's graph, and what it holds.
type Record = (NamedNode, Content);
type Batch = Vec<Record>;

pub(crate) struct Remote {
    endpoint: Endpoint,
    feed: Arc<dyn Feed>,
}

fn unavailable(error: impl std::fmt::Display) -> Error {
    Error::Unavailable(format!("{error:#}"))
}

/// Whatever goes wrong with a request of our own is no fault of the user's.
fn our_fault(error: Error) -> Error {
    if matches!(error, Error::Unavailable(_)) { error } else { unavailable(error) }
}

impl Remote {
    pub fn new(endpoint: Endpoint, feed: Arc<dyn Feed>) -> Self {
        Self { endpoint, feed }
    }

    /// Whoever finds the server behind, and nobody else at work, brings it up to date.
    pub(super) fn catch_up_within(&self, reach: Reach, time: Duration) -> Result<u64, Error> {
        let (began, head) = (Instant::now(), self.feed.head().map_err(unavailable)?);
        let due = if reach == Reach::Everything { head.position } else { head.due() };
        loop {
            if let Some(reached) =
                self.position(time.min(REQUEST_TIME))?.filter(|reached| due.precedes(reached))
            {
                return Ok(reached.sequence);
            }
            match self.feed.try_turn().map_err(unavailable)? {
                Some(_turn) => {
                    return self.write_changes(reach, time.saturating_sub(began.elapsed()));
                }
                None if began.elapsed() > time => return Err(Error::Behind),
                None => std::thread::sleep(POLL),
            }
        }
    }

    /// The caller has the turn.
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
            let changed = self.feed.changed(reached, until).map_err(unavailable)?;
            let (sequences, graphs): (Vec<_>, Vec<_>) = changed.into_iter().unzip();
            let (mut noted, mut done) = (Instant::now(), 0);
            let mut batch = self.read_batch(&graphs)?;
            while !batch.is_empty() {
                self.feed.confirm_turn().map_err(unavailable)?;
                done += batch.len();
                batch = self.write_and_read(&batch, is_new, &graphs[done..])?;
                // A reader gives up on a long catch-up, and the next one goes on from there.
                let gives_up = began.elapsed() > time && !batch.is_empty();
                if (gives_up || noted.elapsed() > NOTE_EVERY) && sequences[done - 1] < until {
                    note(sequences[done - 1])?;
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

    /// The first of `graphs` with their contents.
    fn read_batch(&self, graphs: &[NamedNode]) -> Result<Batch, Error> {
        let graphs = &graphs[..graphs.len().min(BATCH_RECORDS)];
        let (mut batch, mut triples) = (Vec::new(), 0);
        while batch.len() < graphs.len() && triples < BATCH_TRIPLES {
            let rest = &graphs[batch.len()..];
            let contents = self.feed.first_contents(rest).map_err(unavailable)?;
            triples += contents.iter().map(|content| content.triples.len()).sum::<usize>();
            batch.extend(rest.iter().cloned().zip(contents));
        }
        Ok(batch)
    }

    /// Writes one batch, and meanwhile reads the first of the graphs that come `next`.
    fn write_and_read(
        &self,
        batch: &Batch,
        is_empty: bool,
        next: &[NamedNode],
    ) -> Result<Batch, Error> {
        std::thread::scope(|scope| {
            let reader = scope.spawn(|| self.read_batch(next));
            for ((graph, content), is_new) in self.add_in_bulk(batch, is_empty)? {
                self.replace(graph, content, is_new)?;
            }
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn note(&self, position: &Position) -> Result<(), Error> {
        self.feed.confirm_turn().map_err(unavailable)?;
        let json = Literal::from(serde_json::to_string(position).map_err(unavailable)?);
        self.endpoint.update(&format!(
            "{} ; INSERT DATA {{ GRAPH <{STATE}> {{ <{STATE}> <{STATE}> {json} }} }}",
            forget_position()
        ))?;
        // A proxy's page for signing in, or another dataset, answers an update with 200 too.
        match self.position(REQUEST_TIME)?.as_ref() == Some(position) {
            true => Ok(()),
            false => Err(unavailable(
                "what is sent to graph.update_url does not show at graph.query_url",
            )),
        }
    }

    pub(super) fn discard(&self) -> Result<(), Error> {
        loop {
            match self.feed.try_turn().map_err(unavailable)? {
                Some(_turn) => return self.endpoint.update(&forget_position()),
                None => std::thread::sleep(POLL),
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

    fn replace(&self, graph: &NamedNode, content: &Content, is_new: bool) -> Result<(), Error> {
        let write = |opaque: Opaque, is_new| {
            let spared = |triples: &[Triple]| {
                triples.iter().map(|triple| opaque.apply(triple)).collect::<Vec<_>>()
            };
            // The parts go first, since a triple stays in the default graph while a shared one holds it.
            for (shared, part) in &content.parts {
                self.endpoint.try_update(&format!(
                    "INSERT DATA {{ GRAPH <{STATE}> {{ {shared} a <{MEMBER}> }} }}"
                ))?;
                self.write(
                    &part_name(shared, graph),
                    &Union::shared(shared),
                    &spared(part),
                    is_new,
                )?;
            }
            self.write(graph, &Union::default_graph(), &spared(&content.triples), is_new)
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
        graph: &NamedNode,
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
    graph: NamedNode,
    /// The predicate and the object by which the state lists each of the others.
    entry: String,
}

impl Union {
    fn default_graph() -> Self {
        Self { graph: NamedNode::new_unchecked(DEFAULT_GRAPH), entry: format!("a <{MEMBER}>") }
    }

    fn shared(graph: &NamedNode) -> Self {
        Self { graph: graph.clone(), entry: format!("<{PART_OF}> {graph}") }
    }

    fn is_shared(&self) -> bool {
        self.graph.as_str() != DEFAULT_GRAPH
    }
}

/// The graph that holds what the record whose own is `graph` has in `shared`.
fn part_name(shared: &NamedNode, graph: &NamedNode) -> NamedNode {
    let digest = base32(hash([shared.as_str(), graph.as_str()]), 24);
    NamedNode::new_unchecked(format!("urn:fairweave:part:{digest}"))
}

fn forget_position() -> String {
    format!(
        "DELETE {{ GRAPH <{STATE}> {{ <{STATE}> ?p ?o }} }} WHERE {{ GRAPH <{STATE}> {{ <{STATE}> ?p ?o }} }}"
    )
}
