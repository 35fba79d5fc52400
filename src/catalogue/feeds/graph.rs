//! The catalogue's public triples, as the graph projection takes them.

use std::any::Any;

use anyhow::Result;
use oxrdf::{NamedNode, Triple};

use crate::catalogue::access::Audience;
use crate::catalogue::view::{graph_name, record_of_graph};
use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::{RecordRow, State};
use crate::projection::graph::{Content, Feed};
use crate::rdf::{Statement, Statements};
use crate::record::{RecordId, skolem_iri};
use crate::write::Publisher;

/// How many graphs are read from a shared ledger at once, unless they have more triples than this.
const GRAPHS_AT_ONCE: usize = 64;
const TRIPLES_AT_ONCE: usize = 50_000;

impl Snapshot<'_> {
    /// `None` unless the record is public.
    fn public_graph(self, id: &RecordId) -> Result<Option<(RecordRow, Statements)>> {
        let Some(row) = self.tx.record(id)?.filter(|row| row.state == State::Public) else {
            return Ok(None);
        };
        let mut resource = self.own_resource(row.clone(), Audience::Public)?;
        resource.identify_parties()?;
        // A fault of ours with one record must not keep all others from being queried.
        let graph =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| resource.into_graph()));
        let graph = graph
            .inspect_err(|_| tracing::error!("the record {id} is left out of the graph store"));
        Ok(graph.ok().map(|graph| (row, graph)))
    }

    fn triples(self, statements: &Statements, belongs: impl Fn(&Statement) -> bool) -> Vec<Triple> {
        let publisher = Publisher::skolemising(self.base);
        let wanted = statements.all().iter().filter(|s| s.is_normalised() && belongs(s));
        wanted.filter_map(|s| publisher.triple(s, &statements.terms)).collect()
    }

    /// What a record has in a graph: all if that is one of its sources, and else what its source put there.
    fn part(self, row: &RecordRow, statements: &Statements, graph: &str) -> Result<Vec<Triple>> {
        let (terms, published) = (&statements.terms, self.base.publish(graph));
        let mut is_source = false;
        for source in [graph, &published] {
            is_source |= self.tx.last_description_from(&row.id, source)?.is_some();
        }
        let is_named = |name| match terms.is_blank(name) {
            true => skolem_iri(terms.lexical(name)) == graph,
            false => [graph, &published].contains(&terms.lexical(name)),
        };
        Ok(self.triples(statements, |s| {
            is_source || !row.contributed && s.graph.is_some_and(is_named)
        }))
    }

    fn content(self, graph: &NamedNode) -> Result<Content> {
        let (name, mut content) = (self.internal_name(graph), Content::default());
        if let Some(vocabulary) = self.vocabulary_of_graph(graph.as_str()) {
            content.triples = self.triples(&self.vocabulary_statements(vocabulary)?, |_| true);
        }
        let Some(id) = record_of_graph(&name) else { return Ok(content) };
        if self.tx.record(&id)?.is_some_and(|row| graph_name(&row) == name) {
            let own = self.public_graph(&id)?;
            content
                .triples
                .extend(own.iter().flat_map(|(_, statements)| self.triples(statements, |_| true)));
            for shared in
                self.tx.graphs_of(&id)?.iter().filter(|shared| record_of_graph(shared).is_none())
            {
                let part = own
                    .as_ref()
                    .map(|(row, statements)| self.part(row, statements, shared))
                    .transpose()?;
                content.parts.push((
                    NamedNode::new_unchecked(self.base.publish(shared)),
                    part.unwrap_or_default(),
                ));
            }
        }
        // A dump may have put other records' triples here.
        for member in self.tx.graph_members(&name)? {
            if let Some((row, statements)) = self.public_graph(&member)? {
                content.triples.extend(self.part(&row, &statements, &name)?);
            }
        }
        Ok(content)
    }

    fn internal_name(self, graph: &NamedNode) -> String {
        self.base.internal(graph.as_str()).unwrap_or_else(|| graph.as_str().to_owned())
    }
}

impl Feed for Catalogue {
    fn changed(&self, after: u64, until: u64) -> Result<Vec<(u64, NamedNode)>> {
        self.read(|snapshot| {
            let published = |(sequence, graph): (u64, String)| {
                (sequence, NamedNode::new_unchecked(snapshot.base.publish(&graph)))
            };
            Ok(snapshot.tx.changed_between(after, until)?.into_iter().map(published).collect())
        })
    }

    fn content(&self, graph: &NamedNode) -> Result<Content> {
        self.read(|snapshot| snapshot.content(graph))
    }

    fn first_contents(&self, graphs: &[NamedNode]) -> Result<Vec<Content>> {
        if !self.ledger.is_shared() {
            return graphs.iter().take(1).map(|graph| self.content(graph)).collect();
        }
        let graphs = &graphs[..graphs.len().min(GRAPHS_AT_ONCE)];
        self.read(|snapshot| {
            let (tx, names) = (snapshot.tx, graphs.iter().map(|it| snapshot.internal_name(it)));
            let names: Vec<_> = names.collect();
            let ids: Vec<_> = names.iter().filter_map(|name| record_of_graph(name)).collect();
            snapshot.read_ahead(&ids)?;
            snapshot.follow_links_ahead(&ids)?;
            tx.ahead(&names, |name| {
                (tx.graph_members(name), record_of_graph(name).map(|id| tx.graphs_of(&id)))
            })?;
            let (mut contents, mut triples) = (Vec::new(), 0);
            for graph in graphs {
                let content = snapshot.content(graph)?;
                triples += content.triples.len();
                contents.push(content);
                if triples > TRIPLES_AT_ONCE {
                    break;
                }
            }
            Ok(contents)
        })
    }

    fn try_turn(&self) -> Result<Option<Box<dyn Any>>> {
        Ok(self.ledger.try_lock("remote graph")?.map(|turn| Box::new(turn) as _))
    }

    fn confirm_turn(&self) -> Result<()> {
        Ok(self.ledger.confirm_locks()?)
    }
}
