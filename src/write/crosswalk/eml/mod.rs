//! EML 2.2.0. Every kind of record is written as a `dataset`.

mod coverage;
mod research;
mod table;

use super::exported::is_uri;
use super::{Agent, Exported, UNAVAILABLE, camel_case};
use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::value::licence;
use crate::write::xml::{Element, element, leaf, leaves, nested, within};

pub(crate) const NAMESPACE: &str = "https://eml.ecoinformatics.org/eml-2.2.0";
pub(crate) const SCHEMA: &str = "https://eml.ecoinformatics.org/eml-2.2.0/eml.xsd";

pub(super) fn describe(record: &Exported<'_>) -> Element {
    let (view, facts, id) = (&record.view, record.facts, record.main_identifier());
    let mut titles: Vec<_> = record
        .titles()
        .into_iter()
        .map(|(title, language)| leaf("title", title).set_if("xml:lang", language))
        .collect();
    titles.extend(titles.is_empty().then(|| leaf("title", UNAVAILABLE)));
    let parties = |name, property| {
        record.agents(property).iter().map(|agent| party(name, agent)).collect::<Vec<_>>()
    };
    let associates = record
        .agents(iri!(dct:contributor))
        .into_iter()
        .map(|agent| party("associatedParty", &agent).with(role(record, agent.node)));
    // An annotation is about the element that holds it, which has to have an id.
    let dataset = element("dataset")
        .set_if("id", view.concepts.first().map(|_| "dataset"))
        .with(leaves("alternateIdentifier", view.identifiers.iter().filter(|other| **other != id)))
        .with(leaves("shortName", facts.text(&[iri!(schema:alternateName)])))
        .with(titles)
        .with(at_least_one("creator", parties("creator", iri!(dct:creator))))
        .with(parties("metadataProvider", iri!(fw:metadataProvider)))
        .with(associates)
        .with(leaves("pubDate", record.published().as_deref().and_then(calendar_date)))
        .with(leaves("language", record.language().map(|language| language.code)))
        .with(summary(record))
        .with(keyword_sets(record))
        .with(
            facts
                .texts(iri!(rdfs:comment))
                .map(|text| nested("additionalInfo", paragraphs(Some(text)))),
        )
        .with(within("intellectualRights", paragraphs(facts.text(&[iri!(dct:rights)]))))
        .with(licences(record))
        .with(
            facts
                .values(iri!(dcat:distribution))
                .into_iter()
                .filter_map(|node| distribution(record, node)),
        )
        .with(within("coverage", coverage::coverage(record)))
        .with(view.concepts.iter().map(annotation))
        .with(within(
            "purpose",
            paragraphs(facts.text(&[iri!(fw:purpose), iri!(geodcatap:purpose)])),
        ))
        .with(within("acknowledgements", paragraphs(facts.text(&[iri!(fw:acknowledgement)]))))
        .with(at_least_one("contact", parties("contact", iri!(dcat:contactPoint))))
        .with(parties("publisher", iri!(dct:publisher)).into_iter().take(1))
        .with(research::methods(record))
        .with(research::project(record))
        .with(
            facts.values(iri!(fw:dataTable)).into_iter().map(|node| table::describe(record, node)),
        );
    // The inner elements are in no namespace, also inside a document that has a default one.
    let root = element("eml:eml")
        .set("xmlns:eml", NAMESPACE)
        .set("xmlns", "")
        .in_schema(NAMESPACE, SCHEMA);
    root.set("packageId", id).set("system", record.base.as_str()).with(dataset)
}

/// A mandatory element, which EML allows no empty text.
fn required(name: &str, text: Option<impl AsRef<str>>) -> Element {
    text.map_or_else(|| leaf(name, UNAVAILABLE), |text| leaf(name, text))
}

fn nobody(name: &str) -> Element {
    element(name).with(leaf("organizationName", UNAVAILABLE))
}

fn at_least_one(name: &str, parties: Vec<Element>) -> Vec<Element> {
    if parties.is_empty() { vec![nobody(name)] } else { parties }
}

fn paragraphs(text: Option<&str>) -> Vec<Element> {
    let parts =
        text.into_iter().flat_map(|text| text.split("\n\n")).filter(|part| !part.trim().is_empty());
    parts
        .map(|part| {
            if part.contains('\n') {
                nested("para", leaf("literalLayout", part))
            } else {
                leaf("para", part)
            }
        })
        .collect()
}

/// The values of a property in other languages than that of the first, as EML's translations.
fn translations(node: Facts<'_>, property: &str) -> Vec<Element> {
    let values = node.values(property);
    let others = values.iter().filter(|value| value.language() != values[0].language());
    others
        .filter_map(|value| Some(leaf("value", value.lexical()).set("xml:lang", value.language()?)))
        .collect()
}

/// `text` with the language and the translations that `node` has for `property`.
fn translated(text: Element, node: Facts<'_>, property: &str) -> Element {
    let language = node.values(property).first().and_then(|value| value.language());
    text.set_if("xml:lang", language).with(translations(node, property))
}

fn summary(record: &Exported<'_>) -> Option<Element> {
    let main = within("abstract", paragraphs(record.view.description.as_deref()))?;
    let texts = record.facts.values(iri!(dct:description));
    let own = texts.iter().find(|text| {
        record.view.description.iter().any(|main| main.starts_with(text.lexical().trim()))
    });
    let language = own.and_then(|text| text.language());
    let others =
        texts.iter().filter(|text| text.language().is_some_and(|other| Some(other) != language));
    let parts = others.flat_map(|text| {
        text.lexical()
            .split("\n\n")
            .map(|part| leaf("value", part).set_if("xml:lang", text.language()))
    });
    Some(main.set_if("xml:lang", language).with(parts.map(|value| nested("para", value))))
}

/// EML knows years and days only.
fn calendar_date(iso: &str) -> Option<&str> {
    let date = iso.get(..10).or(iso.get(..4))?;
    [iri!(xsd:date), iri!(xsd:gYear)]
        .iter()
        .any(|datatype| crate::shacl::is_well_formed(date, datatype))
        .then_some(date)
}

fn party(name: &str, agent: &Agent<'_>) -> Element {
    let (node, party) = (agent.node, &agent.party);
    let positions: Vec<_> = node.texts(iri!(schema:jobTitle)).collect();
    let mut organisations: Vec<_> =
        node.texts(iri!(vcard:"organization-name")).chain(party.organisation.as_deref()).collect();
    organisations.extend(party.affiliations.iter().skip(1).filter_map(|body| body.name.as_deref()));
    let mut organisations = distinct(organisations);
    organisations.dedup_by_key(|name| crate::record::single_spaced(name));
    // A whole name that the record does not take apart.
    let whole = party.name.as_deref().filter(|name| {
        party.family.is_none()
            && party.given.is_none()
            && party.organisation.as_deref() != Some(name)
            && !positions.contains(name)
    });
    let surname = party.family.as_deref().or(whole.filter(|_| agent.is_person == Some(true)));
    organisations.extend(whole.filter(|_| surname.is_none()));
    let individual = (surname.is_some() || party.given.is_some()).then(|| {
        element("individualName").with(leaves("givenName", &party.given)).with(translated(
            required("surName", surname),
            node,
            iri!(foaf:familyName),
        ))
    });
    organisations.extend(
        (individual.is_none() && organisations.is_empty() && positions.is_empty())
            .then_some(UNAVAILABLE),
    );
    let emails = node
        .texts(iri!(vcard:hasEmail))
        .filter_map(|address| address.strip_prefix("mailto:"))
        .chain(party.email.as_deref());
    let mut ids: Vec<_> = node
        .statements
        .objects(node.node, iri!(dct:identifier))
        .map(|id| node.at(id))
        .filter(|id| !id.is_blank())
        .map(Facts::lexical)
        .collect();
    ids.extend(agent.registered().filter(|_| ids.is_empty()));
    let user_id = |id: &str| {
        leaf("userId", id).set(
            "directory",
            if is_uri(id) {
                id.splitn(4, '/').take(3).collect::<Vec<_>>().join("/")
            } else {
                "unknown".into()
            },
        )
    };
    element(name)
        .with(individual)
        .with(leaves("organizationName", organisations))
        .with(leaves("positionName", positions))
        .with(node.values(iri!(vcard:hasAddress)).into_iter().filter_map(address))
        .with(leaves("phone", node.texts(iri!(schema:telephone))))
        .with(leaves("electronicMailAddress", distinct(emails)))
        .with(leaves("onlineUrl", node.texts(iri!(vcard:hasURL)).filter(|url| is_uri(url))))
        .with(ids.into_iter().filter(|id| !id.trim().is_empty()).map(user_id))
}

fn address(node: Facts<'_>) -> Option<Element> {
    let lines = [
        ("deliveryPoint", iri!(vcard:"street-address")),
        ("city", iri!(vcard:locality)),
        ("administrativeArea", iri!(vcard:region)),
        ("postalCode", iri!(vcard:"postal-code")),
        ("country", iri!(vcard:"country-name")),
    ];
    within(
        "address",
        lines.into_iter().flat_map(|(name, property)| leaves(name, node.text(&[property]))),
    )
}

fn role<'a>(record: &Exported<'a>, party: Facts<'a>) -> Element {
    required(
        "role",
        record
            .word(party, iri!(dcat:hadRole))
            .as_deref()
            .map(camel_case)
            .filter(|role| !role.is_empty()),
    )
}

fn annotation(topic: &crate::record::Topic) -> Element {
    element("annotation")
        .with(leaf("propertyURI", iri!(dct:subject)).set("label", "subject"))
        .with(leaf("valueURI", &topic.iri).set("label", &topic.label))
}

fn keyword_sets(record: &Exported<'_>) -> Vec<Element> {
    let groups = record.facts.values(iri!(fw:keywordGroup));
    let grouped: foldhash::HashSet<_> =
        groups.iter().flat_map(|group| group.texts(iri!(dcat:keyword))).collect();
    let mut loose = record.keywords();
    loose.retain(|keyword| !grouped.contains(&keyword.text));
    let loose = loose.chunk_by(|a, b| a.scheme == b.scheme).map(|same| {
        let keywords = distinct(same.iter().map(|keyword| leaf("keyword", keyword.text)));
        element("keywordSet").with(keywords).with(leaves("keywordThesaurus", &same[0].scheme))
    });
    let set = |group: &Facts<'_>| {
        let thesaurus = group.text(&[iri!(fw:thesaurusName)]).map(str::to_owned);
        let thesaurus = thesaurus.or_else(|| group.values(iri!(fw:thesaurus)).first()?.name());
        let mut keywords = leaves("keyword", group.texts(iri!(dcat:keyword)));
        keywords.extend(keywords.is_empty().then(|| leaf("keyword", UNAVAILABLE)));
        element("keywordSet").with(keywords).with(leaves("keywordThesaurus", thesaurus))
    };
    groups.iter().map(set).chain(loose).collect()
}

fn licences(record: &Exported<'_>) -> Vec<Element> {
    let licensed = |name: Option<&str>, url: Option<&str>| {
        element("licensed").with(required("licenseName", name)).with(leaves("url", url))
    };
    if record.view.profile == "lifewatch-dataset" {
        let url = record.facts.stated(iri!(dct:license)).find(|url| is_uri(url));
        let name = record.facts.stated(iri!(fw:licenseName)).next();
        return Vec::from_iter(name.or(url).map(|_| licensed(name, url)));
    }
    let any = |text: &String| match licence::recognise(text) {
        Some(known) => licensed(Some(known.id), Some(text)),
        None if is_uri(text) => {
            licensed(record.facts.stated(iri!(fw:licenseName)).next(), Some(text))
        }
        None => licensed(Some(text), None),
    };
    record.view.licenses.iter().map(any).collect()
}

fn distribution(record: &Exported<'_>, node: Facts<'_>) -> Option<Element> {
    let description = node.text(&[iri!(dct:description)]);
    let url = record.address_of(node);
    let is_download = node
        .text(&[iri!(dcat:downloadURL)])
        .is_some_and(|download| Some(download) == url.as_deref());
    let Some(url) = url else {
        let is_native = record.view.profile == "lifewatch-dataset";
        let medium = node
            .values(iri!(schema:additionalProperty))
            .into_iter()
            .find_map(|kept| kept.text(&[iri!(schema:value)]));
        return is_native.then(|| nested("distribution/offline", required("mediumName", medium)));
    };
    let url =
        leaf("url", url).set("function", if is_download { "download" } else { "information" });
    Some(nested(
        "distribution/online",
        leaves("onlineDescription", description).into_iter().chain(url),
    ))
}
