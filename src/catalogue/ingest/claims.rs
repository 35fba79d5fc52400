//! What a contributor's record may call itself.

use anyhow::{Result, bail};

use super::store::PreparedRecord;
use crate::catalogue::access::Intent;
use crate::catalogue::{Refusal, Snapshot};
use crate::record::{Key, MINTED, NameKind};
use crate::value::text::quote;

impl Snapshot<'_> {
    /// Refuses a contributor's record that would take the place of another's, or pass for it.
    pub fn check_claim(self, prepared: &PreparedRecord, intent: &Intent) -> Result<()> {
        if !intent.is_restricted() {
            return Ok(());
        }
        let (summary, names) = (&prepared.summary, &prepared.index.names);
        let is_minted =
            summary.subject.strip_prefix(MINTED).is_some_and(|path| !path.starts_with("/local/"));
        let old = self.tx.record(&prepared.id)?;
        let mut is_taken = old.as_ref().is_some_and(|old| !intent.owns(old))
            || is_minted
                && (summary.subject != prepared.id.uri()
                    || old.is_none() && summary.key == summary.subject);

        // A name that the record has already was checked then, or was given by a curator.
        let known = self.tx.names_of(&prepared.id)?;
        let new = names.iter().filter(|name| {
            matches!(name.1, NameKind::Key | NameKind::Alias) && !known.contains(name)
        });
        for &(key, _) in new {
            for kind in [NameKind::Id, NameKind::Key, NameKind::Alias] {
                is_taken |=
                    self.tx.holders(key, kind, true, 100)?.iter().any(|row| !intent.owns(row));
            }
        }
        let parts =
            self.tx.holders(Key::of_identifier(&summary.subject), NameKind::Part, true, 100)?;
        if is_taken || old.is_none() && parts.iter().any(|row| !intent.owns(row)) {
            bail!(Refusal::Forbidden(format!(
                "{} has the identifier, an alias or the IRI of a record that is not yours, so nothing was stored. \
                 Give it identifiers of its own and link to the other record, or ask a curator.",
                quote(&self.base.publish(summary.title.as_ref().unwrap_or(&summary.key)))
            )));
        }
        Ok(())
    }
}
