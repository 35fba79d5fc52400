//! Finding the record that a new one is the next revision of, so that it can take over its corrections.

use anyhow::Result;

use super::store::PreparedRecord;
use crate::catalogue::Snapshot;
use crate::catalogue::access::Intent;
use crate::catalogue::view::revision;
use crate::ledger::{Description, RecordRow, State};
use crate::record::{Key, NameKind};

impl Snapshot<'_> {
    /// The current description of the record that `new` follows: the one that its file held until now, `displaced`, if
    /// that has its series or its title, and else the nearest earlier revision in its series.
    pub(super) fn predecessor(
        self,
        new: &PreparedRecord,
        source: &str,
        displaced: Option<&Description>,
        intent: &Intent,
    ) -> Result<Option<Description>> {
        if new.summary.shared || new.is_leftover() {
            return Ok(None);
        }
        let series = new.index.names.iter().copied().find(|(_, kind)| *kind == NameKind::Series);
        if let Some(old) = displaced
            && self.is_continued_by(old, new, series)?
            && let Some(row) = self.tx.record(&old.record)?
            && self.may_follow(&row, source, intent)?
        {
            return Ok(self.tx.current_description(&row.id)?);
        }
        let Some(series) = series else { return Ok(None) };
        // A second line only tells records of one identifier apart.
        let order = |key: &str| revision(key.lines().next().unwrap_or_default());
        let own = order(&new.summary.key);
        let holders = self.tx.holders(series, false, u32::MAX)?.into_iter();
        let mut earlier: Vec<_> =
            holders.map(|holder| holder.row).filter(|row| order(&row.key) < own).collect();
        earlier.sort_by_cached_key(|row| order(&row.key));
        for row in earlier.iter().rev() {
            if self.may_follow(row, source, intent)? {
                return Ok(self.tx.current_description(&row.id)?);
            }
        }
        Ok(None)
    }

    /// A file's name may be used again for something else, to which no correction of the old content applies.
    fn is_continued_by(
        self,
        old: &Description,
        new: &PreparedRecord,
        series: Option<(Key, NameKind)>,
    ) -> Result<bool> {
        let (was, is) = (self.tx.content_head(old.content)?.0, &new.summary);
        let names = self.tx.names_of(&old.record)?;
        let has_its_title = was.title.is_some() && was.title == is.title && was.kind == is.kind;
        Ok(has_its_title || series.is_some_and(|series| names.contains(&series)))
    }

    /// Anyone can write a series into a file, so corrections pass only between records that are in the same hands.
    fn may_follow(self, old: &RecordRow, source: &str, intent: &Intent) -> Result<bool> {
        let is_foreign =
            intent.group.as_ref().zip(old.group.as_ref()).is_some_and(|(own, other)| own != other);
        let is_planted = old.contributed && intent.actor.curates();
        if is_foreign || is_planted || !intent.actor.may_edit(old) {
            return Ok(false);
        }
        Ok(match old.state {
            State::Public => true,
            // What is hidden must not come out through another source's file.
            State::Hidden => {
                let versions = self.tx.versions(&old.id)?;
                versions.iter().any(|it| it.number >= old.first_version && it.source == source)
            }
            State::Removed | State::Erased => false,
        })
    }
}
