//! The outcome of a search, and what the index stores of each result.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Serialize;
use tantivy::schema::{Field, Value};
use tantivy::{DocAddress, Searcher, TantivyDocument};

use super::schema::FIELDS;
use super::{Count, Facet, Highlighter, Shown};
use crate::record::RecordId;

const INCOMPLETE: &str = "a document of the search index is incomplete";

pub(crate) struct Found {
    pub total: usize,
    /// Those of the page that was asked for.
    pub ids: Vec<RecordId>,
    pub facets: BTreeMap<String, Vec<Count>>,
    pub highlighter: Highlighter,
    /// Each word that no record has, with those that were sought in its place.
    pub corrections: Vec<(String, Vec<String>)>,
    pub(super) searcher: Searcher,
    pub(super) addresses: Vec<DocAddress>,
}

/// What the JSON of a search says after its results.
#[derive(Serialize)]
pub(crate) struct Overview<'a> {
    facets: BTreeMap<&'a str, &'a [Count]>,
    corrections: BTreeMap<&'a str, &'a [String]>,
}

impl Found {
    /// The [`Shown::card`] of each of `ids`.
    pub fn cards(&self) -> impl Iterator<Item = Result<String>> {
        self.documents().map(|document| text(&document?, FIELDS.card))
    }

    pub fn shown(&self) -> impl Iterator<Item = Result<Shown>> {
        self.documents().map(|document| {
            let document = document?;
            let view = document.get_first(FIELDS.view).and_then(|view| view.as_bytes());
            let view = lz4_flex::decompress_size_prepended(view.context(INCOMPLETE)?)?;
            Ok(Shown {
                card: text(&document, FIELDS.card)?,
                view: String::from_utf8(view)?,
                references: text(&document, FIELDS.references)?,
            })
        })
    }

    pub fn overview(&self) -> Overview<'_> {
        let empty = Facet::ALL.map(|facet| (facet.name, &[][..]));
        let counted = self.facets.iter().map(|(name, counts)| (&name[..], &counts[..]));
        let corrections = self.corrections.iter().map(|(word, meant)| (&word[..], &meant[..]));
        Overview {
            facets: empty.into_iter().chain(counted).collect(),
            corrections: corrections.collect(),
        }
    }

    fn documents(&self) -> impl Iterator<Item = tantivy::Result<TantivyDocument>> {
        self.addresses.iter().map(|address| self.searcher.doc(*address))
    }
}

pub(super) fn id_at(searcher: &Searcher, address: DocAddress) -> Result<RecordId> {
    Ok(text(&searcher.doc(address)?, FIELDS.id)?.parse()?)
}

fn text(document: &TantivyDocument, field: Field) -> Result<String> {
    Ok(document.get_first(field).and_then(|value| value.as_str()).context(INCOMPLETE)?.to_owned())
}
