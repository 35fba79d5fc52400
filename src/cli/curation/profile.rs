//! `fairweave profile`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result};

use crate::catalogue::{Input, table_template};
use crate::cli::output::write_table;
use crate::cli::terminal::{self, json_lines, say, table};
use crate::cli::{Context, Status};
use crate::profile::Profile;
use crate::record::BaseUrl;
use crate::value::text::{counted, one_line};
use crate::write::{Syntax, TableFormat, document};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// List the profiles
    List {
        /// Print a line of JSON for each
        #[arg(long)]
        json: bool,
    },
    /// Show a profile's fields, or its shapes
    Show {
        name: String,
        /// The same as --format json
        #[arg(long, conflicts_with = "format")]
        json: bool,
        #[arg(long, value_enum, default_value_t = Format::Table)]
        format: Format,
    },
    /// Add SHACL shapes or a gCube metadata profile, or replace one that was added
    Add {
        file: PathBuf,
        /// What to call it [default: its own name, or else the file's]
        #[arg(long)]
        name: Option<String>,
    },
    /// Print a skeleton record in the profile's native format, or an empty table
    Template {
        name: String,
        #[arg(long, value_enum)]
        to: Option<TableFormat>,
    },
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Turtle,
    JsonSchema,
    Markdown,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let (rules, base) = context.untouched_catalogue()?.setup()?;
    let (profiles, mut out) = (&rules.profiles, terminal::stdout());
    match &args.action {
        Action::List { json } => {
            let all =
                profiles.names().map(|name| profiles.get(name)).collect::<Result<Vec<_>, _>>()?;
            let cells = |p: &&Profile| {
                [&p.name, &p.version, &p.native_format, &p.fields().len().to_string(), &p.title]
                    .map(String::clone)
            };
            match json {
                true => json_lines(&mut out, all.iter().map(|profile| profile.summary()))?,
                false => table(
                    &mut out,
                    &["NAME", "VERSION", "FORMAT", "FIELDS", "TITLE"],
                    &all.iter().map(cells).collect::<Vec<_>>(),
                )?,
            }
        }
        Action::Show { name, json, format } => {
            show(profiles.get(name)?, if *json { Format::Json } else { *format }, &base, &mut out)?;
        }
        Action::Template { name, to: Some(format) } => {
            write_table(&table_template(profiles.get(name)?, *format)?, *format, None)?
        }
        Action::Template { name, to: None } => {
            out.write_all(profiles.template(profiles.get(name)?).as_bytes())?
        }
        Action::Add { file, name } => {
            let input = Input::list(std::slice::from_ref(file))
                .pop()
                .context("the folder or archive is empty")?;
            let profile = context.catalogue()?.add_profile(&input, name.as_deref())?;
            let (name, fields) = (&profile.name, counted(profile.fields().len(), "field"));
            writeln!(out, "{name}")?;
            say(format_args!(
                "Added {name}, with {fields}. `fairweave load PATH --profile {name}` uses it; `fairweave refresh` applies it to stored records that name it."
            ));
        }
    }
    out.flush()?;
    Ok(Status::Success)
}

fn show(profile: &Profile, format: Format, base: &BaseUrl, out: &mut impl Write) -> Result<()> {
    match format {
        Format::Json => writeln!(out, "{}", profile.to_json())?,
        Format::JsonSchema => writeln!(out, "{:#}", profile.to_json_schema())?,
        Format::Markdown => out.write_all(profile.to_markdown().as_bytes())?,
        Format::Turtle => out.write_all(&document(&profile.statements, Syntax::Turtle, base)?)?,
        Format::Table => {
            writeln!(
                out,
                "{}\n{}\n",
                one_line(&format!("{} {}: {}", profile.name, profile.version, profile.title)),
                one_line(&profile.description)
            )?;
            let cells = profile.fields().into_iter().map(|field| {
                let private = if field.is_private { " (private)" } else { "" };
                let (obligation, label) =
                    (field.obligation.name().into(), format!("{}{private}", field.label));
                [field.id.clone(), obligation, field.cardinality(), field.value_type.clone(), label]
            });
            table(
                out,
                &["FIELD", "OBLIGATION", "COUNT", "TYPE", "LABEL"],
                &cells.collect::<Vec<_>>(),
            )?;
        }
    }
    Ok(())
}
