//! `fairweave validate`

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::reading::{Files, ReportFormat, Unread};
use crate::catalogue::Checked;
use crate::catalogue::Input;
use crate::cli::terminal::{self, json_lines, say};
use crate::cli::{Context, Status};
use crate::record::{FindingView, turtle_report};
use crate::value::finding::Severity;
use crate::value::text::{counted, one_line, quote};
use crate::write::{TestCase, junit};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    /// Check the whole graph against these SHACL shapes instead of a profile; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "profile")]
    shapes: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t = ReportFormat::Text)]
    format: ReportFormat,
    /// The language of the messages of --shapes [default: the locale's]
    #[arg(long, value_name = "TAG")]
    lang: Option<String>,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    if !args.shapes.is_empty() {
        return super::shapes::run(
            &args.files,
            &args.shapes,
            args.format,
            args.lang.as_deref(),
            context,
        );
    }
    let catalogue = context.untouched_catalogue()?;
    let (_, base) = catalogue.setup()?;
    let (mut unread, mut out) = (Unread::default(), terminal::stdout());
    let (mut cases, mut results) = (Vec::new(), String::new());
    let (mut records, mut failing, mut found_violation) = (0, 0, false);
    catalogue.check(&args.files.inputs(context)?, &args.files.options(), |input, outcome| {
        let mut checked = match (unread.sift(input, outcome), args.format) {
            (Ok(reading), _) => reading.records,
            (Err(Some(error)), ReportFormat::Json) => {
                return json_lines(&mut out, [error.to_json(&input.name)]);
            }
            (Err(error), _) => {
                cases
                    .extend(error.map(|error| {
                        TestCase::unreadable(&input.name, error.in_file(&input.name))
                    }));
                return Ok(());
            }
        };
        checked.retain(|record| !record.summary.kind.is_empty() || !record.findings.is_empty());
        if checked.is_empty() {
            say(format_args!(
                "{}: note: it holds no dataset, service or other catalogued resource",
                input.name
            ));
        }
        for record in &checked {
            let counts = usize::from(!record.summary.kind.is_empty());
            records += counts;
            failing += counts * usize::from(!record.conforms);
            found_violation |= !record.conforms;
            match args.format {
                ReportFormat::Text => write_text(input, record, &mut out)?,
                ReportFormat::Json => writeln!(out, "{}", record.to_json(&input.name, &base))?,
                ReportFormat::Turtle => results.extend(record.findings.iter().map(|finding| {
                    finding.to_turtle(&base.publish(&record.summary.subject), Some(&input.name))
                })),
                ReportFormat::Junit => cases.push(to_test_case(input, record)),
            }
        }
        Ok(())
    })?;
    match args.format {
        ReportFormat::Junit => junit(&cases, &mut out)?,
        ReportFormat::Turtle => {
            let conforms = !found_violation && unread.failed == 0;
            out.write_all(turtle_report(conforms, &results).as_bytes())?;
        }
        ReportFormat::Text | ReportFormat::Json => {}
    }
    out.flush()?;
    let unreadable = if unread.failed > 0 {
        format!("; {} could not be read", counted(unread.failed, "file"))
    } else {
        String::new()
    };
    say(format_args!(
        "{} checked: {} conforming, {failing} not{unreadable}.",
        counted(records, "record"),
        records - failing
    ));
    Ok(unread.status(found_violation))
}

fn name(record: &Checked) -> String {
    match (&record.summary.title, record.summary.kind.as_str()) {
        (_, "") => "the triples outside any record".into(),
        (Some(title), kind) => format!("{kind} {}", quote(title)),
        (None, kind) => format!("{kind} {}", quote(&record.summary.key)),
    }
}

fn write_text(input: &Input, record: &Checked, out: &mut impl Write) -> Result<()> {
    let verdict = if record.conforms { "conforms to" } else { "does not conform to" };
    let heading = format!("{}: {} {verdict} {}", input.name, name(record), record.summary.profile);
    writeln!(out, "{}", one_line(&heading))?;
    Ok(FindingView::folded(&record.findings)
        .iter()
        .try_for_each(|finding| writeln!(out, "  {}", finding.in_file(&input.name)))?)
}

fn to_test_case(input: &Input, record: &Checked) -> TestCase {
    let (failures, remarks): (Vec<_>, _) =
        record.findings.iter().partition(|finding| finding.severity == Severity::Violation);
    let [failures, remarks] = [failures, remarks]
        .map(|list| list.iter().map(|finding| finding.in_file(&input.name)).collect());
    TestCase { file: input.name.clone(), name: name(record), failures, error: None, remarks }
}
