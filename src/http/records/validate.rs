//! `/validate`: checking a file without storing it.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::catalogue::Input;
use crate::catalogue::{Outcome, Refusal};
use crate::http::{ApiError, Call, Reply, Result};

/// A longer file is shown only around its findings.
const WHOLE_LINES: usize = 100;
const CONTEXT: usize = 3;
const LONGEST_LINE: usize = 400;
const MAX_FINDINGS: usize = 2000;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    page(call, json!({}))
}

fn page(call: &Call, mut values: Value) -> Result<Reply> {
    call.snapshot(|snapshot| {
        values["profiles"] = snapshot.rules.profiles.names().collect();
        values["chosen"] = call.value("profile").into();
        values["text"] = call.form.field("text").into();
        call.page("validate", snapshot, values)
    })
}

pub(crate) fn post(call: &Call) -> Result<Reply> {
    match (check(call), call.wants_page()) {
        (Ok(files), true) => {
            page(call, json!({"files": Value::from_iter(files.iter().map(File::annotated))}))
        }
        (Err(error), true) if error.status.is_client_error() => {
            Ok(page(call, json!({"fault": error.detail}))?.status(error.status))
        }
        (files, _) => {
            let mut files = files?;
            if let [File { fault: fault @ Some(_), .. }] = &mut files[..] {
                return Err(fault
                    .take()
                    .map_or_else(|| ApiError::invalid("The file is unreadable."), ApiError::from));
            }
            call.data("records", &Value::from_iter(files.into_iter().flat_map(|file| file.lines)))
        }
    }
}

struct File {
    input: Input,
    /// One for each record, or one that says why there is none.
    lines: Vec<Value>,
    fault: Option<Refusal>,
}

fn check(call: &Call) -> Result<Vec<File>> {
    let (inputs, (_, base)) = (call.inputs("upload")?, call.service.catalogue.setup()?);
    let mut files = Vec::new();
    call.service.catalogue.check(&inputs, &call.options(), |input, outcome| {
        let (lines, fault) = match outcome {
            Outcome::Read(reading) => {
                let records = reading.records.iter().filter(|record| {
                    !record.summary.kind.is_empty() || !record.findings.is_empty()
                });
                (records.map(|record| record.to_json(&input.name, &base)).collect(), None)
            }
            Outcome::Unreadable(error) => (
                vec![error.to_json(&input.name)],
                Some(Refusal::Unreadable(input.name.clone(), error)),
            ),
            Outcome::Skipped(_) => return Ok(()),
        };
        files.push(File { input: input.clone(), lines, fault });
        Ok(())
    })?;
    Ok(files)
}

impl File {
    /// The lines of the source, each with its findings.
    fn annotated(&self) -> Value {
        let text = self
            .input
            .bytes()
            .ok()
            .and_then(|bytes| crate::read::text(&bytes).ok())
            .unwrap_or_default();
        let source: Vec<_> = text.lines().collect();
        let findings = self.lines.iter().flat_map(|line| line["findings"].as_array()).flatten();
        let mut by_line = BTreeMap::<usize, Vec<&Value>>::new();
        for finding in findings.clone().take(MAX_FINDINGS) {
            let line = finding["line"].as_u64().map_or(0, |line| (line as usize).min(source.len()));
            by_line.entry(line).or_default().push(finding);
        }
        let general = by_line.remove(&0);
        let near = by_line.keys().flat_map(|line| {
            line.saturating_sub(CONTEXT).max(1)..=(line + CONTEXT).min(source.len())
        });
        let shown: BTreeSet<_> =
            near.chain((1..=source.len()).filter(|_| source.len() <= WHOLE_LINES)).collect();
        let rows = shown.iter().map(|number| {
            let text = source[number - 1];
            let (text, is_cut) = (&text[..text.floor_char_boundary(LONGEST_LINE)], text.len() > LONGEST_LINE);
            let follows_gap = *number > 1 && !shown.contains(&(number - 1));
            json!({"number": number, "text": text, "is_cut": is_cut, "follows_gap": follows_gap, "findings": by_line.get(number)})
        });
        json!({
            "name": self.input.name, "records": self.lines, "is_unreadable": self.fault.is_some(), "general": general,
            "rows": Value::from_iter(rows), "left_out": findings.count().saturating_sub(MAX_FINDINGS),
        })
    }
}
