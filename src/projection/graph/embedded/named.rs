//! The named graphs, as they are read from the records' packs.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use oxrdf::NamedNodeRef;

use super::counts::Extent;
use super::dataset::Dataset;
use super::directory::Directory;
use super::node::Node;
use super::pack::{Pack, Pattern};
use super::{Result, Stream, each, stream};

/// A graph with no more records than this is searched record by record.
const FEW_RECORDS: usize = 16;
/// A property with a greater part of all triples is in so many records that it is quicker to read them all.
const COMMON: u64 = 1000;
const UNPACKED_BYTES: usize = 64 << 20;

/// What a record has in one graph.
struct Part {
    graph: Node,
    pack: Pack,
}

/// What one query has read lately.
#[derive(Default)]
pub(super) struct Unpacked {
    records: RefCell<HashMap<Node, Rc<[Part]>>>,
    /// The records of each graph, if they are few.
    graphs: RefCell<HashMap<Node, Option<Vec<Node>>>>,
    bytes: Cell<usize>,
}

impl<'a> Dataset<'a> {
    /// Each matching triple with its graph, which is `graph` if that is given.
    pub(super) fn in_named_graphs(
        &'a self,
        pattern: Pattern,
        graph: Option<Node>,
    ) -> Result<Stream<'a, ([Node; 3], Node)>> {
        let records = once_each(self.likely_records(&pattern, graph.as_ref())?);
        let mut in_shared = HashSet::default();
        Ok(each(records, move |record| {
            let (mut found, parts) = (Vec::new(), self.parts_of(&record)?);
            for part in
                parts.iter().filter(|part| graph.as_ref().is_none_or(|it| *it == part.graph))
            {
                let quads = part.pack.matching(&pattern).into_iter();
                let quads = quads.map(|triple| (triple, part.graph.clone()));
                // Several records may have one triple in a graph that they share.
                found.extend(
                    quads.filter(|quad| part.graph == record || in_shared.insert(quad.clone())),
                );
            }
            Ok(stream(found))
        }))
    }

    pub(super) fn graph_names(&'a self) -> Stream<'a, Node> {
        let entries = self.directory().packs(None, None);
        once_each(Box::new(entries.map(|entry| Ok(Node::new(entry?.predicate)))))
    }

    pub(super) fn has_graph(&'a self, graph: &Node) -> Result<bool> {
        Ok(self.few_records_of(graph)?.is_none_or(|records| !records.is_empty()))
    }

    /// All records that have a match, among others and with repeats.
    fn likely_records(
        &'a self,
        pattern: &Pattern,
        graph: Option<&Node>,
    ) -> Result<Stream<'a, Node>> {
        if let Some(few) = graph.map(|graph| self.few_records_of(graph)).transpose()?.flatten() {
            return Ok(stream(few));
        }
        let is_common = |predicate: NamedNodeRef<'_>| {
            let counts = self.snapshot.counts();
            Result::Ok(counts.of(&Extent::Property(predicate.into()))? * COMMON > counts.total()?)
        };
        Ok(match pattern {
            [Some(subject), _, object] => self.candidates(subject, object.as_ref()),
            [None, predicate, None]
                if predicate.as_ref().and_then(Node::iri).map_or(Ok(true), is_common)? =>
            {
                self.records_in(graph.and_then(Node::iri))
            }
            _ => each(self.in_default_graph(pattern)?, |[subject, _, object]| {
                Ok(self.candidates(&subject, Some(&object)))
            }),
        })
    }

    fn candidates(&'a self, subject: &Node, object: Option<&Node>) -> Stream<'a, Node> {
        let Some(subject) = subject.iri() else { return stream([]) };
        let records = self.directory().candidates(subject.as_str(), object.map(Node::term));
        Box::new(records.map(|record| record.map(Node::new)))
    }

    fn records_in(&'a self, graph: Option<NamedNodeRef<'_>>) -> Stream<'a, Node> {
        Box::new(self.directory().packs(None, graph).map(|entry| Ok(Node::new(entry?.subject))))
    }

    fn few_records_of(&'a self, graph: &Node) -> Result<Option<Vec<Node>>> {
        let Some(name) = graph.iri() else { return Ok(Some(Vec::new())) };
        // A record's own graph has no other part.
        if !self.parts_of(graph)?.is_empty() {
            return Ok(Some(vec![graph.clone()]));
        } else if let Some(known) = self.unpacked.graphs.borrow().get(graph) {
            return Ok(known.clone());
        }
        let records =
            self.records_in(Some(name)).take(FEW_RECORDS + 1).collect::<Result<Vec<_>>>()?;
        let few = (records.len() <= FEW_RECORDS).then_some(records);
        self.unpacked.graphs.borrow_mut().insert(graph.clone(), few.clone());
        Ok(few)
    }

    fn parts_of(&'a self, record: &Node) -> Result<Rc<[Part]>> {
        const ENTRY_BYTES: usize = 256;
        let Unpacked { records, bytes, .. } = &self.unpacked;
        if let Some(parts) = records.borrow().get(record) {
            return Ok(Rc::clone(parts));
        }
        self.check_cancelled()?;
        if bytes.get() > UNPACKED_BYTES {
            records.borrow_mut().clear();
            bytes.set(0);
        }
        let part = |entry: Result<oxrdf::Quad>| {
            let entry = entry?;
            Ok(Part { pack: Pack::read(&entry.object)?, graph: Node::new(entry.predicate) })
        };
        let parts: Rc<[Part]> =
            self.directory().packs(record.iri(), None).map(part).collect::<Result<_>>()?;
        bytes.update(|sum| {
            sum + ENTRY_BYTES + parts.iter().map(|it| it.pack.bytes()).sum::<usize>()
        });
        records.borrow_mut().insert(record.clone(), Rc::clone(&parts));
        Ok(parts)
    }

    fn directory(&'a self) -> Directory<'a> {
        Directory(&self.snapshot.transaction)
    }
}

fn once_each(nodes: Stream<'_, Node>) -> Stream<'_, Node> {
    let mut seen = HashSet::default();
    Box::new(nodes.filter(move |node| node.as_ref().map_or(true, |node| seen.insert(node.clone()))))
}
