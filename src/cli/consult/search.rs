//! `fairweave search`

use std::io::Write;
use std::time::Duration;

use anyhow::{Result, anyhow};

use crate::catalogue::{Card, write_csv};
use crate::cli::terminal::{self, say, table};
use crate::cli::{Context, Status};
use crate::projection::search::{Days, Facet, Found, Request, Sort, parse_box};
use crate::value::text::{counted, one_line};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The words that a record must have, and phrases in double quotes
    #[arg(value_name = "TEXT")]
    text: Vec<String>,
    #[command(flatten)]
    facets: Facets,
    /// A value of a field with a code list, such as slices-data.access-type=remote; may be repeated
    #[arg(long = "filter", value_name = "FIELD=VALUE", value_parser = super::query::key_and_value)]
    filters: Vec<(String, String)>,
    /// Only the records whose place meets this box
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true)]
    bbox: Option<String>,
    /// Only the records whose period reaches this year, month or day, or a later one
    #[arg(long, value_name = "DATE")]
    from: Option<String>,
    /// Only the records whose period has begun by this year, month or day
    #[arg(long, value_name = "DATE")]
    to: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    sort: Sort,
    /// How many records to show [default: 20; all as CSV]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// How many records to skip
    #[arg(long, value_name = "N", default_value_t = 0)]
    offset: usize,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Also count the values of each facet among the results
    #[arg(long = "facets")]
    count_facets: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Facets, each of which may be repeated")]
struct Facets {
    /// Such as dataset or service
    #[arg(long)]
    kind: Vec<String>,
    #[arg(long)]
    profile: Vec<String>,
    #[arg(long)]
    keyword: Vec<String>,
    #[arg(long, alias = "organization")]
    organisation: Vec<String>,
    #[arg(long, alias = "licence")]
    license: Vec<String>,
    #[arg(long)]
    language: Vec<String>,
    /// The format of the data, such as csv
    #[arg(long, value_name = "FORMAT")]
    data_format: Vec<String>,
    /// The year of publication
    #[arg(long)]
    year: Vec<String>,
    #[arg(long, value_name = "BOOL")]
    conforms: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
}

impl Args {
    fn filters(&self) -> impl Iterator<Item = (&str, &str)> {
        let Facets {
            kind,
            profile,
            keyword,
            organisation,
            license,
            language,
            data_format,
            year,
            conforms,
        } = &self.facets;
        let named = [
            ("kind", kind),
            ("profile", profile),
            ("keyword", keyword),
            ("organisation", organisation),
            ("license", license),
            ("language", language),
            ("format", data_format),
            ("year", year),
            ("conforms", conforms),
        ];
        let named = named
            .into_iter()
            .flat_map(|(name, values)| values.iter().map(move |value| (name, value.as_str())));
        named.chain(self.filters.iter().map(|(name, value)| (name.as_str(), value.as_str())))
    }
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let format = if args.json { Format::Json } else { args.format };
    let place = context.readable()?;
    let catalogue = &place.catalogue;
    let request = Request {
        text: catalogue.read(|snapshot| Ok(snapshot.search_text(&args.text.join(" "))))?,
        filters: catalogue.read(|snapshot| {
            args.filters().map(|(name, value)| snapshot.filter(name, value)).collect()
        })?,
        bbox: args.bbox.as_deref().map(parse_box).transpose().map_err(|error| anyhow!(error))?,
        period: Days::parse(args.from.as_deref(), args.to.as_deref())
            .map_err(|error| anyhow!(error))?,
        sort: args.sort,
        offset: args.offset,
        limit: args.limit.unwrap_or(if format == Format::Csv { usize::MAX } else { 20 }),
        facet_limit: if format == Format::Json || args.count_facets { 20 } else { 0 },
        ..Request::default()
    };
    let (found, mut out) = (
        catalogue.projections()?.search.search(catalogue, &request, Duration::MAX)?,
        terminal::stdout(),
    );
    for (word, meant) in &found.corrections {
        say(format_args!("note: no record has {word}, so these have {}.", meant.join(" or ")));
    }
    catalogue.read(|snapshot| match format {
        Format::Csv => write_csv(snapshot, &found, &mut out),
        Format::Json => snapshot.write_results(&found, &mut out),
        Format::Table => print(snapshot.cards(&found).collect::<Result<_>>()?, &found, &mut out),
    })?;
    Ok(Status::Success)
}

fn print(cards: Vec<Card>, found: &Found, out: &mut impl Write) -> Result<()> {
    let cells = |Card { id, kind, date, title, .. }| {
        [id, kind, date.unwrap_or_default().chars().take(10).collect(), title.unwrap_or_default()]
    };
    let hits: Vec<_> = cards.into_iter().map(cells).collect();
    if !hits.is_empty() {
        table(out, &["ID", "KIND", "DATE", "TITLE"], &hits)?;
    }
    let (common, fields): (Vec<_>, Vec<_>) =
        found.facets.iter().partition(|(name, _)| Facet::named(name).is_some());
    for (name, counts) in common.into_iter().chain(fields) {
        let counts: Vec<_> =
            counts.iter().map(|count| format!("{} ({})", count.value, count.count)).collect();
        writeln!(out, "\n{}", one_line(&format!("{name}: {}", counts.join(", "))))?;
    }
    out.flush()?;
    let part = if hits.len() < found.total { format!("{} of ", hits.len()) } else { String::new() };
    say(format_args!("{part}{}.", counted(found.total, "record")));
    Ok(())
}
