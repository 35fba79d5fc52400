//! The default graph of `FROM <a> FROM <b>` is a set, but stores give a triple once for each graph that holds it.
//!
//! Over a set, a basic pattern never has one solution twice. So each is asked for its distinct solutions.

use oxrdf::Variable;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{TermPattern, TriplePattern};

use crate::rdf::sparql::{parts_of, visit_expressions};
use crate::record::distinct;

pub(super) fn as_set(pattern: &mut GraphPattern) {
    match pattern {
        GraphPattern::Graph { .. } => {}
        GraphPattern::Bgp { patterns } if patterns.is_empty() => {}
        GraphPattern::Bgp { patterns } => {
            for TriplePattern { subject, object, .. } in patterns {
                name(subject);
                name(object);
            }
            *pattern = once_each(std::mem::take(pattern));
        }
        GraphPattern::Path { subject, path, object } => {
            name(subject);
            name(object);
            *pattern = steps(subject.clone(), path.clone(), object.clone());
        }
        _ => {
            let (inner, expressions) = parts_of(pattern);
            for inner in inner.into_iter().chain(visit_expressions(expressions, |_| {})) {
                stacker::maybe_grow(64 << 10, 1 << 20, || as_set(inner));
            }
        }
    }
}

/// Two ways along an alternative or a sequence are two solutions, so each step is made distinct by itself.
fn steps(from: TermPattern, path: Path, to: TermPattern) -> GraphPattern {
    match path {
        Path::Reverse(path) => steps(to, *path, from),
        Path::Alternative(left, right) => GraphPattern::Union {
            left: steps(from.clone(), *left, to.clone()).into(),
            right: steps(from, *right, to).into(),
        },
        Path::Sequence(first, second) => {
            let mut between = TermPattern::BlankNode(Default::default());
            name(&mut between);
            GraphPattern::Join {
                left: steps(from, *first, between.clone()).into(),
                right: steps(between, *second, to).into(),
            }
        }
        path => once_each(GraphPattern::Path { subject: from, path, object: to }),
    }
}

/// A blank node counts in a solution like a variable, but only a variable can be projected.
fn name(term: &mut TermPattern) {
    if let TermPattern::BlankNode(node) = term {
        let label: String = node.as_str().bytes().map(|byte| format!("{byte:02x}")).collect();
        *term = Variable::new_unchecked(format!("_blank_{label}")).into();
    }
}

fn once_each(pattern: GraphPattern) -> GraphPattern {
    let mut variables = Vec::new();
    pattern.on_in_scope_variable(|variable| variables.push(variable.clone()));
    let projected = GraphPattern::Project { inner: pattern.into(), variables: distinct(variables) };
    GraphPattern::Distinct { inner: projected.into() }
}
