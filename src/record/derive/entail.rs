//! What the axioms of the ontology entail.

use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::record::Vocabulary;

/// Materialises the ontology's subclass, equivalence, subproperty and inverse axioms.
pub(crate) fn add_entailments(statements: &mut Statements, root: TermId, vocabulary: &Vocabulary) {
    let rdf_type = statements.terms.find_iri(iri!(rdf:type));
    let mut is_plain = vec![false; statements.terms.len()];
    for position in 0..statements.len() {
        let s = statements.all()[position];
        if !s.is_normalised() || is_plain[s.predicate.index()] {
            continue;
        }
        let (origin, terms) = (Some(position), &statements.terms);
        if Some(s.predicate) == rdf_type {
            for class in vocabulary.superclasses(terms.lexical(s.object)) {
                let class = statements.terms.iri(class);
                statements.add_normalised(s.subject, iri!(rdf:type), class, origin);
            }
            continue;
        }
        let property = terms.lexical(s.predicate);
        let (above, inverses) =
            (vocabulary.superproperties(property), vocabulary.inverses(property));
        is_plain[s.predicate.index()] = above.is_empty() && inverses.is_empty();
        let inverses = if terms.is_literal(s.object) { &[] } else { inverses };
        if s.subject == root || !vocabulary.entails_on_records_only(property) {
            for property in above {
                statements.add_normalised(s.subject, property, s.object, origin);
            }
        }
        for property in inverses {
            statements.add_normalised(s.object, property, s.subject, origin);
        }
    }
}
