//! The derived layer: automatic fields, links and entailments. It is made whenever a record is read.

use super::{Link, Record, Vocabulary};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::value::hash::{base32, hash};
use crate::value::{iri, licence};

/// Fills in the automatic fields that the source left out. The times are those of the ledger.
pub(crate) fn add_automatic(record: &mut Record, created: &str, modified: &str) {
    let Record { id, statements, root, summary, .. } = record;
    let datatype = if created.contains('T') { iri!(xsd:dateTime) } else { iri!(xsd:date) };
    for (property, what) in &summary.automatic {
        let licence = [iri!(dct:license), iri!(fw:licenseName)].into_iter();
        let licence = licence
            .filter_map(|property| licence::recognise(statements.text(*root, property)?))
            .next();
        let terms = &mut statements.terms;
        let value = match (what.as_str(), licence) {
            ("uri", _) => terms.iri(&id.uri()),
            ("id", _) => terms.text(id.as_str()),
            ("created", _) => terms.typed(created, datatype),
            ("modified", _) => terms.typed(modified, datatype),
            ("profile", _) => terms.text(&summary.profile),
            ("license-link", Some(licence)) => terms.iri(&licence.iri()),
            _ => continue,
        };
        statements.add_normalised(*root, property, value, None);
    }
}

/// States each link twice, as its plain property and as a `dcat:Relationship`, and once more from its other end.
pub(crate) fn add_links(record: &mut Record, links: &[Link<'_>], vocabulary: &Vocabulary) {
    let Record { id, statements, root, summary, .. } = record;
    let root = *root;
    for link in links {
        let written = link.origin.map(|at| statements.all()[at].object);
        let terms = &mut statements.terms;
        let target = match (&link.target, written.filter(|&term| terms.is_iri(term))) {
            (Some(target), _) => terms.iri(&target.subject),
            (None, Some(written)) => written,
            (None, None) if iri::is_absolute(&link.written) => terms.iri(&link.written),
            (None, None) => terms.text(&link.written),
        };
        // A mapping's guess at a term gives way to the record itself. What RDF asserts stays.
        if let Some(origin) = link.origin.filter(|&at| {
            summary.lifted && link.target.is_some() && statements.all()[at].subject == root
        }) {
            statements.replace(origin, target);
        }
        statements.add_normalised(root, &link.role.property, target, link.origin);
        if link.target.is_some() {
            statements.add_normalised(
                target,
                &vocabulary.inverse(link.role).property,
                root,
                link.origin,
            );
        }
        if link.incoming {
            continue;
        }
        let terms = &mut statements.terms;
        let name = base32(hash([&link.role.name, &link.written]), 8);
        let relationship = terms.blank(&format!("{id}-link-{name}"));
        let mut values = vec![
            (iri!(rdf:type), terms.iri(iri!(dcat:Relationship))),
            (iri!(dct:relation), target),
            (iri!(dcat:hadRole), terms.iri(&link.role.iri)),
            (iri!(fw:resolved), terms.typed(&link.target.is_some().to_string(), iri!(xsd:boolean))),
        ];
        if !link.written.starts_with(super::MINTED) {
            values.push((iri!(fw:target), terms.text(&link.written)));
        }
        if link.target.as_ref().is_some_and(|target| target.matched_by_name) {
            values.push((iri!(fw:matchedByName), terms.typed("true", iri!(xsd:boolean))));
        }
        statements.add_normalised(root, iri!(dcat:qualifiedRelation), relationship, link.origin);
        for (property, value) in values {
            statements.add_normalised(relationship, property, value, link.origin);
        }
    }
}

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
