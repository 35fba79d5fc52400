//! Each keyword of a group that names its thesaurus, as a concept of that scheme.

use foldhash::{HashMap, HashSet};

use crate::rdf::vocab::iri;
use crate::record::normalise::Normaliser;

pub(super) fn add(deriver: &mut Normaliser<'_>) {
    let root = deriver.root;
    let labels = deriver.along(root, &[iri!(dct:subject), iri!(skos:prefLabel)]).into_iter();
    let known: HashSet<_> = labels.map(|at| deriver.value(at).node).collect();
    for origin in deriver.along(root, &[iri!(fw:keywordGroup)]) {
        let group = deriver.value(origin).node;
        let mut concepts = HashMap::default();
        for label in deriver.along(group, &[iri!(dct:subject), iri!(skos:prefLabel)]) {
            concepts.insert(deriver.value(label).node, deriver.subject(label));
        }
        let mut keywords = deriver.along(group, &[iri!(dcat:keyword)]);
        keywords.retain(|&at| !known.contains(&deriver.value(at).node));
        let mut scheme = deriver.statements.objects(group, iri!(fw:thesaurus)).next();
        if let (Some(&name), false) =
            (deriver.along(group, &[iri!(fw:thesaurusName)]).first(), keywords.is_empty())
        {
            let named = deriver.new_node(name);
            deriver.copy(named, iri!(dct:title), name);
            scheme = Some(named);
        }
        for keyword in keywords {
            let concept = match concepts.get(&deriver.value(keyword).node) {
                Some(&concept) => {
                    deriver.statements.add_normalised(
                        root,
                        iri!(dct:subject),
                        concept,
                        Some(keyword),
                    );
                    concept
                }
                None if scheme.is_none() => continue,
                None => deriver.add_node(root, iri!(dct:subject), iri!(skos:Concept), keyword),
            };
            deriver.copy(concept, iri!(skos:prefLabel), keyword);
            if let Some(scheme) = scheme {
                deriver.statements.add_normalised(
                    concept,
                    iri!(skos:inScheme),
                    scheme,
                    Some(origin),
                );
            }
        }
    }
}
