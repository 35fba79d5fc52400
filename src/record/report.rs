//! Findings as a SHACL validation report.

use oxrdf::Literal;

use super::FindingView;
use crate::rdf::vocab::namespace;
use crate::value::finding::Severity;

/// `results` are those of [`FindingView::to_turtle`], one after the other.
pub(crate) fn turtle_report(conforms: bool, results: &str) -> String {
    let prefixes =
        format!("@prefix sh: <{}> .\n@prefix fw: <{}> .\n", namespace!(sh), namespace!(fw));
    format!("{prefixes}\n[] a sh:ValidationReport ;\n    sh:conforms {conforms}{results} .\n")
}

impl FindingView {
    pub fn to_turtle(&self, focus: &str, file: Option<&str>) -> String {
        let severity = match self.severity {
            Severity::Violation => "Violation",
            Severity::Warning => "Warning",
            Severity::Info => "Info",
        };
        let mut facts = vec![
            format!("sh:focusNode <{focus}>"),
            format!("sh:resultSeverity sh:{severity}"),
            format!("sh:resultMessage {}", Literal::from(self.message.as_str())),
        ];
        facts.extend(file.map(|file| format!("fw:file {}", Literal::from(file))));
        facts.extend(self.line.map(|line| format!("fw:line {line}")));
        facts.extend(
            self.field.as_deref().map(|field| format!("fw:field {}", Literal::from(field))),
        );
        format!(
            " ;\n    sh:result [\n        a sh:ValidationResult ;\n        {}\n    ]",
            facts.join(" ;\n        ")
        )
    }
}
