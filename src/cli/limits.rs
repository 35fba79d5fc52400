//! The settings that bound a query.

use std::time::Duration;

use anyhow::{Context, Result};

use crate::graph::Limits;
use crate::settings::Settings;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits of a query")]
pub(super) struct LimitArgs {
    /// How long it may run [default: 30]
    #[arg(long, env = "FAIRWEAVE_QUERY_TIMEOUT", value_name = "SECONDS")]
    query_timeout: Option<f64>,
    /// The working memory of all running queries [default: 2048]
    #[arg(long, env = "FAIRWEAVE_QUERY_MEMORY", value_name = "MEGABYTES")]
    query_memory: Option<u64>,
    /// The length of its text [default: 1048576]
    #[arg(long, env = "FAIRWEAVE_QUERY_LENGTH", value_name = "BYTES")]
    query_length: Option<usize>,
    /// How deep its brackets may nest [default: 100]
    #[arg(long, env = "FAIRWEAVE_QUERY_NESTING", value_name = "LEVELS")]
    query_nesting: Option<usize>,
}

impl LimitArgs {
    pub fn resolve(&self, settings: &Settings) -> Result<Limits> {
        let seconds = self.query_timeout.or(settings.query_timeout).unwrap_or(30.0);
        let time =
            Duration::try_from_secs_f64(seconds.min(1e8)).ok().filter(|time| !time.is_zero());
        Ok(Limits {
            time: time.context("query-timeout must be a number of seconds above zero")?,
            memory_megabytes: self.query_memory.or(settings.query_memory).unwrap_or(2048),
            text_bytes: self.query_length.or(settings.query_length).unwrap_or(1 << 20),
            nesting: self.query_nesting.or(settings.query_nesting).unwrap_or(100),
        })
    }
}
