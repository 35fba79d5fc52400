//! `fairweave duplicates`, `merge` and `names`

use anyhow::{Result, ensure};

use crate::catalogue::{Intent, NewNames};
use crate::cli::terminal::{list, say};
use crate::cli::{Context, Status};
use crate::projection::Reach;
use crate::value::text::counted;

#[derive(Debug, clap::Args)]
pub(crate) struct Listing {
    /// Print a line of JSON for each
    #[arg(long)]
    json: bool,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Merge {
    /// The record to keep, and then its duplicates
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    /// Make these duplicates records of their own again
    #[arg(long)]
    undo: bool,
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Names {
    /// List the names that may be one organisation's or person's
    Suggest(Listing),
    /// Gather the parties that are written in these ways
    Add {
        #[arg(value_name = "ROR|ORCID")]
        identifier: String,
        /// The first one is shown
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
    /// Take some of those names away, or all
    Remove {
        #[arg(value_name = "ROR|ORCID")]
        identifier: String,
        #[arg(value_name = "NAME")]
        names: Vec<String>,
    },
}

pub(crate) fn duplicates(args: &Listing, context: &Context) -> Result<Status> {
    let pairs = context.existing_catalogue()?.read(|snapshot| snapshot.duplicates())?;
    list(&pairs, args.json, ["ONE", "OTHER", "TITLE", "EVIDENCE"], |pair| {
        let text = |place: usize, key: &str| {
            pair.records[place][key].as_str().unwrap_or_default().to_owned()
        };
        [
            text(0, "id"),
            text(1, "id"),
            text(0, "title").chars().take(50).collect(),
            pair.evidence.join("; "),
        ]
    })?;
    say(format_args!(
        "{}. `fairweave merge KEPT DUPLICATE` joins one.",
        counted(pairs.len(), "pair")
    ));
    Ok(Status::Success)
}

pub(crate) fn merge(args: &Merge, context: &Context) -> Result<Status> {
    let (catalogue, intent) = (context.existing_catalogue()?, Intent::default());
    let ids: Vec<_> = catalogue.read(|snapshot| {
        args.ids.iter().map(|name| snapshot.to_merge(name, args.undo)).collect()
    })?;
    if args.undo {
        for id in &ids {
            say(format_args!("{id} is no longer merged into {}.", catalogue.unmerge(id, &intent)?));
        }
    } else {
        ensure!(ids.len() > 1, "name the record to keep, and then its duplicates");
        catalogue.merge(&ids[0], &ids[1..], &intent)?;
        say(format_args!(
            "{} has taken in {}. `fairweave merge --undo {}` takes that back.",
            ids[0],
            counted(ids.len() - 1, "duplicate"),
            ids[1]
        ));
    }
    context.catch_up(&catalogue);
    Ok(Status::Success)
}

pub(crate) fn names(action: &Names, context: &Context) -> Result<Status> {
    let catalogue = context.stored_catalogue_up_to_date()?;
    let new = match action {
        Names::Suggest(Listing { json }) => {
            catalogue
                .projections()?
                .graph
                .catch_up_within(Reach::Acknowledged, std::time::Duration::MAX)?;
            let suggestions = catalogue.suggest_names(context.settings.query_limits()?)?;
            list(&suggestions, *json, ["USES", "KIND", "IDENTIFIER", "NAMES"], |it| {
                [
                    it.uses.to_string(),
                    it.kind.into(),
                    it.identifier.clone().unwrap_or_default(),
                    it.names.join(" | "),
                ]
            })?;
            return Ok(Status::Success);
        }
        Names::Add { identifier, names } => NewNames { identifier, names, is_removal: false },
        Names::Remove { identifier, names } => NewNames { identifier, names, is_removal: true },
    };
    let (id, names) = catalogue.put_names(&new, &Intent::default())?;
    context.catch_up(&catalogue);
    say(format_args!("The record {id} now gathers {}.", counted(names.len(), "name")));
    Ok(Status::Success)
}
