//! Where `convert` and `export` write: to standard output, or a file for each record.

use std::io::{BufWriter, StdoutLock};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::terminal::{self, say};
use crate::catalogue::{Export, Extent, Resource};
use crate::record::BaseUrl;
use crate::write::Format;

pub(super) enum Output {
    Stream(Export<BufWriter<StdoutLock<'static>>>),
    Files(PathBuf, Format),
}

impl Output {
    pub fn new(format: Format, folder: Option<&Path>) -> Result<Self> {
        let Some(folder) = folder else {
            return Ok(Self::Stream(Export::new(format, terminal::stdout())?));
        };
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot create the folder {}", folder.display()))?;
        Ok(Self::Files(folder.into(), format))
    }

    pub fn add(&mut self, resource: Resource<'_>, extent: Extent, base: &BaseUrl) -> Result<()> {
        match self {
            Self::Stream(export) => export.add(resource, extent, base),
            Self::Files(_, format)
                if resource.row.is_leftover() && format.rdf_syntax().is_none() =>
            {
                Ok(())
            }
            Self::Files(folder, format) => {
                let path = folder.join(format!("{}.{}", resource.row.id, format.extension()));
                let mut export = Export::new(*format, Vec::new())?;
                export.add(resource, extent, base)?;
                std::fs::write(&path, export.finish()?)
                    .with_context(|| format!("cannot write {}", path.display()))
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        let Self::Stream(export) = self else { return Ok(()) };
        if let Export::Documents { format, count: 2.., .. } = &export
            && format.extension() == "xml"
        {
            say(
                "note: XML has one root, so the records stand inside <records>. --output-dir DIR writes a file for each.",
            );
        }
        export.finish().map(drop)
    }
}
