//! `fairweave export`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::catalogue::{Audience, Extent, RecordFilter};
use crate::cli::output::Output;
use crate::cli::{Context, Status};
use crate::write::Format;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Any identifiers of the records [default: every public record]
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// The format to write
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t = Format::Turtle)]
    to: Format,
    /// Write a file for each record into this folder
    #[arg(long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
    /// Leave out all that the catalogue adds or mends
    #[arg(long)]
    asserted: bool,
    /// Only the records that this source describes
    #[arg(long, value_name = "NAME", conflicts_with = "ids")]
    source: Option<String>,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let is_rdf = args.to.rdf_syntax().is_some();
    ensure!(
        is_rdf || !args.asserted,
        "--asserted gives triples, so it needs an RDF syntax such as --to turtle"
    );
    context.existing_catalogue()?.read(|snapshot| {
        let source = args
            .source
            .as_deref()
            .map(|name| super::sources::name_of(name, snapshot))
            .transpose()?;
        let everything = RecordFilter {
            with_leftovers: true,
            source: source.as_deref(),
            ..RecordFilter::default()
        };
        let rows = match args.ids.is_empty() {
            true => snapshot.rows(everything)?,
            false => args
                .ids
                .iter()
                .map(|id| snapshot.require(id, Audience::Public))
                .collect::<Result<_>>()?,
        };
        let mut export = Output::new(args.to, args.output_dir.as_deref())?;
        for row in rows {
            // In a graph of the whole catalogue, the other end states each incoming link.
            let resource = match is_rdf && args.ids.is_empty() {
                true => snapshot.own_resource(row, Audience::Public)?,
                false => snapshot.resource(row, Audience::Public)?,
            };
            let extent = if args.asserted { Extent::Asserted } else { Extent::Whole };
            export.add(resource, extent, snapshot.base)?;
        }
        export.finish()
    })?;
    Ok(Status::Success)
}
