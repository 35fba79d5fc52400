//! The data directory, which holds private fields and hidden records.

use std::fs::DirBuilder;
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use anyhow::{Context, Result};

/// Only its owner can enter a new one. One that exists keeps its mode, so that an operator can share it with a group.
pub(crate) fn create_data_directory(data: &Path) -> Result<()> {
    let parents = data.parent().map_or(Ok(()), std::fs::create_dir_all);
    parents
        .and_then(|()| DirBuilder::new().recursive(true).mode(0o700).create(data))
        .with_context(|| format!("cannot create the data directory {}", data.display()))
}
