//! Any input format gives any output format.

use serde_json::{Value, json};

use super::{SCHEMAS, schema_faults};
use crate::support::{
    Workspace, assert_contains, assert_no_faults, files_in, project, shared, text,
};

pub(super) fn every_export_is_valid(workspace: &Workspace, xsd: &str) {
    let mut faults = Vec::new();
    for (format, _, _, schema) in SCHEMAS {
        workspace.ok(&["export", "--to", format, "--output-dir", format]);
        let files = files_in(&workspace.path(format));
        assert!(files.len() > 900);
        faults.extend(schema_faults(&format!("{xsd}/{schema}"), &files));
    }
    assert_no_faults(&faults);
    for format in ["datacite-json", "slices-json", "ckan", "eosc"] {
        assert!(workspace.ok(&["export", "--to", format]).json_lines().len() > 900);
    }
    workspace.ok(&["export", "--to", "schemaorg"]).json_lines().iter().for_each(keeps_to_its_class);
}

fn keeps_to_its_class(thing: &Value) {
    let (class, has) = (text(&thing["@type"]), |property: &str| !thing[property].is_null());
    let is_work = [
        "Dataset",
        "SoftwareApplication",
        "WebApplication",
        "ScholarlyArticle",
        "DataCatalog",
        "DefinedTermSet",
        "CreativeWork",
    ];
    assert!(
        class == "Dataset"
            || !["distribution", "variableMeasured", "includedInDataCatalog"].into_iter().any(has),
        "{thing}"
    );
    assert!(
        is_work.contains(&class)
            || !["license", "creator", "publisher", "datePublished", "isPartOf"]
                .into_iter()
                .any(has),
        "{thing}"
    );
    assert!(thing["license"].as_str().is_none_or(|licence| licence.starts_with("http")), "{thing}");
    assert!(
        thing["description"].as_str().is_none_or(|text| text.chars().count() <= 5000),
        "{thing}"
    );
}

#[test]
fn funding_translations_and_identifiers_arrive_in_each_format_that_can_hold_them() {
    let workspace = Workspace::new();
    let file = workspace.turtle(
        "a.ttl",
        ":a a dcat:Dataset ; dct:title 'Moore'@de, 'Marais'@fr ; dct:description 'Umrisse.'@de, 'Contours.'@fr ;
           dct:language 'de' ; dct:provenance [ dct:description 'Drawn from the air.' ] ;
           dct:creator [ a foaf:Person ; foaf:name 'Pell, Ansa' ; dct:identifier 'https://orcid.org/0000-0002-1825-0097' ] ;
           schema:funding [ schema:identifier 'WR-4471' ; schema:funder [ foaf:name 'Wetland Council' ] ] .",
    );
    for format in
        ["datacite", "datacite-json", "iso19139", "eml", "ddi", "schemaorg", "ckan", "dcat-ap"]
    {
        let written = workspace.ok(&["convert", &file, "--to", format]).stdout;
        for part in ["Marais", "Contours.", "WR-4471", "Wetland Council"] {
            assert_contains(&written, part);
        }
        assert!(["ddi", "ckan"].contains(&format) || written.contains("1825-0097"), "{written}");
    }
    let iso = workspace.ok(&["convert", &file, "--to", "iso19139"]).stdout;
    for part in ["codeListValue=\"ger\"", "codeListValue=\"fre\"", "Drawn from the air."] {
        assert_contains(&iso, part);
    }
    let again =
        workspace.run_with_input(&["convert", "-", "--to", "json"], iso.as_bytes()).json_lines();
    assert_eq!(again[0]["titles"], json!({"de": "Moore", "fr": "Marais"}));
}

/// The fields that differ once a file has been written in its profile's native formats and read again.
fn round_trip_faults(workspace: &Workspace, file: &str) -> Vec<String> {
    let views = workspace.run(&["convert", file, "--to", "json"]).json_lines();
    let [view] = &views[..] else { return Vec::new() };
    let formats: &[&str] = match text(&view["profile"]).split_once('-') {
        Some(("lifewatch", "dataset")) => &["eml"],
        Some(("lifewatch", _)) => &["iso19139"],
        Some(("slices", _)) => &["slices-json", "slices-xml", "slices-yaml"],
        Some(("sobigdata", _)) => &["ckan"],
        _ => &[],
    };
    let mut faults = Vec::new();
    for format in formats {
        let written = workspace.ok(&["convert", file, "--to", format]).stdout;
        let again = workspace
            .run_with_input(&["convert", "-", "--to", "json"], written.as_bytes())
            .expect_status(0)
            .json_lines()
            .remove(0);
        let ids =
            [view, &again].into_iter().flat_map(|view| view["fields"].as_object().unwrap().keys());
        let differing =
            // EML requires a packageId, so a file without one gains it.
ids.filter(|id| *id != "lifewatch-dataset.identifier" || !view["fields"][id].is_null())
.filter(|id| view["fields"][id] != again["fields"][id]).max_by_key(|id| id.len());
        faults.extend(differing.map(|id| {
            format!(
                "{file} as {format}: {id}: {:.200} became {:.200}",
                view["fields"][id].to_string(),
                again["fields"][id].to_string()
            )
        }));
        faults.extend(
            (view["profile"] != again["profile"])
                .then(|| format!("{file} as {format} became {}", again["profile"])),
        );
    }
    faults
}

#[test]
fn a_record_in_its_native_format_has_the_same_fields() {
    let workspace = Workspace::new();
    let own = [project("tests/fixtures/complete"), project("examples")];
    let real = ["eml", "lifewatch", "slices", "gcube"]
        .into_iter()
        .filter_map(|name| shared(&format!("corpus/{name}")));
    let files = own
        .into_iter()
        .chain(real)
        .filter(|folder| std::path::Path::new(folder).exists())
        .flat_map(|folder| files_in(&folder));
    assert_no_faults(
        &files.flat_map(|file| round_trip_faults(&workspace, &file)).collect::<Vec<_>>(),
    );
}

#[test]
fn the_common_facts_survive_each_format_that_can_be_read() {
    let workspace = Workspace::new();
    let file = project("tests/fixtures/complete/lifewatch-dataset.xml");
    let view = workspace.ok(&["convert", &file, "--to", "json"]).json_lines().remove(0);
    for format in ["schemaorg", "datacite", "iso19139", "slices-json", "ckan"] {
        let written = workspace.ok(&["convert", &file, "--to", format]).stdout;
        let again = workspace
            .run_with_input(&["convert", "-", "--to", "json"], written.as_bytes())
            .expect_status(0)
            .json_lines()
            .remove(0);
        for key in ["kind", "title", "description", "keywords", "license", "bbox"] {
            assert_eq!(again[key], view[key], "{key} in {format}");
        }
        assert_contains(text(&again["creators"][0]["name"]), "Venturelle");
    }
}

#[test]
fn a_mandatory_value_that_is_missing_is_said_to_be_and_text_stays_text() {
    let workspace = Workspace::new();
    let file = workspace.turtle(
        "a.ttl",
        r#":a a dcat:Dataset ; dct:title "50% <b> } \\input & \u0001 more\nER  - " ."#,
    );
    let convert = |format| workspace.ok(&["convert", &file, "--to", format]).stdout;
    assert_contains(&convert("datacite"), "<creatorName>(:unav)</creatorName>");
    assert_contains(&convert("iso19139"), r#"<gmd:abstract gco:nilReason="missing"/>"#);
    assert_contains(&convert("dc"), "50% &lt;b&gt; } \\input &amp; \u{fffd}");
    assert_contains(&convert("bibtex"), r"50\% <b> \textbraceright{} \textbackslash{}input \&");
    assert_eq!(convert("ris").lines().filter(|line| line.starts_with("ER")).count(), 1);
}

#[test]
fn eosc_has_a_profile_for_resources_and_one_for_providers() {
    let eosc = |name: &str| -> Value {
        Workspace::new()
            .ok(&["convert", &project(&format!("tests/fixtures/complete/{name}")), "--to", "eosc"])
            .json_lines()
            .remove(0)
    };
    let (service, provider) = (eosc("slices-service.json"), eosc("slices-provider.json"));
    assert_eq!(service["accessTypes"], json!(["access_type-remote"]));
    assert!(
        text(&service["trl"]).starts_with("trl-") && service["webpage"].is_string(),
        "{service}"
    );
    assert!(provider["website"].is_string() && provider.get("trl").is_none(), "{provider}");
}

#[test]
fn a_place_keeps_its_name_and_its_box_together() {
    let workspace = Workspace::new();
    let place = |name: &str, x: u8| {
        format!(
            "[ <http://www.w3.org/2004/02/skos/core#prefLabel> '{name}' ; dcat:bbox 'POLYGON(({x} 1, 50 1, 50 2, {x} 2, {x} 1))'^^geo:wktLiteral ]"
        )
    };
    let (fen, bog) = (place("Fen", 11), place("Bog", 22));
    let file = workspace.turtle(
        "a.ttl",
        &format!(":a a dcat:Dataset ; dct:title 'Peat' ; dct:spatial {fen}, {bog} ."),
    );
    for (format, start) in [
        ("datacite", "<geoLocation>"),
        ("iso19139", "<gmd:EX_Extent>"),
        ("eml", "<geographicCoverage>"),
        ("schemaorg", "\"Place\""),
    ] {
        let export = workspace.ok(&["convert", &file, "--to", format]).stdout;
        let places: Vec<_> = export.split(start).skip(1).collect();
        assert_eq!(places.len(), 2, "{export}");
        for (place, parts) in places.iter().zip([["Fen", "11"], ["Bog", "22"]]) {
            assert!(parts.iter().all(|part| place.contains(part)), "{export}");
        }
    }
}
