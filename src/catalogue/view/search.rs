//! Searches that need more than the public index: those inside a query, and those of someone's drafts.

use std::time::Duration;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::catalogue::access::{Actor, Audience};
use crate::catalogue::{Catalogue, Refusal};
use crate::ledger::{Privilege, RecordFilter, State};
use crate::projection::graph::{Error, Limits, Matches, Query};
use crate::projection::search::{Behind, Found, Request};
use crate::value::hash::hash;

/// They are indexed whenever one of them has changed.
const MOST_DRAFTS: u32 = 10_000;
const CHUNK: usize = 64;

impl Catalogue {
    /// `query` with what its `fw:matches` find.
    pub fn with_matches(&self, query: Query, limits: Limits) -> Result<Query, Error> {
        self.with_matches_after(query, limits, limits.time)
    }

    /// The same, waiting as long as `patience` for the search index to catch up.
    pub fn with_matches_after(
        &self,
        query: Query,
        limits: Limits,
        patience: Duration,
    ) -> Result<Query, Error> {
        let unavailable = |error| Error::Unavailable(format!("{error:#}"));
        let search = |words: &str, most| self.matches(words, most, patience);
        self.projections().map_err(unavailable)?.graph.with_matches(query, limits, &search)
    }

    pub(in crate::catalogue) fn matches(
        &self,
        words: &str,
        most: usize,
        patience: Duration,
    ) -> Result<Matches, Error> {
        let found =
            self.projections().and_then(|it| it.search.subjects(self, words, most, patience));
        found.map_err(|error| match error.is::<Behind>() {
            true => Error::Behind,
            false => Error::Unavailable(format!("{error:#}")),
        })
    }

    /// Searches the hidden records that `actor` may edit.
    pub fn search_drafts(&self, actor: &Actor, request: &Request) -> Result<Found> {
        actor.require(Privilege::Contributor)?;
        let (state, limit) = (Some(State::Hidden), Some(MOST_DRAFTS + 1));
        let filter = RecordFilter { scope: actor.scope(), state, limit, ..RecordFilter::default() };
        let (rows, stamp) =
            self.read(|it| Ok((it.rows(filter)?, it.tx.setting(super::VOCABULARIES_STAMP)?)))?;
        ensure!(
            rows.len() <= MOST_DRAFTS as usize,
            Refusal::Invalid(format!(
                "More than {MOST_DRAFTS} drafts cannot be searched; list them instead."
            ))
        );
        let states = rows
            .iter()
            .map(|row| format!("{} {} {} {:?}", row.id, row.version, row.datestamp, row.group));
        let entries = || {
            let read =
                |rows: &[_]| self.read(|it| it.search_entries(rows.to_vec(), Audience::Trusted));
            Ok(rows
                .par_chunks(CHUNK)
                .map(read)
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .flatten()
                .collect())
        };
        self.projections()?.search.search_drafts(self, hash(states.chain(stamp)), entries, request)
    }
}
