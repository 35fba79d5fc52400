//! `/account`: the caller's own rights and tokens.

use axum::http::StatusCode;
use axum::http::header::CACHE_CONTROL;
use serde_json::json;

use crate::catalogue::NewToken;
use crate::http::exchange::refill::Question;
use crate::http::{ApiError, Call, Reply, Result};

const USUAL_LIFE: &str = "90d";

pub(crate) fn get(call: &Call) -> Result<Reply> {
    show(call, None)
}

fn show(call: &Call, token: Option<&str>) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let mut own = json!(call.actor().account());
        own["tokens"] = json!(snapshot.tokens_of(call.actor().name())?);
        match call.wants_page() {
            true => Ok(call
                .page("account", snapshot, json!({"own": own, "token": token}))?
                .negotiated()),
            false => call.data("account", &own),
        }
    })
}

pub(crate) fn create_token(call: &Call) -> Result<Reply> {
    let label = call
        .value("label")
        .ok_or_else(|| ApiError::invalid("Give the token a `label` that says what it is for."))?;
    let asked = NewToken::expiry(call.value("expires").unwrap_or(USUAL_LIFE))?;
    // A token must not be a way to outlive itself.
    let expires = asked.into_iter().chain(call.caller.until.clone()).min();
    let new = NewToken { account: call.actor().name(), role: None, label, expires };
    let reply = if call.wants_page() {
        show(call, Some(&call.token_for_page(&new)?))
    } else {
        let (token, row) = call.service.catalogue.create_token(&new)?;
        let mut made = json!(row);
        made["token"] = token.into();
        call.data("token", &made)
    };
    Ok(reply?.status(StatusCode::CREATED).header(CACHE_CONTROL, "no-store"))
}

pub(crate) fn revoke_token(call: &Call) -> Result<Reply> {
    if call.needs_confirmation() {
        return call.ask(&Question {
            heading: "Revoke this token?".into(),
            consequence: "Scripts that use it stop working, and sessions that began with it end. If it is your last, you may not be able to sign in again.",
            button: "Revoke",
            back: "/account",
        });
    }
    call.service.catalogue.revoke_token(call.actor().name(), call.placeholder(0))?;
    call.done("/account")
}
