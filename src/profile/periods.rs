//! A rule of every profile: no period ends before it starts.

use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::value::finding::{Remark, Severity};
use crate::value::text::quote;

const STARTS: [&str; 3] = [iri!(dcat:startDate), iri!(schema:startDate), iri!(time:hasBeginning)];
const ENDS: [&str; 3] = [iri!(dcat:endDate), iri!(schema:endDate), iri!(time:hasEnd)];
const TIME_POSITIONS: [&str; 4] = [
    iri!(time:inXSDDate),
    iri!(time:inXSDDateTimeStamp),
    iri!(time:inXSDDateTime),
    iri!(time:inXSDgYear),
];

/// A remark on the end of each such period.
pub(super) fn reversed_periods(statements: &Statements) -> Vec<Remark> {
    let terms = &statements.terms;
    let ends = ENDS.map(|property| terms.find_iri(property));
    let date = |value: TermId| {
        let inner = TIME_POSITIONS.iter().find_map(|property| statements.text(value, property));
        inner.unwrap_or(terms.lexical(value))
    };
    let mut seen = foldhash::HashSet::default();
    let mut remarks = Vec::new();
    for (position, s) in statements.all().iter().enumerate() {
        if !s.is_normalised() || !ends.contains(&Some(s.predicate)) || !seen.insert(s.subject) {
            continue;
        }
        let mut starts = STARTS.iter().flat_map(|property| statements.with(s.subject, property));
        // The remark quotes both dates, and is only as private as the end.
        let Some(start) = starts.find(|start| s.private || !start.private) else { continue };
        let (start, end) = (date(start.object), date(s.object));
        if is_before(end, start) == Some(true) {
            let message = format!(
                "the period ends ({}) before it starts ({}); correct a date, or swap the two",
                quote(end),
                quote(start)
            );
            remarks.push(Remark { statement: position, severity: Severity::Violation, message });
        }
    }
    remarks
}

/// Whether all of the date `end` is over before `start` begins, whatever their precisions.
fn is_before(end: &str, start: &str) -> Option<bool> {
    let day = |text: &str| {
        let mut parts = text.split(['T', 'Z', '+', ':']).next()?.trim_start_matches('-').split('-');
        let year = parts.next()?.parse::<i64>().ok()? * if text.starts_with('-') { -1 } else { 1 };
        Some(
            [year]
                .into_iter()
                .chain(parts.take(2).filter_map(|n| n.parse().ok()))
                .collect::<Vec<_>>(),
        )
    };
    if let [Ok(end), Ok(start)] = [end, start].map(str::parse::<oxsdatatypes::DateTime>) {
        return Some(end < start);
    }
    let (end, start) = (day(end)?, day(start)?);
    let shared = end.len().min(start.len());
    Some(end[..shared] < start[..shared])
}
