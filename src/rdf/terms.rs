//! A table that stores each distinct RDF term once and names it by a number.

use std::hash::BuildHasher;
use std::num::NonZeroU32;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};

/// A term's number in one [`Terms`] table. Numbers follow the order of first use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(NonZeroU32);

impl TermId {
    /// The id of the term at `index` in its table, counting from zero.
    pub fn from_index(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(u32::try_from(index).unwrap_or(u32::MAX)))
    }

    /// The term's position in its table, counting from zero.
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Iri,
    Blank,
    Text,
    Typed(TermId),
    /// The language tag is itself stored as a `Text` term.
    Tagged(TermId),
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    end: usize,
    kind: Kind,
}

/// Interned RDF terms, kept exactly as they were spelled.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    text: String,
    entries: Vec<Entry>,
    /// Each id with its hash, which spares the table a look at the text of any other term.
    table: HashTable<(TermId, u32)>,
    hasher: RandomState,
}

impl Terms {
    /// An empty table with room for the terms of a file of `bytes`.
    pub(crate) fn with_room_for(bytes: usize) -> Self {
        Self {
            text: String::with_capacity(bytes),
            entries: Vec::with_capacity(bytes / 64),
            ..Self::default()
        }
    }

    /// An empty table with room for the terms of this one, and for the longer labels and the terms that a record gains.
    pub(crate) fn of_same_size(&self) -> Self {
        Self {
            text: String::with_capacity(self.text.len() * 2),
            entries: Vec::with_capacity(self.len() * 2),
            table: HashTable::with_capacity(self.len()),
            ..Self::default()
        }
    }

    /// The number of distinct terms.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether no term has been interned.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The ids of all terms, in order.
    pub fn ids(&self) -> impl Iterator<Item = TermId> + Clone + use<> {
        (0..self.len()).map(TermId::from_index)
    }

    /// The id of `term`, which is added if it is new.
    pub fn intern<'a>(&mut self, term: impl Into<TermRef<'a>>) -> TermId {
        match term.into() {
            TermRef::NamedNode(node) => self.iri(node.as_str()),
            TermRef::BlankNode(node) => self.blank(node.as_str()),
            TermRef::Literal(literal) => match literal.language() {
                Some(tag) => self.tagged(literal.value(), tag),
                None => self.typed(literal.value(), literal.datatype().as_str()),
            },
        }
    }

    /// The id of `term`, if it is in the table.
    pub fn find<'a>(&self, term: impl Into<TermRef<'a>>) -> Option<TermId> {
        match term.into() {
            TermRef::NamedNode(node) => self.find_iri(node.as_str()),
            TermRef::BlankNode(node) => self.lookup(node.as_str(), Kind::Blank),
            TermRef::Literal(literal) => {
                let kind = match literal.language() {
                    Some(tag) => Kind::Tagged(self.lookup(tag, Kind::Text)?),
                    None if literal.datatype() == xsd::STRING => Kind::Text,
                    None => Kind::Typed(self.find_iri(literal.datatype().as_str())?),
                };
                self.lookup(literal.value(), kind)
            }
        }
    }

    /// The term that `id` names.
    ///
    /// # Panics
    /// May panic if `id` came from another table.
    pub fn get(&self, id: TermId) -> TermRef<'_> {
        let text = self.lexical(id);
        match self.entries[id.index()].kind {
            Kind::Iri => NamedNodeRef::new_unchecked(text).into(),
            Kind::Blank => BlankNodeRef::new_unchecked(text).into(),
            Kind::Text => LiteralRef::new_simple_literal(text).into(),
            Kind::Typed(datatype) => {
                let datatype = NamedNodeRef::new_unchecked(self.lexical(datatype));
                LiteralRef::new_typed_literal(text, datatype).into()
            }
            Kind::Tagged(tag) => {
                LiteralRef::new_language_tagged_literal_unchecked(text, self.lexical(tag)).into()
            }
        }
    }

    /// The IRI, the blank node's label or the literal's lexical form.
    pub(crate) fn lexical(&self, id: TermId) -> &str {
        let start = id.index().checked_sub(1).map_or(0, |before| self.entries[before].end);
        &self.text[start..self.entries[id.index()].end]
    }

    pub(crate) fn is_iri(&self, id: TermId) -> bool {
        self.entries[id.index()].kind == Kind::Iri
    }

    pub(crate) fn is_blank(&self, id: TermId) -> bool {
        self.entries[id.index()].kind == Kind::Blank
    }

    pub(crate) fn is_literal(&self, id: TermId) -> bool {
        !self.is_iri(id) && !self.is_blank(id)
    }

    pub(crate) fn language(&self, id: TermId) -> Option<&str> {
        match self.entries[id.index()].kind {
            Kind::Tagged(tag) => Some(self.lexical(tag)),
            _ => None,
        }
    }

    /// The datatype of a literal that is neither a plain nor a language-tagged string.
    pub(crate) fn datatype(&self, id: TermId) -> Option<&str> {
        match self.entries[id.index()].kind {
            Kind::Typed(datatype) => Some(self.lexical(datatype)),
            _ => None,
        }
    }

    pub(crate) fn find_iri(&self, iri: &str) -> Option<TermId> {
        self.lookup(iri, Kind::Iri)
    }

    /// The caller vouches that `iri` is a valid absolute IRI.
    pub(crate) fn iri(&mut self, iri: &str) -> TermId {
        self.add(iri, Kind::Iri)
    }

    pub(crate) fn blank(&mut self, label: &str) -> TermId {
        self.add(label, Kind::Blank)
    }

    pub(crate) fn text(&mut self, text: &str) -> TermId {
        self.add(text, Kind::Text)
    }

    pub(crate) fn typed(&mut self, text: &str, datatype: &str) -> TermId {
        if datatype == xsd::STRING.as_str() {
            return self.text(text);
        }
        let datatype = self.iri(datatype);
        self.add(text, Kind::Typed(datatype))
    }

    /// The caller vouches that `tag` is a valid language tag in lower case.
    pub(crate) fn tagged(&mut self, text: &str, tag: &str) -> TermId {
        let tag = self.text(tag);
        self.add(text, Kind::Tagged(tag))
    }

    fn hash(&self, text: &str, kind: Kind) -> u32 {
        self.hasher.hash_one((text, kind)) as u32
    }

    fn lookup(&self, text: &str, kind: Kind) -> Option<TermId> {
        self.lookup_hashed(self.hash(text, kind), text, kind)
    }

    fn lookup_hashed(&self, hash: u32, text: &str, kind: Kind) -> Option<TermId> {
        let matches = |&(id, other): &(TermId, u32)| {
            other == hash && self.entries[id.index()].kind == kind && self.lexical(id) == text
        };
        self.table.find(widen(hash), matches).map(|&(id, _)| id)
    }

    fn add(&mut self, text: &str, kind: Kind) -> TermId {
        let hash = self.hash(text, kind);
        if let Some(id) = self.lookup_hashed(hash, text, kind) {
            return id;
        }
        let id = TermId::from_index(self.entries.len());
        self.text.push_str(text);
        self.entries.push(Entry { end: self.text.len(), kind });
        self.table.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        id
    }
}

/// The table reads both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
