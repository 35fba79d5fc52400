//! The classification that a record gives, as a hierarchy that SKOS's properties can walk.

use foldhash::HashMap;

use crate::rdf::vocab::iri;
use crate::record::normalise::Normaliser;

pub(super) fn add(deriver: &mut Normaliser<'_>) {
    // A parent stands before its children, so of two taxa with one name the later is meant.
    let mut by_name = HashMap::default();
    for position in deriver.along(deriver.root, &[iri!(fw:taxon)]) {
        let taxon = deriver.value(position).node;
        for origin in deriver.along(taxon, &[iri!(dwc:parentNameUsage)]) {
            if let Some(&parent) = by_name.get(&deriver.value(origin).node) {
                deriver.statements.add_normalised(taxon, iri!(skos:broader), parent, Some(origin));
            }
        }
        by_name.extend(
            deriver.statements.objects(taxon, iri!(dwc:scientificName)).map(|name| (name, taxon)),
        );
    }
}
