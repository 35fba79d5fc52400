//! What a query will read.

use std::convert::Infallible;

use spargebra::Query;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNodePattern, TermPattern};

use crate::projection::graph::embedded::{Extent, Needs};
use crate::rdf::sparql::{pattern_of, visit_patterns};
use crate::record::distinct;

pub(crate) fn needs(query: &mut Query) -> Needs {
    let mut needs = Needs { named_graphs: query.dataset().is_some(), ..Needs::default() };
    let (mut is_limited, mut reads_all) = (matches!(query, Query::Ask { .. }), false);
    let Ok(()) = visit_patterns::<Infallible>(pattern_of(query), &mut |pattern| {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    match (&triple.predicate, &triple.object) {
                        (NamedNodePattern::Variable(_), _) => needs.any_predicate = true,
                        (
                            NamedNodePattern::NamedNode(predicate),
                            TermPattern::NamedNode(object),
                        ) => {
                            needs.extents.push(Extent::of(predicate, Some(object)));
                        }
                        (NamedNodePattern::NamedNode(predicate), _) => {
                            needs.extents.push(Extent::of(predicate, None));
                        }
                    }
                }
            }
            GraphPattern::Path { path, .. } => add_path(path, &mut needs),
            GraphPattern::Graph { .. } => needs.named_graphs = true,
            GraphPattern::Slice { length, .. } => is_limited |= length.is_some(),
            GraphPattern::OrderBy { .. } | GraphPattern::Group { .. } => reads_all = true,
            _ => {}
        }
        Ok(())
    });
    Needs { extents: distinct(needs.extents), stops_early: is_limited && !reads_all, ..needs }
}

fn add_path(path: &Path, needs: &mut Needs) {
    let mut pending = vec![path];
    while let Some(path) = pending.pop() {
        match path {
            Path::NamedNode(property) => needs.extents.push(Extent::of(property, None)),
            Path::NegatedPropertySet(_) => needs.any_predicate = true,
            Path::Sequence(one, other) | Path::Alternative(one, other) => {
                pending.extend([&**one, other])
            }
            Path::Reverse(path)
            | Path::ZeroOrMore(path)
            | Path::OneOrMore(path)
            | Path::ZeroOrOne(path) => {
                pending.push(path);
            }
        }
    }
}
