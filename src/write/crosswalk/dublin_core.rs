//! Simple Dublin Core, as OAI-PMH and the `meta` tags of a page have it.

use super::{Agent, Exported};
use crate::rdf::vocab::{iri, namespace};
use crate::record::distinct;
use crate::write::xml::{Element, element, leaf};

pub(crate) const NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/oai_dc/";
pub(crate) const SCHEMA: &str = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd";

/// Each element's name with its value.
pub(crate) fn elements(record: &Exported<'_>) -> Vec<(&'static str, String)> {
    let view = &record.view;
    let names =
        |property| record.agents(property).iter().map(Agent::sorted_name).collect::<Vec<_>>();
    let written = |property| {
        record
            .facts
            .values(property)
            .into_iter()
            .filter(|value| value.is_literal())
            .map(|value| value.lexical().to_owned())
    };
    let kind = match view.kind.as_str() {
        "dataset" => "Dataset",
        "service" | "operation" => "Service",
        "software" | "method" | "workflow" => "Software",
        "publication" => "Text",
        "vre" => "InteractiveResource",
        "catalogue" | "concept-scheme" => "Collection",
        "equipment" | "facility" => "PhysicalObject",
        other => other,
    };
    let boxes = view.bbox.iter().map(|[w, s, e, n]| {
        format!("northlimit={n}; eastlimit={e}; southlimit={s}; westlimit={w}")
    });
    let funders = record.grants().into_iter().filter_map(|grant| grant.funder?.party.name);
    let all: [(_, Vec<String>); 13] = [
        ("title", record.titles().into_iter().map(|(title, _)| title.into()).collect()),
        ("creator", names(iri!(dct:creator))),
        (
            "subject",
            view.keywords.iter().chain(view.concepts.iter().map(|it| &it.iri)).cloned().collect(),
        ),
        ("description", record.descriptions().into_iter().map(|(text, _)| text).collect()),
        ("publisher", record.publisher().map(str::to_owned).into_iter().collect()),
        ("contributor", names(iri!(dct:contributor)).into_iter().chain(funders).collect()),
        ("date", record.dated().into_iter().collect()),
        ("type", vec![kind.into()]),
        (
            "format",
            record
                .files()
                .into_iter()
                .filter_map(|file| file.media_type.or(file.format))
                .chain(written(iri!(dct:format)))
                .collect(),
        ),
        ("identifier", view.identifiers.iter().chain([&view.uri]).cloned().collect()),
        (
            "language",
            record.languages(iri!(dct:language)).into_iter().map(|language| language.tag).collect(),
        ),
        ("relation", record.links().map(|link| link.target.clone()).collect()),
        (
            "coverage",
            record
                .places()
                .into_iter()
                .chain(written(iri!(dct:coverage)))
                .chain(boxes)
                .chain(view.temporal.iter().map(ToString::to_string))
                .collect(),
        ),
    ];
    let rights = view
        .license
        .iter()
        .chain(&view.licenses)
        .cloned()
        .chain(record.access().map(|access| access.openaire()))
        .collect();
    distinct(
        all.into_iter()
            .chain([("rights", rights)])
            .flat_map(|(name, values)| values.into_iter().map(move |value| (name, value))),
    )
}

pub(super) fn describe(record: &Exported<'_>) -> Element {
    let root = element("oai_dc:dc")
        .set("xmlns:oai_dc", NAMESPACE)
        .set("xmlns:dc", namespace!(dc))
        .in_schema(NAMESPACE, SCHEMA);
    root.with(elements(record).into_iter().map(|(name, value)| leaf(&format!("dc:{name}"), value)))
}
