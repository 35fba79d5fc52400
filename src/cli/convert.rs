//! `fairweave convert`

use anyhow::Result;

use super::reading::{Files, Unread};
use super::terminal::{self, say};
use super::{Context, Status};
use crate::catalogue::{Export, Load};
use crate::write::Format;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    files: Files,
    /// The format to write; private fields are included
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Format,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Status> {
    // The files are loaded into a catalogue of their own, so that links between them resolve.
    let catalogue = context.with_base_url(context.untouched_catalogue()?.scratch()?)?;
    let (mut unread, mut contents) = (Unread::default(), Vec::new());
    let load = Load { options: args.files.options(), ..Load::default() };
    catalogue.load(&args.files.inputs(), &load, |input, outcome| {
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
        let mut export = Export::new(args.to, terminal::stdout())?;
        for content in contents {
            let resource = snapshot.converted(content)?;
            // From one RDF syntax to another, the graph stays the same.
            let asserted = !resource.record.summary.lifted;
            export.add(resource, asserted, snapshot.base)?;
        }
        export.finish().map(drop)
    })?;
    Ok(unread.status(false))
}
