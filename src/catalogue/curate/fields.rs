//! The values of a record's fields, and the source that it has once they are changed.

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value};

use crate::catalogue::access::Intent;
use crate::catalogue::ingest::Options;
use crate::catalogue::{Refusal, Snapshot};
use crate::ledger::RecordRow;
use crate::profile::{Editor, Entries, Field, Profile};
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::record::{
    BaseUrl, Edited, Facts, Handling, Kind, MINTED, Record, RecordId, Summary, add_automatic,
    distinct, skolem_iri,
};
use crate::value::hash::random_text;
use crate::write::{Syntax, document};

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

/// What a record's next description takes over from its present one.
pub(crate) fn kept_handling(summary: &Summary) -> Handling {
    let guards = distinct(summary.guards.iter().chain([&summary.profile]).cloned());
    Handling {
        confined: summary.confined,
        key: Some(summary.key.clone()),
        guards,
        edited: None,
        moved_keys: Default::default(),
        described: summary.described.clone(),
    }
}

/// Turtle, or TriG if there are graphs, that does not depend on the base URL.
fn source_of(statements: &Statements) -> Result<Vec<u8>> {
    Ok(document(statements, Syntax::TriG, &MINTED.parse::<BaseUrl>()?)?)
}

impl Record {
    /// The source and the options of an edit after which the record has these statements.
    pub fn as_edit(&self, statements: &Statements) -> Result<(Vec<u8>, Options)> {
        let Summary { subject, kind, lifted, hidden, profile, .. } = self.summary.clone();
        let edited = Some(Edited {
            id: self.id.to_string(),
            subject,
            kind,
            lifted,
            hidden,
            has_homes: true,
            keeps_numbers: true,
        });
        let handling = Handling { edited, ..kept_handling(&self.summary) };
        Ok((
            source_of(statements)?,
            Options { profile: Some(profile), handling, ..Options::default() },
        ))
    }

    /// Whether `statements` speak of an IRI that the record does not.
    fn is_outgrown_by(&self, statements: &Statements) -> bool {
        let is_known = |iri: &str| {
            self.statements
                .terms
                .find_iri(iri)
                .is_some_and(|node| self.statements.about(node).next().is_some())
        };
        let mut subjects = statements
            .all()
            .iter()
            .map(|s| s.subject)
            .filter(|&node| statements.terms.is_iri(node));
        subjects.any(|node| !is_known(statements.terms.lexical(node)))
    }
}

impl<'a> Snapshot<'a> {
    /// A record in the state that an edit starts from.
    pub(super) fn to_edit(self, row: &RecordRow, intent: &Intent) -> Result<Record> {
        match intent.mends {
            Some(number) => self.to_mend(number, &row.id, &intent.actor),
            None => Ok(self.merged(&row.id)?.ready_to_edit()),
        }
    }

    /// The fields of the form for a new record of `class`, and their first values.
    pub fn empty_form(self, profile: &Profile, class: Option<&str>) -> (Field, Entries) {
        let form = self.form_for(profile, &[profile.class_or_usual(class)]);
        let entries =
            profile.first_entries(&form, &format!("{}/profiles/{}", self.base, profile.name));
        (form, entries)
    }

    /// The fields of a record's form, and their values.
    pub fn form(self, row: &RecordRow, intent: &Intent) -> Result<(Field, Entries)> {
        let record = self.to_edit(row, intent)?;
        let profile = self.rules.profiles.get(&record.summary.profile)?;
        let (statements, lifted) =
            (record.editable(profile, &self.rules.vocabulary), record.summary.lifted);
        let form = self.form_for(profile, &statements.types(record.root).collect::<Vec<_>>());
        let mut entries =
            Editor::new(profile, statements, record.root, lifted, &skolem_iri, &|_| None)
                .entries(&form);
        entries.rewrite(&|text| Some(self.base.publish(text).into_owned()));
        Ok((form, entries))
    }

    /// The fields of the form that a record had before it was removed.
    pub fn form_of_removed(self, row: &RecordRow) -> Result<Field> {
        let last = self.tx.versions(&row.id)?.into_iter().rev().find_map(|version| version.content);
        let record = self.tx.content(last.context("a removed record has no content")?)?;
        let profile = self.rules.profiles.get(&record.summary.profile)?;
        Ok(self.form_for(profile, &record.statements.types(record.root).collect::<Vec<_>>()))
    }

    /// People and organisations are entered in place. Any other record is linked to.
    fn form_for(self, profile: &Profile, classes: &[&str]) -> Field {
        let is_party = |kind: &Kind| ["person", "organisation"].contains(&kind.name.as_str());
        profile.form(classes, &|class| self.rules.vocabulary.kind([class]).is_none_or(is_party))
    }

    /// The source and the options of a record after a patch, unless that changes nothing.
    pub fn edited(
        self,
        row: &RecordRow,
        patch: &Patch,
        intent: &Intent,
    ) -> Result<Option<(Vec<u8>, Options)>> {
        let record = self.to_edit(row, intent)?;
        let (profile, shown) = self.shown_fields(row, &record)?;
        let statements = record.editable(profile, &self.rules.vocabulary);
        let patched =
            self.patched(profile, statements, (record.root, record.summary.lifted), &shown, patch)?;
        // A submission that is sent again as it was is still a change.
        let unchanged = || intent.mends.map(|_| record.statements.filtered(Statement::is_asserted));
        let Some(statements) = patched.or_else(unchanged) else { return Ok(None) };
        let (bytes, mut options) = record.as_edit(&statements)?;
        // A record that a curator vouches for must not let its editor speak of other resources.
        options.handling.confined |= !intent.actor.curates() && record.is_outgrown_by(&statements);
        Ok(Some((bytes, options)))
    }

    /// A record's profile, and its `fields` view.
    pub(super) fn shown_fields(
        self,
        row: &RecordRow,
        record: &Record,
    ) -> Result<(&'a Profile, Map<String, Value>)> {
        let (mut record, profile) =
            (record.clone(), self.rules.profiles.get(&record.summary.profile)?);
        add_automatic(&mut record, &row.created, &row.modified);
        Ok((
            profile,
            profile.values(&record.statements, record.root, record.summary.lifted, &skolem_iri),
        ))
    }

    /// Without an identifier, the record's key is `form`, or else random.
    pub fn created(
        self,
        profile: &str,
        class: Option<&str>,
        patch: &Patch,
        form: Option<&str>,
    ) -> Result<(RecordId, Vec<u8>, Options)> {
        let (id, bytes, options) = self.created_under(profile, class, patch, |identifier| {
            self.free_key(&identifier.or(form.map(str::to_owned)).map_or_else(random_text, Ok)?)
        })?;
        Ok((id, bytes, Options { form: form.map(str::to_owned), ..options }))
    }

    /// Whether a record is as this form last sent it.
    pub(super) fn is_from_form(self, id: &RecordId, form: &str) -> Result<bool> {
        let Some(current) = self.tx.current_description(id)? else { return Ok(false) };
        let Some(document) = self.tx.document(current.document)? else { return Ok(false) };
        Ok(serde_json::from_str::<Options>(&document.options)?.form.as_deref() == Some(form))
    }

    /// The source of a table's row, and how to read it. Without an identifier, it has the key `fallback`.
    pub fn row_source(
        self,
        profile: &str,
        fields: Map<String, Value>,
        fallback: &str,
        table: &Handling,
    ) -> Result<(Vec<u8>, Handling)> {
        let key = |identifier: Option<String>| {
            let key = identifier.unwrap_or_else(|| fallback.into());
            Ok(table.moved_keys.get(&key).cloned().unwrap_or(key))
        };
        let (_, bytes, options) =
            self.created_under(profile, None, &Patch { fields, ..Patch::default() }, key)?;
        Ok((bytes, options.handling))
    }

    fn created_under(
        self,
        profile: &str,
        class: Option<&str>,
        patch: &Patch,
        key_of: impl FnOnce(Option<String>) -> Result<String>,
    ) -> Result<(RecordId, Vec<u8>, Options)> {
        let profile = self
            .rules
            .profiles
            .get(profile)
            .map_err(|error| Refusal::Invalid(error.to_string()))?;
        let class = profile.class_or_usual(class);
        let vocabulary = &self.rules.vocabulary;
        let start = |subject: &str| {
            let mut statements = Statements::default();
            let [root, a, class] =
                [subject, iri!(rdf:type), class].map(|iri| statements.terms.iri(iri));
            statements.insert(Statement::new(root, a, class, 0));
            let filled =
                self.patched(profile, statements.clone(), (root, false), &Map::new(), patch)?;
            anyhow::Ok((filled.unwrap_or(statements), root))
        };
        // The id follows from the identifier, which is among the values.
        let (statements, node) = start(MINTED)?;
        let own = Facts { statements: &statements, node, vocabulary }.values(iri!(dct:identifier));
        let key = key_of(own.into_iter().find_map(Facts::as_identifier))?;
        let id = RecordId::of_key(&key);

        let kind = vocabulary.kind([class]).map_or("resource", |kind| &kind.name).to_owned();
        let lifted = profile.native_format != "turtle";
        let edited = Some(Edited {
            id: id.to_string(),
            subject: id.uri(),
            kind,
            lifted,
            hidden: false,
            has_homes: true,
            keeps_numbers: true,
        });
        let handling = Handling { confined: true, key: Some(key), edited, ..Handling::default() };
        let options =
            Options { profile: Some(profile.name.clone()), handling, ..Options::default() };
        Ok((id.clone(), source_of(&start(&id.uri())?.0)?, options))
    }

    fn patched(
        self,
        profile: &Profile,
        statements: Statements,
        (root, lifted): (TermId, bool),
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
        let editor = Editor::new(profile, statements, root, lifted, &skolem_iri, &class_of);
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
