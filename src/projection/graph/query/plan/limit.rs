//! `ORDER BY` with `LIMIT` over optional parts: the rows are cut to the limit first, and only those get their parts.
//!
//! An optional part keeps every row, and may multiply it. So if it has no say in the order, the first `n` rows of the
//! answer all come from the first `n` rows without it.

use oxrdf::Variable;
use spargebra::algebra::{GraphPattern, OrderExpression};

use super::variables_of;

pub(super) fn before_optional_parts(pattern: &mut GraphPattern) {
    let GraphPattern::Slice { inner, start, length: Some(length) } = pattern else { return };
    let GraphPattern::Project { inner, .. } = &mut **inner else { return };
    let GraphPattern::OrderBy { inner, expression } = &mut **inner else { return };
    let mut keys = Vec::new();
    for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression.iter_mut() {
        let Some(variables) = variables_of(key) else { return };
        keys.extend(variables);
    }
    if !leaves_order(inner, &keys) {
        return;
    }
    let mut core = &mut **inner;
    while leaves_order(core, &keys) {
        let (GraphPattern::LeftJoin { left: below, .. }
        | GraphPattern::Extend { inner: below, .. }) = core
        else {
            return;
        };
        core = below;
    }
    let sorted = GraphPattern::OrderBy {
        inner: std::mem::take(core).into(),
        expression: expression.clone(),
    };
    let length = Some(start.saturating_add(*length));
    *core = GraphPattern::Slice { inner: sorted.into(), start: 0, length };
}

/// Whether the last step of a pattern keeps every row, and gives none of `keys` a value.
fn leaves_order(pattern: &GraphPattern, keys: &[Variable]) -> bool {
    match pattern {
        GraphPattern::LeftJoin { left, right, .. } => {
            keys.iter().all(|key| !may_bind(right, key) || always_binds(left, key))
        }
        GraphPattern::Extend { variable, .. } => !keys.contains(variable),
        _ => false,
    }
}

fn may_bind(pattern: &GraphPattern, variable: &Variable) -> bool {
    let mut found = false;
    pattern.on_in_scope_variable(|own| found |= own == variable);
    found
}

fn always_binds(pattern: &GraphPattern, variable: &Variable) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Bgp { .. } | P::Path { .. } => may_bind(pattern, variable),
        P::Join { left, right } => always_binds(left, variable) || always_binds(right, variable),
        P::LeftJoin { left: inner, .. } | P::Filter { inner, .. } | P::Extend { inner, .. } => {
            always_binds(inner, variable)
        }
        _ => false,
    }
}
