//! `/ogcapi`: OGC API - Records, part 1, with the public records as one collection.

mod feature;

use serde_json::{Value, json};

use crate::catalogue::Audience;
use crate::http::exchange::call::Parameters;
use crate::http::protocols::openapi;
use crate::http::records::lookup::known;
use crate::http::site::search::next_offset;
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::search::{Days, Request, Sort, Text, parse_box};
use crate::record::BaseUrl;

const COLLECTION: &str = "/collections/catalogue";
const GEOJSON: &str = "application/geo+json";
const CATALOG: &str = "application/ogc-catalog+json";
const JSON: &str = "application/json";
const OPENAPI: &str = "application/vnd.oai.openapi+json;version=3.0";
const PAGE: u32 = 10;
const LARGEST_PAGE: u32 = 1000;
/// Each property to sort by, with its order and whether that ascends.
const SORTABLES: [(&str, Sort, bool); 3] = [
    ("title", Sort::Title, true),
    ("issued", Sort::Date, false),
    ("updated", Sort::Modified, false),
];

pub(crate) const ITEMS: Parameters = &[
    ("q", "Phrases, parted by commas, of which a record must have one"),
    ("bbox", "West, south, east and north; west > east crosses the antimeridian"),
    ("datetime", "An instant, or an interval such as 2010-01-01/.."),
    ("type", "Kinds of record, parted by commas"),
    ("ids", "Ids of records, parted by commas"),
    ("externalIds", "Other identifiers, parted by commas"),
    ("sortby", "title, issued or updated; a minus before it descends"),
    ("limit", "The size of a page: 10 unless given, and at most 1000"),
    ("offset", "How many records to skip"),
    ("f", "json"),
];

fn link(base: &BaseUrl, rel: &str, path: &str, media_type: &str) -> Value {
    json!({"rel": rel, "type": media_type, "href": format!("{base}/ogcapi{path}")})
}

fn reply(media_type: &str, document: &Value) -> Result<Reply> {
    Ok(Reply::content(media_type, format!("{document}\n")))
}

pub(crate) fn landing(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let base = snapshot.base;
        let links = [
            link(base, "self", "", JSON),
            link(base, "service-desc", "/api", OPENAPI),
            json!({"rel": "service-doc", "type": "text/html", "href": format!("{base}/api")}),
            link(base, "conformance", "/conformance", JSON),
            link(base, "data", "/collections", JSON),
            link(base, "http://www.opengis.net/def/rel/ogc/1.0/ogc-catalog", COLLECTION, CATALOG),
        ];
        reply(JSON, &json!({"title": snapshot.site.name, "description": "The public records, by OGC API - Records.", "links": links}))
    })
}

/// The part of the OpenAPI document that is below `/ogcapi`.
pub(crate) fn api(call: &Call) -> Result<Reply> {
    let (_, base) = call.service.catalogue.setup()?;
    let mut document = openapi::describe(call.service.routes, &base);
    let all = document["paths"].take();
    let paths = all.as_object().into_iter().flatten().filter_map(|(path, methods)| {
        Some((
            format!("/{}", path.strip_prefix("/ogcapi")?.trim_start_matches('/')),
            methods.clone(),
        ))
    });
    document["paths"] = paths.collect();
    document["servers"] = json!([{"url": format!("{base}/ogcapi")}]);
    reply(OPENAPI, &document)
}

pub(crate) fn conformance(_: &Call) -> Result<Reply> {
    let features = ["core", "geojson"]
        .map(|class| format!("http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{class}"));
    let records = "record-core record-collection record-core-query-parameters records-api searchable-catalog json oas30";
    let records = records
        .split(' ')
        .map(|class| format!("http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/{class}"));
    reply(JSON, &json!({"conformsTo": Value::from_iter(features.into_iter().chain(records))}))
}

fn catalogue(call: &Call) -> Result<Value> {
    call.snapshot(|snapshot| {
        Ok(json!({
            "id": "catalogue", "type": "Collection", "itemType": "record", "title": snapshot.site.name,
            "description": "Every public record: datasets, services, software, sites and the rest.",
            "links": [link(snapshot.base, "self", COLLECTION, CATALOG), link(snapshot.base, "items", &format!("{COLLECTION}/items"), GEOJSON)],
        }))
    })
}

pub(crate) fn collections(call: &Call) -> Result<Reply> {
    let own = link(&call.service.catalogue.setup()?.1, "self", "/collections", JSON);
    reply(JSON, &json!({"collections": [catalogue(call)?], "links": [own]}))
}

pub(crate) fn collection(call: &Call) -> Result<Reply> {
    reply(
        call.accept().choose([(CATALOG, CATALOG), (JSON, JSON)]).unwrap_or(CATALOG),
        &catalogue(call)?,
    )
}

fn request(call: &Call) -> Result<Request> {
    call.refuse_unknown_parameters(ITEMS, |_| false)?;
    let list = |name| {
        let items =
            call.parameter(name).into_iter().flat_map(|list| list.split(',')).map(str::trim);
        items.filter(|item| !item.is_empty()).map(str::to_owned).collect::<Vec<_>>()
    };
    let (sort, reversed) = match list("sortby").first() {
        None => (Sort::Relevance, false),
        Some(key) => {
            let known = SORTABLES
                .into_iter()
                .find(|(name, ..)| *name == key.trim_start_matches(['+', '-']));
            let (_, sort, ascends) =
                known.ok_or_else(|| ApiError::invalid("`sortby` is title, issued or updated."))?;
            (sort, key.starts_with('-') == ascends)
        }
    };
    // An unescaped plus before a time zone arrives as a space.
    let interval = call.parameter("datetime").map(|text| text.replace(' ', "+"));
    let (from, to) =
        interval.as_deref().map(|text| text.split_once('/').unwrap_or((text, text))).unzip();
    // Each may have its scheme before it.
    let external = list("externalIds")
        .into_iter()
        .flat_map(|id| [id.split_once(':').map_or(&id[..], |(_, value)| value).to_owned(), id]);
    Ok(Request {
        text: Text::AnyPhrase(list("q")),
        filters: list("type").into_iter().map(|kind| ("kind".into(), kind)).collect(),
        identifiers: vec![list("ids"), external.collect()],
        bbox: call.parameter("bbox").map(parse_box).transpose().map_err(ApiError::sentence)?,
        period: Days::parse(from, to).map_err(ApiError::sentence)?,
        unknown_passes: true,
        sort,
        reversed,
        offset: call.number("offset")?.unwrap_or(0) as usize,
        limit: call.number("limit")?.unwrap_or(PAGE).min(LARGEST_PAGE) as usize,
        ..Request::default()
    })
}

pub(crate) fn items(call: &Call) -> Result<Reply> {
    let request = request(call)?;
    let found = call.search(&request)?;
    call.snapshot(|snapshot| {
        let feature = |row| Ok(snapshot.own_resource(row, Audience::Public)?.with_exported(feature::describe));
        let features: Vec<_> = snapshot.public_rows(&found.ids)?.into_iter().map(feature).collect::<Result<_>>()?;
        let page = |rel, offset: usize| {
            let query = call.query_with(&[("offset", Some(&offset.to_string()))]);
            link(snapshot.base, rel, &format!("{COLLECTION}/items?{query}"), GEOJSON)
        };
        let mut links = vec![page("self", request.offset), link(snapshot.base, "collection", COLLECTION, CATALOG)];
        links.extend(next_offset(&request, &found).map(|next| page("next", next)));
        links.extend((request.offset > 0).then(|| page("prev", request.offset.saturating_sub(request.limit))));
        let counts = (found.total, features.len());
        let document = json!({
            "type": "FeatureCollection", "numberMatched": counts.0, "numberReturned": counts.1, "features": features, "links": links,
        });
        reply(GEOJSON, &document)
    })
}

pub(crate) fn item(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let row = snapshot.public_rows(&[known(call, snapshot, call.placeholder(0))?.id])?.pop();
        let row = row
            .filter(|row| !row.is_leftover())
            .ok_or_else(|| ApiError::not_found("The record is not public."))?;
        reply(
            GEOJSON,
            &snapshot.own_resource(row, Audience::Public)?.with_exported(feature::describe),
        )
    })
}
