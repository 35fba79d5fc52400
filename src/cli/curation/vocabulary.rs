//! `fairweave vocabulary`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result, bail, ensure};

use crate::catalogue::{Input, Intent, VocabularyChange};
use crate::cli::terminal::{self, json_lines, list, say, table};
use crate::cli::{Context, Status};
use crate::value::text::counted;

const RDF: &str = "text/turtle, application/rdf+xml;q=0.9, application/n-triples;q=0.8, \
    application/ld+json;q=0.7, */*;q=0.1";
const MOST_WARNINGS: usize = 10;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Action {
    /// Add a SKOS thesaurus in any RDF syntax, or replace an earlier edition of it
    Add {
        #[arg(value_name = "FILE|URL")]
        source: String,
        /// What to call it [default: the name of its earlier edition, or else the file's]
        #[arg(long)]
        name: Option<String>,
        /// Print the outcome as JSON
        #[arg(long)]
        json: bool,
    },
    /// List the thesauri
    List {
        /// Print a line of JSON for each
        #[arg(long)]
        json: bool,
    },
    /// Remove a thesaurus. The records keep their keywords
    Remove {
        name: String,
        /// Print the outcome as JSON
        #[arg(long)]
        json: bool,
    },
}

pub(crate) fn run(action: &Action, context: &Context) -> Result<Status> {
    match action {
        Action::Add { source, name, json } => {
            let (input, catalogue) = (input(source, context)?, context.catalogue()?);
            let change = catalogue.add_vocabulary(&input, name.as_deref(), &Intent::default())?;
            for warning in change.warnings.iter().take(MOST_WARNINGS) {
                say(format_args!("warning: {warning}"));
            }
            let verb = if change.replaced { "Replaced" } else { "Added" };
            let (concepts, deprecated) = (counted(change.concepts, "concept"), change.deprecated);
            report(
                &change,
                &format!("{verb} {}: {concepts}, {deprecated} deprecated", change.name),
                *json,
            )?;
        }
        Action::Remove { name, json } => {
            let catalogue = context.stored_catalogue_up_to_date()?;
            let change = catalogue.remove_vocabulary(name, &Intent::default())?;
            report(&change, &format!("Removed {name}"), *json)?;
        }
        Action::List { json } => {
            let all = context.existing_catalogue()?.read(|snapshot| snapshot.vocabularies())?;
            list(&all, *json, ["NAME", "CONCEPTS", "LANGUAGES", "ADDED", "TITLE"], |own| {
                let counts = [own.concepts, own.languages.len()].map(|count| count.to_string());
                let [concepts, languages] = counts;
                [own.name.clone(), concepts, languages, own.added.clone(), own.title.clone()]
            })?;
        }
    }
    Ok(Status::Success)
}

fn input(source: &str, context: &Context) -> Result<Input> {
    if !source.starts_with("http://") && !source.starts_with("https://") {
        let mut files = Input::list(&[PathBuf::from(source)]);
        if files.len() > 1 {
            files.retain(Input::is_named_as_metadata);
        }
        return match <[Input; 1]>::try_from(files) {
            Ok([only]) => Ok(only),
            Err(files) => bail!("{source} holds {}; name one", counted(files.len(), "RDF file")),
        };
    }
    let fetched = context.fetcher()?.send(|client| client.get(source).header("accept", RDF));
    let fetched = fetched.with_context(|| format!("cannot fetch {source}"))?;
    ensure!(
        fetched.status.is_success(),
        "{source} answered {}; download the file, and add that",
        fetched.status
    );
    Ok(Input::fetched(source, source, Ok(fetched.body)))
}

fn report(change: &VocabularyChange, done: &str, as_json: bool) -> Result<()> {
    let mut out = terminal::stdout();
    if as_json {
        json_lines(&mut out, [change])?;
    } else if !change.orphans.is_empty() {
        let rows = change.orphans.iter().map(|orphan| {
            let [title, successor] =
                [&orphan.title, &orphan.replaced_by].map(|text| text.clone().unwrap_or_default());
            [orphan.id.to_string(), orphan.label.clone(), orphan.concept.clone(), successor, title]
        });
        let header = ["RECORD", "LABEL", "CONCEPT THAT HAS GONE", "REPLACED BY", "TITLE"];
        table(&mut out, &header, &rows.collect::<Vec<_>>())?;
    }
    out.flush()?;
    say(format_args!(
        "{done}. The concepts of {} changed.",
        counted(change.changed_records, "public record")
    ));
    Ok(())
}
