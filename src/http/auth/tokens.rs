//! `/tokens` and `/accounts`: everyone's accounts, for admins.

use axum::http::StatusCode;
use axum::http::header::CACHE_CONTROL;
use serde_json::json;

use crate::catalogue::{NewToken, Privilege};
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

fn name_and_role(call: &Call) -> Result<(&str, Privilege)> {
    let role = call.value("role").and_then(Privilege::named);
    let advice =
        || ApiError::invalid("Give a `name`, and a `role`: reader, contributor, curator or admin.");
    Ok((call.value("name").unwrap_or_default(), role.ok_or_else(advice)?))
}

pub(crate) fn create(call: &Call) -> Result<Reply> {
    let (name, role) = name_and_role(call)?;
    let expires = NewToken::expiry(call.value("expires").unwrap_or("never"))?;
    let new = NewToken {
        account: name,
        role: Some(role),
        label: call.value("label").unwrap_or_default(),
        expires,
    };
    let (token, row) = call.service.catalogue.create_token(&new)?;
    let reply = match call.wants_page() {
        true => page(call, Some(&token))?,
        false => call.data(
            "account",
            &json!({"name": name, "role": role, "token": token, "expires": row.expires}),
        )?,
    };
    Ok(reply.status(StatusCode::CREATED).header(CACHE_CONTROL, "no-store"))
}

pub(crate) fn put_account(call: &Call) -> Result<Reply> {
    let (name, role) = name_and_role(call)?;
    call.service.catalogue.put_account(name, role)?;
    call.done("/tokens")
}

pub(crate) fn revoke(call: &Call) -> Result<Reply> {
    call.service.catalogue.revoke_account(call.placeholder(0))?;
    call.done("/tokens")
}
