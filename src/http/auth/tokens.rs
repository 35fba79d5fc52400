//! `/tokens` and `/accounts`: everyone's accounts, for admins.

use axum::http::StatusCode;
use axum::http::header::CACHE_CONTROL;
use serde_json::json;

use crate::catalogue::{NewToken, Privilege};
use crate::http::exchange::refill::Question;
use crate::http::{ApiError, Call, Reply, Result};

const NO_ADMIN_LEFT: &str = "This is the only admin. Nobody could manage accounts in these pages any more, until the catalogue's operator makes a new one.";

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
    if let Some(question) = before_demoting(call, name, role)? {
        return Ok(question);
    }
    let expires = NewToken::expiry(call.value("expires").unwrap_or("never"))?;
    let new = NewToken {
        account: name,
        role: Some(role),
        label: call.value("label").unwrap_or_default(),
        expires,
    };
    let reply = if call.wants_page() {
        page(call, Some(&call.token_for_page(&new)?))?
    } else {
        let (token, row) = call.service.catalogue.create_token(&new)?;
        let made = json!({"name": name, "role": role, "token": token, "expires": row.expires});
        call.data("account", &made)?
    };
    Ok(reply.status(StatusCode::CREATED).header(CACHE_CONTROL, "no-store"))
}

pub(crate) fn put_account(call: &Call) -> Result<Reply> {
    let (name, role) = name_and_role(call)?;
    if let Some(question) = before_demoting(call, name, role)? {
        return Ok(question);
    }
    call.service.catalogue.put_account(name, role)?;
    call.done("/tokens")
}

pub(crate) fn revoke(call: &Call) -> Result<Reply> {
    let name = call.placeholder(0);
    if call.needs_confirmation() {
        let usual = "All its tokens and sessions end at once, and it can no longer sign in. It keeps its records.";
        return call.ask(&Question {
            heading: format!("Revoke {name}?"),
            consequence: if is_only_admin(call, name)? { NO_ADMIN_LEFT } else { usual },
            button: "Revoke",
            back: "/tokens",
        });
    }
    call.service.catalogue.revoke_account(name)?;
    call.done("/tokens")
}

/// The page that asks first, if `role` would leave the catalogue without an admin.
fn before_demoting(call: &Call, name: &str, role: Privilege) -> Result<Option<Reply>> {
    if !call.needs_confirmation() || role == Privilege::Admin || !is_only_admin(call, name)? {
        return Ok(None);
    }
    let question = Question {
        heading: format!("Make {name} a {}?", role.name()),
        consequence: NO_ADMIN_LEFT,
        button: "Change the role",
        back: "/tokens",
    };
    call.ask(&question).map(Some)
}

fn is_only_admin(call: &Call, name: &str) -> Result<bool> {
    let mut admins = call.snapshot(|snapshot| Ok(snapshot.accounts()?))?;
    admins.retain(|account| account.role == Privilege::Admin && account.revoked.is_none());
    Ok(matches!(&admins[..], [only] if only.name == name.trim()))
}
