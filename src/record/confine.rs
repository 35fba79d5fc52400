//! Keeping what a contributor says of other resources inside the contributor's record.

use foldhash::HashMap;

use super::Record;
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId};
use crate::value::hash::{base32, hash};

/// Moves each statement about another IRI to a node of the record's own, which points to that IRI with
/// `owl:sameAs`. Statements keep their positions.
pub(crate) fn confine(Record { id, statements, root, .. }: &mut Record) {
    let mut confined = Statements::over(statements.terms.clone());
    let rdf_type = statements.terms.find_iri(iri!(rdf:type));
    let is_foreign = |node: TermId| node != *root && statements.terms.is_iri(node);
    let mut stand_ins = HashMap::default();
    for s in
        statements.all().iter().filter(|s| is_foreign(s.subject) && Some(s.predicate) != rdf_type)
    {
        let name = base32(hash([statements.terms.lexical(s.subject)]), 8);
        stand_ins.insert(s.subject, confined.terms.blank(&format!("{id}-about-{name}")));
    }
    let own = |node| stand_ins.get(&node).copied().unwrap_or(node);
    for s in statements.all() {
        // A class that is merely restated needs no node, and is left out.
        let layer = if is_foreign(s.subject) && !stand_ins.contains_key(&s.subject) {
            Layer::Asserted
        } else {
            s.layer
        };
        confined.insert(Statement { subject: own(s.subject), object: own(s.object), layer, ..*s });
    }
    for (position, s) in
        statements.all().iter().enumerate().filter(|(_, s)| own(s.subject) != s.subject)
    {
        confined.add_normalised(own(s.subject), iri!(owl:sameAs), s.subject, Some(position));
    }
    *statements = confined;
}
