//! A backup is a copy of the ledger, from which all else is derived.

use std::fs::{self, File};

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::Catalogue;
use crate::ledger::{Ledger, create_data_directory};

impl Catalogue {
    /// `file` is replaced only by a whole copy, which only its owner can read.
    pub fn back_up(&self, file: &Path) -> Result<()> {
        ensure!(
            file.metadata().map_or(true, |old| old.len() == 0) || Ledger::is_in_file(file),
            "{} exists, and is no earlier backup; name another file",
            file.display()
        );
        let folder =
            file.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let draft = tempfile::NamedTempFile::new_in(folder)
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        self.ledger.copy_to(draft.path())?;
        draft.as_file().sync_all()?;
        draft.persist(file).with_context(|| format!("cannot write {}", file.display()))?;
        Ok(File::open(folder)?.sync_all()?)
    }

    /// Puts a backup into a data directory that has no catalogue, once it is known to be sound.
    pub fn restore_backup(file: &Path, data: &Path) -> Result<()> {
        let shown = file.display();
        ensure!(
            !Ledger::exists_in(data),
            "{} holds a catalogue; restore into an empty directory, named with --data",
            data.display()
        );
        let mut source = File::open(file).with_context(|| format!("cannot read {shown}"))?;
        ensure!(Ledger::is_in_file(file), "{shown} is not a backup that `fairweave backup` wrote");
        create_data_directory(data)?;
        let draft = tempfile::tempdir_in(data)?;
        std::io::copy(&mut source, &mut File::create(Ledger::path_in(draft.path()))?)
            .with_context(|| format!("cannot copy {shown} into {}", data.display()))?;
        let adopt = || {
            let ledger = Ledger::open(draft.path())?;
            let faults = ledger.read(|tx| tx.faults())?;
            ensure!(faults.is_empty(), "it is damaged: {}", faults[0]);
            Ok(ledger.adopt()?)
        };
        adopt().with_context(|| format!("{shown} cannot be restored"))?;
        File::open(Ledger::path_in(draft.path()))?.sync_all()?;
        fs::rename(Ledger::path_in(draft.path()), Ledger::path_in(data))?;
        Ok(File::open(data)?.sync_all()?)
    }
}
