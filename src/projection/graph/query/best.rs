//! A query with a `LIMIT` seldom needs all that its words find. This tells when the best matches are enough.
//!
//! They are if each row comes from one match, whatever the others are, and the rows are in the order of the scores or in none.
//! A shorter list then gives the first rows of the whole answer.

use std::convert::Infallible;

use oxrdf::Variable;
use spargebra::algebra::{Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::{TermPattern, TriplePattern};

use super::request::Matches;
use super::words::has;
use crate::rdf::sparql::{parts_of, visit_expressions, visit_patterns};
use crate::rdf::vocab::iri;

/// The rows that a query wants of one `fw:matches`.
pub(crate) struct Wanted {
    pub words: String,
    pub offset: usize,
    pub limit: usize,
    /// The query orders equal scores by something else, so it needs all of those or none.
    orders_ties: bool,
}

impl Wanted {
    /// Also puts equal scores in the order of the list, so that pages fit together however long a list each has.
    pub fn settle(query: &mut spargebra::Query) -> Option<Self> {
        let spargebra::Query::Select { pattern, .. } = query else { return None };
        if depends_on_chance(pattern) {
            return None;
        }
        let GraphPattern::Slice { inner, start: offset, length: Some(limit) } = pattern else {
            return None;
        };
        let projection = match &mut **inner {
            GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => &mut **inner,
            other => other,
        };
        let GraphPattern::Project { inner, .. } = projection else { return None };
        let (words, orders_ties) = match &mut **inner {
            GraphPattern::OrderBy { inner, expression: keys } => {
                let Some(OrderExpression::Desc(Expression::Variable(score))) = keys.first() else {
                    return None;
                };
                let (record, words) = search_in(inner, Some(score))?;
                let by_record = OrderExpression::Asc(Expression::Variable(record));
                let orders_ties = keys.get(1).is_some_and(|key| *key != by_record);
                keys.push(by_record);
                (words, orders_ties)
            }
            unordered => (search_in(unordered, None)?.1, false),
        };
        Some(Self { words, offset: *offset, limit: *limit, orders_ties })
    }

    /// What the query may use of the best matches, when there are more.
    pub fn usable(&self, mut best: Matches) -> Matches {
        if let Some(&(_, lowest)) = best.last().filter(|_| self.orders_ties) {
            best.retain(|(_, score)| *score > lowest);
        }
        best
    }
}

/// A try of such a query says nothing of its next run.
fn depends_on_chance(pattern: &mut GraphPattern) -> bool {
    let mut is_random = false;
    let Ok(()) = visit_patterns::<Infallible>(pattern, &mut |pattern| {
        visit_expressions(parts_of(pattern).1, |expression| {
            use Function::{Rand, StrUuid, Uuid};
            is_random |= matches!(expression, Expression::FunctionCall(Rand | StrUuid | Uuid, _));
        });
        Ok(())
    });
    is_random
}

/// The variable and the words of a search that every row of `pattern` comes from, and that binds `score`.
fn search_in(pattern: &GraphPattern, score: Option<&Variable>) -> Option<(Variable, String)> {
    use GraphPattern as P;
    match pattern {
        P::Bgp { patterns: triples } => triples.iter().find_map(|triple| {
            let TriplePattern {
                subject: TermPattern::Variable(record),
                object: TermPattern::Literal(words),
                ..
            } = triple
            else {
                return None;
            };
            // Of several searches for one variable, the first has the first score.
            let first = |property| {
                triples.iter().find(|it| it.subject == triple.subject && has(it, property))
            };
            let binds_score = score.is_none_or(|score| {
                first(iri!(fw:score)).is_some_and(|it| it.object == score.clone().into())
            });
            let is_it = first(iri!(fw:matches)) == Some(triple) && binds_score;
            is_it.then(|| (record.clone(), words.value().to_owned()))
        }),
        P::Join { left, right } => search_in(left, score).or_else(|| search_in(right, score)),
        P::LeftJoin { left: inner, .. }
        | P::Minus { left: inner, .. }
        | P::Filter { inner, .. }
        | P::Extend { inner, .. }
        | P::Graph { inner, .. } => search_in(inner, score),
        _ => None,
    }
}
