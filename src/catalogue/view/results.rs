//! What a search found, as the index stores it. Only links, which change with other records, are read from the ledger.

use std::io::Write;

use anyhow::{Context, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Resource;
use super::page_links::PageLinks;
use crate::catalogue::Snapshot;
use crate::ledger::{RecordRow, State};
use crate::projection::search::{Found, Piece, Reason, Shown, Text};
use crate::record::{LinkView, Party, RecordId, Reference, distinct};
use crate::value::geometry::Bbox;
use crate::value::text::inert;
use crate::write::crosswalk::Exported;

const SNIPPET: usize = 240;
/// Where a stored view takes its links. Within a text the quotes would be escaped.
const NO_LINKS: &str = r#""links":[]"#;

/// What a list of results shows of a record.
#[derive(Serialize, Deserialize)]
pub(crate) struct Card {
    pub id: String,
    pub uri: String,
    pub kind: String,
    pub profile: String,
    pub conforms: bool,
    pub title: Option<String>,
    pub description: Option<String>,
    #[serde(default)]
    pub titles: Translations,
    #[serde(default)]
    pub descriptions: Translations,
    pub creators: Vec<String>,
    pub publisher: Option<String>,
    pub date: Option<String>,
    pub license: Option<String>,
    pub keywords: Vec<String>,
    pub identifiers: Vec<String>,
    pub bbox: Vec<Bbox>,
    /// Whether it takes an ARK. None is stored, since each process has its own setting.
    takes_ark: bool,
}

/// The language of a main text, and the text in each other language.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Translations {
    pub language: Option<String>,
    /// Each tag with its text.
    pub others: Vec<(String, String)>,
}

impl Translations {
    /// From texts with their languages, the main one first.
    pub fn of(texts: Vec<(impl Into<String>, Option<&str>)>) -> Self {
        let main = texts.first().and_then(|(_, tag)| *tag);
        let mut seen = foldhash::HashSet::from_iter(main);
        let others = texts.into_iter().filter_map(|(text, tag)| {
            Some((tag.filter(|&tag| seen.insert(tag))?.to_owned(), text.into()))
        });
        Self { language: main.map(str::to_owned), others: others.collect() }
    }

    /// Each text with its language, `main` first.
    pub fn with_main<'a>(
        &'a self,
        main: Option<&'a str>,
    ) -> Vec<(Option<&'a str>, Option<&'a str>)> {
        let others =
            self.others.iter().map(|(tag, text)| (Some(text.as_str()), Some(tag.as_str())));
        std::iter::once((main, self.language.as_deref())).chain(others).collect()
    }
}

/// A record's title and a part of its description, with the words that were sought marked.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Marked<'a> {
    date: Option<&'a str>,
    pub highlighted_title: Vec<Piece>,
    pub snippet: Vec<Piece>,
    pub reasons: Vec<Reason>,
}

impl Card {
    fn of(exported: &Exported<'_>) -> Self {
        let (view, name) = (&exported.view, |party: &Party| party.name.clone());
        Self {
            id: view.id.to_string(),
            uri: view.uri.clone(),
            kind: view.kind.clone(),
            profile: view.profile.clone(),
            conforms: view.conforms,
            title: view.title.clone(),
            description: view.description.clone(),
            titles: Translations::of(exported.titles()),
            descriptions: Translations::of(exported.descriptions()),
            creators: view.creators.iter().filter_map(name).collect(),
            publisher: view.publisher.as_ref().and_then(name),
            date: exported.dated(),
            license: view.license.clone(),
            keywords: view.keywords.clone(),
            identifiers: view.identifiers.clone(),
            bbox: view.bbox.clone(),
            takes_ark: exported.issued_doi.is_none(),
        }
    }

    pub fn marked(&self, found: &Found, reasons: Vec<Reason>) -> Marked<'_> {
        let marked = |text: &Option<String>, length| {
            found.highlighter.snippet(text.as_deref().unwrap_or_default(), length)
        };
        Marked {
            date: self.date.as_deref(),
            highlighted_title: marked(&self.title, 2 * SNIPPET),
            snippet: marked(&self.description, SNIPPET),
            reasons,
        }
    }
}

impl Resource<'_> {
    /// What the index is to store of a record whose links have not been resolved.
    pub fn shown(&self, exported: &Exported<'_>) -> Result<Shown> {
        let references = self.record.references(&self.snapshot.rules.vocabulary).into_iter();
        let references: Vec<_> = references.map(|(_, reference)| reference).collect();
        Ok(Shown {
            card: serde_json::to_string(&Card::of(exported))?,
            view: serde_json::to_string(&exported.view)?,
            references: serde_json::to_string(&distinct(references))?,
            verbatim: self.verbatim()?.as_ref().map(serde_json::to_string).transpose()?,
        })
    }
}

impl Snapshot<'_> {
    /// The rows of those of `ids` that are public, which they all were a moment ago.
    pub fn public_rows(self, ids: &[RecordId]) -> Result<Vec<RecordRow>> {
        let rows: Vec<_> = ids.iter().map(|id| self.tx.record(id)).collect::<Result<_, _>>()?;
        Ok(rows.into_iter().flatten().filter(|row| row.state == State::Public).collect())
    }

    /// What to search for: the words as they are, or the id of the record whose ARK they are.
    pub fn search_text(self, words: &str) -> Text {
        Text::Free(self.site.record_of_ark(words.trim()).map_or(words.into(), |id| id.to_string()))
    }

    pub fn cards(self, found: &Found) -> impl Iterator<Item = Result<Card>> {
        found.ids.iter().zip(found.cards()).map(move |(id, card)| {
            let mut card: Card = serde_json::from_str(&card?)?;
            card.identifiers.extend(self.ark_url(id).filter(|_| card.takes_ark));
            Ok(card)
        })
    }

    /// A search as JSON. Each view is copied as the text that it is, since parsing a large one costs as much as the search.
    pub fn write_results(self, found: &Found, out: &mut impl Write) -> Result<()> {
        write!(out, r#"{{"total":{},"results":["#, found.total)?;
        let (mut separator, mut page_links) = ("", PageLinks::new(self));
        let state = if found.is_of_drafts { State::Hidden } else { State::Public };
        for ((id, shown), reasons) in found.ids.iter().zip(found.shown()).zip(found.reasons()?) {
            let Some(row) = self.row(id)?.filter(|row| row.state == state) else { continue };
            let Shown { card, mut view, references, .. } = shown?;
            let card: Card = serde_json::from_str(&card)?;
            if let Some(ark) = self.ark_url(id).filter(|_| card.takes_ark) {
                let member = |all: &[String]| format!(r#""identifiers":{}"#, json!(all));
                let with_ark = [&card.identifiers[..], &[ark]].concat();
                view = view.replacen(&member(&card.identifiers), &member(&with_ark), 1);
            }
            let links =
                page_links.of(&row, serde_json::from_str::<Vec<Reference>>(&references)?)?;
            let links = distinct(links.iter().map(|link| LinkView::new(link, self.base)));
            let marked = serde_json::to_string(&card.marked(found, reasons))?;
            let members = view.strip_suffix('}').and_then(|view| view.split_once(NO_LINKS));
            let (before, after) = members.context("the index holds a view without links")?;
            let links = serde_json::to_string(&links)?;
            write!(out, r#"{separator}{before}"links":{links}{after},{}"#, &marked[1..])?;
            separator = ",";
        }
        writeln!(out, "],{}", &serde_json::to_string(&found.overview())?[1..])?;
        Ok(out.flush()?)
    }
}

/// A row for each record, in which no cell is a formula to a spreadsheet.
pub(crate) fn write_csv(snapshot: Snapshot<'_>, found: &Found, out: impl Write) -> Result<()> {
    let mut table =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(out);
    let header = "id uri kind title description creators publisher date license keywords identifiers profile conforms";
    table.write_record(header.split(' ')).map_err(std::io::Error::from)?;
    for card in snapshot.cards(found) {
        let card = card?;
        let cells = [
            card.id,
            card.uri,
            card.kind,
            card.title.unwrap_or_default(),
            card.description.unwrap_or_default(),
            card.creators.join("; "),
            card.publisher.unwrap_or_default(),
            card.date.unwrap_or_default(),
            card.license.unwrap_or_default(),
            card.keywords.join("; "),
            card.identifiers.join("; "),
            card.profile,
            card.conforms.to_string(),
        ];
        table.write_record(cells.iter().map(|cell| inert(cell))).map_err(std::io::Error::from)?;
    }
    Ok(table.flush()?)
}
