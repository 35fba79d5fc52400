//! The EOSC profiles, version 4: that of a provider for an organisation, and that of a resource for anything else.
//!
//! A member that the record has no value for is null or empty.

use serde_json::{Value, json};

use super::{Agent, Exported};
use crate::profile::slug;
use crate::rdf::vocab::iri;

/// The members that hold one text, each with its property.
const TEXTS: [(&str, &str); 15] = [
    ("helpdeskEmail", iri!(fw:helpdeskEmail)),
    ("securityContactEmail", iri!(fw:securityContactEmail)),
    ("lastUpdate", iri!(dct:modified)),
    ("helpdeskPage", iri!(fw:helpdesk)),
    ("userManual", iri!(fw:userManual)),
    ("termsOfUse", iri!(schema:termsOfService)),
    ("privacyPolicy", iri!(fw:privacyPolicy)),
    ("accessPolicy", iri!(fw:accessPolicy)),
    ("resourceLevel", iri!(fw:serviceLevelAgreement)),
    ("trainingInformation", iri!(fw:training)),
    ("statusMonitoring", iri!(fw:statusPage)),
    ("maintenance", iri!(fw:maintenancePage)),
    ("order", iri!(fw:ordering)),
    ("paymentModel", iri!(fw:paymentModel)),
    ("pricing", iri!(fw:pricing)),
];
const LISTS: [(&str, &str); 6] = [
    ("resourceProviders", iri!(fw:resourceProvider)),
    ("certifications", iri!(fw:certification)),
    ("standards", iri!(fw:supportedStandard)),
    ("openSourceTechnologies", iri!(fw:openSourceTechnology)),
    ("changeLog", iri!(adms:versionNotes)),
    ("grantProjectNames", iri!(fw:grantName)),
];

pub(super) fn describe(record: &Exported<'_>) -> Value {
    let (view, facts) = (&record.view, record.facts);
    let own = |property| record.word(facts, property).map(|text| text.replace("mailto:", ""));
    // A term of EOSC's vocabularies is the name of its list and its label, in snake case.
    let terms = |list: &str, property| -> Vec<String> {
        let is_ours = facts.texts(property).all(|value| value.starts_with(iri!(fw:"")));
        let labels = record.words(facts, property).into_iter().filter(|_| is_ours);
        labels
            .map(|label| format!("{list}-{}", slug(&label.replace('&', "and")).replace('-', "_")))
            .collect()
    };
    let is_slices = view.profile.starts_with("slices-");
    let domains = terms("scientific_domain", iri!(dcat:theme)).into_iter().filter(|_| is_slices);
    let subdomains = record
        .words(facts, iri!(fw:scientificSubdomain))
        .into_iter()
        .map(|label| slug(&label.replace('&', "and")).replace('-', "_"));
    let domains =
        domains.zip(subdomains.map(Some).chain(std::iter::repeat(None))).map(|(domain, sub)| {
            let subdomain =
                sub.map(|sub| format!("{}-{sub}", domain.replace("_domain", "_subdomain")));
            json!({"scientificDomain": domain, "scientificSubdomain": subdomain})
        });
    let contacts: Vec<_> = record.agents(iri!(dcat:contactPoint)).iter().map(contact).collect();
    let page = facts
        .text(&[iri!(dcat:landingPage), iri!(schema:url), iri!(foaf:homepage)])
        .unwrap_or(&view.uri);
    let is_provider = view.kind == "organisation";
    let mut profile = json!({
        "id": record.main_identifier(),
        "abbreviation": own(iri!(schema:alternateName)),
        "name": view.title,
        if is_provider { "website" } else { "webpage" }: page,
        "description": view.description,
        "logo": own(iri!(schema:logo)),
        "scientificDomains": Value::from_iter(domains),
        "tags": view.keywords,
        "mainContact": contacts.first(),
        "publicContacts": contacts,
    });
    let more = if is_provider {
        let address = facts.values(iri!(schema:address)).first().copied().unwrap_or(facts);
        let part = |property| address.text(&[property]);
        let location = json!({
            "streetNameAndNumber": part(iri!(schema:streetAddress)), "postalCode": part(iri!(schema:postalCode)),
            "city": part(iri!(schema:addressLocality)), "country": part(iri!(schema:addressCountry)),
        });
        json!({"legalEntity": null, "location": location})
    } else {
        let linked = |is_required: bool| {
            let links = view.links.iter().filter(|link| {
                !link.incoming
                    && matches!(link.role.as_str(), "requires" | "usesService") == is_required
            });
            Value::from_iter(
                links.filter(|link| link.role != "possiblySameAs").map(|link| link.target.as_str()),
            )
        };
        let languages = [iri!(dct:language), iri!(schema:availableLanguage)]
            .into_iter()
            .flat_map(|property| record.languages(property));
        let mut resource = json!({
            "resourceOrganisation": own(iri!(fw:resourceOrganisation)).or(view.publisher.as_ref().and_then(|party| party.name.clone())),
            "tagline": null, "categories": [], "targetUsers": [], "geographicalAvailabilities": [], "orderType": null,
            "accessTypes": terms("access_type", iri!(fw:accessType)),
            "accessModes": terms("access_mode", iri!(fw:accessMode)),
            "languageAvailabilities": Value::from_iter(languages.map(|language| language.tag)),
            "trl": terms("trl", iri!(fw:readinessLevel)).first(),
            "lifeCycleStatus": terms("life_cycle_status", iri!(adms:status)).first().filter(|_| is_slices),
            "version": record.version(),
            "requiredResources": linked(true),
            "relatedResources": linked(false),
            "fundingBody": record.words(facts, iri!(fw:fundingBody)),
            "fundingPrograms": record.words(facts, iri!(fw:fundingProgramme)),
        });
        TEXTS.into_iter().for_each(|(name, property)| resource[name] = own(property).into());
        LISTS
            .into_iter()
            .for_each(|(name, property)| resource[name] = record.words(facts, property).into());
        resource
    };
    more.as_object().into_iter().flatten().for_each(|(name, value)| profile[name] = value.clone());
    profile
}

fn contact(agent: &Agent<'_>) -> Value {
    let party = &agent.party;
    json!({
        "firstName": party.given,
        "lastName": party.family.as_ref().or(party.name.as_ref().filter(|_| agent.is_person == Some(true))),
        "email": party.email,
        "organisation": party.organisation,
    })
}
