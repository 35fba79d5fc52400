//! One transaction's changes: bringing a record's row, index and graphs in line with its descriptions.

use std::collections::BTreeSet;

use anyhow::Result;

use super::profiles::keep_version;
use crate::catalogue::access::Intent;
use crate::catalogue::view::{MAX_NAMESAKES, contributing, graph_name, is_outranked};
use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::{ContentId, DoiRow, RecordRow, State};
use crate::record::{
    Index, Key, MINTED, Matching, NameKind, RecordId, Reference, Summary, distinct,
};

use crate::value::iri;

/// The one version that has the content, the visibility and the credits of the one before it.
pub(crate) const DOI_ISSUED: &str = "DOI issued";

pub(crate) struct Change<'a> {
    pub snapshot: Snapshot<'a>,
    pub actor: &'a str,
    pub now: String,
    /// What to call the next version, if not by what has changed.
    pub action: Option<&'static str>,
    /// The profiles that records have been checked against.
    profiles: BTreeSet<String>,
    graphs: BTreeSet<String>,
    /// The names whose holders have changed, and may so have become kin or ceased to be.
    names: BTreeSet<(Key, NameKind)>,
    /// The names to which links may now lead elsewhere.
    targets: BTreeSet<Key>,
}

/// What was worked out about a content before the transaction began.
pub(crate) struct Precomputed {
    pub content: ContentId,
    pub summary: Summary,
    pub conforms: bool,
    pub index: Index,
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
            action: None,
            profiles,
            graphs,
            names,
            targets,
        };
        let result = work(&mut change)?;
        change.finish()?;
        Ok(result)
    }

    /// Makes a record what its descriptions now say. A record that has none leaves a tombstone.
    pub fn update_record(&mut self, id: &RecordId) -> Result<Status> {
        self.update_record_as(id, None, &Intent { is_personal: true, ..Intent::default() })
    }

    /// Like [`Self::update_record`], with what a writer asks of this record.
    pub fn update_record_as(
        &mut self,
        id: &RecordId,
        precomputed: Option<Precomputed>,
        intent: &Intent,
    ) -> Result<Status> {
        let tx = self.snapshot.tx;
        let (old, descriptions) = (tx.record(id)?, tx.descriptions(id)?);
        let contributing = contributing(&descriptions);
        let Some(current) = contributing.first() else {
            return match old.filter(|old| old.state.is_live()) {
                Some(old) => self.bury(old, State::Removed).map(|()| Status::Updated),
                None => Ok(Status::Unchanged),
            };
        };
        let precomputed = precomputed.filter(|precomputed| {
            contributing.len() == 1 && precomputed.content == current.content
        });
        let (summary, conforms, mut index) = match precomputed {
            Some(precomputed) => (precomputed.summary, precomputed.conforms, precomputed.index),
            None => {
                let record = self.snapshot.merge(&contributing)?;
                let index = Index::of(&record, &self.snapshot.rules.vocabulary);
                (record.summary, record.assessment.conforms(), index)
            }
        };
        let sources = descriptions.iter().map(|description| &description.source);
        index.graphs.extend(sources.filter(|source| iri::is_absolute(source)).cloned());
        // In an outside server, these are the names of our own graphs.
        index.graphs.retain(|name| !name.starts_with("urn:fairweave:"));

        let digest = contributing.iter().fold(0, |sum: u128, part| sum.wrapping_add(part.digest));
        let visibility = intent.visibility.or(old.as_ref().and_then(|old| old.visibility));
        let state =
            visibility.unwrap_or(if summary.hidden { State::Hidden } else { State::Public });
        let credits = intent.credits.or(old.as_ref().and_then(|old| old.credits));
        let (status, action) = match old.as_ref().filter(|old| old.state.is_live()) {
            None => (Status::Created, "created"),
            Some(old) if old.digest != digest => (Status::Updated, "updated"),
            Some(old) if old.state != state && state == State::Hidden => {
                (Status::Updated, "hidden")
            }
            Some(old) if old.state != state => (Status::Updated, "published"),
            Some(old) if old.credits != credits && credits == Some(true) => {
                (Status::Updated, "creators published")
            }
            Some(old) if old.credits != credits => (Status::Updated, "creators withheld"),
            Some(_) if self.action == Some(DOI_ISSUED) => (Status::Updated, DOI_ISSUED),
            Some(_) => (Status::Unchanged, ""),
        };
        let unchanged = old.as_ref().filter(|_| status == Status::Unchanged);
        let owner = match &old {
            // Whoever came first with an identifier must not get at what a load or a harvest brings under it.
            Some(old) if old.state != State::Erased => {
                old.owner.clone().filter(|_| intent.is_personal || old.digest == digest)
            }
            _ => Some(intent.actor().to_owned())
                .filter(|_| intent.is_personal && intent.account.is_some()),
        };
        let row = RecordRow {
            id: id.clone(),
            state,
            visibility,
            owner: owner.filter(|_| !current.shared),
            key: summary.key,
            subject: summary.subject,
            kind: summary.kind,
            title: summary.title,
            profile: summary.profile,
            conforms,
            source: current.source.clone(),
            digest,
            version: old.as_ref().map_or(0, |old| old.version) + u32::from(unchanged.is_none()),
            created: old.as_ref().map_or(&self.now, |old| &old.created).clone(),
            modified: unchanged.map_or(&self.now, |old| &old.modified).clone(),
            credits,
        };
        tx.put_record(&row)?;
        self.profiles.insert(row.profile.clone());
        if unchanged.is_none() {
            let action = self.action.take().unwrap_or(action);
            tx.add_version(&row, Some((current.content, current.digest)), action, self.actor)?;
        }
        self.reindex(old.as_ref(), &row, index)?;
        Ok(status)
    }

    /// Leaves a tombstone in the state `end`.
    pub fn bury(&mut self, old: RecordRow, end: State) -> Result<()> {
        let (version, modified) = (old.version + 1, self.now.clone());
        // The tombstone of a hidden record is hidden too.
        let visibility =
            if old.state == State::Hidden { Some(State::Hidden) } else { old.visibility };
        let mut row = RecordRow { state: end, visibility, version, modified, ..old.clone() };
        if end == State::Erased {
            // The key of a record without an identifier holds its title.
            let key = if row.key.contains('\n') { String::new() } else { row.key };
            let (subject, source) = (row.id.uri(), String::new());
            row = RecordRow {
                key,
                subject,
                source,
                title: None,
                owner: None,
                credits: None,
                digest: 0,
                ..row
            };
        }
        self.snapshot.tx.put_record(&row)?;
        self.snapshot.tx.add_version(&row, None, end.name(), self.actor)?;
        self.reindex(Some(&old), &row, Index::default())
    }

    fn reindex(
        &mut self,
        old: Option<&RecordRow>,
        row: &RecordRow,
        mut index: Index,
    ) -> Result<()> {
        let tx = self.snapshot.tx;
        if old.is_some() {
            let doi = tx.doi(&row.id)?.filter(DoiRow::resolves);
            index
                .names
                .extend(doi.map(|issued| (Key::of_identifier(&issued.doi), NameKind::Alias)));
            for (role, target) in tx.stated_links(&row.id)? {
                index.add_link(Reference { role, target, matching: Matching::Identifier });
            }
        }
        if row.state != State::Public {
            index = index.names_only();
        }
        let before = tx.replace_index(&row.id, &index, old.is_none())?;
        let face = |row: &RecordRow| (row.state, row.subject.clone(), row.kind.clone());
        let names: Vec<_> = match old.map(face) == Some(face(row)) {
            true => before.names.symmetric_difference(&index.names).collect(),
            false => before.names.union(&index.names).collect(),
        };
        names.into_iter().try_for_each(|&name| self.note_name(name, old, row))?;
        for node in distinct(before.types.symmetric_difference(&index.types).map(|(node, _)| *node))
        {
            tx.mark_retyped(node)?;
        }
        self.graphs.extend(before.graphs.into_iter().chain(index.graphs).chain([graph_name(row)]));
        Ok(())
    }

    /// Notes a name that a record has gained or lost, unless so many share it that this changes no link.
    fn note_name(
        &mut self,
        name: (Key, NameKind),
        old: Option<&RecordRow>,
        row: &RecordRow,
    ) -> Result<()> {
        let others = self.snapshot.tx.other_holders(name, &row.id, MAX_NAMESAKES + 1)?;
        if name.1 == NameKind::Series || others.len() <= MAX_NAMESAKES as usize {
            self.names.insert(name);
        }
        if !old.into_iter().chain([row]).all(|row| is_outranked(row, name.1, &others)) {
            self.targets.insert(name.0);
        }
        Ok(())
    }

    /// Tells the projections of each graph that has changed, those whose links now lead elsewhere included.
    fn finish(mut self) -> Result<()> {
        let tx = self.snapshot.tx;
        for profile in
            self.profiles.iter().filter_map(|name| self.snapshot.rules.profiles.get(name).ok())
        {
            if !tx.profile_versions(&profile.name)?.contains(&profile.version) {
                keep_version(tx, profile)?;
            }
        }
        let mut touched = BTreeSet::new();
        for &key in &self.targets {
            touched.extend(tx.records_pointing_to(key)?);
        }
        for &(key, kind) in &self.names {
            let (kinds, limit) = match kind {
                NameKind::Key | NameKind::Alias => {
                    (&[NameKind::Key, NameKind::Alias][..], MAX_NAMESAKES)
                }
                NameKind::Series => (&[NameKind::Series][..], u32::MAX),
                _ => continue,
            };
            for &kind in kinds {
                // Those that were few enough to be linked before this change are among the first.
                let limit = limit.saturating_add(self.graphs.len() as u32);
                touched.extend(tx.holder_ids(key, kind, limit)?);
            }
        }
        for id in touched {
            if self.graphs.insert(format!("{MINTED}/records/{id}")) {
                self.graphs.extend(tx.graphs_of(&id)?);
            }
        }
        Ok(tx.mark_changed(self.graphs)?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Created,
    Updated,
    Unchanged,
    Refused,
}

impl Catalogue {
    /// Does all of `work` or none, in the name of `actor`. Once this returns, the change is on disk.
    pub fn write<T>(
        &self,
        actor: &str,
        work: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<T> {
        self.ledger
            .write(|tx| self.with_snapshot(tx, |snapshot| Change::run(snapshot, actor, work)))
    }
}
