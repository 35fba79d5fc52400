//! Comparing the projection with its feed, by queries alone.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;
use foldhash::HashSet;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term, Triple};
use rayon::prelude::*;

use super::embedded::as_stored;
use super::{Content, Feed, Limits, Store};

const UNBOUNDED: Limits = Limits {
    time: Duration::from_secs(86_400),
    memory_megabytes: 1 << 20,
    text_bytes: usize::MAX,
    nesting: 100,
    keeps_tables: false,
};

impl Store {
    /// The feed must be at rest.
    pub fn differences(&self, feed: &dyn Feed) -> Result<Vec<String>> {
        self.catch_up()?;
        let graphs = feed.changed(0, feed.head()?.position.sequence)?;
        let compare = |(_, graph): &(u64, NamedNode)| {
            let Content { triples, parts } = feed.content(graph)?;
            Ok((self.difference_in(graph, triples)?, parts))
        };
        let (mut differences, mut shared) = (Vec::new(), BTreeMap::<NamedNode, Vec<Triple>>::new());
        for (difference, parts) in graphs.par_iter().map(compare).collect::<Result<Vec<_>>>()? {
            differences.extend(difference);
            parts
                .into_iter()
                .for_each(|(graph, part)| shared.entry(graph).or_default().extend(part));
        }
        let known = graphs.into_iter().map(|(_, graph)| graph).chain(shared.keys().cloned());
        let known: HashSet<_> = known.map(Term::from).collect();
        for (graph, triples) in shared {
            differences.extend(self.difference_in(&graph, triples)?);
        }
        let stored = self.rows("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }")?.concat();
        differences.extend(
            stored
                .iter()
                .filter(|graph| !known.contains(graph))
                .map(|graph| format!("the graph {graph} is unknown to the ledger")),
        );
        for (pattern, fault) in [
            ("GRAPH ?g { ?s ?p ?o } FILTER NOT EXISTS { ?s ?p ?o }", "lacks a triple"),
            ("?s ?p ?o FILTER NOT EXISTS { GRAPH ?g { ?s ?p ?o } }", "has a stray triple"),
        ] {
            let subjects = self.rows(&format!("SELECT ?s {{ {pattern} }} LIMIT 100"))?.concat();
            differences.extend(
                subjects.iter().map(|subject| format!("the default graph {fault} about {subject}")),
            );
        }
        // A count may be one that the store keeps, and a sum never is.
        for (pattern, what) in [("?s ?key ?o", "properties"), ("?s a ?key", "classes")] {
            let tally = |how| {
                let rows =
                    self.rows(&format!("SELECT ?key ({how} AS ?n) {{ {pattern} }} GROUP BY ?key"))?;
                anyhow::Ok(HashSet::from_iter(rows))
            };
            if matches!(self, Self::Local(_)) && tally("COUNT(*)")? != tally("SUM(1)")? {
                differences.push(format!("the counts of its {what} are wrong"));
            }
        }
        Ok(differences)
    }

    fn difference_in(&self, graph: &NamedNode, triples: Vec<Triple>) -> Result<Option<String>> {
        let expected = triples
            .into_iter()
            .map(|triple| vec![triple.subject.into(), triple.predicate.into(), triple.object]);
        let stored = self.rows(&format!("SELECT ?s ?p ?o {{ GRAPH {graph} {{ ?s ?p ?o }} }}"))?;
        let [expected, stored] = [expected.collect(), stored].map(|rows: Vec<Vec<Term>>| {
            rows.into_iter()
                .map(|row| row.into_iter().map(|term| self.as_stored(term)).collect())
                .collect::<HashSet<Vec<_>>>()
        });
        let (missing, stray) =
            (expected.difference(&stored).count(), stored.difference(&expected).count());
        Ok((missing + stray > 0).then(|| {
            format!("the graph {graph} lacks {missing} of its triples, and has {stray} others")
        }))
    }

    /// Stores respell numbers and times. How oxigraph does is known; of another's only their presence is compared.
    fn as_stored(&self, term: Term) -> Term {
        let is_typed = matches!(&term, Term::Literal(value) if value.language().is_none() && value.datatype() != xsd::STRING);
        if is_typed && matches!(self, Self::Remote(_)) {
            Literal::from("").into()
        } else {
            as_stored(term)
        }
    }

    fn rows(&self, text: &str) -> Result<Vec<Vec<Term>>> {
        let rows = self.solutions(text.into(), UNBOUNDED)?;
        Ok(rows.iter().map(|row| row.values().iter().flatten().cloned().collect()).collect())
    }
}
