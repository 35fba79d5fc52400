//! `/id/{id}/expand`: the URL of an EPOS operation for given values.

use serde_json::json;

use super::lookup::current;
use crate::catalogue::{Audience, Resource, Snapshot};
use crate::http::{ApiError, Call, Reply, Result};
use crate::record::Operation;

/// Chooses among a service's operations. No template has a variable of this name.
const CHOICE: &str = "_operation";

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
    for operation in &mut operations {
        operation.iri = snapshot.base.publish(&operation.iri).into_owned();
    }
    Ok(operations)
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let resource = current(call, snapshot, call.placeholder(0))?;
        let mut operations = operations(snapshot, &resource)?;
        operations.retain(|operation| call.parameter(CHOICE).is_none_or(|chosen| chosen == operation.iri));
        let operation = match &operations[..] {
            [operation] => operation,
            [] => return Err(ApiError::not_found("This record has no such operation with an IRI template.")),
            _ => {
                let detail = format!("This record has several operations; give the IRI of one as `{CHOICE}`.");
                let all: Vec<_> = operations.iter().map(|operation| operation.iri.as_str()).collect();
                return Err(ApiError::invalid(detail).with("operations", all));
            }
        };
        let url = operation.expand(&call.parameters_but(&[CHOICE])).map_err(|faults| {
            ApiError::invalid(format!("The URL cannot be built: {}.", faults.join("; "))).with("errors", faults)
        })?;
        let answer = json!({"url": url, "method": operation.method, "operation": operation.iri, "template": operation.template});
        let reply = match call.accept().prefers_page() {
            true => call.page("expand", snapshot, json!({"request": answer, "entry": snapshot.entry(&resource.row)}))?,
            false => Reply::json(&answer)?,
        };
        Ok(reply.negotiated())
    })
}
