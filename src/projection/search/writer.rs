//! Bringing the index on disk up to date. The caller holds the lock.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tantivy::collector::DocSetCollector;
use tantivy::indexer::{LogMergePolicy, MergeCandidate, MergePolicy, NoMergePolicy};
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
const POLL: std::time::Duration = std::time::Duration::from_millis(20);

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
        return write(&mut open_writer(&index)?, source, &[], &ids, &label);
    };
    let steps = head.steps(label.position.sequence, reach);
    if steps.is_empty() {
        return Ok(());
    }
    let mut writer = open_writer(searcher.index())?;
    steps.into_iter().try_for_each(|until| advance(&mut writer, source, &mut label, until))
}

/// Whether [`merge`] has work to do.
pub(super) fn is_fragmented(folder: &Path) -> bool {
    let merges = tantivy::Index::open_in_dir(folder).and_then(|index| due_merges(&index));
    merges.is_ok_and(|merges| !merges.is_empty())
}

/// Segments of about one size are merged, so that a small change never rewrites a large part of the index.
fn due_merges(index: &tantivy::Index) -> tantivy::Result<Vec<MergeCandidate>> {
    let mut policy = LogMergePolicy::default();
    policy.set_min_layer_size(100);
    policy.set_level_log_size(2.5);
    policy.set_min_num_segments(5);
    policy.set_del_docs_ratio_before_merge(0.3);
    Ok(policy.compute_merge_candidates(&index.searchable_segment_metas()?))
}

/// Merges segments. That may take long, so the changes that readers wait for are applied meanwhile.
pub(super) fn merge(folder: &Path, source: &dyn Source) -> Result<()> {
    let Some(mut label) = Label::read(folder).filter(|_| is_fragmented(folder)) else {
        return Ok(());
    };
    let mut writer = open_writer(&tantivy::Index::open_in_dir(folder)?)?;
    while let Some(MergeCandidate(segments)) = due_merges(writer.index())?.pop() {
        let merged = writer.merge(&segments);
        std::thread::scope(|scope| {
            let merging = scope.spawn(|| merged.wait());
            while !merging.is_finished() {
                std::thread::sleep(POLL);
                let due = source.head()?.due();
                if label.position.precedes(&due) && label.position != due {
                    advance(&mut writer, source, &mut label, due.sequence)?;
                }
            }
            // A merge is called off when a change has emptied one of its segments.
            let outcome = merging.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            let present = writer.index().searchable_segment_ids()?;
            match outcome {
                Err(error) if segments.iter().all(|id| present.contains(id)) => Err(error.into()),
                _ => anyhow::Ok(()),
            }
        })?;
    }
    Ok(writer.wait_merging_threads()?)
}

fn open_writer(index: &tantivy::Index) -> Result<IndexWriter> {
    let writer: IndexWriter = index.writer_with_num_threads(1, MEMORY)?;
    writer.set_merge_policy(Box::new(NoMergePolicy));
    // A killed writer may have left a file with the name that this one is about to use.
    writer.garbage_collect_files().wait()?;
    Ok(writer)
}

/// Applies the changes after those that `label` tells of, up to the sequence number `until`.
fn advance(
    writer: &mut IndexWriter,
    source: &dyn Source,
    label: &mut Label,
    until: u64,
) -> Result<()> {
    let present =
        writer.index().reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?.searcher();
    let ids = with_dependants(&present, source.changed_records(label.position.sequence, until)?)?;
    label.position.sequence = until;
    write(writer, source, if present.num_docs() > 0 { &ids } else { &[] }, &ids, label)
}

/// One commit, which takes the records `old` out and puts the public ones of `ids` in.
fn write(
    writer: &mut IndexWriter,
    source: &dyn Source,
    old: &[RecordId],
    ids: &[RecordId],
    label: &Label,
) -> Result<()> {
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
    Ok(commit.commit().map(drop)?)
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
