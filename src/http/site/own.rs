//! An institution's own pages and files, and the switch between languages.

use std::time::Duration;

use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, SET_COOKIE};
use serde_json::json;

use crate::http::exchange::caller::cookie;
use crate::http::exchange::pages::LANGUAGE_COOKIE;
use crate::http::look::{is_own_path, words};
use crate::http::{ApiError, Call, Reply, Result};
use crate::value::text::quote;

const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);

pub(crate) fn page(call: &Call) -> Result<Reply> {
    let name = call.placeholder(0);
    call.snapshot(|snapshot| {
        let text = call.service.pages.look.page(name, &call.wishes(), snapshot.base.path());
        let text = text.ok_or_else(|| ApiError::not_found("There is no such page."))?;
        call.page("own", snapshot, json!({"text": text, "name": words::capitalised(name)}))
    })
}

pub(crate) fn file(call: &Call) -> Result<Reply> {
    let name = call.placeholder(0);
    let bytes = call.service.pages.look.file(name);
    let bytes = bytes.ok_or_else(|| ApiError::not_found("There is no such file."))?;
    let media_type = mime_guess::from_path(name).first_or_octet_stream();
    let reply =
        Reply::content(media_type.essence_str(), bytes).header(CACHE_CONTROL, "max-age=600");
    // An SVG that is opened by itself could run scripts.
    Ok(match media_type.subtype() == "svg" {
        true => reply.header(
            CONTENT_SECURITY_POLICY,
            "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
        ),
        false => reply,
    })
}

pub(crate) fn switch_language(call: &Call) -> Result<Reply> {
    let tag = call.parameter("to").unwrap_or_default().to_lowercase();
    if !tag.is_empty() && !call.service.pages.look.offers(&tag) {
        return Err(ApiError::not_found(format!("The pages are not offered in {}.", quote(&tag))));
    }
    let time = if tag.is_empty() { Duration::ZERO } else { YEAR };
    let choice = cookie(LANGUAGE_COOKIE, &tag, time, &call.service.catalogue.setup()?.1);
    let next = call.parameter("next").filter(|path| is_own_path(path)).unwrap_or("/");
    Ok(call.go_to(next)?.header(SET_COOKIE, &choice).header(CACHE_CONTROL, "no-store"))
}
