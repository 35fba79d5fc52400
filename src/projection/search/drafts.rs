//! An index in memory of the hidden records that one person may see. They are never in the index on disk.

use std::sync::Arc;

use anyhow::Result;
use tantivy::{ReloadPolicy, Searcher, TantivyDocument};

use super::find::find;
use super::meaning::Meanings;
use super::schema::FIELDS;
use super::segment::{Segment, Segments};
use super::{Entry, Found, Request};

const MEMORY: usize = 16 << 20;

pub(super) struct Drafts {
    /// Stands for the records and their versions.
    pub key: u128,
    searcher: Searcher,
    segments: Vec<Arc<Segment>>,
}

impl Drafts {
    pub fn new(key: u128, entries: &[Entry]) -> Result<Self> {
        let index = tantivy::Index::create_in_ram(FIELDS.schema.clone());
        let mut writer = index.writer_with_num_threads::<TantivyDocument>(1, MEMORY)?;
        entries.iter().try_for_each(|entry| writer.add_document(entry.to_document()).map(drop))?;
        writer.commit()?;
        writer.wait_merging_threads()?;
        let reader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        let searcher = reader.searcher();
        let segments = Segments::default().follow(&searcher)?;
        Ok(Self { key, searcher, segments })
    }

    pub fn search(&self, request: &Request, meanings: &Meanings) -> Result<Found> {
        let found = find(&self.searcher, &self.segments, request, meanings)?;
        Ok(Found { is_of_drafts: true, ..found })
    }
}
