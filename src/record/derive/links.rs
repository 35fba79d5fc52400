//! The statements of a record's links, once they are resolved.

use crate::rdf::vocab::iri;
use crate::record::{Link, MINTED, Record, Vocabulary};
use crate::value::hash::{base32, hash};
use crate::value::iri;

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
        if !link.written.starts_with(MINTED) {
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
