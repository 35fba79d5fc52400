//! ISO's keywords with their thesauri, and its topic categories.

use super::{Exported, anchored, cited};
use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::value::text::local_name;
use crate::write::crosswalk::Keyword;
use crate::write::xml::{Element, leaf, nested};

const TOPICS: &str = "farming biota boundaries climatologyMeteorologyAtmosphere economy elevation environment \
    geoscientificInformation health imageryBaseMapsEarthCover intelligenceMilitary inlandWaters location oceans \
    planningCadastre society structure transportation utilitiesCommunication";

/// A group for each thesaurus, and one for the keywords of none.
pub(super) fn keywords(record: &Exported<'_>) -> Vec<Element> {
    let groups = record.facts.values(iri!(fw:keywordGroup)).into_iter();
    let thesauri = groups.flat_map(|group| group.values(iri!(fw:thesaurus)));
    let thesauri: foldhash::HashMap<_, Facts<'_>> =
        thesauri.map(|node| (node.name(), node)).collect();
    let mut all = record.keywords();
    let schemes = distinct(all.iter().map(|keyword| keyword.scheme.clone()));
    let places: foldhash::HashMap<_, _> = schemes.into_iter().zip(0..).collect();
    all.sort_by_key(|keyword| places[&keyword.scheme]);
    let group = |same: &[Keyword<'_>]| {
        let Keyword { scheme, scheme_iri, .. } = &same[0];
        let words =
            distinct(same.iter().map(|keyword| anchored("gmd:keyword", keyword.text, keyword.iri)));
        let source = thesauri.get(scheme).copied();
        let thesaurus =
            scheme.as_ref().map(|title| cited("gmd:thesaurusName", title, *scheme_iri, source));
        nested("gmd:descriptiveKeywords/gmd:MD_Keywords", words.into_iter().chain(thesaurus))
    };
    all.chunk_by(|a, b| a.scheme == b.scheme).map(group).collect()
}

pub(super) fn topics(record: &Exported<'_>) -> Vec<Element> {
    let stated = [iri!(geodcatap:topicCategory), iri!(dct:subject), iri!(dcat:theme)];
    let iris = stated.into_iter().flat_map(|property| record.facts.texts(property));
    let names = iris.filter(|iri| iri.contains("/TopicCategory/")).map(local_name);
    let known = distinct(names.filter(|name| TOPICS.split(' ').any(|topic| topic == *name)));
    known
        .into_iter()
        .map(|name| nested("gmd:topicCategory", leaf("gmd:MD_TopicCategoryCode", name)))
        .collect()
}
