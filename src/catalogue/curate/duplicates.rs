//! Finding likely duplicates, merging them, and taking that back.

use anyhow::{Context, Result, ensure};
use foldhash::HashMap;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::change::{Change, Occasion};
use crate::catalogue::view::MAX_NAMESAKES;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{HandedOver, Privilege, RecordRow, State};
use crate::record::{Key, NameKind, RecordId, View, distinct};
use crate::value::name::is_same_party;
use crate::value::text::{fold, quote};

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct Duplicates {
    /// Two lines of a list.
    #[schemars(with = "[crate::catalogue::view::ListEntry; 2]")]
    pub records: [Value; 2],
    pub evidence: Vec<String>,
    #[serde(skip)]
    weight: usize,
}

impl Snapshot<'_> {
    /// The pairs of public records that share an identifier or a title, the likeliest first.
    pub fn duplicates(self) -> Result<Vec<Duplicates>> {
        let (pairs, mut found) = (self.tx.namesake_pairs(MAX_NAMESAKES)?, Vec::new());
        let mut views = HashMap::default();
        for shared in pairs.chunk_by(|a, b| (&a.0, &a.1) == (&b.0, &b.1)) {
            let mut rows = Vec::new();
            for id in [&shared[0].0, &shared[0].1] {
                let row = self.changeable(id, &Intent::default())?;
                if !views.contains_key(id) {
                    let view = self.unlinked_resource(row.clone(), Audience::Public)?.view();
                    views.insert(
                        id,
                        View { fields: Default::default(), findings: Vec::new(), ..view },
                    );
                }
                rows.push(row);
            }
            let series = |row: &RecordRow| {
                anyhow::Ok(
                    self.tx
                        .names_of(&row.id)?
                        .into_iter()
                        .find(|(_, kind)| *kind == NameKind::Series),
                )
            };
            // The revisions of one dataset are meant to be alike.
            if series(&rows[0])?.is_some() && series(&rows[0])? == series(&rows[1])? {
                continue;
            }
            let has = |kind| shared.iter().any(|(.., own)| *own == kind);
            let evidence = evidence(
                [&views[&rows[0].id], &views[&rows[1].id]],
                has(NameKind::Alias),
                has(NameKind::Title),
            );
            let weight = evidence.len() + 3 * usize::from(has(NameKind::Alias));
            found.push(Duplicates {
                records: [self.entry(&rows[0]), self.entry(&rows[1])],
                evidence,
                weight,
            });
        }
        found.sort_by_key(|pair| std::cmp::Reverse(pair.weight));
        Ok(found)
    }

    /// The record that `name` stands for. A merged duplicate's identifiers have moved, so it is known by its id or its URI.
    pub fn to_merge(self, name: &str, is_merged: bool) -> Result<RecordId> {
        let by_id = name.rsplit('/').next().and_then(|id| id.parse().ok()).filter(|_| is_merged);
        let by_key = RecordId::of_key(&crate::value::identifier::normalise(name));
        for id in by_id.into_iter().chain(is_merged.then_some(by_key)) {
            if self.merged_into(&id)?.is_some() {
                return Ok(id);
            }
        }
        Ok(self.require_any(name, Audience::Trusted)?.id)
    }

    pub fn merged_into(self, duplicate: &RecordId) -> Result<Option<RecordId>> {
        Ok(self.tx.merged_into(duplicate)?)
    }

    /// The duplicates that have been merged into a record.
    pub fn merged_duplicates(self, kept: &RecordId) -> Result<Vec<RecordRow>> {
        self.tx
            .merges_into(kept)?
            .iter()
            .map(|(id, _)| self.changeable(id, &Intent::default()))
            .collect()
    }
}

fn evidence([one, other]: [&View; 2], share_identifier: bool, share_title: bool) -> Vec<String> {
    let is_shared = |id: &&String| {
        other.identifiers.iter().any(|own| Key::of_identifier(own) == Key::of_identifier(id))
    };
    let identifier = one
        .identifiers
        .iter()
        .find(is_shared)
        .map(|id| format!(", {}", quote(id)))
        .unwrap_or_default();
    let names = |view: &View| {
        view.creators.iter().filter_map(|party| party.name.clone()).collect::<Vec<_>>()
    };
    let theirs = names(other);
    let creator =
        names(one).into_iter().find(|name| theirs.iter().any(|own| is_same_party(own, name)));
    let description = |view: &View| view.description.as_deref().map(fold);
    let signs = [
        share_identifier.then(|| format!("the same identifier{identifier}")),
        share_title.then(|| "the same title".into()),
        (description(one).is_some() && description(one) == description(other))
            .then(|| "the same description".into()),
        creator.map(|name| format!("the same creator, {}", quote(&name))),
        (!one.bbox.is_empty() && one.bbox == other.bbox).then(|| "the same place".into()),
        (!one.temporal.is_empty() && one.temporal == other.temporal)
            .then(|| "the same period".into()),
    ];
    signs.into_iter().flatten().collect()
}

impl Catalogue {
    pub fn merge(&self, kept: &RecordId, duplicates: &[RecordId], intent: &Intent) -> Result<()> {
        intent.actor.require(Privilege::Curator)?;
        self.curate(intent, |change| {
            distinct(duplicates).into_iter().try_for_each(|duplicate| change.merge(kept, duplicate))
        })
    }

    /// Returns the record that it had been merged into.
    pub fn unmerge(&self, duplicate: &RecordId, intent: &Intent) -> Result<RecordId> {
        intent.actor.require(Privilege::Curator)?;
        self.curate(intent, |change| {
            let row = change.snapshot.changeable(duplicate, intent)?;
            let unmerged = || {
                Refusal::Conflict(format!(
                    "the record {duplicate} has not been merged into another"
                ))
            };
            let kept = change.take_back_from_kept(duplicate)?.with_context(unmerged)?;
            change.snapshot.tx.add_audit(
                &row,
                &format!("no longer merged into {kept}"),
                change.actor,
                &change.now,
            )?;
            change.update_record(duplicate, Occasion::Restored)?;
            Ok(kept)
        })
    }
}

impl Change<'_> {
    fn merge(&mut self, kept: &RecordId, duplicate: &RecordId) -> Result<()> {
        let (snapshot, tx) = (self.snapshot, self.snapshot.tx);
        ensure!(
            kept != duplicate,
            Refusal::Invalid("a record cannot be merged into itself".into())
        );
        let read = |id| {
            let row = snapshot.editable(id, &Intent::default())?;
            let hidden = format!("the record {id} is hidden, and only public records are merged");
            ensure!(row.state == State::Public, Refusal::Conflict(hidden));
            let mut resource = snapshot.own_resource(row, Audience::Public)?;
            resource.ark = None;
            Ok(resource)
        };
        let (heir, old) = (read(kept)?, read(duplicate)?);
        let as_stated = |link: &crate::record::Link<'_>| {
            (
                link.role.name.clone(),
                link.target.as_ref().map_or_else(|| link.written.clone(), |target| target.id.uri()),
            )
        };
        let (known, mut links) = (heir.links.iter().map(as_stated).collect::<Vec<_>>(), Vec::new());
        for (role, target) in
            old.links.iter().filter(|link| link.role.name != "possiblySameAs").map(as_stated)
        {
            let link = (role, target);
            if !known.contains(&link)
                && link.1 != kept.uri()
                && tx.add_stated_link(kept, &link.0, &link.1)?
            {
                links.push(link);
            }
        }
        let earlier = tx.merges_into(duplicate)?.into_iter().flat_map(|(_, what)| what.iris);
        let iris = distinct([duplicate.uri(), old.row.subject.clone()].into_iter().chain(earlier));
        let internal = |name: String| snapshot.base.internal(&name).unwrap_or(name);
        let identifiers = old.view().identifiers.into_iter().map(internal).collect();
        tx.add_merge(duplicate, kept, &HandedOver { identifiers, iris, links })?;
        tx.add_audit(&old.row, &format!("merged into {kept}"), self.actor, &self.now)?;
        tx.add_audit(
            &heir.row,
            &format!("took in the duplicate {duplicate}"),
            self.actor,
            &self.now,
        )?;
        self.bury(old.row, State::Removed)?;
        self.update_record(kept, Occasion::Regrouped).map(drop)
    }

    /// If a record has been merged into another, takes from that one what it was given, and returns it.
    pub(super) fn take_back_from_kept(&mut self, duplicate: &RecordId) -> Result<Option<RecordId>> {
        let tx = self.snapshot.tx;
        let Some(kept) = tx.merged_into(duplicate)? else { return Ok(None) };
        for (_, what) in tx.merges_into(&kept)?.into_iter().filter(|(id, _)| id == duplicate) {
            what.links.iter().try_for_each(|(role, target)| {
                tx.delete_stated_link(&kept, role, target).map(drop)
            })?;
        }
        tx.delete_merge(duplicate)?;
        self.update_record(&kept, Occasion::Regrouped)?;
        Ok(Some(kept))
    }
}
