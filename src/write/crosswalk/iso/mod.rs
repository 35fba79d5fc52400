//! ISO 19139.

mod extent;
mod identification;
mod lifewatch;
mod quality;
mod subjects;

use super::exported::is_uri;
use super::{Agent, Exported, camel_case};
use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::value::language::{self, Language};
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
    // Failing that, the metadata are in the language of their title.
    let language = language.or_else(|| language::parse(record.titles().first()?.1?).ok());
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
    let transfer = within("gmd:transferOptions/gmd:MD_DigitalTransferOptions", online);
    let formats = distinct(record.facts.texts(iri!(fw:format))).into_iter().map(|name| {
        nested(
            "gmd:distributionFormat/gmd:MD_Format",
            [string("gmd:name", name), missing("gmd:version")],
        )
    });
    let distributors = record.agents(iri!(geodcatap:distributor)).into_iter().map(|agent| {
        let contact = party("gmd:distributorContact", record, &agent, Some("distributor"));
        nested("gmd:distributor/gmd:MD_Distributor", contact)
    });
    element("gmd:MD_Metadata")
        .set("xmlns:gmd", NAMESPACE)
        .set("xmlns:gco", "http://www.isotc211.org/2005/gco")
        .set("xmlns:gmx", "http://www.isotc211.org/2005/gmx")
        .set("xmlns:srv", "http://www.isotc211.org/2005/srv")
        .set("xmlns:gml", "http://www.opengis.net/gml/3.2")
        .set("xmlns:xlink", "http://www.w3.org/1999/xlink")
        .in_schema(NAMESPACE, SCHEMA)
        .with(string("gmd:fileIdentifier", record.main_identifier()))
        .with(language.iter().map(|language| language_code("gmd:language", language)))
        .with(code("gmd:characterSet", "MD_CharacterSetCode", "utf8"))
        .with(parent.map(|link| string("gmd:parentIdentifier", &link.written)))
        .with(code("gmd:hierarchyLevel", "MD_ScopeCode", scope))
        .with((scope != view.kind).then(|| string("gmd:hierarchyLevelName", &view.kind)))
        .with(or_missing("gmd:contact", contacts))
        .with(date("gmd:dateStamp", Some(record.modified)))
        .with(string("gmd:metadataStandardName", "ISO 19115:2003/19139"))
        .with(locales(record, language.as_ref()))
        .with(quality::reference_systems(record))
        .with(element("gmd:identificationInfo").with(identification::describe(record)))
        .with(within(
            "gmd:distributionInfo/gmd:MD_Distribution",
            formats.chain(distributors).chain(transfer),
        ))
        .with(quality::describe(record, scope))
        .with(lifewatch::block(record))
}

fn language_code(name: &str, language: &Language) -> Element {
    let code = language.bibliographic_code();
    let list = "http://www.loc.gov/standards/iso639-2/";
    nested(name, leaf("gmd:LanguageCode", code).set("codeList", list).set("codeListValue", code))
}

/// The further languages of its texts, to which [`translated`] refers.
fn locales(record: &Exported<'_>, main: Option<&Language>) -> Vec<Element> {
    let texts = [iri!(dct:title), iri!(dct:description), iri!(dcat:keyword)];
    let tags = texts
        .into_iter()
        .flat_map(|property| record.facts.values(property))
        .filter_map(Facts::language);
    let languages = tags.filter_map(|tag| language::parse(tag).ok());
    let locale = |language: Language| {
        let parts = [
            language_code("gmd:languageCode", &language),
            code("gmd:characterEncoding", "MD_CharacterSetCode", "utf8"),
        ];
        nested(
            "gmd:locale",
            element("gmd:PT_Locale").set("id", locale_id(record, &language)).with(parts),
        )
    };
    distinct(languages.filter(|own| main.is_none_or(|main| main.code != own.code)).map(locale))
}

/// An id must be unique in a whole page of OAI-PMH.
fn locale_id(record: &Exported<'_>, language: &Language) -> String {
    format!("locale-{}-{}", language.code, record.view.id)
}

/// The first of `texts`, with those of the others that are in other languages.
fn translated<T: AsRef<str>>(
    record: &Exported<'_>,
    name: &str,
    texts: &[(T, Option<&str>)],
) -> Option<Element> {
    let ((main, own), others) = texts.split_first()?;
    let groups = others.iter().filter(|(_, tag)| tag != own).filter_map(|(text, tag)| {
        let locale = format!("#{}", locale_id(record, &language::parse((*tag)?).ok()?));
        Some(nested(
            "gmd:textGroup",
            leaf("gmd:LocalisedCharacterString", text).set("locale", locale),
        ))
    });
    let free = within("gmd:PT_FreeText", groups);
    let kind = free.as_ref().map(|_| "gmd:PT_FreeText_PropertyType");
    Some(string(name, main).set_if("xsi:type", kind).with(free))
}

/// Text that may have an address.
fn anchored(name: &str, text: &str, address: Option<&str>) -> Element {
    match address {
        Some(address) => nested(name, leaf("gmx:Anchor", text).set("xlink:href", address)),
        None => string(name, text),
    }
}

/// The citation of a thesaurus or a standard.
fn cited(name: &str, title: &str, address: Option<&str>, source: Option<Facts<'_>>) -> Element {
    let kinds = [
        (iri!(dct:issued), "publication"),
        (iri!(dct:created), "creation"),
        (iri!(dct:modified), "revision"),
    ];
    let dates = kinds.into_iter().filter_map(|(property, kind)| {
        let when = date("gmd:date", Some(source?.text(&[property])?));
        Some(nested("gmd:date/gmd:CI_Date", [when, code("gmd:dateType", "CI_DateTypeCode", kind)]))
    });
    let title = anchored("gmd:title", title, address);
    nested(
        &format!("{name}/gmd:CI_Citation"),
        title.into_iter().chain(or_missing("gmd:date", dates)),
    )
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
    // A department is named by itself, and not by the body that it belongs to.
    let own = whole.filter(|_| individual.is_none());
    let organisation =
        own.or(node.text(&[iri!(vcard:"organization-name")])).or(party.organisation.as_deref());
    let bodies = party.affiliations.iter().filter(|body| body.name.as_deref() == organisation);
    let body_id = bodies.flat_map(|body| body.registered()).map(|(_, id)| id).next();
    let body_id = if individual.is_some() { body_id } else { agent.registered() };
    let organisation = organisation.map(|text| anchored("gmd:organisationName", text, body_id));
    let individual =
        individual.map(|text| anchored("gmd:individualName", text, agent.registered()));
    let emails = node
        .texts(iri!(vcard:hasEmail))
        .filter_map(|address| address.strip_prefix("mailto:"))
        .chain(party.email.as_deref());
    let emails = strings("gmd:electronicMailAddress", distinct(emails));
    let role = record.word(node, iri!(dcat:hadRole)).or(role.map(str::to_owned));
    let details = element("gmd:CI_ResponsibleParty")
        .with(individual)
        .with(organisation)
        .with(strings("gmd:positionName", node.text(&[iri!(schema:jobTitle)])))
        .with(within("gmd:contactInfo/gmd:CI_Contact", contact_details(node, emails)))
        .with(or_missing("gmd:role", role.map(|role| code("gmd:role", "CI_RoleCode", &role))));
    element(name).with(details)
}

fn contact_details(party: Facts<'_>, emails: Vec<Element>) -> Vec<Element> {
    let numbers =
        [("gmd:voice", iri!(schema:telephone)), ("gmd:facsimile", iri!(schema:faxNumber))];
    let numbers =
        numbers.into_iter().flat_map(|(name, property)| strings(name, party.texts(property)));
    let lines = [
        ("gmd:deliveryPoint", iri!(vcard:"street-address")),
        ("gmd:city", iri!(vcard:locality)),
        ("gmd:administrativeArea", iri!(vcard:region)),
        ("gmd:postalCode", iri!(vcard:"postal-code")),
        ("gmd:country", iri!(vcard:"country-name")),
    ];
    let address = party.values(iri!(vcard:hasAddress)).first().copied().unwrap_or(party);
    let lines =
        lines.into_iter().flat_map(|(name, property)| strings(name, address.text(&[property])));
    let page = party.texts(iri!(vcard:hasURL)).find(|url| is_uri(url));
    let all = [
        within("gmd:phone/gmd:CI_Telephone", numbers),
        within("gmd:address/gmd:CI_Address", lines.chain(emails)),
        within(
            "gmd:onlineResource/gmd:CI_OnlineResource/gmd:linkage",
            page.map(|url| leaf("gmd:URL", url)),
        ),
    ];
    all.into_iter().flatten().collect()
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
