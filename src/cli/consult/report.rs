//! `fairweave report`

use std::io::Write;

use anyhow::Result;

use crate::catalogue::Report;
use crate::cli::terminal::{self, json_lines, say, table};
use crate::cli::{Context, Status};
use crate::record::distinct;

const MOST_MISSED: usize = 20;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Only the records of this profile
    #[arg(long)]
    profile: Option<String>,
    /// Print a line of JSON for each profile, with all its missed fields
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let catalogue = context.existing_catalogue()?;
    let rules = catalogue.setup()?.0;
    let profile = args.profile.as_deref().map(|name| rules.profiles.get(name)).transpose()?;
    let (reports, mut out) =
        (catalogue.report(profile.map(|profile| profile.name.as_str()), None)?, terminal::stdout());
    if args.json {
        json_lines(&mut out, &reports)?;
    } else if reports.is_empty() {
        say("There is no public record to report on.");
    } else {
        tables(&reports, &mut out)?;
    }
    Ok(Status::Success)
}

fn tables(reports: &[Report], out: &mut impl Write) -> Result<()> {
    let labels =
        distinct(reports.iter().flat_map(|report| &report.measures).map(|measure| measure.label));
    let cells = |report: &Report| {
        let mean = |label: &&str| {
            report
                .measures
                .iter()
                .find(|measure| measure.label == *label)
                .map(|measure| measure.mean)
        };
        let shares = labels
            .iter()
            .map(|label| mean(label).map_or("-".into(), |mean| format!("{:.0}%", 100.0 * mean)));
        [report.profile.clone(), report.records.to_string()]
            .into_iter()
            .chain(shares)
            .collect::<Vec<_>>()
    };
    let header: Vec<_> =
        ["Profile", "Records"].iter().chain(&labels).map(|label| label.to_uppercase()).collect();
    table(
        out,
        &header.iter().map(String::as_str).collect::<Vec<_>>(),
        &reports.iter().map(cells).collect::<Vec<_>>(),
    )?;

    let mut missed: Vec<_> = reports
        .iter()
        .flat_map(|report| report.missed.iter().map(move |missed| (report, missed)))
        .collect();
    missed.sort_by_key(|(_, missed)| std::cmp::Reverse(missed.records));
    let rows = missed.into_iter().take(MOST_MISSED).map(|(report, missed)| {
        [
            format!("{} of {}", missed.records, report.records),
            missed.obligation.name().into(),
            missed.field.clone(),
            missed.label.clone(),
        ]
    });
    let rows: Vec<_> = rows.collect();
    if !rows.is_empty() {
        writeln!(out, "\nThe most often missed fields:")?;
        table(out, &["MISSING IN", "OBLIGATION", "FIELD", "LABEL"], &rows)?;
    }

    let left_out = reports.iter().flat_map(|report| &report.left_out_of_dcat_ap);
    let rows: Vec<_> = left_out
        .map(|record| {
            [record.id.to_string(), record.reason.clone(), record.title.clone().unwrap_or_default()]
        })
        .collect();
    if !rows.is_empty() {
        writeln!(out, "\nLeft out of the DCAT-AP feed:")?;
        table(out, &["ID", "WHY", "TITLE"], &rows)?;
    }
    Ok(())
}
