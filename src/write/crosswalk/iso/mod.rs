//! ISO 19139.

mod identification;
mod lifewatch;

use super::{Agent, Exported, camel_case};
use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::value::language;
use crate::write::xml::{Element, element, leaf, nested, within};

pub(crate) const NAMESPACE: &str = "http://www.isotc211.org/2005/gmd";
pub(crate) const SCHEMA: &str = "http://schemas.opengis.net/iso/19139/20070417/gmd/gmd.xsd";
const CODE_LISTS: &str = "http://standards.iso.org/iso/19139/resources/gmxCodelists.xml";

pub(super) fn describe(record: &Exported<'_>) -> Element {
    let view = &record.view;
    let scope = match view.kind.as_str() {
        kind @ ("dataset" | "service" | "software" | "site" | "workflow" | "vre") => kind,
        "method" => "software",
        _ => "nonGeographicDataset",
    };
    let parent = view.links.iter().find(|link| link.role == "isPartOf" && !link.incoming);
    let metadata = record.facts.values(iri!(foaf:isPrimaryTopicOf));
    let language =
        metadata.iter().find_map(|node| language::parse(node.text(&[iri!(dct:language)])?).ok());
    let keepers = metadata
        .into_iter()
        .flat_map(|node| record.agents_of(node, iri!(dcat:contactPoint)))
        .chain(record.agents(iri!(fw:metadataProvider)));
    let contacts: Vec<_> =
        keepers.map(|agent| party("gmd:contact", record, &agent, Some("pointOfContact"))).collect();
    let online = record
        .facts
        .values(iri!(dcat:distribution))
        .into_iter()
        .filter_map(|node| online_resource(record, node));
    element("gmd:MD_Metadata")
        .set("xmlns:gmd", NAMESPACE)
        .set("xmlns:gco", "http://www.isotc211.org/2005/gco")
        .set("xmlns:gmx", "http://www.isotc211.org/2005/gmx")
        .set("xmlns:srv", "http://www.isotc211.org/2005/srv")
        .set("xmlns:gml", "http://www.opengis.net/gml/3.2")
        .set("xmlns:xlink", "http://www.w3.org/1999/xlink")
        .in_schema(NAMESPACE, SCHEMA)
        .with(string("gmd:fileIdentifier", record.main_identifier()))
        .with(language.into_iter().flat_map(|language| code("gmd:language", "LanguageCode", language.code)))
        .with(code("gmd:characterSet", "MD_CharacterSetCode", "utf8"))
        .with(parent.map(|link| string("gmd:parentIdentifier", &link.written)))
        .with(code("gmd:hierarchyLevel", "MD_ScopeCode", scope))
        .with((scope != view.kind).then(|| string("gmd:hierarchyLevelName", &view.kind)))
        .with(or_missing("gmd:contact", contacts))
        .with(date("gmd:dateStamp", Some(record.modified)))
        .with(string("gmd:metadataStandardName", "ISO 19115:2003/19139"))
        .with(element("gmd:identificationInfo").with(identification::describe(record)))
        .with(within("gmd:distributionInfo/gmd:MD_Distribution/gmd:transferOptions/gmd:MD_DigitalTransferOptions", online))
        .with(lifewatch::block(record))
}

/// ISO's way to say that a mandatory element has no value.
fn missing(name: &str) -> Element {
    element(name).set("gco:nilReason", "missing")
}

fn or_missing(name: &str, elements: impl IntoIterator<Item = Element>) -> Vec<Element> {
    let elements: Vec<_> = elements.into_iter().collect();
    if elements.is_empty() { vec![missing(name)] } else { elements }
}

fn string(name: &str, text: impl AsRef<str>) -> Element {
    element(name).with(leaf("gco:CharacterString", text))
}

fn strings<T: AsRef<str>>(name: &str, texts: impl IntoIterator<Item = T>) -> Vec<Element> {
    texts.into_iter().map(|text| string(name, text)).collect()
}

/// A value of a code list, from ISO's own spelling or from the notation of our concept.
fn code(name: &str, list: &str, word: &str) -> Element {
    let value = match word {
        "Ongoing" => "onGoing".into(),
        "Pending patent" => "patentPending".into(),
        "Creator" => "originator".into(),
        "created" => "creation".into(),
        "published" => "publication".into(),
        "revised" => "revision".into(),
        _ if word.starts_with(char::is_lowercase) && word.chars().all(char::is_alphanumeric) => {
            word.into()
        }
        _ => camel_case(word),
    };
    code_as_written(name, list, &value)
}

fn code_as_written(name: &str, list: &str, value: &str) -> Element {
    element(name).with(
        leaf(&format!("gmd:{list}"), value)
            .set("codeList", format!("{CODE_LISTS}#{list}"))
            .set("codeListValue", value),
    )
}

fn date(name: &str, iso: Option<&str>) -> Element {
    let is = |iso: &str, datatype| crate::shacl::is_well_formed(iso, datatype);
    match iso {
        Some(iso) if is(iso, iri!(xsd:dateTime)) => element(name).with(leaf("gco:DateTime", iso)),
        Some(iso)
            if [iri!(xsd:date), iri!(xsd:gYearMonth), iri!(xsd:gYear)]
                .into_iter()
                .any(|datatype| is(iso, datatype)) =>
        {
            element(name).with(leaf("gco:Date", iso))
        }
        _ => missing(name),
    }
}

/// `role` counts where the record gives the party none.
fn party<'a>(name: &str, record: &Exported<'a>, agent: &Agent<'a>, role: Option<&str>) -> Element {
    let (node, party) = (agent.node, &agent.party);
    let whole = party.name.as_deref().filter(|name| {
        party.organisation.as_deref() != Some(name)
            && node.text(&[iri!(schema:jobTitle)]) != Some(name)
    });
    let individual =
        node.text(&[iri!(vcard:fn)]).or(whole.filter(|_| agent.is_person == Some(true)));
    let organisation = node
        .text(&[iri!(vcard:"organization-name")])
        .or(party.organisation.as_deref())
        .or(whole.filter(|_| individual.is_none()));
    let individual = individual.map(|text| match agent.registered() {
        Some(id) => {
            element("gmd:individualName").with(leaf("gmx:Anchor", text).set("xlink:href", id))
        }
        None => string("gmd:individualName", text),
    });
    let emails = node
        .texts(iri!(vcard:hasEmail))
        .filter_map(|address| address.strip_prefix("mailto:"))
        .chain(party.email.as_deref());
    let emails = strings("gmd:electronicMailAddress", distinct(emails));
    let role = record.word(node, iri!(dcat:hadRole)).or(role.map(str::to_owned));
    let details = element("gmd:CI_ResponsibleParty")
        .with(individual)
        .with(strings("gmd:organisationName", organisation))
        .with(strings("gmd:positionName", node.text(&[iri!(schema:jobTitle)])))
        .with(within("gmd:contactInfo/gmd:CI_Contact/gmd:address/gmd:CI_Address", emails))
        .with(or_missing("gmd:role", role.map(|role| code("gmd:role", "CI_RoleCode", &role))));
    element(name).with(details)
}

fn online_resource(record: &Exported<'_>, node: Facts<'_>) -> Option<Element> {
    let url = record.address_of(node);
    let url = url.as_deref();
    let about = [
        ("gmd:protocol", iri!(fw:protocol)),
        ("gmd:name", iri!(dct:title)),
        ("gmd:description", iri!(dct:description)),
    ];
    let about: Vec<_> = about
        .into_iter()
        .flat_map(|(name, property)| strings(name, node.text(&[property])))
        .collect();
    let function = url
        .filter(|url| node.text(&[iri!(dcat:downloadURL)]) == Some(url))
        .map(|_| code("gmd:function", "CI_OnLineFunctionCode", "download"));
    let linkage =
        or_missing("gmd:linkage", url.map(|url| element("gmd:linkage").with(leaf("gmd:URL", url))));
    (url.is_some() || !about.is_empty()).then(|| {
        nested("gmd:onLine/gmd:CI_OnlineResource", linkage.into_iter().chain(about).chain(function))
    })
}
