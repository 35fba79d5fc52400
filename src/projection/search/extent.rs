//! Periods and boxes, as people type them and as filters compare them.

use serde::Serialize;

use crate::value::date;
use crate::value::geometry::Bbox;
use crate::value::text::quote;

/// The first and the last day of a period, each as the number `YYYYMMDD`. An open end is the extreme number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Days(pub i64, pub i64);

impl Days {
    /// From two ISO 8601 dates of any precision. A year runs from its first day to its last.
    pub fn between(start: Option<&str>, end: Option<&str>) -> Option<Self> {
        let first = start.map_or(Some(i64::MIN), |start| day(start, 1))?;
        let last = end.map_or(Some(i64::MAX), |end| day(end, 99))?;
        // A source may have its ends the wrong way round.
        Some(if first <= last { Self(first, last) } else { Self(day(end?, 1)?, day(start?, 99)?) })
    }

    /// From what someone typed for the two ends. `None` if both are open.
    pub fn parse(from: Option<&str>, to: Option<&str>) -> Result<Option<Self>, String> {
        let read = |text: Option<&str>| {
            let text = text.map(str::trim).filter(|text| !Self::is_open_end(text));
            let today = jiff::Timestamp::now().strftime("%F").to_string();
            // In a record "today" is an open end, and in a question it is this day.
            let text = text.map(|text| if date::is_open(text) { &today } else { text });
            let read = |text| date::parse(text, false).map_err(|error| error.to_string());
            text.map(read).transpose().map(|date| date.map(|date| date.iso))
        };
        let (from, to) = (read(from)?, read(to)?);
        if let Some((from, to)) = from.as_ref().zip(to.as_ref())
            && day(from, 1) > day(to, 99)
        {
            return Err(format!("the period starts in {from}, after its end in {to}"));
        }
        Ok(from.as_ref().or(to.as_ref()).and(Self::between(from.as_deref(), to.as_deref())))
    }

    /// Whether what was typed for one end sets no bound.
    pub fn is_open_end(text: &str) -> bool {
        ["", "..", "*", "open"].contains(&text.trim().to_lowercase().as_str())
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 <= other.1 && other.0 <= self.1
    }
}

/// `missing` stands for a month or a day that is not given.
pub(super) fn day(iso: &str, missing: i64) -> Option<i64> {
    let (sign, rest) = iso.strip_prefix('-').map_or((1, iso), |rest| (-1, rest));
    // A time zone may follow at any precision, and starts with a hyphen too.
    let date = rest.split(['T', 'Z', '+']).next()?;
    let mut parts = date.split('-').filter(|part| !part.contains(':')).map(str::parse::<i64>);
    // The age of the Earth is a date in geological records, and does not fit into 32 bits.
    let year = sign * parts.next()?.ok()?.min(10_i64.pow(14));
    let mut next = || parts.next().map_or(Some(missing), |part| part.ok().filter(|&it| it < 100));
    Some(year * 10_000 + next()? * 100 + next()?)
}

/// Reads `west,south,east,north`, or six numbers of which the third and the last are heights.
pub(crate) fn parse_box(text: &str) -> Result<Bbox, String> {
    let parts = text.split([',', ';', ' ']).filter(|part| !part.is_empty());
    let numbers: Result<Vec<f64>, _> = parts.map(|part| part.replace('−', "-").parse()).collect();
    let fault =
        |cause| format!("the box {} {cause}; write west,south,east,north in degrees", quote(text));
    let (Ok(&[west, south, east, north]) | Ok(&[west, south, _, east, north, _])) =
        numbers.as_deref()
    else {
        return Err(fault("is not four numbers"));
    };
    if !(south.abs() <= 90.0 && north.abs() <= 90.0 && west.abs() <= 540.0 && east.abs() <= 540.0) {
        return Err(fault("lies outside the world"));
    } else if south > north {
        return Err(fault("has its south above its north"));
    } else if east - west >= 360.0 {
        return Ok([-180.0, south, 180.0, north]);
    }
    // Maps that wrap around give longitudes beyond the antimeridian.
    let wrapped = |edge: f64| if edge.abs() > 180.0 { edge - 360.0 * edge.signum() } else { edge };
    Ok([wrapped(west), south, wrapped(east), north])
}

pub(super) fn boxes_meet(a: Bbox, b: Bbox) -> bool {
    let span = |[west, _, east, _]: Bbox| (west, if east < west { east + 360.0 } else { east });
    let (first, second) = (span(a), span(b));
    let meets = |turn: f64| first.0 <= second.1 + turn && second.0 + turn <= first.1;
    a[1] <= b[3] && b[1] <= a[3] && [0.0, -360.0, 360.0].into_iter().any(meets)
}

/// From 0 to 1: mostly how much of a record's box lies in the one that was asked for, and then how much of that it covers.
pub(super) fn fit(own: Bbox, asked: Bbox) -> f32 {
    // A point or a line gets about a hundred metres of width.
    const MARGIN: f64 = 0.0005;
    let padded = |[west, south, east, north]: Bbox| {
        let east = if east < west { east + 360.0 } else { east };
        [(west - MARGIN, east + MARGIN), (south - MARGIN, north + MARGIN)]
    };
    let overlap = |a: (f64, f64), b: (f64, f64)| (a.1.min(b.1) - a.0.max(b.0)).max(0.0);
    let area = |[x, y]: [(f64, f64); 2]| (x.1 - x.0) * (y.1 - y.0);
    let (own @ [x, y], asked) = (padded(own), padded(asked));
    let across: f64 =
        [-360.0, 0.0, 360.0].iter().map(|turn| overlap((x.0 + turn, x.1 + turn), asked[0])).sum();
    let shared = across * overlap(y, asked[1]);
    let share = |whole| (shared / area(whole)).min(1.0);
    (share(own).sqrt() * (3.0 + share(asked)) / 4.0) as f32
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_period_covers_the_whole_of_its_precision() {
        assert_eq!(Days::between(Some("2010"), Some("2010")), Some(Days(20100101, 20109999)));
        assert_eq!(
            Days::between(Some("2010-05-03T10:00:00-05:00"), None),
            Some(Days(20100503, i64::MAX))
        );
        assert_eq!(Days::between(None, Some("2010-05:00")), Some(Days(i64::MIN, 20109999)));
        assert!(day("-0500-12", 1) < day("-0499", 1));
        assert_eq!(day("-4500000000", 1), Some(-44_999_999_999_899));
        assert!(Days::parse(Some("2020"), Some("2019")).is_err());
    }

    proptest! {
        #[test]
        fn boxes_meet_where_they_share_a_meridian(edges in [-180..=180, -180..=180, -180..=180, -180..=180]) {
            let holds = |west: i32, east: i32, x: i32| if west <= east { west <= x && x <= east } else { x >= west || x <= east };
            let at = |west, east, x: i32| holds(west, east, x) || x.abs() == 180 && holds(west, east, -x);
            let [a, b, c, d] = edges;
            let expected = (-180..=180).any(|x| at(a, b, x) && at(c, d, x));
            prop_assert_eq!(boxes_meet([a.into(), 0.0, b.into(), 1.0], [c.into(), 1.0, d.into(), 2.0]), expected);
        }
    }
}
