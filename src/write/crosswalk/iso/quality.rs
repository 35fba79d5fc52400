//! ISO's lineage, conformity and reference systems.

use super::{Exported, anchored, cited, code, missing, or_missing, strings};
use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::write::crosswalk::exported::is_uri;
use crate::write::xml::{Element, leaf, nested, within};

pub(super) fn reference_systems(record: &Exported<'_>) -> Vec<Element> {
    let written = record.facts.values(iri!(fw:referenceSystemIdentifier)).into_iter();
    let mut codes: Vec<_> = written.filter_map(|node| node.text(&[iri!(skos:notation)])).collect();
    if codes.is_empty() {
        codes.extend(record.facts.texts(iri!(geodcatap:referenceSystem)));
    }
    let path = "gmd:referenceSystemInfo/gmd:MD_ReferenceSystem/gmd:referenceSystemIdentifier/gmd:RS_Identifier";
    let system =
        |code: &str| nested(path, anchored("gmd:code", code, is_uri(code).then_some(code)));
    distinct(codes).into_iter().map(system).collect()
}

pub(super) fn describe(record: &Exported<'_>, scope: &str) -> Option<Element> {
    let results =
        record.facts.values(iri!(dqv:hasQualityMeasurement)).into_iter().filter_map(conformity);
    let statement = Some(record.lineage().join("\n\n")).filter(|text| !text.is_empty());
    let lineage = within("gmd:lineage/gmd:LI_Lineage", strings("gmd:statement", statement));
    let parts: Vec<_> = results.chain(lineage).collect();
    let scope = nested("gmd:scope/gmd:DQ_Scope", code("gmd:level", "MD_ScopeCode", scope));
    (!parts.is_empty())
        .then(|| nested("gmd:dataQualityInfo/gmd:DQ_DataQuality", scope.into_iter().chain(parts)))
}

fn conformity(result: Facts<'_>) -> Option<Element> {
    let standard = *result.values(iri!(fw:specification)).first()?;
    let address = standard.texts(iri!(foaf:page)).find(|page| is_uri(page));
    let pass = result.text(&[iri!(dqv:value)]).filter(|value| ["true", "false"].contains(value));
    let parts = cited("gmd:specification", &standard.name()?, address, Some(standard))
        .into_iter()
        .chain(or_missing(
            "gmd:explanation",
            strings("gmd:explanation", result.text(&[iri!(dct:description)])),
        ))
        .chain(pass.map_or_else(
            || missing("gmd:pass"),
            |pass| nested("gmd:pass", leaf("gco:Boolean", pass)),
        ));
    Some(nested("gmd:report/gmd:DQ_DomainConsistency/gmd:result/gmd:DQ_ConformanceResult", parts))
}
