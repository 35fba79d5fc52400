//! The catalogue's public triples, as the graph projection takes them.

use anyhow::Result;
use oxrdf::{NamedNode, Triple};

use crate::catalogue::access::Audience;
use crate::catalogue::view::graph_name;
use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::State;
use crate::projection::Position;
use crate::projection::graph::Feed;
use crate::rdf::{Statement, Statements};
use crate::record::{RecordId, skolem_iri};
use crate::write::Publisher;

impl Snapshot<'_> {
    pub fn position(self) -> Result<Position> {
        let identity = self.tx.setting("identity")?.unwrap_or_default();
        let (erasures, credits) = (self.tx.erasures()?, self.publishes_creators()?);
        let epoch = format!(
            "{identity} {} {:032x} {erasures} {credits}",
            self.base, self.rules.ontology_digest
        );
        Ok(Position { epoch, sequence: self.tx.sequence()? })
    }

    fn public_graph(
        self,
        id: &RecordId,
        fits: impl Fn(&str) -> bool,
    ) -> Result<Option<Statements>> {
        let row =
            self.tx.record(id)?.filter(|row| row.state == State::Public && fits(&graph_name(row)));
        let Some(resource) = row.map(|row| self.own_resource(row, Audience::Public)).transpose()?
        else {
            return Ok(None);
        };
        // A fault of ours with one record must not keep all others from being queried.
        let graph =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| resource.into_graph()));
        Ok(graph
            .inspect_err(|_| tracing::error!("the record {id} is left out of the graph store"))
            .ok())
    }

    /// A graph is a record's own, or one that sources named, or both.
    fn triples(self, graph: &str) -> Result<Vec<Triple>> {
        let name = self.base.internal(graph).unwrap_or_else(|| graph.to_owned());
        let publisher = Publisher::skolemising(self.base);
        let mut triples = Vec::new();
        let mut add = |statements: &Statements, belongs: &dyn Fn(&Statement) -> bool| {
            let wanted = statements.all().iter().filter(|s| s.is_normalised() && belongs(s));
            triples.extend(wanted.filter_map(|s| publisher.triple(s, &statements.terms)));
        };
        if let Some(id) = name.rsplit('/').next().and_then(|id| id.parse().ok())
            && let Some(statements) = self.public_graph(&id, |own| own == name)?
        {
            add(&statements, &|_| true);
        }
        for id in self.tx.graph_members(&name)? {
            if let Some(statements) = self.public_graph(&id, |_| true)? {
                let terms = &statements.terms;
                let is_named = |id| match terms.is_blank(id) {
                    true => skolem_iri(terms.lexical(id)) == name,
                    false => terms.lexical(id) == name,
                };
                let is_source =
                    self.tx.descriptions(&id)?.iter().any(|description| description.source == name);
                add(&statements, &|s| is_source || s.graph.is_some_and(is_named));
            }
        }
        Ok(triples)
    }
}

impl Feed for Catalogue {
    fn position(&self) -> Result<Position> {
        self.read(|snapshot| snapshot.position())
    }

    fn changed(&self, after: u64) -> Result<(Position, Vec<(u64, NamedNode)>)> {
        self.read(|snapshot| {
            let graphs = snapshot.tx.changed_after(after)?.into_iter();
            let graphs = graphs.map(|(sequence, graph)| {
                (sequence, NamedNode::new_unchecked(snapshot.base.publish(&graph)))
            });
            Ok((snapshot.position()?, graphs.collect()))
        })
    }

    fn triples(&self, graph: &NamedNode) -> Result<Vec<Triple>> {
        self.read(|snapshot| snapshot.triples(graph.as_str()))
    }
}
