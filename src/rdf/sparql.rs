//! Looking inside SPARQL queries.

use spargebra::Query;
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};

pub(crate) fn pattern_of(query: &mut Query) -> &mut GraphPattern {
    match query {
        Query::Select { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }
        | Query::Ask { pattern, .. } => pattern,
    }
}

/// Calls `visit` on each pattern, inner ones first, those inside `EXISTS` too.
pub(crate) fn visit_patterns<E>(
    pattern: &mut GraphPattern,
    visit: &mut impl FnMut(&mut GraphPattern) -> Result<(), E>,
) -> Result<(), E> {
    let (inner, expressions) = parts_of(pattern);
    for inner in inner.into_iter().chain(visit_expressions(expressions, |_| {})) {
        stacker::maybe_grow(64 << 10, 1 << 20, || visit_patterns(inner, visit))?;
    }
    visit(pattern)
}

/// The patterns and the expressions that `pattern` is made of.
pub(crate) fn parts_of(
    pattern: &mut GraphPattern,
) -> (Vec<&mut GraphPattern>, Vec<&mut Expression>) {
    use GraphPattern as P;
    match pattern {
        P::Bgp { .. } | P::Path { .. } | P::Values { .. } => (vec![], vec![]),
        P::Join { left, right }
        | P::Lateral { left, right }
        | P::Union { left, right }
        | P::Minus { left, right } => (vec![left, right], vec![]),
        P::LeftJoin { left, right, expression } => {
            (vec![left, right], expression.iter_mut().collect())
        }
        P::Filter { inner, expr: expression } | P::Extend { inner, expression, .. } => {
            (vec![inner], vec![expression])
        }
        P::OrderBy { inner, expression } => {
            let keys = expression
                .iter_mut()
                .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key);
            (vec![inner], keys.collect())
        }
        P::Group { inner, aggregates, .. } => {
            let arguments = aggregates.iter_mut().filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                AggregateExpression::CountSolutions { .. } => None,
            });
            (vec![inner], arguments.collect())
        }
        P::Graph { inner, .. }
        | P::Project { inner, .. }
        | P::Distinct { inner }
        | P::Reduced { inner }
        | P::Slice { inner, .. }
        | P::Service { inner, .. } => (vec![inner], vec![]),
    }
}

/// Calls `visit` on each expression, outer ones first, and returns the patterns inside `EXISTS`.
pub(crate) fn visit_expressions(
    mut pending: Vec<&mut Expression>,
    mut visit: impl FnMut(&mut Expression),
) -> Vec<&mut GraphPattern> {
    use Expression as E;
    let mut patterns = Vec::new();
    while let Some(expression) = pending.pop() {
        visit(expression);
        match expression {
            E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) => {}
            E::Exists(pattern) => patterns.push(&mut **pattern),
            E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => pending.push(a),
            E::Or(a, b)
            | E::And(a, b)
            | E::Equal(a, b)
            | E::SameTerm(a, b)
            | E::Greater(a, b)
            | E::GreaterOrEqual(a, b)
            | E::Less(a, b)
            | E::LessOrEqual(a, b)
            | E::Add(a, b)
            | E::Subtract(a, b)
            | E::Multiply(a, b)
            | E::Divide(a, b) => pending.extend([&mut **a, b]),
            E::If(a, b, c) => pending.extend([&mut **a, b, c]),
            E::In(a, list) => pending.extend(list.iter_mut().chain([&mut **a])),
            E::Coalesce(list) | E::FunctionCall(_, list) => pending.extend(list),
        }
    }
    patterns
}

/// The text of a query with its strings, IRIs and comments blanked out.
pub(crate) fn code_only(query: &str) -> String {
    static QUOTED: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
        let pattern = r#"\\.|#.*|<[^<>"{}|^`\x00-\x20]*>|"""(?s:\\.|[^\\])*?"""|'''(?s:\\.|[^\\])*?'''|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'"#;
        regex::Regex::new(pattern).expect("a valid pattern")
    });
    QUOTED.replace_all(query, " ").into_owned()
}

/// How deep the brackets of a query nest. The parser needs stack in proportion.
pub(crate) fn nesting(query: &str) -> usize {
    let depths = code_only(query).into_bytes().into_iter().scan(0_usize, |depth, byte| {
        match byte {
            b'(' | b'{' | b'[' => *depth += 1,
            b')' | b'}' | b']' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
