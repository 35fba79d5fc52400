//! Putting a term in the place of a variable throughout a parsed query.

use std::convert::Infallible;

use oxrdf::{Literal, Term};
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use crate::rdf::sparql::{parts_of, pattern_of, visit_expressions, visit_patterns};

pub(crate) fn variable(query: &mut Query, name: &str, term: &Term) {
    let in_term = |pattern: &mut TermPattern| {
        if matches!(pattern, TermPattern::Variable(variable) if variable.as_str() == name) {
            *pattern = term.clone().into();
        }
    };
    let in_name = |pattern: &mut NamedNodePattern| {
        if let (NamedNodePattern::Variable(variable), Term::NamedNode(node)) = (&*pattern, term)
            && variable.as_str() == name
        {
            *pattern = node.clone().into();
        }
    };
    let in_triple = |triple: &mut TriplePattern| {
        in_term(&mut triple.subject);
        in_name(&mut triple.predicate);
        in_term(&mut triple.object);
    };
    if let Query::Construct { template, .. } = query {
        template.iter_mut().for_each(in_triple);
    }
    let Ok(()) = visit_patterns::<Infallible>(pattern_of(query), &mut |pattern| {
        visit_expressions(parts_of(pattern).1, |expression| match (&*expression, term) {
            (Expression::Bound(variable), _) if variable.as_str() == name => {
                *expression = Literal::from(true).into()
            }
            (Expression::Variable(variable), Term::NamedNode(node))
                if variable.as_str() == name =>
            {
                *expression = node.clone().into()
            }
            (Expression::Variable(variable), Term::Literal(value)) if variable.as_str() == name => {
                *expression = value.clone().into()
            }
            _ => {}
        });
        match pattern {
            GraphPattern::Bgp { patterns } => patterns.iter_mut().for_each(in_triple),
            GraphPattern::Path { subject, object, .. } => {
                [subject, object].into_iter().for_each(in_term)
            }
            GraphPattern::Graph { name, .. } => in_name(name),
            _ => {}
        }
        Ok(())
    });
}
