//! Who is calling: a bearer token, or a browser's session.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use axum::http::header::{AUTHORIZATION, COOKIE};
use axum::http::{HeaderMap, StatusCode};
use cookie::{Cookie, SameSite};
use foldhash::HashMap;

use crate::catalogue::Actor;
use crate::http::{ApiError, Result, Service};
use crate::record::BaseUrl;
use crate::value::hash::{hash, random_text};

const COOKIE_NAME: &str = "fairweave";
const SESSION_TIME: Duration = Duration::from_secs(12 * 3600);
const MAX_SESSIONS_OF_ONE_TOKEN: usize = 50;

/// Sessions live in memory, so a restart signs everyone out.
#[derive(Default)]
pub(crate) struct Sessions(Mutex<HashMap<u128, Session>>);

#[derive(Clone)]
struct Session {
    token: String,
    csrf: String,
    ends: Instant,
}

#[derive(Clone)]
pub(crate) struct Caller {
    pub actor: Actor,
    /// What a browser must send with each write. `None` unless the account comes from a cookie.
    pub csrf: Option<String>,
}

impl Sessions {
    fn all(&self) -> MutexGuard<'_, HashMap<u128, Session>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the value of `Set-Cookie`, and the session's CSRF value.
    pub fn start(&self, token: &str, base: &BaseUrl) -> Result<(String, String)> {
        let (secret, now, mut all) = (random_text()?, Instant::now(), self.all());
        all.retain(|_, session| session.ends > now);
        let same = || all.iter().filter(|(_, session)| session.token == token);
        let oldest = same().min_by_key(|(_, session)| session.ends).map(|(key, _)| *key);
        if let Some(oldest) = oldest.filter(|_| same().count() >= MAX_SESSIONS_OF_ONE_TOKEN) {
            all.remove(&oldest);
        }
        let csrf = random_text()?;
        all.insert(
            hash([&secret]),
            Session { token: token.into(), csrf: csrf.clone(), ends: now + SESSION_TIME },
        );
        Ok((cookie(&secret, SESSION_TIME, base), csrf))
    }

    /// Returns the value of `Set-Cookie`.
    pub fn end(&self, headers: &HeaderMap, base: &BaseUrl) -> String {
        secrets(headers).for_each(|key| drop(self.all().remove(&key)));
        cookie("", Duration::ZERO, base)
    }
}

fn cookie(secret: &str, time: Duration, base: &BaseUrl) -> String {
    let cookie = Cookie::build((COOKIE_NAME, secret))
        .path(if base.path().is_empty() { "/" } else { base.path() })
        .max_age(cookie::time::Duration::seconds(time.as_secs().cast_signed()))
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(base.as_str().starts_with("https:"));
    cookie.to_string()
}

fn secrets(headers: &HeaderMap) -> impl Iterator<Item = u128> {
    let lists = headers.get_all(COOKIE).iter().filter_map(|value| value.to_str().ok());
    let ours =
        lists.flat_map(Cookie::split_parse).flatten().filter(|cookie| cookie.name() == COOKIE_NAME);
    ours.map(|cookie| hash([cookie.value()]))
}

/// Whether the browser says that another site made it send the request.
pub(crate) fn is_from_elsewhere(headers: &HeaderMap) -> bool {
    headers.get("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none")
}

impl Caller {
    pub const NOBODY: Self = Self { actor: Actor::Nobody, csrf: None };

    /// Whether [`Self::of`] has to read the ledger.
    pub fn is_claimed(headers: &HeaderMap) -> bool {
        headers.contains_key(AUTHORIZATION) || secrets(headers).next().is_some()
    }

    /// A wrong token is an error. A session that has ended is nobody's, as is a proxy's own scheme of login.
    pub fn of(service: &Service, headers: &HeaderMap) -> Result<Self> {
        let authorization = headers
            .get(AUTHORIZATION)
            .and_then(|value| value.to_str().ok()?.trim().split_once(' '));
        if let Some((_, token)) =
            authorization.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        {
            let unknown = || {
                ApiError::new(
                    StatusCode::UNAUTHORIZED,
                    "The token is unknown, or has been revoked.",
                )
            };
            return Ok(Self {
                actor: Actor::Account(service.catalogue.account(token)?.ok_or_else(unknown)?),
                csrf: None,
            });
        }
        let session = secrets(headers).find_map(|key| service.sessions.all().get(&key).cloned());
        let Some(session) = session.filter(|session| session.ends > Instant::now()) else {
            return Ok(Self::NOBODY);
        };
        let account = service.catalogue.account(&session.token)?;
        Ok(Self {
            csrf: account.is_some().then_some(session.csrf),
            actor: account.map_or(Actor::Nobody, Actor::Account),
        })
    }

    /// Refuses a write that another site may have made the browser send.
    pub fn check_csrf(&self, sent: Option<&str>) -> Result<()> {
        // Hashes are compared, so the time taken tells nothing.
        if self.csrf.as_ref().is_none_or(|csrf| hash([csrf]) == hash([sent.unwrap_or_default()])) {
            return Ok(());
        }
        let detail = "The form is out of date, or came from another site. Reload its page and send it again.";
        Err(ApiError::new(StatusCode::FORBIDDEN, detail))
    }
}
