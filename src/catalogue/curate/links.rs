//! The links that curators state.

use anyhow::{Result, ensure};

use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::change::Occasion;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::record::{Key, RecordId, Role};
use crate::value::identifier;
use crate::value::text::{nearest, quote};

impl<'a> Snapshot<'a> {
    fn role(self, name: &str) -> Result<&'a Role> {
        let vocabulary = &self.rules.vocabulary;
        let by_property = || {
            vocabulary
                .link_property(&crate::rdf::vocab::expand(name).unwrap_or_else(|| name.into()))
        };
        vocabulary.role(name).or_else(|| Some(by_property()?.role)).ok_or_else(|| {
            let names = vocabulary.roles().iter().map(|role| (&role.name, role.name.as_str()));
            let closest = nearest(name, names).map_or("relation", |(closest, _)| closest);
            let all = "`fairweave links --roles` lists all";
            Refusal::Invalid(format!(
                "there is no role {}; the nearest is {closest}, and {all}",
                quote(name)
            ))
            .into()
        })
    }

    /// The record that `name` stands for, and how a stated link to it is written.
    fn stated_target(self, name: &str) -> Result<(Option<RecordId>, String)> {
        let id = self.find(name, Audience::Trusted)?.map(|row| row.id);
        let written = id.as_ref().map_or_else(|| identifier::normalise(name), RecordId::uri);
        Ok((id, written))
    }
}

impl Catalogue {
    /// States a link that outlasts reloads of either record. Returns whether its target is a record.
    pub fn add_link(&self, [from, role, to]: [&str; 3], intent: &Intent) -> Result<bool> {
        self.curate(intent, |change| {
            let snapshot = change.snapshot;
            let (from, role) = (snapshot.require(from, Audience::Trusted)?, snapshot.role(role)?);
            let (target, written) = snapshot.stated_target(to)?;
            ensure!(!written.is_empty(), Refusal::Invalid("the link has no target".into()));
            ensure!(
                target.as_ref() != Some(&from.id),
                Refusal::Invalid("a record cannot be linked to itself".into())
            );
            if snapshot.tx.add_stated_link(&from.id, &role.name, &written)? {
                snapshot.tx.add_audit(&from, "linked", change.actor, &change.now)?;
                change.update_record(&from.id, Occasion::Adjusted)?;
            }
            Ok(target.is_some())
        })
    }

    /// Takes back a link that a curator stated, from either of its ends.
    pub fn remove_link(&self, [from, role, to]: [&str; 3], intent: &Intent) -> Result<()> {
        self.curate(intent, |change| {
            let snapshot = change.snapshot;
            let role = snapshot.role(role)?;
            let ways = [(from, role, to), (to, snapshot.rules.vocabulary.inverse(role), from)];
            snapshot.require(from, Audience::Trusted)?;
            for (from, role, to) in ways {
                let Some(from) = snapshot.find(from, Audience::Trusted)? else { continue };
                let wanted = Key::of_identifier(&snapshot.stated_target(to)?.1);
                for (name, target) in snapshot.tx.stated_links(&from.id)? {
                    if name == role.name && Key::of_identifier(&snapshot.stated_target(&target)?.1) == wanted {
                        snapshot.tx.delete_stated_link(&from.id, &name, &target)?;
                        snapshot.tx.add_audit(&from, "unlinked", change.actor, &change.now)?;
                        return change.update_record(&from.id, Occasion::Adjusted).map(drop);
                    }
                }
            }
            let message = "no curator has stated that link; one that a record states goes when its source is changed";
            Err(Refusal::NotFound(message.into()).into())
        })
    }
}
