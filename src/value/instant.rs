//! The instants between which a date of any precision lies.

use std::sync::LazyLock;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use regex::Regex;

static LEXICAL: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?x) ^(?<year>-?[0-9]{4}) (?: -(?<month>[0-9]{2}) (?: -(?<day>[0-9]{2})
        (?: T(?<hour>[0-9]{2}):(?<minute>[0-9]{2}):(?<second>[0-9]{2})(?:\.[0-9]+)? )? )? )?
        (?: Z | (?<sign>[+-])(?<hours>[0-9]{2}):(?<minutes>[0-9]{2}) )?$";
    Regex::new(pattern).expect("the pattern is valid")
});

/// The first and the last second of an XSD year, month, day or instant, each as an `xsd:dateTime` in UTC.
///
/// A time without a zone is taken as UTC, and so is any whole day, which would otherwise spill into another.
pub(crate) fn bounds(lexical: &str) -> Option<[String; 2]> {
    let found = LEXICAL.captures(lexical.trim())?;
    let number = |name| found.name(name).and_then(|digits| digits.as_str().parse::<i16>().ok());
    let (month, day) = (number("month"), number("day"));
    let first =
        Date::new(number("year")?, month.unwrap_or(1) as i8, day.unwrap_or(1) as i8).ok()?;
    if number("hour").is_none() {
        let last = match (month, day) {
            (None, _) => first.last_of_year(),
            (_, None) => first.last_of_month(),
            _ => first,
        };
        return Some([first.at(0, 0, 0, 0), last.at(23, 59, 59, 0)].map(written));
    }
    let seconds = |name, each: i64| i64::from(number(name).unwrap_or(0)) * each;
    let ahead = seconds("hours", 3600) + seconds("minutes", 60);
    let ahead =
        if found.name("sign").is_some_and(|sign| sign.as_str() == "-") { -ahead } else { ahead };
    let time = seconds("hour", 3600) + seconds("minute", 60) + seconds("second", 1) - ahead;
    let instant = first.at(0, 0, 0, 0).checked_add(SignedDuration::from_secs(time)).ok()?;
    Some([instant, instant].map(written))
}

fn written(instant: DateTime) -> String {
    let sign = if instant.year() < 0 { "-" } else { "" };
    format!("{sign}{:04}-{}Z", instant.year().abs(), instant.strftime("%m-%dT%H:%M:%S"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_precision_has_a_first_and_a_last_second() {
        for (date, first, last) in [
            ("2015", "2015-01-01T00:00:00Z", "2015-12-31T23:59:59Z"),
            ("2016-02", "2016-02-01T00:00:00Z", "2016-02-29T23:59:59Z"),
            ("2010-05:00", "2010-01-01T00:00:00Z", "2010-12-31T23:59:59Z"),
            ("-0500-03-04", "-0500-03-04T00:00:00Z", "-0500-03-04T23:59:59Z"),
            ("2020-01-01T00:30:00.5+01:00", "2019-12-31T23:30:00Z", "2019-12-31T23:30:00Z"),
        ] {
            assert_eq!(bounds(date), Some([first, last].map(String::from)), "{date}");
        }
        assert_eq!((bounds("2015-02-30"), bounds("Holocene")), (None, None));
    }
}
