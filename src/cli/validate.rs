//! `fairweave validate`

use std::path::PathBuf;

use super::{Context, Status};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Files, folders, .gz or .zip archives, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The profile to check against, instead of the one that each record's content suggests
    #[arg(long, conflicts_with = "shapes")]
    pub profile: Option<String>,
    /// Check the whole graph against these SHACL shapes instead of a profile; may be repeated
    #[arg(long, value_name = "FILE")]
    pub shapes: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// The language of the shapes' messages [default: the locale's]
    #[arg(long, value_name = "TAG")]
    pub lang: Option<String>,
    /// The IRI that relative IRIs resolve against [default: {base}/local/{file name}]
    #[arg(long, value_name = "IRI")]
    pub relative_to: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
    Turtle,
    Junit,
}

pub(super) fn run(args: &Args, context: &Context) -> anyhow::Result<Status> {
    // With `--shapes`: return super::shapes::run(args);
    anyhow::bail!(
        "cannot validate {:?} against a profile of {} yet",
        args.paths,
        context.data.display()
    )
}
