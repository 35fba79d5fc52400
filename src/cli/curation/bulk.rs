//! `fairweave edit`, `update` and `undo`

use std::io::Write;

use anyhow::{Context as _, Result};

use super::history::write_differences;
use crate::catalogue::{Audience, Catalogue, Corrected, Intent, WrittenCorrections};
use crate::cli::consult::query::text_of;
use crate::cli::consult::search::Filters;
use crate::cli::terminal::{self, json_lines, list, say};
use crate::cli::{Context, Status};
use crate::projection::Reach;
use crate::value::text::{counted, one_line};

/// How many records are shown of a correction that has been stored. A preview shows all.
const SHOWN: usize = 5;

#[derive(Debug, clap::Args)]
pub(crate) struct Edit {
    /// Any identifiers of the records
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// The records that a search for these words finds
    #[arg(long, short = 'q', value_name = "WORDS", aliases = ["text", "query"])]
    search: Option<String>,
    /// Every public record
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    manner: Manner,
    #[command(flatten)]
    corrections: WrittenCorrections,
    #[command(flatten)]
    filters: Filters,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Update {
    /// INSERT DATA, DELETE DATA or DELETE/INSERT ... WHERE, or a file that holds it (- for standard input)
    #[arg(value_name = "SPARQL|FILE")]
    update: String,
    #[command(flatten)]
    manner: Manner,
}

#[derive(Debug, clap::Args)]
struct Manner {
    /// Show what would change, and store nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the outcome as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Undo {
    /// The number of the batch
    #[arg(required_unless_present = "list")]
    batch: Option<u32>,
    /// List the batches
    #[arg(long, conflicts_with = "batch")]
    list: bool,
    /// List them as lines of JSON
    #[arg(long, requires = "list")]
    json: bool,
}

pub(crate) fn edit(args: &Edit, context: &Context) -> Result<Status> {
    let (corrections, catalogue) =
        (args.corrections.read()?, context.stored_catalogue_up_to_date()?);
    let (named, request) = catalogue.read(|snapshot| {
        let named = args.ids.iter().map(|name| Ok(snapshot.require(name, Audience::Trusted)?.id));
        Ok((
            named.collect::<Result<_>>()?,
            args.filters.request(args.search.as_deref().unwrap_or_default(), snapshot)?,
        ))
    })?;
    let ids = catalogue.to_correct(named, request, args.all)?;
    let corrected =
        catalogue.correct_fields(&ids, &corrections, &Intent::default(), args.manner.dry_run)?;
    report(&corrected, &args.manner, &catalogue, context)
}

pub(crate) fn update(args: &Update, context: &Context) -> Result<Status> {
    let text =
        text_of(&args.update)?.with_context(|| format!("there is no file {}", args.update))?;
    let (catalogue, limits) =
        (context.stored_catalogue_up_to_date()?, context.settings.query_limits()?);
    catalogue
        .projections()?
        .graph
        .catch_up_within(Reach::Acknowledged, std::time::Duration::MAX)?;
    let corrected = catalogue.update(&text, limits, &Intent::default(), args.manner.dry_run)?;
    report(&corrected, &args.manner, &catalogue, context)
}

fn report(
    corrected: &Corrected,
    manner: &Manner,
    catalogue: &Catalogue,
    context: &Context,
) -> Result<Status> {
    if corrected.batch.is_some() {
        context.catch_up(catalogue);
    }
    let mut out = terminal::stdout();
    json_lines(&mut out, manner.json.then_some(corrected))?;
    let shown = if manner.dry_run { usize::MAX } else { SHOWN };
    for record in corrected.records.iter().take(shown).filter(|_| !manner.json) {
        let flag = if record.conforms { "" } else { " (flagged)" };
        writeln!(
            out,
            "{} {}{flag}",
            record.id,
            one_line(record.title.as_deref().unwrap_or_default())
        )?;
        write_differences(&record.changes, &mut out)?;
    }
    out.flush()?;
    let counts = format!("{} of {}", corrected.records.len(), counted(corrected.matched, "record"));
    say(match corrected.batch {
        Some(batch) => format!("{counts} changed. `fairweave undo {batch}` takes that back."),
        None if manner.dry_run => format!("Dry run, so nothing was stored: {counts} would change."),
        None => format!("{counts} changed."),
    });
    Ok(Status::Success)
}

pub(crate) fn undo(args: &Undo, context: &Context) -> Result<Status> {
    let catalogue = context.existing_catalogue()?;
    let Some(batch) = args.batch else {
        let batches = catalogue.read(|snapshot| snapshot.batches())?;
        list(&batches, args.json, ["BATCH", "WHEN", "WHO", "RECORDS", "UNDONE", "WHAT"], |it| {
            let (undone, what) =
                (it.undone.clone().unwrap_or_default(), it.summary.chars().take(100).collect());
            [
                it.number.to_string(),
                it.at.clone(),
                it.actor.clone(),
                it.records.to_string(),
                undone,
                what,
            ]
        })?;
        return Ok(Status::Success);
    };
    let count = catalogue.undo(batch, &Intent::default())?;
    context.catch_up(&catalogue);
    say(format_args!("The batch is undone in {}.", counted(count, "record")));
    Ok(Status::Success)
}
