//! The way in which a service wants a date or a time written.

use jiff::civil::{DateTime, Time};

use crate::value::{date, instant};

/// A pattern such as `YYYY-MM-DDThh:mm:ssZ`.
pub(super) struct TimeForm {
    pub pattern: String,
    /// The same for `strftime`.
    format: String,
}

/// The first and the last second of a date of any precision, in UTC.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub first: DateTime,
    pub last: DateTime,
}

impl Span {
    fn of(iso: &str) -> Option<Self> {
        let [first, last] = instant::bounds(iso)?.map(|end| end.trim_end_matches('Z').parse().ok());
        Some(Self { first: first?, last: last? })
    }
}

impl TimeForm {
    /// `None` for a pattern that is not that of a date.
    pub fn new(pattern: &str) -> Option<Self> {
        let (mut format, upper) = (String::new(), pattern.trim().to_ascii_uppercase());
        let mut rest = upper.as_str();
        while !rest.is_empty() {
            // Providers write the month and the minute in either case, so only their place tells them apart.
            let month_or_minute = if format.contains("%H") { "%M" } else { "%m" };
            let parts = [
                ("YYYY", "%Y"),
                ("MM", month_or_minute),
                ("DD", "%d"),
                ("HH", "%H"),
                (".SSS", "%.3f"),
                ("SS", "%S"),
            ];
            let marks = ["-", "/", ".", ":", " ", "T", "Z"].map(|mark| (mark, mark));
            let mut known = parts.into_iter().chain(marks);
            let (part, written) = known.find(|(part, _)| rest.starts_with(part))?;
            format.push_str(written);
            rest = &rest[part.len()..];
        }
        format.contains("%Y").then(|| Self { pattern: pattern.trim().into(), format })
    }

    /// The form of a value that the provider wrote.
    pub fn like(example: &str) -> Option<Self> {
        let day = example.get(..10).filter(|day| day.as_bytes()[4] == b'-')?;
        Span::of(day).and(Span::of(example))?;
        let time = if example.contains('T') { "Thh:mm:ss" } else { "" };
        let fraction = if example.contains('.') { ".SSS" } else { "" };
        let zone = if example.ends_with('Z') { "Z" } else { "" };
        Self::new(&format!("YYYY-MM-DD{time}{fraction}{zone}"))
    }

    pub fn has_time(&self) -> bool {
        self.format.contains("%H")
    }

    /// Reads this form or any ordinary spelling.
    pub fn read(&self, text: &str) -> Result<Span, String> {
        let own = jiff::fmt::strtime::parse(&self.format, text).ok().and_then(|parts| {
            if !self.format.contains("%d") {
                return Some(format!("{:04}-{:02}", parts.year()?, parts.month()?));
            }
            let day = parts.to_date().ok()?;
            match self.has_time() {
                true => Some(day.to_datetime(parts.to_time().ok()?).to_string()),
                false => Some(day.to_string()),
            }
        });
        // `strptime` would take 25-12-20 for a day of the year 25.
        let own = own.filter(|iso| iso.get(..4).is_some_and(|year| text.contains(year)));
        let iso = match own {
            Some(iso) => iso,
            None => date::parse(text, false).map_err(|fault| fault.0)?.iso,
        };
        let mut span = Span::of(&iso).ok_or("the year must have four digits")?;
        let fraction = iso.split_once('.').map_or("", |(_, rest)| rest);
        let digits: String = fraction.chars().take_while(char::is_ascii_digit).take(3).collect();
        let milliseconds = format!("{digits:0<3}").parse().unwrap_or(0);
        if let Ok(exact) = span.first.with().millisecond(milliseconds).build()
            && milliseconds > 0
        {
            span = Span { first: exact, last: exact };
        }
        Ok(span)
    }

    /// Whether writing `span` would drop a time of day that was given.
    pub fn loses_time(&self, span: Span) -> bool {
        !self.has_time() && span.first == span.last && span.first.time() != Time::midnight()
    }

    pub fn write(&self, instant: DateTime) -> String {
        instant.strftime(&self.format).to_string()
    }
}
