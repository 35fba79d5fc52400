//! The ontology, shapes, mappings and queries: built into the binary, or read from a folder.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use include_dir::{Dir, include_dir};

static FOLDERS: [(&str, Dir<'static>); 4] = [
    ("mappings", include_dir!("$CARGO_MANIFEST_DIR/mappings")),
    ("ontology", include_dir!("$CARGO_MANIFEST_DIR/ontology")),
    ("queries", include_dir!("$CARGO_MANIFEST_DIR/queries")),
    ("shapes", include_dir!("$CARGO_MANIFEST_DIR/shapes")),
];

/// Text files by their path, such as `shapes/basic.ttl`.
#[derive(Clone, Debug)]
pub(crate) struct Assets {
    files: BTreeMap<String, Cow<'static, str>>,
}

impl Assets {
    pub fn built_in() -> Self {
        let mut files = BTreeMap::new();
        for (name, folder) in &FOLDERS {
            let mut pending = vec![folder];
            while let Some(folder) = pending.pop() {
                pending.extend(folder.dirs());
                for file in folder.files() {
                    let path = format!("{name}/{}", file.path().display());
                    files.insert(path, String::from_utf8_lossy(file.contents()));
                }
            }
        }
        Self { files }
    }

    #[cfg_attr(not(test), allow(dead_code, reason = "only tests and the fuzzer need it"))]
    pub fn of(path: &str, text: String) -> Self {
        Self { files: [(path.into(), text.into())].into() }
    }

    /// Adds the files in the folders of the same names under `root`, replacing those with the same path.
    pub fn overlay(&mut self, root: &Path) -> io::Result<()> {
        for folder in FOLDERS.iter().map(|(name, _)| root.join(name)).filter(|path| path.is_dir()) {
            for entry in walkdir::WalkDir::new(folder) {
                let entry = entry?;
                let hidden = entry.file_name().to_string_lossy().starts_with('.');
                if entry.path().is_file() && !hidden {
                    let path = entry.path().strip_prefix(root).unwrap_or(entry.path());
                    let text = std::fs::read_to_string(entry.path())?;
                    self.files.insert(path.display().to_string(), text.into());
                }
            }
        }
        Ok(())
    }

    pub fn get(&self, path: &str) -> Option<&str> {
        self.files.get(path).map(AsRef::as_ref)
    }

    /// The path and text of each file whose path starts with `prefix`, in order of path.
    pub fn under<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        let files = self.files.iter().filter(move |(path, _)| path.starts_with(prefix));
        files.map(|(path, text)| (path.as_str(), text.as_ref()))
    }
}
