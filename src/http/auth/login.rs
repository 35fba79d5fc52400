//! Signing in with a token or at an identity provider, and signing out.

use std::time::Duration;

use axum::http::header::{CACHE_CONTROL, SET_COOKIE};
use axum::http::{HeaderName, StatusCode};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::json;

use crate::catalogue::{Grant, SESSION_TIME};
use crate::http::exchange::caller::{Caller, SESSION_COOKIE, cookie, cookies, is_from_elsewhere};
use crate::http::look::is_own_path;
use crate::http::{ApiError, Call, Reply, Result};
use crate::remote::oidc::{Attempt, Provider};
use crate::value::hash::hash;
use crate::value::text::quote;

const ATTEMPT_COOKIE: &str = "fairweave-sign-in";
const ATTEMPT_TIME: Duration = Duration::from_secs(1800);
/// The address has to fit into a cookie.
const LONGEST_NEXT: usize = 2000;

pub(crate) struct SingleSignOn {
    pub provider: Provider,
    /// What its button calls it.
    pub label: String,
    pub grants: Vec<Grant>,
}

/// The page to go on to, which must be one of ours.
fn next_page(path: Option<&str>) -> &str {
    path.filter(|path| is_own_path(path)).unwrap_or("/")
}

pub(crate) fn login_page(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        call.page("login", snapshot, json!({"next": next_page(call.value("next"))}))
    })
}

pub(crate) fn login(call: &Call) -> Result<Reply> {
    if is_from_elsewhere(&call.headers) {
        return Err(ApiError::new(StatusCode::FORBIDDEN, "Sign in on this catalogue's own page."));
    }
    let (catalogue, token) =
        (&call.service.catalogue, call.form.field("token").unwrap_or_default());
    let (next, typed) = (next_page(call.value("next")), call.form.field("typed"));
    // They have signed in at the provider meanwhile, in another tab.
    if token.is_empty() && call.caller.csrf.is_some() {
        return go_on(call, &call.caller, next, typed);
    }
    let Some(found) = catalogue.by_token(token)? else {
        let fault = "That token is unknown, has expired, or has been revoked.";
        if !call.wants_page() {
            return Err(ApiError::new(StatusCode::UNAUTHORIZED, fault));
        }
        let values = json!({"next": next, "typed": typed, "fault": fault});
        return call.snapshot(|snapshot| {
            Ok(call.page("login", snapshot, values)?.status(StatusCode::UNAUTHORIZED))
        });
    };
    let secret = catalogue.start_session(&found.account.name, Some(token))?;
    let session = cookie(SESSION_COOKIE, &secret, SESSION_TIME, &catalogue.setup()?.1);
    Ok(go_on(call, &Caller::in_session(found, &secret), next, typed)?.header(SET_COOKIE, &session))
}

fn go_on(call: &Call, caller: &Caller, next: &str, typed: Option<&str>) -> Result<Reply> {
    let Some(typed) = typed else { return call.go_to(next) };
    let values =
        json!({"next": next, "fields": Vec::from_iter(form_urlencoded::parse(typed.as_bytes()))});
    call.snapshot(|snapshot| {
        Ok(call.service.pages.render("resume", snapshot, caller, call.visit(), &values)?)
    })
}

pub(crate) fn logout(call: &Call) -> Result<Reply> {
    let catalogue = &call.service.catalogue;
    cookies(&call.headers, SESSION_COOKIE)
        .iter()
        .try_for_each(|secret| catalogue.end_session(secret))?;
    Ok(call
        .go_to("/")?
        .header(HeaderName::from_static("clear-site-data"), "\"cache\"")
        .header(SET_COOKIE, &cookie(SESSION_COOKIE, "", Duration::ZERO, &catalogue.setup()?.1)))
}

/// The settings, and the address that the provider sends browsers back to.
fn single_sign_on(call: &Call) -> Result<(&SingleSignOn, String)> {
    let unset =
        || ApiError::not_found("This catalogue has no identity provider; sign in with a token.");
    let callback = format!("{}/login/oidc/callback", call.service.catalogue.setup()?.1);
    Ok((call.service.single_sign_on.as_ref().ok_or_else(unset)?, callback))
}

fn provider_failed(error: anyhow::Error) -> ApiError {
    tracing::warn!("a sign-in failed: {error:#}");
    ApiError::new(
        StatusCode::BAD_GATEWAY,
        format!("You are not signed in: {error}. The server's log has more."),
    )
}

pub(crate) fn to_provider(call: &Call) -> Result<Reply> {
    let (settings, callback) = single_sign_on(call)?;
    let (address, attempt) = settings.provider.begin(&callback).map_err(provider_failed)?;
    let next = next_page(call.parameter("next").filter(|path| path.len() <= LONGEST_NEXT));
    let kept = BASE64_URL_SAFE_NO_PAD.encode(serde_json::to_vec(&(attempt, next))?);
    let kept = cookie(ATTEMPT_COOKIE, &kept, ATTEMPT_TIME, &call.service.catalogue.setup()?.1);
    Ok(Reply::see_other(&address).header(SET_COOKIE, &kept).header(CACHE_CONTROL, "no-store"))
}

pub(crate) fn from_provider(call: &Call) -> Result<Reply> {
    let ((settings, callback), catalogue) = (single_sign_on(call)?, &call.service.catalogue);
    let refused = |detail: &str| ApiError::new(StatusCode::UNAUTHORIZED, detail);
    let read = |kept: &String| {
        serde_json::from_slice::<(Attempt, String)>(&BASE64_URL_SAFE_NO_PAD.decode(kept).ok()?).ok()
    };
    let state = hash([call.parameter("state").unwrap_or_default()]);
    let begun = cookies(&call.headers, ATTEMPT_COOKIE)
        .iter()
        .filter_map(read)
        .find(|(own, _)| hash([&own.state]) == state);
    let (attempt, next) = begun.ok_or_else(|| {
        refused("This sign-in did not begin in this browser, or took too long. Try again.")
    })?;
    let Some(code) = call.parameter("code") else {
        let reason =
            call.parameter("error_description").or(call.parameter("error")).unwrap_or("no reason");
        return Err(refused(&format!(
            "{} did not sign you in, and says: {}.",
            settings.label,
            quote(reason)
        )));
    };
    let identity = settings.provider.finish(&callback, attempt, code).map_err(provider_failed)?;
    let secret =
        catalogue.start_session(&catalogue.admit(&identity, &settings.grants)?.name, None)?;
    let session = cookie(SESSION_COOKIE, &secret, SESSION_TIME, &catalogue.setup()?.1);
    Ok(call
        .go_to(next_page(Some(&next)))?
        .header(SET_COOKIE, &session)
        .header(CACHE_CONTROL, "no-store"))
}
