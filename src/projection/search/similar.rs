//! The records that share the most telling words and concepts with one.

use anyhow::Result;
use tantivy::collector::TopDocs;
use tantivy::query::{BooleanQuery, TermQuery};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{Searcher, Term};

use super::analysis::{is_filler, stem, words};
use super::found::id_at;
use super::schema::{FIELDS, Part};
use super::terms::{Boxed, any_of};
use crate::record::{RecordId, View, distinct};

/// The words and concepts of a record that are looked up, and the rarest of those that are compared.
const LOOKED_UP: usize = 60;
const COMPARED: usize = 12;
/// One shared word is chance.
const LEAST_SHARED: usize = 2;

pub(super) fn similar(searcher: &Searcher, record: &View, limit: usize) -> Result<Vec<RecordId>> {
    let texts = record.title.iter().chain(&record.keywords);
    let own = texts.flat_map(|text| words(text)).map(|(_, word)| word);
    let telling = own
        .filter(|word| word.len() > 2 && !is_filler(word) && !word.starts_with(char::is_numeric));
    let stems = distinct(telling.take(LOOKED_UP).map(|word| stem(&word).into_owned()));
    let in_texts = [Part::Title, Part::Keywords].map(|part| FIELDS.texts[part as usize].0);
    let concepts = record
        .concepts
        .iter()
        .take(LOOKED_UP)
        .map(|it| (&it.iri, std::slice::from_ref(&FIELDS.concepts)));

    let mut shared = Vec::new();
    for (text, fields) in stems.iter().map(|stem| (stem, &in_texts[..])).chain(concepts) {
        let term = |field: &Field| Term::from_field_text(*field, text);
        let holders = fields
            .iter()
            .map(|field| searcher.doc_freq(&term(field)))
            .sum::<tantivy::Result<u64>>()?;
        let query =
            |field| Box::new(TermQuery::new(term(field), IndexRecordOption::WithFreqs)) as Boxed;
        // The record itself is one of them.
        shared.extend(
            any_of(fields.iter().map(query)).filter(|_| holders > 1).map(|it| (holders, it)),
        );
    }
    shared.sort_by_key(|(holders, _)| *holders);
    let clauses = shared.into_iter().take(COMPARED).map(|(_, query)| query).collect();
    let query = BooleanQuery::union_with_minimum_required_clauses(clauses, LEAST_SHARED);
    let best = searcher.search(&query, &TopDocs::with_limit(limit + 1).order_by_score())?;
    let mut ids = best
        .into_iter()
        .map(|(_, address)| id_at(searcher, address))
        .collect::<Result<Vec<_>>>()?;
    ids.retain(|id| *id != record.id);
    ids.truncate(limit);
    Ok(ids)
}
