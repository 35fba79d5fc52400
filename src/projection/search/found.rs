//! The outcome of a search, and what the index stores of each result.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};
use schemars::JsonSchema;
use serde::Serialize;
use tantivy::collector::DocSetCollector;
use tantivy::query::TermQuery;
use tantivy::schema::{Field, IndexRecordOption, Value};
use tantivy::{DocAddress, DocId, Searcher, TantivyDocument, Term};

use super::lists::Lists;
use super::meaning::{Expansion, Reason};
use super::schema::FIELDS;
use super::segment::Segment;
use super::{Count, Days, Facet, Highlighter, Shown};
use crate::record::{RecordId, Thesauri, distinct};
use crate::value::geometry::Bbox;
use crate::write::draw::Map;

const INCOMPLETE: &str = "a document of the search index is incomplete";

pub(crate) struct Found {
    pub total: usize,
    /// Those of the page that was asked for.
    pub ids: Vec<RecordId>,
    pub facets: BTreeMap<String, Vec<Count>>,
    pub highlighter: Highlighter,
    /// Each word that no record has, with those that were sought in its place.
    pub corrections: Vec<(String, Vec<String>)>,
    /// Whether its records are hidden ones, which whoever searched may see.
    pub is_of_drafts: bool,
    pub(super) expansions: Vec<Expansion>,
    pub(super) thesauri: Arc<Thesauri>,
    pub(super) searcher: Searcher,
    pub(super) addresses: Vec<DocAddress>,
    /// All that was found in each segment.
    pub(super) matches: Vec<(Arc<Segment>, Vec<DocId>)>,
    /// Of all that `searcher` has, and shared by its searches.
    pub(super) whole_map: Arc<OnceLock<Map<'static>>>,
}

/// What the JSON of a search says after its results.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Overview<'a> {
    facets: BTreeMap<&'a str, &'a [Count]>,
    corrections: BTreeMap<&'a str, &'a [String]>,
    expansions: Vec<Expanded<'a>>,
}

/// A concept that some typed words were taken for.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, JsonSchema)]
pub(crate) struct Expanded<'a> {
    typed: &'a str,
    pub label: &'a str,
    iri: &'a str,
}

impl Found {
    /// The boxes of the records that were found, on any page. Each list comes with how many records have it.
    pub fn places(&self) -> Vec<(&[Bbox], u32)> {
        self.counted(|segment| &segment.boxes)
    }

    /// Those places around `chosen`. Browsing begins with all records, whose map costs more than the search, so it is kept.
    pub fn map(&self, chosen: Option<Bbox>) -> Map<'static> {
        let draw = || Map::of_all(&self.places(), chosen);
        match chosen.is_none() && self.total as u64 == self.searcher.num_docs() {
            true => self.whole_map.get_or_init(draw).clone(),
            false => draw(),
        }
    }

    /// The periods of the records, like [`Self::places`].
    pub fn periods(&self) -> Vec<(&[Days], u32)> {
        self.counted(|segment| &segment.periods)
    }

    fn counted<T>(&self, lists: fn(&Segment) -> &Lists<T>) -> Vec<(&[T], u32)> {
        let all = self.matches.iter();
        let counted =
            all.flat_map(|(segment, found)| lists(segment).counted(found.iter().copied()));
        counted.filter(|(list, _)| !list.is_empty()).collect()
    }

    /// The [`Shown::card`] of each of `ids`.
    pub fn cards(&self) -> impl Iterator<Item = Result<String>> {
        self.documents().map(|document| text(&document?, FIELDS.card))
    }

    /// The [`Shown::verbatim`] of each.
    pub fn verbatim(&self) -> impl Iterator<Item = Result<Option<String>>> {
        self.documents().map(|document| Ok(text(&document?, FIELDS.verbatim).ok()))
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
                verbatim: text(&document, FIELDS.verbatim).ok(),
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
            expansions: self.expanded(),
        }
    }

    pub fn expanded(&self) -> Vec<Expanded<'_>> {
        distinct(self.expansions.iter().flat_map(|Expansion { typed, routes, .. }| {
            let concepts = routes.iter().map(|route| self.thesauri.concept(route.concept));
            concepts.map(move |concept| Expanded {
                typed,
                label: concept.name(),
                iri: &concept.iri,
            })
        }))
    }

    /// For each of `ids`, how the thesauri led to it. There are none for a record that has the words.
    pub fn reasons(&self) -> Result<Vec<Vec<Reason>>> {
        let own = |address| {
            let document: TantivyDocument = self.searcher.doc(address)?;
            let iris = document.get_all(FIELDS.concepts).filter_map(|iri| iri.as_str());
            Ok(iris.filter_map(|iri| self.thesauri.find(iri)).collect())
        };
        let mut reasons = vec![Vec::new(); self.ids.len()];
        for expansion in &self.expansions {
            expansion.explain(
                (&self.searcher, &self.addresses),
                &self.thesauri,
                own,
                &mut reasons,
            )?;
        }
        Ok(reasons)
    }

    fn documents(&self) -> impl Iterator<Item = tantivy::Result<TantivyDocument>> {
        self.addresses.iter().map(|address| self.searcher.doc(*address))
    }
}

pub(super) fn id_at(searcher: &Searcher, address: DocAddress) -> Result<RecordId> {
    Ok(text(&searcher.doc(address)?, FIELDS.id)?.parse()?)
}

pub(super) fn card_of(searcher: &Searcher, id: &RecordId) -> Result<Option<String>> {
    let query =
        TermQuery::new(Term::from_field_text(FIELDS.id, id.as_str()), IndexRecordOption::Basic);
    let address = searcher.search(&query, &DocSetCollector)?.into_iter().next();
    address.map(|address| text(&searcher.doc(address)?, FIELDS.card)).transpose()
}

fn text(document: &TantivyDocument, field: Field) -> Result<String> {
    Ok(document.get_first(field).and_then(|value| value.as_str()).context(INCOMPLETE)?.to_owned())
}
