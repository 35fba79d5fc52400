//! `/tokens`: the accounts.

use axum::http::StatusCode;
use axum::http::header::CACHE_CONTROL;
use serde_json::json;

use crate::catalogue::Privilege;
use crate::http::{ApiError, Call, Reply, Result};

pub(crate) fn list(call: &Call) -> Result<Reply> {
    if call.wants_page() {
        return page(call, None);
    }
    call.snapshot(|snapshot| call.data("accounts", &snapshot.accounts()?))
}

fn page(call: &Call, token: Option<&str>) -> Result<Reply> {
    let roles = Privilege::ALL.map(Privilege::name);
    call.snapshot(|snapshot| {
        call.page(
            "tokens",
            snapshot,
            json!({"accounts": snapshot.accounts()?, "token": token, "roles": roles}),
        )
    })
}

pub(crate) fn create(call: &Call) -> Result<Reply> {
    let body = crate::read::data(&call.body).ok().flatten().unwrap_or_default();
    let value = |name| body[name].as_str().or(call.value(name)).unwrap_or_default();
    let role = Privilege::named(value("role"));
    let role = role.ok_or_else(|| {
        ApiError::invalid("Give a `name`, and a `role`: reader, contributor, curator or admin.")
    })?;
    let token = call.service.catalogue.create_token(value("name"), role)?;
    let reply = match call.wants_page() {
        true => page(call, Some(&token))?,
        false => call.data(
            "account",
            &json!({"name": value("name").trim(), "role": role, "token": token}),
        )?,
    };
    Ok(reply.status(StatusCode::CREATED).header(CACHE_CONTROL, "no-store"))
}

pub(crate) fn revoke(call: &Call) -> Result<Reply> {
    call.service.catalogue.revoke_token(call.placeholder(0))?;
    if call.wants_page() { call.go_to("/tokens") } else { Ok(Reply::empty(StatusCode::NO_CONTENT)) }
}
