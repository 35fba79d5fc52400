//! `fairweave export`

use std::path::PathBuf;
use std::sync::LazyLock;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::catalogue::{Audience, Extent, RecordFilter};
use crate::cli::output::{Output, write_table};
use crate::cli::{Context, Status};
use crate::write::{Format, TableFormat};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Any identifiers of the records [default: every public record]
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// The format to write
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "turtle")]
    to: Target,
    /// Only the records of this profile, whose fields are then the columns of a table
    #[arg(long, conflicts_with = "ids")]
    profile: Option<String>,
    /// Only the records of this group
    #[arg(long, value_name = "NAME", conflicts_with = "ids")]
    group: Option<String>,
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

#[derive(Clone, Copy, Debug)]
enum Target {
    Records(Format),
    Table(TableFormat),
}

impl ValueEnum for Target {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Target>> = LazyLock::new(|| {
            let tables = TableFormat::value_variants().iter().copied().map(Target::Table);
            Format::value_variants().iter().copied().map(Target::Records).chain(tables).collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Records(format) => format.to_possible_value(),
            Self::Table(format) => format.to_possible_value(),
        }
    }
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let is_rdf = matches!(args.to, Target::Records(format) if format.rdf_syntax().is_some());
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
        args.profile.iter().try_for_each(|name| snapshot.rules.profiles.get(name).map(drop))?;
        args.group.iter().try_for_each(|name| snapshot.group(name).map(drop))?;
        let everything = RecordFilter {
            with_leftovers: true,
            source: source.as_deref(),
            profile: args.profile.as_deref(),
            group: args.group.as_deref(),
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
        let mut export = match args.to {
            Target::Records(format) => Output::new(format, args.output_dir.as_deref())?,
            Target::Table(format) => {
                return write_table(
                    &snapshot.table(rows, format)?,
                    format,
                    args.output_dir.as_deref(),
                );
            }
        };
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
