//! Something about a record that its curator should know.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::value::text::one_line;

/// How much a finding matters. Only a violation keeps a record from conforming.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Violation,
    Warning,
    Info,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Violation => "violation",
            Self::Warning => "warning",
            Self::Info => "info",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub severity: Severity,
    /// Stands by itself, without the file and the line.
    pub message: String,
    /// The id of the profile's field.
    pub field: Option<String>,
    pub line: Option<u32>,
    /// Whether the message gives away something about a private field.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub private: bool,
    /// Whether it tells of a table's column that is left out, and so recurs in other rows.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_lost_column: bool,
    /// The further lines that it stands for. They are not stored.
    #[serde(skip)]
    pub other_lines: Vec<u32>,
}

impl Finding {
    /// A public finding about no particular field. A `line` of zero means that there is none.
    pub fn new(severity: Severity, message: impl Into<String>, line: u32) -> Self {
        let line = (line > 0).then_some(line);
        Self {
            severity,
            message: message.into(),
            field: None,
            line,
            private: false,
            is_lost_column: false,
            other_lines: Vec::new(),
        }
    }

    /// One line, as `file:line: severity: message`.
    pub fn in_file(&self, file: &str) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        one_line(&format!("{file}{line}: {}: {}", self.severity, self.message)).into_owned()
    }
}

/// What was wrong with the value of one statement, which was mended or left out.
///
/// The profile turns it into a [`Finding`], since it knows the field and whether that is private.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Remark {
    /// The statement's position in its record.
    pub statement: usize,
    pub severity: Severity,
    /// Quotes the value as it was written.
    pub message: String,
}

pub(crate) fn conforms(findings: &[Finding]) -> bool {
    findings.iter().all(|finding| finding.severity != Severity::Violation)
}
