//! `fairweave report`

use std::io::Write;

use anyhow::Result;

use crate::catalogue::{Actor, Report, ReportBy, Selection};
use crate::cli::terminal::{self, json_lines, say, table};
use crate::cli::{Context, Status};
use crate::record::distinct;

const MOST_MISSED: usize = 20;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Only the records of this profile
    #[arg(long)]
    profile: Option<String>,
    /// Only the records of this source
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Only the records of this group
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Only the records that lack the field with this id, or have a wrong value in it
    #[arg(long, value_name = "FIELD")]
    finding: Option<String>,
    /// What to sum up by
    #[arg(long, value_enum, default_value_t)]
    by: ReportBy,
    /// Print the work list: each finding with its record, field, line and remedy
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print a line of JSON for each profile, with all its missed fields
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let catalogue = context.existing_catalogue()?;
    let rules = catalogue.setup()?.0;
    let profile = args.profile.as_deref().map(|name| rules.profiles.get(name)).transpose()?;
    let source = catalogue.read(|snapshot| {
        args.group.iter().try_for_each(|name| snapshot.group(name).map(drop))?;
        args.source.as_deref().map(|name| super::sources::name_of(name, snapshot)).transpose()
    })?;
    let selection = Selection {
        profile: profile.map(|profile| profile.name.as_str()),
        source: source.as_deref(),
        group: args.group.as_deref(),
        field: args.finding.as_deref(),
    };
    let mut out = terminal::stdout();
    if args.csv {
        return catalogue
            .write_work_list(selection, &Actor::Operator, out)
            .map(|()| Status::Success);
    }
    let reports = catalogue.report(selection, args.by)?;
    if args.json {
        json_lines(&mut out, &reports)?;
    } else if reports.is_empty() {
        say("There is no public record to report on.");
    } else {
        tables(&reports, &mut out)?;
    }
    Ok(Status::Success)
}

fn heading(report: &Report) -> String {
    match report.source.as_deref().or(report.group.as_deref()) {
        Some("") => format!("{} of no group", report.profile),
        Some(whose) => format!("{} of {whose}", report.profile),
        None => report.profile.clone(),
    }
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
        [heading(report), report.records.to_string()].into_iter().chain(shares).collect::<Vec<_>>()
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
            heading(report),
        ]
    });
    let rows: Vec<_> = rows.collect();
    if !rows.is_empty() {
        writeln!(
            out,
            "\nThe fields that are most often missed or wrong; `fairweave search --finding FIELD` finds their records:"
        )?;
        table(out, &["RECORDS", "OBLIGATION", "FIELD", "LABEL", "AMONG"], &rows)?;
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
