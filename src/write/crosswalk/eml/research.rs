//! EML's methods and project.

use super::{Exported, UNAVAILABLE, nobody, paragraphs, party, required, role};
use crate::rdf::vocab::iri;
use crate::record::Facts;
use crate::write::crosswalk::Grant;
use crate::write::xml::{Element, element, leaf, leaves, nested, within};

/// EML has one description where a record may have several.
fn text(name: &str, node: Facts<'_>, property: &str) -> Element {
    element(name).with(node.texts(property).flat_map(|text| paragraphs(Some(text))))
}

pub(super) fn methods(exported: &Exported<'_>) -> Option<Element> {
    let record = exported.facts;
    let mut steps: Vec<_> = record.values(iri!(fw:methodStep)).into_iter().map(step).collect();
    if steps.is_empty() {
        let told = exported.lineage().into_iter();
        steps.extend(told.map(|text| nested("methodStep/description", paragraphs(Some(text)))));
    }
    let sampling = |node| {
        let extent = element("studyExtent").with(text("description", node, iri!(fw:studyExtent)));
        element("sampling").with(extent).with(text(
            "samplingDescription",
            node,
            iri!(dct:description),
        ))
    };
    // Each sampling must follow a step.
    for (place, node) in record.values(iri!(fw:sampling)).into_iter().enumerate() {
        steps.extend((place > 0 || steps.is_empty()).then(|| nested("methodStep/description", [])));
        steps.push(sampling(node));
    }
    within("methods", steps)
}

fn step(node: Facts<'_>) -> Element {
    let citation = |title| {
        element("citation")
            .with(leaf("title", title))
            .with(nobody("creator"))
            .with(element("generic").with(nobody("publisher")))
    };
    let software = |program: Facts<'_>| {
        element("software")
            .with(required("title", program.text(&[iri!(schema:name)])))
            .with(nobody("creator"))
            .with(nested("implementation/distribution/offline", leaf("mediumName", UNAVAILABLE)))
            .with(required("version", program.text(&[iri!(schema:softwareVersion)])))
    };
    element("methodStep")
        .with(text("description", node, iri!(dct:description)))
        .with(node.texts(iri!(dct:bibliographicCitation)).map(citation))
        .with(leaves("instrumentation", node.texts(iri!(schema:instrument))))
        .with(node.values(iri!(fw:software)).into_iter().map(software))
}

pub(super) fn project(record: &Exported<'_>) -> Option<Element> {
    let stated = record.facts.values(iri!(prov:wasGeneratedBy)).into_iter().find(|node| {
        record.view.profile == "lifewatch-dataset"
            || node.name().is_some()
            || node.with(iri!(fw:personnel)).next().is_some()
    });
    let awards: Vec<_> = record.grants().into_iter().map(award).collect();
    // Only a project can have awards, so a record that names none gets one of which nothing else is known.
    let Some(node) = stated else {
        let unknown =
            [leaf("title", UNAVAILABLE), nobody("personnel").with(leaf("role", UNAVAILABLE))];
        return (!awards.is_empty()).then(|| element("project").with(unknown).with(awards));
    };
    let people = record.agents_of(node, iri!(fw:personnel)).into_iter();
    let mut personnel: Vec<_> =
        people.map(|agent| party("personnel", &agent).with(role(record, agent.node))).collect();
    personnel
        .extend(personnel.is_empty().then(|| nobody("personnel").with(leaf("role", UNAVAILABLE))));
    let summary = within("abstract", paragraphs(node.text(&[iri!(dct:description)])));
    let funding = within("funding", paragraphs(node.text(&[iri!(fw:fundingStatement)])));
    Some(
        element("project")
            .with(required("title", node.text(&[iri!(dct:title)])))
            .with(personnel)
            .with(summary)
            .with(funding)
            .with(awards),
    )
}

fn award(grant: Grant<'_>) -> Element {
    let funder = grant.funder.map(|funder| funder.party).unwrap_or_default();
    element("award")
        .with(required("funderName", funder.name))
        .with(leaves("funderIdentifier", funder.identifier))
        .with(leaves("awardNumber", grant.number))
        .with(required("title", grant.title))
        .with(leaves("awardUrl", grant.address))
}
