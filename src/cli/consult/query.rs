//! `fairweave query`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, anyhow};
use oxrdf::Term;
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput as Parsed};

use crate::cli::limits::LimitArgs;
use crate::cli::terminal::{self, say, table};
use crate::cli::{Context, Status};

use crate::catalogue::Input;
use crate::catalogue::NamedQuery;
use crate::projection::Reach;
use crate::projection::graph::{self, Formats, Query};
use crate::value::text::counted;
use std::time::Duration;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// SPARQL, a file that holds it (- for standard input), or the name of a query
    #[arg(value_name = "QUERY|FILE|NAME", required_unless_present = "list")]
    query: Option<String>,
    /// A value for a named query; may be repeated
    #[arg(long = "param", value_name = "KEY=VALUE", value_parser = key_and_value)]
    parameters: Vec<(String, String)>,
    /// The form of the answer [default: table; turtle for a graph]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// List the named queries
    #[arg(long, conflicts_with = "query")]
    list: bool,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Xml,
    Csv,
    Tsv,
    Turtle,
    Ntriples,
}

pub(crate) fn key_and_value(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE")?;
    Ok((key.trim().trim_start_matches('?').to_owned(), value.to_owned()))
}

fn formats(format: Option<Format>) -> Formats {
    use graph::Format as F;
    let (rows, graph) = match format {
        None => (Some(F::Json), F::Turtle),
        Some(Format::Table) => (Some(F::Json), F::Json),
        Some(Format::Json) => (Some(F::Json), F::JsonLd),
        Some(Format::Xml) => (Some(F::Xml), F::RdfXml),
        Some(Format::Csv) => (Some(F::Csv), F::Csv),
        Some(Format::Tsv) => (Some(F::Tsv), F::Tsv),
        Some(Format::Turtle) => (None, F::Turtle),
        Some(Format::Ntriples) => (None, F::NTriples),
    };
    Formats { rows, graph: Some(graph) }
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let Some(written) = &args.query else { return list(context) };
    let limits = context.settings.query_limits()?;
    let place = context.readable()?;
    let (catalogue, graph) = (&place.catalogue, &place.catalogue.projections()?.graph);
    let query = catalogue.read(|snapshot| {
        let (text, bindings) = match text_of(written)? {
            Some(text) if args.parameters.is_empty() => (text, Vec::new()),
            text => {
                let named = match text {
                    Some(text) => NamedQuery::parse("the query", &text)?,
                    None => NamedQuery::find(&snapshot.rules.assets, written).map_err(|error| {
                        anyhow!(
                            "{error}, and no file has that name; `fairweave query --list` shows all"
                        )
                    })?,
                };
                let bindings = named.bind(&args.parameters, snapshot)?;
                (named.text, bindings)
            }
        };
        Ok(Query {
            text,
            bindings,
            base_url: snapshot.base.to_string(),
            formats: formats(args.format),
            ..Query::default()
        })
    })?;
    graph.catch_up_within(Reach::Acknowledged, Duration::MAX)?;
    let query = catalogue.with_matches_after(query, limits, Duration::MAX)?;
    let (answer, mut out) = (graph.query(query, limits, &|| false)?, terminal::stdout());
    if answer.format == graph::Format::Json && args.format != Some(Format::Json) {
        write_table(&answer.collect::<Result<Vec<_>, _>>()?.concat(), &mut out)?;
        return Ok(Status::Success);
    }
    let mut last = b'\n';
    for piece in answer {
        let piece = piece?;
        last = piece.last().copied().unwrap_or(last);
        out.write_all(&piece)?;
    }
    out.write_all(if last == b'\n' { b"" } else { b"\n" })?;
    out.flush()?;
    Ok(Status::Success)
}

/// `None` for what can only be the name of a query.
pub(crate) fn text_of(written: &str) -> Result<Option<String>> {
    if written != "-" && !Path::new(written).exists() || Path::new(written).is_dir() {
        return Ok(written.contains([' ', '\n', '\t', '{', '<']).then(|| written.to_owned()));
    }
    let input = Input::list(&[PathBuf::from(written)]).pop().context("the archive is empty")?;
    let text = input.bytes().and_then(|bytes| crate::read::text(&bytes));
    Ok(Some(text.map_err(|error| anyhow!(error.in_file(&input.name)))?))
}

fn write_table(json: &[u8], out: &mut impl Write) -> Result<()> {
    let solutions = match QueryResultsParser::from_format(QueryResultsFormat::Json)
        .for_slice(json)?
    {
        Parsed::Boolean(answer) => return Ok(writeln!(out, "{answer}").and_then(|()| out.flush())?),
        Parsed::Solutions(solutions) => solutions,
    };
    let variables = solutions.variables().to_vec();
    let cell = |term: &Option<Term>| match term {
        Some(Term::NamedNode(node)) => node.as_str().to_owned(),
        Some(Term::Literal(literal)) => literal.value().to_owned(),
        Some(other) => other.to_string(),
        None => String::new(),
    };
    let rows: Vec<Vec<_>> =
        solutions.map(|row| Ok(row?.values().iter().map(cell).collect())).collect::<Result<_>>()?;
    table(out, &variables.iter().map(|variable| variable.as_str()).collect::<Vec<_>>(), &rows)?;
    say(format_args!("{}.", counted(rows.len(), "row")));
    Ok(())
}

fn list(context: &Context) -> Result<Status> {
    let cells = NamedQuery::all(&context.config()?.assets)?.into_iter().map(|query| {
        let names = query
            .parameters
            .iter()
            .map(|p| if p.required { p.name.clone() } else { format!("[{}]", p.name) });
        [query.name, names.collect::<Vec<_>>().join(" "), query.title]
    });
    table(&mut terminal::stdout(), &["NAME", "PARAMETERS", "TITLE"], &cells.collect::<Vec<_>>())?;
    Ok(Status::Success)
}
