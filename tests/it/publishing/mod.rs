//! Crosswalks, OAI-PMH, landing pages, DOIs and quality.

mod crosswalks;
mod csw;
mod dcat_ap;
mod doi;
mod fairness;
mod landing;
mod oai;
mod originals;
mod quality;

use std::process::Command;

use crate::support::{Workspace, require, shared};

/// Each XML format with its OAI-PMH prefix, its namespace and its schema.
const SCHEMAS: [(&str, &str, &str, &str); 5] = [
    (
        "dc",
        "oai_dc",
        "http://www.openarchives.org/OAI/2.0/oai_dc/",
        "oai-pmh-2.0/oai-pmh-with-dc.xsd",
    ),
    (
        "datacite",
        "oai_datacite",
        "http://datacite.org/schema/kernel-4",
        "datacite-4.7/metadata.xsd",
    ),
    ("ddi", "ddi", "ddi:codebook:2_5", "ddi-codebook-2.5/codebook.xsd"),
    ("iso19139", "iso19139", "http://www.isotc211.org/2005/gmd", "iso19139/all-2007.xsd"),
    ("eml", "eml", "https://eml.ecoinformatics.org/eml-2.2.0", "eml-2.2.0/eml.xsd"),
];

/// The whole corpus, with the examples and the complete records.
fn with_corpus() -> Option<Workspace> {
    let (corpus, workspace) = (shared("corpus")?, Workspace::with_examples());
    workspace.run(&["load", &corpus, &crate::support::project("tests/fixtures/complete")]);
    Some(workspace)
}

/// Like [`with_corpus`], but the corpus comes through RDF, so that each export of it is a crosswalk's and no copy of a source.
fn with_corpus_as_rdf() -> Option<Workspace> {
    let (source, workspace) = (with_corpus()?, Workspace::new());
    workspace.load(&[&workspace.write("dump", source.ok(&["export", "--to", "nquads"]).stdout)]);
    Some(workspace)
}

/// What xmllint says against some files, once LifeWatch's blocks, which no schema has, are taken out.
pub fn schema_faults(schema: &str, files: &[String]) -> Vec<String> {
    require(&["xmllint"]);
    let block =
        regex::Regex::new(r"(?s)<gmd:(service|workflow|vre)>.*?</gmd:(service|workflow|vre)>")
            .unwrap();
    for file in files {
        std::fs::write(file, block.replace_all(&crate::support::read(file), "").as_bytes())
            .unwrap();
    }
    let output = Command::new("xmllint")
        .args(["--nonet", "--noout", "--schema", schema])
        .args(files)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    let faults: Vec<_> =
        said.lines().filter(|line| line.contains(" error ")).take(10).map(str::to_owned).collect();
    assert!(
        !faults.is_empty()
            || said.matches(" validates").count() == files.len() && !files.is_empty(),
        "{said}"
    );
    faults
}

/// One test, since loading the corpus takes long.
#[test]
fn each_crosswalk_of_the_corpus_is_valid_as_a_file_and_over_oai_pmh() {
    let Some((workspace, xsd)) = with_corpus_as_rdf().zip(shared("standards/xsd")) else { return };
    crosswalks::every_export_is_valid(&workspace, &xsd);
    oai::sickle_harvests_every_format(&workspace, &xsd);
}
