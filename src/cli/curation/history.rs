//! `fairweave history`

use std::io::Write;

use anyhow::Result;

use crate::catalogue::RecordRow;
use crate::catalogue::{self, Audience, Intent, Snapshot};
use crate::cli::terminal::{self, json_lines, say, table};
use crate::cli::{Context, Status};
use crate::record::Difference;
use crate::value::text::one_line;

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("action").args(["diff", "restore", "audit"]))]
pub(crate) struct Args {
    /// Any identifier of the record
    id: String,
    /// Show field by field what the last version changed, what version N did, or how two versions differ
    #[arg(long, value_name = "N", num_args = 0..=2)]
    diff: Option<Vec<u32>>,
    /// Make the content of version N that of a new version
    #[arg(long, value_name = "N")]
    restore: Option<u32>,
    /// Show the audit trail
    #[arg(long)]
    audit: bool,
    /// Print lines of JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let catalogue = context.existing_catalogue()?;
    let row = catalogue.read(|snapshot| snapshot.require_any(&args.id, Audience::Trusted))?;
    if let Some(number) = args.restore {
        let status = catalogue.restore(
            &row.id,
            number,
            &Intent { is_personal: true, ..Intent::default() },
        )?;
        context.catch_up(&catalogue);
        match status {
            catalogue::Status::Unchanged => {
                say(format_args!("The record is the same as in version {number} already."))
            }
            _ => say(format_args!("Version {number} is restored as version {}.", row.version + 1)),
        }
        return Ok(Status::Success);
    }
    let mut out = terminal::stdout();
    catalogue.read(|snapshot| match &args.diff {
        Some(numbers) => diff(snapshot, &row, numbers, args.json, &mut out),
        None if args.audit && args.json => json_lines(&mut out, snapshot.audit(&row.id)?),
        None if args.audit => {
            let entries = snapshot.audit(&row.id)?.into_iter();
            let cells: Vec<_> = entries
                .map(|entry| [entry.at, entry.action, entry.version.to_string(), entry.actor])
                .collect();
            Ok(table(&mut out, &["WHEN", "ACTION", "VERSION", "WHO"], &cells)?)
        }
        None if args.json => json_lines(&mut out, snapshot.versions(&row, Audience::Trusted)?),
        None => {
            let cells = snapshot.versions(&row, Audience::Trusted)?.into_iter().map(|version| {
                let [actor, source] =
                    [version.actor, version.source].map(Option::unwrap_or_default);
                [version.version.to_string(), version.at, version.action, actor, source]
            });
            Ok(table(
                &mut out,
                &["VERSION", "WHEN", "ACTION", "WHO", "SOURCE"],
                &cells.collect::<Vec<_>>(),
            )?)
        }
    })?;
    Ok(Status::Success)
}

fn diff(
    snapshot: Snapshot<'_>,
    row: &RecordRow,
    numbers: &[u32],
    json: bool,
    out: &mut impl Write,
) -> Result<()> {
    let to = numbers.last().copied().unwrap_or(row.version);
    let from = if let [from, _] = numbers {
        Some(*from)
    } else {
        snapshot.version_before(row, to, Audience::Trusted)?
    };
    let differences = snapshot.difference(row, (from, to), Audience::Trusted)?;
    if json {
        return json_lines(out, differences);
    }
    if differences.is_empty() {
        say("No field differs.");
    }
    write_differences(&differences, out)?;
    Ok(out.flush()?)
}

pub(super) fn write_differences(differences: &[Difference], out: &mut impl Write) -> Result<()> {
    for difference in differences {
        let owner =
            difference.owner.as_ref().map(|owner| format!(", of {owner}")).unwrap_or_default();
        writeln!(
            out,
            "{}",
            one_line(&format!("{} ({}){owner}", difference.label, difference.field))
        )?;
        for (sign, values) in [('-', &difference.before), ('+', &difference.after)] {
            for text in values {
                writeln!(out, "  {sign} {}", one_line(text))?;
            }
        }
    }
    Ok(())
}
