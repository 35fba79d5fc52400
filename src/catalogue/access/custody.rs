//! Whose a record is after a write, and whether it is public.

use anyhow::{Result, bail};

use super::intent::Intent;
use crate::catalogue::Refusal;
use crate::ledger::{RecordRow, State};

impl Intent {
    /// Whether new content under the identifier of `old` is another record, which inherits neither its owner nor its past.
    pub fn supplants(&self, old: &RecordRow) -> bool {
        match old.state {
            State::Erased => true,
            State::Removed if old.group.as_ref().is_some_and(|group| self.is_for(group)) => false,
            State::Removed => old.owner != self.owner() && (self.is_personal || old.contributed),
            // Whoever came first with an identifier must not get at what a load or a harvest brings under it.
            State::Public | State::Hidden => old.contributed && !self.is_personal,
        }
    }

    /// Makes `row` a new record of this writer's.
    pub fn take_custody(&self, row: &mut RecordRow, now: &str) -> Result<()> {
        // A load does not know that a curator has objected, so it leaves a hidden record hidden.
        let keeps_hidden = row.taken_down && !self.is_personal;
        if !keeps_hidden {
            (row.visibility, row.taken_down) = (None, false);
        }
        (row.credits, row.credits_taken_down) = (None, false);
        row.owner = self.owner();
        row.contributed = row.owner.is_some() && !self.actor.curates();
        row.first_version = row.version + 1;
        row.created = now.into();
        (row.group, row.transferred) = (self.group_of_new_record()?, false);
        Ok(())
    }

    fn is_for(&self, group: &str) -> bool {
        self.is_personal && self.actor.role_in(group).is_some()
    }

    /// What a member of a group creates is the group's, also if they leave it out.
    fn group_of_new_record(&self) -> Result<Option<String>> {
        match self.actor.groups() {
            _ if self.group.is_some() || !self.is_personal => Ok(self.group.clone()),
            [only] => Ok(Some(only.group.clone())),
            several if several.is_empty() || self.actor.curates() => Ok(None),
            several => {
                let names: Vec<_> = several.iter().map(|own| own.group.as_str()).collect();
                bail!(Refusal::Invalid(format!(
                    "Say with `group` whose record this is: {}.",
                    names.join(" or ")
                )))
            }
        }
    }

    fn owner(&self) -> Option<String> {
        self.actor.account().filter(|_| self.is_personal).map(|account| account.name.clone())
    }

    /// Sets the visibility and the credits. `is_deliberate` says that nothing else was asked for.
    pub fn set_switches(&self, row: &mut RecordRow, source_hides: bool, is_deliberate: bool) {
        let was_public = row.state == State::Public;
        row.visibility = self.visibility.or(row.visibility);
        row.state =
            row.visibility.unwrap_or(if source_hides { State::Hidden } else { State::Public });
        row.credits = self.credits.or(row.credits);
        if !self.actor.curates() {
            return;
        }
        // A curator who saves someone's draft as a draft does not take it down.
        let takes_down = self.visibility == Some(State::Hidden) && (was_public || is_deliberate);
        row.taken_down = row.state != State::Public && (row.taken_down || takes_down);
        row.credits_taken_down = self.credits.map_or(row.credits_taken_down, |publish| !publish);
    }
}
