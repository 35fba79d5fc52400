//! GML 2 and 3: points, lines, polygons and envelopes, alone or in any collection.

use geo_types::{Coord, Geometry, LineString, Point};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::{Axes, Parts, extent, nested, position};

const KINDS: [&str; 7] =
    ["Point", "LineString", "LineStringSegment", "Polygon", "PolygonPatch", "Envelope", "Box"];

pub(super) fn parse(text: &str) -> Parts {
    let malformed = |error: quick_xml::Error| format!("is not well-formed GML: {error}");
    let mut reader = Reader::from_str(text);
    let (mut axes, mut dimensions) = (Axes::LonLat, 2);
    let (mut parts, mut lines) = (Vec::new(), Vec::<Vec<Coord>>::new());
    let mut in_positions = false;
    loop {
        match reader.read_event().map_err(malformed)? {
            Event::Start(element) => {
                for attribute in element.attributes().with_checks(false).flatten() {
                    let value = String::from_utf8_lossy(&attribute.value);
                    match attribute.key.local_name().as_ref() {
                        b"srsName" => axes = Axes::of(&value)?,
                        b"srsDimension" => dimensions = value.trim().parse().unwrap_or(2),
                        _ => {}
                    }
                }
                let name = element.local_name();
                in_positions = matches!(
                    name.as_ref(),
                    b"pos" | b"posList" | b"coordinates" | b"lowerCorner" | b"upperCorner"
                );
                if name.as_ref() == b"LinearRing" || (in_positions && lines.is_empty()) {
                    lines.push(Vec::new());
                }
            }
            Event::Text(numbers) if in_positions => {
                let found = positions(&String::from_utf8_lossy(&numbers), axes, dimensions)?;
                if let Some(line) = lines.last_mut() {
                    line.extend(found);
                }
            }
            Event::End(element) => {
                in_positions = false;
                let name = element.local_name();
                if let Some(kind) = KINDS.iter().find(|kind| kind.as_bytes() == name.as_ref()) {
                    parts.push(geometry(kind, std::mem::take(&mut lines))?);
                }
            }
            Event::Eof => return Ok(parts),
            _ => {}
        }
    }
}

/// Reads `1 2 3 4`, or GML 2's `1,2 3,4`.
pub(super) fn positions(text: &str, axes: Axes, dimensions: usize) -> Result<Vec<Coord>, String> {
    let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    let numbers = words.map(str::parse).collect::<Result<Vec<f64>, _>>();
    let numbers = numbers.map_err(|_| "has a coordinate that is not a number")?;
    let first_tuple = text.split_whitespace().next().unwrap_or_default().trim_end_matches(',');
    let dimensions = match first_tuple.split(',').count() {
        _ if numbers.len() == 3 => 3,
        tuple @ 2..=3 => tuple,
        _ => dimensions.max(2),
    };
    numbers.chunks(dimensions).map(|numbers| position(numbers, axes)).collect()
}

pub(super) fn geometry(kind: &str, lines: Vec<Vec<Coord>>) -> Result<Geometry, String> {
    match (kind, lines.first().map_or(&[][..], Vec::as_slice)) {
        ("Point", &[point]) => Ok(Point(point).into()),
        ("Envelope" | "Box", [low, high]) => Ok(extent::outline([low.x, low.y, high.x, high.y])),
        ("LineString" | "LineStringSegment", line @ [_, _, ..]) => {
            Ok(LineString(line.to_vec()).into())
        }
        ("Polygon" | "PolygonPatch", _) => Ok(nested::polygon(lines)?.into()),
        _ => Err(format!("has the wrong number of positions for a GML {kind}")),
    }
}
