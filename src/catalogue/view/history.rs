//! A record's old versions and their source files, as far as a reader may see them.

use anyhow::{Context, Result, bail, ensure};
use schemars::JsonSchema;
use serde::Serialize;

use super::descriptions::EDITS;
use super::resource::Resource;
use crate::catalogue::access::{Actor, Audience};
use crate::catalogue::{Refusal, Snapshot};
use crate::ledger::{ContentId, Document, RecordRow, State, VersionRow};
use crate::record::{Difference, Record, differences};

#[derive(Debug, Serialize, JsonSchema)]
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
            .filter(|version| audience.may_see_version(row, version))
            .map(view)
            .collect())
    }

    pub fn version(
        self,
        row: &RecordRow,
        number: u32,
        audience: Audience,
    ) -> Result<(VersionRow, ContentId)> {
        let is_open = audience == Audience::Trusted || row.state == State::Public;
        let is_shown = |version: &VersionRow| is_open && audience.may_see_version(row, version);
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
    pub fn old_record(self, row: &RecordRow, content: ContentId) -> Result<Record> {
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
        Ok(Resource { content: Some(content), ..self.complete(row, record, audience)? })
    }

    /// Without a first version, all values are new.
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
        Ok(self.published_differences(from.map(read).transpose()?.as_ref(), &read(to)?))
    }

    pub fn published_differences(self, before: Option<&Record>, after: &Record) -> Vec<Difference> {
        let mut all = differences(before, after, self.rules);
        for Difference { owner, before, after, .. } in &mut all {
            for text in owner.iter_mut().chain(before).chain(after) {
                *text = self.base.publish(text).into_owned();
            }
        }
        all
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

    /// The file that a version was read from, if the reader may see all that it holds.
    fn source_document(
        self,
        row: &RecordRow,
        number: Option<u32>,
        actor: &Actor,
    ) -> Result<Document> {
        let (_, content) = self.version(row, number.unwrap_or(row.version), actor.audience(row))?;
        let document = self
            .tx
            .document(self.tx.content_document(content)?)?
            .context("a version has no document")?;
        for (id, has_private) in self.tx.appearances(&document)? {
            let is_open = |other: &RecordRow| other.state == State::Public && !has_private;
            let may_see = match self.tx.record(&id)? {
                Some(other) => is_open(&other) || actor.may_edit(&other),
                None => actor.curates(),
            };
            let reason = "The source file holds private fields or unpublished records, so only a curator or their owner may have it.";
            ensure!(may_see, Refusal::Forbidden(reason.into()));
        }
        Ok(document)
    }

    pub fn may_have_source(self, row: &RecordRow, number: u32, actor: &Actor) -> bool {
        self.source_document(row, Some(number), actor).is_ok()
    }

    /// The name and the bytes of that file.
    pub fn source_file(
        self,
        row: &RecordRow,
        number: Option<u32>,
        actor: &Actor,
    ) -> Result<(String, Vec<u8>)> {
        let document = self.source_document(row, number, actor)?;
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
