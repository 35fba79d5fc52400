//! Which triples of the default graph belong to one named graph, as one small literal.
//!
//! A pack lists the subjects, and a fingerprint of each triple. Its triples are those about its subjects that have one of
//! its fingerprints. The literal is the outline, as compressed JSON, and then the fingerprints, each in Base64.

use std::hash::Hasher;
use std::io::{Error, ErrorKind};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use foldhash::HashMap;
use oxigraph::store::StorageError;
use oxrdf::{Literal, NamedNode, NamedOrBlankNode, Term, TermRef, Triple, TripleRef};
use serde::{Deserialize, Serialize};
use siphasher::sip::SipHasher13;

use super::Result;
use super::node::iri_of;

/// Only triples about the same subject are told apart by these, and another record says few of those.
const FINGERPRINT_BYTES: usize = 5;
/// What a record says in passing of another's subject is written out. Thousands of records may link to that subject, and
/// reading one of them must not read all their links.
const IN_PASSING: usize = 4;

pub(super) struct Pack {
    /// In order.
    fingerprints: Vec<u64>,
    outline: String,
}

#[derive(Default, Serialize, Deserialize)]
struct Outline<S> {
    subjects: Vec<S>,
    /// Each in N-Triples.
    written_out: Vec<String>,
}

/// Sixty-four bits of a hash that every process agrees on.
pub(super) fn hash_of<'a>(subject: &str, predicate: &str, object: impl Into<TermRef<'a>>) -> u64 {
    let (kind, value) = match object.into() {
        TermRef::NamedNode(node) => ("<", node.as_str()),
        TermRef::BlankNode(node) => ("_", node.as_str()),
        TermRef::Literal(value) => {
            (value.language().unwrap_or(value.datatype().as_str()), value.value())
        }
    };
    let mut hasher = SipHasher13::new();
    for part in [subject, predicate, kind, value] {
        hasher.write(part.as_bytes());
        hasher.write_u8(0xff);
    }
    hasher.finish()
}

pub(super) fn hash_of_triple(Triple { subject, predicate, object }: &Triple) -> u64 {
    hash_of(iri_of(subject), predicate.as_str(), object)
}

fn fingerprint(hash: u64) -> u64 {
    hash >> (64 - 8 * FINGERPRINT_BYTES)
}

/// The same set of triples always gives the same literal. `hashes` are theirs.
pub(super) fn pack(
    triples: &[Triple],
    hashes: &[u64],
    is_own: impl Fn(&NamedOrBlankNode) -> bool,
) -> Literal {
    let mut by_subject = HashMap::<_, Vec<_>>::default();
    for run in triples.chunk_by(|a, b| a.subject == b.subject) {
        by_subject.entry(&run[0].subject).or_default().extend(run);
    }
    let mut outline = Outline::default();
    for (subject, own) in by_subject {
        if own.len() <= IN_PASSING && !is_own(subject) {
            outline
                .written_out
                .extend(own.into_iter().map(|triple| format!("{} .", TripleRef::from(triple))));
        } else {
            outline.subjects.push(iri_of(subject));
        }
    }
    outline.subjects.sort_unstable();
    outline.written_out.sort_unstable();
    outline.written_out.dedup();
    let outline =
        lz4_flex::compress_prepend_size(&serde_json::to_vec(&outline).unwrap_or_default());

    let mut fingerprints: Vec<_> = hashes.iter().copied().map(fingerprint).collect();
    fingerprints.sort_unstable();
    fingerprints.dedup();
    let bytes = fingerprints
        .iter()
        .flat_map(|print| print.to_le_bytes().into_iter().take(FINGERPRINT_BYTES));
    format!("{} {}", STANDARD.encode(outline), STANDARD.encode(bytes.collect::<Vec<_>>())).into()
}

fn damaged() -> StorageError {
    StorageError::Io(Error::new(ErrorKind::InvalidData, "a pack is damaged"))
}

impl Pack {
    pub fn read(packed: &Term) -> Result<Self> {
        let Term::Literal(packed) = packed else { return Err(damaged()) };
        let (outline, fingerprints) = packed.value().split_once(' ').ok_or_else(damaged)?;
        let bytes = STANDARD.decode(fingerprints).map_err(|_| damaged())?;
        let number =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
        Ok(Self {
            fingerprints: bytes.chunks(FINGERPRINT_BYTES).map(number).collect(),
            outline: outline.into(),
        })
    }

    pub fn bytes(&self) -> usize {
        self.outline.len() + 8 * self.fingerprints.len()
    }

    /// Whether it has the triple with this hash.
    pub fn has(&self, hash: u64) -> bool {
        self.fingerprints.binary_search(&fingerprint(hash)).is_ok()
    }

    /// How many of its triples `other` lacks.
    pub fn count_not_in(&self, other: Option<&Self>) -> usize {
        let is_kept = |print: &&u64| {
            other.is_some_and(|other| other.fingerprints.binary_search(print).is_ok())
        };
        self.fingerprints.len() - self.fingerprints.iter().filter(is_kept).count()
    }

    /// The subjects whose triples have to be looked up, and the other triples.
    pub fn outline(&self) -> Result<(Vec<NamedNode>, Vec<Triple>)> {
        let read = || {
            let json =
                lz4_flex::decompress_size_prepended(&STANDARD.decode(&self.outline).ok()?).ok()?;
            let Outline::<String> { subjects, written_out } = serde_json::from_slice(&json).ok()?;
            let lines = written_out.join("\n");
            let triples = oxttl::NTriplesParser::new().lenient().for_slice(&lines);
            let triples = triples.collect::<std::result::Result<_, _>>().ok()?;
            Some((subjects.into_iter().map(NamedNode::new_unchecked).collect(), triples))
        };
        read().ok_or_else(damaged)
    }
}
