//! `/profiles`: each profile's fields and shapes.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use serde_json::json;

use super::reply::split_extension;
use super::{ApiError, Call, Reply, Result};
use crate::write::Format;

pub(super) fn list(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let profiles = &snapshot.rules.profiles;
        let all: Vec<_> =
            profiles.names().filter_map(|name| Some(profiles.get(name).ok()?.summary())).collect();
        let reply = match call.data_format(None, &[Format::Json])? {
            Some(_) => Reply::json(&all)?,
            None => call.page("profiles", snapshot, json!({"profiles": all}))?,
        };
        Ok(reply.negotiated())
    })
}

pub(super) fn show(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(0));
    call.snapshot(|snapshot| {
        let profile = snapshot
            .rules
            .profiles
            .get(name)
            .map_err(|error| ApiError::not_found(error.to_string()))?;
        let reply = match call.data_format(extension, &[&[Format::Json], Format::rdf()].concat())? {
            Some(Format::Json) => Reply::json(&profile.to_json())?,
            Some(format) => Reply::rdf(&profile.statements, format, snapshot.base)?,
            None => call.page("profile", snapshot, json!({"profile": profile.to_json()}))?,
        };
        Ok(reply.negotiated())
    })
}

pub(super) fn add(call: &Call) -> Result<Reply> {
    let [input] = &call.inputs("profile")?[..] else {
        return Err(ApiError::invalid("Send one file."));
    };
    let profile = call.service.catalogue.add_profile(input, call.value("name"))?;
    let path = format!("/profiles/{}", profile.name);
    if call.wants_page() {
        return call.go_to(&path);
    }
    let location = format!("{}{path}", call.service.catalogue.setup()?.1);
    Ok(call
        .data("profile", &profile.to_json())?
        .status(StatusCode::CREATED)
        .header(LOCATION, &location))
}
