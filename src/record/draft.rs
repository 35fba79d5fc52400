//! A record on its way in, and what all kinds of file have in common on that way.

use foldhash::{HashMap, HashSet};
use oxrdf::TermRef;
use serde::{Deserialize, Serialize};

use super::{BaseUrl, DataFile, Facts, Record, RecordId, Rules, local_iri};
use crate::lift::Origins;
use crate::profile::Profile;
use crate::rdf::{Statement, Statements, TermId};
use crate::value::finding::{Finding, Severity};
use crate::value::hash::hash;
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

/// What an edit keeps of the record that it changes. It is stored as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Edited {
    pub id: String,
    pub subject: String,
    pub kind: String,
    pub lifted: bool,
    pub hidden: bool,
    /// Whether the source states each fact once, which those of the first release do not.
    #[serde(default)]
    pub has_homes: bool,
    /// Whether the record's parts keep their numbers. In the sources of earlier releases they are numbered anew.
    #[serde(default)]
    pub keeps_numbers: bool,
}

/// A record on its way in.
pub(crate) struct Draft {
    pub record: Record,
    /// Equal for two descriptions that assert the same.
    pub digest: u128,
    pub(super) origins: Option<Origins>,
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
        let own = format!("{}-", self.id);
        self.name_nodes_but(subject, |label| label.starts_with(&own).then_some(label));
    }

    /// Like [`Self::name_nodes`], for the source of an edit. A part that had a number keeps it, and so its IRI. Otherwise
    /// nearly every triple of the record would be another, and the graph store would have to replace them all.
    ///
    /// A label from a dump is not kept, since another record may share that node.
    pub(super) fn name_edited_nodes(&mut self, subject: &str) {
        let own = format!("{}-n", self.id);
        self.name_nodes_but(subject, |written| {
            // The writer puts an `n` before each label, and the parser `_` and a random text after it.
            let label = written.strip_prefix('n')?.split('_').next()?;
            label.strip_prefix(&own)?.parse::<u32>().is_ok().then_some(label)
        });
    }

    /// `kept` gives the label of a node that needs no new one.
    fn name_nodes_but(&mut self, subject: &str, kept: impl Fn(&str) -> Option<&str>) {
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
        let blanks = old.terms.ids().filter(|&id| old.terms.is_blank(id));
        let taken: HashSet<_> = blanks.filter_map(|id| kept(old.terms.lexical(id))).collect();
        let labels = (1_u32..).map(|number| format!("{}-n{number}", self.id));
        let mut free = labels.filter(|label| !taken.contains(label.as_str()));
        let rename = |id: TermId| match old.terms.get(id) {
            _ if id == self.root || !is_used[id.index()] => root,
            TermRef::BlankNode(node) => match kept(node.as_str()) {
                Some(label) => new.terms.blank(label),
                None => new.terms.blank(&free.next().unwrap_or_default()),
            },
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
