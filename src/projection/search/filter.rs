//! The one tree of conditions that search, OGC API - Records and CSW narrow their matches by.

use std::cmp::Ordering;

use regex::Regex;

use super::{Days, Queryable};
use crate::value::geometry::Bbox;

#[derive(Clone, Debug)]
pub(crate) enum Filter {
    All(Vec<Filter>),
    Any(Vec<Filter>),
    Not(Box<Filter>),
    /// The facet of this name has one of these values.
    Facet(String, Vec<String>),
    /// It is no person, organisation or concept.
    IsWork,
    HasPlace,
    Meets(Bbox),
    Within(Bbox),
    HasPeriod,
    During(Days),
    /// Any value of the property passes the test.
    Value(Queryable, Test),
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    Exists,
    /// It stands to `literal` in one of these orders.
    Compare {
        orders: &'static [Ordering],
        literal: String,
        match_case: bool,
    },
    Like(Regex),
}

impl Filter {
    pub fn negated(self) -> Self {
        Self::Not(self.into())
    }

    /// How many conditions it has.
    pub fn size(&self) -> usize {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().map(Self::size).sum(),
            Self::Not(inner) => inner.size(),
            _ => 1,
        }
    }
}
