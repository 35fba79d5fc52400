//! `?record fw:matches "words"`: the records that search finds, put into the query as a list of values.

use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::GraphPattern;
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

use super::request::{Error, Matches};
use crate::rdf::sparql::visit_patterns;
use crate::rdf::vocab::iri;

/// Searches for some words, and gives at most so many of the best matches.
pub(crate) type Search<'a> = &'a dyn Fn(&str, usize) -> Result<Matches, Error>;
pub(crate) const ALL: usize = usize::MAX;

pub(super) fn has(triple: &TriplePattern, property: &str) -> bool {
    matches!(&triple.predicate, NamedNodePattern::NamedNode(own) if own.as_str() == property)
}

/// Replaces each `fw:matches`, and the `fw:score` beside it, by what `search` gives.
pub(crate) fn resolve(
    pattern: &mut GraphPattern,
    search: &mut impl FnMut(&str) -> Result<Matches, Error>,
) -> Result<(), Error> {
    let refused = |advice: &str| Error::Refused(advice.into());
    visit_patterns(pattern, &mut |pattern| {
        let GraphPattern::Bgp { patterns: triples } = pattern else { return Ok(()) };
        let mut lists = Vec::new();
        while let Some(place) = triples.iter().position(|triple| has(triple, iri!(fw:matches))) {
            let TriplePattern { subject, object, .. } = triples.remove(place);
            let TermPattern::Literal(words) = object else {
                return Err(refused(
                    "fw:matches takes its words as a string, as in ?record fw:matches \"sea ice\"",
                ));
            };
            let is_score = |it: &TriplePattern| has(it, iri!(fw:score)) && it.subject == subject;
            let score = match triples.iter().position(is_score).map(|at| triples.remove(at).object)
            {
                Some(TermPattern::Variable(score)) if subject != score.clone().into() => {
                    Some(score)
                }
                Some(_) => return Err(refused("fw:score takes a variable of its own")),
                None => None,
            };
            lists.push(
                values(&subject, score, search(words.value())?)
                    .ok_or_else(|| refused("fw:matches needs a variable or an IRI before it"))?,
            );
        }
        if triples.iter().any(|triple| has(triple, iri!(fw:score))) {
            return Err(refused(
                "fw:score stands beside its fw:matches, as in ?record fw:matches \"sea ice\" ; fw:score ?score",
            ));
        }
        if !lists.is_empty() {
            let rest = (!triples.is_empty()).then(|| std::mem::take(pattern));
            let join = |left: GraphPattern, right: GraphPattern| GraphPattern::Join {
                left: left.into(),
                right: right.into(),
            };
            *pattern = lists.into_iter().chain(rest).reduce(join).unwrap_or_default();
        }
        Ok(())
    })
}

fn values(
    subject: &TermPattern,
    score: Option<Variable>,
    mut matches: Matches,
) -> Option<GraphPattern> {
    let record = match subject {
        TermPattern::Variable(record) => Some(record.clone()),
        TermPattern::NamedNode(record) => {
            matches.retain(|(iri, _)| iri == record.as_str());
            None
        }
        _ => return None,
    };
    let row = |(iri, value): (String, f32)| {
        let iri = record.as_ref().map(|_| GroundTerm::from(NamedNode::new_unchecked(iri)));
        let value = score.as_ref().map(|_| GroundTerm::from(Literal::from(f64::from(value))));
        iri.into_iter().chain(value).map(Some).collect()
    };
    let bindings = matches.into_iter().map(row).collect();
    Some(GraphPattern::Values { variables: record.into_iter().chain(score).collect(), bindings })
}
