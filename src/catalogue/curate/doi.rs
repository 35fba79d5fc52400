//! Issuing DOIs, and keeping their metadata in step.
//!
//! A DOI is the prefix and the record's id, and is stored before DataCite hears of it. So neither a crash nor a
//! repeated call can make a second one.

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::change::Occasion;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{DoiRow, RecordRow, State};
use crate::record::RecordId;
use crate::remote::datacite::Registrar;
use crate::write::crosswalk::{UNAVAILABLE, datacite};

/// DataCite keeps an attribute that a call leaves out, so these are sent even when they are empty.
const LISTS: [&str; 11] = [
    "subjects",
    "contributors",
    "dates",
    "alternateIdentifiers",
    "relatedIdentifiers",
    "sizes",
    "formats",
    "rightsList",
    "descriptions",
    "geoLocations",
    "fundingReferences",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DoiAction {
    /// Makes a draft, which does not resolve yet.
    Reserve,
    /// Makes it findable, for good.
    Publish,
    Sync,
}

/// A call that is due.
struct Plan {
    row: RecordRow,
    doi: DoiRow,
    attributes: Value,
}

impl Catalogue {
    /// The request that [`Self::run_doi`] would send.
    pub fn preview_doi(
        &self,
        id: &RecordId,
        action: DoiAction,
        registrar: &Registrar,
    ) -> Result<Value> {
        let plan = self.read(|snapshot| snapshot.plan(id, action, registrar))?;
        Ok(registrar.request(&plan.doi.doi, &plan.attributes))
    }

    /// Whoever calls this approves the DOI.
    pub fn run_doi(
        &self,
        id: &RecordId,
        action: DoiAction,
        registrar: &Registrar,
        intent: &Intent,
    ) -> Result<()> {
        registrar.access()?;
        let Plan { row, doi, attributes } = self.curate(intent, |change| {
            let (plan, tx) = (change.snapshot.plan(id, action, registrar)?, change.snapshot.tx);
            if tx.doi(id)?.is_none() {
                tx.put_doi(id, &plan.doi)?;
                tx.add_audit(&plan.row, "DOI reserved", change.actor, &change.now)?;
            }
            Ok(plan)
        })?;
        let state = registrar.put(&doi.doi, &attributes)?;
        self.curate(intent, |change| {
            let tx = change.snapshot.tx;
            let (before, now) = (
                tx.doi(id)?.context("the DOI is gone")?,
                tx.record(id)?.context("the record is gone")?,
            );
            let mut after = DoiRow { state: state.clone(), synced: row.version, ..doi };
            if before.resolves() && !after.resolves() {
                // Another call has overtaken this one, and no way leads back to a draft.
                return Ok(());
            }
            let is_new = after.resolves() && !before.resolves() && now.state.is_live();
            after.synced += u32::from(is_new && now.version == row.version);
            tx.put_doi(id, &after)?;
            if is_new {
                change.update_record(id, Occasion::DoiIssued)?;
            }
            Ok(())
        })?;
        // DataCite ignores an event that it does not like, without a word.
        let is_done = action != DoiAction::Publish || state == "findable";
        ensure!(
            is_done,
            Refusal::Conflict(format!(
                "DataCite took the metadata, but left the DOI in the state {state}."
            ))
        );
        Ok(())
    }
}

impl Snapshot<'_> {
    pub fn doi_status(self, row: &RecordRow) -> Result<Value> {
        let doi = self.tx.doi(&row.id)?;
        let obstacle = match &doi {
            Some(doi) if doi.resolves() => None,
            _ => self.obstacle(row)?,
        };
        Ok(json!({
            "id": row.id,
            "doi": doi.as_ref().map(|doi| &doi.doi),
            "state": doi.as_ref().map_or("none", |doi| &doi.state),
            "in_sync": doi.as_ref().map(|doi| doi.synced == row.version),
            "obstacle": obstacle,
        }))
    }

    /// Why the record cannot get a DOI now.
    fn obstacle(self, row: &RecordRow) -> Result<Option<String>> {
        if row.state != State::Public {
            return Ok(Some(format!(
                "it is {}, and only a public record gets a DOI",
                row.state.name()
            )));
        }
        let resource = self.own_resource(row.clone(), Audience::Public)?;
        // At LifeWatch a DOI may also stand as a distribution.
        let known = resource.with_exported(|exported| {
            let is_native = exported.view.profile.starts_with("lifewatch-");
            exported.doi().or_else(|| {
                exported
                    .files()
                    .iter()
                    .filter(|_| is_native)
                    .find_map(|file| crate::value::identifier::doi(&file.url))
            })
        });
        let read_with = self
            .tx
            .current_description(&row.id)?
            .map(|current| self.tx.document(current.document))
            .transpose()?
            .flatten();
        Ok(match known {
            Some(doi) => Some(format!("it has a DOI already, {doi}")),
            None if !row.is_work() => {
                Some(format!("a record of the kind {} gets no DOI", row.kind))
            }
            None if read_with.is_some_and(|document| document.rules != self.rules.digest) => Some(
                "the profiles have changed since it was checked; run `fairweave refresh` first"
                    .into(),
            ),
            None if !row.conforms => {
                Some(format!("it does not conform to {}; mend its violations first", row.profile))
            }
            None => None,
        })
    }

    fn plan(self, id: &RecordId, action: DoiAction, registrar: &Registrar) -> Result<Plan> {
        let row = self.changeable(id, &Intent::default())?;
        let known = self.tx.doi(id)?;
        if action != DoiAction::Sync
            && !known.as_ref().is_some_and(|doi| doi.resolves() && row.state == State::Public)
            && let Some(obstacle) = self.obstacle(&row)?
        {
            bail!(Refusal::Conflict(format!("The record cannot get a DOI: {obstacle}.")));
        }
        let doi = match known {
            Some(doi) => doi,
            None if action == DoiAction::Sync => {
                bail!(Refusal::Conflict("The catalogue has issued no DOI for this record.".into()))
            }
            None => DoiRow {
                doi: format!("{}/{id}", registrar.prefix()?),
                state: "pending".into(),
                synced: 0,
            },
        };
        let mut attributes = match row.state {
            State::Public => self.doi_metadata(&row, &doi.doi)?,
            // A tombstone keeps what was public, so that citations can still be checked.
            State::Removed if Audience::Public.may_know_of(&row) => json!({}),
            _ => with_lists(
                json!({"creators": [{"name": UNAVAILABLE}], "titles": [{"title": UNAVAILABLE}], "publisher": self.site.name}),
            ),
        };
        attributes["doi"] = doi.doi.as_str().into();
        attributes["url"] = self.base.publish(&id.uri()).into();
        match (row.state == State::Public, doi.state.as_str(), action) {
            (true, "registered", _) | (true, "pending" | "draft", DoiAction::Publish) => {
                attributes["event"] = "publish".into()
            }
            (false, "findable", _) => attributes["event"] = "hide".into(),
            _ => {}
        }
        Ok(Plan { row, doi, attributes })
    }

    fn doi_metadata(self, row: &RecordRow, doi: &str) -> Result<Value> {
        let mut resource = self.resource(row.clone(), Audience::Public)?;
        resource.doi = Some(doi.into());
        let mut attributes = resource.with_exported(datacite::describe);
        attributes
            .as_object_mut()
            .into_iter()
            .for_each(|members| members.retain(|name, _| name != "id" && name != "contentUrl"));
        Ok(with_lists(attributes))
    }
}

fn with_lists(mut attributes: Value) -> Value {
    for name in LISTS {
        if attributes[name].is_null() {
            attributes[name] = json!([]);
        }
    }
    for name in ["version", "language"] {
        attributes[name] = attributes[name].take();
    }
    attributes
}
