//! The fields that the catalogue fills in.

use crate::rdf::vocab::iri;
use crate::record::Record;
use crate::value::licence;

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
