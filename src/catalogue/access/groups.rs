//! Institutes and their people, and passing records on.

use anyhow::{Context, Result, bail, ensure};
use schemars::JsonSchema;
use serde::Serialize;

use super::accounts::require_account;
use super::intent::Intent;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{
    Group, GroupRole, Membership, Privilege, RecordFilter, RecordRow, Scope, State,
};
use crate::record::RecordId;
use crate::value::identifier;
use crate::value::registry::Registry;
use crate::value::text::{counted, quote};

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct GroupView {
    #[serde(flatten)]
    pub group: Group,
    pub uri: String,
    /// How many public ones it has.
    pub records: u32,
}

/// Which records pass to whom. They must meet all the conditions that are given.
#[derive(Debug, Default)]
pub(crate) struct Transfer<'a> {
    pub ids: Vec<RecordId>,
    pub source: Option<&'a str>,
    pub from_account: Option<&'a str>,
    pub from_group: Option<&'a str>,
    pub to_account: Option<&'a str>,
    pub to_group: Option<&'a str>,
}

impl Snapshot<'_> {
    pub fn group(self, name: &str) -> Result<Group> {
        let unknown =
            || format!("there is no group {}; `fairweave group list` shows all", quote(name));
        self.tx.group(name)?.with_context(|| Refusal::NotFound(unknown()))
    }

    pub fn group_view(self, group: Group) -> Result<GroupView> {
        let uri = format!("{}/groups/{}", self.base, group.name);
        Ok(GroupView { uri, records: self.tx.count_public_in_group(&group.name)?, group })
    }

    pub fn groups(self) -> Result<Vec<Group>> {
        Ok(self.tx.groups()?)
    }

    pub fn members(self, group: &str) -> Result<Vec<Membership>> {
        Ok(self.tx.members(group)?)
    }

    /// Hidden and removed records included.
    fn to_transfer(self, transfer: &Transfer<'_>) -> Result<Vec<RecordRow>> {
        let Transfer { ids, source, from_account: owner, from_group: group, .. } = transfer;
        owner.map(|name| require_account(self.tx, name)).transpose()?;
        group.map(|name| self.group(name)).transpose()?;
        if let Some(source) = source {
            let unknown =
                format!("there is no source {}; `fairweave sources` shows all", quote(source));
            ensure!(self.tx.has_source(source)?, Refusal::NotFound(unknown));
        }
        if source.or(*owner).or(*group).is_none() {
            ensure!(
                !ids.is_empty(),
                Refusal::Invalid("name the records, or their source, account or group".into())
            );
            return ids.iter().map(|id| self.changeable(id, &Intent::default())).collect();
        }
        let filter = RecordFilter {
            scope: Scope::All,
            source: *source,
            owner: *owner,
            group: *group,
            ..Default::default()
        };
        let mut rows = Vec::new();
        for row in self
            .rows(filter)?
            .into_iter()
            .chain(self.rows(RecordFilter { state: Some(State::Removed), ..filter })?)
        {
            // A person or an organisation that many files describe is not one source's to give away.
            let is_common =
                row.owner.is_none() && row.group.is_none() && self.is_shared(&row.id)?;
            rows.extend((!is_common && (ids.is_empty() || ids.contains(&row.id))).then_some(row));
        }
        Ok(rows)
    }

    pub fn is_shared(self, id: &RecordId) -> Result<bool> {
        Ok(self.provided_by(id)?.is_some_and(|description| description.shared))
    }
}

impl Catalogue {
    /// `is_new` says whether there must be no group of this name yet, or must be one.
    pub fn put_group(&self, group: Group, is_new: bool) -> Result<()> {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let is_fit = group.name.len() <= 64
            && group.name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && group.name.chars().all(is_allowed);
        let advice = "a group's name stands in addresses, so it has at most 64 letters, digits, hyphens, dots and underscores; \
            its title may be any text";
        ensure!(is_fit, Refusal::Invalid(advice.into()));
        let ror = group
            .ror
            .as_deref()
            .map(str::trim)
            .filter(|ror| !ror.is_empty())
            .map(read_ror)
            .transpose()?;
        let title = crate::record::single_spaced(&group.title);
        let group = Group {
            ror,
            title: if title.is_empty() { group.name.clone() } else { title },
            ..group
        };
        self.curate(&Intent::default(), |change| {
            let snapshot = change.snapshot;
            // Search does not tell the cases of a name apart.
            let namesake = snapshot
                .groups()?
                .into_iter()
                .find(|old| old.name.eq_ignore_ascii_case(&group.name));
            match namesake {
                Some(old) if is_new => bail!(Refusal::Conflict(format!(
                    "there is a group {} already",
                    quote(&old.name)
                ))),
                _ if !is_new => drop(snapshot.group(&group.name)?),
                _ => {}
            }
            Ok(snapshot.tx.put_group(&group)?)
        })
    }

    pub fn remove_group(&self, name: &str) -> Result<()> {
        self.curate(&Intent::default(), |change| {
            let snapshot = change.snapshot;
            snapshot.group(name)?;
            let records = snapshot.count(RecordFilter {
                scope: Scope::All,
                group: Some(name),
                ..Default::default()
            })?;
            let advice =
                format!("{name} has {}; transfer them first", counted(records as usize, "record"));
            ensure!(records == 0, Refusal::Conflict(advice));
            if let Some(harvest) = snapshot
                .tx
                .harvests()?
                .iter()
                .find(|harvest| harvest.group.as_deref() == Some(name))
            {
                bail!(Refusal::Conflict(format!(
                    "{name} has the harvest {}; remove that first",
                    quote(&harvest.name)
                )));
            }
            Ok(snapshot.tx.delete_group(name)?)
        })
    }

    /// Without a role, the account leaves the group.
    pub fn set_member(&self, group: &str, account: &str, role: Option<GroupRole>) -> Result<()> {
        self.curate(&Intent::default(), |change| {
            let tx = change.snapshot.tx;
            let (group, account) =
                (change.snapshot.group(group)?.name, require_account(tx, account.trim())?.name);
            let Some(role) = role else {
                let stranger = format!("{} is no member of {group}", quote(&account));
                ensure!(tx.delete_member(&account, &group)?, Refusal::NotFound(stranger));
                return Ok(());
            };
            Ok(tx.put_member(&account, &group, role, false)?)
        })
    }

    /// Returns the records that have changed hands.
    pub fn transfer(&self, transfer: &Transfer<'_>, intent: &Intent) -> Result<Vec<RecordId>> {
        intent.actor.require(Privilege::Curator)?;
        self.curate(intent, |change| {
            let snapshot = change.snapshot;
            let heir =
                transfer.to_account.map(|name| require_account(snapshot.tx, name)).transpose()?;
            let group = transfer
                .to_group
                .map(|name| snapshot.group(name))
                .transpose()?
                .map(|group| group.name);
            let nobody = "name the account or the group that is to have the records";
            ensure!(heir.is_some() || group.is_some(), Refusal::Invalid(nobody.into()));
            let mut moved = Vec::new();
            for old in snapshot.to_transfer(transfer)? {
                // A record stays in its group if its new owner can reach it there.
                let stays = |name: &String| {
                    heir.iter().flat_map(|heir| &heir.groups).any(|own| own.group == *name)
                };
                let group = group.clone().or(old.group.clone().filter(stays));
                let owner = heir.as_ref().map(|heir| heir.name.clone());
                if (&owner, &group) != (&old.owner, &old.group) && old.state != State::Erased {
                    moved.push(old.id.clone());
                    change.pass_on(RecordRow {
                        transferred: owner.is_some(),
                        owner,
                        group,
                        ..old
                    })?;
                }
            }
            Ok(moved)
        })
    }
}

fn read_ror(text: &str) -> Result<String> {
    let spelled =
        if text.contains('/') { text.to_owned() } else { format!("https://ror.org/{text}") };
    let ror = identifier::normalise(&spelled);
    let fault = format!("{} is no ROR, such as https://ror.org/04xfq0f34", quote(text));
    ensure!(Registry::of(&ror) == Some(Registry::Ror), Refusal::Invalid(fault));
    Ok(ror)
}
