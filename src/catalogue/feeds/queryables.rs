//! The values that CSW's filters compare.

use crate::rdf::vocab::iri;
use crate::record::{distinct, single_spaced};
use crate::value::text::local_name;
use crate::write::crosswalk::Exported;

/// Each queryable with the properties that lead to its values.
const PATHS: [(&str, &[&str]); 18] = [
    ("AlternateTitle", &[iri!(dct:alternative)]),
    ("Format", &[iri!(fw:format)]),
    ("CRS", &[iri!(geodcatap:referenceSystem)]),
    ("SpecificationTitle", &[iri!(dct:conformsTo), iri!(dct:title)]),
    ("ConditionApplyingToAccessAndUse", &[iri!(dct:rights)]),
    ("CreationDate", &[iri!(dct:created)]),
    ("PublicationDate", &[iri!(dct:issued)]),
    ("RevisionDate", &[iri!(dct:modified)]),
    ("Denominator", &[iri!(fw:scaleDenominator)]),
    ("DistanceValue", &[iri!(dcat:spatialResolutionInMeters)]),
    ("ServiceType", &[iri!(schema:serviceType)]),
    ("ServiceTypeVersion", &[iri!(fw:serviceTypeVersion)]),
    ("CouplingType", &[iri!(fw:coupling)]),
    ("OperatesOn", &[iri!(dcat:servesDataset)]),
    ("ParentIdentifier", &[iri!(dct:isPartOf)]),
    ("Relation", &[iri!(dct:relation)]),
    ("Relation", &[iri!(dct:isPartOf)]),
    ("Relation", &[iri!(dct:references)]),
];

pub(super) fn queryables(record: &Exported<'_>) -> Vec<(&'static str, String)> {
    let (view, facts, mut all) = (&record.view, record.facts, Vec::new());
    let mut add = |name, values: Vec<String>| {
        all.extend(values.iter().map(|value| (name, single_spaced(value))))
    };
    for (name, path) in PATHS {
        let ends = path.iter().fold(vec![facts], |nodes, property| {
            nodes.iter().flat_map(|node| node.values(property)).collect()
        });
        add(
            name,
            ends.into_iter()
                .filter(|end| !end.is_blank())
                .map(|end| record.base.publish(end.lexical()).into_owned())
                .collect(),
        );
    }
    let main = record.main_identifier();
    add(
        "ResourceIdentifier",
        record.other_identifiers(&main).into_iter().map(str::to_owned).collect(),
    );
    add("Identifier", vec![main]);
    add("Title", record.titles().into_iter().map(|(title, _)| title.into()).collect());
    add("Abstract", facts.texts(iri!(dct:description)).map(str::to_owned).collect());
    add("Subject", view.keywords.clone());
    add("Type", vec![record.csw_type().into()]);
    add("Modified", vec![record.modified.into()]);
    add("Date", record.dated().into_iter().collect());
    add("Creator", view.creators.iter().filter_map(|party| party.name.clone()).collect());
    add("Publisher", record.publisher().map(str::to_owned).into_iter().collect());
    add("Rights", view.licenses.clone());
    let parties = view.creators.iter().chain(&view.contacts).chain(&view.publisher);
    add(
        "OrganisationName",
        parties.flat_map(|party| party.organisations()).map(str::to_owned).collect(),
    );
    add("Lineage", record.lineage().into_iter().map(str::to_owned).collect());
    add("GeographicDescriptionCode", record.places());
    add(
        "TopicCategory",
        facts
            .values(iri!(geodcatap:topicCategory))
            .iter()
            .map(|topic| local_name(topic.lexical()).into())
            .collect(),
    );
    add(
        "TempExtent_begin",
        view.temporal.iter().filter_map(|period| period.start.clone()).collect(),
    );
    add("TempExtent_end", view.temporal.iter().filter_map(|period| period.end.clone()).collect());
    add(
        "HasSecurityConstraints",
        vec![facts.with(iri!(fw:securityConstraint)).next().is_some().to_string()],
    );
    let own = facts
        .values(iri!(foaf:isPrimaryTopicOf))
        .into_iter()
        .flat_map(|own| own.values(iri!(dct:language)));
    let own = own
        .filter_map(|language| crate::value::language::parse(local_name(language.lexical())).ok());
    for (name, languages) in
        [("Language", own.collect()), ("ResourceLanguage", record.languages(iri!(dct:language)))]
    {
        add(
            name,
            languages
                .iter()
                .flat_map(|language| [language.tag.clone(), language.bibliographic_code().into()])
                .collect(),
        );
    }
    distinct(all.into_iter().filter(|(_, value)| !value.is_empty()))
}
