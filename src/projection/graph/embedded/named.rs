//! The named graphs: those triples of the default graph that the records' packs list.

use std::rc::Rc;

use foldhash::HashSet;
use oxrdf::{NamedNodeRef, Term, Triple};

use super::dataset::{Dataset, Pattern};
use super::directory::{Directory, home_of};
use super::node::Node;
use super::pack::{Pack, hash_of};
use super::remembered::{Few, Part};
use super::{Result, Stream, each, stream};

/// Up to this many records are remembered for a graph or a subject, and searched one by one.
const FEW_RECORDS: usize = 16;

fn hash_of_nodes([subject, predicate, object]: &[Node; 3]) -> u64 {
    let [subject, predicate] =
        [subject, predicate].map(|node| node.iri().map_or("", NamedNodeRef::as_str));
    hash_of(subject, predicate, object.term())
}

impl<'a> Dataset<'a> {
    /// Each matching triple with its graph, which is `graph` if that is given.
    pub(super) fn in_named_graphs(
        &'a self,
        pattern: Pattern,
        graph: Option<Node>,
    ) -> Result<Stream<'a, ([Node; 3], Node)>> {
        let few = graph.as_ref().map(|graph| self.few_records_of(graph)).transpose()?.flatten();
        match (&pattern, few) {
            ([None, ..], Some(few)) => {
                Ok(self.record_by_record(stream(few.to_vec()), pattern, graph))
            }
            ([None, None, None], None) => {
                let records = once_each(self.records_in(graph.as_ref().and_then(Node::iri)));
                Ok(self.record_by_record(records, pattern, graph))
            }
            (_, few) => Ok(each(self.in_default_graph(&pattern)?, move |triple| {
                let (hash, mut graphs) = (hash_of_nodes(&triple), Vec::new());
                let records = match &few {
                    Some(few) => stream(few.to_vec()),
                    None => self.likely_holders(&triple)?,
                };
                for record in records {
                    let parts = self.parts_of(&record?)?;
                    let wanted = parts
                        .iter()
                        .filter(|part| graph.as_ref().is_none_or(|it| *it == part.graph));
                    graphs.extend(
                        wanted.filter(|part| part.pack.has(hash)).map(|part| part.graph.clone()),
                    );
                    if graph.is_some() && !graphs.is_empty() {
                        break;
                    }
                }
                let graphs = once_each(stream(graphs));
                Ok(Box::new(graphs.map(move |graph| Ok((triple.clone(), graph?)))))
            })),
        }
    }

    /// `pattern` has no subject.
    fn record_by_record(
        &'a self,
        records: Stream<'a, Node>,
        pattern: Pattern,
        graph: Option<Node>,
    ) -> Stream<'a, ([Node; 3], Node)> {
        let mut in_shared = HashSet::default();
        each(records, move |record| {
            let (mut found, parts) = (Vec::new(), self.parts_of(&record)?);
            for part in
                parts.iter().filter(|part| graph.as_ref().is_none_or(|it| *it == part.graph))
            {
                let quads = self.matching(&part.pack, &pattern)?.into_iter();
                let quads = quads.map(|triple| (triple, part.graph.clone()));
                // Several records may have one triple in a graph that they share.
                found.extend(
                    quads.filter(|quad| part.graph == record || in_shared.insert(quad.clone())),
                );
            }
            Ok(stream(found))
        })
    }

    fn matching(&'a self, pack: &Pack, pattern: &Pattern) -> Result<Vec<[Node; 3]>> {
        let (subjects, written_out) = pack.outline()?;
        let nodes = |Triple { subject, predicate, object }| {
            [Term::from(subject), predicate.into(), object].map(Node::new)
        };
        let matches = |triple: &[Node; 3]| {
            pattern
                .iter()
                .zip(triple)
                .all(|(wanted, own)| wanted.as_ref().is_none_or(|node| node == own))
        };
        let mut found: Vec<_> = written_out.into_iter().map(nodes).filter(matches).collect();
        for subject in subjects {
            let about = [Some(Node::new(subject)), pattern[1].clone(), pattern[2].clone()];
            for triple in self.in_default_graph(&about)? {
                found.extend(Some(triple?).filter(|triple| pack.has(hash_of_nodes(triple))));
            }
        }
        Ok(found)
    }

    pub(super) fn graph_names(&'a self) -> Stream<'a, Node> {
        let entries = self.directory().packs(None, None);
        once_each(Box::new(entries.map(|entry| Ok(Node::new(entry?.predicate)))))
    }

    pub(super) fn has_graph(&'a self, graph: &Node) -> Result<bool> {
        Ok(self.few_records_of(graph)?.is_none_or(|records| !records.is_empty()))
    }

    /// All records that have a triple, among others and with repeats.
    fn likely_holders(&'a self, [subject, _, object]: &[Node; 3]) -> Result<Stream<'a, Node>> {
        let Some(subject) = subject.iri().map(NamedNodeRef::as_str) else { return Ok(stream([])) };
        let candidates = |object| -> Stream<'a, Node> {
            Box::new(
                self.directory().candidates(subject, object).map(|record| record.map(Node::new)),
            )
        };
        let home = home_of(subject).into_string();
        let known = self.remembered.speakers.borrow().get(&home).cloned();
        let few = known.map_or_else(|| self.few(candidates(None)), Ok)?;
        self.remembered.speakers.borrow_mut().insert(home, few.clone());
        Ok(few.map_or_else(|| candidates(Some(object.term())), |few| stream(few.to_vec())))
    }

    fn records_in(&'a self, graph: Option<NamedNodeRef<'_>>) -> Stream<'a, Node> {
        Box::new(self.directory().packs(None, graph).map(|entry| Ok(Node::new(entry?.subject))))
    }

    fn few_records_of(&'a self, graph: &Node) -> Result<Few> {
        let Some(name) = graph.iri() else { return Ok(Some([].into())) };
        // A record's own graph has no other part.
        if !self.parts_of(graph)?.is_empty() {
            return Ok(Some([graph.clone()].into()));
        }
        let known = self.remembered.graphs.borrow().get(graph).cloned();
        let few = known.map_or_else(|| self.few(self.records_in(Some(name))), Ok)?;
        self.remembered.graphs.borrow_mut().insert(graph.clone(), few.clone());
        Ok(few)
    }

    fn few(&self, records: Stream<'_, Node>) -> Result<Few> {
        self.remembered.make_room(0);
        let first = records.take(FEW_RECORDS + 1).collect::<Result<Rc<[_]>>>()?;
        Ok((first.len() <= FEW_RECORDS).then_some(first))
    }

    fn parts_of(&'a self, record: &Node) -> Result<Rc<[Part]>> {
        if let Some(parts) = self.remembered.parts.borrow().get(record) {
            return Ok(Rc::clone(parts));
        }
        self.check_cancelled()?;
        let part = |entry: Result<oxrdf::Quad>| {
            let entry = entry?;
            Ok(Part { pack: Pack::read(&entry.object)?, graph: Node::new(entry.predicate) })
        };
        let parts: Rc<[Part]> =
            self.directory().packs(record.iri(), None).map(part).collect::<Result<_>>()?;
        self.remembered.make_room(parts.iter().map(|part| part.pack.bytes()).sum());
        self.remembered.parts.borrow_mut().insert(record.clone(), Rc::clone(&parts));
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
