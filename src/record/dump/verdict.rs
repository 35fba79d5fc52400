//! A record's findings as they travel with it in a dump.
//!
//! They cannot be found again from the triples: many are about the source file, and private fields are missing.

use foldhash::HashSet;

use super::worked_out::{additions, link_role};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::record::{BaseUrl, Vocabulary, skolem_iri};
use crate::value::finding::{Finding, Severity, conforms};
use crate::value::hash::{base32, hash};

const SEVERITIES: [(Severity, &str); 3] = [
    (Severity::Violation, iri!(sh:Violation)),
    (Severity::Warning, iri!(sh:Warning)),
    (Severity::Info, iri!(sh:Info)),
];

/// A record's published graph.
#[derive(Clone, Copy)]
pub(crate) struct Published<'a> {
    pub root: TermId,
    pub vocabulary: &'a Vocabulary,
    pub base: &'a BaseUrl,
}

impl Published<'_> {
    /// Adds the public `findings` as a validation report, whose nodes are named after the record's `id`.
    pub fn add_findings(self, statements: &mut Statements, id: &str, findings: &[Finding]) {
        let fingerprint = self.fingerprint(statements);
        let report = statements.terms.blank(&format!("{id}-report"));
        let fingerprint = statements.terms.text(&fingerprint);
        statements.add_normalised(self.root, iri!(fw:report), report, None);
        statements.add_normalised(report, iri!(fw:fingerprint), fingerprint, None);
        for (number, finding) in findings.iter().filter(|finding| !finding.private).enumerate() {
            let terms = &mut statements.terms;
            let result = terms.blank(&format!("{id}-result-{number}"));
            let severity = SEVERITIES.iter().find(|(known, _)| *known == finding.severity);
            let line = finding.line.map(|line| line.to_string());
            let values = [
                (iri!(sh:resultSeverity), severity.map(|(_, iri)| terms.iri(iri))),
                (iri!(sh:resultMessage), Some(terms.text(&self.base.publish(&finding.message)))),
                (iri!(fw:field), finding.field.as_ref().map(|field| terms.text(field))),
                (iri!(fw:line), line.map(|line| terms.typed(&line, iri!(xsd:integer)))),
            ];
            statements.add_normalised(report, iri!(sh:result), result, None);
            for (property, value) in values.into_iter().filter_map(|(p, value)| Some((p, value?))) {
                statements.add_normalised(result, property, value, None);
            }
        }
    }

    /// The findings that came with the record, unless it has been changed since they were made.
    pub(super) fn findings(self, statements: &Statements) -> Option<Vec<Finding>> {
        let report = statements.objects(self.root, iri!(fw:report)).next()?;
        if statements.text(report, iri!(fw:fingerprint))? != self.fingerprint(statements) {
            return None;
        }
        let finding = |result| {
            let text = |property| statements.text(result, property);
            let severity = text(iri!(sh:resultSeverity))?;
            let (severity, _) = SEVERITIES.iter().find(|(_, iri)| *iri == severity)?;
            let line = text(iri!(fw:line)).and_then(|line| line.parse().ok()).unwrap_or(0);
            let finding = Finding::new(*severity, text(iri!(sh:resultMessage))?, line);
            Some(Finding { field: text(iri!(fw:field)).map(str::to_owned), ..finding })
        };
        let mut findings: Vec<_> =
            statements.objects(report, iri!(sh:result)).map(finding).collect::<Option<_>>()?;
        if conforms(&findings) && statements.text(self.root, iri!(fw:conforms)) == Some("false") {
            let message =
                "The catalogue that this record came from found a violation in a private field.";
            findings
                .push(Finding { private: true, ..Finding::new(Severity::Violation, message, 0) });
        }
        Some(findings)
    }

    /// A hash of the record's properties and values that is the same in every syntax. It tells a change, and no forgery.
    fn fingerprint(self, statements: &Statements) -> String {
        let terms = &statements.terms;
        let spelled = |id| {
            let text = match terms.lexical(id) {
                label if terms.is_blank(id) && label.contains('-') => String::new(),
                label if terms.is_blank(id) => skolem_iri(label),
                text => text.to_owned(),
            };
            // XML holds no control characters, and may respell line ends.
            self.base.publish(&text).replace(|c: char| c.is_control() || c >= '\u{fffd}', "")
        };
        let own = statements.all().iter().zip(additions(statements, self.root));
        let own = own.filter(|(s, is_added)| s.is_normalised() && !is_added).map(|(s, _)| s);
        // In a dump of triples, a record gains the links that others make to it.
        let own = own.filter(|s| link_role(terms.lexical(s.predicate), self.vocabulary).is_none());
        let hashes: HashSet<_> = own.map(|s| hash([s.predicate, s.object].map(spelled))).collect();
        base32(hashes.into_iter().fold(0, u128::wrapping_add), 16)
    }
}
