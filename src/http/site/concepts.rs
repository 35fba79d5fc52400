//! `/vocabularies` and `/concepts`: the thesauri, and each concept with its records.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use serde_json::{Value, json};

use crate::catalogue::{Snapshot, VocabularyChange};
use crate::http::exchange::reply::split_extension;
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::search::{CONCEPT, Found, Request};
use crate::value::text::fold;
use crate::write::Format;

const RECORDS: usize = 50;
const SUGGESTIONS: u32 = 10;
/// The concepts of one page. A flat list, as many of NERC's are, has all at its top.
const PAGE: usize = 500;

pub(crate) fn list(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let all = json!(snapshot.vocabularies()?);
        if !call.wants_page() {
            return call.data("vocabularies", &all);
        }
        let asked = call.parameter("q");
        let found = asked.map(|text| snapshot.suggest_concepts(text, RECORDS)).transpose()?;
        let mut values = json!({"vocabularies": all, "asked": asked, "found": found});
        call.relabel(snapshot, &mut values["found"])?;
        Ok(call.page("vocabularies", snapshot, values)?.negotiated())
    })
}

/// The public records that `filters` leave, with the count of every concept among them.
fn counted(call: &Call, filters: Vec<(String, String)>) -> Result<Found> {
    let whole_facet = Some(CONCEPT.into());
    call.search(&Request { filters, whole_facet, limit: RECORDS, ..Request::default() })
}

fn add_counts(entries: &mut Value, found: &Found) {
    let counts = found.facets.get(CONCEPT).into_iter().flatten();
    let counts: foldhash::HashMap<_, _> = counts.map(|it| (it.value.as_str(), it.count)).collect();
    for entry in entries.as_array_mut().into_iter().flatten() {
        let count = entry["iri"].as_str().and_then(|iri| counts.get(iri)).copied();
        entry["records"] = count.unwrap_or(0).into();
    }
}

/// Concepts by their labels in the reader's language, and in the order of those.
fn for_reader(call: &Call, snapshot: Snapshot<'_>, mut concepts: Value) -> Result<Vec<Value>> {
    call.relabel(snapshot, &mut concepts)?;
    let mut concepts: Vec<Value> = serde_json::from_value(concepts)?;
    concepts.sort_by_cached_key(|concept| fold(concept["label"].as_str().unwrap_or_default()));
    Ok(concepts)
}

pub(crate) fn vocabulary(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(0));
    let mut values = json!(call.snapshot(|snapshot| Ok(snapshot.vocabulary(name)?))?);
    let format = call.data_format(extension, &[Format::data(), Format::rdf()].concat())?;
    if let Some(format) = format.filter(|format| format.rdf_syntax().is_some()) {
        return call.snapshot(|it| Reply::rdf(&it.vocabulary_statements(name)?, format, it.base));
    }
    let (found, offset) =
        (counted(call, Vec::new())?, call.number("offset")?.unwrap_or(0) as usize);
    call.snapshot(|snapshot| {
        let mut tops = snapshot.concept_entries(&snapshot.thesauri()?.tops(name))?;
        if call.wants_page() {
            tops = for_reader(call, snapshot, tops.into())?;
        }
        values["next"] = json!(Some(offset + PAGE).filter(|&next| next < tops.len()));
        values["top"] = tops.into_iter().skip(offset).take(PAGE).collect();
        add_counts(&mut values["top"], &found);
        call.page_or_data("vocabulary", snapshot, values)
    })
}

pub(crate) fn concept(call: &Call) -> Result<Reply> {
    let Some(named) = call.parameter("iri") else { return call.go_to("/vocabularies") };
    let mut values = call.snapshot(|it| Ok(it.concept_view(it.concept_id(named)?)?))?;
    let iri = values["iri"].as_str().unwrap_or_default();
    let found = counted(call, vec![(CONCEPT.into(), iri.into())])?;
    add_counts(&mut values["narrower"], &found);
    call.snapshot(|snapshot| {
        values["total"] = found.total.into();
        values["records"] =
            snapshot.public_rows(&found.ids)?.iter().map(|row| snapshot.entry(row)).collect();
        if call.wants_page() {
            for list in ["broader", "narrower", "related", "replaced_by"] {
                values[list] = for_reader(call, snapshot, values[list].take())?.into();
            }
            call.retitle(&mut values["records"]);
            values = for_reader(call, snapshot, json!([values]))?.pop().unwrap_or_default();
        }
        call.page_or_data("concept", snapshot, values)
    })
}

pub(crate) fn suggest(call: &Call) -> Result<Reply> {
    let limit = call.number("limit")?.unwrap_or(SUGGESTIONS).min(100) as usize;
    let text = call.parameter("q").unwrap_or_default();
    call.snapshot(|snapshot| Reply::json(&snapshot.suggest_concepts(text, limit)?))
}

pub(crate) fn add(call: &Call) -> Result<Reply> {
    let [input] = &call.inputs("thesaurus")?[..] else {
        return Err(ApiError::invalid("Send one file."));
    };
    let (catalogue, name) =
        (&call.service.catalogue, call.value("name").filter(|it| !it.is_empty()));
    let change = catalogue.add_vocabulary(input, name, &call.intent_of_actor())?;
    let location = format!("{}/vocabularies/{}", catalogue.setup()?.1, change.name);
    let status = if change.replaced { StatusCode::OK } else { StatusCode::CREATED };
    Ok(outcome(call, &change)?.status(status).header(LOCATION, &location))
}

pub(crate) fn remove(call: &Call) -> Result<Reply> {
    let catalogue = &call.service.catalogue;
    outcome(call, &catalogue.remove_vocabulary(call.placeholder(0), &call.intent_of_actor())?)
}

fn outcome(call: &Call, change: &VocabularyChange) -> Result<Reply> {
    if !call.wants_page() {
        return call.data("vocabulary", change);
    }
    call.snapshot(|snapshot| {
        let values = json!({"vocabularies": snapshot.vocabularies()?, "change": change});
        call.page("vocabularies", snapshot, values)
    })
}
