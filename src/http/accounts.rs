//! Signing in and out, and `/tokens`.

use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, SET_COOKIE};
use serde_json::json;

use super::auth::{Caller, is_from_elsewhere};
use super::{ApiError, Call, Reply, Result};
use crate::ledger::Privilege;

/// The page to go on to, which must be one of ours.
fn next_page(call: &Call) -> &str {
    let is_ours = |path: &&str| {
        path.starts_with('/')
            && !path[1..].starts_with('/')
            && !path.contains(|c: char| c == '\\' || c.is_control())
    };
    call.value("next").filter(is_ours).unwrap_or("/")
}

pub(super) fn login_page(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| call.page("login", snapshot, json!({"next": next_page(call)})))
}

pub(super) fn login(call: &Call) -> Result<Reply> {
    if is_from_elsewhere(&call.headers) {
        return Err(ApiError::new(StatusCode::FORBIDDEN, "Sign in on this catalogue's own page."));
    }
    let token = call.form.field("token").unwrap_or_default().trim();
    let (account, next, typed) =
        (call.service.catalogue.account(token)?, next_page(call), call.form.field("typed"));
    let fault = "That token is unknown, or has been revoked.";
    call.snapshot(|snapshot| {
        if account.is_none() && call.wants_page() {
            let page = call.page(
                "login",
                snapshot,
                json!({"next": next, "typed": typed, "fault": fault}),
            )?;
            return Ok(page.status(StatusCode::UNAUTHORIZED));
        } else if account.is_none() {
            return Err(ApiError::new(StatusCode::UNAUTHORIZED, fault));
        }
        let (cookie, csrf) = call.service.sessions.start(token, snapshot.base)?;
        let reply = match typed {
            Some(typed) => {
                let fields: Vec<_> = form_urlencoded::parse(typed.as_bytes()).collect();
                let (caller, values) =
                    (Caller { account, csrf: Some(csrf) }, json!({"next": next, "fields": fields}));
                call.service.pages.render("resume", snapshot, &caller, &values)?
            }
            None => call.go_to(next)?,
        };
        Ok(reply.header(SET_COOKIE, &cookie))
    })
}

pub(super) fn logout(call: &Call) -> Result<Reply> {
    let cookie = call.service.sessions.end(&call.headers, &call.service.catalogue.setup()?.1);
    Ok(call.go_to("/")?.header(SET_COOKIE, &cookie))
}

pub(super) fn list(call: &Call) -> Result<Reply> {
    if call.wants_page() {
        return page(call, None);
    }
    call.snapshot(|snapshot| call.data("accounts", &snapshot.tx.accounts()?))
}

fn page(call: &Call, token: Option<&str>) -> Result<Reply> {
    let roles = Privilege::ALL.map(Privilege::name);
    call.snapshot(|snapshot| {
        call.page(
            "tokens",
            snapshot,
            json!({"accounts": snapshot.tx.accounts()?, "token": token, "roles": roles}),
        )
    })
}

pub(super) fn create(call: &Call) -> Result<Reply> {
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

pub(super) fn revoke(call: &Call) -> Result<Reply> {
    call.service.catalogue.revoke_token(call.placeholder(0))?;
    if call.wants_page() { call.go_to("/tokens") } else { Ok(Reply::empty(StatusCode::NO_CONTENT)) }
}
