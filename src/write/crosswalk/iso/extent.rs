//! ISO's places and periods.

use foldhash::HashSet;

use super::{Exported, strings};
use crate::rdf::vocab::iri;
use crate::record::{Facts, extent_of};
use crate::value::geometry::Bbox;
use crate::write::crosswalk::exported::edges;
use crate::write::xml::{Element, element, leaf, nested, within};

pub(super) fn extents(name: &str, record: &Exported<'_>) -> Vec<Element> {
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
    let as_stated = |place: &Facts<'_>| edges(*place.values(iri!(fw:boundingBox)).first()?);
    let in_text = |edges: Bbox| edges.map(|degrees| degrees.to_string());
    let bounds = |place: &Facts<'_>| as_stated(place).or_else(|| extent_of(*place).map(in_text));
    let described = |place: &Facts<'_>| {
        within(
            &path,
            strings(
                "gmd:description",
                place.text(&[
                    iri!(dct:description),
                    iri!(skos:prefLabel),
                    iri!(locn:geographicName),
                ]),
            )
            .into_iter()
            .chain(bounds(place).map(area)),
        )
    };
    let mut all: Vec<_> = places.iter().filter_map(described).collect();
    if places.iter().all(|place| as_stated(place).is_none()) {
        let written = HashSet::from_iter(places.iter().filter_map(bounds));
        let others = record.view.bbox.iter().copied().map(in_text);
        all.extend(
            others.filter(|edges| !written.contains(edges)).map(|edges| nested(&path, area(edges))),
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
