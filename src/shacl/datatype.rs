//! The lexical forms and ranges of XML Schema 1.1's datatypes.

use std::sync::LazyLock;

use regex::Regex;

use crate::rdf::vocab::namespace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lexical {
    /// A datatype that we do not know, or that takes any text.
    Any,
    String,
    NormalizedString,
    Token,
    Language,
    Name,
    NcName,
    NmToken,
    Boolean,
    Decimal,
    /// The least and the greatest value.
    Integer(Option<i64>, Option<u64>),
    NegativeInteger,
    Float,
    Double,
    /// `Y`, `M`, `D` and `t` stand for a year, month, day and time; a time zone may follow.
    Moment(&'static str),
    DateTimeStamp,
    Duration,
    YearMonthDuration,
    DayTimeDuration,
    HexBinary,
    Base64Binary,
}

/// Whether `text` is a value of the datatype. Any text is one of a datatype that we do not know.
pub(crate) fn is_well_formed(text: &str, datatype: &str) -> bool {
    Lexical::of(datatype).admits(text)
}

/// The characters that may start an XML name, and those that may go on with it.
pub(super) const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
pub(super) const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

macro_rules! matches_whole {
    ($text:expr, $pattern:literal) => {{
        static PATTERN: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(&format!("^(?:{})$", format!($pattern))).expect("a valid pattern")
        });
        PATTERN.is_match($text)
    }};
}

impl Lexical {
    pub fn of(datatype: &str) -> Self {
        let signed =
            |bits: u32| Self::Integer(Some(i64::MIN >> (64 - bits)), Some(u64::MAX >> (65 - bits)));
        let unsigned = |bits: u32| Self::Integer(Some(0), Some(u64::MAX >> (64 - bits)));
        match datatype.strip_prefix(namespace!(xsd)).unwrap_or_default() {
            "string" | "anyURI" => Self::String,
            "normalizedString" => Self::NormalizedString,
            "token" => Self::Token,
            "language" => Self::Language,
            "Name" => Self::Name,
            "NCName" | "ID" | "IDREF" | "ENTITY" => Self::NcName,
            "NMTOKEN" => Self::NmToken,
            "boolean" => Self::Boolean,
            "decimal" => Self::Decimal,
            "integer" => Self::Integer(None, None),
            "nonNegativeInteger" => Self::Integer(Some(0), None),
            "positiveInteger" => Self::Integer(Some(1), None),
            "nonPositiveInteger" => Self::Integer(None, Some(0)),
            "negativeInteger" => Self::NegativeInteger,
            "byte" => signed(8),
            "short" => signed(16),
            "int" => signed(32),
            "long" => signed(64),
            "unsignedByte" => unsigned(8),
            "unsignedShort" => unsigned(16),
            "unsignedInt" => unsigned(32),
            "unsignedLong" => unsigned(64),
            "float" => Self::Float,
            "double" => Self::Double,
            "dateTime" => Self::Moment("Y-M-DTt"),
            "dateTimeStamp" => Self::DateTimeStamp,
            "date" => Self::Moment("Y-M-D"),
            "time" => Self::Moment("t"),
            "gYearMonth" => Self::Moment("Y-M"),
            "gYear" => Self::Moment("Y"),
            "gMonthDay" => Self::Moment("--M-D"),
            "gMonth" => Self::Moment("--M"),
            "gDay" => Self::Moment("---D"),
            "duration" => Self::Duration,
            "yearMonthDuration" => Self::YearMonthDuration,
            "dayTimeDuration" => Self::DayTimeDuration,
            "hexBinary" => Self::HexBinary,
            "base64Binary" => Self::Base64Binary,
            _ => Self::Any,
        }
    }

    pub fn admits(self, text: &str) -> bool {
        match self {
            Self::Any => true,
            // XML 1.1 has every character but these.
            Self::String => {
                memchr::memchr2(0, 0xef, text.as_bytes()).is_none()
                    || !text.contains(['\0', '\u{fffe}', '\u{ffff}'])
            }
            Self::NormalizedString => {
                Self::String.admits(text) && !text.contains(['\t', '\n', '\r'])
            }
            Self::Token => {
                Self::NormalizedString.admits(text)
                    && text.trim_matches(' ') == text
                    && !text.contains("  ")
            }
            Self::Language => matches_whole!(text, "[a-zA-Z]{{1,8}}(-[a-zA-Z0-9]{{1,8}})*"),
            Self::Name => matches_whole!(text, "[{NAME_START}][{NAME_START}{NAME_REST}]*"),
            Self::NcName => Self::Name.admits(text) && !text.contains(':'),
            Self::NmToken => matches_whole!(text, "[{NAME_START}{NAME_REST}]+"),
            Self::Boolean => matches!(text, "true" | "false" | "1" | "0"),
            Self::Decimal => is_decimal(text),
            Self::Integer(least, greatest) => integer(text).is_some_and(|value| {
                least.is_none_or(|least| value >= least.into())
                    && greatest.is_none_or(|greatest| value <= greatest.into())
            }),
            Self::NegativeInteger => integer(text).is_some_and(|value| value < 0),
            Self::Float | Self::Double => match text.split_once(['e', 'E']) {
                Some((mantissa, exponent)) => is_decimal(mantissa) && integer(exponent).is_some(),
                None => is_decimal(text) || matches!(text, "INF" | "+INF" | "-INF" | "NaN"),
            },
            Self::Moment(form) => {
                after_moment(text, form).is_some_and(|zone| zone.is_empty() || is_zone(zone))
            }
            Self::DateTimeStamp => after_moment(text, "Y-M-DTt").is_some_and(is_zone),
            Self::Duration => {
                !text.ends_with(['P', 'T'])
                    && matches_whole!(
                        text,
                        r"-?P([0-9]+Y)?([0-9]+M)?([0-9]+D)?(T([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?"
                    )
            }
            Self::YearMonthDuration => Self::Duration.admits(text) && !text.contains(['D', 'T']),
            Self::DayTimeDuration => {
                let date = text.split('T').next().unwrap_or_default();
                Self::Duration.admits(text) && !date.contains(['Y', 'M'])
            }
            Self::HexBinary => {
                text.len().is_multiple_of(2) && text.bytes().all(|b| b.is_ascii_hexdigit())
            }
            Self::Base64Binary => {
                Self::Token.admits(text)
                    && matches_whole!(
                        &text.replace(' ', ""),
                        "([A-Za-z0-9+/]{{4}})*([A-Za-z0-9+/]{{2}}[AEIMQUYcgkosw048]=|[A-Za-z0-9+/][AQgw]==)?"
                    )
            }
        }
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_decimal(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    is_digits(whole) && is_digits(fraction) && whole.len() + fraction.len() > 0
}

/// Saturates, which is enough to check every range.
fn integer(text: &str) -> Option<i128> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let extreme = if text.starts_with('-') { i128::MIN } else { i128::MAX };
    (!digits.is_empty() && is_digits(digits)).then(|| text.parse().unwrap_or(extreme))
}

/// Takes two digits from the start of `text`.
fn two_digits(text: &mut &str, range: std::ops::RangeInclusive<u8>) -> Option<u8> {
    let (digits, rest) = text.split_at_checked(2).filter(|(digits, _)| is_digits(digits))?;
    *text = rest;
    digits.parse().ok().filter(|number| range.contains(number))
}

fn leading_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// What is left of `text` after a moment of that form which the calendar has.
fn after_moment<'a>(mut text: &'a str, form: &str) -> Option<&'a str> {
    let (mut is_leap, mut month) = (true, 1);
    for part in form.chars() {
        match part {
            'Y' => {
                let (year, rest) = leading_digits(text.strip_prefix('-').unwrap_or(text));
                if year.len() < 4 || year.len() > 4 && year.starts_with('0') {
                    return None;
                }
                let year: u32 = year[year.len() - 4..].parse().ok()?;
                is_leap =
                    year.is_multiple_of(400) || year.is_multiple_of(4) && !year.is_multiple_of(100);
                text = rest;
            }
            'M' => month = two_digits(&mut text, 1..=12)?,
            'D' => {
                let days = match month {
                    2 => 28 + u8::from(is_leap),
                    4 | 6 | 9 | 11 => 30,
                    _ => 31,
                };
                two_digits(&mut text, 1..=days)?;
            }
            't' => text = after_time(text)?,
            literal => text = text.strip_prefix(literal)?,
        }
    }
    Some(text)
}

fn after_time(mut text: &str) -> Option<&str> {
    let is_midnight = two_digits(&mut text, 0..=24)? == 24;
    for _ in 0..2 {
        text = text.strip_prefix(':')?;
        two_digits(&mut text, 0..=if is_midnight { 0 } else { 59 })?;
    }
    let Some(fraction) = text.strip_prefix('.') else { return Some(text) };
    let (digits, rest) = leading_digits(fraction);
    (!digits.is_empty() && (!is_midnight || digits.trim_matches('0').is_empty())).then_some(rest)
}

fn is_zone(text: &str) -> bool {
    let offset = || {
        let mut rest = text.strip_prefix(['+', '-'])?;
        let hours = two_digits(&mut rest, 0..=14)?;
        rest = rest.strip_prefix(':')?;
        two_digits(&mut rest, 0..=if hours == 14 { 0 } else { 59 })?;
        rest.is_empty().then_some(())
    };
    text == "Z" || offset().is_some()
}
