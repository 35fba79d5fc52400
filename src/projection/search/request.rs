//! What a search asks for.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Days, Facet, Filter, Queryable};
use crate::value::geometry::Bbox;

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub text: Text,
    /// Whether the thesauri are left out.
    pub is_literal: bool,
    /// The name of each facet with a value that it must have.
    pub filters: Vec<(String, String)>,
    /// Unless these are empty, a record must have one of them as its id or as an identifier.
    pub identifiers: Vec<Vec<String>>,
    pub bbox: Option<Bbox>,
    pub period: Option<Days>,
    /// Whether a record without a place passes any box, and one without a period any period.
    pub unknown_passes: bool,
    /// What a record must meet besides.
    pub filter: Option<Filter>,
    pub sort: Sort,
    /// What to sort by in place of `sort`.
    pub order: Option<Queryable>,
    pub reversed: bool,
    pub offset: usize,
    pub limit: usize,
    /// How many values of each facet to count.
    pub facet_limit: usize,
    /// A facet of which all values are counted.
    pub whole_facet: Option<String>,
}

impl Request {
    /// All that it asks besides words.
    pub(super) fn tree(&self) -> Filter {
        let mut facets = BTreeMap::<_, Vec<_>>::new();
        for (name, value) in &self.filters {
            let is_single = Facet::named(name).is_some_and(|facet| facet.is_single);
            facets.entry((name, (!is_single).then_some(value))).or_default().push(value.clone());
        }
        let facets = facets.into_iter().map(|((name, _), any)| Filter::Facet(name.clone(), any));
        let unless_unknown = |(filter, is_known): (Filter, Filter)| match self.unknown_passes {
            true => Filter::Any(vec![filter, is_known.negated()]),
            false => filter,
        };
        let place = self.bbox.map(|bbox| (Filter::Meets(bbox), Filter::HasPlace));
        let period = self.period.map(|period| (Filter::During(period), Filter::HasPeriod));
        let extents = place.into_iter().chain(period).map(unless_unknown);
        Filter::All(facets.chain(extents).chain(self.filter.clone()).collect())
    }

    pub fn is_for_everything(&self) -> bool {
        self.text.is_empty()
            && self.filters.is_empty()
            && self.bbox.is_none()
            && self.period.is_none()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Text {
    /// As people type it: words, phrases in quotation marks, and operators.
    Free(String),
    /// Any one of these phrases.
    AnyPhrase(Vec<String>),
}

impl Text {
    /// Whether it asks for nothing, and so finds every record. Other catalogues take `*` and `*:*` for that.
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::Free(text) => ["", "*", "*:*"].contains(&text.trim()),
            Self::AnyPhrase(phrases) => phrases.iter().all(|text| ["", "*"].contains(&text.trim())),
        }
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::Free(String::new())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Sort {
    /// The best match first; without words, the place that fits the box best, or else as date
    #[default]
    Relevance,
    /// The latest published first
    Date,
    Title,
    /// The last changed in this catalogue first
    Modified,
}
