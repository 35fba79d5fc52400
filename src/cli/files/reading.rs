//! What the commands that read files have in common.

use std::path::PathBuf;

use crate::catalogue::Input;
use crate::catalogue::{Options, Outcome};
use crate::cli::terminal::say;
use crate::cli::{Context, Status};
use crate::read::ReadError;
use crate::remote::harvest::{Server, public_form};

#[derive(Debug, clap::Args)]
pub(crate) struct Files {
    /// Files, folders, .gz or .zip archives, http(s) addresses, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The profile to use, instead of the one that each record's content suggests
    #[arg(long)]
    pub profile: Option<String>,
    /// The IRI that relative IRIs resolve against [default: {base}/local/{file name}]
    #[arg(long, value_name = "IRI")]
    pub relative_to: Option<String>,
}

impl Files {
    pub fn inputs(&self, context: &Context) -> anyhow::Result<Vec<Input>> {
        let is_address = |path: &PathBuf| {
            ["http://", "https://"]
                .iter()
                .any(|start| path.to_string_lossy().to_lowercase().starts_with(start))
        };
        let (addresses, paths): (Vec<_>, Vec<_>) = self.paths.iter().cloned().partition(is_address);
        let mut inputs = Input::list(&paths);
        for address in addresses.iter().map(|address| address.to_string_lossy()) {
            let (fetcher, name) = (context.fetcher()?, public_form(&address));
            let bytes = Server::new(&address, &fetcher).and_then(|server| server.document());
            Input::fetched(
                &name,
                &name,
                bytes.map_err(|error| ReadError::new(format!("{error:#}"))),
            )
            .unpack_into(&mut inputs);
        }
        if inputs.is_empty() {
            say("note: there is no file in the folder or archive.");
        }
        Ok(inputs)
    }

    pub fn options(&self) -> Options {
        Options {
            profile: self.profile.clone(),
            relative_to: self.relative_to.clone(),
            ..Options::default()
        }
    }
}

/// Counts the files that were not read, and says why.
#[derive(Default)]
pub(crate) struct Unread {
    pub skipped: usize,
    pub failed: usize,
}

impl Unread {
    /// What was read, or why nothing was. A skipped file has no error.
    pub fn sift<T>(&mut self, input: &Input, outcome: Outcome<T>) -> Result<T, Option<ReadError>> {
        match outcome {
            Outcome::Read(read) => Ok(read),
            Outcome::Skipped(error) => {
                self.skipped += 1;
                let cause = if error.not_metadata {
                    &error.cause
                } else {
                    "it is not readable as metadata, nor named like it"
                };
                say(format_args!("{}: skipped: {cause}", input.name));
                Err(None)
            }
            Outcome::Unreadable(error) => {
                self.failed += 1;
                say(format_args!("error: {}", error.in_file(&input.name)));
                Err(Some(error))
            }
        }
    }

    /// The exit status of a batch.
    pub fn status(&self, found_violation: bool) -> Status {
        match (self.failed, found_violation) {
            (1.., _) => Status::Failure,
            (0, true) => Status::Violation,
            (0, false) => Status::Success,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ReportFormat {
    Text,
    Json,
    Turtle,
    Junit,
}
