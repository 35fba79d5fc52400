//! The page of results, with links that add and remove filters.

use serde_json::{Value, json};

use super::choices::{Choices, Name, facet_label, pairs};
use super::{LARGEST_TABLE, facet_of, next_offset, query};
use crate::catalogue::{Card, Snapshot};
use crate::http::exchange::translated::chosen;
use crate::http::look::{Wishes, markdown, words};
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::search::{CONCEPT, Count, Days, FINDING, Facet, Found, Reason, Request};
use crate::write::draw::Map;

/// The bytes of an abstract that a result shows, and those that are read for it.
const SNIPPET: usize = 240;
const READ: usize = 10_000;
/// The parameters that have inputs of their own on the page.
const TYPED: [&str; 6] = ["q", "bbox", "from", "to", "sort", "offset"];

/// What was typed, and each filter with the address that removes it.
fn controls(call: &Call, snapshot: Snapshot<'_>) -> Value {
    let choices = Choices::new(call, snapshot, Vec::new());
    let filter = |(name, value): (&str, &str)| {
        let (label, shown) = match name {
            _ if value.trim().is_empty() => return None,
            "bbox" => ("Box".into(), Name::written(value)),
            "from" | "to" if Days::is_open_end(value) => return None,
            "visibility" if value != "public" => ("Among".into(), Name::phrase("your drafts")),
            "from" => ("From".into(), Name::written(value)),
            "to" => ("To".into(), Name::written(value)),
            "source" => ("Source".into(), Name::written(value)),
            FINDING => ("A finding in".into(), choices.name(FINDING, value)),
            _ => {
                let facet = facet_of(name, value)?;
                let (facet, known) =
                    snapshot.filter(facet, value).unwrap_or_else(|_| (facet.into(), value.into()));
                (facet_label(snapshot, &facet), choices.name(&facet, &known))
            }
        };
        Some(
            json!({"label": label, "value": shown, "without": query(pairs(call).filter(|pair| *pair != (name, value)))}),
        )
    };
    let mut controls = json!({
        "filters": Value::from_iter(pairs(call).filter_map(filter)),
        "elsewhere": query(pairs(call).filter(|(name, _)| *name != "bbox")),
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
    let map = match found.total > cards.len() {
        true => found.map(request.bbox).with_marks(places),
        false => Map::of(places, request.bbox),
    };
    let wishes = call.wishes();
    let mut values = json!({
        "asked": controls(call, snapshot),
        "total": found.total,
        "first": request.offset + 1,
        "hits": Value::from_iter(cards.iter().zip(found.reasons()?).map(|(card, reasons)| hit(card, found, reasons, &wishes))),
        "corrections": found.corrections,
        "expansions": found.expanded(),
        "is_literal": request.is_literal,
        "other_way": call.query_with(&[("expand", (!request.is_literal).then_some("false")), ("offset", None)]),
        "is_of_drafts": found.is_of_drafts,
        "facets": facets(call, snapshot, request, found),
        "map": map,
        "previous": (request.offset > 0).then(|| at(request.offset.min(found.total).saturating_sub(request.limit))),
        "next": next_offset(request, found).map(at),
        "everything": query(pairs(call).filter(|(name, value)| *name != "limit" && (*name, *value) != ("format", "html"))),
        "largest_table": LARGEST_TABLE,
    });
    call.relabel(snapshot, &mut values["expansions"])?;
    call.page("search", snapshot, values)
}

fn hit(card: &Card, found: &Found, reasons: Vec<Reason>, wishes: &Wishes) -> Value {
    // The page names three, and says if there are more.
    let people = if card.creators.is_empty() { card.publisher.as_slice() } else { &card.creators };
    let (title, title_language) = chosen(wishes, card.title.as_deref(), &card.titles);
    let (text, language) = chosen(wishes, card.description.as_deref(), &card.descriptions);
    let text = text.map(|text| markdown::plain(&text[..text.floor_char_boundary(READ)]));
    let marked =
        |text: Option<String>, length| found.highlighter.snippet(&text.unwrap_or_default(), length);
    json!({
        "id": card.id, "kind": card.kind, "conforms": card.conforms, "profile": card.profile,
        "identifier": card.identifiers.first(), "title": marked(title.map(markdown::without_entities), 2 * SNIPPET),
        "snippet": marked(text, SNIPPET), "title_language": title_language, "snippet_language": language,
        "reasons": reasons, "date": card.date, "people": people[..people.len().min(4)],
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
    let choices = Choices::new(call, snapshot, pairs(call).collect());
    let facet = |(name, label): (&str, &str)| {
        let counts = found.facets.get(name).filter(|counts| !counts.is_empty())?;
        let mut facet =
            json!({"name": name, "label": label, "is_common": Facet::named(name).is_some()});
        if name == CONCEPT {
            let chosen = request.filters.iter().rfind(|(own, _)| own == CONCEPT);
            facet["tree"] =
                super::topics::tree(&choices, chosen.map(|(_, iri)| iri.as_str()), counts).into();
        } else {
            let mut counts: Vec<_> = counts.iter().collect();
            counts.sort_by_key(|count| name == "kind" && !words::is_main_kind(&count.value));
            facet["items"] = counts.into_iter().map(|count| choices.choice(name, count)).collect();
        }
        if name == CONCEPT || counts.len() >= request.facet_limit {
            facet["all"] = query(choices.search.iter().copied().chain([("facet", name)])).into();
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
