//! `fairweave doi`

use std::io::Write;

use anyhow::Result;

use crate::catalogue::{Audience, Catalogue, DoiAction, Intent};
use crate::cli::terminal::{self, json_lines, say};
use crate::cli::{Context, Status};
use crate::record::RecordId;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Set FAIRWEAVE_DATACITE_URL, _PREFIX, _USER and _PASSWORD. Until then nothing is contacted."
)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
    /// Print the request, and send nothing
    #[arg(long, global = true)]
    dry_run: bool,
    /// Print a line of JSON for each record
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Make a draft DOI, which does not resolve yet
    Reserve { id: String },
    /// Approve a record's DOI and make it findable; this cannot be undone
    Publish {
        id: String,
        /// Replace a test DOI that a release made which did not note the service
        #[arg(long)]
        replace: bool,
    },
    /// Send a record's present metadata, or that of every record that has changed
    Sync { id: Option<String> },
    /// Show a record's DOI or why it cannot get one, or list all DOIs
    Status { id: Option<String> },
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let (name, action) = match &args.action {
        Action::Reserve { id } => (Some(id), Some(DoiAction::Reserve)),
        Action::Publish { id, replace: false } => (Some(id), Some(DoiAction::Publish)),
        Action::Publish { id, replace: true } => (Some(id), Some(DoiAction::Replace)),
        Action::Sync { id } => (id.as_ref(), Some(DoiAction::Sync)),
        Action::Status { id } => (id.as_ref(), None),
    };
    let (catalogue, registrar) = (context.existing_catalogue()?, context.registrar()?);
    let ids = catalogue.read(|snapshot| match name {
        Some(name) => Ok(vec![snapshot.require_any(name, Audience::Trusted)?.id]),
        None if action.is_some() => snapshot.dois_behind(&registrar),
        None => snapshot.records_with_doi(),
    })?;
    let (mut status, mut out) = (Status::Success, terminal::stdout());
    for id in &ids {
        let done = match action {
            Some(action) if args.dry_run => catalogue
                .preview_doi(id, action, &registrar)
                .and_then(|request| Ok(writeln!(out, "{request:#}")?)),
            Some(action) => {
                catalogue.run_doi(id, action, &registrar, &Intent::default()).and_then(|warning| {
                    warning.iter().for_each(|warning| say(format_args!("warning: {warning}.")));
                    show(&catalogue, id, args.json, &mut out)
                })
            }
            None => show(&catalogue, id, args.json, &mut out),
        };
        if let Err(error) = done {
            say(format_args!("error: {id}: {error:#}"));
            status = Status::Failure;
        }
    }
    out.flush()?;
    if ids.is_empty() {
        say(if action.is_some() {
            "DataCite is up to date."
        } else {
            "The catalogue has issued no DOI."
        });
    }
    Ok(status)
}

fn show(catalogue: &Catalogue, id: &RecordId, json: bool, out: &mut impl Write) -> Result<()> {
    let status = catalogue.read(|snapshot| {
        snapshot.doi_status(&snapshot.require_any(id.as_str(), Audience::Trusted)?)
    })?;
    if json {
        return json_lines(out, [status]);
    }
    let behind = if status["in_sync"] == false { ", not yet in step with the record" } else { "" };
    let test = if status["is_test"] == true { ", for testing only" } else { "" };
    Ok(match (status["doi"].as_str(), status["obstacle"].as_str()) {
        (Some(doi), _) => {
            writeln!(out, "{doi} {}{test}{behind}", status["state"].as_str().unwrap_or_default())
        }
        (None, Some(obstacle)) => {
            writeln!(out, "{id} cannot get a DOI: {}", crate::value::text::one_line(obstacle))
        }
        (None, None) => writeln!(out, "{id} has no DOI, and can get one"),
    }?)
}
