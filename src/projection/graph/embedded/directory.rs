//! Where the packs stand, and which records may hold a triple.
//!
//! A record is known here by the name of its own graph. Two hidden graphs say the rest:
//!
//! ```text
//! PACKS     <record> <graph> "pack"    What the record has in a graph: its own, or one that it shares with others
//! MENTIONS  <home> <record> <object>   The record speaks of a subject that is not its own
//! ```
//!
//! Most subjects are minted for one record, whose name follows from their IRI. They need no entry.

use foldhash::HashMap;
use oxigraph::store::Transaction;
use oxrdf::{GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNode, Quad, Term, Triple};

use super::node::iri_of;
use super::pack::{Pack, hash_of_triple, pack};
use super::{Result, Stream, each, stream};

const PACKS: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("fw:packs");
const MENTIONS: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("fw:mentions");
/// The object of a mention that stands for all of them.
const ANY: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("fw:any");
/// Up to this many objects are named in a mention. Thousands of records may each link to one subject, and withdrawing
/// one link must not read them all.
const NAMED_OBJECTS: usize = 2;

/// The two ends of the name of the record that a subject was minted for: `{base}/id/7#place` gives `{base}` and `7`.
fn minted_for(subject: &str) -> Option<(&str, &str)> {
    let uri = subject.split_once('#').map_or(subject, |(uri, _)| uri);
    let (folder, id) = uri.rsplit_once('/')?;
    Some((folder.strip_suffix("/id")?, id))
}

/// The record that a subject was minted for, or else the subject itself.
pub(super) fn home_of(subject: &str) -> NamedNode {
    let record = minted_for(subject).map(|(base, id)| format!("{base}/records/{id}"));
    NamedNode::new_unchecked(record.unwrap_or_else(|| subject.to_owned()))
}

pub(super) fn is_at_home(subject: &NamedOrBlankNode, record: &NamedNode) -> bool {
    minted_for(iri_of(subject)).is_some_and(|(base, id)| {
        let rest = record.as_str().strip_prefix(base);
        rest.and_then(|rest| rest.strip_prefix("/records/")) == Some(id)
    })
}

/// The entries of a record with these triples and their hashes, of which it has `parts` in shared graphs.
pub(super) fn entries(
    record: &NamedNode,
    triples: &[Triple],
    hashes: &[u64],
    parts: &[(NamedNode, Vec<Triple>)],
) -> Vec<Quad> {
    let entry = |graph: &NamedNode, triples: &[Triple], hashes: &[u64]| {
        let packed = || pack(triples, hashes, |subject| is_at_home(subject, record));
        (!triples.is_empty()).then(|| Quad::new(record.clone(), graph.clone(), packed(), PACKS))
    };
    let mut entries = Vec::from_iter(entry(record, triples, hashes));
    for (graph, part) in parts {
        entries.extend(entry(graph, part, &part.iter().map(hash_of_triple).collect::<Vec<_>>()));
    }
    let mut mentioned = HashMap::<NamedNode, Vec<&Term>>::default();
    let runs = triples.chunk_by(|a, b| a.subject == b.subject);
    for run in runs.filter(|run| !is_at_home(&run[0].subject, record)) {
        let objects = mentioned.entry(home_of(iri_of(&run[0].subject))).or_default();
        for Triple { object, .. } in run {
            if objects.len() <= NAMED_OBJECTS && !objects.contains(&object) {
                objects.push(object);
            }
        }
    }
    let any = Term::from(ANY);
    for (home, objects) in mentioned {
        for object in if objects.len() > NAMED_OBJECTS { vec![&any] } else { objects } {
            entries.push(Quad::new(home.clone(), record.clone(), object.clone(), MENTIONS));
        }
    }
    entries
}

#[derive(Clone, Copy)]
pub(super) struct Directory<'a>(pub &'a Transaction<'a>);

impl<'a> Directory<'a> {
    fn find(
        self,
        graph: NamedNodeRef<'_>,
        subject: Option<NamedNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<&Term>,
    ) -> Stream<'a, Quad> {
        let (subject, graph) = (subject.map(Into::into), GraphNameRef::from(graph));
        Box::new(self.0.quads_for_pattern(
            subject,
            predicate,
            object.map(Term::as_ref),
            Some(graph),
        ))
    }

    /// The entries `<record> <graph> "pack"`.
    pub fn packs(
        self,
        record: Option<NamedNodeRef<'_>>,
        graph: Option<NamedNodeRef<'_>>,
    ) -> Stream<'a, Quad> {
        self.find(PACKS, record, graph, None)
    }

    /// The pack with all the triples of a record.
    pub fn own_pack(self, record: &NamedNode) -> Result<Option<Pack>> {
        let record = Some(record.as_ref());
        self.packs(record, record).next().map(|entry| Pack::read(&entry?.object)).transpose()
    }

    pub fn entries_of(self, record: &NamedNode) -> Result<Vec<Quad>> {
        let record = Some(record.as_ref());
        self.packs(record, None).chain(self.find(MENTIONS, None, record, None)).collect()
    }

    /// Whether another record speaks of a subject that was minted for this one.
    pub fn is_mentioned(self, record: &NamedNode) -> Result<bool> {
        Ok(self.find(MENTIONS, Some(record.as_ref()), None, None).next().transpose()?.is_some())
    }

    /// The names of all records that hold a triple with this subject and object, among others and with repeats.
    pub fn candidates(self, subject: &str, object: Option<&Term>) -> Stream<'a, NamedNode> {
        let home = home_of(subject);
        let objects = match object {
            Some(object) => vec![Some(object.clone()), Some(ANY.into())],
            None => vec![None],
        };
        let own = stream([home.clone()]);
        let mentions = each(stream(objects), move |object| {
            Ok(self.find(MENTIONS, Some(home.as_ref()), None, object.as_ref()))
        });
        Box::new(own.chain(mentions.map(|mention| Ok(mention?.predicate))))
    }
}
