//! Places in WKT, GeoJSON, GML or as boxes, turned into WKT in longitude and latitude with a box around it.

mod crs;
mod extent;
mod gml;
mod nested;

use geo_types::{Coord, Geometry, GeometryCollection};
use wkt::{ToWkt, Wkt};

use self::crs::Axes;
use super::{BadValue, Read, number};

/// `[west, south, east, north]` in degrees. West exceeds east across the antimeridian.
pub(crate) type Bbox = [f64; 4];

/// A geometry in CRS84, GeoSPARQL's default system.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    /// Two dimensions, without the IRI of the system.
    pub wkt: String,
    pub bbox: Bbox,
}

/// The geometries that a text holds, in longitude and latitude, or the rest of a sentence on why it holds none.
type Parts = Result<Vec<Geometry>, String>;

/// Reads WKT, GeoJSON, GML, a DCMI box or four edges, telling them apart by their first character.
pub(crate) fn parse(text: &str) -> Result<Read<Place>, BadValue> {
    let written = text.trim();
    let mut loose = false;
    let parts = if written.starts_with('{') {
        nested::geojson(written)
    } else if written.starts_with('<')
        && !written.starts_with("<http")
        && !written.starts_with("<urn:")
    {
        gml::parse(written)
    } else if let Some(bbox) = edges(written) {
        return from_box(bbox);
    } else {
        nested::wkt(written, &mut loose)
    };
    let mut read = finish(text, parts)?;
    if loose && read.warning.is_none() {
        read = Read::mended(
            read.value,
            text,
            "is not valid WKT; its brackets or its ring were mended",
        );
    }
    Ok(read)
}

/// Whether `text` is WKT in CRS84 that needs no mending.
pub(crate) fn is_plain_wkt(text: &str) -> bool {
    let text = text.trim_start_matches("<http://www.opengis.net/def/crs/OGC/1.3/CRS84>");
    let mut loose = false;
    // Our reader goes first, since the crate's has no limit of depth.
    nested::wkt(text, &mut loose).is_ok() && !loose && text.parse::<Wkt>().is_ok()
}

/// The place inside four edges, split in two if it crosses the antimeridian.
pub(crate) fn from_box(bbox: Bbox) -> Result<Read<Place>, BadValue> {
    let [west, south, east, north] = bbox;
    let written = || format!("west {west}, south {south}, east {east}, north {north}");
    extent::check([west, east], [south, north]).map_err(|why| BadValue::new(&written(), why))?;
    let mended = extent::wrap([west, south.min(north), east, south.max(north)]);
    let place = Place { wkt: box_wkt(mended), bbox: mended };
    Ok(if south > north {
        Read::mended(place, &written(), "has its south above its north; the two were exchanged")
    } else if mended != bbox {
        Read::mended(place, &written(), WRAPPED)
    } else {
        Read::clean(place)
    })
}

/// WKT for a box: a point if it has no size, and two polygons if it crosses the antimeridian.
pub(crate) fn box_wkt(bbox: Bbox) -> String {
    extent::outline(bbox).wkt_string()
}

const WRAPPED: &str = "has longitudes beyond 180 degrees; they were brought into -180 to 180";

fn finish(text: &str, parts: Parts) -> Result<Read<Place>, BadValue> {
    let bad = |why: String| BadValue::new(text, why);
    let mut parts = parts.map_err(bad)?;
    let bbox = extent::around(&parts).map_err(bad)?;
    let wrapped = extent::wrap(bbox);
    if wrapped != bbox {
        return Ok(Read::mended(Place { wkt: box_wkt(wrapped), bbox: wrapped }, text, WRAPPED));
    }
    let whole = match parts.len() {
        1 => parts.remove(0),
        _ => Geometry::GeometryCollection(GeometryCollection(parts)),
    };
    Ok(Read::clean(Place { wkt: whole.wkt_string(), bbox }))
}

/// The edges in `west, south, east, north`, in Solr's `ENVELOPE(w, e, n, s)` or in a DCMI box.
fn edges(text: &str) -> Option<Bbox> {
    let degrees = |text: &str| number::degrees(text).ok()?.value.parse::<f64>().ok();
    let four = |text: &str| -> Option<Bbox> {
        let words = text.split([',', ' ', ';', '(', ')', '[', ']']).filter(|word| !word.is_empty());
        words.take(5).map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
    };
    if text.contains("northlimit") {
        let limit = |name: &str| {
            degrees(text.split_once(name)?.1.split(';').next()?.trim().strip_prefix('=')?)
        };
        return Some([
            limit("westlimit")?,
            limit("southlimit")?,
            limit("eastlimit")?,
            limit("northlimit")?,
        ]);
    }
    if let Some(rest) = super::text::after(text, "envelope") {
        return four(rest).map(|[west, east, north, south]| [west, south, east, north]);
    }
    // "7,25 47,5" is a pair with decimal commas, not four edges.
    let commas = text.matches(',').count();
    four(super::text::after(text, "box").unwrap_or(text)).filter(|_| commas != 2)
}

fn position(numbers: &[f64], axes: Axes) -> Result<Coord, String> {
    match *numbers {
        [first, second, ..] if numbers.len() <= 4 => Ok(axes.lon_lat(first, second)),
        _ => Err("has a position that is not two numbers; expected longitude and latitude".into()),
    }
}

/// One of our own WKT geometries in GeoJSON.
pub(crate) fn to_geojson(wkt: &str) -> Option<serde_json::Value> {
    let geometry: Geometry = wkt::TryFromWkt::try_from_wkt_str(wkt).ok()?;
    serde_json::to_value(geojson::Geometry::from(&geometry)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_box() {
        for text in [
            "POLYGON((1 40, 3 40, 3 42.5, 1 42.5, 1 40))",
            "<http://www.opengis.net/def/crs/EPSG/0/4326> Polygon ((40 1,40 3,42.5 3,42.5 1,40 1))",
            "SRID=4326;POLYGON Z((1 40 9, 3 40 9, 3 42.5 9, 1 42.5 9, 1 40 9))",
            r#"{"type": "polygon", "coordinates": [[[1,40],[3,40],[3,42.5],[1,42.5],[1,40]]]}"#,
            r#"<gml:Envelope srsName="urn:ogc:def:crs:EPSG::4326"><gml:lowerCorner>40 1</gml:lowerCorner><gml:upperCorner>42.5 3</gml:upperCorner></gml:Envelope>"#,
            "<Polygon><exterior><LinearRing><posList>1 40 3 40 3 42.5 1 42.5 1 40</posList></LinearRing></exterior></Polygon>",
            "ENVELOPE(1, 3, 42.5, 40)",
            "1,40,3,42.5",
            "northlimit=42.5; southlimit=40; westlimit=1; eastlimit=3",
        ] {
            let wkt = "POLYGON((1 40,3 40,3 42.5,1 42.5,1 40))".to_owned();
            assert_eq!(
                parse(text),
                Ok(Read::clean(Place { wkt, bbox: [1.0, 40.0, 3.0, 42.5] })),
                "{text}"
            );
        }
    }

    #[test]
    fn a_box_across_the_antimeridian_survives_its_wkt() {
        let bbox = [172.5, -21.25, -168.75, -12.5];
        let place = from_box(bbox).unwrap().value;
        assert!(place.wkt.starts_with("MULTIPOLYGON(((172.5 -21.25,180 -21.25"));
        assert_eq!((place.bbox, parse(&place.wkt).unwrap().value.bbox), (bbox, bbox));
        assert_eq!(from_box([172.5, -21.25, 191.25, -12.5]).unwrap().value, place);
        let world = [-180.0, -90.0, 180.0, 90.0];
        assert_eq!(parse(&box_wkt(world)).unwrap().value.bbox, world);
        assert_eq!(from_box([0.0, -90.0, 360.0, 90.0]).unwrap().value.bbox, world);
    }

    #[test]
    fn loose_wkt_is_mended_with_a_warning() {
        for (text, wkt) in [
            ("POINT((1 2))", "POINT(1 2)"),
            ("POLYGON(0 0, 1 0, 1 1)", "POLYGON((0 0,1 0,1 1,0 0))"),
        ] {
            let read = parse(text).unwrap();
            assert_eq!(read.value.wkt, wkt);
            assert!(read.warning.unwrap().contains(text));
        }
        assert_eq!(parse("POINT(14.75 37.5 120)").unwrap().value.bbox, [14.75, 37.5, 14.75, 37.5]);
    }

    #[test]
    fn collections_and_other_systems_are_read() {
        let place =
            parse("GEOMETRYCOLLECTION(POINT(1 2), MULTIPOINT((3 4), (5 6)))").unwrap().value;
        assert_eq!(place.bbox, [1.0, 2.0, 5.0, 6.0]);
        let mercator = parse("SRID=3857;POINT(1113194.9079 5621521.4862)").unwrap().value;
        assert_eq!(mercator.wkt, "POINT(10 45)");
    }

    #[test]
    fn what_is_no_place_says_why() {
        for (text, why) in [
            ("Harnmoor district", "is not a geometry"),
            ("POINT(40 120)", "latitude"),
            ("POINT(NaN 1)", "is not a geometry"),
            ("POINT(1)", "two numbers"),
            ("SRID=27700;POINT(1 2)", "27700"),
            (r#"{"type": "Point", "coordinates": []}"#, "no coordinates"),
            (&format!("POLYGON{}", "(".repeat(100_000)), "is not a geometry"),
            (&"GEOMETRYCOLLECTION(".repeat(100_000), "is not a geometry"),
        ] {
            let error = parse(text).unwrap_err().0;
            assert!(error.contains(why), "{error}");
        }
    }
}
