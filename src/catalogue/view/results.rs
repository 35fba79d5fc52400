//! What a search found, read from the ledger.

use std::io::Write;

use anyhow::Result;
use serde::Serialize;

use crate::catalogue::Snapshot;
use crate::catalogue::access::Audience;
use crate::ledger::{RecordRow, State};
use crate::projection::search::{Found, Piece};
use crate::record::{Party, RecordId, View};
use crate::value::text::inert;

const SNIPPET: usize = 240;

/// A record's view, with the words that were sought marked in its title and in a part of its description.
#[derive(Serialize)]
pub(crate) struct Hit {
    #[serde(flatten)]
    pub view: View,
    pub date: Option<String>,
    pub highlighted_title: Vec<Piece>,
    pub snippet: Vec<Piece>,
}

impl Snapshot<'_> {
    /// The rows of those of `ids` that are public, which they all were a moment ago.
    pub fn public_rows(self, ids: &[RecordId]) -> Result<Vec<RecordRow>> {
        let rows: Vec<_> = ids.iter().map(|id| self.tx.record(id)).collect::<Result<_, _>>()?;
        Ok(rows.into_iter().flatten().filter(|row| row.state == State::Public).collect())
    }

    pub fn hits(self, found: &Found, with_links: bool) -> Result<Vec<Hit>> {
        let hit = |row| {
            let resource = if with_links {
                self.resource(row, Audience::Public)
            } else {
                self.unlinked_resource(row)
            }?;
            let parties = |iri: &str| resource.party(iri);
            let exported = resource.exported(&parties);
            let marked = |text: &Option<String>, length| {
                found.highlighter.snippet(text.as_deref().unwrap_or_default(), length)
            };
            Ok(Hit {
                date: exported.dated(),
                highlighted_title: marked(&exported.view.title, 2 * SNIPPET),
                snippet: marked(&exported.view.description, SNIPPET),
                view: exported.view,
            })
        };
        self.public_rows(&found.ids)?.into_iter().map(hit).collect()
    }
}

/// A row for each record, in which no cell is a formula to a spreadsheet.
pub(crate) fn write_csv(snapshot: Snapshot<'_>, ids: &[RecordId], out: impl Write) -> Result<()> {
    let mut table =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(out);
    let header = "id uri kind title description creators publisher date license keywords identifiers profile conforms";
    table.write_record(header.split(' ')).map_err(std::io::Error::from)?;
    for row in snapshot.public_rows(ids)? {
        let cells = snapshot.unlinked_resource(row)?.with_exported(|exported| {
            let (view, text) =
                (&exported.view, |text: &Option<String>| text.clone().unwrap_or_default());
            let names = |parties: &[Party]| {
                parties.iter().filter_map(|party| party.name.clone()).collect::<Vec<_>>().join("; ")
            };
            [
                view.id.to_string(),
                view.uri.clone(),
                view.kind.clone(),
                text(&view.title),
                text(&view.description),
                names(&view.creators),
                names(view.publisher.as_slice()),
                text(&exported.dated()),
                text(&view.license),
                view.keywords.join("; "),
                view.identifiers.join("; "),
                view.profile.clone(),
                view.conforms.to_string(),
            ]
        });
        table.write_record(cells.iter().map(|cell| inert(cell))).map_err(std::io::Error::from)?;
    }
    Ok(table.flush()?)
}
