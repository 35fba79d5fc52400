//! Bringing a record's row and versions in line with its descriptions.

use anyhow::{Result, ensure};

use super::transaction::Change;
use crate::catalogue::Refusal;
use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::view::EDITS;
use crate::ledger::{ContentId, Description, RecordRow, State};
use crate::record::{Index, RecordId, Summary};

/// A record that merges more contents is merged once for a whole load, and not for each of its files.
const FEW_CONTENTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Created,
    Updated,
    Unchanged,
    Refused,
}

/// Why a record is looked at again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occasion {
    /// A writer has stored a description.
    Stored,
    /// A writer has asked for a visibility or for credits, and for nothing else.
    Switched,
    Restored,
    /// A description was withdrawn, or a link stated.
    Adjusted,
    /// The same assertions were read or validated again, with another result.
    Recomputed,
    /// Its many descriptions have all arrived.
    Merged,
    DoiIssued,
    /// A duplicate has been merged into it, or has been taken out again.
    Regrouped,
    /// The setting publish-creators has changed to this.
    CreditsSet(bool),
}

/// What was worked out about a content before the transaction began.
pub(crate) struct Precomputed {
    pub content: ContentId,
    /// The description that has just been stored, if the record had none.
    pub first: Option<Description>,
    pub summary: Summary,
    pub conforms: bool,
    pub index: Index,
}

impl Change<'_> {
    /// Makes a record what its descriptions now say. A record that has none leaves a tombstone.
    pub fn update_record(&mut self, id: &RecordId, occasion: Occasion) -> Result<Status> {
        self.update_record_as(id, occasion, &Intent::default(), None)
    }

    /// Like [`Self::update_record`], with what a writer asks of this record.
    pub fn update_record_as(
        &mut self,
        id: &RecordId,
        occasion: Occasion,
        intent: &Intent,
        precomputed: Option<Precomputed>,
    ) -> Result<Status> {
        let tx = self.snapshot.tx;
        let old = tx.record(id)?;
        let live = old.as_ref().filter(|old| old.state.is_live());
        if old.is_some()
            && live.is_none()
            && let Some(kept) = tx.merged_into(id)?
        {
            let merged = format!(
                "This record has been merged into {kept}; change that one, or undo the merge."
            );
            ensure!(occasion != Occasion::Restored, Refusal::Conflict(merged));
            return Ok(Status::Unchanged);
        }
        if let Some(live) = live
            && intent.actor.curates()
            && !intent.has_switches()
            && self.postpones_merge(live, occasion)?
        {
            return Ok(Status::Updated);
        }
        let descriptions = match precomputed.as_ref().and_then(|it| it.first.clone()) {
            Some(only) => vec![only],
            None => self.snapshot.contributing(id)?,
        };
        let Some(current) = descriptions.first() else {
            let Some(live) = live else { return Ok(Status::Unchanged) };
            return self.bury(live.clone(), State::Removed).map(|()| Status::Updated);
        };
        let Precomputed { summary, conforms, mut index, .. } =
            self.work_out(&descriptions, precomputed)?;
        if current.source == EDITS {
            index.release_unstated_key();
        }

        let mut row = old.clone().unwrap_or_else(|| RecordRow::unborn(id));
        let digest = descriptions.iter().fold(0, |sum: u128, part| sum.wrapping_add(part.digest));
        if occasion == Occasion::Stored && live.is_none_or(|live| live.digest != digest) {
            self.hand_over(&mut row, current, intent)?;
        }
        intent.set_switches(&mut row, summary.hidden, occasion == Occasion::Switched);
        // What an editor under review sends to be published is a draft until it has been approved.
        let is_held_back = row.state == State::Public
            && occasion == Occasion::Stored
            && old.as_ref().is_none_or(|old| !Audience::Public.may_know_of(old))
            && intent.reviewing_group(&row).is_some();
        if is_held_back {
            intent.actor.check_change(old.as_ref().unwrap_or(&row), &row)?;
            (row.visibility, row.state) = (Some(State::Hidden), State::Hidden);
        }
        row.dismissed = false;
        let Summary { key, subject, kind, title, profile, .. } = summary;
        let source = current.source.clone();
        row = RecordRow { key, subject, kind, title, profile, conforms, source, digest, ..row };
        old.iter().try_for_each(|old| intent.actor.check_change(old, &row))?;

        let action = version_action(live, &row, occasion);
        let action =
            action.map(|name| if intent.keeps_corrections { "corrections kept" } else { name });
        if action.is_some() || is_held_back {
            self.note_for_review(old.as_ref(), &row, intent, is_held_back);
        }
        if action.is_some() {
            row.version += 1;
            row.modified.clone_from(&self.now);
        }
        if action.is_some() || matches!(occasion, Occasion::Recomputed | Occasion::Regrouped) {
            row.datestamp.clone_from(&self.now);
        }
        tx.put_record(&row)?;
        if let Some(action) = action {
            tx.add_version(&row, Some((current.content, current.digest)), action, self.actor)?;
        }
        self.profiles.insert(row.profile.clone());
        self.reindex(old.as_ref(), &row, index)?;
        Ok(match (live, action) {
            (None, _) => Status::Created,
            (Some(_), Some(_)) => Status::Updated,
            (Some(_), None) => Status::Unchanged,
        })
    }

    /// Decides whose a record is, now that it has new content.
    fn hand_over(&self, row: &mut RecordRow, current: &Description, intent: &Intent) -> Result<()> {
        let tx = self.snapshot.tx;
        if row.version == 0 {
            intent.take_custody(row, &self.now)?;
        } else if intent.supplants(row) {
            // The other record's descriptions must not come back when the new one's are withdrawn.
            for other in
                tx.descriptions(&row.id)?.iter().filter(|other| other.digest != current.digest)
            {
                tx.delete_description(other)?;
            }
            for (role, target) in tx.stated_links(&row.id)? {
                tx.delete_stated_link(&row.id, &role, &target)?;
            }
            intent.take_custody(row, &self.now)?;
        }
        // What a load brings is nobody's, and neither is a person or an organisation that many files describe.
        if (!intent.is_personal || current.shared) && !row.transferred {
            row.owner = None;
        }
        if current.shared && row.first_version > row.version {
            row.group = None;
        }
        Ok(())
    }

    /// Leaves a record with many contents for [`Self::merge_postponed`]. It is read from its descriptions meanwhile.
    fn postpones_merge(&mut self, row: &RecordRow, occasion: Occasion) -> Result<bool> {
        let tx = self.snapshot.tx;
        let can_wait =
            matches!(occasion, Occasion::Stored | Occasion::Adjusted | Occasion::Recomputed);
        if !can_wait
            || row.is_work()
            || tx.different_descriptions(&row.id, true, FEW_CONTENTS + 1)?.len() <= FEW_CONTENTS
        {
            return Ok(false);
        }
        tx.mark_unmerged(&row.id)?;
        self.touch(row);
        Ok(true)
    }

    pub fn merge_postponed(&mut self) -> Result<()> {
        let ids = self.snapshot.tx.take_unmerged()?;
        ids.iter().try_for_each(|id| self.update_record(id, Occasion::Merged).map(drop))
    }

    fn work_out(
        &self,
        descriptions: &[Description],
        precomputed: Option<Precomputed>,
    ) -> Result<Precomputed> {
        if let ([only], Some(precomputed)) = (descriptions, precomputed)
            && only.content == precomputed.content
        {
            return Ok(precomputed);
        }
        let record = self.snapshot.merge(descriptions)?;
        Ok(Precomputed {
            content: descriptions[0].content,
            first: None,
            index: Index::of(&record, &self.snapshot.rules.vocabulary),
            conforms: record.assessment.conforms(),
            summary: record.summary,
        })
    }

    /// Leaves a tombstone in the state `end`.
    pub fn bury(&mut self, old: RecordRow, end: State) -> Result<()> {
        let mut row = old.clone();
        row.state = end;
        row.version += 1;
        row.modified.clone_from(&self.now);
        row.datestamp.clone_from(&self.now);
        if old.state == State::Hidden {
            // The tombstone of a hidden record is hidden too.
            row.visibility = Some(State::Hidden);
        }
        if end == State::Erased {
            // The key of a record without an identifier holds its title.
            if row.key.contains('\n') {
                row.key.clear();
            }
            row = RecordRow {
                subject: row.id.uri(),
                source: String::new(),
                title: None,
                owner: None,
                transferred: false,
                credits: None,
                digest: 0,
                ..row
            };
        }
        self.snapshot.tx.put_record(&row)?;
        self.snapshot.tx.add_version(&row, None, end.name(), self.actor)?;
        self.reindex(Some(&old), &row, Index::default())
    }
}

/// What to call the version that takes a record from `old` to `new`. `None` if there is to be none.
fn version_action(
    old: Option<&RecordRow>,
    new: &RecordRow,
    occasion: Occasion,
) -> Option<&'static str> {
    let credits = |publish| if publish { "creators published" } else { "creators withheld" };
    let by_difference = match old {
        None => Some("created"),
        Some(old) if old.digest != new.digest => Some("updated"),
        Some(old) if old.state != new.state && new.state == State::Hidden => Some("hidden"),
        Some(old) if old.state != new.state => Some("published"),
        Some(old) if old.credits != new.credits => Some(credits(new.credits == Some(true))),
        Some(_) => None,
    };
    match occasion {
        Occasion::Restored => by_difference.map(|_| "restored"),
        Occasion::DoiIssued => Some("DOI issued"),
        Occasion::CreditsSet(publish) => Some(credits(publish)),
        _ => by_difference,
    }
}
