//! From a file's bytes to its records, normalised but not yet validated.

use foldhash::HashMap;
use oxrdf::{BlankNodeRef, TermRef};
use serde::{Deserialize, Serialize};

use super::normalise::normalise;
use super::{
    Assessment, BaseUrl, DataFile, Edited, Facts, Record, RecordId, Rules, Summary, dump, edit,
    local_iri,
};
use crate::lift::{Coverage, Entry, LiftOptions, Lifted, Origins};
use crate::profile::Profile;
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::read::{self, Document, Read, ReadError, Tree};
use crate::value::finding::{Finding, Severity};
use crate::value::hash::hash;
use crate::value::identifier;
use crate::value::text::quote;

#[derive(Clone, Copy)]
pub(crate) struct ReadOptions<'a> {
    pub rules: &'a Rules,
    pub base: &'a BaseUrl,
    pub file_name: &'a str,
    /// The id of the pseudo-record that takes the triples that hang from no record.
    pub leftover: &'a RecordId,
    /// The profile to use instead of the one that the content suggests.
    pub profile: Option<&'a Profile>,
    pub relative_to: Option<&'a str>,
    pub handling: &'a Handling,
}

/// What the catalogue, and not the file, decides about its records. It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Handling {
    /// Whether what a record says of other resources stays inside it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub confined: bool,
    /// The key of the record that the file replaces, for want of one in the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// From a key that the file gives to the one that its record has, where an edit has changed an identifier.
    #[serde(skip_serializing_if = "std::collections::BTreeMap::is_empty")]
    pub moved_keys: std::collections::BTreeMap<String, String>,
    /// Further profiles whose private fields stay private.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub guards: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edited: Option<Edited>,
    /// The data files of the file's first record.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub described: Vec<DataFile>,
}

/// A record on its way in.
pub(crate) struct Draft {
    pub record: Record,
    /// Equal for two descriptions that assert the same.
    pub digest: u128,
    pub(super) origins: Option<Origins>,
}

pub(crate) struct Reading<T> {
    pub format: String,
    /// The main resources first.
    pub records: Vec<T>,
    pub coverage: Coverage,
}

impl Draft {
    /// A record is another version of itself when its data files change.
    pub(super) fn describe_files(&mut self, options: ReadOptions<'_>) {
        let files = &options.handling.described;
        if !files.is_empty() {
            self.record.describe_files(files, options.rules);
            self.digest ^= hash(files.iter().flat_map(|file| [&file.name, &file.sha256]));
        }
    }
}

impl ReadOptions<'_> {
    pub(super) fn base_iri(&self) -> String {
        self.relative_to.map_or_else(|| local_iri(self.file_name), str::to_owned)
    }

    /// A record is another version of itself when it is checked against another profile by choice.
    pub(super) fn digest(&self, content: u128) -> u128 {
        self.profile.map_or(content, |profile| content ^ hash([&profile.name]))
    }
}

/// Reads a file, and passes each record through `finish`, on all cores if there are many.
///
/// The outer error is a fault in the rules; the inner one, in the file.
pub(crate) fn describe<T: Send>(
    bytes: &[u8],
    options: ReadOptions<'_>,
    finish: &(impl Fn(Draft) -> anyhow::Result<T> + Sync),
) -> anyhow::Result<Result<Reading<T>, ReadError>> {
    match read::read(bytes, &options.base_iri()) {
        Err(error) => Ok(Err(error)),
        Ok(Read { document: Document::Rdf(document), .. })
            if let Some(edited) = &options.handling.edited =>
        {
            let draft = edit::draft(document.into_statements(), hash([bytes]), edited, options)?;
            Ok(Ok(Reading {
                format: "rdf".into(),
                records: vec![finish(draft)?],
                coverage: Coverage::default(),
            }))
        }
        Ok(Read { document: Document::Rdf(document), findings }) => {
            let records = dump::records(document, &findings, options, finish)?;
            Ok(Ok(Reading { format: "rdf".into(), records, coverage: Coverage::default() }))
        }
        Ok(Read { document: Document::Tree(tree), findings }) => {
            lifted_records(&tree, &findings, options, finish)
        }
    }
}

fn lifted_records<T>(
    tree: &Tree,
    notes: &[Finding],
    options: ReadOptions<'_>,
    finish: &impl Fn(Draft) -> anyhow::Result<T>,
) -> anyhow::Result<Result<Reading<T>, ReadError>> {
    let entries = match options.rules.mappings()?.entries(tree) {
        Ok(entries) => entries,
        Err(unknown) => {
            let error = ReadError::on_line(unknown.line, 0, unknown.message);
            return Ok(Err(ReadError { not_metadata: unknown.not_metadata, ..error }));
        }
    };
    let format = entries.first().map(Entry::format).unwrap_or_default().to_owned();
    let mut reading = Reading { format, records: Vec::new(), coverage: Coverage::default() };
    let mut keys = Keys::default();
    for entry in &entries {
        let (mut lifted, profile, guards) = lift(entry, options)?;
        reading.coverage += std::mem::take(&mut lifted.coverage);
        lifted.findings.extend_from_slice(notes);
        let digest = options.digest(hash([lifted.digest]));
        let facts = Facts {
            statements: &lifted.statements,
            node: lifted.root,
            vocabulary: &options.rules.vocabulary,
        };
        let own_key = lifted
            .key
            .as_deref()
            .map(identifier::normalise)
            .or_else(|| options.handling.key.clone());
        let key = own_key.unwrap_or_else(|| nameless_key(options.file_name, facts));
        let key = options.handling.moved_keys.get(&key).cloned().unwrap_or(key);
        if let Some(key) = keys.claim(key, digest, entry.line(), &mut lifted.findings) {
            let mut draft = draft(entry, lifted, profile, key, digest, options);
            draft.record.summary.guards = guards;
            if reading.records.is_empty() {
                draft.describe_files(options);
            }
            reading.records.push(finish(draft)?);
        }
    }
    Ok(Ok(reading))
}

/// The key of a record without an identifier.
pub(super) fn nameless_key(file_name: &str, facts: Facts<'_>) -> String {
    format!("{file_name}\n{}", facts.name().unwrap_or_default())
}

/// The keys of one file's records, each with the digests of the records that claim it.
#[derive(Default)]
pub(super) struct Keys(HashMap<String, Vec<u128>>);

impl Keys {
    /// A key that no other record of the file has. `None` for a record that only repeats an earlier one.
    pub fn claim(
        &mut self,
        key: String,
        digest: u128,
        line: u32,
        notes: &mut Vec<Finding>,
    ) -> Option<String> {
        let digests = self.0.entry(key.clone()).or_default();
        if digests.contains(&digest) {
            return None;
        }
        digests.push(digest);
        if digests.len() == 1 {
            return Some(key);
        }
        let what = match key.split_once('\n') {
            Some(_) => "title, and neither has an identifier".to_owned(),
            None => format!("identifier, {}", quote(&key)),
        };
        let message = format!(
            "An earlier record of this file has the same {what}. They are told apart by their \
             order; give each an identifier of its own."
        );
        notes.push(Finding::new(Severity::Warning, message, line));
        Some(format!("{key}\n{}", digests.len()))
    }
}

/// Lifts and completes an entry under its profile. Also returns the names of its guards.
fn lift<'a>(
    entry: &Entry<'_>,
    options: ReadOptions<'a>,
) -> anyhow::Result<(Lifted, &'a Profile, Vec<String>)> {
    let Rules { profiles, ontology, default_profiles, .. } = options.rules;
    let lift = |profile: &Profile| {
        entry.lift(ontology, &LiftOptions { profile: &profile.name, day_first: profile.day_first })
    };
    let detected = profiles.get(entry.profile())?;
    let default =
        default_profiles.get(entry.format()).map(|name| profiles.get(name)).transpose()?;
    let mut profile = options.profile.or(default).unwrap_or(detected);
    let mut lifted = lift(profile);
    let claims = [iri!(fw:claimedProfile), iri!(fw:followsProfile)];
    let claims = claims.iter().flat_map(|claim| lifted.statements.objects(lifted.root, claim));
    let claimed =
        claims.filter_map(|id| profiles.claimed(lifted.statements.terms.lexical(id))).next();
    if let (Some(claimed), None) = (claimed, options.profile) {
        profile = claimed;
        lifted = lift(profile);
    }
    let Lifted { statements, root, remarks, .. } = &mut lifted;
    profile.complete(statements, *root, remarks);
    let guards =
        guard(statements, *root, &[profile, detected, claimed.unwrap_or(profile)], options);
    Ok((lifted, profile, guards))
}

/// Those of `profiles`, and of the further ones that the options name, that have private fields.
pub(super) fn guards<'a>(profiles: &[&'a Profile], options: ReadOptions<'a>) -> Vec<&'a Profile> {
    let further =
        options.handling.guards.iter().filter_map(|name| options.rules.profiles.get(name).ok());
    let mut guards: Vec<_> = profiles.iter().copied().chain(further).collect();
    guards.retain(|guard| guard.has_private_fields());
    guards.sort_by_key(|guard| &guard.name);
    guards.dedup_by_key(|guard| &guard.name);
    guards
}

/// Marks what any of the guards holds private, so that choosing another profile never makes it public.
pub(super) fn guard(
    statements: &mut Statements,
    root: TermId,
    profiles: &[&Profile],
    options: ReadOptions<'_>,
) -> Vec<String> {
    let mark = |guard: &Profile| {
        guard.mark_private(statements, root, &|_| false);
        guard.name.clone()
    };
    guards(profiles, options).into_iter().map(mark).collect()
}

fn draft(
    entry: &Entry<'_>,
    lifted: Lifted,
    profile: &Profile,
    key: String,
    digest: u128,
    options: ReadOptions<'_>,
) -> Draft {
    let Lifted { mut statements, root, hidden, mut remarks, findings, origins, .. } = lifted;
    let vocabulary = &options.rules.vocabulary;
    let id = RecordId::of_key(&key);
    normalise(&mut statements, root, &id, vocabulary, true, &mut remarks);
    let by_profile = vocabulary.kind(profile.record_class.as_deref());
    let kind = by_profile.filter(|kind| kind.name != "resource");
    let kind = kind.or_else(|| vocabulary.kind(statements.types(root)));
    let summary = Summary {
        key,
        subject: id.uri(),
        kind: kind.map_or("resource", |kind| &kind.name).to_owned(),
        title: public_name(&statements, root, options.rules),
        profile: profile.name.clone(),
        profile_version: profile.version.clone(),
        format: entry.format().to_owned(),
        lifted: true,
        shared: false,
        hidden,
        confined: options.handling.confined,
        guards: Vec::new(),
        described: Vec::new(),
        line: entry.line(),
        automatic: profile.missing_automatic(&statements, root),
    };
    let assessment = Assessment { notes: findings, remarks, ..Assessment::default() };
    Draft {
        record: Record { id, statements, root, summary, assessment },
        digest,
        origins: Some(origins),
    }
}

pub(super) fn public_name(statements: &Statements, root: TermId, rules: &Rules) -> Option<String> {
    let name = |statements| Facts { statements, node: root, vocabulary: &rules.vocabulary }.name();
    match statements.about(root).any(|s| s.private) {
        true => name(&statements.filtered(|s| !s.private && s.subject == root)),
        false => name(statements),
    }
}

impl Record {
    /// Gives the record the IRI `subject`, and its blank nodes labels that are unique in the catalogue.
    ///
    /// A node that has such a label keeps it.
    pub fn name_nodes(&mut self, subject: &str) {
        let old = &self.statements;
        let mut new = Statements::over(old.terms.of_same_size());
        new.reserve(old.len());
        let mut is_used = vec![false; old.terms.len()];
        for s in old.all() {
            for id in [s.subject, s.predicate, s.object].into_iter().chain(s.graph) {
                is_used[id.index()] = true;
            }
        }
        let root = new.terms.iri(subject);
        let own = format!("{}-", self.id);
        let mut free = (1_u32..).map(|number| format!("{own}n{number}"));
        let is_free = |label: &String| old.terms.find(BlankNodeRef::new_unchecked(label)).is_none();
        let rename = |id: TermId| match old.terms.get(id) {
            _ if id == self.root || !is_used[id.index()] => root,
            TermRef::BlankNode(node) if !node.as_str().starts_with(&own) => {
                new.terms.blank(&free.find(is_free).unwrap_or_default())
            }
            term => new.terms.intern(term),
        };
        let ids: Vec<TermId> = old.terms.ids().map(rename).collect();
        for s in old.all() {
            let [subject, predicate, object] =
                [s.subject, s.predicate, s.object].map(|id| ids[id.index()]);
            let graph = s.graph.map(|id| ids[id.index()]);
            new.insert(Statement { subject, predicate, object, graph, ..*s });
        }
        (self.statements, self.root) = (new, root);
    }
}
