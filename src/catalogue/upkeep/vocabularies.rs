//! Adding, replacing and removing thesauri, and finding the records that this concerns.

use anyhow::{Result, bail, ensure};
use foldhash::HashSet;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::ingest::Input;
use crate::catalogue::view::{VOCABULARIES_STAMP, record_of_graph, vocabulary_graph};
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{Privilege, RecordFilter, Scope, State, VocabularyRow};
use crate::read::read_rdf;
use crate::record::{RecordId, Thesauri, Thesaurus, read_skos};
use crate::value::hash::random_text;
use crate::value::text::quote;

const LOCK: &str = "vocabularies";
/// What a relative IRI resolves against in a file that states no base.
const NO_BASE: &str = "http://relative.invalid/";
const CHUNK: usize = 64;
const LONGEST_NAME: usize = 60;

#[derive(Default, Serialize, JsonSchema)]
pub(crate) struct VocabularyChange {
    pub name: String,
    pub title: String,
    pub concepts: usize,
    pub deprecated: usize,
    pub replaced: bool,
    /// How many public records have other concepts than before.
    pub changed_records: usize,
    pub orphans: Vec<Orphan>,
    /// What was mended in the file.
    pub warnings: Vec<String>,
}

/// A record that was about a concept which has gone, or is now deprecated.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Orphan {
    pub id: RecordId,
    pub title: Option<String>,
    pub concept: String,
    pub label: String,
    /// The concept that takes its place.
    pub replaced_by: Option<String>,
}

impl Catalogue {
    /// Without a `name`, it replaces a thesaurus with the same scheme or mostly the same concepts.
    pub fn add_vocabulary(
        &self,
        input: &Input,
        name: Option<&str>,
        intent: &Intent,
    ) -> Result<VocabularyChange> {
        intent.actor.require(Privilege::Admin)?;
        let unreadable = |error| Refusal::Unreadable(input.name.clone(), error);
        let bytes = input.bytes().map_err(unreadable)?;
        let read = read_rdf(&bytes, input.url.as_deref().unwrap_or(NO_BASE)).map_err(unreadable)?;
        let (mut thesaurus, statements) = read_skos(read.document.into_statements());
        let invalid = |cause: &str| Refusal::Invalid(format!("{}: {cause}", input.name));
        ensure!(
            !thesaurus.concepts.is_empty(),
            invalid(
                "there is no SKOS concept with an IRI in it. Records are stored with `fairweave load`"
            )
        );
        ensure!(
            !thesaurus.concepts.iter().any(|concept| concept.iri.starts_with(NO_BASE)),
            invalid("its concepts have relative IRIs; state their base with @base or xml:base")
        );

        let _turn = self.ledger.lock(LOCK)?;
        let mut all = self.ledger.read(|tx| tx.thesauri())?;
        thesaurus.name = match name {
            Some(name) => checked_name(name)?,
            None => name_for(&thesaurus, input, &all)?,
        };
        if thesaurus.title.is_empty() {
            thesaurus.title.clone_from(&thesaurus.name);
        }
        let warning = |it: &crate::value::finding::Finding| {
            let line = it.line.map(|line| format!(":{line}")).unwrap_or_default();
            format!("{}{line}: {}", input.name, it.message)
        };
        let change = VocabularyChange {
            name: thesaurus.name.clone(),
            title: thesaurus.title.clone(),
            concepts: thesaurus.concepts.len(),
            deprecated: thesaurus.concepts.iter().filter(|concept| concept.is_deprecated).count(),
            replaced: all.iter().any(|old| old.name == thesaurus.name),
            warnings: read.findings.iter().map(warning).collect(),
            ..VocabularyChange::default()
        };
        let source = input.url.as_deref().unwrap_or(input.file_name());
        let row = VocabularyRow::new(&thesaurus, statements, source);
        all.retain(|old| old.name != thesaurus.name);
        all.push(thesaurus);
        all.sort_by(|a, b| a.name.cmp(&b.name));
        self.store_vocabulary(change, Some(&row), &Thesauri::new(all), intent)
    }

    pub fn remove_vocabulary(&self, name: &str, intent: &Intent) -> Result<VocabularyChange> {
        intent.actor.require(Privilege::Admin)?;
        let _turn = self.ledger.lock(LOCK)?;
        let title = self.read(|snapshot| Ok(snapshot.vocabulary(name)?.title))?;
        let mut all = self.ledger.read(|tx| tx.thesauri())?;
        all.retain(|old| old.name != name);
        let change = VocabularyChange { name: name.into(), title, ..VocabularyChange::default() };
        self.store_vocabulary(change, None, &Thesauri::new(all), intent)
    }

    /// The records are compared before the transaction, so that writers do not wait for that.
    fn store_vocabulary(
        &self,
        mut outcome: VocabularyChange,
        row: Option<&VocabularyRow>,
        new: &Thesauri,
        intent: &Intent,
    ) -> Result<VocabularyChange> {
        let everything = RecordFilter { scope: Scope::All, ..RecordFilter::default() };
        let (began, rows) = self.read(|it| Ok((it.sequence()?, it.rows(everything)?)))?;
        let ids: Vec<_> = rows.into_iter().filter(|row| row.is_work()).map(|row| row.id).collect();
        let compare = |ids: &[RecordId]| self.read(|snapshot| snapshot.compare_topics(ids, new));
        let mut all = Comparison::default();
        for part in ids.par_chunks(CHUNK).map(compare).collect::<Result<Vec<_>>>()? {
            all.changed.extend(part.changed);
            all.orphans.extend(part.orphans);
        }
        self.curate(intent, |change| {
            let (snapshot, tx) = (change.snapshot, change.snapshot.tx);
            let since = tx.changed_between(began, tx.sequence()?)?;
            let since: Vec<_> =
                since.iter().filter_map(|(_, graph)| record_of_graph(graph)).collect();
            all.changed.extend(snapshot.compare_topics(&since, new)?.changed);
            for record in snapshot.public_rows(&crate::record::distinct(all.changed))? {
                tx.set_datestamp(&record.id, &change.now)?;
                change.touch(&record);
                outcome.changed_records += 1;
            }
            tx.replace_vocabulary(&outcome.name, row, &change.now)?;
            tx.set_setting(VOCABULARIES_STAMP, &random_text()?)?;
            change.touch_at_length(vocabulary_graph(&outcome.name))
        })?;
        Ok(VocabularyChange { orphans: all.orphans, ..outcome })
    }
}

#[derive(Default)]
struct Comparison {
    changed: Vec<RecordId>,
    orphans: Vec<Orphan>,
}

impl Snapshot<'_> {
    /// What becomes of some records' concepts if `new` takes the place of the present thesauri.
    fn compare_topics(self, ids: &[RecordId], new: &Thesauri) -> Result<Comparison> {
        let (old, mut comparison) = (self.thesauri()?, Comparison::default());
        for id in ids {
            let Some(row) = self.row(id)?.filter(|row| row.state.is_live() && row.is_work()) else {
                continue;
            };
            let audience =
                if row.state == State::Public { Audience::Public } else { Audience::Trusted };
            let resource = self.unlinked_resource(row, audience)?;
            let facts = resource.record.facts(&self.rules.vocabulary);
            let (before, after) = (old.topics(facts), new.topics(facts));
            if before != after || old.above(&before) != new.above(&after) {
                comparison.changed.push(id.clone());
            }
            for topic in before {
                let was_in_use =
                    old.find(&topic.iri).is_some_and(|it| !old.concept(it).is_deprecated);
                let present = new.find(&topic.iri);
                if present.is_none_or(|it| was_in_use && new.concept(it).is_deprecated) {
                    let successor = present.and_then(|it| new.in_use(it));
                    comparison.orphans.push(Orphan {
                        id: id.clone(),
                        title: resource.row.title.clone(),
                        concept: topic.iri,
                        label: topic.label,
                        replaced_by: successor.map(|it| new.concept(it).iri.clone()),
                    });
                }
            }
        }
        Ok(comparison)
    }
}

fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_ascii_lowercase()
}

fn checked_name(name: &str) -> Result<String> {
    ensure!(
        (1..=LONGEST_NAME).contains(&name.len()) && slug(name) == name.to_ascii_lowercase(),
        Refusal::Invalid(format!(
            "{} cannot be the name of a vocabulary; use up to {LONGEST_NAME} letters, digits and hyphens.",
            quote(name)
        ))
    );
    Ok(slug(name))
}

/// The name of an earlier edition, or else one made from that of the file.
fn name_for(new: &Thesaurus, input: &Input, all: &[Thesaurus]) -> Result<String> {
    let iris: HashSet<_> = new.concepts.iter().map(|concept| &concept.iri).collect();
    let is_earlier = |old: &&Thesaurus| {
        let shared = old.concepts.iter().filter(|concept| iris.contains(&concept.iri)).count();
        new.schemes.first().is_some_and(|scheme| old.schemes.first() == Some(scheme))
            || 2 * shared >= old.concepts.len().max(iris.len())
    };
    // The address of one of NERC's collections ends in /P02/current/.
    let path = input.name.split(['?', '#']).next().unwrap_or_default();
    let parts =
        path.rsplit(['/', '\\']).map(|part| slug(part.split('.').next().unwrap_or_default()));
    let mut names = parts.chain([slug(&new.title)]);
    let name = names.find(|name| !["", "current", "latest", "stdin"].contains(&name.as_str()));
    let name: String =
        name.unwrap_or_else(|| "thesaurus".into()).chars().take(LONGEST_NAME).collect();
    match all.iter().filter(is_earlier).min_by_key(|old| old.name != name) {
        Some(earlier) => Ok(earlier.name.clone()),
        None if all.iter().any(|old| old.name == name) => bail!(Refusal::Conflict(format!(
            "Another thesaurus has the name {name}. Give this one a name of its own, or give that name to replace it."
        ))),
        None => Ok(name),
    }
}
