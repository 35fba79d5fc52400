//! `fairweave links`

use std::io::Write;

use anyhow::Result;

use crate::catalogue::Intent;
use crate::catalogue::{Audience, Direction, Step};
use crate::cli::terminal::{self, json_lines, say, table};
use crate::cli::{Context, Status};
use crate::record::distinct;
use crate::value::text::{counted, one_line};

#[derive(Debug, clap::Args)]
#[command(subcommand_negates_reqs = true)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    /// Any identifier of the record: its id, URI, DOI, UUID...
    #[arg(required_unless_present_any = ["unresolved", "roles"])]
    id: Option<String>,
    /// How many steps to walk
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    depth: u32,
    #[arg(long, value_enum, default_value_t = Direction::Both)]
    direction: Direction,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Only the links that lead to no record: those of ID, or else of the whole catalogue
    #[arg(long)]
    unresolved: bool,
    /// List the roles that a link can have
    #[arg(long, conflicts_with_all = ["id", "unresolved"])]
    roles: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// State a link that no profile has a field for; it outlasts reloads of either record
    Add(Ends),
    /// Take back a link that was stated with `links add`
    Remove(Ends),
}

#[derive(Debug, clap::Args)]
struct Ends {
    from: String,
    role: String,
    to: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Dot,
    Mermaid,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let catalogue =
        if args.roles { context.untouched_catalogue()? } else { context.existing_catalogue()? };
    let mut out = terminal::stdout();
    match &args.action {
        Some(Action::Add(Ends { from, role, to })) => {
            match catalogue.add_link([from, role, to], &Intent::default())? {
                true => say("Linked."),
                false => say(
                    "Linked, but no record has that identifier yet: the link resolves when one arrives.",
                ),
            }
        }
        Some(Action::Remove(Ends { from, role, to })) => {
            catalogue.remove_link([from, role, to], &Intent::default())?;
            say("Unlinked.");
        }
        None if args.roles => {
            let vocabulary = &catalogue.setup()?.0.vocabulary;
            let cells = vocabulary.roles().iter().map(|role| {
                [&role.name, &role.label, &vocabulary.inverse(role).name].map(String::clone)
            });
            table(&mut out, &["ROLE", "MEANING", "INVERSE"], &cells.collect::<Vec<_>>())?;
        }
        None => {
            let mut steps = catalogue.read(|snapshot| match &args.id {
                Some(id) => snapshot.walk(
                    snapshot.require(id, Audience::Trusted)?,
                    args.depth,
                    args.direction,
                    Audience::Trusted,
                ),
                None => Ok(snapshot.loose_ends(None)?.0),
            })?;
            steps.retain(|step| !(args.unresolved && step.link.resolved));
            match args.format {
                Format::Json => json_lines(&mut out, &steps)?,
                Format::Table => write_table(&steps, &mut out)?,
                Format::Dot | Format::Mermaid => write_diagram(&steps, args.format, &mut out)?,
            }
        }
    }
    Ok(Status::Success)
}

fn write_table(steps: &[Step], out: &mut impl Write) -> Result<()> {
    let named = |uri: &str, title: &Option<String>| {
        let id = uri.rsplit('/').next().unwrap_or_default();
        format!(
            "{id} {}",
            title.as_deref().unwrap_or_default().chars().take(60).collect::<String>()
        )
    };
    let cells = steps.iter().map(|Step { depth, from, from_title, link }| {
        let (target, note) = match (link.resolved, link.matched_by_name) {
            (false, _) => (link.target.clone(), "unresolved"),
            (true, by_name) => {
                (named(&link.target, &link.title), if by_name { "matched by name" } else { "" })
            }
        };
        let direction = if link.incoming { "in" } else { "out" };
        [
            depth.to_string(),
            named(from, from_title),
            link.role.clone(),
            target,
            direction.into(),
            note.into(),
        ]
    });
    if !steps.is_empty() {
        table(
            out,
            &["DEPTH", "FROM", "ROLE", "TO", "DIRECTION", "NOTE"],
            &cells.collect::<Vec<_>>(),
        )?;
    }
    say(format_args!("{}.", counted(steps.len(), "link")));
    Ok(())
}

fn write_diagram(steps: &[Step], format: Format, out: &mut impl Write) -> Result<()> {
    let ends = |step: &Step| {
        [
            (step.from.clone(), step.from_title.clone()),
            (step.link.target.clone(), step.link.title.clone()),
        ]
    };
    let nodes = distinct(steps.iter().flat_map(ends));
    let numbers: foldhash::HashMap<_, _> = nodes.iter().zip(0..).collect();
    let is_dot = format == Format::Dot;
    let escape = |c: char| match c {
        '"' | '\\' if is_dot => format!("\\{c}"),
        '&' if is_dot => "&amp;".into(),
        '"' | '#' | '<' | '>' | '&' | '`' | '%' if !is_dot => format!("#{};", c as u32),
        c => c.into(),
    };
    writeln!(
        out,
        "{}",
        if is_dot { "digraph links {\n  rankdir=LR; node [shape=box];" } else { "flowchart LR" }
    )?;
    for (number, (name, title)) in nodes.iter().enumerate() {
        let label: String = one_line(title.as_ref().unwrap_or(name)).chars().map(escape).collect();
        match is_dot {
            true => writeln!(out, "  n{number} [label=\"{label}\"];")?,
            false => writeln!(out, "  n{number}[\"{label}\"]")?,
        }
    }
    for step in steps {
        let ([from, to], role) = (ends(step).map(|end| numbers[&end]), &step.link.role);
        match (is_dot, step.link.resolved) {
            (true, true) => writeln!(out, "  n{from} -> n{to} [label=\"{role}\"];")?,
            (true, false) => writeln!(out, "  n{from} -> n{to} [label=\"{role}\", style=dashed];")?,
            (false, true) => writeln!(out, "  n{from} -->|{role}| n{to}")?,
            (false, false) => writeln!(out, "  n{from} -.->|{role}| n{to}")?,
        }
    }
    out.write_all(if is_dot { b"}\n" } else { b"" })?;
    Ok(out.flush()?)
}
