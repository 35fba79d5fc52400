//! Keeping the ledger's index of names, links and types in step with a record, and noting whom that concerns.

use std::collections::BTreeSet;

use anyhow::Result;

use super::transaction::Change;
use crate::catalogue::Snapshot;
use crate::catalogue::view::{FEW_HOLDERS, MAX_NAMESAKES, graph_name, is_outranked};
use crate::ledger::{DoiRow, HandedOver, Namesake, RecordRow, State};
use crate::record::{Index, Key, Matching, NameKind, Reference, distinct};
use crate::value::iri;

impl Change<'_> {
    pub fn reindex(
        &mut self,
        old: Option<&RecordRow>,
        row: &RecordRow,
        mut index: Index,
    ) -> Result<()> {
        let Snapshot { tx, rules, .. } = self.snapshot;
        if old.is_some() {
            let doi = tx.doi(&row.id)?.filter(DoiRow::resolves);
            index
                .names
                .extend(doi.map(|issued| (Key::of_identifier(&issued.doi), NameKind::Alias)));
            for (_, HandedOver { identifiers, iris, .. }) in tx.merges_into(&row.id)? {
                let names = identifiers.iter().chain(&iris).map(|name| Key::of_identifier(name));
                let is_new = |key: &Key| {
                    row.state.is_live() && !index.names.contains(&(*key, NameKind::Key))
                };
                let names: Vec<_> =
                    names.filter(is_new).map(|key| (key, NameKind::Alias)).collect();
                index.names.extend(names);
            }
            for (role, target) in tx.stated_links(&row.id)? {
                index.add_link(Reference { role, target, matching: Matching::Identifier });
            }
        }
        if row.state != State::Public {
            index = index.names_only();
        }
        if row.contributed {
            // Whether others' records have a valid publisher or theme is not a contributor's to say.
            index.types.retain(|(_, class)| {
                rules.vocabulary.kind([class.as_str()]).is_some_and(|kind| !kind.recurs)
            });
        }
        let unheld = index.names.iter().filter(|(key, _)| tx.is_known_as_no_name(*key));
        let unheld: BTreeSet<_> = unheld.copied().collect();
        let before = tx.replace_index(row, &index, old.is_none())?;
        let is_same_target = old.is_some_and(|old| {
            old.state == row.state
                && old.subject == row.subject
                && old.kind == row.kind
                && old.contributed == row.contributed
                // The records that it gathers show its name and its identifier.
                && (!index.gathers || old.digest == row.digest)
        });
        let changed: Vec<_> = match is_same_target {
            true => before.names.symmetric_difference(&index.names).collect(),
            false => before.names.union(&index.names).collect(),
        };
        let others = tx.read_each(&changed, |&name| match unheld.contains(name) {
            true => Ok(Vec::new()),
            false => self.snapshot.namesakes(*name, row),
        })?;
        for (&name, others) in changed.into_iter().zip(others) {
            self.note_name(name, &others, old, row);
        }
        for node in distinct(before.types.symmetric_difference(&index.types).map(|(node, _)| *node))
        {
            tx.mark_retyped(node)?;
        }
        for graph in &index.graphs {
            self.join_graph(graph, row)?;
        }
        self.touch(row);
        Ok(())
    }

    /// Notes that a record has triples in a graph that a source names, or that a source is.
    pub fn join_graph(&mut self, graph: &str, row: &RecordRow) -> Result<()> {
        // In an outside server, these are the names of our own graphs.
        let may_be = iri::is_absolute(graph) && !graph.starts_with("urn:fairweave:");
        let name = self.snapshot.base.internal(graph).unwrap_or_else(|| graph.to_owned());
        let is_taken =
            name == graph_name(row) || self.snapshot.vocabulary_of_graph(graph).is_some();
        if may_be && !is_taken && self.snapshot.tx.join_graph(&name, &row.id)? {
            self.touch(row);
        }
        Ok(())
    }

    /// Notes a name that a record has gained or lost, unless so many share it that this changes no link.
    fn note_name(
        &mut self,
        name: (Key, NameKind),
        others: &[Namesake],
        old: Option<&RecordRow>,
        row: &RecordRow,
    ) {
        if name.1 == NameKind::Series || others.len() <= MAX_NAMESAKES as usize {
            self.names.insert(name);
        }
        if !old.into_iter().chain([row]).all(|row| is_outranked(row, name.1, others)) {
            self.targets.insert(name.0);
        }
    }
}

impl Snapshot<'_> {
    /// As many of the others that have a name as it takes to tell what `row` changes for it.
    fn namesakes(self, name: (Key, NameKind), row: &RecordRow) -> Result<Vec<Namesake>> {
        // These make no kin, so their number does not matter.
        if matches!(name.1, NameKind::Part | NameKind::Title) {
            let few = self.tx.namesakes(name, &row.id, FEW_HOLDERS)?;
            if few.len() < FEW_HOLDERS as usize || is_outranked(row, name.1, &few) {
                return Ok(few);
            }
        }
        Ok(self.tx.namesakes(name, &row.id, MAX_NAMESAKES + 1)?)
    }
}
