//! What a provider has to mend: a row for each finding, as CSV.

use std::io::Write;

use anyhow::Result;

use super::report::Selection;
use crate::catalogue::access::Actor;
use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::RecordRow;
use crate::record::FindingView;
use crate::value::finding::Severity;
use crate::value::text::inert;

const COLUMNS: [&str; 13] = [
    "record", "uri", "title", "source", "file", "group", "profile", "severity", "field", "label",
    "line", "finding", "remedy",
];

impl Catalogue {
    /// Private findings, sources and files are there for whoever may edit the record.
    pub fn write_work_list(
        &self,
        selection: Selection<'_>,
        actor: &Actor,
        out: impl Write,
    ) -> Result<()> {
        let mut table =
            csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(out);
        table.write_record(COLUMNS).map_err(std::io::Error::from)?;
        for id in self.selected(selection)? {
            let rows = self.read(|snapshot| {
                let row = snapshot.public_rows(std::slice::from_ref(&id))?.pop();
                row.map(|row| snapshot.work_on(row, selection.field, actor)).transpose()
            })?;
            for cells in rows.into_iter().flatten() {
                table
                    .write_record(cells.iter().map(|cell| inert(cell)))
                    .map_err(std::io::Error::from)?;
            }
        }
        Ok(table.flush()?)
    }
}

impl Snapshot<'_> {
    fn work_on(
        self,
        row: RecordRow,
        only: Option<&str>,
        actor: &Actor,
    ) -> Result<Vec<[String; COLUMNS.len()]>> {
        let origin = self.provided_by(&row.id)?.filter(|_| actor.may_edit(&row));
        let (source, file) = origin
            .map(|origin| (self.base.publish(&origin.source).into_owned(), origin.name))
            .unwrap_or_default();
        let resource = self.unlinked_resource(row.clone(), actor.audience(&row))?;
        let (view, fields) = (
            resource.view(),
            self.rules.profiles.get(&row.profile).map(|it| it.fields()).unwrap_or_default(),
        );
        let mut findings: Vec<_> =
            view.findings.iter().filter(|it| it.severity != Severity::Info).cloned().collect();
        for missing in resource.quality(&view).into_iter().flat_map(|quality| quality.missing) {
            if findings.iter().all(|known| known.field.as_ref() != Some(&missing.field)) {
                let message = format!(
                    "{}: missing, but {}; add a value",
                    missing.label,
                    missing.obligation.name()
                );
                findings.push(FindingView {
                    severity: Severity::Info,
                    message,
                    field: Some(missing.field),
                    line: None,
                    is_lost_column: false,
                    other_lines: Vec::new(),
                });
            }
        }
        findings.retain(|finding| only.is_none() || finding.field.as_deref() == only);
        let cells = |FindingView { severity, message, field, line, .. }| {
            let known = fields.iter().find(|own| Some(&own.id) == field.as_ref());
            // A message says what is wrong and, after a semicolon, what to do about it.
            let (finding, remedy) =
                message.split_once("; ").unwrap_or((&message, "correct the value"));
            let meaning = known
                .map(|field| field.description.as_str())
                .filter(|text| !text.is_empty() && !message.contains(text));
            [
                row.id.to_string(),
                view.uri.clone(),
                row.title.clone().unwrap_or_default(),
                source.clone(),
                file.clone(),
                row.group.clone().unwrap_or_default(),
                row.profile.clone(),
                severity.to_string(),
                field.clone().unwrap_or_default(),
                known.map(|field| field.label.clone()).unwrap_or_default(),
                line.map(|line: u32| line.to_string()).unwrap_or_default(),
                finding.into(),
                meaning.map_or_else(
                    || remedy.into(),
                    |meaning| format!("{}. {meaning}", remedy.trim_end_matches('.')),
                ),
            ]
        };
        Ok(findings.into_iter().map(cells).collect())
    }
}
