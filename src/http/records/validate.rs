//! `/validate`: checking a file without storing it.

use serde_json::{Value, json};

use super::listing::Listing;
use crate::catalogue::{Checked, Input, Outcome, Refusal};
use crate::http::{ApiError, Call, Reply, Result};
use crate::read::ReadError;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    page(call, json!({}))
}

fn page(call: &Call, mut values: Value) -> Result<Reply> {
    call.snapshot(|snapshot| {
        values["profiles"] = snapshot.rules.profiles.names().collect();
        values["chosen"] = call.value("profile").into();
        // Only what has been checked stays in the form.
        values["text"] = call.form.field("text").filter(|_| call.form.files.is_empty()).into();
        values["held"] = json!(call.form.held());
        call.page("validate", snapshot, values)
    })
}

pub(crate) fn post(call: &Call) -> Result<Reply> {
    if call.wants_page() {
        return match annotated(call) {
            Ok(files) => page(call, json!({"files": files, "is_checked": true})),
            Err(error) if error.status.is_client_error() => {
                Ok(page(call, json!({"fault": error.detail}))?.status(error.status))
            }
            Err(error) => Err(error),
        };
    }
    let (inputs, (_, base)) = (call.inputs("upload")?, call.service.catalogue.setup()?);
    let mut files: Vec<_> = inputs.iter().zip(check(call, &inputs)?).collect();
    files.retain(|(_, outcome)| !matches!(outcome, Outcome::Skipped(_)));
    if let [(input, Outcome::Unreadable(error))] = &files[..] {
        return Err(Refusal::Unreadable(input.name.clone(), error.clone()).into());
    }
    let lines = files.iter().flat_map(|(Input { name, .. }, outcome)| match outcome {
        Outcome::Read(records) => records.iter().map(|it| it.to_json(name, &base)).collect(),
        Outcome::Unreadable(error) | Outcome::Skipped(error) => vec![error.to_json(name)],
    });
    call.data("records", &Value::from_iter(lines))
}

fn check(call: &Call, inputs: &[Input]) -> Result<Vec<Outcome<Vec<Checked>>>> {
    let mut outcomes = Vec::new();
    call.service.catalogue.check(inputs, &call.options(), |_, outcome| {
        outcomes.push(outcome.try_map(|mut reading| {
            reading.records.retain(|it| !it.summary.kind.is_empty() || !it.findings.is_empty());
            Ok(reading.records)
        })?);
        Ok(())
    })?;
    Ok(outcomes)
}

/// Each file with its records, and its lines with their findings.
fn annotated(call: &Call) -> Result<Vec<Value>> {
    let media_type = call.media_type();
    if media_type == "multipart/form-data"
        && call.form.files.is_empty()
        && call.form.field("text").is_none()
    {
        return Err(ApiError::invalid("Choose a file, or paste its text."));
    }
    let (inputs, listings): (Vec<_>, Vec<_>) =
        call.inputs("upload")?.into_iter().map(Listing::of).unzip();
    let (outcomes, (_, base)) = (check(call, &inputs)?, call.service.catalogue.setup()?);
    let show = |((input, listing), outcome): ((&Input, Listing), Outcome<Vec<Checked>>)| {
        let mut file = match &outcome {
            Outcome::Read(records) => listing.with(records.iter().flat_map(|it| &it.findings)),
            Outcome::Unreadable(error) => listing.with_fault(error),
            Outcome::Skipped(_) => json!({}),
        };
        let (key, value) = match outcome {
            Outcome::Read(records) => {
                ("records", records.iter().map(|it| it.to_json(&input.name, &base)).collect())
            }
            Outcome::Unreadable(_) => ("is_unreadable", true.into()),
            Outcome::Skipped(ReadError { cause, .. }) => ("skipped", cause.into()),
        };
        file[key] = value;
        file["name"] = input.name.as_str().into();
        file
    };
    Ok(inputs.iter().zip(listings).zip(outcomes).map(show).collect())
}
