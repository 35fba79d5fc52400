//! `fairweave coverage`

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;
use serde_json::json;

use super::reading::{Files, Unread};
use crate::cli::terminal::{self, json_lines, table};
use crate::cli::{Context, Status};
use crate::lift::Coverage;
use crate::value::text::one_line;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    /// How many of the commonest missed paths to list for each format
    #[arg(long, default_value_t = 10, value_name = "N")]
    missed: usize,
    /// Print a line of JSON for each format
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let (mut unread, mut formats) = (Unread::default(), BTreeMap::<String, Coverage>::new());
    context.untouched_catalogue()?.check(
        &args.files.inputs(context)?,
        &args.files.options(),
        |input, outcome| {
            // RDF is stored as it is, so there is nothing to count.
            if let Some(reading) =
                unread.sift(input, outcome).ok().filter(|reading| reading.coverage.values > 0)
            {
                *formats.entry(reading.format).or_default() += reading.coverage;
            }
            Ok(())
        },
    )?;
    let mut out = terminal::stdout();
    if args.json {
        let line = |(format, c): (&String, &Coverage)| json!({"format": format, "values": c.values, "mapped": c.mapped, "missed": c.missed});
        json_lines(&mut out, formats.iter().map(line))?;
        return Ok(unread.status(false));
    }
    let cells = formats.iter().map(|(format, Coverage { values, mapped, .. })| {
        // Rounded down, so that 100% means all.
        [
            format.clone(),
            values.to_string(),
            mapped.to_string(),
            format!("{:.1}%", (mapped * 1000 / values) as f64 / 10.0),
        ]
    });
    table(&mut out, &["FORMAT", "VALUES", "IN THE GRAPH", "SHARE"], &cells.collect::<Vec<_>>())?;
    for (format, coverage) in
        formats.iter().filter(|(_, coverage)| !coverage.missed.is_empty() && args.missed > 0)
    {
        let mut missed: Vec<_> = coverage.missed.iter().collect();
        missed.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        writeln!(out, "\nMissed most often in {format}:")?;
        missed
            .iter()
            .take(args.missed)
            .try_for_each(|(path, count)| writeln!(out, "{count:8}  {}", one_line(path)))?;
    }
    out.flush()?;
    Ok(unread.status(false))
}
