//! Adding many records that the server does not have, by the Graph Store Protocol.
//!
//! Their graphs go as N-Quads in one request, or each in its own where the server takes only what the protocol asks of it.
//! All their triples in a union are one request more.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use foldhash::HashSet;
use oxrdf::{NamedNode, Triple};

use super::literals::{is_equal_when_sent_twice, is_safe_as_quad, is_safe_to_load};
use super::{
    Content, Error, MEMBER, REQUEST_TIME, Record, Remote, STATE, Union, our_fault, part_name,
};

/// Fewer are written as fast by updates.
const FEW_RECORDS: usize = 8;
/// The requests that are under way at once.
const SENDERS: usize = 3;
/// Virtuoso compiles a list of names into SQL, and takes no longer one.
const NAMES_IN_A_QUERY: usize = 200;

/// A graph of one record, and the union that holds its triples too.
struct Piece {
    graph: NamedNode,
    union: Union,
    /// The triples that are sent to both.
    common: String,
    /// Those that are sent only to the graph, and copied from there, and their predicates.
    copied: String,
    copied_predicates: BTreeSet<String>,
    is_safe_as_quads: bool,
}

impl Remote {
    /// Returns those of `records` that are left to be replaced one by one, each with whether it is new.
    /// `is_empty` says that the server has none.
    pub(super) fn add_in_bulk<'a>(
        &self,
        records: &'a [Record],
        is_empty: bool,
    ) -> Result<Vec<(&'a Record, bool)>, Error> {
        if records.len() < FEW_RECORDS || !self.endpoint.has_store() {
            return Ok(records.iter().map(|record| (record, is_empty)).collect());
        }
        let known = if is_empty { HashSet::default() } else { self.known(records)? };
        let (mut left, mut new) = (Vec::new(), Vec::new());
        for record @ (graph, content) in records {
            let is_new = !names(graph, content).any(|name| known.contains(&name));
            match is_new && content.triples.iter().all(is_safe_to_load) {
                true => new.push((record, pieces(graph, content))),
                false => left.push((record, is_new)),
            }
        }
        // The state lists a graph before it holds anything, and it holds a triple before its union does.
        // So whatever an interruption leaves is found and replaced by the next catch-up.
        let mut entries = String::new();
        for Piece { graph, union, .. } in new.iter().flat_map(|(_, pieces)| pieces) {
            writeln!(entries, "{graph} {} .", union.entry).ok();
            if union.is_shared() {
                writeln!(entries, "{} a <{MEMBER}> .", union.graph).ok();
            }
        }
        let is_listed = self.load(&NamedNode::new_unchecked(STATE), &entries)?;
        let together = new.iter().flat_map(|(_, pieces)| pieces).filter(|it| it.is_safe_as_quads);
        let went_together = is_listed && self.add_as_quads(&Vec::from_iter(together))?;
        let stored = in_parallel(&new, |(_, pieces)| {
            let mut rest = pieces.iter().filter(|it| !(went_together && it.is_safe_as_quads));
            rest.try_fold(is_listed, |so_far, it| {
                Ok(so_far && self.load(&it.graph, &(it.common.clone() + &it.copied))?)
            })
        })?;
        let mut unions = BTreeMap::<_, Vec<_>>::new();
        for ((_, pieces), _) in new.iter().zip(&stored).filter(|(_, is_stored)| **is_stored) {
            pieces.iter().for_each(|it| unions.entry(&it.union.graph).or_default().push(it));
        }
        let mut is_whole = true;
        for (union, pieces) in unions {
            is_whole &= self.add_to_union(union, pieces)?;
        }
        let failed = new.iter().zip(stored).filter(|(_, is_stored)| !is_whole || !is_stored);
        left.extend(failed.map(|((record, _), _)| (*record, false)));
        Ok(left)
    }

    /// Returns whether the graphs now hold it all. Otherwise they hold nothing.
    fn add_as_quads(&self, pieces: &[&Piece]) -> Result<bool, Error> {
        let Some(last) = pieces.last().filter(|_| self.endpoint.may_take_quads()) else {
            return Ok(false);
        };
        match self.endpoint.add_quads(&quads(pieces)) {
            // Virtuoso 7.2.5 answers 200 and stores nothing.
            Ok(true) if self.holds_any(&last.graph)? => return Ok(true),
            Ok(_) => self.endpoint.give_up_quads(),
            Err(error @ (Error::Refused(_) | Error::Failed(_))) => tracing::debug!("{error}"),
            Err(error) => return Err(our_fault(error)),
        }
        for some in pieces.chunks(NAMES_IN_A_QUERY) {
            let cleared = some.iter().map(|piece| format!("CLEAR SILENT GRAPH {}", piece.graph));
            self.endpoint.update(&Vec::from_iter(cleared).join(" ;\n"))?;
        }
        Ok(false)
    }

    fn holds_any(&self, graph: &NamedNode) -> Result<bool, Error> {
        let query = format!("SELECT ?x {{ GRAPH {graph} {{ ?x ?p ?o }} }} LIMIT 1");
        Ok(!self.column(&query, REQUEST_TIME)?.is_empty())
    }

    /// Returns whether the server has taken it all.
    fn add_to_union(&self, union: &NamedNode, mut pieces: Vec<&Piece>) -> Result<bool, Error> {
        let common: String = pieces.iter().map(|piece| piece.common.as_str()).collect();
        let mut is_whole = self.load(union, &common)?;
        pieces.retain(|piece| !piece.copied.is_empty());
        for some in pieces.chunks(NAMES_IN_A_QUERY) {
            let graphs: String = some.iter().map(|piece| format!("{} ", piece.graph)).collect();
            let predicates = BTreeSet::from_iter(some.iter().flat_map(|it| &it.copied_predicates));
            let predicates: String = predicates.into_iter().map(|it| format!("{it} ")).collect();
            let copy = format!(
                "INSERT {{ GRAPH {union} {{ ?s ?p ?o }} }}
                WHERE {{ VALUES ?g {{ {graphs}}} VALUES ?p {{ {predicates}}} GRAPH ?g {{ ?s ?p ?o }} }}"
            );
            is_whole &= is_taken(|| self.endpoint.try_update(&copy))?;
        }
        Ok(is_whole)
    }

    fn load(&self, graph: &NamedNode, turtle: &str) -> Result<bool, Error> {
        Ok(turtle.is_empty() || is_taken(|| self.endpoint.add_to_graph(graph, turtle))?)
    }

    /// Those graphs of `records` that the state lists.
    fn known(&self, records: &[Record]) -> Result<HashSet<NamedNode>, Error> {
        let all = records.iter().flat_map(|(graph, content)| names(graph, content));
        let all: Vec<_> = all.map(|name| name.to_string()).collect();
        let mut known = HashSet::default();
        for some in all.chunks(NAMES_IN_A_QUERY) {
            let query = format!(
                "SELECT ?x {{ VALUES ?x {{ {} }} GRAPH <{STATE}> {{ ?x ?p ?o }} }}",
                some.join(" ")
            );
            let found = self.column(&query, REQUEST_TIME)?.into_iter();
            known.extend(found.filter_map(|name| NamedNode::try_from(name).ok()));
        }
        Ok(known)
    }
}

/// The first refusal may be a passing one, such as a deadlock with another sender.
fn is_taken(request: impl Fn() -> Result<(), Error>) -> Result<bool, Error> {
    for _ in 0..2 {
        match request() {
            Ok(()) => return Ok(true),
            Err(error @ (Error::Refused(_) | Error::Failed(_))) => tracing::debug!("{error}"),
            Err(error) => return Err(our_fault(error)),
        }
    }
    Ok(false)
}

fn names(graph: &NamedNode, content: &Content) -> impl Iterator<Item = NamedNode> {
    content.parts.iter().map(|(shared, _)| part_name(shared, graph)).chain([graph.clone()])
}

fn pieces(graph: &NamedNode, Content { triples, parts }: &Content) -> Vec<Piece> {
    let piece = |graph, union, triples: &[Triple]| {
        let (common, copied): (Vec<_>, Vec<_>) =
            triples.iter().partition(|it| is_equal_when_sent_twice(it));
        let copied_predicates = copied.iter().map(|triple| triple.predicate.to_string()).collect();
        let is_safe_as_quads = triples.iter().all(is_safe_as_quad);
        Piece {
            graph,
            union,
            common: turtle(&common),
            copied: turtle(&copied),
            copied_predicates,
            is_safe_as_quads,
        }
    };
    let parts = parts
        .iter()
        .map(|(shared, part)| piece(part_name(shared, graph), Union::shared(shared), part));
    let all = parts.chain([piece(graph.clone(), Union::default_graph(), triples)]);
    all.filter(|piece| !piece.common.is_empty() || !piece.copied.is_empty()).collect()
}

fn turtle(triples: &[&Triple]) -> String {
    let mut text = String::new();
    triples.iter().try_for_each(|triple| writeln!(text, "{triple} .")).ok();
    text
}

fn quads(pieces: &[&Piece]) -> String {
    let mut text = String::new();
    for Piece { graph, common, copied, .. } in pieces {
        for triple in common.lines().chain(copied.lines()).filter_map(|it| it.strip_suffix('.')) {
            writeln!(text, "{triple}{graph} .").ok();
        }
    }
    text
}

/// The threads only wait for the server, so they are not those that do a load's work.
fn in_parallel<T: Sync>(
    items: &[T],
    work: impl Fn(&T) -> Result<bool, Error> + Sync,
) -> Result<Vec<bool>, Error> {
    std::thread::scope(|scope| {
        let shares = items.chunks(items.len().div_ceil(SENDERS).max(1));
        let senders: Vec<_> = shares
            .map(|share| scope.spawn(|| share.iter().map(&work).collect::<Result<Vec<_>, _>>()))
            .collect();
        let mut outcomes = Vec::new();
        for sender in senders {
            outcomes
                .extend(sender.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(outcomes)
    })
}
