//! `/search`: as JSON, as CSV and as a page.

mod choices;
pub(crate) mod facet;
mod page;
mod topics;

use axum::http::header::{CONTENT_DISPOSITION, LINK};
use clap::ValueEnum;

use crate::catalogue::{Snapshot, write_csv};
use crate::http::exchange::call::Parameters;
use crate::http::exchange::negotiate::{HTML, JSON};
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::search::{
    CONCEPT, Days, FINDING, Facet, Found, Request, SOURCE, Sort, parse_box,
};

const PAGE: u32 = 20;
const LARGEST_PAGE: u32 = 1000;
const LARGEST_TABLE: u32 = 10_000;
const FACET_VALUES: u32 = 20;
/// How long a search waits for the index to catch up, before it fails with 503.
pub(crate) const PATIENCE: std::time::Duration = std::time::Duration::from_secs(20);
const CSV: &str = "text/csv";
pub(crate) const SEARCH: Parameters = &[
    ("q", "Words, phrases in double quotes, a OR b, -word and title:word; or an identifier"),
    ("expand", "false finds only the words themselves, and not what the thesauri say they mean"),
    ("kind", "Such as dataset. Like every facet, it may be repeated"),
    ("profile", "The name of a profile"),
    ("keyword", "A keyword, in any case"),
    ("concept", "The IRI of a concept, which stands for all below it too"),
    ("organisation", "The name of an organisation"),
    ("license", "A licence, in any spelling"),
    ("language", "A language, in any spelling"),
    ("data_format", "The format of the data, such as csv"),
    ("year", "The year of publication"),
    ("group", "The name of a group"),
    ("source", "The name of a source"),
    ("finding", "The id of a field that the records lack, or in which they have a wrong value"),
    ("conforms", "true or false. The id of any field with a code list is a parameter too"),
    ("bbox", "West, south, east and north; west > east crosses the antimeridian"),
    ("from", "The year, month or day at which the period starts"),
    ("to", "The year, month or day at which the period ends"),
    ("sort", "relevance, date, title or modified"),
    ("visibility", "hidden searches the drafts that you may edit, in place of the public records"),
    ("limit", "The size of a page: 20 unless given, and at most 1000; of CSV, 10,000"),
    ("offset", "How many records to skip"),
    ("facet_limit", "How many values of each facet to count: 20 unless given"),
    ("format", "html, json or csv, in place of the header Accept"),
];

/// The facet that a parameter filters by, if any. `format` also chooses the form of the answer.
fn facet_of<'a>(name: &'a str, value: &str) -> Option<&'a str> {
    match name {
        _ if value.trim().is_empty() => None,
        "format" if ["json", "csv", "html"].contains(&value) => None,
        "data_format" => Some("format"),
        "licence" | "organization" | SOURCE | FINDING => Some(name),
        _ => (Facet::named(name).is_some() || name.contains('.')).then_some(name),
    }
}

/// The query of an address that starts at the first page.
fn query<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let kept = pairs.filter(|(name, value)| !value.trim().is_empty() && *name != "offset");
    form_urlencoded::Serializer::new(String::new()).extend_pairs(kept).finish()
}

fn media_type(call: &Call) -> &'static str {
    let offers = [("html", HTML), ("json", JSON), ("csv", CSV)];
    let is_named =
        |name: &str| call.parameters.iter().any(|(key, value)| key == "format" && value == name);
    let named =
        offers.into_iter().find(|(name, _)| is_named(name)).map(|(_, media_type)| media_type);
    named.or_else(|| call.accept().choose(offers.map(|(_, offer)| (offer, offer)))).unwrap_or(JSON)
}

/// `others` are the parameters that the route has besides.
pub(crate) fn request(
    call: &Call,
    snapshot: Snapshot<'_>,
    is_table: bool,
    others: Parameters,
) -> Result<Request> {
    let is_other = |name: &str| {
        facet_of(name, "any").is_some() || others.iter().any(|(other, _)| *other == name)
    };
    call.refuse_unknown_parameters(SEARCH, is_other)?;
    if is_for_drafts(call)? && others.iter().all(|(name, _)| *name != "visibility") {
        return Err(ApiError::invalid(
            "Only public records can be found here; leave `visibility` out.",
        ));
    }
    let filters = call
        .parameters
        .iter()
        .filter_map(|(name, value)| Some(snapshot.filter(facet_of(name, value)?, value)));
    let sort = call.parameter("sort").map(|name| Sort::from_str(name, true)).transpose();
    let (usual, most) =
        if is_table { (LARGEST_TABLE, LARGEST_TABLE) } else { (PAGE, LARGEST_PAGE) };
    Ok(Request {
        text: snapshot.search_text(call.parameter("q").unwrap_or_default()),
        is_literal: call.flag("expand")? == Some(false),
        filters: filters.collect::<anyhow::Result<_>>()?,
        bbox: call.parameter("bbox").map(parse_box).transpose().map_err(ApiError::sentence)?,
        period: Days::parse(call.parameter("from"), call.parameter("to"))
            .map_err(ApiError::sentence)?,
        sort: sort
            .map_err(|_| ApiError::invalid("`sort` is relevance, date, title or modified."))?
            .unwrap_or_default(),
        offset: call.number("offset")?.unwrap_or(0) as usize,
        limit: call.number("limit")?.unwrap_or(usual).min(most) as usize,
        facet_limit: if is_table {
            0
        } else {
            call.number("facet_limit")?.unwrap_or(FACET_VALUES).min(LARGEST_PAGE) as usize
        },
        ..Request::default()
    })
}

fn is_for_drafts(call: &Call) -> Result<bool> {
    match call.parameter("visibility") {
        None | Some("public") => Ok(false),
        Some("hidden" | "draft" | "private") => Ok(true),
        Some(_) => Err(ApiError::invalid("`visibility` is public or hidden.")),
    }
}

/// Searches the public records, or the caller's drafts.
fn find(call: &Call, request: &Request) -> Result<Found> {
    match is_for_drafts(call)? {
        true => Ok(call.service.catalogue.search_drafts(call.actor(), request)?),
        false => call.search(request),
    }
}

impl Call {
    pub fn search(&self, request: &Request) -> Result<Found> {
        Ok(self.service.search.search(&self.service.catalogue, request, PATIENCE)?)
    }
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let media_type = media_type(call);
    let mut request =
        match call.snapshot(|snapshot| request(call, snapshot, media_type == CSV, SEARCH)) {
            Err(error) if media_type == HTML && error.status.is_client_error() => {
                return page::refusal(call, &error);
            }
            request => request?,
        };
    request.whole_facet = (media_type == HTML).then(|| CONCEPT.into());
    let found = find(call, &request)?;
    call.snapshot(|snapshot| {
        let reply = match media_type {
            HTML => page::results(call, snapshot, &request, &found)?,
            CSV => {
                // Without the byte order mark, Excel reads UTF-8 as the local code page.
                let mut table = "\u{feff}".as_bytes().to_vec();
                write_csv(snapshot, &found, &mut table)?;
                Reply::content(CSV, table)
                    .header(CONTENT_DISPOSITION, "attachment; filename=\"results.csv\"")
            }
            _ => {
                let mut answer = Vec::new();
                snapshot.write_results(&found, &mut answer)?;
                Reply::content(JSON, answer)
            }
        };
        let next = next_offset(&request, &found)
            .map(|next| call.query_with(&[("offset", Some(&next.to_string()))]));
        let links = next.map(|query| format!("<{}/search?{query}>; rel=\"next\"", snapshot.base));
        Ok(links.into_iter().fold(reply.negotiated(), |reply, link| reply.header(LINK, &link)))
    })
}

pub(crate) fn next_offset(request: &Request, found: &Found) -> Option<usize> {
    Some(request.offset + request.limit).filter(|&next| next < found.total && request.limit > 0)
}

pub(crate) fn suggest(call: &Call) -> Result<Reply> {
    let (text, service) = (call.parameter("q").unwrap_or_default(), &call.service);
    Reply::json(&service.search.suggest(&service.catalogue, text, 8, PATIENCE)?)
}
