//! Whatever says who paid for a resource, as the record's `schema:funding`.

use crate::ontology::Ontology;
use crate::rdf::vocab::iri;
use crate::record::normalise::Normaliser;

const FUNDING: &str = iri!(schema:funding);

pub(super) fn add(deriver: &mut Normaliser<'_>, ontology: &Ontology) {
    let root = deriver.root;
    for grant in deriver.along(root, &[iri!(prov:wasGeneratedBy), FUNDING]) {
        deriver.copy(root, FUNDING, grant);
    }

    let mut funders = deriver.along(root, &[iri!(schema:funder)]);
    for property in [iri!(dct:contributor), iri!(dcat:contactPoint)] {
        let roles = [iri!(fw:"contributor-funder"), "funder", "sponsor"];
        let is_funder = |&at: &usize| {
            deriver.value(at).texts(iri!(dcat:hadRole)).any(|role| roles.contains(&role))
        };
        funders.extend(deriver.along(root, &[property]).into_iter().filter(is_funder));
    }
    let known = deriver.along(root, &[FUNDING, iri!(schema:funder)]).into_iter();
    let known: foldhash::HashSet<_> = known.map(|at| deriver.value(at).node).collect();
    for funder in funders {
        if !known.contains(&deriver.value(funder).node) {
            let grant = deriver.add_node(root, FUNDING, iri!(schema:Grant), funder);
            deriver.copy(grant, iri!(schema:funder), funder);
        }
    }

    // SLICES lists bodies and grants apart, so only a single body is known to have given them.
    let bodies =
        deriver.along(root, &[iri!(fw:fundingBody)]).into_iter().filter(|_| known.is_empty());
    let bodies: Vec<_> = bodies.collect();
    let names =
        if bodies.len() == 1 { deriver.along(root, &[iri!(fw:grantName)]) } else { Vec::new() };
    for body in bodies {
        let written = deriver.value(body).lexical();
        let name = ontology.notation(written).unwrap_or(written).to_owned();
        let funder = deriver.new_node(body);
        deriver.add_iri(funder, iri!(rdf:type), iri!(foaf:Organization), body);
        deriver.add_text(funder, iri!(foaf:name), &name, body);
        for place in 0..names.len().max(1) {
            let grant = deriver.add_node(root, FUNDING, iri!(schema:Grant), body);
            deriver.statements.add_normalised(grant, iri!(schema:funder), funder, Some(body));
            names
                .get(place)
                .into_iter()
                .for_each(|&name| _ = deriver.copy(grant, iri!(schema:name), name));
        }
    }
}
