//! Where `convert` and `export` write: to standard output, or a file for each record.

use std::io::{BufWriter, IsTerminal, StdoutLock, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::terminal::{self, say};
use crate::catalogue::{Export, Extent, Resource};
use crate::record::BaseUrl;
use crate::value::text::quote;
use crate::write::{Format, TableFormat};

pub(super) enum Output {
    Stream(Export<BufWriter<StdoutLock<'static>>>, Format),
    Files(PathBuf, Format),
}

impl Output {
    pub fn new(format: Format, folder: Option<&Path>) -> Result<Self> {
        let Some(folder) = folder else {
            return Ok(Self::Stream(Export::new(format, terminal::stdout())?, format));
        };
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot create the folder {}", folder.display()))?;
        Ok(Self::Files(folder.into(), format))
    }

    pub fn add(&mut self, resource: Resource<'_>, extent: Extent, base: &BaseUrl) -> Result<()> {
        let (Self::Files(_, format) | Self::Stream(_, format)) = *self;
        if let Some(obstacle) = resource.obstacle(format) {
            // Only of a dataset or a service would anyone expect otherwise.
            if resource.row.is_work() {
                say(format_args!("note: {} is left out: {obstacle}.", label(&resource)));
            }
            return Ok(());
        }
        match self {
            Self::Stream(export, _) => export.add(resource, extent, base),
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
        let Self::Stream(export, _) = self else { return Ok(()) };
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

/// To `records.csv` or `records.xlsx` in a folder, or else to standard output.
pub(super) fn write_table(table: &[u8], format: TableFormat, folder: Option<&Path>) -> Result<()> {
    let Some(folder) = folder else {
        let is_readable = format == TableFormat::Csv || !std::io::stdout().is_terminal();
        anyhow::ensure!(
            is_readable,
            "a workbook is no text; send it to a file, as with `> records.xlsx`"
        );
        return Ok(std::io::stdout().write_all(table)?);
    };
    let path = folder.join(format!("records.{}", format.name()));
    let written = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, table));
    written.with_context(|| format!("cannot write {}", path.display()))
}

/// A record's id, with its title if it has one.
pub(super) fn label(resource: &Resource<'_>) -> String {
    let title = resource.row.title.as_deref().map(|title| format!(" {}", quote(title)));
    format!("{}{}", resource.row.id, title.unwrap_or_default())
}
