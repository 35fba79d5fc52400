//! EML's data tables and their columns.

use super::{Exported, UNAVAILABLE, is_uri, required};
use crate::rdf::vocab::iri;
use crate::record::Facts;
use crate::write::xml::{Element, element, leaf, leaves, nested, within};

pub(super) fn describe<'a>(record: &Exported<'a>, table: Facts<'a>) -> Element {
    let name = table.text(&[iri!(dct:title)]);
    let file = table.values(iri!(fw:physical)).into_iter().find_map(Facts::name);
    let physical = table.texts(iri!(fw:formatName)).map(|format| {
        let format = nested("dataFormat/externallyDefinedFormat", leaf("formatName", format));
        element("physical").with(required("objectName", file.as_deref().or(name))).with(format)
    });
    let mut columns: Vec<_> = table
        .values(iri!(fw:attribute))
        .into_iter()
        .map(|column| attribute(record, column))
        .collect();
    // A node without these properties gives a column of which nothing is known.
    columns.extend(columns.is_empty().then(|| attribute(record, table)));
    element("dataTable")
        .with(required("entityName", name))
        .with(leaves("entityDescription", table.text(&[iri!(dct:description)])))
        .with(physical)
        .with(element("attributeList").with(columns))
}

/// A code and what it means, for a node that has them.
fn coded(name: &str, meaning: &str, node: Facts<'_>) -> Element {
    element(name)
        .with(required("code", node.text(&[iri!(skos:notation)])))
        .with(required(meaning, node.text(&[iri!(skos:definition)])))
}

fn attribute<'a>(record: &Exported<'a>, column: Facts<'a>) -> Element {
    let annotation = |node: Facts<'_>| {
        let term = |name, property, label| {
            Some(
                leaf(name, node.text(&[property]).filter(|iri| is_uri(iri))?)
                    .set("label", node.text(&[label]).unwrap_or(UNAVAILABLE)),
            )
        };
        let property = term("propertyURI", iri!(fw:annotationProperty), iri!(fw:propertyLabel))?;
        Some(element("annotation").with(property).with(term(
            "valueURI",
            iri!(fw:annotationValue),
            iri!(rdfs:label),
        )?))
    };
    let annotations: Vec<_> =
        column.values(iri!(fw:annotation)).into_iter().filter_map(annotation).collect();
    element("attribute")
        // What is annotated needs an id.
        .set_if("id", (!annotations.is_empty()).then(|| column.lexical()))
        .with(required("attributeName", column.text(&[iri!(schema:name)])))
        .with(leaves("attributeLabel", column.texts(iri!(rdfs:label))))
        .with(required("attributeDefinition", column.text(&[iri!(skos:definition)])))
        .with(element("measurementScale").with(scale(record, column)))
        .with(
            column
                .values(iri!(fw:missingValue))
                .into_iter()
                .map(|node| coded("missingValueCode", "codeExplanation", node)),
        )
        .with(annotations)
}

fn scale<'a>(record: &Exported<'a>, column: Facts<'a>) -> Element {
    let scale = column.values(iri!(fw:measurementScale)).first().copied().unwrap_or(column);
    if let Some(format) = scale.text(&[iri!(fw:formatString)]) {
        return element("dateTime").with(leaf("formatString", format));
    }
    match record.word(scale, iri!(dct:type)).as_deref() {
        Some(kind @ ("interval" | "ratio")) => {
            let written = column.text(&[iri!(fw:standardUnit), iri!(fw:customUnit)]);
            let standard = column
                .text(&[iri!(fw:standardUnit)])
                .and_then(|unit| record.rules.ontology.code_list(iri!(fw:units))?.find(unit));
            let unit = standard.map_or_else(
                || required("customUnit", written),
                |unit| leaf("standardUnit", &unit.notation),
            );
            let numbers = scale
                .text(&[iri!(fw:numberType)])
                .filter(|kind| ["natural", "whole", "integer"].contains(kind));
            element(kind)
                .with(element("unit").with(unit))
                .with(element("numericDomain").with(leaf("numberType", numbers.unwrap_or("real"))))
        }
        kind => {
            let codes = scale
                .values(iri!(fw:domainValue))
                .into_iter()
                .map(|node| coded("codeDefinition", "definition", node));
            // A domain that lies in another table is told by what the column means.
            let meaning = kind.and(column.text(&[iri!(skos:definition), iri!(schema:name)]));
            let free = || {
                element("textDomain")
                    .with(required("definition", scale.text(&[iri!(dct:description)]).or(meaning)))
            };
            let domain = element("nonNumericDomain")
                .with(within("enumeratedDomain", codes).unwrap_or_else(free));
            element(if kind == Some("ordinal") { "ordinal" } else { "nominal" }).with(domain)
        }
    }
}
