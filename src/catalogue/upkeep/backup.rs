//! A backup is a copy of the ledger, from which all else is derived.

use std::fs::{self, File};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::catalogue::Catalogue;
use crate::ledger::{Database, Ledger, prepare_for_restore, prepare_for_restore_into_database};

impl Catalogue {
    pub fn exists_in(data: &Path) -> bool {
        Ledger::exists_in(data)
    }

    /// Fails if `data` has only the projections of a ledger in PostgreSQL.
    pub fn refuse_follower(data: &Path) -> Result<()> {
        crate::ledger::refuse_follower(data)
    }

    /// What is wrong with the ledger's pages, tables and source files.
    pub fn faults(&self) -> Result<Vec<String>> {
        Ok(self.ledger.read(|tx| tx.faults())?)
    }

    /// `file` is replaced only by a whole and sound copy, which only its owner can read.
    pub fn back_up(&self, file: &Path) -> Result<()> {
        // A backup that was put in place by hand still looks like one.
        let own = self.ledger.folder().and_then(|data| Ledger::path_in(data).canonicalize().ok());
        ensure!(
            own.is_none() || file.canonicalize().ok() != own,
            "that is the ledger itself; name another file"
        );
        ensure!(
            file.metadata().map_or(true, |old| old.len() == 0) || Ledger::is_backup(file),
            "{} exists, and is no earlier backup; name another file",
            file.display()
        );
        let folder =
            file.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let draft = tempfile::tempdir_in(folder)
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        let copy = Ledger::path_in(draft.path());
        File::options().write(true).create_new(true).mode(0o600).open(&copy)?;
        self.ledger.copy_to(&copy)?;
        sound_ledger(draft.path()).context("the catalogue was not backed up")?;
        move_durably(&copy, file, folder)
    }

    /// Puts a backup into a data directory or a database that has no catalogue, once it is known to be sound.
    pub fn restore_backup(file: &Path, data: &Path, database: Option<&Database>) -> Result<()> {
        let shown = file.display();
        let mut source = File::open(file).with_context(|| format!("cannot read {shown}"))?;
        ensure!(Ledger::is_in_file(file), "{shown} is not a backup that `fairweave backup` wrote");
        match database {
            None => prepare_for_restore(data)?,
            Some(database) => {
                let advice = "restore into an empty database or schema, named with --ledger";
                ensure!(!database.holds_ledger()?, "{database} holds a catalogue; {advice}");
                prepare_for_restore_into_database(data)?;
            }
        }
        let draft = tempfile::tempdir_in(data)?;
        let copy = Ledger::path_in(draft.path());
        std::io::copy(&mut source, &mut File::create(&copy)?)
            .with_context(|| format!("cannot copy {shown} into {}", data.display()))?;
        let adopt = |ledger: Ledger| {
            ledger.adopt()?;
            Ok(database.into_iter().try_for_each(|database| ledger.move_into(database))?)
        };
        sound_ledger(draft.path())
            .and_then(adopt)
            .with_context(|| format!("{shown} cannot be restored"))?;
        match database {
            None => move_durably(&copy, &Ledger::path_in(data), data),
            Some(_) => Ok(()),
        }
    }
}

fn sound_ledger(folder: &Path) -> Result<Ledger> {
    let ledger = Ledger::open(folder)?;
    let faults = ledger.read(|tx| tx.faults())?;
    ensure!(faults.is_empty(), "it is damaged: {}", faults[0]);
    Ok(ledger)
}

fn move_durably(from: &Path, to: &Path, folder: &Path) -> Result<()> {
    File::open(from)?.sync_all()?;
    fs::rename(from, to).with_context(|| format!("cannot write {}", to.display()))?;
    Ok(File::open(folder)?.sync_all()?)
}
