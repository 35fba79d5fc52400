//! Reading and validating a batch of files on all cores, without storing anything.

use std::sync::{Arc, OnceLock, mpsc};

use anyhow::{Result, ensure};
use foldhash::HashMap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::input::{Input, is_named_as_table};
use super::table::RecordTable;
use crate::catalogue::access::Intent;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::read::ReadError;
use crate::read::table::is_workbook;
use crate::record::{
    BaseUrl, Classes, Draft, FindingView, Handling, Key, ReadOptions, Reading, RecordId, Rules,
    Summary, Watch, classes_in, describe,
};
use crate::value::hash::hash;
use crate::value::text::quote;

/// The files that are read together, and stored in one transaction.
const CHUNK_FILES: usize = 256;
/// The first are few, so that they are reported, and can be queried, at once.
const FIRST_CHUNK_FILES: usize = 32;
const CHUNK_BYTES: u64 = 8 << 20;

/// How files are to be read. They are stored with each document, as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Options {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relative_to: Option<String>,
    /// What tells the form that has made a record from any other, so that sending it again makes no second one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub form: Option<String>,
    #[serde(flatten)]
    pub handling: Handling,
}

impl Options {
    pub fn for_file<'a>(
        &'a self,
        rules: &'a Rules,
        base: &'a BaseUrl,
        file_name: &'a str,
        leftover: &'a RecordId,
    ) -> Result<ReadOptions<'a>> {
        let profile = self.profile.as_deref().map(|name| rules.profiles.get(name)).transpose();
        let profile = profile.map_err(|error| Refusal::Invalid(error.to_string()))?;
        let relative_to = self.relative_to.as_deref();
        if let Some(iri) = relative_to {
            let message =
                format!("{} is not an absolute IRI, such as https://example.org/", quote(iri));
            ensure!(oxiri::Iri::parse(iri).is_ok(), Refusal::Invalid(message));
        }
        Ok(ReadOptions {
            rules,
            base,
            file_name,
            leftover,
            profile,
            relative_to,
            handling: &self.handling,
        })
    }
}

/// What became of one file.
pub(crate) enum Outcome<T> {
    Read(T),
    /// It was found in a folder or an archive, and is plainly not metadata.
    Skipped(ReadError),
    Unreadable(ReadError),
}

impl<T> Outcome<T> {
    pub fn fault(input: &Input, error: ReadError) -> Self {
        let is_clutter = !input.is_named_as_metadata() || error.not_metadata;
        if is_clutter && !input.named_directly {
            Self::Skipped(error)
        } else {
            Self::Unreadable(error)
        }
    }

    pub fn try_map<U>(self, convert: impl FnOnce(T) -> Result<U>) -> Result<Outcome<U>> {
        Ok(match self {
            Self::Read(read) => Outcome::Read(convert(read)?),
            Self::Skipped(error) => Outcome::Skipped(error),
            Self::Unreadable(error) => Outcome::Unreadable(error),
        })
    }
}

/// A record's verdict.
pub(crate) struct Checked {
    pub id: RecordId,
    pub summary: Summary,
    pub conforms: bool,
    pub findings: Vec<FindingView>,
}

impl Checked {
    pub fn to_json(&self, file: &str, base: &BaseUrl) -> serde_json::Value {
        let Self { id, summary, conforms, findings } = self;
        let is_record = !summary.kind.is_empty();
        serde_json::json!({
            "file": file,
            "id": is_record.then_some(id),
            "uri": is_record.then(|| base.publish(&id.uri()).into_owned()),
            "kind": is_record.then_some(&summary.kind),
            "title": summary.title,
            "profile": summary.profile,
            "conforms": conforms,
            "findings": findings,
        })
    }
}

pub(crate) struct Batch<'a> {
    pub catalogue: &'a Catalogue,
    pub rules: Arc<Rules>,
    pub base: BaseUrl,
    inputs: &'a [Input],
    /// The classes that the batch's RDF files give their nodes, so that a verdict does not depend on their order.
    classes: OnceLock<HashMap<Key, Classes>>,
    /// The tables that have been parsed already, by the hash of their bytes.
    tables: HashMap<u128, RecordTable<'a>>,
}

impl<'a> Batch<'a> {
    pub fn new(catalogue: &'a Catalogue, inputs: &'a [Input], options: &Options) -> Result<Self> {
        let (rules, base) = catalogue.setup()?;
        // Wrong options are told once, before any file is read.
        options.for_file(&rules, &base, "", &RecordId::of_key(""))?;
        Ok(Self {
            catalogue,
            rules,
            base,
            inputs,
            classes: OnceLock::new(),
            tables: HashMap::default(),
        })
    }

    /// Saves [`Self::read`] from parsing `bytes` again.
    pub fn keep_table(&mut self, bytes: &[u8], table: RecordTable<'a>) {
        self.tables.insert(hash([bytes]), table);
    }

    /// Like [`Catalogue::read`], without asking again for the rules.
    pub fn look_up<T>(&self, work: impl FnOnce(Snapshot<'_>) -> Result<T>) -> Result<T> {
        let catalogue = self.catalogue;
        catalogue.ledger.read(|tx| catalogue.with_setup(tx, (&self.rules, &self.base), work))
    }

    /// Reads a file and validates each of its records.
    pub fn read<T: Send>(
        &self,
        bytes: &[u8],
        options: ReadOptions<'_>,
        finish: impl Fn(Draft, Vec<Watch>) -> T + Sync,
    ) -> Result<Result<Reading<T>, ReadError>> {
        let assess =
            |draft: &mut Draft| draft.assess(&self.rules, &|nodes| self.classes_of(nodes, options));
        let reading = describe(bytes, options, &|mut draft: Draft| {
            let watches = assess(&mut draft)?;
            Ok(finish(draft, watches))
        })?;
        let Err(error) = reading else { return Ok(reading) };
        let kept = (!self.tables.is_empty()).then(|| self.tables.get(&hash([bytes]))).flatten();
        let parsed = match kept {
            Some(_) => Ok(None),
            None => RecordTable::read(bytes, &self.rules, options.profile),
        };
        let table = match (kept, &parsed) {
            (Some(table), _) | (_, Ok(Some(table))) => table,
            (_, Err(damage)) if is_workbook(bytes) => return Ok(Err(damage.clone())),
            _ if is_workbook(bytes)
                || is_named_as_table(options.file_name) && error.not_metadata =>
            {
                let advice = "head its columns with fields, such as title and description, and name their --profile";
                return Ok(Err(
                    ReadError::other("this is a table of data, not of records").hint(advice)
                ));
            }
            _ => return Ok(Err(error)),
        };
        Ok(self.catalogue.describe_rows(table, options, &assess)?.map(
            |Reading { format, records, coverage }| Reading {
                format,
                coverage,
                records: records
                    .into_iter()
                    .map(|(draft, watches)| finish(draft, watches))
                    .collect(),
            },
        ))
    }

    fn classes_of(&self, nodes: &[Key], options: ReadOptions<'_>) -> Result<Vec<Classes>> {
        // No work may be handed to other threads here, since they may be waiting for this.
        let in_batch = self.classes.get_or_init(|| {
            let mut classes = HashMap::<_, Classes>::default();
            for input in self.inputs.iter().filter(|_| self.inputs.len() > 1) {
                let options = ReadOptions { file_name: input.file_name(), ..options };
                for (node, class) in
                    input.bytes().iter().flat_map(|bytes| classes_in(bytes, options))
                {
                    classes.entry(node).or_default().insert(class);
                }
            }
            classes
        });
        self.catalogue.ledger.read(|tx| {
            tx.ahead(nodes, |node| tx.classes_of(*node))?;
            let both = |node: &Key| {
                let mut classes = tx.classes_of(*node)?;
                classes.extend(in_batch.get(node).into_iter().flatten().cloned());
                Ok(classes)
            };
            nodes.iter().map(both).collect()
        })
    }

    /// Prepares the next chunk of files while `consume` deals with the last.
    pub fn run<T: Send>(
        &self,
        prepare: impl Fn(&Input) -> Result<T> + Sync,
        mut consume: impl FnMut(&[Input], Vec<T>) -> Result<()>,
    ) -> Result<()> {
        let (sender, prepared) = mpsc::sync_channel(0);
        std::thread::scope(|scope| {
            let (prepare, mut rest) = (&prepare, self.inputs);
            scope.spawn(move || {
                let mut most = FIRST_CHUNK_FILES;
                while !rest.is_empty() {
                    let chunk;
                    (chunk, rest) = rest.split_at(chunk_length(rest, most));
                    most = CHUNK_FILES;
                    let results: Result<Vec<T>> = chunk.par_iter().map(prepare).collect();
                    if sender.send((chunk, results)).is_err() {
                        return;
                    }
                }
            });
            prepared.into_iter().try_for_each(|(chunk, results)| consume(chunk, results?))
        })
    }
}

fn chunk_length(inputs: &[Input], most: usize) -> usize {
    let mut bytes = 0;
    let fills = |input: &Input| {
        bytes += input.size();
        bytes >= CHUNK_BYTES
    };
    let inputs = &inputs[..inputs.len().min(most)];
    inputs.iter().position(fills).map_or(inputs.len(), |last| last + 1)
}

impl Catalogue {
    /// Validates files against their profiles, seeing the classes of this catalogue's public records.
    pub fn check(
        &self,
        inputs: &[Input],
        options: &Options,
        mut report: impl FnMut(&Input, Outcome<Reading<Checked>>) -> Result<()>,
    ) -> Result<()> {
        let batch = Batch::new(self, inputs, options)?;
        let leftover = RecordId::of_key("");
        let checked = |Draft { record, .. }, _| Checked {
            conforms: record.assessment.conforms(),
            findings: FindingView::list(&record.assessment.all(), &batch.base),
            id: record.id,
            summary: record.summary,
        };
        let prepare = |input: &Input| {
            let options =
                options.for_file(&batch.rules, &batch.base, input.file_name(), &leftover)?;
            let reading = match input.bytes() {
                Ok(bytes) => batch.read(&bytes, options, checked)?,
                Err(error) => Err(error),
            };
            Ok(reading.map_or_else(|error| Outcome::fault(input, error), Outcome::Read))
        };
        batch.run(prepare, |inputs, outcomes| {
            inputs.iter().zip(outcomes).try_for_each(|(input, outcome)| report(input, outcome))
        })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Load {
    pub options: Options,
    /// The name of the source. Without one, each file is its own.
    pub source: Option<String>,
    /// Whether to refuse the records that have a violation.
    pub strict: bool,
    pub dry_run: bool,
    /// Whether to withdraw what the source described before and no longer does.
    pub sync: bool,
    /// Whether `sync` may withdraw all of a source.
    pub force: bool,
    /// Whether the report of a file promises that every later read shows it.
    pub reports_acknowledge: bool,
    pub intent: Intent,
}
