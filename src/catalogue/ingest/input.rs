//! The files that a PATH stands for: a file, a folder, a `.gz`, a `.zip`, or `-`.

use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::read::{Limits, ReadError};

const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
const METADATA_EXTENSIONS: [&str; 14] = [
    "xml", "eml", "json", "jsonld", "yaml", "yml", "cff", "ttl", "n3", "nt", "nq", "trig", "rdf",
    "owl",
];

/// One file, whose bytes are read when they are asked for.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// As the user would write it; `a.zip/x.xml` inside an archive.
    pub name: String,
    /// The same however the path was spelled.
    pub canonical_name: String,
    /// Whether the user named this very file, and not a folder or archive that holds it.
    pub named_directly: bool,
    /// Where it was fetched.
    pub url: Option<String>,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    File(PathBuf),
    Memory(Arc<[u8]>),
    Member(ZipArchive<Cursor<Arc<[u8]>>>, usize),
    Unreadable(ReadError),
}

fn list_folder(folder: &Path, inputs: &mut Vec<Input>) {
    let walk = walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let is_wanted = |entry: &walkdir::DirEntry| {
        let is_catalogue =
            entry.file_type().is_dir() && crate::ledger::Ledger::exists_in(entry.path());
        entry.depth() == 0 || !(is_clutter(&entry.file_name().to_string_lossy()) || is_catalogue)
    };
    for entry in walk.filter_entry(is_wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                Input::file(entry.path(), false).unpack_into(inputs);
            }
            Ok(_) => {}
            Err(error) if error.loop_ancestor().is_some() => {}
            Err(error) => {
                let input = Input::file(error.path().unwrap_or(folder), false);
                inputs
                    .push(Input { content: Content::Unreadable(io_fault(&error.into())), ..input });
            }
        }
    }
}

pub(super) fn is_named_as_table(name: &str) -> bool {
    name.rsplit_once('.')
        .is_some_and(|(_, end)| ["csv", "tsv", "xlsx"].contains(&end.to_ascii_lowercase().as_str()))
}

/// Hidden files other than Zenodo's, and what file managers and editors leave behind.
fn is_clutter(name: &str) -> bool {
    let is_hidden = name.starts_with('.') && name != ".zenodo.json";
    is_hidden || name.starts_with('~') || name.ends_with('~') || name == "__MACOSX"
}

impl Input {
    /// The files of `paths`, each once, those of a folder in order of name.
    pub fn list(paths: &[PathBuf]) -> Vec<Self> {
        let mut inputs = Vec::new();
        for path in paths {
            if path.as_os_str() == "-" {
                let input = match read_limited(io::stdin().lock()) {
                    Ok(bytes) => Self::in_memory("stdin", bytes),
                    Err(error) => Self::without_file("stdin", Content::Unreadable(error)),
                };
                input.unpack_into(&mut inputs);
            } else if path.is_dir() {
                list_folder(path, &mut inputs);
            } else {
                Self::file(path, true).unpack_into(&mut inputs);
            }
        }
        let mut seen = foldhash::HashSet::default();
        inputs.retain(|input| seen.insert(input.canonical_name.clone()));
        inputs
    }

    fn file(path: &Path, named_directly: bool) -> Self {
        let canonical = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let content = match fs::metadata(path) {
            // A pipe can be read only once.
            Ok(metadata) if !metadata.is_file() => {
                let bytes =
                    File::open(path).map_err(|error| io_fault(&error)).and_then(read_limited);
                bytes.map_or_else(Content::Unreadable, |bytes| Content::Memory(bytes.into()))
            }
            _ => Content::File(path.to_owned()),
        };
        let (name, canonical_name) = (path.display().to_string(), canonical.display().to_string());
        Self { name, canonical_name, named_directly, url: None, content }
    }

    pub fn in_memory(name: &str, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self::without_file(name, Content::Memory(bytes.into()))
    }

    /// A document from another server, or why it did not come. The next of this name is a later state of it.
    pub fn fetched(name: &str, url: &str, bytes: Result<Vec<u8>, ReadError>) -> Self {
        let content = bytes.map_or_else(Content::Unreadable, |bytes| Content::Memory(bytes.into()));
        Self { url: Some(url.into()), ..Self::without_file(name, content) }
    }

    fn without_file(name: &str, content: Content) -> Self {
        Self {
            name: name.into(),
            canonical_name: name.into(),
            named_directly: true,
            url: None,
            content,
        }
    }

    /// The last part of the name, without `.gz`.
    pub fn file_name(&self) -> &str {
        let name = self.name.rsplit(['/', '\\']).next().unwrap_or_default();
        name.strip_suffix(".gz").unwrap_or(name)
    }

    /// Whether the name alone would make one expect metadata.
    pub fn is_named_as_metadata(&self) -> bool {
        let extension = self.file_name().rsplit_once('.').map(|(_, end)| end.to_ascii_lowercase());
        extension.is_some_and(|extension| METADATA_EXTENSIONS.contains(&extension.as_str()))
    }

    /// An upload may have no name, and is then judged by how it starts.
    pub fn may_be_table(&self) -> bool {
        let starts_as_table = |bytes: &[u8]| {
            bytes.starts_with(ZIP)
                || memchr::memmem::find(&bytes[..bytes.len().min(1000)], b"record-version")
                    .is_some()
        };
        is_named_as_table(self.file_name())
            || matches!(&self.content, Content::Memory(bytes) if starts_as_table(bytes))
    }

    /// How many bytes it takes where it lies, or zero if that is unknown.
    pub fn size(&self) -> u64 {
        match &self.content {
            Content::File(path) => fs::metadata(path).map_or(0, |metadata| metadata.len()),
            Content::Memory(bytes) => bytes.len() as u64,
            Content::Member(archive, index) => {
                archive.clone().by_index_raw(*index).map_or(0, |member| member.size())
            }
            Content::Unreadable(_) => 0,
        }
    }

    /// Whether the next input of this name will be another file, and not this one in a later state.
    pub fn is_one_off(&self) -> bool {
        matches!(self.content, Content::Memory(_)) && self.url.is_none()
    }

    /// The bytes as they lie on disk, if they do.
    pub fn open(&self) -> Option<BufReader<File>> {
        let Content::File(path) = &self.content else { return None };
        Some(BufReader::with_capacity(1 << 16, File::open(path).ok()?))
    }

    /// The content, unpacked if it is gzip.
    pub fn bytes(&self) -> Result<Vec<u8>, ReadError> {
        let bytes = self.packed_bytes()?;
        if bytes.starts_with(GZIP) {
            read_limited(MultiGzDecoder::new(&bytes[..]))
        } else {
            Ok(bytes)
        }
    }

    fn packed_bytes(&self) -> Result<Vec<u8>, ReadError> {
        let limit = Limits::get().file_bytes;
        Ok(match &self.content {
            Content::File(path) => {
                let size = fs::metadata(path).map_err(|error| io_fault(&error))?.len();
                if size > limit {
                    return Err(too_large());
                }
                fs::read(path).map_err(|error| io_fault(&error))?
            }
            Content::Memory(bytes) => bytes.to_vec(),
            Content::Member(archive, index) => {
                // A member may hold more than its archive says, which is what the archive's limit was judged by.
                let (mut archive, stated) = (archive.clone(), self.size());
                if stated > limit {
                    return Err(too_large());
                }
                read_limited(archive.by_index(*index).map_err(archive_fault)?.take(stated + 1))?
            }
            Content::Unreadable(error) => return Err(error.clone()),
        })
    }

    /// The files of some uploads and of the archives among them, or `None` if together they unpack to more than `limit` bytes.
    pub fn unpack_within(uploads: Vec<Self>, limit: u64) -> Option<Vec<Self>> {
        let (mut inputs, mut left) = (Vec::new(), limit);
        uploads.into_iter().for_each(|upload| upload.unpack_into(&mut inputs));
        for input in &inputs {
            left = left.checked_sub(input.unpacked_size(left))?;
        }
        Some(inputs)
    }

    /// The bytes that unpacking it gives, counted until they pass `limit`. What an archive says of itself is not believed.
    fn unpacked_size(&self, limit: u64) -> u64 {
        if self.size() > limit {
            return self.size();
        }
        let Ok(packed) = self.packed_bytes() else { return self.size() };
        if !packed.starts_with(GZIP) {
            return packed.len() as u64;
        }
        let mut unpacked = MultiGzDecoder::new(&packed[..]).take(limit + 1);
        // What comes before a fault has cost as much as any other byte.
        io::copy(&mut unpacked, &mut io::sink()).ok();
        (limit + 1 - unpacked.limit()).max(packed.len() as u64)
    }

    /// Adds this input or, if it is a zip archive, its files.
    pub fn unpack_into(self, inputs: &mut Vec<Self>) {
        let is_zip = match &self.content {
            Content::Memory(bytes) => bytes.starts_with(ZIP),
            // Office documents are zip archives too, so one that was not asked for has to say so.
            Content::File(path)
                if self.named_directly || self.name.to_lowercase().ends_with(".zip") =>
            {
                let mut start = [0; 4];
                File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                    && start == ZIP
            }
            _ => false,
        };
        match is_zip.then(|| self.members()) {
            None => inputs.push(self),
            Some(Ok(members)) => inputs.extend(members),
            Some(Err(error)) => inputs.push(Self { content: Content::Unreadable(error), ..self }),
        }
    }

    fn members(&self) -> Result<Vec<Self>, ReadError> {
        let archive =
            ZipArchive::new(Cursor::new(Arc::from(self.bytes()?))).map_err(archive_fault)?;
        if archive.index_for_name("xl/workbook.xml").is_some() {
            return Ok(vec![self.clone()]);
        }
        let mut members = Vec::new();
        for (index, name) in archive.file_names().enumerate() {
            let name = name.map_err(archive_fault)?.replace('\\', "/");
            if name == "[Content_Types].xml" || name == "mimetype" {
                return Err(ReadError::other("this is an office document, not a record")
                    .hint("save a spreadsheet as XLSX or CSV"));
            }
            if !name.ends_with('/') && !name.split('/').any(|part| part != "." && is_clutter(part))
            {
                members.push(Self {
                    name: format!("{}/{name}", self.name),
                    canonical_name: format!("{}/{name}", self.canonical_name),
                    named_directly: false,
                    url: self.url.clone(),
                    content: Content::Member(archive.clone(), index),
                });
            }
        }
        let limit = Limits::get().archive_bytes;
        if members.iter().map(Self::size).fold(0, u64::saturating_add) > limit {
            return Err(crate::read::too_large(limit, "archive-size"));
        }
        members.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(members)
    }
}

fn read_limited(reader: impl Read) -> Result<Vec<u8>, ReadError> {
    let limit = Limits::get().file_bytes;
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(|error| io_fault(&error))?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

fn too_large() -> ReadError {
    crate::read::too_large(Limits::get().file_bytes, "file-size")
}

fn io_fault(error: &io::Error) -> ReadError {
    match error.kind() {
        io::ErrorKind::NotFound => {
            ReadError::new("there is no such file or folder").hint("check the path")
        }
        io::ErrorKind::PermissionDenied => {
            ReadError::new("you may not read it").hint("check its permissions")
        }
        _ => ReadError::new(format!("it cannot be read: {error}"))
            .hint("it may be damaged or cut short"),
    }
}

fn archive_fault(error: zip::result::ZipError) -> ReadError {
    ReadError::new(format!("the archive cannot be read: {error}"))
        .hint("unpack it with another tool, and give the folder")
}
