//! SPARQL over the data being validated, with SHACL's pre-binding.
//!
//! The standard joins every basic pattern with the pre-bound values. Here they come from triples that only
//! this dataset answers, so a query is rewritten once, and blank nodes and spellings pass through unchanged.

use std::collections::BTreeMap;
use std::convert::Infallible;

use oxrdf::{Literal, NamedNode, Term, Variable};
use spareval::{InternalQuad, QueryEvaluator, QueryResults, QuerySolution, QueryableDataset};
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;
use spargebra::{Query, SparqlParser};

use super::model::SparqlConstraint;
use super::run::Run;
use crate::rdf::sparql::{nesting, pattern_of, visit_patterns};
use crate::rdf::{TermId, with_predicate};

const BOUND: &str = "urn:x-shacl:bound:";
const SHAPES_GRAPH: &str = "urn:x-shacl:shapes";

/// Parses a query, checks it against the restrictions on pre-binding, and rewrites it.
pub(super) fn prepare(
    text: &str,
    prefixes: &BTreeMap<&str, &str>,
    bound: &[&str],
    is_ask: bool,
) -> Result<Query, String> {
    if nesting(text) > 64 {
        return Err("is nested too deeply".to_owned());
    }
    let parser = prefixes
        .iter()
        .try_fold(SparqlParser::new(), |parser, (name, iri)| parser.with_prefix(*name, *iri));
    let parser = parser.map_err(|error| format!("has a prefix that is not valid: {error}"))?;
    let mut query =
        parser.parse_query(text).map_err(|error| format!("is not valid SPARQL: {error}"))?;
    if !matches!((&query, is_ask), (Query::Ask { .. }, true) | (Query::Select { .. }, false)) {
        return Err(format!("is not {} query", if is_ask { "an ASK" } else { "a SELECT" }));
    }
    let optional = ["shapesGraph", "currentShape"].into_iter().filter(|name| text.contains(name));
    let variables: Vec<_> = bound.iter().copied().chain(optional).collect();
    let pattern = pattern_of(&mut query);
    check(pattern, bound, &variables)?;
    let source = |name: &&str| {
        let slot = NamedNode::new_unchecked(format!("{BOUND}{name}"));
        TriplePattern {
            subject: slot.clone().into(),
            predicate: slot.into(),
            object: Variable::new_unchecked(*name).into(),
        }
    };
    let values = GraphPattern::Bgp { patterns: variables.iter().map(source).collect() };
    let Ok(()) = visit_patterns::<Infallible>(pattern, &mut |pattern| {
        if matches!(
            pattern,
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Graph { .. }
        ) {
            let right = Box::new(std::mem::take(pattern));
            *pattern = GraphPattern::Lateral { left: Box::new(values.clone()), right };
        }
        Ok(())
    });
    Ok(query)
}

fn check(mut pattern: &mut GraphPattern, projected: &[&str], bound: &[&str]) -> Result<(), String> {
    use GraphPattern as P;
    // The outermost projection is no subquery.
    while let P::Slice { inner, .. } | P::Distinct { inner } | P::Reduced { inner } = pattern {
        pattern = inner;
    }
    if let P::Project { inner, .. } = pattern {
        pattern = inner;
    }
    visit_patterns(pattern, &mut |pattern| {
        let forbidden = match pattern {
            P::Service { .. } => "SERVICE".to_owned(),
            P::Minus { .. } if !bound.is_empty() => "MINUS".to_owned(),
            P::Values { .. } if !bound.is_empty() => "VALUES".to_owned(),
            P::Extend { variable, .. } if bound.contains(&variable.as_str()) => {
                format!("AS {variable}")
            }
            P::Project { variables, .. } => {
                match projected
                    .iter()
                    .find(|name| variables.iter().all(|variable| variable.as_str() != **name))
                {
                    Some(name) => format!("a subquery that does not return ${name}"),
                    None => return Ok(()),
                }
            }
            _ => return Ok(()),
        };
        Err(format!("uses {forbidden}, which SHACL does not allow in a query"))
    })
}

/// What a query answers: the solutions of a `SELECT`, or the verdict of an `ASK`.
pub(super) enum Answer {
    Solutions(Vec<QuerySolution>),
    Verdict(bool),
}

impl SparqlConstraint {
    /// `given` holds the variables other than the parameters.
    pub fn ask(&self, run: &Run<'_>, given: &[(&str, TermId)]) -> Result<Answer, String> {
        let arguments =
            self.arguments.iter().map(|(name, value)| (name.as_str(), run.local(*value)));
        let bound: Vec<_> = given.iter().copied().chain(arguments).collect();
        let evaluator = QueryEvaluator::new();
        let answer = evaluator
            .prepare(&self.query)
            .execute(Dataset { run, bound: &bound })
            .and_then(|results| {
                Ok(match results {
                    QueryResults::Solutions(solutions) => {
                        Answer::Solutions(solutions.collect::<Result<_, _>>()?)
                    }
                    QueryResults::Boolean(verdict) => Answer::Verdict(verdict),
                    QueryResults::Graph(_) => Answer::Verdict(true),
                })
            });
        answer.map_err(|error| format!("its query failed: {error}"))
    }
}

/// `template` with the value of each variable in place of `{?name}` or `{$name}`.
pub(super) fn fill(template: &Literal, values: &[(&str, Term)]) -> Literal {
    let mut text = template.value().to_owned();
    for (name, value) in values {
        let value = match value {
            Term::Literal(literal) => literal.value().to_owned(),
            other => other.to_string(),
        };
        text =
            text.replace(&format!("{{?{name}}}"), &value).replace(&format!("{{${name}}}"), &value);
    }
    match template.language() {
        Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag),
        None => text.into(),
    }
}

#[derive(Clone, Copy)]
struct Dataset<'a> {
    run: &'a Run<'a>,
    bound: &'a [(&'a str, TermId)],
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Known(TermId),
    Other(Term),
}

impl Node {
    fn other_iri(&self) -> Option<&str> {
        match self {
            Self::Other(Term::NamedNode(node)) => Some(node.as_str()),
            _ => None,
        }
    }
}

impl Dataset<'_> {
    fn data_triples(self, [subject, predicate, object]: [Option<TermId>; 3]) -> Vec<[TermId; 3]> {
        let narrow =
            |edges| predicate.map_or(edges, |predicate| with_predicate(edges, predicate)).iter();
        let about = |subject| {
            narrow(self.run.outgoing(subject)).map(move |edge| [subject, edge.predicate, edge.node])
        };
        match (subject, object) {
            (Some(subject), _) => {
                about(subject).filter(|triple| object.is_none_or(|o| o == triple[2])).collect()
            }
            (None, Some(object)) => narrow(self.run.incoming(object))
                .map(|edge| [edge.node, edge.predicate, object])
                .collect(),
            (None, None) => self.run.data.terms().ids().flat_map(about).collect(),
        }
    }

    fn shapes_triples(self, pattern: [Option<TermId>; 3]) -> Vec<[TermId; 3]> {
        let triples =
            self.run.shapes.triples.iter().map(|triple| triple.map(|id| self.run.local(id)));
        triples
            .filter(|triple| {
                pattern.iter().zip(triple).all(|(want, id)| want.is_none_or(|w| w == *id))
            })
            .collect()
    }

    fn quads(
        self,
        pattern: [Option<&Node>; 3],
        graph: Option<Option<&Node>>,
    ) -> Option<Vec<InternalQuad<Node>>> {
        let shapes_graph = Node::Other(NamedNode::new_unchecked(SHAPES_GRAPH).into());
        let graph_name = graph.map_or(Some(shapes_graph.clone()), Option::<&Node>::cloned);
        let quad = |[subject, predicate, object]: [Node; 3]| InternalQuad {
            subject,
            predicate,
            object,
            graph_name: graph_name.clone(),
        };
        if let Some((slot, name)) =
            pattern[1].and_then(|slot| Some((slot, slot.other_iri()?.strip_prefix(BOUND)?)))
        {
            let value = match name {
                "shapesGraph" => shapes_graph,
                _ => Node::Known(self.bound.iter().find(|(bound, _)| *bound == name)?.1),
            };
            return pattern[2]
                .is_none_or(|object| *object == value)
                .then(|| vec![quad([slot.clone(), slot.clone(), value])]);
        }
        let mut ids = [None; 3];
        for (id, node) in ids.iter_mut().zip(pattern) {
            match node {
                Some(Node::Known(known)) => *id = Some(*known),
                Some(Node::Other(_)) => return None,
                None => {}
            }
        }
        let triples = match &graph_name {
            None => self.data_triples(ids),
            Some(name) if *name == shapes_graph => self.shapes_triples(ids),
            Some(_) => return None,
        };
        Some(triples.into_iter().map(|triple| quad(triple.map(Node::Known))).collect())
    }
}

impl<'a> QueryableDataset<'a> for Dataset<'a> {
    type InternalTerm = Node;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph_name: Option<Option<&Node>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Node>, Infallible>> + use<'a> {
        self.quads([subject, predicate, object], graph_name).into_iter().flatten().map(Ok)
    }

    fn internalize_term(&self, term: Term) -> Result<Node, Infallible> {
        Ok(self.run.find(term.as_ref()).map_or(Node::Other(term), Node::Known))
    }

    fn externalize_term(&self, node: Node) -> Result<Term, Infallible> {
        Ok(match node {
            Node::Known(id) => self.run.term(id).into_owned(),
            Node::Other(term) => term,
        })
    }
}
