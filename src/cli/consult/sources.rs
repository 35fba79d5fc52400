//! `fairweave sources`

use anyhow::{Result, bail};

use crate::catalogue::Snapshot;
use crate::cli::terminal::{self, json_lines, table};
use crate::cli::{Context, Status};
use crate::value::text::quote;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Print a line of JSON for each source
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let sources = context.existing_catalogue()?.read(|snapshot| snapshot.sources())?;
    let mut out = terminal::stdout();
    if args.json {
        json_lines(&mut out, &sources)?;
    } else {
        let cells = sources.into_iter().map(|row| {
            let [records, current, flagged, files] =
                [row.records, row.current, row.flagged, row.files].map(|count| count.to_string());
            [records, current, flagged, files, row.loaded, row.source]
        });
        table(
            &mut out,
            &["RECORDS", "CURRENT", "FLAGGED", "FILES", "LOADED", "SOURCE"],
            &cells.collect::<Vec<_>>(),
        )?;
    }
    Ok(Status::Success)
}

/// The source that `written` names, which for a file may be any spelling of its path.
pub(crate) fn name_of(written: &str, snapshot: Snapshot<'_>) -> Result<String> {
    let canonical = std::fs::canonicalize(written).map(|path| path.display().to_string());
    for name in std::iter::once(written.to_owned()).chain(canonical) {
        if snapshot.has_source(&name)? {
            return Ok(name);
        }
    }
    bail!("there is no source {}; `fairweave sources` lists them", quote(written))
}
