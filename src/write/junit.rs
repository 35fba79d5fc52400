//! Findings as JUnit XML, which CI servers show as test results.

use std::io::{self, Write};

use super::xml::{Element, element, leaf};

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

    fn to_xml(&self) -> Element {
        let failure = self.failures.first().map(|first| {
            leaf("failure", self.failures.join("\n")).set("type", "violation").set("message", first)
        });
        let error = self.error.as_ref();
        let error =
            error.map(|error| leaf("error", error).set("type", "unreadable").set("message", error));
        let remarks =
            (!self.remarks.is_empty()).then(|| leaf("system-out", self.remarks.join("\n")));
        let case = element("testcase").set("classname", &self.file).set("file", &self.file);
        case.set("name", &self.name).with(failure).with(error).with(remarks)
    }
}

/// Writes a suite for each run of cases from one file.
pub(crate) fn junit(cases: &[TestCase], mut out: impl Write) -> io::Result<()> {
    let suites = cases.chunk_by(|a, b| a.file == b.file).map(|suite| {
        counted("testsuite", &suite[0].file, suite).with(suite.iter().map(TestCase::to_xml))
    });
    let all = counted("testsuites", "fairweave", cases).with(suites);
    out.write_all(all.into_document().as_bytes())
}

fn counted(tag: &str, name: &str, cases: &[TestCase]) -> Element {
    let failures = cases.iter().filter(|case| !case.failures.is_empty()).count();
    let errors = cases.iter().filter(|case| case.error.is_some()).count();
    let suite = element(tag).set("name", name).set("tests", cases.len().to_string());
    suite.set("failures", failures.to_string()).set("errors", errors.to_string())
}
