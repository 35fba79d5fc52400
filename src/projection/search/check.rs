//! Testing the documents of the index against a filter.

use std::cmp::Ordering;

use anyhow::Result;
use tantivy::columnar::Column;
use tantivy::{DocId, SegmentReader};

use super::extent::boxes_meet;
use super::facets::Segment;
use super::schema::column;
use super::values::Values;
use super::{Days, Filter, Kind, Test};
use crate::value::geometry::Bbox;

pub(super) type Check<'a> = Box<dyn Fn(DocId) -> bool + 'a>;

impl Filter {
    /// The test for the documents of one segment.
    pub(super) fn compile<'a>(
        &'a self,
        reader: &SegmentReader,
        segment: &'a Segment,
    ) -> Result<Check<'a>> {
        let each = |parts: &'a [Self]| {
            parts.iter().map(|part| part.compile(reader, segment)).collect::<Result<Vec<_>>>()
        };
        let boxes = || reader.fast_fields().f64(column::BOXES);
        let periods = || reader.fast_fields().i64(column::PERIODS);
        Ok(match self {
            Self::All(parts) => {
                let checks = each(parts)?;
                Box::new(move |document| checks.iter().all(|check| check(document)))
            }
            Self::Any(parts) => {
                let checks = each(parts)?;
                Box::new(move |document| checks.iter().any(|check| check(document)))
            }
            Self::Not(inner) => {
                let check = inner.compile(reader, segment)?;
                Box::new(move |document| !check(document))
            }
            Self::Facet(numbers) => Box::new(|document| segment.has_any(document, numbers)),
            Self::HasPlace => any_run(boxes()?, |_: Bbox| true),
            Self::Meets(bbox) => any_run(boxes()?, |own| boxes_meet(own, *bbox)),
            Self::Within(bbox) => any_run(boxes()?, |own| lies_within(own, *bbox)),
            Self::HasPeriod => any_run(periods()?, |[_, _]| true),
            Self::During(period) => {
                any_run(periods()?, |[start, end]| period.meets(Days(start, end)))
            }
            Self::Value(property, test) => {
                let (values, mut passes) = (Values::of(reader)?, Vec::new());
                passes.resize(values.len(), false);
                for own in property.parts() {
                    values.each(own, |place, text| {
                        passes[place as usize] = test.passes(text, own.kind)
                    })?;
                }
                Box::new(move |document| {
                    values.places_of(document).any(|place| passes[place as usize])
                })
            }
        })
    }
}

/// Whether any run of `N` of a document's values in a column passes `test`.
fn any_run<'a, T, const N: usize>(
    column: Column<T>,
    test: impl Fn([T; N]) -> bool + 'a,
) -> Check<'a>
where
    T: Copy + Default + PartialOrd + std::fmt::Debug + Send + Sync + 'static,
{
    Box::new(move |document| {
        let mut values = column.values_for_doc(document).peekable();
        while values.peek().is_some() {
            if test(std::array::from_fn(|_| values.next().unwrap_or_default())) {
                return true;
            }
        }
        false
    })
}

fn lies_within(inner: Bbox, outer: Bbox) -> bool {
    let width =
        |[west, _, east, _]: Bbox| if east < west { east - west + 360.0 } else { east - west };
    let is_between = width(outer) >= 360.0
        || (inner[0] - outer[0]).rem_euclid(360.0) + width(inner) <= width(outer);
    is_between && outer[1] <= inner[1] && inner[3] <= outer[3]
}

impl Test {
    fn passes(&self, value: &str, kind: Kind) -> bool {
        let (orders, literal, match_case) = match self {
            Self::Exists => return true,
            Self::Like(pattern) => return pattern.is_match(value),
            Self::Compare { orders, literal, match_case } => (orders, literal, match_case),
        };
        let order = match kind {
            // A day is equal to every time within it.
            Kind::Date => value
                .bytes()
                .zip(literal.bytes())
                .map(|(a, b)| a.cmp(&b))
                .find(|order| order.is_ne())
                .or(Some(Ordering::Equal)),
            Kind::Number => value.parse::<f64>().ok().partial_cmp(&literal.parse().ok()),
            Kind::Text if *match_case => Some(value.cmp(literal)),
            Kind::Text => Some(
                value
                    .chars()
                    .flat_map(char::to_lowercase)
                    .cmp(literal.chars().flat_map(char::to_lowercase)),
            ),
        };
        order.is_some_and(|order| orders.contains(&order))
    }
}
