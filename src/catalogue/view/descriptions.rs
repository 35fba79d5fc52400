//! How a record's descriptions make up one record, and the warnings where they disagree.

use anyhow::{Context, Result};
use foldhash::HashMap;

use crate::catalogue::Snapshot;
use crate::ledger::Description;
use crate::rdf::Names;
use crate::record::Record;
use crate::value::finding::{Finding, Severity};
use crate::value::text::{counted, quote};

/// The source of what people change by hand. Its descriptions always go on top.
pub(crate) const EDITS: &str = "edit";

/// The descriptions that make up a record: its current one, or all that merge, each content once.
pub(crate) fn contributing(descriptions: &[Description]) -> Vec<&Description> {
    let merges = descriptions.first().is_some_and(|current| current.shared);
    let mut seen = foldhash::HashSet::default();
    let all = descriptions.iter().take(if merges { usize::MAX } else { 1 });
    all.filter(|description| description.shared == merges && seen.insert(description.digest))
        .collect()
}

impl Snapshot<'_> {
    /// The first description, with what the others add.
    pub fn merge(self, descriptions: &[&Description]) -> Result<Record> {
        let (first, others) =
            descriptions.split_first().context("the record has no description")?;
        let mut merged = self.tx.content(first.content)?;
        let own = plain_values(&merged);
        for description in others {
            let other = self.tx.content(description.content)?;
            merged.assessment.notes.extend(conflicts(&own, &other, [first, description]));
            merged.assessment.notes.extend(other.assessment.all());
            merged.summary.title = merged.summary.title.or(other.summary.title);
            for statement in other.statements.all() {
                merged.statements.import(statement, &other.statements.terms);
            }
        }
        merged.assessment.notes = crate::record::distinct(merged.assessment.notes);
        Ok(merged)
    }
}

/// The warning that a record has several descriptions, of which only one counts.
pub(crate) fn rivalry(descriptions: &[Description]) -> Option<Finding> {
    let (current, others) =
        descriptions.split_first().filter(|(current, _)| current.source != EDITS)?;
    let mut rivals = others
        .iter()
        .filter(|other| other.digest != current.digest && !(other.shared && current.shared));
    let rival = rivals.next()?;
    let more = Some(rivals.count())
        .filter(|&more| more > 0)
        .map(|more| format!(" and {}", counted(more, "other")));
    let message = format!(
        "Several sources describe this record differently. The description from {} is current; that from {}{} is \
         kept in reserve. If they are different resources, give each an identifier of its own.",
        current.origin(),
        rival.origin(),
        more.unwrap_or_default()
    );
    // Sources are paths on the operator's machine.
    Some(Finding { private: true, ..Finding::new(Severity::Warning, message, 0) })
}

/// The record's own literals, by property and language.
fn plain_values(record: &Record) -> HashMap<(String, Option<String>), Vec<String>> {
    let (mut values, terms) = (HashMap::<_, Vec<_>>::default(), &record.statements.terms);
    for s in record
        .statements
        .about(record.root)
        .filter(|s| s.is_asserted() && terms.is_literal(s.object))
    {
        let key =
            (terms.lexical(s.predicate).to_owned(), terms.language(s.object).map(str::to_owned));
        values.entry(key).or_default().push(terms.lexical(s.object).trim().to_owned());
    }
    values
}

fn conflicts(
    own: &HashMap<(String, Option<String>), Vec<String>>,
    other: &Record,
    [first, second]: [&Description; 2],
) -> Vec<Finding> {
    let mut theirs: Vec<_> = plain_values(other).into_iter().collect();
    theirs.sort();
    let conflict = |(key, theirs): ((String, Option<String>), Vec<String>)| {
        let ours = own.get(&key).filter(|ours| theirs.iter().all(|value| !ours.contains(value)))?;
        let message = format!(
            "Sources disagree on {}: {} has {} and {} has {}. Both are kept; correct one of them.",
            Names::default().iri(&key.0),
            first.origin(),
            quote(ours.first()?),
            second.origin(),
            quote(theirs.first()?)
        );
        Some(Finding { private: true, ..Finding::new(Severity::Warning, message, 0) })
    };
    theirs.into_iter().filter_map(conflict).collect()
}
