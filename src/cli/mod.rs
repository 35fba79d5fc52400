//! The command line. Each command has a file, in which it reads its arguments, calls the library and prints.

mod context;
mod terminal;
mod validate;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use context::{Context, GlobalArgs};

/// A linked-data catalogue for research infrastructures.
#[derive(Debug, Parser)]
#[command(name = "fairweave", version, max_term_width = 110)]
struct Cli {
    #[command(flatten)]
    global: GlobalArgs,
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Check records against their profile, or any RDF against SHACL shapes, and store nothing
    Validate(validate::Args),
}

impl Command {
    fn run(self, context: &Context) -> anyhow::Result<Status> {
        match self {
            Self::Validate(args) => validate::run(&args, context),
        }
    }
}

/// A command's exit status. The worst outcome in a batch decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// The work was done, and found a violation.
    Violation = 1,
    /// Some of the work could not be done.
    Failure = 2,
}

/// Runs the `fairweave` command with this process's arguments.
pub fn run_command_line() -> ExitCode {
    let Cli { global, command } = Cli::parse();
    let status =
        Context::new(global).and_then(|context| command.run(&context)).unwrap_or_else(|error| {
            // A reader such as `head` that has seen enough is no failure.
            if error.chain().any(is_closed_pipe) {
                return Status::Success;
            }
            terminal::say(format_args!("error: {error:#}"));
            Status::Failure
        });
    ExitCode::from(status as u8)
}

fn is_closed_pipe(error: &(dyn std::error::Error + 'static)) -> bool {
    let json = || error.downcast_ref::<serde_json::Error>()?.io_error_kind();
    error.downcast_ref::<io::Error>().map(io::Error::kind).or_else(json)
        == Some(io::ErrorKind::BrokenPipe)
}
