//! `/submissions`: what waits for a reviewer, and what became of it.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use serde_json::json;

use crate::catalogue::{Decision, Verdict};
use crate::http::exchange::call::Parameters;
use crate::http::{ApiError, Call, Reply, Result};

const PAGE: usize = 100;
pub(crate) const LIST: Parameters = &[
    ("state", "pending, which is the default; approved, rejected, withdrawn or all"),
    ("group", "Only those of this group"),
    ("offset", "How many to skip"),
    ("format", "The name of a format, in place of the header Accept"),
];

pub(crate) fn list(call: &Call) -> Result<Reply> {
    call.refuse_unknown_parameters(LIST, |_| false)?;
    let advice = || ApiError::invalid("`state` is pending, approved, rejected, withdrawn or all.");
    // A page also shows an editor what has just been decided.
    let name = call.parameter("state").unwrap_or(if call.wants_page() { "all" } else { "pending" });
    let state = (name != "all").then(|| Verdict::named(name).ok_or_else(advice)).transpose()?;
    let offset = call.number("offset")?.unwrap_or(0) as usize;
    call.snapshot(|snapshot| {
        let mut all = snapshot.submissions(call.actor(), state)?;
        all.retain(|submission| {
            call.parameter("group").is_none_or(|name| name == submission.group)
        });
        all.sort_by_key(|submission| submission.state != Verdict::Pending);
        let entries = all
            .iter()
            .skip(offset)
            .take(PAGE)
            .cloned()
            .map(|submission| snapshot.submission_entry(submission));
        let next = (offset + PAGE < all.len()).then(|| {
            format!(
                "{}/submissions?{}",
                snapshot.base,
                call.query_with(&[("offset", Some(&(offset + PAGE).to_string()))])
            )
        });
        let results = entries.collect::<anyhow::Result<Vec<_>>>()?;
        call.page_or_data(
            "submissions",
            snapshot,
            json!({"total": all.len(), "results": results, "next": next}),
        )
    })
}

fn number(call: &Call) -> Result<u32> {
    call.placeholder(0).parse().map_err(|_| ApiError::not_found("Submissions are numbered from 1."))
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    show(call, number(call)?)
}

fn show(call: &Call, number: u32) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let submission = snapshot.submission(number, call.actor())?;
        let mut view = json!(snapshot.submission_view(submission.clone())?);
        let may = |verdict| {
            submission.state == Verdict::Pending
                && call.actor().check_decision(&submission, verdict).is_ok()
        };
        (view["may_decide"], view["may_withdraw"]) =
            (may(Verdict::Approved).into(), may(Verdict::Withdrawn).into());
        call.page_or_data("submission", snapshot, view)
    })
}

/// The answer to a write that has become a submission.
pub(crate) fn submitted(call: &Call, number: u32) -> Result<Reply> {
    let path = format!("/submissions/{number}");
    if call.wants_page() {
        return call.go_to(&path);
    }
    let location = format!("{}{path}", call.service.catalogue.setup()?.1);
    Ok(show(call, number)?.status(StatusCode::ACCEPTED).header(LOCATION, &location))
}

pub(crate) fn approve(call: &Call) -> Result<Reply> {
    decide(call, Verdict::Approved)
}

pub(crate) fn reject(call: &Call) -> Result<Reply> {
    decide(call, Verdict::Rejected)
}

pub(crate) fn withdraw(call: &Call) -> Result<Reply> {
    decide(call, Verdict::Withdrawn)
}

fn decide(call: &Call, verdict: Verdict) -> Result<Reply> {
    let (number, service) = (number(call)?, &call.service);
    let decision =
        Decision { number, verdict, comment: call.value("comment"), actor: call.actor() };
    let erased = service.catalogue.decide(&decision, &service.registrar)?;
    let reply = if call.wants_page() {
        call.go_to(&format!("/submissions/{number}"))
    } else {
        show(call, number)
    }?;
    Ok(match erased {
        Some(was_public) => Reply::AfterPurge { was_public, reply: reply.into() },
        None => reply,
    })
}
