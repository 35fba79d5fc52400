//! Boxes around geometries, on a globe whose longitudes wrap.

use geo_types::{Coord, Geometry, MultiPolygon, Point, Polygon};

use super::Bbox;

/// Parts that leave this many degrees of longitude empty between them lie across the antimeridian.
const FAR_APART: f64 = 270.0;

pub(super) fn check(longitudes: [f64; 2], latitudes: [f64; 2]) -> Result<(), String> {
    if let Some(latitude) = latitudes.iter().find(|latitude| !(-90.0..=90.0).contains(*latitude)) {
        return Err(format!(
            "has the latitude {latitude}; expected -90 to 90, after the longitude"
        ));
    }
    match longitudes.iter().find(|longitude| !(-360.0..=360.0).contains(*longitude)) {
        Some(longitude) => Err(format!("has the longitude {longitude}; expected -180 to 180")),
        None => Ok(()),
    }
}

/// The same box with longitudes from -180 to 180.
pub(super) fn wrap([west, south, east, north]: Bbox) -> Bbox {
    if east - west >= 360.0 {
        return [-180.0, south, 180.0, north];
    }
    let wrapped = |longitude: f64| {
        let turned = ((longitude - 360.0_f64.copysign(longitude)) * 1e9).round() / 1e9;
        if longitude.abs() > 180.0 { turned } else { longitude }
    };
    [wrapped(west), south, wrapped(east), north]
}

pub(super) fn outline([west, south, east, north]: Bbox) -> Geometry {
    let between = |west: f64, east: f64| {
        Polygon::new(
            vec![(west, south), (east, south), (east, north), (west, north)].into(),
            vec![],
        )
    };
    if west == east && south == north {
        Point::new(west, south).into()
    } else if west > east {
        MultiPolygon(vec![between(west, 180.0), between(-180.0, east)]).into()
    } else {
        between(west, east).into()
    }
}

pub(super) fn around(parts: &[Geometry]) -> Result<Bbox, String> {
    let mut boxes = Vec::new();
    for line in parts.iter().flat_map(connected).filter(|line| !line.is_empty()) {
        let mut bbox = [f64::MAX, f64::MAX, f64::MIN, f64::MIN];
        for &Coord { x, y } in line {
            check([x, x], [y, y])?;
            bbox = [bbox[0].min(x), bbox[1].min(y), bbox[2].max(x), bbox[3].max(y)];
        }
        boxes.push(bbox);
    }
    boxes.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let [west, mut south, mut east, mut north] = *boxes.first().ok_or("has no coordinates")?;
    let mut gap = (0.0, 0.0);
    for bbox in &boxes {
        if bbox[0] - east > gap.1 - gap.0 {
            gap = (east, bbox[0]);
        }
        (south, east, north) = (south.min(bbox[1]), east.max(bbox[2]), north.max(bbox[3]));
    }
    let cut_at_antimeridian = west == -180.0 && east == 180.0 && gap.1 > gap.0;
    Ok(if cut_at_antimeridian || gap.1 - gap.0 > FAR_APART {
        [gap.1, south, gap.0, north]
    } else {
        [west, south, east, north]
    })
}

/// The positions of each connected piece.
fn connected(geometry: &Geometry) -> Vec<&[Coord]> {
    fn rings(polygon: &Polygon) -> impl Iterator<Item = &[Coord]> {
        std::iter::once(polygon.exterior()).chain(polygon.interiors()).map(|ring| &ring.0[..])
    }
    match geometry {
        Geometry::Point(point) => vec![std::slice::from_ref(&point.0)],
        Geometry::MultiPoint(points) => {
            points.iter().map(|point| std::slice::from_ref(&point.0)).collect()
        }
        Geometry::LineString(line) => vec![&line.0],
        Geometry::MultiLineString(lines) => lines.iter().map(|line| &line.0[..]).collect(),
        Geometry::Polygon(polygon) => rings(polygon).collect(),
        Geometry::MultiPolygon(polygons) => polygons.iter().flat_map(rings).collect(),
        // The readers make no others: they flatten collections into parts.
        _ => Vec::new(),
    }
}
