//! A record's keywords, each with what the record itself says of its concept.

use foldhash::HashMap;

use super::Facts;
use crate::rdf::vocab::iri;
use crate::value::iri::is_absolute;

pub(crate) struct Keyword<'a> {
    pub text: &'a str,
    pub language: Option<&'a str>,
    pub iri: Option<&'a str>,
    pub code: Option<&'a str>,
    /// The name of its thesaurus.
    pub scheme: Option<String>,
    pub scheme_iri: Option<&'a str>,
}

impl<'a> Facts<'a> {
    pub fn keywords(self) -> Vec<Keyword<'a>> {
        let labels = |concept: Facts<'a>| {
            concept.values(iri!(skos:prefLabel)).into_iter().map(move |label| (label.node, concept))
        };
        let concepts = [iri!(dct:subject), iri!(fw:chosenConcept)].map(|p| self.values(p)).concat();
        let concepts: HashMap<_, _> = concepts.into_iter().flat_map(labels).collect();
        let address = |node: Facts<'a>, property| {
            let own = node.is_iri().then(|| node.lexical());
            node.texts(property).chain(own).find(|iri| is_absolute(iri))
        };
        let keyword = |text: Facts<'a>| {
            let concept = concepts.get(&text.node).copied();
            let scheme =
                concept.and_then(|concept| concept.values(iri!(skos:inScheme)).first().copied());
            Keyword {
                text: text.lexical().trim(),
                language: text.language(),
                iri: concept.and_then(|concept| address(concept, iri!(skos:exactMatch))),
                code: concept.and_then(|concept| concept.text(&[iri!(skos:notation)])),
                scheme: scheme.and_then(Facts::name),
                scheme_iri: scheme.and_then(|scheme| address(scheme, iri!(foaf:page))),
            }
        };
        let texts = self.values(iri!(dcat:keyword)).into_iter();
        texts.filter(|it| it.is_literal() && !it.lexical().trim().is_empty()).map(keyword).collect()
    }
}
