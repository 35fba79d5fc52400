//! Why a file could not be read, where, and what to do about it.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ReadError {
    /// Counts from one; zero when the fault is in no particular place.
    pub line: u32,
    /// Counts characters from one; zero when unknown.
    pub column: u32,
    pub cause: String,
    pub hint: Option<String>,
    /// The file is plainly something else, such as prose, a table or an image.
    pub not_metadata: bool,
}

impl ReadError {
    /// Prints as `file:line:column: cause; hint`.
    pub fn in_file(&self, file: &str) -> String {
        format!("{file}:{}{self}", if self.line == 0 { " " } else { "" })
    }

    /// The line that stands for the file where each record has one.
    pub fn to_json(&self, file: &str) -> serde_json::Value {
        let (message, line) = (self.in_file(file), Some(self.line).filter(|&line| line > 0));
        serde_json::json!({
            "file": file, "id": null, "uri": null, "status": "failed", "profile": null, "conforms": false,
            "findings": [{"severity": "violation", "message": message, "field": null, "line": line}],
        })
    }

    pub fn new(cause: impl Into<String>) -> Self {
        Self { line: 0, column: 0, cause: cause.into(), hint: None, not_metadata: false }
    }

    /// The file is plainly not metadata.
    pub fn other(cause: impl Into<String>) -> Self {
        Self { not_metadata: true, ..Self::new(cause) }
    }

    /// A fault at a line and column that count from one.
    pub fn on_line(line: u32, column: u32, cause: impl Into<String>) -> Self {
        Self { line, column, ..Self::new(cause) }
    }

    /// A fault at a byte offset in `text`.
    pub(super) fn at(text: &str, offset: usize, cause: impl Into<String>) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Self::on_line(line as u32, column as u32, cause)
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

/// Prints as `line:column: cause; hint`, without the parts that are unknown.
impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, self.column) {
            (0, _) => {}
            (line, 0) => write!(f, "{line}: ")?,
            (line, column) => write!(f, "{line}:{column}: ")?,
        }
        f.write_str(&self.cause)?;
        self.hint.as_ref().map_or(Ok(()), |hint| write!(f, "; {hint}"))
    }
}

impl std::error::Error for ReadError {}
