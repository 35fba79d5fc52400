//! Bringing the index on disk up to date. The caller holds the lock.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;
use tantivy::collector::DocSetCollector;
use tantivy::query::TermSetQuery;
use tantivy::{IndexWriter, ReloadPolicy, Searcher, Term};

use super::find::id_at;
use super::schema::{FIELDS, VERSION};
use super::{Entry, Source};
use crate::projection::Position;
use crate::record::RecordId;

/// The records that are read in one transaction.
pub(super) const CHUNK: usize = 64;
const MEMORY: usize = 48 << 20;

/// The index as one commit left it.
pub(super) struct Commit {
    pub searcher: Searcher,
    pub position: Position,
}

impl Commit {
    /// `None` if there is no index, or one of another release, or a damaged one.
    pub fn open(folder: &Path) -> Option<Self> {
        let index = tantivy::Index::open_in_dir(folder).ok()?;
        let metas = index.load_metas().ok()?;
        // tantivy panics on a file that is too short for its footer.
        let is_stub = |file: std::fs::DirEntry| {
            let name = file.file_name().to_string_lossy().into_owned();
            let is_in_use =
                metas.segments.iter().any(|segment| name.starts_with(&segment.id().uuid_string()));
            is_in_use
                && !name.ends_with(".del")
                && file.metadata().is_ok_and(|file| file.len() < 16)
        };
        if std::fs::read_dir(folder).ok()?.flatten().any(is_stub) {
            return None;
        }
        // The position is read first, so the searcher is never behind it.
        let (version, position): (u32, _) = serde_json::from_str(&metas.payload?).ok()?;
        let reader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into().ok()?;
        (version == VERSION).then(|| Self { searcher: reader.searcher(), position })
    }
}

/// Applies every change that the source has now.
pub(super) fn catch_up(folder: &Path, source: &dyn Source) -> Result<()> {
    let head = source.position()?;
    let last = Commit::open(folder).filter(|last| last.position.precedes(&head));
    if last.as_ref().is_some_and(|last| last.position == head) {
        return Ok(());
    }
    let (head, mut ids) =
        source.changed_records(last.as_ref().map_or(0, |last| last.position.sequence))?;
    let index = match &last {
        Some(last) if last.position.precedes(&head) => {
            ids = with_dependants(&last.searcher, ids)?;
            last.searcher.index().clone()
        }
        Some(_) => return catch_up(folder, source),
        None => {
            discard(folder)?;
            std::fs::create_dir_all(folder)?;
            tantivy::Index::create_in_dir(folder, FIELDS.schema.clone())?
        }
    };
    let mut writer: IndexWriter = index.writer_with_num_threads(1, MEMORY)?;
    for id in ids.iter().filter(|_| last.as_ref().is_some_and(|last| last.searcher.num_docs() > 0))
    {
        writer.delete_term(Term::from_field_text(FIELDS.id, id.as_str()));
    }
    let add = |ids: &[RecordId]| {
        let documents: Vec<_> = source.entries(ids)?.iter().map(Entry::to_document).collect();
        documents
            .into_iter()
            .try_for_each(|document| anyhow::Ok(writer.add_document(document).map(drop)?))
    };
    // A few changes must not queue behind a load that keeps the pool busy.
    if ids.len() <= CHUNK { add(&ids) } else { ids.par_chunks(CHUNK).try_for_each(add) }?;
    let mut commit = writer.prepare_commit()?;
    commit.set_payload(&serde_json::to_string(&(VERSION, head))?);
    commit.commit()?;
    Ok(writer.wait_merging_threads()?)
}

/// Adds the records that show the name of a changed person or organisation.
fn with_dependants(searcher: &Searcher, ids: Vec<RecordId>) -> Result<Vec<RecordId>> {
    let query =
        TermSetQuery::new(ids.iter().map(|id| Term::from_field_text(FIELDS.depends, id.as_str())));
    let mut all = BTreeSet::from_iter(ids);
    for address in searcher.search(&query, &DocSetCollector)? {
        all.insert(id_at(searcher, address)?);
    }
    Ok(all.into_iter().collect())
}

pub(super) fn discard(folder: &Path) -> std::io::Result<()> {
    match std::fs::remove_dir_all(folder) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(()),
        removal => removal,
    }
}
