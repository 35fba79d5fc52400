//! `/id/{id}/expand`: the URL of an EPOS operation for given values.

use axum::http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use super::lookup::current;
use crate::catalogue::{Audience, Resource, Snapshot};
use crate::http::exchange::call::Parameters;
use crate::http::{ApiError, Call, Reply, Result};
use crate::record::{Blank, Operation, Sent};

/// Chooses among a service's operations. No template has a variable of this name.
const CHOICE: &str = "_operation";
const BLANK: &str = "_blank";
pub(crate) const EXPAND: Parameters = &[
    (CHOICE, "The IRI of the operation, where a service has several"),
    (BLANK, "What an empty value stands for: default, unless given; or omit, which leaves it out"),
];

/// The request that an operation's template and some values make.
#[derive(Serialize, JsonSchema)]
pub(crate) struct OperationRequest<'a> {
    url: String,
    method: &'a str,
    operation: &'a str,
    template: &'a str,
    values: Vec<Sent>,
}

/// The operations that a record is, holds or links to.
pub(crate) fn operations(
    snapshot: Snapshot<'_>,
    resource: &Resource<'_>,
) -> Result<Vec<Operation>> {
    let vocabulary = &snapshot.rules.vocabulary;
    let mut operations = Operation::all_in(resource.record.facts(vocabulary));
    let targets = resource
        .links
        .iter()
        .filter_map(|link| link.target.as_ref())
        .filter(|target| target.kind == "operation");
    for id in crate::record::distinct(targets.map(|target| &target.id)) {
        if let Some(row) = snapshot.row(id)?.filter(|row| row.speaks_for(&resource.row)) {
            operations.extend(Operation::all_in(
                snapshot.own_resource(row, Audience::Public)?.record.facts(vocabulary),
            ));
        }
    }
    operations
        .sort_by_cached_key(|operation| (operation.name.to_lowercase(), operation.iri.clone()));
    for namesakes in operations.chunk_by_mut(|a, b| a.name == b.name).filter(|all| all.len() > 1) {
        for (place, operation) in namesakes.iter_mut().enumerate() {
            operation.name = format!("{}, no. {}", operation.name, place + 1);
        }
    }
    for operation in &mut operations {
        operation.iri = snapshot.base.publish(&operation.iri).into_owned();
    }
    Ok(operations)
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let blank = match call.parameter(BLANK) {
        None | Some("default") => Blank::Default,
        Some("omit") => Blank::Nothing,
        Some(_) => return Err(ApiError::invalid(format!("`{BLANK}` is default or omit."))),
    };
    call.snapshot(|snapshot| {
        let resource = current(call, snapshot, call.placeholder(0))?;
        let all = operations(snapshot, &resource)?;
        let is_chosen = |it: &&Operation| call.parameter(CHOICE).is_none_or(|iri| iri == it.iri);
        let chosen: Vec<_> = all.iter().filter(is_chosen).collect();
        let page = |mut values: Value| {
            values["entry"] = snapshot.entry(&resource.row);
            values["has_others"] = (all.len() > 1).into();
            call.page("expand", snapshot, values)
        };
        let reply = match (&chosen[..], call.accept().prefers_page()) {
            ([], _) => {
                let detail = "This record has no such operation with an IRI template.";
                return Err(ApiError::not_found(detail));
            }
            ([operation], true) => {
                let (status, values) = form(call, operation, blank);
                page(values)?.status(status)
            }
            ([operation], false) => Reply::json(&request(call, operation, blank)?)?,
            (several, true) => page(json!({"operations": several}))?,
            (several, false) => {
                let detail = format!(
                    "This record has several operations; give the IRI of one as `{CHOICE}`."
                );
                let iris: Vec<_> = several.iter().map(|it| it.iri.as_str()).collect();
                return Err(ApiError::invalid(detail).with("operations", iris));
            }
        };
        Ok(reply.negotiated())
    })
}

fn request<'a>(
    call: &Call,
    operation: &'a Operation,
    blank: Blank,
) -> Result<OperationRequest<'a>> {
    let expanded = operation.expand(&call.parameters_but(&[CHOICE, BLANK]), blank);
    let expanded = expanded.map_err(|faults| {
        let faults: Vec<_> = faults.into_iter().map(|fault| fault.message).collect();
        let detail = format!("The URL cannot be built: {}.", faults.join("; "));
        ApiError::invalid(detail).with("errors", faults)
    })?;
    Ok(OperationRequest {
        url: expanded.url,
        method: &operation.method,
        operation: &operation.iri,
        template: &operation.template,
        values: expanded.values,
    })
}

/// The form with what was typed, and the URL or each fault beside its field.
fn form(call: &Call, operation: &Operation, blank: Blank) -> (StatusCode, Value) {
    let mut given = call.parameters_but(&[CHOICE, BLANK]);
    let outcome = operation.expand(&given, blank);
    let is_fresh = given.is_empty();
    // A default that is used must show in its field.
    given.retain(|(_, value)| blank == Blank::Nothing || !value.trim().is_empty());
    let mut values = json!({"operation": operation, "typed": Value::from_iter(given)});
    match outcome {
        Ok(expanded) => values["request"] = json!({"url": expanded.url, "sent": expanded.values}),
        // Nothing is wrong yet with a form that has only been opened.
        Err(_) if is_fresh => {}
        Err(faults) => {
            values["faults"] = json!(faults);
            return (StatusCode::BAD_REQUEST, values);
        }
    }
    (StatusCode::OK, values)
}
