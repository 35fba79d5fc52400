//! Findings as a SHACL validation report, and folded for a reader.

use foldhash::HashMap;
use oxrdf::Literal;

use super::FindingView;
use crate::rdf::vocab::namespace;
use crate::value::finding::Severity;

/// How many different findings about one field a reader is shown in full, and how many lines of their repeats.
const SHOWN: usize = 5;
const SHOWN_LINES: usize = 10;

/// `results` are those of [`FindingView::to_turtle`], one after the other.
pub(crate) fn turtle_report(conforms: bool, results: &str) -> String {
    let prefixes =
        format!("@prefix sh: <{}> .\n@prefix fw: <{}> .\n", namespace!(sh), namespace!(fw));
    format!("{prefixes}\n[] a sh:ValidationReport ;\n    sh:conforms {conforms}{results} .\n")
}

impl FindingView {
    /// For display: one finding for each that repeats, and one for the rest of a field that has many.
    pub fn folded(findings: &[Self]) -> Vec<Self> {
        let mut groups = Vec::<(&Self, Vec<&Self>)>::new();
        let mut by_message = HashMap::default();
        let mut by_field = HashMap::<_, Vec<usize>>::default();
        for finding in findings {
            let same_field = by_field.entry((finding.severity, &finding.field)).or_default();
            let key = (finding.severity, &finding.field, &finding.message);
            let is_full = finding.field.is_some() && same_field.len() >= SHOWN;
            match by_message.get(&key).or(same_field.last().filter(|_| is_full)).copied() {
                Some(place) => groups[place].1.push(finding),
                None => {
                    by_message.insert(key, groups.len());
                    same_field.push(groups.len());
                    groups.push((finding, Vec::new()));
                }
            }
        }
        groups.into_iter().map(|(first, repeats)| first.standing_for(&repeats)).collect()
    }

    fn standing_for(&self, repeats: &[&Self]) -> Self {
        if repeats.is_empty() {
            return self.clone();
        }
        let mut lines: Vec<_> =
            repeats.iter().filter_map(|repeat| Some(repeat.line?.to_string())).collect();
        lines.dedup();
        let place = match lines.len() {
            0 => String::new(),
            1 => format!(", on line {}", lines[0]),
            2..=SHOWN_LINES => format!(", on lines {}", lines.join(", ")),
            _ => format!(", on lines {}, ...", lines[..SHOWN_LINES].join(", ")),
        };
        let message = format!("{} (and {} more like it{place})", self.message, repeats.len());
        Self { message, ..self.clone() }
    }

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
