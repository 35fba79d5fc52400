//! The concepts that typed words stand for, and why a record was found through them.

use std::sync::Arc;

use anyhow::Result;
use schemars::JsonSchema;
use serde::Serialize;
use tantivy::query::{EnableScoring, Query};
use tantivy::{DocAddress, DocSet, Searcher};

use super::analysis::{is_filler, stem, words};
use crate::record::{ConceptId, Thesauri, distinct};
use crate::value::hash::hash;

/// The concepts that one word may stand for.
const MOST_SENSES: usize = 6;

/// The thesauri, with their labels by the stems of their words.
pub(super) struct Meanings {
    pub thesauri: Arc<Thesauri>,
    /// The key of each label, with its concept and its place there. They are sorted.
    labels: Vec<(u64, ConceptId, u32)>,
}

/// The words of a label that count. What stands in brackets only tells it from another.
pub(super) fn words_of_label(label: &str) -> Vec<String> {
    let main =
        label.split_once(" (").filter(|_| label.ends_with(')')).map_or(label, |(main, _)| main);
    words(main).map(|(_, word)| word.into_owned()).collect()
}

fn telling(words: &[String]) -> impl Iterator<Item = &String> {
    words.iter().filter(|word| !is_filler(word))
}

pub(super) fn key(words: &[String]) -> u64 {
    hash(telling(words).map(|word| stem(word).into_owned())) as u64
}

impl Meanings {
    pub fn new(thesauri: Arc<Thesauri>) -> Self {
        let all = thesauri.ids().flat_map(|id| {
            let own = thesauri.concept(id).labels.iter().zip(0..);
            own.map(move |(label, place)| (key(&words_of_label(&label.0)), id, place))
        });
        let mut labels: Vec<_> = all.collect();
        labels.sort_unstable();
        Self { thesauri, labels }
    }

    /// English comes first, so that "sale" is not taken for the Italian word for salt if it is a label itself.
    pub fn senses(&self, typed: &[String]) -> Vec<ConceptId> {
        let (thesauri, wanted) = (&self.thesauri, key(typed));
        let first = self.labels.partition_point(|(own, ..)| *own < wanted);
        let found = self.labels[first..].iter().take_while(|(own, ..)| *own == wanted);
        let ranked = found.filter_map(|&(_, id, place)| {
            let label = &thesauri.concept(id).labels[place as usize];
            let is_exact = telling(&words_of_label(&label.0)).eq(telling(typed));
            let rank = (!label.is_english(), !is_exact);
            (is_exact || label.is_english()).then_some((rank, thesauri.in_use(id)?))
        });
        let ranked: Vec<_> = ranked.filter(|_| telling(typed).next().is_some()).collect();
        let best = ranked.iter().map(|(rank, _)| *rank).min();
        let senses = ranked.into_iter().filter(|(rank, _)| Some(*rank) == best);
        let with_equals = senses.flat_map(|(_, id)| [id].into_iter().chain(thesauri.equals(id)));
        distinct(with_equals).into_iter().take(MOST_SENSES).collect()
    }
}

/// Some typed words, and the ways in which the thesauri lead from them to records.
pub(super) struct Expansion {
    pub typed: String,
    /// Finds the records that need no thesaurus.
    pub direct: Box<dyn Query>,
    /// The closest first.
    pub routes: Vec<Route>,
}

pub(super) struct Route {
    pub concept: ConceptId,
    pub way: Way,
    pub query: Box<dyn Query>,
}

pub(super) enum Way {
    /// The record is about the concept.
    Concept,
    /// Its text has this other label of the concept.
    Label(String),
    /// It is about a concept below.
    Narrower,
}

/// Why a record that lacks some typed words is a result.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Reason {
    pub typed: String,
    /// `concept`, `label` or `narrower`.
    pub through: &'static str,
    /// The label of the concept that the record is about, or the one that stands in its text.
    pub label: String,
    pub iri: String,
}

impl Expansion {
    /// Adds to each of `reasons` that of the document at the same place. `own` gives the concepts of one.
    pub fn explain(
        &self,
        (searcher, addresses): (&Searcher, &[DocAddress]),
        thesauri: &Thesauri,
        own: impl Fn(DocAddress) -> Result<Vec<ConceptId>>,
        reasons: &mut [Vec<Reason>],
    ) -> Result<()> {
        let mut open: Vec<_> = addresses.iter().copied().zip(0..).collect();
        open.sort_unstable();
        take_matches(&*self.direct, searcher, &mut open)?;
        for Route { concept, way, query } in &self.routes {
            for (address, place) in take_matches(&**query, searcher, &mut open)? {
                let is_below = |id: &ConceptId| thesauri.ancestors(*id).contains(concept);
                let (through, id) = match way {
                    Way::Concept => ("concept", *concept),
                    Way::Label(_) => ("label", *concept),
                    Way::Narrower => {
                        ("narrower", own(address)?.into_iter().find(is_below).unwrap_or(*concept))
                    }
                };
                let found = thesauri.concept(id);
                let label = if let Way::Label(label) = way { label } else { found.name() };
                let (typed, iri) = (self.typed.clone(), found.iri.clone());
                reasons[place].push(Reason { typed, through, label: label.into(), iri });
            }
        }
        Ok(())
    }
}

/// Takes the documents that `query` finds out of `open`, which is sorted.
fn take_matches(
    query: &dyn Query,
    searcher: &Searcher,
    open: &mut Vec<(DocAddress, usize)>,
) -> Result<Vec<(DocAddress, usize)>> {
    let weight = query.weight(EnableScoring::disabled_from_searcher(searcher))?;
    let (mut taken, mut left) = (Vec::new(), Vec::new());
    for same in open.chunk_by(|a, b| a.0.segment_ord == b.0.segment_ord) {
        let mut matches = weight.scorer(searcher.segment_reader(same[0].0.segment_ord), 1.0)?;
        for &(address, place) in same {
            if matches.doc() < address.doc_id {
                matches.seek(address.doc_id);
            }
            if matches.doc() == address.doc_id { &mut taken } else { &mut left }
                .push((address, place));
        }
    }
    *open = left;
    Ok(taken)
}
