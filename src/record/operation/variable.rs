//! A variable of a template, and the form in which its service wants a value.

use jiff::civil::{DateTime, Time};
use serde::Serialize;

use super::time_form::{Span, TimeForm};
use crate::rdf::vocab::iri;
use crate::record::Facts;
use crate::value::boolean;
use crate::value::text::{local_name, quote};

const ALLOWED_VALUE: [&str; 2] =
    ["http://www.w3.org/2006/http#paramValue", "http://www.w3.org/2011/http#paramValue"];

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Variable {
    pub name: String,
    pub label: Option<String>,
    pub required: bool,
    /// The local name of an XSD type.
    pub range: Option<String>,
    pub default: Option<String>,
    pub min: Option<String>,
    pub max: Option<String>,
    pub allowed: Vec<String>,
    /// How a value looks. It is a hint, and no regular expression.
    pub pattern: Option<String>,
    /// What kind of value it takes, in words.
    pub takes: Option<String>,
    #[serde(skip)]
    pub(super) end_of_period: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Start,
    Finish,
}

enum Kind {
    Text,
    Whole,
    Number,
    Truth,
    TimeOfDay,
    Date(TimeForm),
}

impl Variable {
    pub(super) fn read(mapping: Facts<'_>) -> Option<Self> {
        let text = |property| mapping.text(&[property]).map(str::to_owned);
        let mut variable = Self {
            name: text(iri!(hydra:variable))?,
            label: text(iri!(rdfs:label)),
            required: text(iri!(hydra:required))
                .is_some_and(|flag| boolean::parse(&flag) == Ok(true)),
            range: text(iri!(rdfs:range))
                .map(|range| local_name(&range).trim_start_matches("xsd:").to_owned()),
            default: text(iri!(schema:defaultValue)),
            min: text(iri!(schema:minValue)),
            max: text(iri!(schema:maxValue)),
            allowed: ALLOWED_VALUE
                .into_iter()
                .flat_map(|property| mapping.texts(property))
                .map(str::to_owned)
                .collect(),
            pattern: text(iri!(schema:valuePattern)),
            takes: None,
            end_of_period: match text(iri!(hydra:property)) {
                Some(meaning) if meaning.ends_with("startDate") => Some(End::Start),
                Some(meaning) if meaning.ends_with("endDate") => Some(End::Finish),
                _ => None,
            },
        };
        variable.takes = match variable.kind() {
            Kind::Text => None,
            Kind::Whole => Some("A whole number".into()),
            Kind::Number => Some("A number".into()),
            Kind::Truth => Some("Either true or false".into()),
            Kind::TimeOfDay => Some("A time of day, sent as hh:mm:ss".into()),
            Kind::Date(form) => Some(format!("A date, sent as {}", form.pattern)),
        };
        Some(variable)
    }

    fn kind(&self) -> Kind {
        let range = self.range.as_deref().unwrap_or_default();
        // A pattern says more than the range: many an `xsd:dateTime` takes only days.
        let stated = self.pattern.as_deref().and_then(TimeForm::new);
        let examples = [&self.default, &self.min, &self.max].into_iter().flatten();
        let mut forms = examples.filter_map(|example| TimeForm::like(example));
        let form = stated.or_else(|| match range {
            "dateTime" => forms.next().or_else(|| TimeForm::new("YYYY-MM-DDThh:mm:ss")),
            "date" => TimeForm::new("YYYY-MM-DD"),
            "gYearMonth" => TimeForm::new("YYYY-MM"),
            "gYear" => TimeForm::new("YYYY"),
            _ => None,
        });
        match (form, range) {
            (Some(form), _) => Kind::Date(form),
            (_, "integer" | "int" | "long" | "short") => Kind::Whole,
            (_, "float" | "double" | "decimal") => Kind::Number,
            (_, "boolean") => Kind::Truth,
            (_, "time") => Kind::TimeOfDay,
            _ => Kind::Text,
        }
    }

    /// `typed` as the service wants it, or why it cannot be sent.
    pub(super) fn written(&self, typed: &str) -> Result<String, String> {
        // The provider's own default is sent whenever no value is given, so it is never wrong.
        if self.default.as_deref() == Some(typed) || self.allowed.iter().any(|it| it == typed) {
            return Ok(typed.into());
        }
        let is_not = |expected: &str| format!("{} is not {expected}", quote(typed));
        if !self.allowed.is_empty() {
            return Err(is_not(&format!("one of {}", self.allowed.join(", "))));
        }
        let written = match self.kind() {
            Kind::Date(form) => return Ok(form.write(self.instant(typed, &form)?)),
            Kind::Text => typed.into(),
            Kind::Whole => typed.parse::<i128>().map_err(|_| is_not("a whole number"))?.to_string(),
            Kind::Number => match typed.parse::<f64>() {
                Ok(number) if number.is_finite() && typed.contains(['e', 'E']) => {
                    number.to_string()
                }
                Ok(number) if number.is_finite() => typed.trim_start_matches('+').into(),
                _ => return Err(is_not("a number, such as -12.5")),
            },
            Kind::Truth => {
                let truth = boolean::parse(typed).map_err(|_| is_not("true or false"))?;
                match self.default.as_deref() {
                    Some("0" | "1") => u8::from(truth).to_string(),
                    _ => truth.to_string(),
                }
            }
            Kind::TimeOfDay => {
                let mut readings = ["%H:%M:%S%.f", "%H:%M"].into_iter();
                let time = readings.find_map(|format| Time::strptime(format, typed).ok());
                time.ok_or_else(|| is_not("a time of day, such as 14:30:00"))?.to_string()
            }
        };
        self.check_limits(&written)?;
        Ok(written)
    }

    /// As numbers, or else as dates or times where both the value and the limit are such.
    fn check_limits(&self, value: &str) -> Result<(), String> {
        let days = TimeForm::new("YYYY-MM-DD");
        let span = |text: &str| days.as_ref()?.read(text).ok();
        let is_past = |limit: &str, is_minimum: bool| {
            let (low, high) = if is_minimum { (limit, value) } else { (value, limit) };
            if let (Ok(low), Ok(high)) = (low.parse::<f64>(), high.parse::<f64>()) {
                return Ok(low > high);
            } else if let (Some(low), Some(high)) = (span(low), span(high)) {
                return Ok(low.first > high.last);
            } else if limit.parse::<f64>().is_ok() {
                return Err(format!("{} is not a number", quote(value)));
            }
            Ok(
                matches!((low.parse::<Time>(), high.parse::<Time>()), (Ok(low), Ok(high)) if low > high),
            )
        };
        match (&self.min, &self.max) {
            (Some(min), _) if is_past(min, true)? => {
                Err(format!("{} is below the minimum, {min}", quote(value)))
            }
            (_, Some(max)) if is_past(max, false)? => {
                Err(format!("{} is above the maximum, {max}", quote(value)))
            }
            _ => Ok(()),
        }
    }

    /// A year, a month or a day stands for its first second, and at the end of a period for its last.
    fn instant(&self, typed: &str, form: &TimeForm) -> Result<DateTime, String> {
        let span = form.read(typed)?;
        if form.loses_time(span) {
            let pattern = &form.pattern;
            return Err(format!("{} has a time, but the service takes {pattern}", quote(typed)));
        }
        let limit = |text: &Option<String>| form.read(text.as_deref()?).ok();
        let (min, max) = (limit(&self.min).map(|it| it.first), limit(&self.max).map(|it| it.last));
        let mut instant =
            if self.end_of_period == Some(End::Finish) { span.last } else { span.first };
        // The day on which the data begin or end is within the limits, from or up to that moment.
        let is_one_day = span.first != span.last && span.first.date() == span.last.date();
        let is_that_day = |limit: &DateTime| is_one_day && limit.date() == instant.date();
        let (earliest, latest) = (min.filter(is_that_day), max.filter(is_that_day));
        instant = instant.max(earliest.unwrap_or(instant)).min(latest.unwrap_or(DateTime::MAX));

        let written = form.write(instant);
        let (side, limit) = match (min, max) {
            (Some(min), _) if instant < min && written != form.write(min) => {
                ("below the minimum", &self.min)
            }
            (_, Some(max)) if instant > max && written != form.write(max) => {
                ("above the maximum", &self.max)
            }
            _ => return Ok(instant),
        };
        let meaning =
            if written == typed { String::new() } else { format!(" means {written}, which") };
        Err(format!(
            "{}{meaning} is {side}, {}",
            quote(typed),
            limit.as_deref().unwrap_or_default()
        ))
    }

    /// The time that a value stands for, if this variable takes dates.
    pub(super) fn span(&self, written: &str) -> Option<Span> {
        let Kind::Date(form) = self.kind() else { return None };
        form.read(written).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(range: &str, pattern: Option<&str>) -> Variable {
        Variable {
            range: Some(range.into()),
            pattern: pattern.map(Into::into),
            ..Variable::default()
        }
    }

    #[test]
    fn a_value_is_written_in_the_form_of_its_variable() {
        for (range, pattern, typed, written) in [
            ("dateTime", None, "25/12/2020", "2020-12-25T00:00:00"),
            ("dateTime", None, "1 May 2020", "2020-05-01T00:00:00"),
            ("dateTime", None, "2020-05-01T01:30:00+02:00", "2020-04-30T23:30:00"),
            ("dateTime", Some("YYYY-MM-DD"), "May 2020", "2020-05-01"),
            ("dateTime", Some("YYYY-MM-DDTHH:MM:SSZ"), "2020-05-01 9:07", "2020-05-01T09:07:00Z"),
            ("dateTime", Some("YYYY-MM-DDThh:mm:ss.SSSZ"), "2020", "2020-01-01T00:00:00.000Z"),
            (
                "date",
                Some("YYYY-MM-DDThh:mm:ss.SSS"),
                "2020-05-01T09:07:01.25",
                "2020-05-01T09:07:01.250",
            ),
            ("string", Some("DD/MM/YYYY"), "01/02/2020", "01/02/2020"),
            ("string", Some("YYYYMMDD"), "1 May 2020", "20200501"),
            ("string", Some("YYYYMM"), "202005", "202005"),
            ("string", Some("XX.YYY"), "1 May 2020", "1 May 2020"),
            ("boolean", None, "Yes", "true"),
            ("integer", None, "+07", "7"),
            ("decimal", None, "1e3", "1000"),
            ("time", None, "9:30", "09:30:00"),
        ] {
            assert_eq!(of(range, pattern).written(typed).as_deref(), Ok(written), "{typed}");
        }
    }

    #[test]
    fn what_cannot_be_written_is_explained() {
        for (range, pattern, typed, advice) in [
            ("dateTime", None, "01/02/2020", "is ambiguous"),
            ("dateTime", None, "banana", "is not a date"),
            ("date", None, "2020-02-30", "exists"),
            ("date", None, "2020-05-01T12:00:00", "takes YYYY-MM-DD"),
            ("float", None, "1,5", "such as -12.5"),
            ("time", None, "noon", "time of day"),
        ] {
            let fault = of(range, pattern).written(typed).unwrap_err();
            assert!(fault.contains(advice), "{fault}");
        }
    }

    #[test]
    fn limits_hold_for_what_is_sent() {
        let start = Variable {
            min: Some("2011-09-01T06:00:00Z".into()),
            max: Some("2020-06-15T12:00:00Z".into()),
            ..of("dateTime", None)
        };
        let end = Variable { end_of_period: Some(End::Finish), ..start.clone() };
        assert_eq!(
            start.written("2011").unwrap_err(),
            "\"2011\" means 2011-01-01T00:00:00Z, which is below the minimum, 2011-09-01T06:00:00Z"
        );
        assert!(start.written("2011-09-01T07:00:00+02:00").is_err());
        assert_eq!(start.written("2011-09-01").unwrap(), "2011-09-01T06:00:00Z");
        assert_eq!(end.written("2011").unwrap(), "2011-12-31T23:59:59Z");
        assert_eq!(end.written("15 June 2020").unwrap(), "2020-06-15T12:00:00Z");
        assert!(end.written("2020").unwrap_err().contains("above the maximum"));
    }
}
