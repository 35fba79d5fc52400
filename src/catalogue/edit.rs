//! Changing one record: by a patch of its fields, or by a file that replaces it.

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value};

use super::batch::Batch;
use super::change::contributing;
use super::store::{EDITS, Ready};
use super::{Catalogue, Intent, Line, Load, Options, Refusal, Snapshot};
use crate::hash::random_text;
use crate::input::Input;
use crate::ledger::{Document, RecordRow};
use crate::profile::{Editor, Entries, Field, Profile};
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::record::{
    BaseUrl, Edited, Facts, Handling, Kind, MINTED, Record, RecordId, Summary, add_automatic,
    distinct, skolem_iri,
};
use crate::value::text::quote;
use crate::write::{Syntax, document};

/// How often a patch is worked out again when another write comes between.
const ATTEMPTS: usize = 20;
/// The members of the `json` view that a patch may name in place of a field.
const SHORTCUTS: [(&str, [&str; 2]); 3] = [
    ("title", [iri!(dct:title), iri!(schema:name)]),
    ("description", [iri!(dct:description), iri!(schema:description)]),
    ("keywords", [iri!(dcat:keyword), iri!(schema:keywords)]),
];

/// New values for some fields.
#[derive(Clone, Debug, Default)]
pub(crate) struct Patch {
    pub fields: Map<String, Value>,
    /// Whether the fields that it does not name lose their values.
    pub is_whole: bool,
    /// The values of all the fields of the profile's form, in place of `fields`.
    pub form: Option<Entries>,
}

impl Patch {
    /// The names that may stand for a field, and that a copy of a view only repeats.
    pub fn shortcuts() -> [&'static str; SHORTCUTS.len()] {
        SHORTCUTS.map(|(name, _)| name)
    }
}

impl Catalogue {
    /// Returns `None` if no field changes. The switches of `load.intent` are set either way.
    pub fn patch(&self, id: &RecordId, patch: &Patch, load: &Load) -> Result<Option<Line>> {
        for _ in 0..ATTEMPTS {
            let (row, edit) = self.read(|snapshot| {
                let row = snapshot.editable(id, &load.intent)?;
                Ok((row.clone(), snapshot.edited(&row, patch)?))
            })?;
            let intent = Intent { expected: Some(vec![row.version]), ..load.intent.clone() };
            let stored = match edit {
                Some((bytes, options)) => self
                    .store_one(id, bytes, &Load { options, intent, ..load.clone() }, true)
                    .map(Some),
                None if intent.has_switches() && !load.dry_run => {
                    self.switch(id, &intent).map(|_| None)
                }
                None => Ok(None),
            };
            if !stored
                .as_ref()
                .is_err_and(|error| matches!(error.downcast_ref(), Some(Refusal::Stale(_))))
            {
                return stored;
            }
        }
        bail!(Refusal::Conflict("Others keep changing this record; try again shortly.".into()))
    }

    /// Makes a new record of a profile from the values of its fields. `class` counts where the profile has several.
    pub fn create(
        &self,
        profile: &str,
        class: Option<&str>,
        patch: &Patch,
        load: &Load,
    ) -> Result<Line> {
        let (id, bytes, options) = self.read(|snapshot| snapshot.created(profile, class, patch))?;
        self.store_one(&id, bytes, &Load { options, ..load.clone() }, false)
    }

    /// Replaces a record by a file that describes it.
    pub fn replace(&self, id: &RecordId, bytes: Vec<u8>, load: &Load) -> Result<Line> {
        let mut handling = self.read(|snapshot| {
            snapshot.editable(id, &load.intent)?;
            let current = snapshot
                .tx
                .descriptions(id)?
                .into_iter()
                .next()
                .context("the record has no description")?;
            Ok(kept_handling(&snapshot.tx.content_head(current.content)?.0))
        })?;
        handling.confined |= load.intent.is_restricted();
        self.store_one(
            id,
            bytes,
            &Load { options: Options { handling, ..load.options.clone() }, ..load.clone() },
            true,
        )
    }

    fn store_one(&self, id: &RecordId, bytes: Vec<u8>, load: &Load, exists: bool) -> Result<Line> {
        let load = &Load { source: Some(EDITS.into()), ..load.clone() };
        let (batch, leftover) = (Batch::new(self, &[], &load.options)?, RecordId::of_key(""));
        let options = load.options.for_file(&batch.rules, &batch.base, id.as_str(), &leftover)?;
        let reading = batch
            .read(&bytes, options, |draft, watches| Ready::new(draft, watches, &batch.rules))?;
        let reading = reading.map_err(|error| Refusal::Unreadable("the body".into(), error))?;
        let mut records = reading.records;
        records.retain(|ready| !ready.is_leftover());
        if let Some(other) = records.iter().find(|ready| ready.id != *id && !ready.summary.shared) {
            bail!(Refusal::Conflict(format!(
                "The body describes another record, {}. Keep the identifier as it was, or POST the file to /records.",
                quote(&batch.base.publish(&other.summary.key))
            )));
        }
        let place = records.iter().position(|ready| ready.id == *id);
        let place = place
            .ok_or_else(|| Refusal::Conflict("The body does not describe this record.".into()))?;
        if load.strict && !records[place].conforms() {
            records = vec![records.swap_remove(place)];
        }

        let document = batch.document(&Input::in_memory(id.as_str(), []), &bytes, load)?;
        let document =
            Document { format: reading.format, descriptions: records.len() as u32, ..document };
        let packed = Document::pack(&bytes);
        self.apply(load, |change| {
            if exists {
                change.snapshot.editable(id, &load.intent)?;
            } else if change.snapshot.tx.record(id)?.is_some_and(|old| old.state.is_live()) {
                bail!(Refusal::Conflict(
                    "Another record has this identifier; choose another, or edit that record."
                        .into()
                ));
            }
            // The people that the file describes are not its owner's to hide.
            let (own, others): (Vec<_>, _) = records.into_iter().partition(|ready| ready.id == *id);
            let mut lines = change.add_document(document.clone(), &packed, own, true, load)?.lines;
            if !others.is_empty() {
                let intent = Intent { visibility: None, credits: None, ..load.intent.clone() };
                change.add_document(
                    document,
                    &packed,
                    others,
                    true,
                    &Load { intent, ..load.clone() },
                )?;
            }
            change.reassess_watchers()?;
            lines.pop().context("a record gave no line")
        })
    }
}

fn record_class<'a>(profile: &'a Profile, chosen: Option<&'a str>) -> &'a str {
    chosen.or(profile.record_class.as_deref()).unwrap_or(iri!(dcat:Dataset))
}

/// What a record's next description takes over from its present one.
fn kept_handling(summary: &Summary) -> Handling {
    let guards = distinct(summary.guards.iter().chain([&summary.profile]).cloned());
    Handling {
        confined: summary.confined,
        key: Some(summary.key.clone()),
        guards,
        edited: None,
        described: summary.described.clone(),
    }
}

/// Turtle, or TriG if there are graphs, that does not depend on the base URL.
fn source_of(statements: &Statements) -> Result<Vec<u8>> {
    Ok(document(statements, Syntax::TriG, &MINTED.parse::<BaseUrl>()?)?)
}

/// Another record that was a blank node of the dump is known by its URI.
fn with_records_named(statements: &Statements) -> Statements {
    let mut named = statements.filtered(|_| false);
    for s in statements.all() {
        let label = Some(s.object)
            .filter(|&node| named.terms.is_blank(node))
            .map(|node| named.terms.lexical(node));
        let uri = label.filter(|label| !label.contains('-')).map(skolem_iri);
        let object = uri.map_or(s.object, |uri| named.terms.iri(&uri));
        named.insert(Statement { object, ..*s });
    }
    named
}

impl Snapshot<'_> {
    /// A record in the state that an edit starts from.
    fn to_edit(self, row: &RecordRow) -> Result<Record> {
        let mut record = self.merge(&contributing(&self.tx.descriptions(&row.id)?))?;
        record.statements = with_records_named(&record.statements);
        if record.statements.terms.is_blank(record.root) {
            record.name_nodes(&row.subject);
        }
        Ok(record)
    }

    /// The fields of the form for a new record of `class`, and their first values.
    pub fn empty_form(self, profile: &Profile, class: Option<&str>) -> (Field, Entries) {
        let form = self.form_for(profile, &[record_class(profile, class)]);
        let entries =
            profile.first_entries(&form, &format!("{}/profiles/{}", self.base, profile.name));
        (form, entries)
    }

    /// The fields of a record's form, and their values.
    pub fn form(self, row: &RecordRow) -> Result<(Field, Entries)> {
        let record = self.to_edit(row)?;
        let (profile, statements) =
            (self.rules.profiles.get(&record.summary.profile)?, record.editable());
        let form = self.form_for(profile, &statements.types(record.root).collect::<Vec<_>>());
        let mut entries =
            Editor::new(profile, statements, record.root, &skolem_iri, &|_| None).entries(&form);
        entries.rewrite(&|text| Some(self.base.publish(text).into_owned()));
        Ok((form, entries))
    }

    /// People and organisations are entered in place. Any other record is linked to.
    fn form_for(self, profile: &Profile, classes: &[&str]) -> Field {
        let is_party = |kind: &Kind| ["person", "organisation"].contains(&kind.name.as_str());
        profile.form(classes, &|class| self.rules.vocabulary.kind([class]).is_none_or(is_party))
    }

    /// The source and the options of a record after a patch, unless that changes nothing.
    fn edited(self, row: &RecordRow, patch: &Patch) -> Result<Option<(Vec<u8>, Options)>> {
        let mut record = self.to_edit(row)?;
        let statements = record.editable();
        add_automatic(&mut record, &row.created, &row.modified);
        let (summary, profile) =
            (&record.summary, self.rules.profiles.get(&record.summary.profile)?);
        let shown = profile.values(&record.statements, record.root, summary.lifted, &skolem_iri);
        let Some(statements) = self.patched(profile, statements, record.root, &shown, patch)?
        else {
            return Ok(None);
        };

        let Summary { subject, kind, lifted, hidden, .. } = summary.clone();
        let edited = Some(Edited { id: row.id.to_string(), subject, kind, lifted, hidden });
        let handling = Handling { edited, ..kept_handling(summary) };
        Ok(Some((
            source_of(&statements)?,
            Options { profile: Some(profile.name.clone()), relative_to: None, handling },
        )))
    }

    fn created(
        self,
        profile: &str,
        class: Option<&str>,
        patch: &Patch,
    ) -> Result<(RecordId, Vec<u8>, Options)> {
        let profile = self
            .rules
            .profiles
            .get(profile)
            .map_err(|error| Refusal::Invalid(error.to_string()))?;
        let class = record_class(profile, class);
        let vocabulary = &self.rules.vocabulary;
        let start = |subject: &str| {
            let mut statements = Statements::default();
            let [root, a, class] =
                [subject, iri!(rdf:type), class].map(|iri| statements.terms.iri(iri));
            statements.insert(Statement::new(root, a, class, 0));
            let filled = self.patched(profile, statements.clone(), root, &Map::new(), patch)?;
            anyhow::Ok((filled.unwrap_or(statements), root))
        };
        // The id follows from the identifier, which is among the values.
        let (statements, node) = start(MINTED)?;
        let own = Facts { statements: &statements, node, vocabulary }.values(iri!(dct:identifier));
        let key = own.into_iter().find_map(Facts::as_identifier).map_or_else(random_text, Ok)?;
        let id = RecordId::of_key(&key);

        let kind = vocabulary.kind([class]).map_or("resource", |kind| &kind.name).to_owned();
        let lifted = profile.native_format != "turtle";
        let edited =
            Some(Edited { id: id.to_string(), subject: id.uri(), kind, lifted, hidden: false });
        let handling = Handling { confined: true, key: Some(key), edited, ..Handling::default() };
        let options = Options { profile: Some(profile.name.clone()), relative_to: None, handling };
        Ok((id.clone(), source_of(&start(&id.uri())?.0)?, options))
    }

    fn patched(
        self,
        profile: &Profile,
        statements: Statements,
        root: TermId,
        shown: &Map<String, Value>,
        patch: &Patch,
    ) -> Result<Option<Statements>> {
        let mut fields = Map::new();
        if patch.is_whole {
            let is_given = |id: &str| patch.fields.keys().any(|given| given.starts_with(id));
            let top = profile
                .fields()
                .into_iter()
                .filter(|field| profile.is_top(field) && !is_given(&field.id));
            fields.extend(top.map(|field| (field.id.clone(), Value::Null)));
        }
        for (name, value) in &patch.fields {
            let properties = SHORTCUTS
                .iter()
                .filter(|(shortcut, _)| shortcut == name)
                .flat_map(|(_, properties)| properties);
            let classes: Vec<_> = statements.types(root).collect();
            let field =
                properties.into_iter().find_map(|property| profile.field_for(property, &classes));
            fields.insert(field.map_or(name, |field| &field.id).clone(), value.clone());
        }
        fields.values_mut().for_each(|value| self.base.internalise_all(value));
        let class_of =
            |property: &str| self.rules.vocabulary.value_class(property).map(str::to_owned);
        let classes: Vec<_> = statements.types(root).collect();
        let form = patch.form.clone().map(|entries| (self.form_for(profile, &classes), entries));
        let editor = Editor::new(profile, statements, root, &skolem_iri, &class_of);
        let edited = match form {
            Some((form, mut entries)) => {
                entries.rewrite(&|text| self.base.internal(text));
                editor.fill_in(&form, &entries)
            }
            None => editor.patch(shown, &fields),
        };
        let edited = edited.map_err(|error| Refusal::Invalid(error.to_string()))?;
        ensure!(
            edited.as_ref().is_none_or(|statements| statements.len() > 0),
            Refusal::Invalid("That would leave nothing of the record; remove it instead.".into())
        );
        Ok(edited)
    }
}
