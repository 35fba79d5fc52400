//! A record as a GeoJSON feature.

use serde_json::{Value, json};

use super::{CATALOG, COLLECTION, GEOJSON, link};
use crate::record::{Party, Period, distinct};
use crate::value::geometry::Bbox;
use crate::write::crosswalk::Exported;

pub(super) fn describe(exported: &Exported<'_>) -> Value {
    let (view, files) = (&exported.view, exported.files());
    let parties = [
        ("creator", &view.creators[..]),
        ("pointOfContact", &view.contacts),
        ("publisher", view.publisher.as_slice()),
    ];
    let contacts = parties
        .into_iter()
        .flat_map(|(role, parties)| parties.iter().filter_map(move |party| contact(party, role)));
    let formats = distinct(files.iter().filter_map(|file| file.media_type.as_ref()));
    let is_named = exported.spdx_id().is_some() || exported.license_url().is_some();
    let properties = json!({
        "type": view.kind,
        "title": exported.title(),
        "description": view.description,
        "keywords": view.keywords,
        "created": exported.created,
        "updated": exported.modified,
        "issued": exported.dated(),
        "externalIds": Value::from_iter(view.identifiers.iter().map(|id| json!({"value": id}))),
        "contacts": Value::from_iter(contacts),
        "formats": Value::from_iter(formats.into_iter().map(|media_type| json!({"mediaType": media_type}))),
        "license": exported.spdx_id().or(view.license.as_ref().map(|_| "other")),
        "rights": view.license.as_ref().filter(|_| !is_named),
    });
    let mut links = vec![
        link(exported.base, "self", &format!("{COLLECTION}/items/{}", view.id), GEOJSON),
        link(exported.base, "collection", COLLECTION, CATALOG),
        json!({"rel": "profile", "href": "http://www.opengis.net/def/profile/OGC/0/ogc-record"}),
        json!({"rel": "alternate", "type": "text/html", "title": "Landing page", "href": view.uri}),
    ];
    links.extend(exported.license_url().map(|url| json!({"rel": "license", "href": url})));
    links.extend(files.iter().map(|file| json!({"rel": "enclosure", "href": file.url, "type": file.media_type, "title": file.name})));
    links.extend(
        exported
            .links()
            .map(|link| json!({"rel": "related", "href": link.target, "title": link.title})),
    );
    json!({
        "id": view.id,
        "type": "Feature",
        "geometry": geometry(&view.bbox),
        "time": time(&view.temporal),
        "properties": without_nulls(properties),
        "links": Value::from_iter(links.into_iter().map(without_nulls)),
    })
}

fn without_nulls(mut object: Value) -> Value {
    object
        .as_object_mut()
        .into_iter()
        .for_each(|members| members.retain(|_, value| !value.is_null()));
    object
}

fn contact(party: &Party, role: &str) -> Option<Value> {
    party.name.as_ref().or(party.organisation.as_ref())?;
    let emails = party.email.as_ref().map(|address| json!([{"value": address}]));
    Some(without_nulls(json!({
        "name": party.name, "organization": party.organisation, "identifier": party.identifier, "emails": emails, "roles": [role],
    })))
}

/// One box around all, from its south-west corner: QGIS reads the first and the third point of the first ring, and
/// fails on any other geometry. So a box across the antimeridian goes on beyond 180 degrees.
fn geometry(boxes: &[Bbox]) -> Value {
    let unwrapped = boxes.iter().map(|&[west, south, east, north]| {
        [west, south, if east < west { east + 360.0 } else { east }, north]
    });
    let around =
        unwrapped.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]);
    around.map_or(Value::Null, |[west, south, east, north]| {
        let (west, east) = if east - west > 360.0 { (-180.0, 180.0) } else { (west, east) };
        json!({"type": "Polygon", "coordinates": [[[west, south], [east, south], [east, north], [west, north], [west, south]]]})
    })
}

/// From the first day of the earliest period to the last of the latest.
fn time(periods: &[Period]) -> Value {
    let days = |iso: &Option<String>| {
        let mut parts = iso
            .as_deref()?
            .split(['T', 'Z', '+'])
            .next()?
            .split('-')
            .filter(|part| !part.contains(':'));
        let year = parts.next()?.parse().ok()?;
        let [month, day] =
            [parts.next(), parts.next()].map(|part| part.and_then(|part| part.parse().ok()));
        let first = jiff::civil::Date::new(year, month.unwrap_or(1), day.unwrap_or(1)).ok()?;
        Some((
            first,
            if day.is_some() {
                first
            } else if month.is_some() {
                first.last_of_month()
            } else {
                first.last_of_year()
            },
        ))
    };
    let start = periods.iter().map(|period| days(&period.start).map(|days| days.0)).min().flatten();
    let ends: Option<Vec<_>> =
        periods.iter().map(|period| days(&period.end).map(|days| days.1)).collect();
    match [start, ends.and_then(|ends| ends.into_iter().max())] {
        [None, None] => Value::Null,
        ends => json!({"interval": ends.map(|end| end.map_or("..".into(), |day| day.to_string()))}),
    }
}
