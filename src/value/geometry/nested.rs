//! WKT and GeoJSON, which both are a type and nested lists of positions.
//!
//! Real files have too many or too few brackets, heights without a `Z` and types in lower case,
//! all of which the strict parsers refuse.

use geo_types::{
    Coord, Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon,
};
use serde_json::Value;

use super::{Axes, Parts, extent, position};
use crate::value::text::after;

const DEEPEST: usize = 8;
const NOT_A_GEOMETRY: &str =
    "is not a geometry; expected WKT such as POINT(12.5 41.9), GeoJSON or GML";

/// Lines of positions, grouped as the rings of a polygon are.
#[derive(Default)]
struct Lines {
    groups: Vec<Vec<Vec<Coord>>>,
    /// The number of brackets around the positions.
    depth: usize,
}

impl Lines {
    /// Starts a list that holds lists (`of_lists`) or positions.
    fn open(&mut self, of_lists: bool) {
        match self.groups.last_mut() {
            Some(group) if !of_lists => group.push(Vec::new()),
            _ => self.groups.push(if of_lists { Vec::new() } else { vec![Vec::new()] }),
        }
    }

    fn push(&mut self, position: Coord) {
        match self.groups.last_mut().and_then(|group| group.last_mut()) {
            Some(line) => line.push(position),
            None => self.groups.push(vec![vec![position]]),
        }
    }

    /// Sets `loose` if the brackets do not suit `kind` or a ring is open.
    fn into_geometry(mut self, kind: &str, loose: &mut bool) -> Result<Geometry, String> {
        self.groups.iter_mut().for_each(|group| group.retain(|line| !line.is_empty()));
        self.groups.retain(|group| !group.is_empty());
        let lines = || self.groups.iter().flatten().cloned();
        let points: Vec<Coord> = lines().flatten().collect();
        *loose |= kind.ends_with("polygon") && lines().any(|ring| ring.first() != ring.last());
        let (geometry, depth) = match (kind, &points[..]) {
            (_, []) => return Err("has no coordinates".into()),
            ("point", &[point]) => (Point(point).into(), 1),
            ("multipoint", _) => (MultiPoint::from(points).into(), self.depth),
            ("linestring", [_, _, ..]) => (LineString(points).into(), 1),
            ("multilinestring", _) => {
                (MultiLineString(lines().map(LineString).collect()).into(), 2)
            }
            ("polygon", _) => (polygon(lines().collect())?.into(), 2),
            ("multipolygon", _) => {
                let polygons = self.groups.iter().cloned().map(polygon);
                (MultiPolygon(polygons.collect::<Result<_, _>>()?).into(), 3)
            }
            // Elasticsearch's box, from the upper left corner to the lower right.
            ("envelope", [a, b]) => (extent::outline([a.x, a.y.min(b.y), b.x, a.y.max(b.y)]), 1),
            _ => return Err(NOT_A_GEOMETRY.into()),
        };
        *loose |= depth != self.depth;
        Ok(geometry)
    }
}

pub(super) fn polygon(rings: Vec<Vec<Coord>>) -> Result<Polygon, String> {
    if rings.iter().any(|ring| ring.len() < 3) {
        return Err("has a ring of fewer than three positions".into());
    }
    let mut rings = rings.into_iter().map(LineString);
    Ok(Polygon::new(rings.next().ok_or("has no coordinates")?, rings.collect()))
}

pub(super) fn wkt(text: &str, loose: &mut bool) -> Parts {
    let crs = match text.strip_prefix('<') {
        Some(rest) => rest.split_once('>'),
        None => after(text, "SRID=").and_then(|rest| rest.split_once(';')),
    };
    let (axes, mut rest) = match crs {
        Some((crs, rest)) => (Axes::of(crs)?, rest),
        None => (Axes::LonLat, text),
    };
    let (mut parts, mut collections) = (Vec::new(), 0);
    while let Some((head, body)) = rest.split_once('(') {
        let head = head.trim_start_matches([',', ')', ' ', '\n', '\r', '\t']).to_ascii_lowercase();
        let kind = head.trim_end().trim_end_matches(['z', 'm']).trim_end();
        if kind == "geometrycollection" && collections < DEEPEST {
            (rest, collections) = (body, collections + 1);
        } else if kind.bytes().all(|byte| byte.is_ascii_alphabetic()) && kind.contains(['p', 'l']) {
            let lines;
            (lines, rest) = brackets(body, axes)?;
            parts.push(lines.into_geometry(kind, loose)?);
        } else {
            break;
        }
    }
    let ended = rest.chars().all(|c| c == ')' || c.is_whitespace());
    if parts.is_empty() || !ended { Err(NOT_A_GEOMETRY.into()) } else { Ok(parts) }
}

/// Reads from inside an opening bracket to its partner, and returns the text after that.
fn brackets(mut rest: &str, axes: Axes) -> Result<(Lines, &str), String> {
    let (mut lines, mut depth) = (Lines::default(), 1);
    lines.open(rest.trim_start().starts_with('('));
    while let Some(at) = rest.find(['(', ')', ',']).filter(|_| depth <= DEEPEST) {
        let numbers = rest[..at]
            .split_whitespace()
            .map(|word| word.parse().ok().filter(|n: &f64| n.is_finite()));
        let numbers = numbers.collect::<Option<Vec<f64>>>().ok_or(NOT_A_GEOMETRY)?;
        if !numbers.is_empty() {
            lines.push(position(&numbers, axes)?);
            lines.depth = depth;
        }
        let mark = rest.as_bytes()[at];
        rest = &rest[at + 1..];
        match mark {
            b'(' => {
                depth += 1;
                lines.open(rest.trim_start().starts_with('('));
            }
            b')' if depth == 1 => return Ok((lines, rest)),
            b')' => depth -= 1,
            _ => {}
        }
    }
    Err(NOT_A_GEOMETRY.into())
}

pub(super) fn geojson(text: &str) -> Parts {
    let root: Value =
        serde_json::from_str(text).map_err(|error| format!("is not GeoJSON: {error}"))?;
    // GeoJSON has longitude first whatever system it names.
    let axes = match root.pointer("/crs/properties/name").and_then(Value::as_str).map(Axes::of) {
        None | Some(Ok(Axes::LatLon)) => Axes::LonLat,
        Some(other) => other?,
    };
    let (mut parts, mut pending) = (Vec::new(), vec![&root]);
    while let Some(object) = pending.pop() {
        if let Some(coordinates) = object.get("coordinates") {
            let kind = object["type"].as_str().unwrap_or_default().to_ascii_lowercase();
            let mut lines = Lines::default();
            arrays(coordinates, axes, &mut lines)?;
            parts.push(lines.into_geometry(&kind, &mut false)?);
        }
        pending.extend(object.get("geometry"));
        for members in ["features", "geometries"].iter().filter_map(|key| object[key].as_array()) {
            pending.extend(members.iter().rev());
        }
    }
    Ok(parts)
}

/// The JSON parser has limited the depth.
fn arrays(value: &Value, axes: Axes, lines: &mut Lines) -> Result<(), String> {
    let items = value.as_array().ok_or(NOT_A_GEOMETRY)?;
    match items.first() {
        None => {}
        Some(Value::Array(first)) => {
            lines.open(first.first().is_some_and(Value::is_array));
            items.iter().try_for_each(|item| arrays(item, axes, lines))?;
        }
        Some(_) => {
            let numbers = items
                .iter()
                .map_while(|item| item.as_f64().or_else(|| item.as_str()?.trim().parse().ok()));
            lines.push(position(&numbers.collect::<Vec<_>>(), axes)?);
        }
    }
    Ok(())
}
