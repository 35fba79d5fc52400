//! Signing in and out.

use axum::http::StatusCode;
use axum::http::header::SET_COOKIE;
use serde_json::json;

use crate::catalogue::Actor;
use crate::http::exchange::caller::{Caller, is_from_elsewhere};
use crate::http::{ApiError, Call, Reply, Result};

/// The page to go on to, which must be one of ours.
fn next_page(call: &Call) -> &str {
    let is_ours = |path: &&str| {
        path.starts_with('/')
            && !path[1..].starts_with('/')
            && !path.contains(|c: char| c == '\\' || c.is_control())
    };
    call.value("next").filter(is_ours).unwrap_or("/")
}

pub(crate) fn login_page(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| call.page("login", snapshot, json!({"next": next_page(call)})))
}

pub(crate) fn login(call: &Call) -> Result<Reply> {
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
                let (caller, values) = (
                    Caller {
                        actor: account.map_or(Actor::Nobody, Actor::Account),
                        csrf: Some(csrf),
                    },
                    json!({"next": next, "fields": fields}),
                );
                call.service.pages.render("resume", snapshot, &caller, &values)?
            }
            None => Reply::see_other(&format!("{}{next}", snapshot.base.path())),
        };
        Ok(reply.header(SET_COOKIE, &cookie))
    })
}

pub(crate) fn logout(call: &Call) -> Result<Reply> {
    let cookie = call.service.sessions.end(&call.headers, &call.service.catalogue.setup()?.1);
    Ok(call.go_to("/")?.header(SET_COOKIE, &cookie))
}
