//! Rewriting a query so that it gives the same answer with less work.
//!
//! oxigraph's optimiser knows nothing of the data, and runs after this. Only patterns that are evaluated once, with no
//! variable bound from outside, are rewritten here. It does well enough with the others.

mod count;
mod limit;
mod needs;
mod order;

use oxigraph::store::StorageError;
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern};

pub(super) use self::needs::needs;
use crate::projection::graph::embedded::Counts;
use crate::rdf::sparql::{parts_of, visit_expressions, visit_patterns};

type Result<T> = std::result::Result<T, StorageError>;

/// `counts` must be those of the query's default graph.
pub(super) fn improve(pattern: &mut GraphPattern, counts: Counts<'_>) -> Result<()> {
    // How often oxigraph repeats a match of `!ex:p` depends on which of its ends are bound first.
    let is_negated = visit_patterns(pattern, &mut |part| match part {
        GraphPattern::Path { path, .. } if path.to_string().contains("!(") => Err(()),
        _ => Ok(()),
    });
    if is_negated.is_err() { Ok(()) } else { improve_below(pattern, &[], counts) }
}

/// `filtered` are the variables that a filter around the pattern tests.
fn improve_below(
    pattern: &mut GraphPattern,
    filtered: &[Variable],
    counts: Counts<'_>,
) -> Result<()> {
    use GraphPattern as P;
    if let Some(answer) = count::from_counts(pattern, counts)? {
        *pattern = answer;
        return Ok(());
    }
    limit::before_optional_parts(pattern);
    let mut filtered = filtered.to_vec();
    let independent = match pattern {
        P::Bgp { .. } | P::Join { .. } => {
            if let Some(ordered) = order::cheapest(pattern, &filtered, counts)? {
                *pattern = ordered;
                return Ok(());
            }
            subqueries_of(pattern)
        }
        P::Filter { expr, inner } => {
            filtered.extend(variables_of(expr).unwrap_or_default());
            vec![&mut **inner]
        }
        P::LeftJoin { left, .. } | P::Minus { left, .. } | P::Lateral { left, .. } => {
            vec![&mut **left]
        }
        P::Graph { .. } | P::Service { .. } => Vec::new(),
        _ => parts_of(pattern).0,
    };
    independent.into_iter().try_for_each(|inner| {
        stacker::maybe_grow(64 << 10, 1 << 20, || improve_below(inner, &filtered, counts))
    })
}

/// Those operands of a join that oxigraph evaluates by themselves.
fn subqueries_of(join: &mut GraphPattern) -> Vec<&mut GraphPattern> {
    use GraphPattern as P;
    let (mut pending, mut found) = (vec![join], Vec::new());
    while let Some(pattern) = pending.pop() {
        match pattern {
            P::Join { left, right } => pending.extend([&mut **left, right]),
            P::Project { .. } | P::Distinct { .. } | P::Slice { .. } => found.push(pattern),
            _ => {}
        }
    }
    found
}

/// The variables whose values an expression reads. `None` if it holds a pattern, which may read any.
fn variables_of(expression: &mut Expression) -> Option<Vec<Variable>> {
    let mut variables = Vec::new();
    let patterns = visit_expressions(vec![expression], |part| {
        if let Expression::Variable(variable) | Expression::Bound(variable) = part {
            variables.push(variable.clone());
        }
    });
    patterns.is_empty().then_some(variables)
}
