//! `/validate`: checking a file without storing it.

use serde_json::json;

use super::{Call, Reply, Result};
use crate::catalogue::{Outcome, Refusal};

pub(super) fn post(call: &Call) -> Result<Reply> {
    let (inputs, (_, base)) = (call.inputs("upload")?, call.service.catalogue.setup()?);
    let (mut lines, mut fault) = (Vec::new(), None);
    call.service.catalogue.check(&inputs, &call.options(), |input, outcome| {
        match outcome {
            Outcome::Read(reading) => {
                let records = reading.records.iter().filter(|record| {
                    !record.summary.kind.is_empty() || !record.findings.is_empty()
                });
                lines.extend(records.map(|record| record.to_json(&input.name, &base)));
            }
            Outcome::Unreadable(error) => {
                lines.push(error.to_json(&input.name));
                fault = Some(Refusal::Unreadable(input.name.clone(), error));
            }
            Outcome::Skipped(_) => {}
        }
        Ok(())
    })?;
    match fault.filter(|_| inputs.len() == 1) {
        Some(fault) => Err(fault.into()),
        None => call.data("records", &json!(lines)),
    }
}
