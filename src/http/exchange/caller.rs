//! Who is calling: a script with a token, or a browser with a session.

use std::time::Duration;

use axum::http::header::{AUTHORIZATION, COOKIE};
use axum::http::{HeaderMap, StatusCode};
use base64::prelude::{BASE64_STANDARD, Engine};
use cookie::{Cookie, SameSite};

use crate::catalogue::{Actor, SignedIn};
use crate::http::{ApiError, Result, Service};
use crate::record::BaseUrl;
use crate::value::hash::{base32, hash};

pub(crate) const SESSION_COOKIE: &str = "fairweave";

#[derive(Clone)]
pub(crate) struct Caller {
    pub actor: Actor,
    /// What a browser must send with each write. `None` unless the account comes from a cookie.
    pub csrf: Option<String>,
    /// When the token by which they have come expires.
    pub until: Option<String>,
}

/// The value of `Set-Cookie`.
pub(crate) fn cookie(name: &str, value: &str, time: Duration, base: &BaseUrl) -> String {
    let cookie = Cookie::build((name, value))
        .path(if base.path().is_empty() { "/" } else { base.path() })
        .max_age(cookie::time::Duration::seconds(time.as_secs().cast_signed()))
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(base.as_str().starts_with("https:"));
    cookie.to_string()
}

pub(crate) fn cookies(headers: &HeaderMap, name: &str) -> Vec<String> {
    let lists = headers.get_all(COOKIE).iter().filter_map(|value| value.to_str().ok());
    let named =
        lists.flat_map(Cookie::split_parse).flatten().filter(|cookie| cookie.name() == name);
    named.map(|cookie| cookie.value().to_owned()).collect()
}

/// Whether the browser says that another site made it send the request.
pub(crate) fn is_from_elsewhere(headers: &HeaderMap) -> bool {
    headers.get("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none")
}

fn token(headers: &HeaderMap) -> Option<String> {
    let (scheme, value) = headers.get(AUTHORIZATION)?.to_str().ok()?.trim().split_once(' ')?;
    if scheme.eq_ignore_ascii_case("bearer") {
        return Some(value.into());
    }
    // Most SPARQL clients can send only a name and a password. A browser may repeat those for any site.
    let pair = String::from_utf8(BASE64_STANDARD.decode(value.trim()).ok()?).ok()?;
    let password = pair.rsplit(':').next().filter(|password| password.starts_with("fw_"))?;
    (scheme.eq_ignore_ascii_case("basic") && !is_from_elsewhere(headers)).then(|| password.into())
}

impl Caller {
    pub const NOBODY: Self = Self { actor: Actor::Nobody, csrf: None, until: None };

    /// Whether [`Self::of`] has to read the ledger.
    pub fn is_claimed(headers: &HeaderMap) -> bool {
        headers.contains_key(AUTHORIZATION) || !cookies(headers, SESSION_COOKIE).is_empty()
    }

    /// A wrong token is an error. A session that has ended is nobody's, as is a proxy's own login.
    pub fn of(service: &Service, headers: &HeaderMap) -> Result<Self> {
        if let Some(token) = token(headers) {
            let unknown = "The token is unknown, has expired, or has been revoked.";
            let found = service.catalogue.by_token(&token)?;
            let SignedIn { account, until } =
                found.ok_or_else(|| ApiError::new(StatusCode::UNAUTHORIZED, unknown))?;
            return Ok(Self { actor: Actor::Account(account), csrf: None, until });
        }
        for secret in cookies(headers, SESSION_COOKIE) {
            if let Some(found) = service.catalogue.by_session(&secret)? {
                return Ok(Self::in_session(found, &secret));
            }
        }
        Ok(Self::NOBODY)
    }

    pub fn in_session(SignedIn { account, until }: SignedIn, secret: &str) -> Self {
        Self {
            actor: Actor::Account(account),
            csrf: Some(base32(hash(["csrf", secret]), 25)),
            until,
        }
    }

    /// Refuses a write that another site may have made the browser send.
    pub fn check_csrf(&self, headers: &HeaderMap, field: Option<&str>) -> Result<()> {
        let sent = headers.get("x-csrf-token").and_then(|value| value.to_str().ok()).or(field);
        // Hashes are compared, so the time taken tells nothing.
        if self.csrf.as_ref().is_none_or(|csrf| hash([csrf]) == hash([sent.unwrap_or_default()])) {
            return Ok(());
        }
        let detail = "The form is out of date, or came from another site. Reload its page and send it again.";
        Err(ApiError::new(StatusCode::FORBIDDEN, detail))
    }
}
