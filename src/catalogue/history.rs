//! A record's old versions, their differences and their source files, as far as a reader may see them.

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;
use serde_json::{Map, Value};

use super::store::EDITS;
use super::{Audience, Refusal, Resource, Snapshot};
use crate::ledger::{Account, ContentId, RecordRow, State, VersionRow};
use crate::rdf::Names;
use crate::record::{Record, distinct, skolem_iri};

#[derive(Debug, Serialize)]
pub(crate) struct VersionView {
    pub version: u32,
    pub uri: String,
    pub action: String,
    pub at: String,
    /// Who made it. Like `source`, this is not told to the public.
    pub actor: Option<String>,
    pub source: Option<String>,
    pub has_content: bool,
}

/// The values of one field in two versions.
#[derive(Debug, Serialize)]
pub(crate) struct Difference {
    pub field: String,
    pub label: String,
    pub before: Value,
    pub after: Value,
}

impl<'a> Snapshot<'a> {
    /// The oldest first. The public sees those in which the record was public.
    pub fn versions(self, row: &RecordRow, audience: Audience) -> Result<Vec<VersionView>> {
        let is_trusted = audience == Audience::Trusted;
        let view = |version: VersionRow| VersionView {
            uri: format!("{}/records/{}/versions/{}", self.base, row.id, version.number),
            version: version.number,
            action: version.action,
            at: version.at,
            actor: is_trusted.then_some(version.actor),
            source: is_trusted.then(|| self.base.publish(&version.source).into_owned()),
            has_content: version.content.is_some(),
        };
        Ok(self
            .tx
            .versions(&row.id)?
            .into_iter()
            .filter(|version| is_trusted || version.public)
            .map(view)
            .collect())
    }

    pub(super) fn version(
        self,
        row: &RecordRow,
        number: u32,
        audience: Audience,
    ) -> Result<(VersionRow, ContentId)> {
        let is_shown = |version: &VersionRow| {
            audience == Audience::Trusted || version.public && row.state == State::Public
        };
        let version = self
            .tx
            .versions(&row.id)?
            .into_iter()
            .find(|version| version.number == number && is_shown(version));
        let version = version
            .ok_or_else(|| Refusal::NotFound(format!("The record has no version {number}.")))?;
        let content = version.content.ok_or_else(|| {
            Refusal::Gone(format!("Version {number} is a removal, or was erased."))
        })?;
        Ok((version, content))
    }

    /// An old version, in which what is private today is private too.
    fn old_record(self, row: &RecordRow, content: ContentId) -> Result<Record> {
        let mut record = self.tx.content(content)?;
        let guards =
            [&row.profile, &record.summary.profile].map(|name| self.rules.profiles.get(name).ok());
        let is_private = |id: &String| {
            guards
                .iter()
                .flatten()
                .flat_map(|guard| guard.fields())
                .any(|field| field.id == *id && field.is_private)
        };
        record
            .assessment
            .findings
            .iter_mut()
            .for_each(|finding| finding.private |= finding.field.as_ref().is_some_and(is_private));
        for guard in guards.into_iter().flatten() {
            guard.mark_private(&mut record.statements, record.root, &|_| false);
        }
        Ok(record)
    }

    pub fn old_resource(
        self,
        row: &RecordRow,
        number: u32,
        audience: Audience,
    ) -> Result<Resource<'a>> {
        let (version, content) = self.version(row, number, audience)?;
        let record = self.old_record(row, content)?;
        let row = RecordRow {
            version: number,
            modified: version.at,
            title: record.summary.title.clone(),
            profile: record.summary.profile.clone(),
            conforms: record.assessment.conforms(),
            ..row.clone()
        };
        self.complete(row, record, audience)
    }

    /// The version before `number` that has a content and that the reader may see.
    pub fn version_before(
        self,
        row: &RecordRow,
        number: u32,
        audience: Audience,
    ) -> Result<Option<u32>> {
        let versions = self.versions(row, audience)?;
        Ok(versions
            .iter()
            .rfind(|old| old.version < number && old.has_content)
            .map(|old| old.version))
    }

    /// The fields that differ or, if none does, the properties. Without a first version, all are new.
    pub fn difference(
        self,
        row: &RecordRow,
        (from, to): (Option<u32>, u32),
        audience: Audience,
    ) -> Result<Vec<Difference>> {
        let read = |number| {
            let mut record = self.old_record(row, self.version(row, number, audience)?.1)?;
            self.withhold(row, &mut record, audience)?;
            anyhow::Ok(record)
        };
        let records = [from.map(read).transpose()?, Some(read(to)?)];
        let fields = records
            .each_ref()
            .map(|record| record.iter().flat_map(|record| self.labelled_values(record)).collect());
        let mut differences = compare(fields);
        if differences.is_empty() {
            differences = compare(
                records.each_ref().map(|record| record.iter().flat_map(by_property).collect()),
            );
        }
        for difference in &mut differences {
            [&mut difference.before, &mut difference.after]
                .into_iter()
                .for_each(|value| self.base.publish_all(value));
        }
        Ok(differences)
    }

    fn labelled_values(self, record: &Record) -> Vec<Row> {
        let Ok(profile) = self.rules.profiles.get(&record.summary.profile) else {
            return Vec::new();
        };
        let mut values =
            profile.values(&record.statements, record.root, record.summary.lifted, &skolem_iri);
        let fields = profile.fields();
        let rows = fields.iter().filter(|field| field.children.is_empty()).filter_map(|field| {
            let group = fields.iter().find(|group| Some(&group.id) == field.parent.as_ref());
            let label = group
                .map_or(field.label.clone(), |group| format!("{}: {}", group.label, field.label));
            Some((field.id.clone(), label, values.remove(&field.id)?))
        });
        rows.collect()
    }

    /// The name and the bytes of the file that a version was read from, if the reader may see all that it holds.
    pub fn source_file(
        self,
        row: &RecordRow,
        number: Option<u32>,
        account: Option<&Account>,
    ) -> Result<(String, Vec<u8>)> {
        let (_, content) =
            self.version(row, number.unwrap_or(row.version), Audience::of(account, row))?;
        let document = self
            .tx
            .document(self.tx.content_document(content)?)?
            .context("a version has no document")?;
        for (id, has_private) in self.tx.appearances(&document)? {
            let is_open = |other: &RecordRow| other.state == State::Public && !has_private;
            let may_see = match self.tx.record(&id)? {
                Some(other) => {
                    is_open(&other) || Audience::of(account, &other) == Audience::Trusted
                }
                None => {
                    Audience::of(account, &RecordRow { owner: None, ..row.clone() })
                        == Audience::Trusted
                }
            };
            let reason = "The source file holds private fields or unpublished records, so only a curator or their owner may have it.";
            ensure!(may_see, Refusal::Forbidden(reason.into()));
        }
        let Some(bytes) = self.tx.source_bytes(&document)? else {
            bail!(Refusal::Gone(
                "The source file was destroyed, because it held a record that has been erased."
                    .into()
            ));
        };
        Ok(match document.source == EDITS && document.options.contains("\"edited\"") {
            true => (
                format!("{}.trig", row.id),
                self.base.publish(&String::from_utf8_lossy(&bytes)).into_owned().into(),
            ),
            false => (document.file_name, bytes),
        })
    }
}

/// A field's id, its label and its values.
type Row = (String, String, Value);

fn compare([before, after]: [Vec<Row>; 2]) -> Vec<Difference> {
    let values = |rows: &[Row], field: &str| {
        rows.iter().find(|row| row.0 == field).map_or(Value::Array(Vec::new()), |row| row.2.clone())
    };
    let fields = distinct(
        after.iter().chain(&before).map(|(field, label, _)| (field.clone(), label.clone())),
    );
    let all = fields.into_iter().map(|(field, label)| Difference {
        before: values(&before, &field),
        after: values(&after, &field),
        field,
        label,
    });
    all.filter(|difference| difference.before != difference.after).collect()
}

fn by_property(Record { statements, .. }: &Record) -> Vec<Row> {
    let (names, terms) = (Names::default(), &statements.terms);
    let named = statements.all().iter().filter(|s| s.is_normalised() && !terms.is_blank(s.object));
    let mut pairs: Vec<_> =
        named.map(|s| (terms.lexical(s.predicate), terms.lexical(s.object))).collect();
    pairs.sort_unstable();
    let values: Map<_, _> = pairs
        .chunk_by(|a, b| a.0 == b.0)
        .map(|run| (names.iri(run[0].0), run.iter().map(|pair| pair.1).collect()))
        .collect();
    values.into_iter().map(|(property, values)| (property.clone(), property, values)).collect()
}
