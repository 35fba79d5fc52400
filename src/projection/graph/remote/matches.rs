//! Giving another server what `fw:matches` has found.
//!
//! Virtuoso compiles `VALUES` into SQL, so it takes no long list, and none inside `NOT EXISTS`. Each list is therefore
//! a graph there for as long as its query runs.

use std::fmt::Write;

use oxrdf::{Literal, NamedNode};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{GroundTerm, TermPattern, TriplePattern};

use super::rewrite::in_graph;
use super::{Remote, STATE, UPDATE_TRIPLES, our_fault, unavailable};
use crate::projection::graph::{Error, Matches};
use crate::rdf::sparql::visit_patterns;
use crate::value::hash::random_text;

/// Leads from a record to its score, or to this text where no score is asked for.
const FOUND: &str = "urn:fairweave:found";
/// In the state, the class of these graphs, so that a rebuild drops any that a crash has left.
const LIST: &str = "urn:fairweave:List";

/// The graphs go when this is dropped.
pub(super) struct Lists<'a> {
    remote: &'a Remote,
    graphs: Vec<NamedNode>,
}

impl Remote {
    /// Replaces each list of `pattern` that is one of `matches`.
    pub(super) fn send_matches(
        &self,
        pattern: &mut GraphPattern,
        matches: &[(String, Matches)],
    ) -> Result<Lists<'_>, Error> {
        let mut lists = Lists { remote: self, graphs: Vec::new() };
        if matches.is_empty() {
            return Ok(lists);
        }
        visit_patterns::<Error>(pattern, &mut |pattern| {
            let GraphPattern::Values { variables, bindings } = pattern else { return Ok(()) };
            let is_ours = |(_, found): &(String, Matches)| {
                let records = bindings.iter().map(|row| match row.first() {
                    Some(Some(GroundTerm::NamedNode(record))) => record.as_str(),
                    _ => "",
                });
                records.eq(found.iter().map(|(record, _)| record.as_str()))
            };
            let (record, object): (_, TermPattern) = match &variables[..] {
                [] => {
                    let expr = Expression::Literal((!bindings.is_empty()).into());
                    *pattern = GraphPattern::Filter { expr, inner: Box::default() };
                    return Ok(());
                }
                _ if !matches.iter().any(is_ours) => return Ok(()),
                [record] => (record.clone(), Literal::from(FOUND).into()),
                [record, score] if bindings.iter().flatten().all(Option::is_some) => {
                    (record.clone(), score.clone().into())
                }
                _ => return Ok(()),
            };
            let graph = lists.add(bindings)?;
            let predicate = NamedNode::new_unchecked(FOUND).into();
            let patterns = vec![TriplePattern { subject: record.into(), predicate, object }];
            *pattern = in_graph(graph.as_str(), GraphPattern::Bgp { patterns });
            Ok(())
        })?;
        Ok(lists)
    }
}

impl Lists<'_> {
    fn add(&mut self, rows: &[Vec<Option<GroundTerm>>]) -> Result<NamedNode, Error> {
        let name = random_text().map_err(unavailable)?;
        let (graph, endpoint) =
            (NamedNode::new_unchecked(format!("urn:fairweave:list:{name}")), &self.remote.endpoint);
        self.graphs.push(graph.clone());
        endpoint.update(&format!("INSERT DATA {{ GRAPH <{STATE}> {{ {graph} a <{LIST}> }} }}"))?;
        let turtle = |rows: &[Vec<Option<GroundTerm>>]| {
            let mut text = String::new();
            for row in rows {
                match &row[..] {
                    [Some(record), Some(score)] => writeln!(text, "{record} <{FOUND}> {score} ."),
                    [Some(record)] => writeln!(text, "{record} <{FOUND}> \"{FOUND}\" ."),
                    _ => Ok(()),
                }
                .ok();
            }
            text
        };
        if rows.len() > UPDATE_TRIPLES && endpoint.has_store() {
            match endpoint.add_to_graph(&graph, &turtle(rows)) {
                Err(Error::Refused(_)) => {}
                outcome => return outcome.map(|()| graph).map_err(our_fault),
            }
        }
        for some in rows.chunks(UPDATE_TRIPLES) {
            endpoint.update(&format!("INSERT DATA {{ GRAPH {graph} {{ {} }} }}", turtle(some)))?;
        }
        Ok(graph)
    }
}

impl Drop for Lists<'_> {
    fn drop(&mut self) {
        for graph in &self.graphs {
            let entry = format!("GRAPH <{STATE}> {{ {graph} a <{LIST}> }}");
            let update = format!("CLEAR SILENT GRAPH {graph} ; DELETE DATA {{ {entry} }}");
            if let Err(error) = self.remote.endpoint.update(&update) {
                tracing::warn!("{graph} stays in the SPARQL server: {error}");
            }
        }
    }
}
