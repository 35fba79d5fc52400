//! The flags that bound a file and a query, and the limits that the settings come to.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::settings::Settings;
use crate::projection::graph;
use crate::read;
use crate::remote::fetch::FetchLimits;

/// Places in a text are counted in 32 bits.
const MAX_FILE_MEGABYTES: u64 = 4000;
/// What the parser of JSON can take.
const MAX_NESTING: usize = 250;

#[derive(Debug, Serialize, clap::Args)]
#[command(next_help_heading = "Limits of a file")]
pub(crate) struct FileLimitArgs {
    /// Its size, after unpacking [default: 2048]
    #[arg(long, global = true, hide_short_help = true, value_name = "MEGABYTES")]
    file_size: Option<u64>,
    /// The size of a document in XML, JSON or YAML [default: 512]
    #[arg(long, global = true, hide_short_help = true, value_name = "MEGABYTES")]
    record_size: Option<u64>,
    /// The size of all the files of an archive [default: 16384]
    #[arg(long, global = true, hide_short_help = true, value_name = "MEGABYTES")]
    archive_size: Option<u64>,
    /// How deep XML, JSON, YAML and Turtle may nest [default: 128]
    #[arg(long, global = true, hide_short_help = true, value_name = "LEVELS")]
    nesting: Option<usize>,
    /// What XML entities or YAML aliases may add [default: 8]
    #[arg(long, global = true, hide_short_help = true, value_name = "MEGABYTES")]
    expansion: Option<u64>,
}

#[derive(Debug, Serialize, clap::Args)]
#[command(next_help_heading = "Limits of a query")]
pub(crate) struct LimitArgs {
    /// How long it may run [default: 30]
    #[arg(long, value_name = "SECONDS")]
    query_timeout: Option<f64>,
    /// The working memory of all running queries [default: 2048]
    #[arg(long, value_name = "MEGABYTES")]
    query_memory: Option<u64>,
    /// The length of its text [default: 1048576]
    #[arg(long, value_name = "BYTES")]
    query_length: Option<usize>,
    /// How deep its brackets may nest [default: 100]
    #[arg(long, value_name = "LEVELS")]
    query_nesting: Option<usize>,
}

impl Settings {
    pub fn file_limits(&self) -> Result<read::Limits> {
        ensure!(
            self.file_size.max(self.expansion) <= MAX_FILE_MEGABYTES,
            "file-size and expansion can be {MAX_FILE_MEGABYTES} megabytes at most"
        );
        ensure!(
            (8..=MAX_NESTING).contains(&self.nesting),
            "nesting must be from 8 to {MAX_NESTING} levels"
        );
        let bytes = |megabytes: u64| megabytes.saturating_mul(1 << 20);
        Ok(read::Limits {
            file_bytes: bytes(self.file_size),
            record_bytes: bytes(self.record_size),
            archive_bytes: bytes(self.archive_size),
            depth: self.nesting,
            expansion: bytes(self.expansion) as usize,
        })
    }

    pub fn query_limits(&self) -> Result<graph::Limits> {
        let time = Duration::try_from_secs_f64(self.query_timeout.min(1e8)).ok();
        let time = time.filter(|time| !time.is_zero());
        Ok(graph::Limits {
            time: time.context("query-timeout must be a number of seconds above zero")?,
            memory_megabytes: self.query_memory,
            text_bytes: self.query_length,
            nesting: self.query_nesting,
            keeps_tables: false,
        })
    }

    pub fn fetch_limits(&self) -> FetchLimits {
        FetchLimits {
            time: Duration::from_secs(self.fetch_timeout.into()),
            bytes: u64::from(self.fetch_size) << 20,
        }
    }
}
