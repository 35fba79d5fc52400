//! A record's dates and periods.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;

use crate::rdf::vocab::iri;
use crate::record::Facts;
use crate::value::date;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, JsonSchema)]
pub(crate) struct Period {
    pub start: Option<String>,
    pub end: Option<String>,
}

impl Period {
    pub fn of(period: Facts<'_>) -> Option<Self> {
        let end = |property, instant| {
            let positions = [
                iri!(time:inXSDDate),
                iri!(time:inXSDDateTimeStamp),
                iri!(time:inXSDDateTime),
                iri!(time:inXSDgYear),
            ];
            let timed =
                || period.values(instant).into_iter().find_map(|instant| instant.text(&positions));
            period.text(&[property]).or_else(timed).map(str::to_owned)
        };
        let start = end(iri!(dcat:startDate), iri!(time:hasBeginning));
        let end = end(iri!(dcat:endDate), iri!(time:hasEnd));
        (start.is_some() || end.is_some()).then_some(Self { start, end })
    }
}

/// Prints as an ISO 8601 interval, with `..` for an open end.
impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [start, end] = [&self.start, &self.end].map(|end| end.as_deref().unwrap_or(".."));
        write!(f, "{start}/{end}")
    }
}

/// The first value of `properties` that is a date, in ISO 8601.
pub(crate) fn first_date<'a>(record: Facts<'a>, properties: &[&'a str]) -> Option<String> {
    let mut texts = properties.iter().flat_map(|property| record.texts(property));
    texts.find_map(|text| Some(date::parse(text, false).ok()?.iso))
}

/// When it was published or, failing that, made or last changed.
pub(crate) fn citation_date(record: Facts<'_>) -> Option<String> {
    let properties = [
        iri!(dct:issued),
        iri!(fw:publicationYear),
        iri!(dct:created),
        iri!(dct:date),
        iri!(dct:modified),
    ];
    first_date(record, &properties)
}
