//! How a record's descriptions make up one record, and the warnings where they disagree.

use anyhow::{Context, Result, ensure};
use foldhash::HashMap;

use crate::catalogue::Snapshot;
use crate::ledger::Description;
use crate::rdf::Names;
use crate::record::{Record, RecordId, add_common};
use crate::value::finding::{Finding, Severity};
use crate::value::text::{counted, quote};

/// The source of what people change by hand. Its descriptions always go on top.
pub(crate) const EDITS: &str = "edit";
/// How many different contents are looked at for a warning, and for what another record shows of this one.
const MOST_RIVALS: usize = 20;
const MOST_BORROWED: usize = 16;

impl Snapshot<'_> {
    /// The descriptions that make up a record: its current one or, if that is shared, one of each shared content.
    pub fn contributing(self, id: &RecordId) -> Result<Vec<Description>> {
        Ok(match self.tx.current_description(id)? {
            Some(current) if current.shared => {
                self.tx.different_descriptions(id, true, usize::MAX)?
            }
            current => current.into_iter().collect(),
        })
    }

    /// The description that would be current if nobody had edited the record.
    pub fn provided_by(self, id: &RecordId) -> Result<Option<Description>> {
        Ok(self.tx.description_not_from(id, EDITS)?)
    }

    /// The source that a record comes from, whether or not it has been edited since.
    pub fn provider(self, id: &RecordId) -> Result<String> {
        Ok(self.provided_by(id)?.map_or_else(|| EDITS.into(), |description| description.source))
    }

    /// What only those who may edit a record are told of it.
    pub fn cautions(self, id: &RecordId) -> Result<Vec<Finding>> {
        Ok(self.tx.overruled(id)?.into_iter().chain(self.rivalry(id)?).collect())
    }

    /// A live record, whole.
    pub fn merged(self, id: &RecordId) -> Result<Record> {
        self.merge(&self.contributing(id)?)
    }

    /// The public side of a record, for another record to show as part of itself.
    ///
    /// Each of thousands of records may ask for it, so only a few of its descriptions are read.
    pub fn borrowed(self, id: &RecordId) -> Result<Record> {
        let descriptions = self.borrowed_descriptions(id)?;
        ensure!(!descriptions.is_empty(), "the record has no description");
        let mut record = self.merge(&descriptions)?;
        record.withhold_private();
        add_common(&mut record, self.rules);
        Ok(record)
    }

    pub(super) fn borrowed_descriptions(self, id: &RecordId) -> Result<Vec<Description>> {
        let mut descriptions = Vec::new();
        let Some(current) = self.tx.current_description(id)? else { return Ok(descriptions) };
        if current.shared {
            descriptions = self.tx.different_descriptions(id, true, MOST_BORROWED)?;
            descriptions.retain(|other| other.digest != current.digest);
        }
        descriptions.insert(0, current);
        Ok(descriptions)
    }

    /// The warning that a record has several descriptions, of which only one counts.
    fn rivalry(self, id: &RecordId) -> Result<Option<Finding>> {
        let Some(current) =
            self.tx.current_description(id)?.filter(|current| current.source != EDITS)
        else {
            return Ok(None);
        };
        let mut rivals = self.tx.different_descriptions(id, false, MOST_RIVALS)?;
        if !current.shared {
            rivals.extend(self.tx.different_descriptions(id, true, MOST_RIVALS)?);
        }
        rivals.retain(|other| other.digest != current.digest);
        let Some((rival, more)) = rivals.split_first() else { return Ok(None) };
        let more = match more.len() {
            0 => String::new(),
            count if count + 2 < MOST_RIVALS => format!(" and {}", counted(count, "other")),
            _ => " and many others".into(),
        };
        let message = format!(
            "Several sources describe this record differently. The description from {} is current; that from {}{more} is \
            kept in reserve. If they are different resources, give each an identifier of its own.",
            current.origin(),
            rival.origin()
        );
        // Sources are paths on the operator's machine.
        Ok(Some(Finding { private: true, ..Finding::new(Severity::Warning, message, 0) }))
    }

    /// The first description, with what the others add.
    pub fn merge(self, descriptions: &[Description]) -> Result<Record> {
        let (first, others) =
            descriptions.split_first().context("the record has no description")?;
        let mut merged = self.tx.content(first.content)?;
        let own = if others.is_empty() { HashMap::default() } else { plain_values(&merged) };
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
