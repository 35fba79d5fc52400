//! DataCite's related identifiers.

use foldhash::HashSet;

use super::lists::{GENERAL_TYPES, IDENTIFIER_TYPES, RELATION_TYPES, listed};
use crate::rdf::vocab::iri;
use crate::record::LinkView;
use crate::value::identifier;
use crate::write::crosswalk::exported::is_web;
use crate::write::crosswalk::{Exported, capitalised};
use crate::write::xml::{Element, leaf};

/// Those that the record gives in DataCite's own words, and then its other links.
pub(super) fn all(record: &Exported<'_>) -> Vec<Element> {
    let (mut related, mut given) = (Vec::new(), HashSet::default());
    for object in record.facts.values(iri!(fw:relatedObject)) {
        let word = |property, list| listed(list, object.text(&[property])?);
        let Some(target) = object.text(&[iri!(fw:targetIdentifier)]) else { continue };
        let Some(relation) = word(iri!(fw:relationshipType), RELATION_TYPES) else { continue };
        let (guessed, id) = scheme(&record.base.publish(target));
        let kind = word(iri!(fw:targetScheme), IDENTIFIER_TYPES)
            .filter(|&kind| kind != "URL" || guessed == "Local");
        let kind = kind.unwrap_or(guessed);
        if kind != "Local" {
            given.insert(identifier::match_key(target));
            let general = word(iri!(fw:targetType), GENERAL_TYPES);
            related.push(identified(&id, kind, relation).set_if("resourceTypeGeneral", general));
        }
    }
    let links = record.view.links.iter();
    let others = links
        .filter(|link| link.incoming || !given.contains(&identifier::match_key(&link.written)));
    related.extend(others.filter_map(of_link));
    let cited = record.cited().into_iter().map(|address| scheme(&address));
    related.extend(cited.map(|(kind, id)| identified(&id, kind, "References")));
    related
}

/// DataCite's name for the kind of an identifier, and the identifier as it writes that kind.
pub(super) fn scheme(id: &str) -> (&'static str, String) {
    match identifier::doi(id) {
        Some(doi) => ("DOI", doi),
        None if let Some(handle) = id.strip_prefix("https://hdl.handle.net/") => {
            ("Handle", handle.into())
        }
        None if id.starts_with("ark:") || id.contains("/ark:") => ("ARK", id.into()),
        None if is_web(id) => ("URL", id.into()),
        None if id.starts_with("urn:") => ("URN", id.into()),
        None => ("Local", id.into()),
    }
}

fn of_link(link: &LinkView) -> Option<Element> {
    let (kind, id) = Some(scheme(&link.target)).filter(|(kind, _)| *kind != "Local")?;
    let relation: String = match link.role.as_str() {
        "possiblySameAs" => return None,
        "wasDerivedFrom" => "IsDerivedFrom".into(),
        "previousVersion" => "IsNewVersionOf".into(),
        "nextVersion" => "IsPreviousVersionOf".into(),
        "replaces" => "Obsoletes".into(),
        "isReplacedBy" => "IsObsoletedBy".into(),
        "usesService" => "Requires".into(),
        "isUsedBy" => "IsRequiredBy".into(),
        role @ ("hasPart" | "isPartOf" | "requires" | "isRequiredBy" | "references"
        | "isReferencedBy" | "isSourceOf" | "hasVersion" | "isVersionOf"
        | "isDocumentedBy" | "documents" | "isSupplementTo" | "isSupplementedBy"
        | "continues" | "isContinuedBy" | "isPublishedIn" | "isVariantFormOf"
        | "isOriginalFormOf" | "hasMetadata" | "isMetadataFor" | "reviews"
        | "isReviewedBy" | "hasTranslation" | "isTranslationOf" | "isIdenticalTo") => {
            capitalised(role)
        }
        _ => "Other".into(),
    };
    let information = (relation == "Other").then_some(&link.label);
    Some(identified(&id, kind, &relation).set_if("relationTypeInformation", information))
}

fn identified(id: &str, kind: &str, relation: &str) -> Element {
    leaf("relatedIdentifier", id).set("relatedIdentifierType", kind).set("relationType", relation)
}
