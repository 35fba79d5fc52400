//! A record's findings, counted by severity and field.

use std::collections::BTreeMap;

use crate::rdf::vocab::iri;
use crate::record::Record;

pub(crate) fn add_findings(Record { id, statements, root, assessment, .. }: &mut Record) {
    let mut counts = BTreeMap::<_, usize>::new();
    for finding in assessment.findings.iter().chain(&assessment.notes) {
        *counts.entry((finding.severity, finding.field.as_deref())).or_default() += 1;
    }
    for (((severity, field), count), number) in counts.into_iter().zip(1..) {
        let terms = &mut statements.terms;
        let node = terms.blank(&format!("{id}-finding{number}"));
        let mut values = vec![
            (iri!(fw:severity), terms.text(&severity.to_string())),
            (iri!(fw:count), terms.typed(&count.to_string(), iri!(xsd:integer))),
        ];
        values.extend(field.map(|field| (iri!(fw:inField), terms.text(field))));
        statements.add_normalised(*root, iri!(fw:finding), node, None);
        for (property, value) in values {
            statements.add_normalised(node, property, value, None);
        }
    }
}
