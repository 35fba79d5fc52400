//! A set of triples as one literal, which can be searched without decoding all of its terms.
//!
//! Below LZ4 and Base64 stand the number of terms and of triples, the length of each term, each triple as three numbers,
//! and then the terms. Terms and triples are sorted, so the same set always gives the same literal.

use std::cell::OnceCell;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use foldhash::HashMap;
use oxigraph::store::StorageError;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term, TermRef, Triple};

use super::Result;
use super::node::Node;

/// The subject, the predicate and the object that are asked for.
pub(super) type Pattern = [Option<Node>; 3];

pub(super) struct Pack {
    text: String,
    /// Where each term stands in `text`.
    spans: Vec<(usize, usize)>,
    nodes: Vec<OnceCell<Node>>,
    triples: Vec<[u32; 3]>,
    /// The triples in the order of their predicates, and of their objects.
    other_orders: [OnceCell<Vec<[u32; 3]>>; 2],
}

/// A term as a sign for its kind, its language or datatype, a space and its value.
fn spelling(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(node) => ["< ", node.as_str()].concat(),
        TermRef::BlankNode(node) => ["_ ", node.as_str()].concat(),
        TermRef::Literal(value) => match value.language() {
            Some(language) => ["@", language, " ", value.value()].concat(),
            None if value.datatype() == xsd::STRING => ["\" ", value.value()].concat(),
            None => ["^", value.datatype().as_str(), " ", value.value()].concat(),
        },
    }
}

fn term_of(spelling: &str) -> Term {
    let (head, value) = spelling.split_once(' ').unwrap_or_default();
    match head.split_at_checked(1).unwrap_or_default() {
        ("<", _) => NamedNode::new_unchecked(value).into(),
        ("_", _) => oxrdf::BlankNode::new_unchecked(value).into(),
        ("@", language) => Literal::new_language_tagged_literal_unchecked(value, language).into(),
        ("^", datatype) => {
            Literal::new_typed_literal(value, NamedNode::new_unchecked(datatype)).into()
        }
        _ => Literal::from(value).into(),
    }
}

pub(super) fn pack(triples: &[Triple]) -> Literal {
    let mut numbers = HashMap::with_capacity_and_hasher(triples.len(), Default::default());
    let mut rows: Vec<[u32; 3]> = Vec::with_capacity(triples.len());
    for Triple { subject, predicate, object } in triples {
        let terms: [TermRef<'_>; 3] = [subject.into(), predicate.into(), object.into()];
        rows.push(terms.map(|term| {
            let next = numbers.len() as u32;
            *numbers.entry(term).or_insert(next)
        }));
    }
    let mut terms: Vec<_> = numbers.into_iter().map(|(term, old)| (spelling(term), old)).collect();
    terms.sort_unstable();
    let mut renumbered = vec![0; terms.len()];
    terms.iter().zip(0..).for_each(|((_, old), new)| renumbered[*old as usize] = new);
    rows.as_flattened_mut().iter_mut().for_each(|term| *term = renumbered[*term as usize]);
    rows.sort_unstable();
    rows.dedup();

    let sizes = [terms.len() as u32, rows.len() as u32];
    let lengths = terms.iter().map(|(text, _)| text.len() as u32);
    let head = sizes.into_iter().chain(lengths).chain(rows.into_flattened());
    let mut bytes: Vec<u8> = head.flat_map(u32::to_le_bytes).collect();
    terms.iter().for_each(|(text, _)| bytes.extend_from_slice(text.as_bytes()));
    STANDARD.encode(lz4_flex::compress_prepend_size(&bytes)).into()
}

impl Pack {
    pub fn read(packed: &Term) -> Result<Self> {
        let damaged = || std::io::Error::new(std::io::ErrorKind::InvalidData, "a pack is damaged");
        Self::try_read(packed).ok_or_else(|| StorageError::Io(damaged()))
    }

    fn try_read(packed: &Term) -> Option<Self> {
        let Term::Literal(packed) = packed else { return None };
        let bytes = STANDARD.decode(packed.value()).ok()?;
        let bytes = lz4_flex::decompress_size_prepended(&bytes).ok()?;
        let mut numbers = bytes.as_chunks().0.iter().map(|number| u32::from_le_bytes(*number));
        let (terms, triples) = (numbers.next()? as usize, numbers.next()? as usize);
        let text = bytes.get(4 * (2 + terms + 3 * triples)..)?;
        let mut end = 0;
        let mut next_span = |length| {
            let start = end;
            end += length as usize;
            (start, end)
        };
        let spans = numbers.by_ref().take(terms).map(&mut next_span).collect();
        let triple = |_| Some([numbers.next()?, numbers.next()?, numbers.next()?]);
        Some(Self {
            text: std::str::from_utf8(text).ok()?.to_owned(),
            spans,
            nodes: vec![OnceCell::new(); terms],
            triples: (0..triples).map(triple).collect::<Option<_>>()?,
            other_orders: Default::default(),
        })
    }

    /// About what it takes once all of its terms are decoded.
    pub fn bytes(&self) -> usize {
        2 * self.text.len() + 128 * self.spans.len() + 36 * self.triples.len()
    }

    pub fn matching(&self, pattern: &Pattern) -> Vec<[Node; 3]> {
        let mut wanted = [None; 3];
        for (wanted, node) in wanted.iter_mut().zip(pattern) {
            let Some(node) = node else { continue };
            *wanted = self.number_of(node.term());
            if wanted.is_none() {
                return Vec::new();
            }
        }
        let narrowest = [0, 2, 1].into_iter().find_map(|place| Some((place, wanted[place]?)));
        let candidates =
            narrowest.map_or(&self.triples[..], |(place, term)| self.with(place, term));
        let matches = |triple: &&[u32; 3]| {
            wanted.iter().zip(*triple).all(|(wanted, own)| wanted.is_none_or(|term| term == *own))
        };
        candidates.iter().filter(matches).map(|triple| triple.map(|term| self.node(term))).collect()
    }

    /// The triples that have `term` as their subject (0), predicate (1) or object (2).
    fn with(&self, place: usize, term: u32) -> &[[u32; 3]] {
        let sort = || {
            let mut sorted = self.triples.clone();
            sorted.sort_by_key(|triple| triple[place]);
            sorted
        };
        let sorted =
            if place == 0 { &self.triples } else { self.other_orders[place - 1].get_or_init(sort) };
        let rest = &sorted[sorted.partition_point(|triple| triple[place] < term)..];
        &rest[..rest.partition_point(|triple| triple[place] == term)]
    }

    fn number_of(&self, term: &Term) -> Option<u32> {
        let wanted = spelling(term.as_ref());
        let found = self.spans.binary_search_by(|&(start, end)| self.text[start..end].cmp(&wanted));
        found.ok().map(|number| number as u32)
    }

    fn node(&self, number: u32) -> Node {
        let (start, end) = self.spans[number as usize];
        self.nodes[number as usize]
            .get_or_init(|| Node::new(term_of(&self.text[start..end])))
            .clone()
    }
}
