//! `fairweave validate --shapes`: plain W3C SHACL, with a report for each file of data.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, anyhow};

use super::reading::{Files, ReportFormat, Unread};
use crate::cli::terminal::{self, say};

use crate::catalogue::Input;
use crate::catalogue::Outcome;
use crate::cli::{Context, Status};
use crate::read::{self, ReadError};
use crate::record::local_iri;
use crate::shacl::{Document, Shapes};
use crate::write::{TestCase, junit};

pub(crate) fn run(
    files: &Files,
    shapes: &[PathBuf],
    format: ReportFormat,
    language: Option<&str>,
    context: &Context,
) -> Result<Status> {
    let base = context.base_url.clone().unwrap_or_default();
    let parse = |input: &Input| -> Result<Document, ReadError> {
        let base_iri = files
            .relative_to
            .clone()
            .unwrap_or_else(|| base.publish(&local_iri(input.file_name())).into_owned());
        let streamed =
            input.open().and_then(|file| read::read_clean_turtle(file, input.size(), &base_iri));
        let read = streamed.map_or_else(|| read::read_rdf(&input.bytes()?, &base_iri), Ok)?;
        let document = Document::of_rdf(&input.name, read);
        document.warnings().iter().for_each(say);
        Ok(document)
    };
    let mut documents = Vec::new();
    for input in Input::list(shapes)
        .iter()
        .filter(|input| input.named_directly || input.is_named_as_metadata())
    {
        documents.push(parse(input).map_err(|error| anyhow!(error.in_file(&input.name)))?);
    }
    let shapes = Shapes::compile(&documents)?;
    shapes.notes().iter().for_each(say);

    let language = language.map_or_else(locale, str::to_owned);
    let (mut unread, mut out) = (Unread::default(), terminal::stdout());
    let (mut cases, mut found_violation) = (Vec::new(), false);
    for input in &files.inputs(context)? {
        let outcome = parse(input).map_or_else(|error| Outcome::fault(input, error), Outcome::Read);
        let data = match unread.sift(input, outcome) {
            Ok(data) => data,
            Err(error) => {
                cases
                    .extend(error.map(|error| {
                        TestCase::unreadable(&input.name, error.in_file(&input.name))
                    }));
                continue;
            }
        };
        let report =
            shapes.validate(&data.graph()).map_err(|error| anyhow!("{}: {error}", input.name))?;
        found_violation |= !report.conforms();
        match format {
            ReportFormat::Text => report.write_text(&shapes, &data, &language, &mut out)?,
            ReportFormat::Json => report.write_json(&shapes, &data, &language, &mut out)?,
            ReportFormat::Turtle => report.write_turtle(&shapes, &mut out)?,
            ReportFormat::Junit => {
                let case = |name, failures| TestCase {
                    file: input.name.clone(),
                    name,
                    failures,
                    error: None,
                    remarks: Vec::new(),
                };
                cases.extend(report.conforms().then(|| case("conforms".into(), Vec::new())));
                for finding in report.findings(&shapes, &data, &language) {
                    cases.push(case(finding.message.clone(), vec![finding.in_file(&input.name)]));
                }
            }
        }
    }
    if format == ReportFormat::Junit {
        junit(&cases, &mut out)?;
    }
    out.flush()?;
    Ok(unread.status(found_violation))
}

/// The language that the environment asks messages in, such as `de_CH`.
fn locale() -> String {
    let names = ["LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"];
    let locale =
        names.iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
    locale.unwrap_or_default().split(['.', ':', '@']).next().unwrap_or_default().replace('_', "-")
}
