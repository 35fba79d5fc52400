//! Writing a record back in the format that it came in, from its stored source.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::resource::Resource;
use crate::catalogue::Snapshot;
use crate::catalogue::access::Audience;
use crate::ledger::{Document, RecordRow, State};
use crate::lift::Entry;
use crate::rdf::Statement;
use crate::read::{Tree, read_tree};
use crate::record::{
    Draft, Handling, MINTED, ReadOptions, Record, RecordId, View, lifted_records, single_spaced,
};
use crate::value::hash::hash;
use crate::value::licence::{self, Licence};
use crate::write::{Format, Original, crosswalk, verbatim_spans};

/// How much text [`Extracts`] holds before it starts afresh.
const MOST_EXTRACTED: usize = 256 << 20;

type Extracted = HashMap<RecordId, String>;

/// The single records of the files that hold several, so that writing them all reads each file once.
#[derive(Default)]
pub(crate) struct Extracts(Mutex<(HashMap<u128, Arc<Extracted>>, usize)>);

impl Extracts {
    fn get(&self, file: u128) -> Option<Arc<Extracted>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).0.get(&file).cloned()
    }

    fn keep(&self, file: u128, records: Extracted) {
        let size: usize = records.values().map(String::len).sum();
        let (files, total) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if *total + size > MOST_EXTRACTED {
            (*files, *total) = Default::default();
        }
        *total += size;
        files.insert(file, records.into());
    }
}

/// Whether the mapping of this name reads ISO 19139.
pub(super) fn is_iso(mapping: &str) -> bool {
    Original::format_of(mapping) == Some(Format::Iso19139)
}

fn parse(text: &str, format: Format) -> Option<(Original, Tree)> {
    let tree = read_tree(text.as_bytes())?.numbered();
    let copy = Original::new(tree.roots().next()?, format);
    Some((copy, tree))
}

/// The bytes of a stored file that are a record, so that it can be served without being read.
#[derive(Serialize, Deserialize)]
pub(crate) struct Verbatim {
    file: u128,
    spans: Vec<Range<usize>>,
}

impl<'a> Snapshot<'a> {
    /// A record in ISO 19139, as the public sees it. `verbatim` is what the search index holds of [`Resource::verbatim`].
    pub fn iso_document(self, row: RecordRow, verbatim: Option<&str>) -> Result<String> {
        if let Some(json) = verbatim.filter(|_| self.site.ark_naan.is_none())
            && let Verbatim { file, spans } = serde_json::from_str(json)?
            && let Some(bytes) = self.tx.file_bytes(file)?
            && let Some(parts) =
                spans.into_iter().map(|it| bytes.get(it)).collect::<Option<Vec<_>>>()
        {
            return Ok(String::from_utf8(parts.concat())?);
        }
        self.own_resource(row, Audience::Public)?.document(Format::Iso19139)
    }

    fn read_options<'o>(self, id: &'o RecordId, handling: &'o Handling) -> ReadOptions<'o>
    where
        'a: 'o,
    {
        let Snapshot { rules, base, .. } = self;
        ReadOptions {
            rules,
            base,
            file_name: "",
            leftover: id,
            profile: None,
            relative_to: None,
            handling,
        }
    }

    /// The part of a stored file that describes the record `id`.
    fn extract(
        self,
        document: &Document,
        id: &RecordId,
        format: Format,
    ) -> Result<Option<Original>> {
        let file = document.hash ^ hash([&document.options, &document.file_name]);
        let find = |records: &Extracted| Some(parse(records.get(id)?, format)?.0);
        if let Some(records) = self.extracts.get(file) {
            return Ok(find(&records));
        }
        let Some(tree) = self.tx.source_bytes(document)?.and_then(|bytes| read_tree(&bytes)) else {
            return Ok(None);
        };
        let tree = tree.numbered();
        let entries = self.rules.mappings()?.entries(&tree).unwrap_or_default();
        let copy = |entry: &Entry<'_>| {
            let is_own = Original::format_of(entry.format()) == Some(format);
            is_own.then(|| Original::of_entry(entry.node(), format))?
        };
        if let [only] = &entries[..] {
            return Ok(copy(only));
        }
        let handling: Handling = serde_json::from_str(&document.options)?;
        let options =
            ReadOptions { file_name: &document.file_name, ..self.read_options(id, &handling) };
        let name = |draft: Draft| Ok((draft.record.summary.line, draft.record.id));
        let Ok(reading) = lifted_records(&tree, &[], options, &name)? else { return Ok(None) };
        let ids: HashMap<_, _> = reading.records.into_iter().collect();
        let text = |entry| Some((ids.get(&Entry::line(entry))?.clone(), copy(entry)?.to_text()));
        let records: Extracted = entries.iter().filter_map(text).collect();
        let found = find(&records);
        self.extracts.keep(file, records);
        Ok(found)
    }
}

impl<'a> Resource<'a> {
    /// The record as its source has it, with all changes since. `None` unless that source is in `format`.
    pub(super) fn as_original(&self, format: Format) -> Result<Option<String>> {
        let Some((document, is_edited)) = self.source_in(format)? else { return Ok(None) };
        let Some(mut copy) = self.snapshot.extract(&document, &self.row.id, format)? else {
            return Ok(None);
        };
        let is_changed = is_edited || self.has_withheld;
        if is_changed || self.has_additions() {
            let Some(changed) = self.changed(copy, format, is_changed)? else { return Ok(None) };
            copy = changed;
        }
        if self.audience == Audience::Public {
            copy.leave_out_administration();
            if self.record.summary.hidden && self.row.state == State::Public {
                copy.leave_out_privacy();
            }
        }
        Ok(Some(copy.to_text()))
    }

    /// Where its source has it as it is published in ISO 19139, but for an ARK. Its links need not have been resolved.
    pub fn verbatim(&self) -> Result<Option<Verbatim>> {
        if !is_iso(&self.record.summary.format) || self.has_withheld || self.has_additions() {
            return Ok(None);
        }
        let Some((document, _)) = self.source_in(Format::Iso19139)? else { return Ok(None) };
        if document.descriptions > 1 || !self.snapshot.added_links(&self.row)?.is_empty() {
            return Ok(None);
        }
        let spans = self.snapshot.tx.source_bytes(&document)?.and_then(|it| verbatim_spans(&it));
        Ok(spans.map(|spans| Verbatim { file: document.hash, spans }))
    }

    /// Whether it is written in `format` as its source has it, with no edit made to that.
    pub(super) fn is_whole_in(&self, format: Format) -> Result<bool> {
        let format = if format == Format::DataCiteJson { Format::DataCite } else { format };
        Ok(self.record.summary.format != "rdf" && self.as_original(format)?.is_some())
    }

    /// The last file that the record was read from, if that is in `format`, and whether it has been edited since.
    fn source_in(&self, format: Format) -> Result<Option<(Document, bool)>> {
        let tx = self.snapshot.tx;
        let is_kept = Original::format_of(&format.name()).is_some() && self.record.summary.lifted;
        let Some(content) = self.content.filter(|_| is_kept) else { return Ok(None) };
        let document = |content, name: &str| match Original::format_of(name) == Some(format) {
            true => tx.document(tx.content_document(content)?),
            false => Ok(None),
        };
        if self.record.summary.format != "rdf" {
            return Ok(document(content, &self.record.summary.format)?.map(|found| (found, false)));
        }
        let own = self.row.first_version..=self.row.version;
        let versions = tx.versions(&self.row.id)?.into_iter().rev();
        for content in
            versions.filter(|old| own.contains(&old.number)).filter_map(|old| old.content)
        {
            let summary = tx.content_head(content)?.0;
            if summary.format != "rdf" || !summary.lifted {
                return Ok(document(content, &summary.format)?.map(|found| (found, true)));
            }
        }
        Ok(None)
    }

    /// Whether the catalogue knows more of the record than its description says.
    fn has_additions(&self) -> bool {
        self.persistent_url().is_some()
            || !self.record.summary.described.is_empty()
            || self.links.iter().any(|link| link.origin.is_none())
    }

    /// `None` if the result does not say what the record does. The crosswalk's output then does instead.
    fn changed(
        &self,
        mut copy: Original,
        format: Format,
        has_lost: bool,
    ) -> Result<Option<Original>> {
        let mut private = Vec::new();
        if has_lost {
            if format == Format::Eml {
                copy.inline_references();
            }
            let Some((numbered, tree)) = parse(&copy.to_text(), format) else { return Ok(None) };
            let Some(source) = self.lift(&tree)? else { return Ok(None) };
            copy = numbered;
            copy.retract(&source, &self.record);
            private = self.withheld_texts(&source);
        }
        let write =
            |resource: &Resource<'_>| resource.with_exported(|all| crosswalk::write(all, format));
        let (Some(left), plain) = (self.read_back(&copy.to_text())?, write(self)?) else {
            return Ok(None);
        };
        let Some(((before, _), (after, _))) =
            parse(&write(&left)?, format).zip(parse(&plain, format))
        else {
            return Ok(None);
        };
        copy.graft(&before, &after);
        copy.fill_gaps();
        if !has_lost {
            return Ok(Some(copy));
        }

        let text = copy.to_text();
        let Some((ours, theirs)) = self.read_back(&text)?.zip(self.read_back(&plain)?) else {
            return Ok(None);
        };
        let [wanted, ours, theirs] =
            [self, &ours, &theirs].map(|resource| values(&resource.view()));
        let stale = ours.iter().find(|value| !wanted.contains(value) && !theirs.contains(value));
        let missed = wanted.intersection(&theirs).find(|value| !ours.contains(value));
        if let Some((field, _)) = stale.or(missed) {
            tracing::debug!(record = %self.row.id, field, "an edit does not fit into the source");
            return Ok(None);
        }
        Ok((!private.iter().any(|private| copy.holds(private))).then_some(copy))
    }

    /// The private texts of a source that the record, as this reader sees it, does not have.
    fn withheld_texts(&self, source: &Record) -> Vec<String> {
        let texts = |record: &Record, is_wanted: fn(&Statement) -> bool| -> Vec<String> {
            let (all, terms) = (record.statements.all().iter(), &record.statements.terms);
            let values =
                all.filter(|s| is_wanted(s) && s.is_asserted() && !terms.is_blank(s.object));
            values
                .map(|s| terms.lexical(s.object).trim_start_matches("mailto:").to_owned())
                .collect()
        };
        let mut private = texts(source, |s| s.private);
        if !private.is_empty() {
            let shown = texts(&self.record, |_| true).join("\n");
            private.retain(|text| text.len() > 3 && !shown.contains(text));
        }
        private
    }

    /// The record that a document gives under this one's profile and name.
    fn lift(&self, tree: &Tree) -> Result<Option<Record>> {
        let summary = &self.record.summary;
        let handling = Handling { guards: summary.guards.clone(), ..Handling::default() };
        let profile = self.snapshot.rules.profiles.get(&summary.profile).ok();
        let options =
            ReadOptions { profile, ..self.snapshot.read_options(&self.row.id, &handling) };
        let reading = lifted_records(tree, &[], options, &|draft| Ok(draft.record))?;
        Ok(reading.ok().and_then(|mut reading| reading.records.pop()).map(|mut record| {
            record.id = self.row.id.clone();
            record.summary.subject.clone_from(&summary.subject);
            record.name_nodes(&summary.subject);
            record
        }))
    }

    /// What a document says by itself, without what the catalogue adds.
    fn read_back(&self, text: &str) -> Result<Option<Resource<'a>>> {
        let Some(tree) = read_tree(text.as_bytes()) else { return Ok(None) };
        let Some(record) = self.lift(&tree)? else { return Ok(None) };
        let mut resource = self.snapshot.complete(self.row.clone(), record, Audience::Trusted)?;
        resource.links.retain(|link| link.origin.is_some());
        Ok(Some(Resource { doi: None, ark: None, ..resource }))
    }
}

/// Each value that a view shows, with its field.
fn values(view: &View) -> HashSet<(String, String)> {
    let mut pending: Vec<_> = view.fields.iter().collect();
    let mut all: HashSet<_> =
        view.licenses.iter().map(|iri| ("licenses".into(), iri.clone())).collect();
    while let Some((field, value)) = pending.pop() {
        match value {
            Value::Array(items) => pending.extend(items.iter().map(|item| (field, item))),
            Value::Object(members) => pending.extend(members),
            Value::String(text)
                if !text.contains(view.id.as_str()) && !text.starts_with(MINTED) =>
            {
                // A licence is the same by its name and by its address.
                let known = field.contains("licen").then(|| licence::recognise(text)).flatten();
                all.insert((
                    field.clone(),
                    known.map_or_else(|| single_spaced(text), Licence::iri),
                ));
            }
            _ => {}
        }
    }
    all
}
