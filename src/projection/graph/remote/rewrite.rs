//! Making a query see our graphs, and nothing else of the server's.

use std::convert::Infallible;

use oxrdf::NamedNode;
use oxrdf::vocab::rdf;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{NamedNodePattern, TriplePattern};

use super::{DEFAULT_GRAPH, MEMBER, STATE};
use crate::projection::graph::Error;
use crate::rdf::sparql::{parts_of, visit_expressions, visit_patterns};
use crate::rdf::vocab::namespace;

pub(super) fn in_graph(name: &str, inner: GraphPattern) -> GraphPattern {
    GraphPattern::Graph { name: NamedNode::new_unchecked(name).into(), inner: inner.into() }
}

/// Puts each pattern that is outside `GRAPH` into our default graph, and lets `GRAPH` match only ours.
pub(super) fn confine(pattern: &mut GraphPattern) {
    let Ok(()) = visit_patterns::<Infallible>(pattern, &mut |pattern| {
        match pattern {
            GraphPattern::Bgp { patterns } if patterns.is_empty() => {}
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => {
                *pattern = in_graph(DEFAULT_GRAPH, std::mem::take(pattern))
            }
            GraphPattern::Graph { name, inner } => {
                // Inner patterns are visited first, before it is known that they stand inside `GRAPH`.
                visit_patterns::<Infallible>(inner, &mut release)?;
                if matches!(name, NamedNodePattern::NamedNode(node) if node.as_str() == DEFAULT_GRAPH)
                {
                    *name = NamedNode::new_unchecked(STATE).into();
                }
                let is_ours = TriplePattern {
                    subject: name.clone().into(),
                    predicate: NamedNode::from(rdf::TYPE).into(),
                    object: NamedNode::new_unchecked(MEMBER).into(),
                };
                let left = in_graph(STATE, GraphPattern::Bgp { patterns: vec![is_ours] }).into();
                *pattern = GraphPattern::Join { left, right: std::mem::take(pattern).into() };
            }
            _ => {}
        }
        Ok(())
    });
}

fn release(pattern: &mut GraphPattern) -> Result<(), Infallible> {
    if let GraphPattern::Graph { name: NamedNodePattern::NamedNode(name), inner } = pattern
        && name.as_str() == DEFAULT_GRAPH
    {
        *pattern = std::mem::take(&mut **inner);
    }
    Ok(())
}

/// A server's own functions may read its files, or call other servers.
pub(super) fn refuse_extensions(pattern: &mut GraphPattern) -> Result<(), Error> {
    let is_standard = |name: &NamedNode| {
        name.as_str().starts_with(namespace!(xsd))
            || spargeo::GEOSPARQL_EXTENSION_FUNCTIONS
                .iter()
                .any(|(known, _)| *known == name.as_ref())
    };
    visit_patterns(pattern, &mut |pattern| {
        let mut unknown = None;
        visit_expressions(parts_of(pattern).1, |expression| {
            if let Expression::FunctionCall(Function::Custom(name), _) = expression
                && !is_standard(name)
            {
                unknown = Some(name.clone());
            }
        });
        unknown.map_or(Ok(()), |name| Err(Error::unknown_function(&name)))
    })
}
