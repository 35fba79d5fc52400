//! What a file may take. One past a limit is unreadable as a whole.

use std::sync::OnceLock;

use super::ReadError;

static LIMITS: OnceLock<Limits> = OnceLock::new();

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Of any file, after unpacking.
    pub file_bytes: u64,
    /// Of an XML, JSON or YAML document, which takes several times that in memory.
    pub record_bytes: u64,
    /// Of all the files of an archive.
    pub archive_bytes: u64,
    /// How deep elements, objects, lists and blank nodes may nest.
    pub depth: usize,
    /// The bytes that XML entities or YAML aliases may add.
    pub expansion: usize,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        file_bytes: 2 << 30,
        record_bytes: 512 << 20,
        archive_bytes: 16 << 30,
        depth: 128,
        expansion: 8 << 20,
    };

    /// They hold for the whole process, and are set before anything is read.
    pub fn enforce(self) {
        LIMITS.get_or_init(|| self);
    }

    pub fn get() -> Self {
        LIMITS.get().copied().unwrap_or(Self::DEFAULT)
    }
}

pub(crate) fn too_large(limit: u64, setting: &str) -> ReadError {
    ReadError::new(format!("the file holds more than {} MiB (the setting {setting})", limit >> 20))
        .hint("split it into several")
}

pub(super) fn too_deep_cause() -> String {
    format!(
        "the content is nested more than {} levels deep (the setting nesting)",
        Limits::get().depth
    )
}

pub(super) fn too_deep(text: &str, offset: usize) -> ReadError {
    ReadError::at(text, offset, too_deep_cause())
        .hint("no record needs that many; check how the file was made")
}

/// Where the brackets of Turtle first nest deeper than `limit`.
pub(super) fn turtle_too_deep(text: &[u8], limit: usize) -> Option<usize> {
    let (mut at, mut depth) = (0, 0_usize);
    let after = |at: usize, end: u8| {
        memchr::memchr2(end, b'\n', &text[at..]).map_or(text.len(), |found| at + found + 1)
    };
    while let Some(&byte) = text.get(at) {
        at += 1;
        match byte {
            b'[' | b'(' if depth == limit => return Some(at - 1),
            b'[' | b'(' => depth += 1,
            b']' | b')' => depth = depth.saturating_sub(1),
            b'\\' => at += 1,
            // No IRI starts here, but a triple of RDF 1.2.
            b'<' if text.get(at) == Some(&b'<') => at += 1,
            b'<' => at = after(at, b'>'),
            b'#' => at = after(at, b'\n'),
            b'"' | b'\'' => {
                let quotes =
                    if text[at..].starts_with(&[byte; 2]) { &[byte; 3][..] } else { &[byte] };
                at += quotes.len() - 1;
                while !text.get(at..)?.starts_with(quotes) {
                    at += if *text.get(at)? == b'\\' { 2 } else { 1 };
                    at += memchr::memchr2(byte, b'\\', text.get(at..)?)?;
                }
                at += quotes.len();
            }
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::turtle_too_deep;

    #[test]
    fn only_brackets_of_the_syntax_count() {
        let quiet = "<a(((> :b\\(\\(\\( \"((\\\"((\", '', '''(('((''' # (((\n [ ( ) ] [ ( ) ]";
        assert_eq!(turtle_too_deep(quiet.as_bytes(), 2), None);
        assert_eq!(turtle_too_deep(format!("{quiet} [[[").as_bytes(), 2), Some(quiet.len() + 3));
    }
}
