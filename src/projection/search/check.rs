//! Testing the documents of the index against a filter.

use std::cmp::Ordering;

use anyhow::Result;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, SegmentReader, Term};

use super::extent::boxes_meet;
use super::lists::Lists;
use super::schema::{FIELDS, facet_term};
use super::segment::Segment;
use super::values::Values;
use super::{Filter, Kind, Test};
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
        Ok(match self {
            Self::All(parts) | Self::Any(parts) if parts.len() == 1 => {
                parts[0].compile(reader, segment)?
            }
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
            Self::Facet(name, values) => {
                let holders = holders(reader, name, values)?;
                Box::new(move |document| holders[document as usize])
            }
            Self::IsWork => Box::new(|document| segment.is_work(document)),
            Self::HasPlace => any_of(&segment.boxes, |_| true),
            Self::Meets(bbox) => any_of(&segment.boxes, |own| boxes_meet(own, *bbox)),
            Self::Within(bbox) => any_of(&segment.boxes, |own| lies_within(own, *bbox)),
            Self::HasPeriod => any_of(&segment.periods, |_| true),
            Self::During(period) => any_of(&segment.periods, |own| period.meets(own)),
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

/// Whether each document has one of these values of a facet.
fn holders(reader: &SegmentReader, facet: &str, values: &[String]) -> Result<Vec<bool>> {
    let (index, mut holders) =
        (reader.inverted_index(FIELDS.filters)?, vec![false; reader.max_doc() as usize]);
    for value in values {
        let term = Term::from_field_text(FIELDS.filters, &facet_term(facet, value));
        let Some(mut block) = index.read_block_postings(&term, IndexRecordOption::Basic)? else {
            continue;
        };
        while !block.docs().is_empty() {
            block.docs().iter().for_each(|&document| holders[document as usize] = true);
            block.advance();
        }
    }
    Ok(holders)
}

fn any_of<'a, T: Copy>(lists: &'a Lists<T>, test: impl Fn(T) -> bool + 'a) -> Check<'a> {
    Box::new(lists.judged(move |list| list.iter().any(|&own| test(own))))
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
