//! One transaction: what it has touched, and what follows from that when it ends.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::unreviewed::{Need, Unreviewed};
use crate::catalogue::view::{MAX_NAMESAKES, graph_name, record_of_graph};
use crate::catalogue::{Refusal, Snapshot};
use crate::ledger::{RecordRow, Tx};
use crate::profile::Profile;
use crate::record::{Key, MINTED, NameKind};
use crate::write::{Syntax, document};

/// The most graphs that readers can be asked to wait for, and the bytes of statements that count as one.
///
/// That is some thousand triples. The graph store takes more by a bulk load, which waits for the disk many times.
const FEW_GRAPHS: usize = 16;
const BYTES_A_GRAPH: usize = 8 << 10;

pub(crate) struct Change<'a> {
    pub snapshot: Snapshot<'a>,
    pub actor: &'a str,
    pub now: String,
    /// The size of the statements that have been stored.
    pub stored_bytes: usize,
    pub unreviewed: Vec<Unreviewed>,
    /// The profiles that records have been checked against.
    pub(super) profiles: BTreeSet<String>,
    pub(super) graphs: BTreeSet<String>,
    /// The names whose holders have changed, and may so have become kin or ceased to be.
    pub(super) names: BTreeSet<(Key, NameKind)>,
    /// The names to which links may now lead elsewhere.
    pub(super) targets: BTreeSet<Key>,
}

impl<'a> Change<'a> {
    pub fn run<T>(
        snapshot: Snapshot<'a>,
        actor: &'a str,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (profiles, graphs, names, targets) = Default::default();
        let mut change = Self {
            snapshot,
            actor,
            now: crate::catalogue::now(),
            stored_bytes: 0,
            unreviewed: Vec::new(),
            profiles,
            graphs,
            names,
            targets,
        };
        let result = work(&mut change)?;
        change.finish()?;
        Ok(result)
    }

    /// Notes that something which is published of a record has changed.
    pub fn touch(&mut self, row: &RecordRow) {
        self.graphs.insert(graph_name(row));
    }

    /// Notes a change of a graph that may be too large for readers to wait for.
    pub fn touch_at_length(&mut self, graph: String) -> Result<()> {
        self.graphs.insert(graph);
        Ok(self.snapshot.tx.defer_acknowledgement()?)
    }

    /// Tells the projections of each graph that has changed, those whose links now lead elsewhere included.
    fn finish(mut self) -> Result<()> {
        let Snapshot { tx, rules, .. } = self.snapshot;
        let is_allowed = self.unreviewed.iter().all(|note| note.need == Need::None);
        ensure!(
            is_allowed,
            Refusal::Forbidden(
                "This needs a reviewer, and cannot be submitted in this way.".into()
            )
        );
        for profile in self.profiles.iter().filter_map(|name| rules.profiles.get(name).ok()) {
            if !tx.profile_versions(&profile.name)?.contains(&profile.version) {
                keep_version(tx, profile)?;
            }
        }
        let targets = Vec::from_iter(self.targets);
        let mut touched = tx.read_each(&targets, |&key| tx.records_pointing_to(key))?;
        // Those that were few enough to be linked before this change are among the first.
        let namesakes = MAX_NAMESAKES.saturating_add(self.graphs.len() as u32);
        let mut names = Vec::new();
        for &(key, kind) in &self.names {
            match kind {
                NameKind::Key | NameKind::Alias => {
                    names.extend(
                        [NameKind::Key, NameKind::Alias].map(|kind| (key, kind, namesakes)),
                    );
                }
                NameKind::Series => names.push((key, kind, u32::MAX)),
                _ => {}
            }
        }
        touched.extend(tx.read_each(&names, |&(key, kind, most)| tx.holder_ids(key, kind, most))?);
        self.graphs
            .extend(touched.into_iter().flatten().map(|id| format!("{MINTED}/records/{id}")));
        // A dump may have put triples into another record's own graph.
        let ids: Vec<_> = self.graphs.iter().filter_map(|graph| record_of_graph(graph)).collect();
        let joined = tx.read_each(&ids, |id| tx.graphs_of(id))?.into_iter().flatten();
        self.graphs.extend(joined.filter(|graph| record_of_graph(graph).is_some()));
        if self.graphs.len().max(self.stored_bytes / BYTES_A_GRAPH) > FEW_GRAPHS {
            tx.defer_acknowledgement()?;
        }
        Ok(tx.mark_changed(self.graphs)?)
    }
}

/// Keeps a version as it is served, so that it outlasts a later one.
pub(crate) fn keep_version(tx: &Tx<'_>, profile: &Profile) -> Result<()> {
    let shapes =
        String::from_utf8(document(&profile.statements, Syntax::Turtle, &MINTED.parse()?)?)?;
    Ok(tx.put_profile_version(
        &profile.name,
        &profile.version,
        &profile.to_json().to_string(),
        &shapes,
    )?)
}
