//! ISO's `identificationInfo`.

use super::extent::extents;
use super::{
    Exported, code, date, language_code, missing, or_missing, party, string, strings, subjects,
    translated,
};
use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::value::licence;
use crate::write::crosswalk::exported::is_uri;
use crate::write::xml::{Element, element, leaf, nested, within};

/// The parties of the citation, each with the role that it has unless the record gives another.
const CITED: [(&str, &str); 9] = [
    (iri!(dct:creator), "author"),
    (iri!(dct:publisher), "publisher"),
    (iri!(dct:rightsHolder), "owner"),
    (iri!(dct:contributor), "contributor"),
    (iri!(geodcatap:custodian), "custodian"),
    (iri!(geodcatap:principalInvestigator), "principalInvestigator"),
    (iri!(geodcatap:processor), "processor"),
    (iri!(geodcatap:resourceProvider), "resourceProvider"),
    (iri!(fw:responsibleParty), "pointOfContact"),
];

pub(super) fn describe(record: &Exported<'_>) -> Element {
    let (view, facts) = (&record.view, record.facts);
    let is_lifewatch =
        view.profile.starts_with("lifewatch-") && view.profile != "lifewatch-dataset";
    let is_service = view.kind == "service" && !is_lifewatch;
    let role = (!is_lifewatch).then_some("pointOfContact");
    let credits = facts.texts(iri!(schema:creditText)).map(str::to_owned);
    let credits = credits
        .chain(record.grants().into_iter().map(|grant| format!("Funded by {}", grant.to_text())));
    let common = element(if is_service {
        "srv:SV_ServiceIdentification"
    } else {
        "gmd:MD_DataIdentification"
    })
    .with(element("gmd:citation").with(citation(record)))
    .with(or_missing("gmd:abstract", translated(record, "gmd:abstract", &record.descriptions())))
    .with(strings("gmd:purpose", facts.text(&[iri!(geodcatap:purpose), iri!(fw:purpose)])))
    .with(strings("gmd:credit", credits))
    .with(record.words(facts, iri!(adms:status)).iter().map(|status| {
        let known = record
            .rules
            .ontology
            .code_list(iri!(fw:progressStatuses))
            .and_then(|list| list.find(status));
        match known.is_none() && is_lifewatch && view.kind != "site" {
            true => super::code_as_written("gmd:status", "MD_ProgressCode", status),
            false => code("gmd:status", "MD_ProgressCode", crate::value::text::local_name(status)),
        }
    }))
    .with(
        record
            .agents(iri!(dcat:contactPoint))
            .iter()
            .map(|agent| party("gmd:pointOfContact", record, agent, role)),
    )
    .with(nameless_contacts(record))
    .with(subjects::keywords(record))
    .with(constraints(record))
    .with(associations(record));
    if is_service {
        let kind = record
            .word(facts, iri!(schema:serviceType))
            .map(|kind| element("srv:serviceType").with(leaf("gco:LocalName", kind)));
        let served = record.links().filter(|link| link.role == "servesDataset");
        return common
            .with(or_missing("srv:serviceType", kind))
            .with(extents("srv:extent", record))
            .with(missing("srv:couplingType"))
            .with(or_missing("srv:containsOperations", operations(facts)))
            .with(served.map(|link| element("srv:operatesOn").set("xlink:href", &link.target)));
    }
    // LifeWatch's own block holds the languages of a service.
    let languages = if view.profile == "lifewatch-service" {
        Vec::new()
    } else {
        record.languages(iri!(dct:language))
    };
    let languages = languages.iter().map(|language| language_code("gmd:language", language));
    common
        .with(or_missing("gmd:language", languages))
        .with(subjects::topics(record))
        .with(extents("gmd:extent", record))
        .with(strings("gmd:supplementalInformation", facts.text(&[iri!(rdfs:comment)])))
}

/// The links that have no element of their own. A record of LifeWatch's has its block for them.
fn associations(record: &Exported<'_>) -> Vec<Element> {
    let own = ["isPartOf", "servesDataset"];
    let is_native = record.profile().is_some_and(|profile| profile.native_format == "iso19139");
    let links = record
        .links()
        .filter(|link| !is_native && !link.incoming && !own.contains(&link.role.as_str()));
    let association = |link: &crate::record::LinkView| {
        let kind = if link.role == "wasDerivedFrom" { "source" } else { "crossReference" };
        let parts = [
            nested(
                "gmd:aggregateDataSetIdentifier/gmd:MD_Identifier",
                string("gmd:code", &link.written),
            ),
            code("gmd:associationType", "DS_AssociationTypeCode", kind),
        ];
        nested("gmd:aggregationInfo/gmd:MD_AggregateInformation", parts)
    };
    links.map(association).collect()
}

fn citation(record: &Exported<'_>) -> Element {
    let dated = |when: Option<&str>, kind: Option<&str>| {
        let kind = or_missing(
            "gmd:dateType",
            kind.map(|kind| code("gmd:dateType", "CI_DateTypeCode", kind)),
        );
        nested("gmd:date/gmd:CI_Date", date("gmd:date", when).into_iter().chain(kind))
    };
    let is_native = record.profile().is_some_and(|profile| profile.native_format == "iso19139");
    let mut dates = Vec::new();
    for (property, when, event) in record.dates() {
        let kind = match property {
            iri!(dct:created) => Some("creation".to_owned()),
            iri!(dct:issued) => Some("publication".to_owned()),
            iri!(dct:modified) => Some("revision".to_owned()),
            _ => event.and_then(|event| record.word(event, iri!(dct:type))),
        };
        // LifeWatch's own block has dates that are not the citation's.
        if event.is_some() || kind.is_some() && !is_native {
            dates.push(dated(Some(when), kind.as_deref()));
        }
    }
    let undated = record
        .facts
        .values(iri!(fw:date))
        .into_iter()
        .filter(|event| event.text(&[iri!(rdf:value)]).is_none());
    dates.extend(undated.map(|event| dated(None, record.word(event, iri!(dct:type)).as_deref())));
    if dates.is_empty() {
        dates.extend(record.published().map(|when| dated(Some(&when), Some("publication"))));
    }
    let (main, contacts) = (record.main_identifier(), record.facts.values(iri!(dcat:contactPoint)));
    let identifiers = record.view.identifiers.iter().filter(|id| **id != main);
    let titles = record.titles();
    let untranslated =
        titles.iter().skip(1).filter(|(_, tag)| tag.is_none() || *tag == titles[0].1);
    let alternatives =
        [iri!(dct:alternative), iri!(schema:alternativeHeadline), iri!(schema:alternateName)];
    let alternatives = alternatives.into_iter().flat_map(|property| record.facts.texts(property));
    let cited = CITED.into_iter().flat_map(|(property, role)| {
        // A contact whose role is stated is read as a creator or publisher by that role.
        let is_told = |node: Facts<'_>| {
            contacts.iter().any(|contact| contact.node == node.node)
                && node.with(iri!(dcat:hadRole)).next().is_some()
        };
        let agents = record.agents(property).into_iter().filter(move |agent| !is_told(agent.node));
        agents.map(move |agent| party("gmd:citedResponsibleParty", record, &agent, Some(role)))
    });
    element("gmd:CI_Citation")
        .with(or_missing("gmd:title", translated(record, "gmd:title", &titles)))
        .with(strings(
            "gmd:alternateTitle",
            distinct(untranslated.map(|(title, _)| *title).chain(alternatives)),
        ))
        .with(or_missing("gmd:date", dates))
        .with(strings("gmd:edition", record.version()))
        .with(
            identifiers
                .map(|id| nested("gmd:identifier/gmd:MD_Identifier", string("gmd:code", id))),
        )
        .with(cited)
}

fn constraints(record: &Exported<'_>) -> Vec<Element> {
    const PATH: &str = "gmd:resourceConstraints/gmd:MD_LegalConstraints";
    let own = record.facts.values(iri!(fw:constraint));
    let constraint = |&node: &Facts<'_>| {
        let mut address = node.texts(iri!(dct:license)).find(|address| is_uri(address));
        let mut texts = |name, property| -> Vec<_> {
            let text = |text: String| match address.take() {
                Some(address) => {
                    element(name).with(leaf("gmx:Anchor", text).set("xlink:href", address))
                }
                None => string(name, text),
            };
            node.stated(property).map(str::to_owned).map(text).collect()
        };
        let codes = |name, property| {
            let words = node
                .texts(property)
                .map(|word| record.rules.ontology.notation(word).unwrap_or(word));
            words.map(|word| code(name, "MD_RestrictionCode", word)).collect()
        };
        let others = texts("gmd:otherConstraints", iri!(fw:otherConstraint));
        let mut limitations = texts("gmd:useLimitation", iri!(fw:useLimitation));
        limitations.extend(strings("gmd:useLimitation", address));
        let parts: [Vec<_>; 4] = [
            limitations,
            codes("gmd:accessConstraints", iri!(fw:accessConstraint)),
            codes("gmd:useConstraints", iri!(fw:useConstraint)),
            others,
        ];
        within(PATH, parts.concat())
    };
    let mut all: Vec<_> = own.iter().filter_map(constraint).collect();
    // LifeWatch's own block has terms that are no constraint.
    if record.profile().is_none_or(|profile| profile.native_format != "iso19139") {
        let properties = [iri!(dct:license), iri!(fw:useLimitation), iri!(fw:otherConstraint)];
        let said: Vec<_> =
            own.iter().flat_map(|node| properties.map(|p| node.texts(p))).flatten().collect();
        let is_said = |terms: &str| {
            said.iter().any(|text| {
                *text == terms || licence::find_in(text).is_some_and(|found| found.iri() == terms)
            })
        };
        let terms = distinct(record.view.license.iter().chain(&record.view.licenses));
        all.extend(within(
            PATH,
            strings("gmd:useLimitation", terms.into_iter().filter(|terms| !is_said(terms))),
        ));
    }
    all
}

fn operations(service: Facts<'_>) -> Vec<Element> {
    let operation = |name: Option<&str>, url: Option<&str>| {
        let url = url.filter(|url| is_uri(url));
        let point = url.map(|url| {
            nested("srv:connectPoint/gmd:CI_OnlineResource/gmd:linkage", leaf("gmd:URL", url))
        });
        let parts = [
            or_missing("srv:operationName", strings("srv:operationName", name)),
            vec![missing("srv:DCP")],
            or_missing("srv:connectPoint", point),
        ];
        nested("srv:containsOperations/srv:SV_OperationMetadata", parts.concat())
    };
    let named =
        service.values(iri!(hydra:supportedOperation)).into_iter().filter(|node| node.is_blank());
    let all: Vec<_> = named
        .map(|node| operation(node.text(&[iri!(hydra:title)]), node.text(&[iri!(foaf:page)])))
        .collect();
    if all.is_empty() {
        service.texts(iri!(dcat:endpointURL)).map(|url| operation(None, Some(url))).collect()
    } else {
        all
    }
}

/// The contacts of which a record gives only the role.
fn nameless_contacts(record: &Exported<'_>) -> Vec<Element> {
    let mut nodes = record.facts.values(iri!(dcat:contactPoint));
    nodes.retain(|&node| crate::record::Party::of(node, record.parties, record.base).is_none());
    let roles = nodes.into_iter().filter_map(|node| record.word(node, iri!(dcat:hadRole)));
    roles
        .filter_map(|role| {
            within(
                "gmd:pointOfContact/gmd:CI_ResponsibleParty",
                code("gmd:role", "CI_RoleCode", &role),
            )
        })
        .collect()
}
