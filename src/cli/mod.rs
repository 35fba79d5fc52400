//! The command line. Each command has a file, in which it reads its arguments, calls the library and prints.

mod consult;
mod context;
mod curation;
mod files;
mod limits;
mod operations;
mod output;
mod settings;
mod terminal;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use consult::{export, links, list, query, report, search, show, sources};
use context::{Context, GlobalArgs};
use curation::{
    bulk, curate, doi, duplicates, group, harvest, history, profile, submission, token, vocabulary,
};
use files::{convert, coverage, load, validate};
use operations::{backup, check, own_graph, refresh, reindex, serve};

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
    /// Lift, validate and store records
    Load(load::Args),
    /// Check records against their profile, or any RDF against SHACL shapes, and store nothing
    Validate(validate::Args),
    /// Write a file in another format, and store nothing
    Convert(convert::Args),
    /// Run a SPARQL query or a named one
    Query(query::Args),
    /// Find public records by words, facets, place and period
    Search(search::Args),
    /// Write the public records
    Export(export::Args),
    /// List the stored records
    List(list::Args),
    /// Show one record with its findings
    Show(show::Args),
    /// List where the records came from
    Sources(sources::Args),
    /// Walk a record's links, list the loose ends, or state a link
    Links(links::Args),
    /// List a record's versions, compare two, or restore one
    History(history::Args),
    /// Withhold records from the public
    Hide(curate::Hide),
    /// Make hidden records public
    Publish(curate::Publish),
    /// Remove records, leaving a tombstone; or erase them for good
    Remove(curate::Remove),
    /// Set, add, replace or remove a field's value in many records, as one batch
    Edit(bulk::Edit),
    /// Correct records by a SPARQL update, as one batch
    Update(bulk::Update),
    /// Undo a batch of corrections
    Undo(bulk::Undo),
    /// List likely duplicates, with the evidence
    Duplicates(duplicates::Listing),
    /// Keep one record, and redirect its duplicates to it
    Merge(duplicates::Merge),
    /// Gather the spellings of an organisation or a person
    #[command(subcommand)]
    Names(duplicates::Names),
    /// Create, list and revoke the tokens that allow writing over HTTP
    #[command(subcommand)]
    Token(token::Token),
    /// Add, list and revoke accounts
    #[command(subcommand)]
    Account(token::Accounts),
    /// Set up institutes and their people
    #[command(subcommand)]
    Group(group::Action),
    /// Pass records to another account or group
    Transfer(group::Transfer),
    /// Review what editors have submitted
    #[command(subcommand)]
    Submission(submission::Action),
    /// Keep in step with other catalogues
    Harvest(harvest::Args),
    /// Reserve, publish and update DOIs at DataCite
    Doi(doi::Args),
    /// Sum up the quality of the public records, or list their findings
    Report(report::Args),
    /// List, show and add profiles
    Profile(profile::Args),
    /// Add, list and remove SKOS thesauri, by which search finds synonyms, translations and narrower terms
    #[command(subcommand)]
    Vocabulary(vocabulary::Action),
    /// Serve the catalogue over HTTP
    Serve(serve::Args),
    /// Lift and validate the stored records again, after mappings or shapes have changed
    Refresh(refresh::Args),
    /// Delete the graph store and the search index, and build them again from the ledger
    Reindex(reindex::Args),
    /// Check the ledger, and compare the graph store and the search index with it
    Check,
    /// Write the whole catalogue to one file, also while it is served
    Backup(backup::Args),
    /// Make a catalogue of a backup, in a data directory or a database that has none
    Restore(backup::Args),
    /// Print the script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Measure how many of some files' values reach the graph
    Coverage(coverage::Args),
    /// Hold the graph store open for other commands, which start this themselves
    #[command(hide = true)]
    OwnGraph,
}

impl Command {
    /// The settings that its own flags give.
    fn flags(&self) -> serde_json::Value {
        match self {
            Self::Query(args) => serde_json::json!(args.limits),
            Self::Serve(args) => serde_json::json!(args),
            _ => serde_json::Value::Null,
        }
    }

    fn run(self, context: &Context) -> anyhow::Result<Status> {
        match self {
            Self::Load(args) => load::run(&args, context),
            Self::Validate(args) => validate::run(&args, context),
            Self::Convert(args) => convert::run(&args, context),
            Self::Query(args) => query::run(&args, context),
            Self::Search(args) => search::run(&args, context),
            Self::Export(args) => export::run(&args, context),
            Self::List(args) => list::run(&args, context),
            Self::Show(args) => show::run(&args, context),
            Self::Sources(args) => sources::run(&args, context),
            Self::Links(args) => links::run(&args, context),
            Self::History(args) => history::run(&args, context),
            Self::Hide(args) => curate::hide(&args, context),
            Self::Publish(args) => curate::publish(&args, context),
            Self::Remove(args) => curate::remove(&args, context),
            Self::Edit(args) => bulk::edit(&args, context),
            Self::Update(args) => bulk::update(&args, context),
            Self::Undo(args) => bulk::undo(&args, context),
            Self::Duplicates(args) => duplicates::duplicates(&args, context),
            Self::Merge(args) => duplicates::merge(&args, context),
            Self::Names(action) => duplicates::names(&action, context),
            Self::Token(action) => token::token(&action, context),
            Self::Account(action) => token::account(&action, context),
            Self::Group(action) => group::run(&action, context),
            Self::Transfer(args) => group::transfer(&args, context),
            Self::Submission(action) => submission::run(&action, context),
            Self::Harvest(args) => harvest::run(&args, context),
            Self::Doi(args) => doi::run(&args, context),
            Self::Report(args) => report::run(&args, context),
            Self::Profile(args) => profile::run(&args, context),
            Self::Vocabulary(action) => vocabulary::run(&action, context),
            Self::Serve(_) => serve::run(context),
            Self::Refresh(args) => refresh::run(&args, context),
            Self::Reindex(args) => reindex::run(&args, context),
            Self::Check => check::run(context),
            Self::Backup(args) => backup::backup(&args, context),
            Self::Restore(args) => backup::restore(&args, context),
            Self::Completions { shell } => completions(shell),
            Self::Coverage(args) => coverage::run(&args, context),
            Self::OwnGraph => own_graph::run(context),
        }
    }
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<Status> {
    // The generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "fairweave", &mut script);
    io::Write::write_all(&mut io::stdout(), &script)?;
    Ok(Status::Success)
}

/// A command's exit status. The worst outcome in a batch decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Success = 0,
    /// The work was done, and found a violation.
    Violation = 1,
    /// Some of the work could not be done.
    Failure = 2,
}

/// Runs the `fairweave` command with this process's arguments.
pub fn run_command_line() -> ExitCode {
    let matches = with_variables(Cli::command())
        .mut_subcommand("query", with_variables)
        .mut_subcommand("serve", with_variables)
        .get_matches();
    let Cli { global, command } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let status = Context::new(global, command.flags())
        .and_then(|context| command.run(&context))
        .unwrap_or_else(|error| {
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

/// Names the variable of each flag that is a setting.
fn with_variables(command: clap::Command) -> clap::Command {
    let keys = settings::keys();
    command.mut_args(|flag| {
        let Some(key) = keys.iter().find(|key| flag.get_id() == key.as_str()) else { return flag };
        let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
        flag.help(format!("{help} [env: {}]", settings::variable_of(key)))
    })
}
