//! Creating and editing a record by the form of its profile. Every step works without a script.

mod inputs;
mod layout;

use axum::http::StatusCode;
use serde_json::{Map, Value, json};

use crate::catalogue::State;
use crate::catalogue::{Audience, Intent, Load, Options, Patch, Receipt, Snapshot, Status};
use crate::http::{ApiError, Call, Reply, Result};
use crate::profile::{Entries, Field, Profile};
use crate::record::FindingView;
use crate::value::hash::{base32, hash, random_text};

const PROFILE_CHANGED: &str = "The profile has changed since this form was opened, so nothing is saved. Open the form again; what it held is below.";

/// What a form holds, for a page that cannot show the form itself.
fn typed_texts(call: &Call) -> Vec<&str> {
    let values = call.form.fields.iter().filter(|(name, _)| name.starts_with("v."));
    values.map(|(_, text)| text.trim()).filter(|text| !text.is_empty()).collect()
}

/// A form with all that has been typed into it.
struct FilledForm {
    form: Field,
    /// All the values that the record has.
    stored: Entries,
    entries: Entries,
    findings: Vec<FindingView>,
    fault: Option<ApiError>,
    /// The input or group to put the cursor in.
    focus: Option<String>,
    /// The button that was pressed, if the record was refused for its violations alone.
    refused: Option<String>,
}

impl FilledForm {
    fn new(form: Field, stored: Entries) -> Self {
        let entries = stored.folded(&form);
        Self {
            form,
            stored,
            entries,
            findings: Vec::new(),
            fault: None,
            focus: None,
            refused: None,
        }
    }

    /// Does what the pressed button asks. Returns the line of `save`, if that has stored the record or left it as it was.
    fn submit(
        &mut self,
        call: &Call,
        save: impl Fn(&Patch, &Load) -> anyhow::Result<Option<Receipt>>,
    ) -> Result<Option<Option<Receipt>>> {
        if call.form.field("layout").is_some_and(|sent| sent != inputs::layout_of(&self.form)) {
            return Err(ApiError::new(StatusCode::CONFLICT, PROFILE_CHANGED)
                .with("lost", typed_texts(call)));
        }
        self.entries = inputs::read(&call.form.fields)?;
        if let Some(path) = call.form.field("add") {
            self.focus = inputs::add(&mut self.entries, path);
            return Ok(None);
        } else if let Some(path) = call.form.field("remove") {
            self.focus = inputs::remove(&mut self.entries, path);
            return Ok(None);
        } else if let Some(path) = call.form.field("open") {
            self.focus =
                self.open(path, call.form.field(&format!("find.{path}")).unwrap_or_default());
            return Ok(None);
        }
        let insists = call.form.field("insist");
        let button = insists.or(call.form.field("save")).unwrap_or("save");
        let visibility = [("publish", State::Public), ("draft", State::Hidden)]
            .into_iter()
            .find(|(name, _)| *name == button);
        let intent = Intent { visibility: visibility.map(|(_, state)| state), ..call.intent()? };
        let form =
            call.form.field("form").map(|sent| base32(hash([call.actor().name(), sent]), 25));
        let load = Load {
            strict: insists.is_none() && button != "draft",
            options: Options { form, ..Options::default() },
            intent,
            ..Load::default()
        };
        match save(&Patch { form: Some(self.entries.clone()), ..Patch::default() }, &load)
            .map_err(ApiError::from)
        {
            Ok(Some(line)) if line.status == Status::Refused => {
                (self.findings, self.refused) =
                    (line.findings, (!line.is_erased).then(|| button.to_owned()));
                let detail = format!(
                    "Nothing is saved yet, because the record does not meet {}.",
                    line.profile
                );
                self.fault = Some(ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, detail));
            }
            Ok(line) => return Ok(Some(line)),
            Err(error) if error.submission.is_some() => return Err(error),
            Err(error) => {
                self.findings.extend(layout::as_finding(&self.form, &error.detail));
                self.fault = Some(error);
            }
        }
        Ok(None)
    }

    /// Returns the path of the first value that it has opened.
    fn open(&mut self, path: &str, sought: &str) -> Option<String> {
        let first = self.entries.open(&self.form, &self.stored, &inputs::places(path)?, sought)?;
        Some(format!("{}.{first}", path.rsplit_once('.')?.0))
    }

    fn page(
        self,
        call: &Call,
        snapshot: Snapshot<'_>,
        profile: &Profile,
        mut values: Value,
    ) -> Result<Reply> {
        let (sections, faults) =
            layout::lay_out(&self.form, &self.entries, &self.findings, self.focus.as_deref());
        let mut linked = Map::new();
        add_linked(&mut linked, &self.form, &self.entries, snapshot);
        values["linked"] = linked.into();
        values["profile"] = profile.summary();
        values["sections"] = sections;
        values["layout"] = inputs::layout_of(&self.form).into();
        values["query"] = call.query_with(&[]).into();
        values["faults"] = faults;
        values["fault"] = self.fault.as_ref().map(|fault| fault.detail.as_str()).into();
        values["refused"] = self.refused.into();
        Ok(call
            .page("form", snapshot, values)?
            .status(self.fault.map_or(StatusCode::OK, |fault| fault.status)))
    }
}

/// Adds, by its IRI, each party of which the form holds nothing else because it has a record of its own.
fn add_linked(
    linked: &mut Map<String, Value>,
    group: &Field,
    entries: &Entries,
    snapshot: Snapshot<'_>,
) {
    for (at, field) in group.members().enumerate() {
        for entry in entries.at(at) {
            add_linked(linked, field, &entry.members, snapshot);
            if field.is_named_group
                && entry.is_bare()
                && let Ok(Some(row)) = snapshot.find(&entry.text, Audience::Public)
                && row.state == State::Public
            {
                linked.insert(entry.text.clone(), json!({"id": row.id, "title": row.title}));
            }
        }
    }
}

pub(crate) fn choose(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let (profiles, vocabulary) = (&snapshot.rules.profiles, &snapshot.rules.vocabulary);
        let offer = |profile: &Profile| {
            let mut offer = profile.summary();
            let mut classes = profile.classes();
            classes.retain(|(class, _)| {
                vocabulary.kind([*class]).is_some_and(|kind| !kind.recurs && !kind.only_when_named)
            });
            offer["classes"] = json!(classes);
            offer
        };
        let offers = profiles.names().filter_map(|name| profiles.get(name).ok()).map(offer);
        call.page(
            "new",
            snapshot,
            json!({"profiles": Value::from_iter(offers), "custody": custody(call, snapshot)?}),
        )
    })
}

pub(crate) fn create(call: &Call) -> Result<Reply> {
    let (rules, _) = call.service.catalogue.setup()?;
    let profile = rules
        .profiles
        .get(call.placeholder(0))
        .map_err(|error| ApiError::not_found(error.to_string()))?;
    let class = call
        .parameter("class")
        .map(|class| crate::rdf::vocab::expand(class).unwrap_or_else(|| class.into()));
    if class.as_deref().is_some_and(|class| rules.vocabulary.kind([class]).is_none()) {
        return Err(ApiError::invalid("`class` must be a class of records, such as dcat:Dataset."));
    }
    let (form, entries) =
        call.snapshot(|snapshot| Ok(snapshot.empty_form(profile, class.as_deref())))?;
    let mut filled = FilledForm::new(form, entries);
    let save = |patch: &Patch, load: &Load| {
        call.service.catalogue.create(&profile.name, class.as_deref(), patch, load).map(Some)
    };
    if call.is_write
        && let Some(Some(line)) = filled.submit(call, save)?
    {
        return call.go_to(&format!("/id/{}", line.id));
    }
    let own = call.form.field("form").map_or_else(random_text, |sent| Ok(sent.to_owned()))?;
    call.snapshot(|snapshot| {
        filled.page(
            call,
            snapshot,
            profile,
            json!({"custody": custody(call, snapshot)?, "form": own}),
        )
    })
}

/// The groups that a new record may be given to, and whether it will be reviewed.
fn custody(call: &Call, snapshot: Snapshot<'_>) -> Result<Value> {
    let mut groups = snapshot.groups()?;
    groups.retain(|group| call.actor().belongs_to(&group.name));
    Ok(
        json!({"groups": groups, "chosen": call.value("group"), "is_reviewed": call.actor().is_reviewed(None)}),
    )
}

pub(crate) fn edit(call: &Call) -> Result<Reply> {
    let (id, anytime) = (call.record_id()?, Intent { expected: None, ..call.intent()? });
    let opened = call.snapshot(|snapshot| {
        let row = snapshot.editable(&id, &anytime)?;
        let (form, entries) = snapshot.form(&row, &anytime)?;
        let findings = if call.is_write || anytime.mends.is_some() {
            Vec::new()
        } else {
            snapshot.own_resource(row.clone(), Audience::Trusted)?.view().findings
        };
        Ok((row, FilledForm { findings, ..FilledForm::new(form, entries) }))
    });
    let (row, mut filled) = match opened {
        Err(error) if call.is_write => return removed_meanwhile(call, error),
        opened => opened?,
    };
    if call.is_write
        && filled
            .submit(call, |patch, load| call.service.catalogue.patch(&id, patch, load))?
            .is_some()
    {
        return call.go_to(&format!("/id/{id}"));
    }
    // The form keeps the version that it was made from, so that a later change is never overwritten unseen.
    let mut version =
        call.form.field("version").map_or_else(|| row.version.to_string(), str::to_owned);
    if let Some(fault) =
        filled.fault.as_mut().filter(|fault| fault.status == StatusCode::PRECONDITION_FAILED)
    {
        // A folded run stands for places in the old version, where the new one may have other values.
        let advice = if filled.entries.has_folded() {
            "This form holds only a part of the record, so open it again in another tab, and make your changes there."
        } else {
            version = row.version.to_string();
            "Look at it in another tab. Saving again puts the values below in place of its own."
        };
        fault.detail = format!(
            "Nothing is saved yet, because version {} was stored after you opened this form. {advice}",
            row.version
        );
    }
    call.snapshot(|snapshot| {
        let profile = snapshot.rules.profiles.get(&row.profile).map_err(anyhow::Error::from)?;
        filled.page(
            call,
            snapshot,
            profile,
            json!({"entry": snapshot.entry(&row), "version": version, "custody": {"is_reviewed": call.actor().is_reviewed(Some(&row))}}),
        )
    })
}

/// The form of a record that has been removed stays as it was sent, to be saved once the record is restored.
fn removed_meanwhile(call: &Call, error: ApiError) -> Result<Reply> {
    let id = call.record_id()?;
    call.snapshot(|snapshot| {
        let row = snapshot.changeable(&id, &call.intent_of_actor()).ok();
        let row = row.filter(|row| row.state == State::Removed);
        let profile = row.as_ref().and_then(|row| snapshot.rules.profiles.get(&row.profile).ok());
        let (Some(row), Some(profile)) = (row, profile) else {
            return Err(error.with("lost", typed_texts(call)));
        };
        let detail = format!("{} Nothing is saved yet. Restore it in another tab, and then save again.", error.detail);
        let filled = FilledForm {
            entries: inputs::read(&call.form.fields)?,
            fault: Some(ApiError::new(error.status, detail)),
            ..FilledForm::new(snapshot.form_of_removed(&row)?, Entries::default())
        };
        let values = json!({"entry": snapshot.entry(&row), "version": call.form.field("version"), "custody": {}});
        filled.page(call, snapshot, profile, values)
    })
}
