//! Reference systems, and the order of their axes.

use geo_types::Coord;

/// Geographic systems that lie within a few metres of WGS 84.
const GEOGRAPHIC: [&str; 9] =
    ["4326", "4979", "4258", "4937", "4269", "4283", "7844", "4617", "4674"];

#[derive(Clone, Copy, Debug)]
pub(super) enum Axes {
    LonLat,
    LatLon,
    WebMercator,
}

impl Axes {
    /// EPSG's URNs and IRIs put latitude first. The older `EPSG:4326` and `SRID=4326` never did.
    pub fn of(crs: &str) -> Result<Self, String> {
        let name = crs.trim().trim_end_matches('/').to_ascii_uppercase();
        let code = name.rsplit([':', '/', '#', '=']).next().unwrap_or_default();
        let official =
            name.starts_with("URN:") || name.contains("/DEF/CRS/") || name.contains("::");
        match code {
            "" | "CRS84" | "CRS84H" | "84" | "WGS84" | "WGS 84" => Ok(Self::LonLat),
            "3857" | "900913" => Ok(Self::WebMercator),
            _ if GEOGRAPHIC.contains(&code) => {
                Ok(if official { Self::LatLon } else { Self::LonLat })
            }
            _ => Err(format!(
                "is in the reference system {}; expected WGS 84",
                crate::value::text::quote(crs)
            )),
        }
    }

    pub fn lon_lat(self, first: f64, second: f64) -> Coord {
        const EARTH_RADIUS: f64 = 6_378_137.0;
        let degrees = |radians: f64| (radians.to_degrees() * 1e7).round() / 1e7;
        match self {
            Self::LonLat => Coord { x: first, y: second },
            Self::LatLon => Coord { x: second, y: first },
            Self::WebMercator => Coord {
                x: degrees(first / EARTH_RADIUS),
                y: degrees((second / EARTH_RADIUS).sinh().atan()),
            },
        }
    }
}
