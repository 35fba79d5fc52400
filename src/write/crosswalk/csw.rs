//! The Dublin Core records of CSW, in its three element sets. Their prefixes are declared by the answer around them.

use super::{Exported, dublin_core};
use crate::rdf::vocab::iri;
use crate::write::xml::{Element, element, leaf};

pub(crate) const NAMESPACE: &str = "http://www.opengis.net/cat/csw/2.0.2";
pub(crate) const SCHEMA: &str = "http://schemas.opengis.net/csw/2.0.2/record.xsd";
/// Its latitude comes first.
const SYSTEM: &str = "urn:x-ogc:def:crs:EPSG:6.11:4326";
/// In the order of the schema. A brief record has the first three.
const SUMMARY: [&str; 8] =
    ["identifier", "title", "type", "subject", "format", "relation", "modified", "abstract"];

impl Exported<'_> {
    pub fn csw_type(&self) -> &str {
        let mut classes = self.facts.statements.types(self.facts.node);
        if classes.any(|class| class == iri!(dcat:DatasetSeries)) {
            "series"
        } else {
            &self.view.kind
        }
    }
}

/// If `only` names any elements, a full record has just those and its identifiers.
pub(crate) fn record(record: &Exported<'_>, set: &str, only: &[String]) -> Element {
    let main = record.main_identifier();
    let mut values = vec![
        ("identifier", main.clone()),
        ("type", record.csw_type().into()),
        ("modified", record.modified.into()),
    ];
    let others = dublin_core::elements(record)
        .into_iter()
        .filter(|(name, value)| *name != "type" && (*name, value) != ("identifier", &main));
    values.extend(
        others.map(|(name, value)| (if name == "description" { "abstract" } else { name }, value)),
    );
    values.extend(record.files().into_iter().map(|file| ("references", file.url)));
    if values.iter().all(|(name, _)| *name != "title") {
        values.push(("title", record.title().into()));
    }
    let (name, kept) = match set {
        "brief" => ("csw:BriefRecord", 3),
        "summary" => ("csw:SummaryRecord", SUMMARY.len()),
        _ => ("csw:Record", usize::MAX),
    };
    let place = |name: &str| SUMMARY.iter().position(|own| *own == name).unwrap_or(SUMMARY.len());
    let is_wanted =
        |name: &str| only.is_empty() || name == "identifier" || only.iter().any(|own| own == name);
    values.retain(|(name, _)| place(name) < kept && is_wanted(name));
    values.sort_by_key(|(name, _)| place(name));
    let prefix =
        |name| if ["modified", "abstract", "references"].contains(&name) { "dct" } else { "dc" };
    let boxes = record.view.bbox.iter().filter(|_| is_wanted("BoundingBox")).map(
        |[west, south, east, north]| {
            let corners = [
                leaf("ows:LowerCorner", format!("{south} {west}")),
                leaf("ows:UpperCorner", format!("{north} {east}")),
            ];
            element("ows:BoundingBox").set("crs", SYSTEM).set("dimensions", "2").with(corners)
        },
    );
    element(name)
        .with(
            values
                .into_iter()
                .map(|(name, value)| leaf(&format!("{}:{name}", prefix(name)), value)),
        )
        .with(boxes)
}
