//! The names that a record which someone sends may have.

use anyhow::{Result, ensure};

use super::store::PreparedRecord;
use crate::catalogue::access::{Actor, Intent};
use crate::catalogue::{Refusal, Snapshot};
use crate::record::{Key, MINTED, NameKind};
use crate::value::text::quote;

/// How many holders of one name are looked at.
const HOLDERS: u32 = 100;

impl Snapshot<'_> {
    /// Refuses a record that would take the place of another, or pass for it.
    pub fn check_claim(self, record: &PreparedRecord, intent: &Intent) -> Result<()> {
        let (summary, actor) = (&record.summary, &intent.actor);
        let name = || quote(&self.base.publish(summary.title.as_ref().unwrap_or(&summary.key)));
        ensure!(
            actor.curates() || !self.is_anothers(record, actor)?,
            Refusal::Forbidden(format!(
                "{} has the identifier, an alias or the IRI of a record that is not yours, so nothing was stored. \
                Give it identifiers of its own and link to the other record, or ask a curator.",
                name()
            ))
        );
        if intent.is_personal && self.tx.record(&record.id)?.is_none_or(|old| !old.state.is_live())
        {
            let holders = self.renamed_to(summary.key.lines().next().unwrap_or_default())?;
            if let Some(holder) = holders.iter().find(|row| actor.audience(row).may_know_of(row)) {
                anyhow::bail!(Refusal::Conflict(format!(
                    "{} has the identifier of the record {}; choose another, or edit that record.",
                    name(),
                    holder.id
                )));
            }
        }
        Ok(())
    }

    /// Hidden records' other names are not looked at, which would tell that they exist. Their claims come first anyway.
    fn is_anothers(self, record: &PreparedRecord, actor: &Actor) -> Result<bool> {
        let (summary, old) = (&record.summary, self.tx.record(&record.id)?);
        let is_held = |name| {
            let holders = self.tx.holders(name, true, HOLDERS)?;
            anyhow::Ok(holders.iter().any(|holder| !actor.may_edit(&holder.row)))
        };
        let is_minted =
            summary.subject.strip_prefix(MINTED).is_some_and(|path| !path.starts_with("/local/"));
        let is_own_uri =
            summary.subject == record.id.uri() && (old.is_some() || summary.key != summary.subject);
        let is_taken = match &old {
            Some(old) => !actor.may_edit(old),
            None => is_held((Key::of_identifier(&summary.subject), NameKind::Part))?,
        };
        if is_taken || is_minted && !is_own_uri {
            return Ok(true);
        }
        // A name that the record has already was checked then, or was given by a curator.
        let known = self.tx.names_of(&record.id)?;
        let had = |key| known.iter().any(|&(known, kind)| known == key && kind != NameKind::Part);
        for &(key, kind) in &record.index.names {
            if !matches!(kind, NameKind::Key | NameKind::Alias) || had(key) {
                continue;
            }
            for kind in [NameKind::Id, NameKind::Key, NameKind::Alias] {
                if is_held((key, kind))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
