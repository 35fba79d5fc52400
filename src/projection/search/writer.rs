//! Bringing the index on disk up to date. The caller holds the lock.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tantivy::collector::DocSetCollector;
use tantivy::query::TermSetQuery;
use tantivy::{IndexMeta, IndexWriter, ReloadPolicy, Searcher, Term};

use super::damage::is_the_systems;
use super::found::id_at;
use super::schema::{FIELDS, VERSION};
use super::{Entry, Source};
use crate::projection::{Position, Reach, folder};
use crate::record::RecordId;
use crate::value::hash::random_text;

/// The records that are read in one transaction.
pub(super) const CHUNK: usize = 64;
const MEMORY: usize = 48 << 20;

/// The index as one commit left it.
pub(super) struct Commit {
    pub searcher: Searcher,
    pub label: Label,
}

/// What each commit says of itself.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Label {
    version: u32,
    /// Tells the index from any that was built before or after it.
    pub build: String,
    pub position: Position,
}

impl Label {
    /// A cheap look at the last commit.
    pub fn read(folder: &Path) -> Option<Self> {
        Self::of(&tantivy::Index::open_in_dir(folder).ok()?.load_metas().ok()?)
    }

    fn of(metas: &IndexMeta) -> Option<Self> {
        let label: Self = serde_json::from_str(metas.payload.as_ref()?).ok()?;
        (label.version == VERSION).then_some(label)
    }
}

impl Commit {
    /// `None` if there is no index, or one of another release, or a damaged one.
    pub fn open(folder: &Path) -> Result<Option<Self>> {
        match Self::try_open(folder) {
            Err(error) if is_the_systems(&error) => Err(error.into()),
            opened => Ok(opened.unwrap_or_default()),
        }
    }

    fn try_open(folder: &Path) -> tantivy::Result<Option<Self>> {
        let index = tantivy::Index::open_in_dir(folder)?;
        let metas = index.load_metas()?;
        // tantivy panics on a file that is too short for its footer.
        let is_stub = |file: std::fs::DirEntry| {
            let name = file.file_name().to_string_lossy().into_owned();
            let is_in_use =
                metas.segments.iter().any(|segment| name.starts_with(&segment.id().uuid_string()));
            is_in_use
                && !name.ends_with(".del")
                && file.metadata().is_ok_and(|file| file.len() < 16)
        };
        if std::fs::read_dir(folder)?.flatten().any(is_stub) {
            return Ok(None);
        }
        // The label is read first, so the searcher is never behind it.
        let Some(label) = Label::of(&metas) else { return Ok(None) };
        let reader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        Ok(Some(Self { searcher: reader.searcher(), label }))
    }
}

/// Applies the source's changes, to an empty index if the one in `folder` is of no use.
pub(super) fn catch_up(folder: &Path, source: &dyn Source, reach: Reach) -> Result<()> {
    folder::take_over(folder)?;
    let head = source.head()?;
    let last = Commit::open(folder)?.filter(|last| last.label.position.precedes(&head.position));
    let Some(Commit { searcher, mut label }) = last else {
        folder::remove(folder)?;
        std::fs::create_dir_all(folder)?;
        let index = tantivy::Index::create_in_dir(folder, FIELDS.schema.clone())?;
        let ids = source.changed_records(0, head.position.sequence)?;
        let label = Label { version: VERSION, build: random_text()?, position: head.position };
        return write(&index, source, &[], &ids, &label);
    };
    let index = searcher.index();
    for until in head.steps(label.position.sequence, reach) {
        let present =
            index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?.searcher();
        let ids =
            with_dependants(&present, source.changed_records(label.position.sequence, until)?)?;
        label.position.sequence = until;
        write(index, source, if present.num_docs() > 0 { &ids } else { &[] }, &ids, &label)?;
    }
    Ok(())
}

/// One commit, which takes the records `old` out and puts the public ones of `ids` in.
fn write(
    index: &tantivy::Index,
    source: &dyn Source,
    old: &[RecordId],
    ids: &[RecordId],
    label: &Label,
) -> Result<()> {
    let mut writer: IndexWriter = index.writer_with_num_threads(1, MEMORY)?;
    // A killed writer may have left a file with the name that this one is about to use.
    writer.garbage_collect_files().wait()?;
    for id in old {
        writer.delete_term(Term::from_field_text(FIELDS.id, id.as_str()));
    }
    let add = |ids: &[RecordId]| {
        let documents: Vec<_> = source.entries(ids)?.iter().map(Entry::to_document).collect();
        documents
            .into_iter()
            .try_for_each(|document| anyhow::Ok(writer.add_document(document).map(drop)?))
    };
    // A few changes must not queue behind a load that keeps the pool busy.
    if ids.len() <= CHUNK { add(ids) } else { ids.par_chunks(CHUNK).try_for_each(add) }?;
    let mut commit = writer.prepare_commit()?;
    commit.set_payload(&serde_json::to_string(label)?);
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
