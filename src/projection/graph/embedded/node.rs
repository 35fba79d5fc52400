//! A term that is cheap to copy, compare and hash.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use oxrdf::vocab::xsd;
use oxrdf::{NamedNodeRef, Term};
use siphasher::sip128::{Hasher128, SipHasher13};
use spareval::ExpressionTerm;

/// As in oxigraph's own keys, terms with the same hash of 128 bits are the same term.
#[derive(Clone)]
pub(crate) struct Node {
    hash: [u64; 2],
    term: Arc<Term>,
}

impl Node {
    /// `term` must be spelled as the store spells it.
    pub(super) fn new(term: impl Into<Term>) -> Self {
        let (term, mut hasher) = (term.into(), SipHasher13::new());
        term.hash(&mut hasher);
        let hash = hasher.finish128();
        Self { hash: [hash.h1, hash.h2], term: Arc::new(term) }
    }

    pub(super) fn term(&self) -> &Term {
        &self.term
    }

    pub(super) fn iri(&self) -> Option<NamedNodeRef<'_>> {
        match self.term() {
            Term::NamedNode(node) => Some(node.as_ref()),
            _ => None,
        }
    }

    /// Orders nodes well enough for an index, though two may share it.
    pub(super) fn rank(&self) -> u64 {
        self.hash[0]
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.rank());
    }
}

/// A term as the store gives it back, which respells numbers and times.
pub(crate) fn as_stored(term: Term) -> Term {
    match &term {
        Term::Literal(value) if value.language().is_none() && value.datatype() != xsd::STRING => {
            ExpressionTerm::from(term).into()
        }
        _ => term,
    }
}

pub(super) fn iri_of(subject: &oxrdf::NamedOrBlankNode) -> &str {
    match subject {
        oxrdf::NamedOrBlankNode::NamedNode(node) => node.as_str(),
        oxrdf::NamedOrBlankNode::BlankNode(node) => node.as_str(),
    }
}
