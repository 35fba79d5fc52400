//! The page of results, with links that add and remove filters.

use serde_json::{Value, json};

use super::{LARGEST_TABLE, facet_of, next_offset, query};
use crate::catalogue::{Card, Snapshot};
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::search::{CONCEPT, Count, Days, Facet, Found, Reason, Request};
use crate::value::language;
use crate::write::draw::Map;

/// The parameters that have inputs of their own on the page.
const TYPED: [&str; 6] = ["q", "bbox", "from", "to", "sort", "offset"];

pub(super) fn pairs(call: &Call) -> impl Iterator<Item = (&str, &str)> {
    call.parameters.iter().map(|(name, value)| (name.as_str(), value.as_str()))
}

pub(super) fn facet_label(snapshot: Snapshot<'_>, name: &str) -> String {
    let of_field = || Some(snapshot.listed_field(name)?.label.clone());
    Facet::named(name)
        .map(|facet| facet.label.into())
        .or_else(of_field)
        .unwrap_or_else(|| name.into())
}

fn value_label(snapshot: Snapshot<'_>, name: &str, value: &str) -> String {
    match (name, value) {
        ("group", _) => snapshot.group(value).map_or_else(|_| value.into(), |group| group.title),
        (CONCEPT, iri) => {
            let known =
                snapshot.thesauri().ok().and_then(|all| Some(all.concept(all.find(iri)?).name()));
            known.unwrap_or(iri).into()
        }
        ("conforms", "true") => "conforms".into(),
        ("conforms", _) => "flagged".into(),
        ("language", tag) => language::parse(tag).map_or(tag, |language| language.name).into(),
        _ => value.into(),
    }
}

/// What was typed, and each filter with the address that removes it.
fn controls(call: &Call, snapshot: Snapshot<'_>) -> Value {
    let filter = |(name, value): (&str, &str)| {
        let (label, shown) = match name {
            _ if value.trim().is_empty() => return None,
            "bbox" => ("Box".into(), value.into()),
            "from" | "to" if Days::is_open_end(value) => return None,
            "visibility" if value != "public" => ("Among".into(), "your drafts".into()),
            "from" => ("From".into(), value.into()),
            "to" => ("To".into(), value.into()),
            "source" => ("Source".into(), value.into()),
            "finding" => ("A finding in".into(), value.into()),
            _ => {
                let facet = facet_of(name, value)?;
                let (facet, known) =
                    snapshot.filter(facet, value).unwrap_or_else(|_| (facet.into(), value.into()));
                (facet_label(snapshot, &facet), value_label(snapshot, &facet, &known))
            }
        };
        Some(
            json!({"label": label, "value": shown, "without": query(pairs(call).filter(|pair| *pair != (name, value)))}),
        )
    };
    let mut controls = json!({
        "filters": Value::from_iter(pairs(call).filter_map(filter)),
        "kept": call.parameters_but(&TYPED),
    });
    TYPED.iter().for_each(|name| controls[name] = call.parameter(name).unwrap_or_default().into());
    controls
}

pub(super) fn refusal(call: &Call, error: &ApiError) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let values =
            json!({"asked": controls(call, snapshot), "fault": error.detail, "map": Map::world()});
        Ok(call.page("search", snapshot, values)?.status(error.status))
    })
}

pub(super) fn results(
    call: &Call,
    snapshot: Snapshot<'_>,
    request: &Request,
    found: &Found,
) -> Result<Reply> {
    let cards = snapshot.cards(found).collect::<anyhow::Result<Vec<_>>>()?;
    let places =
        cards.iter().map(|card| (card.bbox.as_slice(), card.id.as_str(), card.title.as_deref()));
    let at = |offset: usize| call.query_with(&[("offset", Some(&offset.to_string()))]);
    let values = json!({
        "asked": controls(call, snapshot),
        "total": found.total,
        "first": request.offset + 1,
        "hits": Value::from_iter(cards.iter().zip(found.reasons()?).map(|(card, reasons)| hit(card, found, reasons))),
        "corrections": found.corrections,
        "expansions": found.expanded(),
        "is_literal": request.is_literal,
        "other_way": call.query_with(&[("expand", (!request.is_literal).then_some("false")), ("offset", None)]),
        "is_of_drafts": found.is_of_drafts,
        "facets": facets(call, snapshot, request, found),
        "map": Map::of(places, request.bbox),
        "previous": (request.offset > 0).then(|| at(request.offset.min(found.total).saturating_sub(request.limit))),
        "next": next_offset(request, found).map(at),
        "everything": query(pairs(call).filter(|(name, value)| *name != "limit" && (*name, *value) != ("format", "html"))),
        "largest_table": LARGEST_TABLE,
    });
    call.page("search", snapshot, values)
}

fn hit(card: &Card, found: &Found, reasons: Vec<Reason>) -> Value {
    // The page names three, and says if there are more.
    let people = if card.creators.is_empty() { card.publisher.as_slice() } else { &card.creators };
    let marked = card.marked(found, reasons);
    json!({
        "id": card.id, "kind": card.kind, "conforms": card.conforms, "profile": card.profile,
        "identifier": card.identifiers.first(), "title": marked.highlighted_title, "snippet": marked.snippet,
        "reasons": marked.reasons, "date": card.date, "people": people[..people.len().min(4)],
    })
}

/// The facets of all records and, where the results have one profile, those of its fields.
fn facets(call: &Call, snapshot: Snapshot<'_>, request: &Request, found: &Found) -> Value {
    let only = found
        .facets
        .get("profile")
        .and_then(|profiles| <&[Count; 1]>::try_from(&profiles[..]).ok());
    let profile = only.and_then(|[profile]| snapshot.rules.profiles.get(&profile.value).ok());
    let fields = profile
        .iter()
        .flat_map(|profile| profile.fields())
        .map(|field| (field.id.as_str(), field.label.as_str()));
    let search: Vec<_> = pairs(call).collect();
    let facet = |(name, label): (&str, &str)| {
        let counts = found.facets.get(name).filter(|counts| !counts.is_empty())?;
        let mut facet = json!({"label": label, "is_common": Facet::named(name).is_some()});
        if name == CONCEPT {
            let chosen = request.filters.iter().rfind(|(own, _)| own == CONCEPT);
            facet["tree"] =
                super::topics::tree(&search, chosen.map(|(_, iri)| iri.as_str()), counts).into();
        } else {
            facet["items"] = counts
                .iter()
                .map(|count| choice(snapshot, &search, request, name, count))
                .collect();
        }
        if name == CONCEPT || counts.len() >= request.facet_limit {
            facet["all"] = query(search.iter().copied().chain([("facet", name)])).into();
        }
        Some(facet)
    };
    Facet::ALL
        .iter()
        .map(|facet| (facet.name, facet.label))
        .chain(fields)
        .filter_map(facet)
        .collect()
}

/// A value of the facet `name`, with the search that adds it as a filter unless it is one.
pub(super) fn choice(
    snapshot: Snapshot<'_>,
    search: &[(&str, &str)],
    request: &Request,
    name: &str,
    Count { value, count, .. }: &Count,
) -> Value {
    let parameter = if name == "format" { "data_format" } else { name };
    let is_chosen = |(own, chosen): &(String, String)| {
        own == name && chosen.to_lowercase() == value.to_lowercase()
    };
    let with = (!request.filters.iter().any(is_chosen))
        .then(|| query(search.iter().copied().chain([(parameter, value.as_str())])));
    json!({"label": value_label(snapshot, name, value), "count": count, "with": with})
}
