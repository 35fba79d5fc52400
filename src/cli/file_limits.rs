//! The settings that bound a file.

use anyhow::{Result, ensure};

use crate::read::Limits;
use crate::settings::Settings;

/// Places in a text are counted in 32 bits.
const MAX_FILE_MEGABYTES: u64 = 4000;
/// What the parser of JSON can take.
const MAX_NESTING: usize = 250;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits of a file")]
pub(super) struct FileLimitArgs {
    /// Its size, after unpacking [default: 2048]
    #[arg(
        long,
        global = true,
        hide_short_help = true,
        env = "FAIRWEAVE_FILE_SIZE",
        value_name = "MEGABYTES"
    )]
    file_size: Option<u64>,
    /// The size of a document in XML, JSON or YAML [default: 512]
    #[arg(
        long,
        global = true,
        hide_short_help = true,
        env = "FAIRWEAVE_RECORD_SIZE",
        value_name = "MEGABYTES"
    )]
    record_size: Option<u64>,
    /// The size of all the files of an archive [default: 16384]
    #[arg(
        long,
        global = true,
        hide_short_help = true,
        env = "FAIRWEAVE_ARCHIVE_SIZE",
        value_name = "MEGABYTES"
    )]
    archive_size: Option<u64>,
    /// How deep XML, JSON, YAML and Turtle may nest [default: 128]
    #[arg(
        long,
        global = true,
        hide_short_help = true,
        env = "FAIRWEAVE_NESTING",
        value_name = "LEVELS"
    )]
    nesting: Option<usize>,
    /// What XML entities or YAML aliases may add [default: 8]
    #[arg(
        long,
        global = true,
        hide_short_help = true,
        env = "FAIRWEAVE_EXPANSION",
        value_name = "MEGABYTES"
    )]
    expansion: Option<u64>,
}

impl FileLimitArgs {
    pub fn resolve(&self, settings: &Settings) -> Result<Limits> {
        let bytes = |given: Option<u64>, in_file, default| {
            given.or(in_file).map_or(default, |megabytes| megabytes.saturating_mul(1 << 20))
        };
        let usual = Limits::DEFAULT;
        let limits = Limits {
            file_bytes: bytes(self.file_size, settings.file_size, usual.file_bytes),
            record_bytes: bytes(self.record_size, settings.record_size, usual.record_bytes),
            archive_bytes: bytes(self.archive_size, settings.archive_size, usual.archive_bytes),
            depth: self.nesting.or(settings.nesting).unwrap_or(usual.depth),
            expansion: bytes(self.expansion, settings.expansion, usual.expansion as u64) as usize,
        };
        let largest = limits.file_bytes.max(limits.expansion as u64);
        ensure!(
            largest <= MAX_FILE_MEGABYTES << 20,
            "file-size and expansion can be {MAX_FILE_MEGABYTES} megabytes at most"
        );
        ensure!(
            (8..=MAX_NESTING).contains(&limits.depth),
            "nesting must be from 8 to {MAX_NESTING} levels"
        );
        Ok(limits)
    }
}
