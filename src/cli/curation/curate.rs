//! `fairweave hide`, `publish` and `remove`

use anyhow::Result;

use crate::catalogue::{self, Audience, Catalogue, Intent};
use crate::catalogue::{RecordRow, State};
use crate::cli::terminal::say;
use crate::cli::{Context, Status};
use crate::record::RecordId;

#[derive(Debug, clap::Args)]
struct Records {
    /// Any identifiers of the records
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Hide {
    #[command(flatten)]
    records: Records,
    /// Withhold only the creators of SLICES records, whatever the setting publish-creators says
    #[arg(long)]
    creators: bool,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Publish {
    #[command(flatten)]
    records: Records,
    /// Publish the creators of SLICES records, and leave the records hidden or public as they are
    #[arg(long)]
    creators: bool,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Remove {
    #[command(flatten)]
    records: Records,
    /// Also destroy every version and source file, and refuse the record from now on; this cannot be undone
    #[arg(long)]
    erase: bool,
    /// Let loads and harvests store an erased record again
    #[arg(long, conflicts_with = "erase")]
    revive: bool,
}

pub(crate) fn hide(args: &Hide, context: &Context) -> Result<Status> {
    switch(&args.records, State::Hidden, args.creators, context)
}

pub(crate) fn publish(args: &Publish, context: &Context) -> Result<Status> {
    switch(&args.records, State::Public, args.creators, context)
}

fn switch(records: &Records, state: State, creators: bool, context: &Context) -> Result<Status> {
    let (visibility, credits) =
        ((!creators).then_some(state), creators.then_some(state == State::Public));
    let intent = Intent { visibility, credits, is_personal: true, ..Intent::default() };
    records.each(context, |catalogue, id| {
        let what = if creators { "its creators are" } else { "it is" };
        let when = if catalogue.switch(id, &intent)? == catalogue::Status::Unchanged {
            "already"
        } else {
            "now"
        };
        Ok(format!("{what} {when} {}", state.name()))
    })
}

pub(crate) fn remove(args: &Remove, context: &Context) -> Result<Status> {
    let intent = Intent::default();
    if args.erase {
        return erase(&args.records, context);
    }
    args.records.each(context, |catalogue, id| {
        if args.revive {
            catalogue.revive(id, &intent)?;
            return Ok("it can be loaded again".into());
        }
        catalogue.remove(id, &intent)?;
        Ok(format!(
            "it is removed. `fairweave history {id}` shows the versions that can be restored"
        ))
    })
}

/// The files are rewritten once for all the records, also if one of them cannot be erased.
fn erase(records: &Records, context: &Context) -> Result<Status> {
    let catalogue = context.existing_catalogue()?;
    let (mut erased, mut was_public) = (Vec::new(), false);
    let outcome = records.rows(&catalogue)?.into_iter().try_for_each(|row| {
        was_public |= catalogue.erase(&row.id, &Intent::default())?;
        erased.push(row.id);
        Ok(())
    });
    catalogue.purge(was_public)?;
    for id in erased {
        say(format_args!("{id}: it is erased. Backups made before now still hold it."));
    }
    outcome.map(|()| Status::Success)
}

impl Records {
    fn rows(&self, catalogue: &Catalogue) -> Result<Vec<RecordRow>> {
        catalogue.read(|snapshot| {
            self.ids.iter().map(|name| snapshot.require_any(name, Audience::Trusted)).collect()
        })
    }

    /// Changes nothing unless every identifier is known. `change` says what it did.
    fn each(
        &self,
        context: &Context,
        change: impl Fn(&Catalogue, &RecordId) -> Result<String>,
    ) -> Result<Status> {
        let catalogue = context.existing_catalogue()?;
        let rows = self.rows(&catalogue)?;
        let changed = rows.iter().try_for_each(|row| {
            say(format_args!("{}: {}.", row.id, change(&catalogue, &row.id)?));
            Ok(())
        });
        context.catch_up(&catalogue);
        changed.map(|()| Status::Success)
    }
}
