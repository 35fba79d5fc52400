//! ISO's `identificationInfo`.

use super::{Exported, code, date, missing, or_missing, party, string, strings};
use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::value::licence;
use crate::write::crosswalk::exported::{edges, is_uri};
use crate::write::xml::{Element, element, leaf, nested, within};

pub(super) fn describe(record: &Exported<'_>) -> Element {
    let (view, facts) = (&record.view, record.facts);
    let is_lifewatch =
        view.profile.starts_with("lifewatch-") && view.profile != "lifewatch-dataset";
    let is_service = view.kind == "service" && !is_lifewatch;
    let role = (!is_lifewatch).then_some("pointOfContact");
    let keywords = strings("gmd:keyword", distinct(facts.texts(iri!(dcat:keyword))));
    let common = element(if is_service {
        "srv:SV_ServiceIdentification"
    } else {
        "gmd:MD_DataIdentification"
    })
    .with(element("gmd:citation").with(citation(record)))
    .with(or_missing("gmd:abstract", strings("gmd:abstract", &view.description)))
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
    .with(within("gmd:descriptiveKeywords/gmd:MD_Keywords", keywords))
    .with(constraints(record));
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
    let languages =
        languages.into_iter().map(|language| code("gmd:language", "LanguageCode", language.code));
    common.with(or_missing("gmd:language", languages)).with(extents("gmd:extent", record))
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
    let cited = [(iri!(dct:creator), "author"), (iri!(dct:publisher), "publisher")]
        .into_iter()
        .flat_map(|(property, role)| {
            // A contact whose role is stated is read as a creator or publisher by that role.
            let is_told = |node: Facts<'_>| {
                contacts.iter().any(|contact| contact.node == node.node)
                    && node.with(iri!(dcat:hadRole)).next().is_some()
            };
            let agents =
                record.agents(property).into_iter().filter(move |agent| !is_told(agent.node));
            agents.map(move |agent| party("gmd:citedResponsibleParty", record, &agent, Some(role)))
        });
    element("gmd:CI_Citation")
        .with(or_missing("gmd:title", strings("gmd:title", &record.view.title)))
        .with(strings(
            "gmd:alternateTitle",
            record.titles().into_iter().skip(1).map(|(title, _)| title),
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

fn extents(name: &str, record: &Exported<'_>) -> Vec<Element> {
    let path = format!("{name}/gmd:EX_Extent");
    let area = |[w, s, e, n]: [String; 4]| {
        let sides = [
            ("westBoundLongitude", w),
            ("eastBoundLongitude", e),
            ("southBoundLatitude", s),
            ("northBoundLatitude", n),
        ];
        let sides = sides.map(|(side, degrees)| {
            element(&format!("gmd:{side}")).with(leaf("gco:Decimal", degrees))
        });
        nested("gmd:geographicElement/gmd:EX_GeographicBoundingBox", sides)
    };
    let places = record.facts.values(iri!(dct:spatial));
    let bounds = |place: &Facts<'_>| edges(*place.values(iri!(fw:boundingBox)).first()?);
    let described = |place: &Facts<'_>| {
        within(
            &path,
            strings("gmd:description", place.text(&[iri!(dct:description)]))
                .into_iter()
                .chain(bounds(place).map(area)),
        )
    };
    let mut all: Vec<_> = places.iter().filter_map(described).collect();
    if places.iter().all(|place| bounds(place).is_none()) {
        all.extend(
            record
                .view
                .bbox
                .iter()
                .map(|edges| nested(&path, area(edges.map(|degrees| degrees.to_string())))),
        );
    }
    let periods = record.view.temporal.iter().zip(1..).map(|(period, number)| {
        let ends = [("gml:beginPosition", &period.start), ("gml:endPosition", &period.end)].map(
            |(name, end)| match end {
                Some(end) => leaf(name, crate::value::iri::escape(end)),
                None => element(name).set("indeterminatePosition", "unknown"),
            },
        );
        let period = element("gml:TimePeriod")
            .set("gml:id", format!("period-{}-{number}", record.view.id))
            .with(ends);
        nested("gmd:temporalElement/gmd:EX_TemporalExtent/gmd:extent", period)
    });
    all.extend(within(&path, periods));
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
