//! DataCite's creators, contributors, publisher and funders.

use crate::rdf::vocab::iri;
use crate::record::{Party, distinct};
use crate::value::registry::Registry;
use crate::value::text::fold;
use crate::write::crosswalk::{Agent, Exported, Grant, UNAVAILABLE};
use crate::write::xml::{Element, element, leaf, leaves, nested};

/// The type of contributor that the value of each of these properties is.
const BY_PROPERTY: [(&str, &str); 9] = [
    (iri!(dcat:contactPoint), "ContactPerson"),
    (iri!(dct:rightsHolder), "RightsHolder"),
    (iri!(geodcatap:custodian), "DataManager"),
    (iri!(geodcatap:distributor), "Distributor"),
    (iri!(geodcatap:principalInvestigator), "ProjectLeader"),
    (iri!(geodcatap:processor), "Producer"),
    (iri!(geodcatap:resourceProvider), "HostingInstitution"),
    (iri!(fw:metadataProvider), "DataCurator"),
    (iri!(fw:responsibleParty), "Other"),
];

/// The roles of ISO and EML that DataCite has under other names.
const BY_ROLE: [(&str, &str); 9] = [
    ("pointofcontact", "ContactPerson"),
    ("owner", "RightsHolder"),
    ("custodian", "DataManager"),
    ("custodiansteward", "DataManager"),
    ("principalinvestigator", "ProjectLeader"),
    ("processor", "Producer"),
    ("resourceprovider", "HostingInstitution"),
    ("metadataprovider", "DataCurator"),
    ("curator", "DataCurator"),
];

pub(super) fn creators(record: &Exported<'_>) -> Vec<Element> {
    let all: Vec<_> =
        record.agents(iri!(dct:creator)).iter().map(|agent| party("creator", agent)).collect();
    if all.is_empty() { vec![nested("creator", leaf("creatorName", UNAVAILABLE))] } else { all }
}

pub(super) fn publisher(record: &Exported<'_>) -> Element {
    let (registry, id) = record.view.publisher.iter().flat_map(Party::registered).next().unzip();
    leaf("publisher", record.publisher().unwrap_or(UNAVAILABLE))
        .set_if("publisherIdentifier", id)
        .set_if("publisherIdentifierScheme", registry.map(Registry::name))
        .set_if("schemeURI", registry.map(Registry::address))
}

/// A party that is a contributor in the role of a contact is not listed as both.
pub(super) fn contributors(record: &Exported<'_>) -> Vec<Element> {
    let types = record.rules.ontology.code_list(iri!(fw:contributorTypes));
    let role_of = |agent: &Agent<'_>| {
        let role = record.word(agent.node, iri!(dcat:hadRole))?;
        let renamed = BY_ROLE.iter().find(|(name, _)| *name == fold(&role)).map(|(_, kind)| *kind);
        renamed.or_else(|| Some(types?.find(&role)?.notation.as_str()))
    };
    let contributors = record.agents(iri!(dct:contributor)).into_iter();
    let mut all: Vec<_> =
        contributors.map(|agent| (role_of(&agent).unwrap_or("Other"), agent)).collect();
    for (property, role) in BY_PROPERTY {
        all.extend(record.agents(property).into_iter().map(|agent| (role, agent)));
    }
    // Since kernel 4 a funder is a funding reference.
    all.retain(|(role, agent)| *role != "Funder" && agent.party.name.is_some());
    distinct(
        all.iter().map(|(role, agent)| party("contributor", agent).set("contributorType", role)),
    )
}

fn party(name: &str, agent: &Agent<'_>) -> Element {
    let party = &agent.party;
    let identifiers = party.registered().map(|(registry, id)| {
        leaf("nameIdentifier", id)
            .set("nameIdentifierScheme", registry.name())
            .set("schemeURI", registry.address())
    });
    let affiliation = |body: &Party| {
        let (registry, id) = body.registered().next().unzip();
        let named = leaf("affiliation", body.name.as_ref()?).set_if("affiliationIdentifier", id);
        let named = named.set_if("affiliationIdentifierScheme", registry.map(Registry::name));
        Some(named.set_if("schemeURI", registry.map(Registry::address)))
    };
    let bodies = party.affiliations.iter().filter(|body| body.name != party.name);
    let kind =
        agent.is_person.map(|is_person| if is_person { "Personal" } else { "Organizational" });
    element(name)
        .with(leaf(&format!("{name}Name"), agent.sorted_name()).set_if("nameType", kind))
        .with(leaves("givenName", &party.given))
        .with(leaves("familyName", &party.family))
        .with(identifiers)
        .with(distinct(bodies.filter_map(affiliation)))
}

pub(super) fn funding(record: &Exported<'_>) -> Vec<Element> {
    let reference = |grant: Grant<'_>| {
        let funder = grant.funder.map(|funder| funder.party).unwrap_or_default();
        let identifier = funder.identifier.as_deref().map(|id| {
            let kind = match Registry::of(id) {
                Some(registry @ (Registry::Ror | Registry::Isni)) => registry.name(),
                _ if id.contains("10.13039/") => "Crossref Funder ID",
                _ => "Other",
            };
            leaf("funderIdentifier", id).set("funderIdentifierType", kind)
        });
        let number = grant.number.or(grant.address.map(|_| ""));
        let details = identifier
            .into_iter()
            .chain(
                number.map(|number| leaf("awardNumber", number).set_if("awardURI", grant.address)),
            )
            .chain(leaves("awardTitle", grant.title));
        let details: Vec<_> = details.collect();
        let name = funder.name.or((!details.is_empty()).then(|| UNAVAILABLE.into()))?;
        Some(element("fundingReference").with(leaf("funderName", name)).with(details))
    };
    distinct(record.grants().into_iter().filter_map(reference))
}
