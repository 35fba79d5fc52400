//! Search, OGC API - Records, the pages and the forms.

pub mod browser;
mod checking;
mod entering;
mod finding;
pub mod forms;
mod ogc;
mod own_look;
mod pages;
mod querying;
mod reference;
mod search;

use crate::support::Workspace;

/// Datasets that differ in what searches tell apart.
fn with_datasets() -> Workspace {
    let place = |wkt: &str| {
        format!("dct:spatial [ a dct:Location ; locn:geometry '{wkt}'^^geo:wktLiteral ]")
    };
    let fiji = place(
        "MULTIPOLYGON(((177 -19, 180 -19, 180 -16, 177 -16, 177 -19)), ((-180 -19, -178 -19, -178 -16, -180 -16, -180 -19)))",
    );
    let (alps, workspace) = (place("POINT(8.5 46.5)"), Workspace::new());
    let dump = format!(
        ":title a dcat:Dataset ; dct:title 'Glaciers of Zürich, a long record of many measured winters' ; {alps} ; dct:issued '2001' ;
            dct:identifier '10.5072/ICE' ; dct:license <https://creativecommons.org/licenses/by/4.0/> ; dct:publisher :institute ;
            dct:language 'de' ; dct:temporal [ dcat:startDate '2010' ; dcat:endDate '2010' ] ;
            dcat:distribution [ a dcat:Distribution ; dcat:accessURL <https://example.org/ice.csv> ; dct:format 'CSV' ] .
        :keyword a dcat:Dataset ; dct:title 'Moraines' ; dcat:keyword 'glacier', 'Sea Ice' ; dct:issued '2015-03-01' ;
            dct:temporal [ dcat:startDate '2015-06-01' ] .
        :description a dcat:Dataset ; dct:title '=Reefs' ; {fiji} ; dcat:keyword 'sea ice' ;
            dct:description 'Glacier, glacier, glacier. Nothing about the sea <b>level</b> or its ice.' .
        :italian a dcat:Dataset ; dct:title 'Misurazioni dei laghi 海洋観測'@it .
        :service a dcat:DataService ; dct:title 'Tide tables' .
        :institute a foaf:Organization ; foaf:name 'Firn Institute' ."
    );
    workspace.load(&[&workspace.turtle("a.ttl", &dump)]);
    workspace
}

const GLACIERS: &str = "Glaciers of Zürich, a long record of many measured winters";
