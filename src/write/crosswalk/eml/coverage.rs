//! EML's places, periods and taxa.

use super::{Exported, calendar_date, is_uri, required};
use crate::rdf::vocab::iri;
use crate::record::Facts;
use crate::write::crosswalk::exported::edges;
use crate::write::xml::{Element, element, leaf, leaves, nested, within};

pub(super) fn coverage(record: &Exported<'_>) -> Vec<Element> {
    let facts = record.facts;
    let place = |description: Option<&str>, [w, s, e, n]: [String; 4], heights: Option<Element>| {
        let edges = [("west", w), ("east", e), ("north", n), ("south", s)]
            .map(|(side, degrees)| leaf(&format!("{side}BoundingCoordinate"), degrees));
        element("geographicCoverage")
            .with(required("geographicDescription", description))
            .with(element("boundingCoordinates").with(edges).with(heights))
    };
    let described = facts.values(iri!(dct:spatial)).into_iter().filter_map(|node| {
        let bounds = *node.values(iri!(fw:boundingBox)).first()?;
        Some(place(node.text(&[iri!(dct:description)]), edges(bounds)?, altitudes(record, bounds)))
    });
    let mut all: Vec<_> = described.collect();
    if all.is_empty() {
        let names = record.places();
        let name = names.first().filter(|_| names.len() == 1).map(String::as_str);
        all.extend(record.named_boxes().into_iter().filter_map(|(own, edges)| {
            Some(place(own.as_deref().or(name), edges?.map(|degrees| degrees.to_string()), None))
        }));
    }
    for period in &record.view.temporal {
        let [start, end] = [&period.start, &period.end]
            .map(|date| Some(leaf("calendarDate", calendar_date(date.as_deref()?)?)));
        // EML has no open range, so such a period is left out.
        all.extend(start.zip(end).map(|(start, end)| {
            nested(
                "temporalCoverage/rangeOfDates",
                [element("beginDate").with(start), element("endDate").with(end)],
            )
        }));
    }
    let taxa = facts.values(iri!(fw:taxon)).into_iter().map(|taxon| {
        let provider = taxon.text(&[iri!(dwc:nameAccordingTo)]).filter(|provider| is_uri(provider));
        element("taxonomicClassification")
            .with(leaves("taxonRankName", taxon.text(&[iri!(dwc:taxonRank)])))
            .with(leaves("taxonRankValue", taxon.text(&[iri!(dwc:scientificName)])))
            .with(leaves("commonName", taxon.texts(iri!(dwc:vernacularName))))
            .with(
                taxon
                    .texts(iri!(dwc:taxonID))
                    .map(|id| leaf("taxonId", id).set("provider", provider.unwrap_or("unknown"))),
            )
    });
    all.extend(within("taxonomicCoverage", taxa));
    all
}

fn altitudes(record: &Exported<'_>, bounds: Facts<'_>) -> Option<Element> {
    let heights = *bounds.values(iri!(fw:verticalExtent)).first()?;
    let number = |property| {
        heights
            .text(&[property])
            .filter(|text| crate::shacl::is_well_formed(text, iri!(xsd:decimal)))
    };
    let unit = &record
        .rules
        .ontology
        .code_list(iri!(fw:lengthUnits))?
        .find(heights.text(&[iri!(fw:unit)])?)?
        .notation;
    let parts = [
        ("altitudeMinimum", number(iri!(schema:minValue))?),
        ("altitudeMaximum", number(iri!(schema:maxValue))?),
        ("altitudeUnits", unit),
    ];
    Some(element("boundingAltitudes").with(parts.map(|(name, text)| leaf(name, text))))
}
