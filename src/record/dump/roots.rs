//! Which nodes of an RDF file are records, and which only stand inside one.

use foldhash::{HashMap, HashSet};

use super::split::Root;
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::read::Genre;
use crate::record::{Kind, Vocabulary};

/// The properties of schema.org by which a catalogue or a page lists what it describes.
const LISTING: [&str; 5] = ["dataset", "mainEntity", "item", "itemListElement", "dataFeedElement"];

/// Each node that has a catalogued class, in the order of the dump.
pub(super) fn catalogued<'a>(dump: &Statements, vocabulary: &'a Vocabulary) -> Vec<Root<'a>> {
    let rdf_type = dump.terms.find_iri(iri!(rdf:type));
    let mut class_is_catalogued = HashMap::default();
    let mut found = vec![false; dump.terms.len()];
    let mut roots = Vec::new();
    for statement in dump.all().iter().filter(|s| Some(s.predicate) == rdf_type) {
        let node = statement.subject;
        let catalogued = *class_is_catalogued
            .entry(statement.object)
            .or_insert_with(|| vocabulary.kind([dump.terms.lexical(statement.object)]).is_some());
        if catalogued && !std::mem::replace(&mut found[node.index()], true) {
            let kind = vocabulary.kind(dump.types(node));
            roots.extend(kind.map(|kind| Root { node, kind, graph: None }));
        }
    }
    roots
}

/// Whether the dump gives `node` nothing but classes.
pub(super) fn is_only_typed(dump: &Statements, node: TermId) -> bool {
    dump.about(node).all(|s| dump.terms.lexical(s.predicate) == iri!(rdf:type))
}

/// The name of a term of schema.org, under `http` or `https`.
pub(super) fn schema_name(iri: &str) -> Option<&str> {
    iri.strip_prefix("http://schema.org/").or_else(|| iri.strip_prefix("https://schema.org/"))
}

pub(super) struct Choice<'d> {
    dump: &'d Statements,
    vocabulary: &'d Vocabulary,
    genre: Option<Genre>,
    /// A profile such as EPOS has its own rules for schema.org's classes.
    follows_profile: bool,
    /// For each term, whether another node points to it.
    is_referenced: Vec<bool>,
    listed: HashSet<TermId>,
}

impl<'d> Choice<'d> {
    pub fn new(
        dump: &'d Statements,
        vocabulary: &'d Vocabulary,
        genre: Option<Genre>,
        follows_profile: bool,
    ) -> Self {
        let (is_referenced, listed) = (vec![false; dump.terms.len()], HashSet::default());
        let mut choice = Self { dump, vocabulary, genre, follows_profile, is_referenced, listed };
        for s in dump.all().iter().filter(|s| s.subject != s.object) {
            choice.is_referenced[s.object.index()] = true;
            let is_listed = match schema_name(dump.terms.lexical(s.predicate)) {
                Some("hasPart") => choice.has(s.object, &["description"]),
                property => property.is_some_and(|property| LISTING.contains(&property)),
            };
            choice.listed.extend(is_listed.then_some(s.object));
        }
        choice
    }

    /// The records among `roots`, the main ones first. A party that a private field names stays inside it.
    pub fn records<'a>(
        &self,
        mut roots: Vec<Root<'a>>,
        private: &HashSet<TermId>,
    ) -> Vec<Root<'a>> {
        let dump = self.dump;
        // A nameless party cannot recur, and a term whose class is merely restated is not being described.
        roots.retain(|&Root { node, kind, .. }| {
            let is_dependent = (dump.terms.is_blank(node) && self.is_referenced[node.index()])
                || is_only_typed(dump, node)
                || private.contains(&node);
            !((kind.recurs || kind.only_when_named) && is_dependent)
        });
        let mentioned = self.only_mentioned(&roots);
        roots.retain(|root| !mentioned.contains(&root.node));
        roots.sort_by_cached_key(|&Root { node, kind, .. }| {
            (is_only_typed(dump, node) && self.is_referenced[node.index()], prominence(kind))
        });
        roots
    }

    /// What a record only names in passing, such as the software that it needs or a paper that it cites.
    fn only_mentioned(&self, roots: &[Root<'_>]) -> HashSet<TermId> {
        let (certain, mut doubtful): (Vec<&Root<'_>>, Vec<_>) =
            roots.iter().partition(|root| self.is_certain(root));
        let mut mentioned = HashSet::default();
        if doubtful.is_empty() {
            return mentioned;
        }
        let mut reached = vec![false; self.dump.terms.len()];
        for root in certain.iter().filter(|root| !root.kind.recurs) {
            self.reach(root.node, &mut reached);
        }
        // Where they name each other in a circle, the one of which most is said is the record.
        doubtful.sort_by_cached_key(|root| {
            let said = std::cmp::Reverse(self.dump.about(root.node).count());
            (root.kind.recurs, self.is_referenced[root.node.index()], said)
        });
        for root in doubtful {
            if reached[root.node.index()]
                || is_unspecific(root.kind) && !self.stands_alone(root.node)
            {
                mentioned.insert(root.node);
            } else {
                self.reach(root.node, &mut reached);
            }
        }
        mentioned
    }

    /// Whether a node is a record even if another record names it.
    fn is_certain(&self, &Root { node, kind, .. }: &Root<'_>) -> bool {
        if matches!(self.genre, Some(Genre::RoCrate | Genre::CodeMeta)) {
            return false;
        }
        let is_foreign =
            |class: &str| schema_name(class).is_none() && self.vocabulary.kind([class]).is_some();
        if kind.recurs || self.dump.types(node).any(is_foreign) {
            return true;
        }
        if is_unspecific(kind) {
            return self.listed.contains(&node) && self.stands_alone(node);
        }
        let is_described = self.dump.terms.is_iri(node)
            && (self.genre != Some(Genre::Nested) || self.has(node, &["description"]));
        self.follows_profile
            || !is_only_typed(self.dump, node) && (is_described || self.listed.contains(&node))
    }

    fn stands_alone(&self, node: TermId) -> bool {
        self.has(node, &["name", "headline"])
            && (!self.is_referenced[node.index()] || self.listed.contains(&node))
    }

    fn has(&self, node: TermId, properties: &[&str]) -> bool {
        let names = self.dump.about(node).map(|s| self.dump.terms.lexical(s.predicate));
        names.filter_map(schema_name).any(|name| properties.contains(&name))
    }

    fn reach(&self, start: TermId, reached: &mut [bool]) {
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node.index()], true) {
                pending.extend(self.dump.about(node).map(|s| s.object));
            }
        }
    }
}

/// A plain creative work or an image is more often a licence or a logo than a record.
fn is_unspecific(kind: &Kind) -> bool {
    kind.name == "resource"
}

fn prominence(kind: &Kind) -> u8 {
    match kind.name.as_str() {
        "dataset" => 0,
        "catalogue" | "operation" => 2,
        _ if kind.recurs => 3,
        _ => 1,
    }
}
