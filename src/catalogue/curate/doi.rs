//! Issuing DOIs, and keeping their metadata in step.
//!
//! A DOI is the prefix and the record's id, and is stored before DataCite hears of it. So neither a crash nor a
//! repeated call can make a second one. Only one that DataCite has refused, or that is of another service than its
//! real one, is ever replaced.

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::change::Occasion;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{DoiRow, RecordRow, State};
use crate::record::RecordId;
use crate::remote::datacite::{Failure, Registrar, is_local, is_production};
use crate::write::crosswalk::{UNAVAILABLE, shortened};

/// A record's DOI.
#[derive(serde::Serialize, schemars::JsonSchema)]
pub(crate) struct DoiStatus<'a> {
    id: &'a RecordId,
    doi: Option<&'a str>,
    /// `none`, `pending`, or its state at DataCite.
    state: &'a str,
    /// Whether DataCite has the present version and address.
    in_sync: Option<bool>,
    service: Option<&'a str>,
    is_test: Option<bool>,
    /// Why the record cannot get one.
    obstacle: Option<String>,
}

/// DataCite keeps an attribute that a call leaves out, so these are sent even when they are empty.
const LISTS: [&str; 12] = [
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
    "relatedItems",
];

/// DataCite refuses a longer statement of rights.
const LONGEST_RIGHTS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DoiAction {
    /// Makes a draft, which does not resolve yet.
    Reserve,
    /// Makes it findable, for good.
    Publish,
    /// Publishes a new one in place of one that an older release made, and that the operator knows to be a test.
    Replace,
    Sync,
}

/// A call that is due.
struct Plan {
    row: RecordRow,
    doi: DoiRow,
    /// Whether DataCite has never been told of it.
    is_new: bool,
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

    /// Whoever calls this approves the DOI. Returns a warning, if there is cause for one.
    pub fn run_doi(
        &self,
        id: &RecordId,
        action: DoiAction,
        registrar: &Registrar,
        intent: &Intent,
    ) -> Result<Option<String>> {
        registrar.access()?;
        let Plan { row, doi, is_new, attributes } = self.curate(intent, |change| {
            let (plan, tx) = (change.snapshot.plan(id, action, registrar)?, change.snapshot.tx);
            // One that is being replaced stays until its successor exists.
            if tx.doi(id)?.is_none() {
                tx.put_doi(id, &plan.doi)?;
                tx.add_audit(&plan.row, "DOI reserved", change.actor, &change.now)?;
            }
            Ok(plan)
        })?;
        let state = match registrar.put(&doi.doi, &attributes) {
            Ok(state) => state,
            Err(error) => {
                let status = error.downcast_ref::<Failure>().and_then(|failure| failure.status);
                // An earlier call, whose answer was lost, may have made it, unless the prefix is someone else's.
                let is_refused = status
                    .is_some_and(|status| status == 403 || is_new && status.is_client_error());
                let is_forgotten = is_refused && self.forget_pending(id, &doi.doi, intent)?;
                let has_other_prefix = !doi.doi.starts_with(&format!("{}/", registrar.prefix()?));
                if is_forgotten && has_other_prefix && action != DoiAction::Sync {
                    return self.run_doi(id, action, registrar, intent);
                }
                return Err(error);
            }
        };
        let url = attributes["url"].as_str().unwrap_or_default().to_owned();
        let warning = is_local(&url).then(|| {
            format!("{} leads to {url}, a local address. Set the base URL with --base-url, and run `fairweave doi sync`", doi.doi)
        });
        self.curate(intent, |change| {
            let tx = change.snapshot.tx;
            let (before, now) = (tx.doi(id)?, tx.record(id)?.context("the record is gone")?);
            // That a test service takes an update does not show that the DOI was made there.
            let is_unknown =
                doi.service.is_empty() && doi.resolves() && !is_production(registrar.service());
            let service = if is_unknown { "" } else { registrar.service() }.into();
            let mut after =
                DoiRow { state: state.clone(), synced: row.version, service, url, ..doi };
            let is_same =
                |before: &&DoiRow| before.doi == after.doi && before.service == after.service;
            if before.as_ref().filter(is_same).is_some_and(DoiRow::resolves) && !after.resolves() {
                // Another call has overtaken this one, and no way leads back to a draft.
                return Ok(());
            }
            let cited = |row: &DoiRow| row.is_citable().then(|| row.doi.clone());
            let is_news = cited(&after) != before.as_ref().and_then(cited) && now.state.is_live();
            after.synced += u32::from(is_news && now.version == row.version);
            tx.put_doi(id, &after)?;
            if is_news {
                change.update_record(id, Occasion::DoiIssued)?;
            }
            Ok(())
        })?;
        // DataCite ignores an event that it does not like, without a word.
        let is_done = matches!(action, DoiAction::Reserve | DoiAction::Sync) || state == "findable";
        ensure!(
            is_done,
            Refusal::Conflict(format!(
                "DataCite took the metadata, but left the DOI in the state {state}."
            ))
        );
        Ok(warning)
    }

    /// Sends DataCite each record that has changed, unless another server is at it. One that fails holds up no other.
    pub fn sync_dois(&self, registrar: &Registrar) -> Result<()> {
        let Some(_turn) = self.ledger.try_lock("dois")? else { return Ok(()) };
        let behind = self.read(|snapshot| snapshot.dois_behind(registrar))?;
        let sync = |id| self.run_doi(id, DoiAction::Sync, registrar, &Intent::default()).map(drop);
        let outcomes: Vec<_> = behind.iter().map(sync).collect();
        outcomes.into_iter().collect()
    }

    /// Returns whether `doi` was pending, and so could be forgotten.
    fn forget_pending(&self, id: &RecordId, doi: &str, intent: &Intent) -> Result<bool> {
        self.curate(intent, |change| {
            let tx = change.snapshot.tx;
            let is_pending =
                tx.doi(id)?.is_some_and(|known| known.doi == doi && known.state == "pending");
            if is_pending {
                tx.forget_doi(id)?;
            }
            Ok(is_pending)
        })
    }
}

/// The record's DOI if it holds for `action` at the present service, and else none, so that a new one is made.
fn standing(
    known: Option<DoiRow>,
    action: DoiAction,
    registrar: &Registrar,
) -> Result<Option<DoiRow>> {
    let Some(known) = known else { return Ok(None) };
    ensure!(
        action != DoiAction::Replace
            || is_production(registrar.service())
            || is_local(registrar.service()),
        Refusal::Conflict(
            "--replace needs DataCite's real service, since the old DOI may be a real one.".into()
        )
    );
    let is_elsewhere = !known.service.is_empty() && known.service != registrar.service();
    let is_obsolete = is_elsewhere
        || known.service.is_empty() && (known.is_test() || action == DoiAction::Replace);
    let is_fixed = known.is_citable() && !is_local(&known.service) || action == DoiAction::Sync;
    ensure!(
        !(is_elsewhere && is_fixed),
        Refusal::Conflict(format!(
            "{} was made at {}, so it cannot be changed through {}.",
            known.doi,
            known.service,
            registrar.service()
        ))
    );
    Ok((!is_obsolete || action == DoiAction::Sync).then_some(known))
}

impl Snapshot<'_> {
    /// The records of which the service has an older version, or an older address.
    pub fn dois_behind(self, registrar: &Registrar) -> Result<Vec<RecordId>> {
        Ok(self.tx.dois_behind(registrar.service(), &format!("{}/id/", self.base))?)
    }

    pub fn doi_status(self, row: &RecordRow) -> Result<Value> {
        let doi = self.tx.doi(&row.id)?;
        let obstacle = match &doi {
            Some(doi) if doi.is_citable() => None,
            _ => self.obstacle(row)?,
        };
        let (doi, uri) = (doi.as_ref(), self.base.publish(&row.id.uri()).into_owned());
        Ok(json!(DoiStatus {
            id: &row.id,
            doi: doi.map(|doi| doi.doi.as_str()),
            state: doi.map_or("none", |doi| &doi.state),
            in_sync: doi.map(|doi| doi.synced == row.version && doi.url == uri),
            service: doi.map(|doi| doi.service.as_str()).filter(|service| !service.is_empty()),
            is_test: doi.map(DoiRow::is_test),
            obstacle,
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
        let mut resource = self.own_resource(row.clone(), Audience::Public)?;
        resource.doi = None;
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
        let (known, url) = (
            standing(self.tx.doi(id)?, action, registrar)?,
            self.base.publish(&id.uri()).into_owned(),
        );
        ensure!(
            !(is_production(registrar.service()) && is_local(&url)),
            Refusal::Conflict(format!(
                "A real DOI must not lead to {url}, a local address. Set the base URL with --base-url."
            ))
        );
        let is_new = known.is_none();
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
                service: registrar.service().into(),
                url: String::new(),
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
        attributes["url"] = url.into();
        match (row.state == State::Public, doi.state.as_str(), action) {
            (true, "registered", _)
            | (true, "pending" | "draft", DoiAction::Publish | DoiAction::Replace) => {
                attributes["event"] = "publish".into()
            }
            (false, "findable", _) => attributes["event"] = "hide".into(),
            _ => {}
        }
        Ok(Plan { row, doi, is_new, attributes })
    }

    fn doi_metadata(self, row: &RecordRow, doi: &str) -> Result<Value> {
        let mut resource = self.resource(row.clone(), Audience::Public)?;
        (resource.doi, resource.ark) = (Some(doi.into()), None);
        let mut attributes = resource.datacite_json()?;
        for rights in attributes["rightsList"].as_array_mut().into_iter().flatten() {
            if let Some(text) = rights["rights"].as_str() {
                rights["rights"] = shortened(text, LONGEST_RIGHTS).into();
            }
        }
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
