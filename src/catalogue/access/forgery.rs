//! What only the catalogue may say of a record.

use crate::ledger::RecordRow;
use crate::rdf::Layer;
use crate::rdf::vocab::iri;
use crate::record::Record;

/// The catalogue works these out itself, so a file's word for them counts for nothing.
const OUR_PROPERTIES: [&str; 9] = [
    iri!(fw:keptBy),
    iri!(fw:profile),
    iri!(fw:profileVersion),
    iri!(fw:conforms),
    iri!(fw:record),
    iri!(fw:fetchedFrom),
    iri!(fw:fetchedAt),
    iri!(fw:suggestedKeyword),
    iri!(fw:matchedByName),
];
/// A contributor's record may have any IRI, also one that others give as their publisher. So it cannot have the name of a party.
const PARTY_NAMES: [&str; 8] = [
    iri!(foaf:name),
    iri!(foaf:givenName),
    iri!(foaf:familyName),
    iri!(foaf:mbox),
    iri!(schema:legalName),
    iri!(vcard:fn),
    iri!(vcard:"organization-name"),
    iri!(vcard:hasEmail),
];
/// Nor can it bring its own verdicts.
const VERDICTS: [&str; 1] = [iri!(dqv:hasQualityMeasurement)];

/// Whether the catalogue alone gives `property` its values.
pub(crate) fn is_ours(property: &str) -> bool {
    let others = [iri!(fw:finding), iri!(fw:resolved)];
    [&OUR_PROPERTIES[..], &VERDICTS, &crate::record::WORKED_OUT, &others]
        .iter()
        .any(|all| all.contains(&property))
}

/// Leaves out such statements. Those of a curator's files stay in the asserted layer.
pub(crate) fn drop_forgeries(row: &RecordRow, record: &mut Record) {
    let (statements, root) = (&mut record.statements, record.root);
    let find = |properties: &[&str]| -> Vec<_> {
        properties.iter().filter_map(|iri| statements.terms.find_iri(iri)).collect()
    };
    let ours = find(&OUR_PROPERTIES);
    if row.contributed {
        let has_own_iri = row.subject == row.id.uri();
        let (names, verdicts) =
            (if has_own_iri { Vec::new() } else { find(&PARTY_NAMES) }, find(&VERDICTS));
        *statements = statements.filtered(|s| {
            !(ours.contains(&s.predicate)
                || verdicts.contains(&s.predicate)
                || s.subject == root && names.contains(&s.predicate))
        });
    } else if !ours.is_empty() {
        for position in 0..statements.len() {
            if ours.contains(&statements.all()[position].predicate) {
                statements.set_layer(position, Layer::Asserted);
            }
        }
    }
}
