//! `fairweave search`

use std::io::Write;
use std::time::Duration;

use anyhow::{Result, anyhow};

use super::sources::name_of;
use crate::catalogue::{Actor, Card, Snapshot, write_csv};
use crate::cli::terminal::{self, say, table};
use crate::cli::{Context, Status};
use crate::projection::search::{Days, Facet, Found, Request, Sort, parse_box};
use crate::record::distinct;
use crate::value::text::{counted, one_line};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Words, "phrases", a OR b, -word and title:word. Put a text that starts with a minus after --
    #[arg(value_name = "TEXT")]
    text: Vec<String>,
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
    /// Search the hidden records, in place of the public ones
    #[arg(long)]
    drafts: bool,
    #[command(flatten)]
    filters: Filters,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Filters; those of facets may be repeated")]
pub(crate) struct Filters {
    /// Find only the words themselves, and not what the thesauri say they mean
    #[arg(long)]
    no_expand: bool,
    /// Such as dataset or service
    #[arg(long)]
    kind: Vec<String>,
    #[arg(long)]
    profile: Vec<String>,
    #[arg(long)]
    keyword: Vec<String>,
    /// A concept of a thesaurus, or any below it
    #[arg(long, value_name = "IRI|LABEL")]
    concept: Vec<String>,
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
    #[arg(long, value_name = "NAME")]
    group: Vec<String>,
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// The records that lack the field with this id, or have a wrong value in it
    #[arg(long, value_name = "FIELD")]
    finding: Vec<String>,
    /// A value of a field with a code list, such as slices-data.access-type=remote; may be repeated
    #[arg(long = "filter", value_name = "FIELD=VALUE", value_parser = super::query::key_and_value)]
    fields: Vec<(String, String)>,
    /// Only the records whose place meets this box
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true)]
    bbox: Option<String>,
    /// Only the records whose period reaches this year, month or day, or a later one
    #[arg(long, value_name = "DATE")]
    from: Option<String>,
    /// Only the records whose period has begun by this year, month or day
    #[arg(long, value_name = "DATE")]
    to: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
}

impl Filters {
    pub fn request(&self, words: &str, snapshot: Snapshot<'_>) -> Result<Request> {
        let source =
            Vec::from_iter(self.source.as_deref().map(|name| name_of(name, snapshot)).transpose()?);
        self.group.iter().try_for_each(|name| snapshot.group(name).map(drop))?;
        let named = [
            ("kind", &self.kind),
            ("profile", &self.profile),
            ("keyword", &self.keyword),
            ("concept", &self.concept),
            ("organisation", &self.organisation),
            ("license", &self.license),
            ("language", &self.language),
            ("format", &self.data_format),
            ("year", &self.year),
            ("conforms", &self.conforms),
            ("group", &self.group),
            ("source", &source),
            ("finding", &self.finding),
        ];
        let named = named
            .into_iter()
            .flat_map(|(name, values)| values.iter().map(move |value| (name, value)));
        let filters = named.chain(self.fields.iter().map(|(name, value)| (name.as_str(), value)));
        Ok(Request {
            text: snapshot.search_text(words),
            is_literal: self.no_expand,
            filters: filters
                .map(|(name, value)| snapshot.filter(name, value))
                .collect::<Result<_>>()?,
            bbox: self
                .bbox
                .as_deref()
                .map(parse_box)
                .transpose()
                .map_err(|error| anyhow!(error))?,
            period: Days::parse(self.from.as_deref(), self.to.as_deref())
                .map_err(|error| anyhow!(error))?,
            ..Request::default()
        })
    }
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let format = if args.json { Format::Json } else { args.format };
    let place = context.readable()?;
    let catalogue = &place.catalogue;
    let request = Request {
        sort: args.sort,
        offset: args.offset,
        limit: args.limit.unwrap_or(if format == Format::Csv { usize::MAX } else { 20 }),
        facet_limit: if format == Format::Json || args.count_facets { 20 } else { 0 },
        ..catalogue.read(|snapshot| args.filters.request(&args.text.join(" "), snapshot))?
    };
    let found = match args.drafts {
        true => catalogue.search_drafts(&Actor::Operator, &request)?,
        false => catalogue.projections()?.search.search(catalogue, &request, Duration::MAX)?,
    };
    let (mut out, labels) =
        (terminal::stdout(), distinct(found.expanded().iter().map(|it| it.label)));
    if format == Format::Table && !labels.is_empty() {
        say(format_args!(
            "note: records about {} are included; --no-expand leaves them out.",
            labels.join(", ")
        ));
    }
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
            counts.iter().map(|count| format!("{} ({})", count.shown(), count.count)).collect();
        writeln!(out, "\n{}", one_line(&format!("{name}: {}", counts.join(", "))))?;
    }
    out.flush()?;
    let part = if hits.len() < found.total { format!("{} of ", hits.len()) } else { String::new() };
    say(format_args!("{part}{}.", counted(found.total, "record")));
    Ok(())
}
