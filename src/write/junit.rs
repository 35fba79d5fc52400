//! Findings as JUnit XML, which CI servers show as test results.

use std::io::{self, Write};

use super::xml::escape;

/// A record, a result or a file.
pub(crate) struct TestCase {
    pub file: String,
    pub name: String,
    pub failures: Vec<String>,
    /// Why the file could not be read.
    pub error: Option<String>,
    /// The findings that do not make it fail.
    pub remarks: Vec<String>,
}

impl TestCase {
    pub fn unreadable(file: &str, error: String) -> Self {
        Self {
            file: file.into(),
            name: "is readable".into(),
            failures: Vec::new(),
            error: Some(error),
            remarks: Vec::new(),
        }
    }
}

/// Writes a suite for each run of cases from one file.
pub(crate) fn junit(cases: &[TestCase], mut out: impl Write) -> io::Result<()> {
    let counts = |cases: &[TestCase]| {
        let failures = cases.iter().filter(|case| !case.failures.is_empty()).count();
        let errors = cases.iter().filter(|case| case.error.is_some()).count();
        format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, cases.len())
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="fairweave" {}>"#, counts(cases))?;
    for suite in cases.chunk_by(|a, b| a.file == b.file) {
        let file = escape(&suite[0].file);
        writeln!(out, r#"  <testsuite name="{file}" {}>"#, counts(suite))?;
        for case in suite {
            writeln!(
                out,
                r#"    <testcase classname="{file}" file="{file}" name="{}">"#,
                escape(&case.name)
            )?;
            if let Some(first) = case.failures.first() {
                let all = escape(&case.failures.join("\n"));
                writeln!(
                    out,
                    r#"      <failure type="violation" message="{}">{all}</failure>"#,
                    escape(first)
                )?;
            }
            if let Some(error) = case.error.as_deref().map(escape) {
                writeln!(
                    out,
                    r#"      <error type="unreadable" message="{error}">{error}</error>"#
                )?;
            }
            if !case.remarks.is_empty() {
                writeln!(
                    out,
                    "      <system-out>{}</system-out>",
                    escape(&case.remarks.join("\n"))
                )?;
            }
            writeln!(out, "    </testcase>")?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}
