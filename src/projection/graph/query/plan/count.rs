//! Questions that the store's counts answer: how many triples there are, and which properties and classes.

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression,
};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

use super::Result;
use crate::projection::graph::embedded::{Counts, Extent};

/// The rows of `pattern`, if the counts give them.
pub(super) fn from_counts(
    pattern: &GraphPattern,
    counts: Counts<'_>,
) -> Result<Option<GraphPattern>> {
    match pattern {
        GraphPattern::Group { inner, variables, aggregates } => {
            grouped(inner, variables, aggregates, counts)
        }
        GraphPattern::Distinct { inner } => distinct(inner, counts),
        _ => Ok(None),
    }
}

/// The distinct values of one variable are the keys of a grouping by it.
fn distinct(selection: &GraphPattern, counts: Counts<'_>) -> Result<Option<GraphPattern>> {
    let GraphPattern::Project { inner, variables } = selection else { return Ok(None) };
    let [variable] = &variables[..] else { return Ok(None) };
    let GraphPattern::OrderBy { inner, expression } = &**inner else {
        return grouped(inner, variables, &[], counts);
    };
    let is_the_key = |key: &OrderExpression| {
        let (OrderExpression::Asc(key) | OrderExpression::Desc(key)) = key;
        matches!(key, Expression::Variable(own) if own == variable)
    };
    if !expression.iter().all(is_the_key) {
        return Ok(None);
    }
    Ok(grouped(inner, variables, &[], counts)?.map(|rows| {
        let sorted = GraphPattern::OrderBy { inner: rows.into(), expression: expression.clone() };
        GraphPattern::Project { inner: sorted.into(), variables: variables.clone() }
    }))
}

fn grouped(
    inner: &GraphPattern,
    keys: &[Variable],
    aggregates: &[(Variable, AggregateExpression)],
    counts: Counts<'_>,
) -> Result<Option<GraphPattern>> {
    let GraphPattern::Bgp { patterns } = inner else { return Ok(None) };
    let [triple] = &patterns[..] else { return Ok(None) };
    let Some(open) = open_places(triple) else { return Ok(None) };
    let ungrouped: Vec<_> =
        open.iter().filter(|place| !keys.iter().any(|key| is(place, key))).collect();
    let counts_rows = |aggregate: &AggregateExpression| match aggregate {
        AggregateExpression::CountSolutions { distinct } => !distinct,
        AggregateExpression::FunctionCall {
            name: AggregateFunction::Count,
            expr: Expression::Variable(counted),
            distinct,
        } => match &ungrouped[..] {
            [only] if *distinct => is(only, counted),
            _ => !distinct && open.iter().any(|place| is(place, counted)),
        },
        AggregateExpression::FunctionCall { .. } => false,
    };
    if !aggregates.iter().all(|(_, aggregate)| counts_rows(aggregate)) {
        return Ok(None);
    }
    let Some(groups) = groups(triple, keys, counts)? else { return Ok(None) };
    let row = |(key, count): (Option<NamedNode>, u64)| {
        let numbers = aggregates.iter().map(|_| GroundTerm::from(Literal::from(count)));
        key.map(GroundTerm::from).into_iter().chain(numbers).map(Some).collect()
    };
    let variables: Vec<_> =
        keys.iter().chain(aggregates.iter().map(|(name, _)| name)).cloned().collect();
    let bindings = groups.into_iter().map(row).collect();
    let rows = GraphPattern::Values { variables: variables.clone(), bindings };
    // The columns of an answer are those of its outermost projection.
    Ok(Some(GraphPattern::Project { inner: rows.into(), variables }))
}

/// The key of each group, if there are keys, and its number of rows.
type Groups = Vec<(Option<NamedNode>, u64)>;

fn groups(triple: &TriplePattern, keys: &[Variable], counts: Counts<'_>) -> Result<Option<Groups>> {
    use NamedNodePattern::{NamedNode as Known, Variable as Unknown};
    let keyed =
        |all: Vec<(NamedNode, u64)>| all.into_iter().map(|(key, n)| (Some(key), n)).collect();
    let TriplePattern { subject, predicate, object } = triple;
    Ok(match (keys, predicate, object) {
        _ if !is_open(subject) => None,
        ([], Unknown(_), object) if is_open(object) => Some(vec![(None, counts.total()?)]),
        ([], Known(property), object) if is_open(object) => {
            Some(vec![(None, counts.of(&Extent::Property(property.clone()))?)])
        }
        ([], Known(property), TermPattern::NamedNode(class)) if *property == rdf::TYPE => {
            Some(vec![(None, counts.of(&Extent::Class(class.clone()))?)])
        }
        ([key], Unknown(property), object) if key == property && is_open(object) => {
            Some(keyed(counts.by_property()?))
        }
        ([key], Known(property), class) if *property == rdf::TYPE && is(class, key) => {
            counts.by_class()?.map(keyed)
        }
        _ => None,
    })
}

/// The variables and blank nodes of a triple. `None` if one of them stands twice, which makes it a join.
fn open_places(triple: &TriplePattern) -> Option<Vec<TermPattern>> {
    let all = [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()];
    let open: Vec<_> = all.into_iter().filter(is_open).collect();
    (1..open.len()).all(|at| !open[..at].contains(&open[at])).then_some(open)
}

pub(super) fn is_open(term: &TermPattern) -> bool {
    matches!(term, TermPattern::Variable(_) | TermPattern::BlankNode(_))
}

fn is(term: &TermPattern, variable: &Variable) -> bool {
    matches!(term, TermPattern::Variable(own) if own == variable)
}
