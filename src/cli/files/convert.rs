//! `fairweave convert`

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::reading::{Files, Unread};
use crate::catalogue::{Extent, Load, Resource};
use crate::cli::output::{Output, label};
use crate::cli::terminal::{self, say};
use crate::cli::{Context, Status};
use crate::value::text::{counted, one_line};
use crate::write::{Format, Loss};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    /// The format to write; private fields are included
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Format,
    /// Write a file for each record into this folder
    #[arg(long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
    /// Print the values that the format cannot take, in place of the records
    #[arg(long)]
    losses: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    // The files are loaded into a catalogue of their own, so that links between them resolve.
    let catalogue = context.with_base_url(context.untouched_catalogue()?.scratch()?)?;
    let (mut unread, mut contents) = (Unread::default(), Vec::new());
    let load = Load { options: args.files.options(), ..Load::default() };
    catalogue.load(&args.files.inputs(context)?, &load, |input, outcome| {
        if let Ok(loaded) = unread.sift(input, outcome) {
            if args.to.rdf_syntax().is_none() && loaded.lines.iter().all(|line| line.is_leftover())
            {
                say(format_args!(
                    "{}: note: it holds no dataset, service or other catalogued resource",
                    input.name
                ));
            }
            contents.extend(loaded.lines.iter().filter_map(|line| line.content));
        }
        Ok(())
    })?;
    if contents.is_empty() && unread.failed > 0 {
        return Ok(Status::Failure);
    }
    catalogue.read(|snapshot| {
        let mut resources: Vec<_> = contents
            .into_iter()
            .map(|content| snapshot.converted(content))
            .collect::<Result<_>>()?;
        // In a crosswalk, the people of a dump stand inside the records that name them.
        let is_crosswalk = args.to.rdf_syntax().is_none() && !Format::data().contains(&args.to);
        if is_crosswalk && resources.iter().any(|resource| resource.row.is_work()) {
            resources.retain(|resource| resource.row.is_work());
        }
        if args.losses {
            list_losses(&resources, args.to)?;
            if args.output_dir.is_none() {
                return Ok(());
            }
        }
        let mut export = Output::new(args.to, args.output_dir.as_deref())?;
        for resource in resources {
            // From one RDF syntax to another, the graph stays the same.
            let is_lifted = resource.record.summary.lifted;
            let extent = if is_lifted { Extent::Published } else { Extent::Asserted };
            export.add(resource, extent, snapshot.base)?;
        }
        export.finish()
    })?;
    Ok(unread.status(false))
}

fn list_losses(resources: &[Resource<'_>], format: Format) -> Result<()> {
    let mut out = terminal::stdout();
    for resource in resources.iter().filter(|resource| !resource.row.is_leftover()) {
        let (name, target) = (label(resource), format.label());
        if let Some(obstacle) = resource.obstacle(format) {
            writeln!(out, "{name} is left out of {target}: {obstacle}.")?;
            continue;
        }
        let losses = resource.losses(format)?;
        match losses.len() {
            0 => say(format_args!("{name}: {target} takes every value.")),
            count => writeln!(out, "{name}: {target} cannot take {}:", counted(count, "value"))?,
        }
        for Loss { path, value, line } in losses {
            let place = if line == 0 { String::new() } else { format!("line {line}, ") };
            writeln!(out, "  {place}{path}: {}", one_line(&value))?;
        }
    }
    Ok(out.flush()?)
}
