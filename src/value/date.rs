//! Dates, times and intervals, from ordinary spellings to ISO 8601 at the precision written.

use std::sync::LazyLock;

use jiff::{Span, civil};
use regex::Regex;

use super::BadValue;
use super::text::is_digits;
use oxrdf::vocab::xsd;

/// No date or interval is longer, so longer text is refused unread.
const LONGEST: usize = 120;

/// In English, French, German, Italian, Spanish, Dutch and Portuguese; three letters or more will do.
const MONTHS: [&str; 12] = [
    "january janvier januar gennaio enero januari janeiro",
    "february février fevrier februar febbraio febrero februari fevereiro",
    "march mars märz marzo maart março",
    "april avril aprile abril",
    "may mai maggio mayo mei maio",
    "june juin juni giugno junio junho",
    "july juillet juli luglio julio julho",
    "august août aout agosto augustus",
    "september septembre settembre septiembre setembro",
    "october octobre oktober ottobre octubre outubro",
    "november novembre noviembre novembro",
    "december décembre decembre dezember dicembre diciembre dezembro",
];

const WEEKDAYS: [&str; 7] = [
    "monday lundi montag lunedì lunes maandag",
    "tuesday mardi dienstag martedì martes dinsdag",
    "wednesday mercredi mittwoch mercoledì miércoles woensdag",
    "thursday jeudi donnerstag giovedì jueves donderdag",
    "friday vendredi freitag venerdì viernes vrijdag",
    "saturday samedi samstag sabato sábado zaterdag",
    "sunday dimanche sonntag domenica domingo zondag",
];

static WITH_TIME: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?x) ^(?<day>.*?[0-9]) (?: t | ,?\ +(?:-\ +|at\ +)? )
        (?<hour>[0-9]{1,2}) (?: :?(?<minute>[0-9]{2}) (?: :?(?<second>[0-9]{2}(?:[.,][0-9]+)?) )? )?
        \ *(?<half>am|pm)? \ *(?<utc>z|utc|gmt)? (?: (?<ahead>[+-][0-9]{2}) :?(?<more>[0-9]{2})? )?$";
    Regex::new(pattern).expect("the pattern is valid")
});

/// A valid lexical form of one of XSD's types for a year, month, day or instant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub iso: String,
    /// The IRI of `xsd:gYear`, `xsd:gYearMonth`, `xsd:date` or `xsd:dateTime`.
    pub datatype: &'static str,
}

/// A period. An end that is `None` is open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub start: Option<Date>,
    pub end: Option<Date>,
}

enum Fault {
    Unreadable,
    Impossible,
    Ambiguous { day_first: String, month_first: String },
}

/// Reads a date. `day_first` settles `01/02/2024`, which is otherwise an error that names both readings.
pub(crate) fn parse(text: &str, day_first: bool) -> Result<Date, BadValue> {
    read(text.trim(), day_first).map_err(|fault| explain(text, fault))
}

/// Whether `text` stands for the open end of a period, as `now` and `..` do.
pub(crate) fn is_open(text: &str) -> bool {
    ["", "..", "*", "now", "present", "today", "ongoing", "current", "open"]
        .iter()
        .any(|word| text.trim().eq_ignore_ascii_case(word))
}

/// Reads `2010/2020`, `2010-2020`, `[a TO b]`, `a - present` and the like. One date gives both ends.
pub(crate) fn interval(text: &str, day_first: bool) -> Result<Interval, BadValue> {
    let inner = text.trim().trim_start_matches('[').trim_end_matches(']').trim();
    if let Some(interval) = abbreviated(inner) {
        return Ok(interval);
    }
    let mut fault = match read(inner, day_first) {
        Ok(date) => return Ok(Interval { start: Some(date.clone()), end: Some(date) }),
        Err(fault) => fault,
    };
    let end = |half: &str| (!is_open(half)).then(|| read(half.trim(), day_first)).transpose();
    let separators = [" - ", " to ", " TO ", " until ", "–", "—", "--", "/", "..", "-", " "];
    for separator in separators.into_iter().filter(|_| inner.len() <= LONGEST) {
        for (at, _) in inner.match_indices(separator) {
            match (end(&inner[..at]), end(&inner[at + separator.len()..])) {
                (Ok(None), Ok(None))
                | (Err(Fault::Unreadable), _)
                | (_, Err(Fault::Unreadable)) => {}
                (Ok(start), Ok(end)) => return Ok(Interval { start, end }),
                (Err(cause), _) | (_, Err(cause)) => fault = cause,
            }
        }
    }
    Err(match fault {
        Fault::Unreadable => BadValue::new(
            text,
            "is not a period; expected two dates, such as 2020-01-01/2024-06-30",
        ),
        fault => explain(text, fault),
    })
}

/// ISO 8601's shorter forms: an end that leaves out what it shares with the start, or a duration for one end.
fn abbreviated(text: &str) -> Option<Interval> {
    let (first, second) = text.split_once('/').filter(|_| text.len() <= LONGEST)?;
    let (start, end) = match (exact(first), exact(second)) {
        (Some(start), None) if second.starts_with('P') => {
            let end = shifted(&start, second.parse().ok()?)?;
            (start, end)
        }
        (None, Some(end)) if first.starts_with('P') => {
            (shifted(&end, first.parse::<Span>().ok()?.negate())?, end)
        }
        // In 2015/06 the second number is a month.
        (Some(start), None) if first.len() > 4 && !is_open(second) => {
            let shared = first.get(..first.len().checked_sub(second.len())?)?;
            let end =
                exact(&format!("{shared}{second}")).filter(|_| shared.ends_with(['-', 'T']))?;
            (start, end)
        }
        _ => return None,
    };
    Some(Interval { start: Some(start), end: Some(end) })
}

/// The other end of a period of the length `span`. Both ends are days of it, unless they have a time.
fn shifted(date: &Date, span: Span) -> Option<Date> {
    if let Some((time, zone)) = date.iso.split_at_checked(19).filter(|_| date.iso.contains('T')) {
        let time = time.parse::<civil::DateTime>().ok()?.checked_add(span).ok()?;
        return exact(&format!("{}{zone}", time.strftime("%Y-%m-%dT%H:%M:%S")));
    }
    let (rest, length) = match date.iso.len() {
        4 => ("-01-01", Span::new().years(1)),
        7 => ("-01", Span::new().months(1)),
        _ => ("", Span::new().days(1)),
    };
    let day: civil::Date = format!("{}{rest}", date.iso).parse().ok()?;
    let other = match span.is_negative() {
        true => day.checked_add(length).ok()?.checked_add(span).ok()?,
        false => day.checked_add(span).ok()?.yesterday().ok()?.max(day),
    };
    exact(&other.to_string())
}

fn explain(text: &str, fault: Fault) -> BadValue {
    let complaint = match fault {
        Fault::Unreadable => {
            "is not a date; expected YYYY, YYYY-MM or YYYY-MM-DD, with or without a time".into()
        }
        Fault::Impossible => {
            "is not a date or time that exists; expected a real one, as YYYY-MM-DD".into()
        }
        Fault::Ambiguous { day_first, month_first } => format!(
            "is ambiguous: {day_first} with the day first, or {month_first} with the month first; write it as YYYY-MM-DD"
        ),
    };
    BadValue::new(text, complaint)
}

fn read(text: &str, day_first: bool) -> Result<Date, Fault> {
    if text.len() > LONGEST {
        return Err(Fault::Unreadable);
    }
    if let Some(date) = exact(text) {
        return Ok(date);
    }
    let text = text.to_lowercase();
    let iso = match calendar(&text, day_first) {
        Err(Fault::Unreadable) => with_time(&text, day_first),
        other => other,
    }?;
    exact(&iso).ok_or(Fault::Impossible)
}

fn exact(text: &str) -> Option<Date> {
    let datatype = if text.contains('T') {
        text.parse::<oxsdatatypes::DateTime>().ok().map(|_| xsd::DATE_TIME.as_str())?
    } else if text.bytes().take_while(u8::is_ascii_digit).count() > 4 {
        // XSD would take 20141116 for a year. Only years before our era are that long.
        return None;
    } else if text.parse::<oxsdatatypes::Date>().is_ok() {
        xsd::DATE.as_str()
    } else if text.parse::<oxsdatatypes::GYearMonth>().is_ok() {
        xsd::G_YEAR_MONTH.as_str()
    } else {
        text.parse::<oxsdatatypes::GYear>().ok().map(|_| xsd::G_YEAR.as_str())?
    };
    Some(Date { iso: text.to_owned(), datatype })
}

fn with_time(text: &str, day_first: bool) -> Result<String, Fault> {
    let parts = WITH_TIME.captures(text).ok_or(Fault::Unreadable)?;
    let part = |name| parts.name(name).map(|found| found.as_str());
    let day = calendar(&parts["day"], day_first)?;
    // In "2020-01-01 - 2024" the last number is a year, not 20:24.
    if day.len() != 10 || (text.contains(" - ") && !text.contains(':')) {
        return Err(Fault::Unreadable);
    }
    let hour = match (parts["hour"].parse::<u8>().map_err(|_| Fault::Unreadable)?, part("half")) {
        (hour, None) => hour,
        (hour @ 1..=12, Some(half)) => hour % 12 + if half == "pm" { 12 } else { 0 },
        _ => return Err(Fault::Impossible),
    };
    let zone = match part("ahead") {
        Some(hours) => format!("{hours}:{}", part("more").unwrap_or("00")),
        None => part("utc").map_or("", |_| "Z").to_owned(),
    };
    // xsd:dateTime has no form without seconds.
    let (minute, second) = (part("minute").unwrap_or("00"), part("second").unwrap_or("00"));
    Ok(format!("{day}T{hour:02}:{minute}:{}{zone}", second.replace(',', ".")))
}

/// A year, month or day in ISO order. It may not exist in the calendar.
fn calendar(text: &str, day_first: bool) -> Result<String, Fault> {
    // A mark at either end belongs to an open interval, as in "2020-05/..".
    if text.trim_matches(['-', '/', '.']) != text {
        return Err(Fault::Unreadable);
    }
    let words = text.split([' ', '\u{a0}', '-', '/', '.', ',']);
    let mut words: Vec<&str> =
        words.filter(|word| !["", "of", "de", "the"].contains(word)).map(without_ordinal).collect();
    let weekday =
        words.first().filter(|_| words.len() == 4).and_then(|word| place_in(&WEEKDAYS, word));
    if weekday.is_some() {
        words.remove(0);
    }
    let is_year = |word: &str| word.len() == 4 && is_digits(word);
    let small = |word: &str| word.parse::<u8>().ok().filter(|_| word.len() <= 2 && is_digits(word));
    let month = |word: &str| small(word).or_else(|| place_in(&MONTHS, word));
    let full = |year: &str, month: Option<u8>, day: Option<u8>| {
        Some(format!("{year}-{:02}-{:02}", month?, day?))
    };
    let iso = match words[..] {
        [digits] if digits.len() == 8 && is_digits(text) => {
            full(&digits[..4], small(&digits[4..6]), small(&digits[6..]))
        }
        [year, other] | [other, year] if is_year(year) && !is_year(other) => {
            month(other).map(|month| format!("{year}-{month:02}"))
        }
        [year, second, third] if is_year(year) => full(year, month(second), small(third)),
        [first, second, year] if is_year(year) => {
            match (full(year, month(second), small(first)), full(year, month(first), small(second)))
            {
                // Dates with dots have the day first wherever they are written.
                (Some(one), Some(other)) if !day_first && !text.contains('.') => {
                    return choose(one, other, weekday);
                }
                (one, other) => one.or(other),
            }
        }
        _ => None,
    };
    iso.ok_or(Fault::Unreadable)
}

/// The reading that exists in the calendar and falls on the weekday, if only one does.
fn choose(day_first: String, month_first: String, weekday: Option<u8>) -> Result<String, Fault> {
    let fits = |iso: &str| {
        iso.parse::<jiff::civil::Date>().is_ok_and(|date| {
            weekday.is_none_or(|day| day == date.weekday().to_monday_one_offset().unsigned_abs())
        })
    };
    match (fits(&day_first), fits(&month_first)) {
        (true, true) if day_first != month_first => {
            Err(Fault::Ambiguous { day_first, month_first })
        }
        (true, _) => Ok(day_first),
        (false, true) => Ok(month_first),
        (false, false) => Err(Fault::Impossible),
    }
}

fn without_ordinal(word: &str) -> &str {
    let number = ["st", "nd", "rd", "th", "er", "º"].iter().find_map(|end| word.strip_suffix(end));
    number.filter(|number| is_digits(number)).unwrap_or(word)
}

/// The number, from 1, of the only entry with a name that starts with `word`.
fn place_in(names: &[&str], word: &str) -> Option<u8> {
    let mut found = (1..).zip(names).filter(|(_, names)| {
        word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word))
    });
    let (place, _) = found.next()?;
    found.next().is_none().then_some(place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_spellings_keep_their_precision() {
        for (text, iso, datatype) in [
            ("1887", "1887", "gYear"),
            ("-12000", "-12000", "gYear"),
            ("03/2020", "2020-03", "gYearMonth"),
            ("Sept. 2020", "2020-09", "gYearMonth"),
            ("2013-01-01Z", "2013-01-01Z", "date"),
            ("20141116", "2014-11-16", "date"),
            ("2014/1/6", "2014-01-06", "date"),
            ("25/12/2020", "2020-12-25", "date"),
            ("12/25/2020", "2020-12-25", "date"),
            ("01.02.2020", "2020-02-01", "date"),
            ("March 5th, 2020", "2020-03-05", "date"),
            ("1er février 2020", "2020-02-01", "date"),
            ("2020-02-29T10:30:00.50+00:00", "2020-02-29T10:30:00.50+00:00", "dateTime"),
            ("2020-02-29 10:30", "2020-02-29T10:30:00", "dateTime"),
            ("20200229T103000+0100", "2020-02-29T10:30:00+01:00", "dateTime"),
            ("Tue, 10 Dec 2019 9:23 PM GMT", "2019-12-10T21:23:00Z", "dateTime"),
            ("mar, 10/12/2019 - 09:23", "2019-12-10T09:23:00", "dateTime"),
        ] {
            let date = parse(text, false).unwrap();
            assert_eq!(
                (date.iso.as_str(), date.datatype.rsplit('#').next().unwrap()),
                (iso, datatype)
            );
        }
    }

    #[test]
    fn an_ambiguous_date_names_both_readings_unless_the_order_is_fixed() {
        let error = parse("01/02/2024", false).unwrap_err().0;
        assert!(
            ["\"01/02/2024\"", "ambiguous", "2024-02-01", "2024-01-02"]
                .iter()
                .all(|part| error.contains(part))
        );
        assert_eq!(parse("01/02/2024", true).unwrap().iso, "2024-02-01");
        assert!(parse("12/25/2020", true).is_err());
    }

    #[test]
    fn impossible_and_unreadable_dates_are_quoted() {
        for text in ["2019-02-30", "2019-02-29", "31/04/2020", "2020-13", "2020-01-01 99:99"] {
            assert!(parse(text, false).unwrap_err().0.contains("that exists"), "{text}");
        }
        for text in
            ["", "None-12-31", "020/05/2008", "1/2/20", "2010-2020", "YYYY-MM-DDThh:mm:ssZ", "é"]
        {
            assert!(
                parse(text, true).unwrap_err().0.starts_with(&format!("\"{text}\" is not a date;")),
                "{text}"
            );
        }
    }

    #[test]
    fn intervals_may_be_open() {
        for (text, start, end) in [
            ("2010/2020", "2010", "2020"),
            ("2010-2020", "2010", "2020"),
            ("2020-01-01 - 2024", "2020-01-01", "2024"),
            ("[2010-01-01T00:00:00 TO *]", "2010-01-01T00:00:00", ""),
            ("../2020-05", "", "2020-05"),
            ("01/02/2020 - present", "2020-02-01", ""),
            ("2015", "2015", "2015"),
        ] {
            let period = interval(text, true).unwrap();
            let ends =
                [period.start, period.end].map(|end| end.map(|date| date.iso).unwrap_or_default());
            assert_eq!(ends, [start, end], "{text}");
        }
        assert!(interval("2019-02-30/2020", false).unwrap_err().0.contains("that exists"));
        assert!(interval("spring", false).is_err());
    }

    proptest::proptest! {
        #[test]
        fn what_is_read_is_read_again_unchanged(text in "[0-9]{1,4}([-/. T:é][0-9]{1,4}){0,5}Z?") {
            if let Ok(date) = parse(&text, false) {
                assert_eq!(parse(&date.iso, true), Ok(date));
            }
        }
    }

    #[test]
    fn an_interval_may_have_a_duration_or_a_short_end() {
        for (text, expected) in [
            ("2015-06-01/P3M", "2015-06-01 2015-08-31"),
            ("2015/P2Y", "2015 2016-12-31"),
            ("P1M/2015-02-28", "2015-02-01 2015-02-28"),
            ("2015-06-01T10:00:00Z/PT36H", "2015-06-01T10:00:00Z 2015-06-02T22:00:00Z"),
            ("2015-06-01/15", "2015-06-01 2015-06-15"),
            ("2007-11-13/12-15", "2007-11-13 2007-12-15"),
            ("2015-06/09", "2015-06 2015-09"),
        ] {
            let Interval { start, end } = interval(text, false).unwrap();
            assert_eq!(format!("{} {}", start.unwrap().iso, end.unwrap().iso), expected, "{text}");
        }
    }
}
