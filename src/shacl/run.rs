//! One validation: the data joined to the shapes, and the walk through shapes that may be recursive.

use std::sync::atomic::{AtomicU32, Ordering};

use foldhash::{HashMap, HashSet};
use oxrdf::TermRef;
use rayon::prelude::*;

use super::{Error, Path, Report, ShapeId, Shapes, ValidationResult};
use crate::rdf::{Edge, GraphView, TermId, Terms, with_predicate};

/// A node is an id in the data's table; a constant that the data lacks has an id past its end.
pub(super) struct Run<'a> {
    pub shapes: &'a Shapes,
    pub data: &'a dyn GraphView,
    terms: &'a Terms,
    /// For each constant of the shapes, one more than its node's index; zero until it is needed.
    nodes: Vec<AtomicU32>,
}

impl<'a> Run<'a> {
    pub fn new(shapes: &'a Shapes, data: &'a dyn GraphView) -> Self {
        let nodes = std::iter::repeat_with(AtomicU32::default).take(shapes.terms.len()).collect();
        Self { shapes, data, terms: data.terms(), nodes }
    }

    pub fn validate(&self, focus_nodes: &[(TermId, ShapeId)]) -> Result<Report, Error> {
        let check = |chunk: &[(TermId, ShapeId)]| {
            let mut walk = Walk::new(self);
            let mut results = Vec::new();
            for &(focus, shape) in chunk {
                walk.reported.clear();
                walk.report(shape, focus, &mut results)?;
            }
            Ok(results)
        };
        // The chunks do not depend on the number of cores, so neither do the results.
        let size = focus_nodes.len().div_ceil(16).max(1024);
        let results = match focus_nodes.len() <= size {
            true => check(focus_nodes)?,
            false => {
                focus_nodes.par_chunks(size).map(check).collect::<Result<Vec<_>, _>>()?.concat()
            }
        };
        Ok(Report { results })
    }

    /// The node that a constant of the shapes is.
    pub fn local(&self, constant: TermId) -> TermId {
        let slot = &self.nodes[constant.index()];
        match slot.load(Ordering::Relaxed) {
            0 => {
                let absent = TermId::from_index(self.terms.len() + constant.index());
                let node = self.terms.find(self.shapes.terms.get(constant)).unwrap_or(absent);
                slot.store(node.index() as u32 + 1, Ordering::Relaxed);
                node
            }
            known => TermId::from_index(known as usize - 1),
        }
    }

    pub fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        self.terms.find(term).or_else(|| Some(self.local(self.shapes.terms.find(term)?)))
    }

    /// The table that holds `node`, and its id there.
    pub fn locate(&self, node: TermId) -> (&'a Terms, TermId) {
        match node.index().checked_sub(self.terms.len()) {
            None => (self.terms, node),
            Some(index) => (&self.shapes.terms, TermId::from_index(index)),
        }
    }

    pub fn term(&self, node: TermId) -> TermRef<'a> {
        let (terms, id) = self.locate(node);
        terms.get(id)
    }

    pub fn outgoing(&self, node: TermId) -> &'a [Edge] {
        if node.index() < self.terms.len() { self.data.outgoing(node) } else { &[] }
    }

    pub fn incoming(&self, node: TermId) -> &'a [Edge] {
        if node.index() < self.terms.len() { self.data.incoming(node) } else { &[] }
    }

    /// `predicate` is a constant of the shapes.
    pub fn edges(&self, node: TermId, predicate: TermId) -> &'a [Edge] {
        with_predicate(self.outgoing(node), self.local(predicate))
    }

    pub fn types(&self, node: TermId) -> impl Iterator<Item = TermId> + use<'a> {
        self.edges(node, self.shapes.class_properties[0]).iter().map(|edge| edge.node)
    }

    pub fn with_superclasses(&self, class: TermId) -> Vec<TermId> {
        let above = Path::Predicate(self.shapes.class_properties[1]);
        self.follow(&Path::ZeroOrMore(Box::new(above)), class)
    }

    pub fn follow(&self, path: &Path<TermId>, start: TermId) -> Vec<TermId> {
        path.follow(&[start], false, &|node, &predicate, backwards, found| {
            let edges = if backwards { self.incoming(node) } else { self.outgoing(node) };
            found.extend(with_predicate(edges, self.local(predicate)).iter().map(|edge| edge.node));
        })
    }
}

type Pair = (ShapeId, TermId);

/// One thread's way through its focus nodes.
pub(super) struct Walk<'a> {
    pub run: &'a Run<'a>,
    /// Holds `true` for a recursive shape while it is being checked: the greatest fixed point.
    verdicts: HashMap<Pair, bool>,
    /// The verdicts that may rest on such an assumption, oldest first.
    assumed: Vec<Pair>,
    depth: usize,
    /// The recursive shapes that the current focus node has had results from.
    reported: HashSet<Pair>,
    pub superclasses: HashMap<TermId, Vec<TermId>>,
    /// The shapes passed on the way to the current one.
    pub via: Vec<ShapeId>,
    /// How many results this one would be a detail of.
    pub nesting: usize,
    /// Value nodes, as a stack, which saves allocating a list for each property.
    pub values: Vec<TermId>,
}

impl<'a> Walk<'a> {
    fn new(run: &'a Run<'a>) -> Self {
        Self {
            run,
            verdicts: HashMap::default(),
            assumed: Vec::new(),
            depth: 0,
            reported: HashSet::default(),
            superclasses: HashMap::default(),
            via: Vec::new(),
            nesting: 0,
            values: Vec::new(),
        }
    }

    pub fn conforms(&mut self, id: ShapeId, node: TermId) -> Result<bool, Error> {
        let shape = self.run.shapes.shape(id);
        let is_shared =
            || self.run.term(node).is_named_node() && shape.path.is_none() && shape.looks_further();
        if !shape.recursive && !is_shared() {
            return self.descend(id, node, None);
        }
        if let Some(&verdict) = self.verdicts.get(&(id, node)) {
            return Ok(verdict);
        }
        let mark = self.assumed.len();
        self.verdicts.insert((id, node), true);
        self.assumed.push((id, node));
        self.depth += 1;
        let verdict = self.descend(id, node, None)?;
        self.depth -= 1;
        if !verdict {
            for pair in self.assumed.drain(mark..).filter(|_| shape.recursive) {
                self.verdicts.remove(&pair);
            }
            self.verdicts.insert((id, node), false);
        }
        if self.depth == 0 {
            self.assumed.clear();
        }
        Ok(verdict)
    }

    /// Adds the results of `node` against a shape, and tells whether there were none.
    pub fn report(
        &mut self,
        id: ShapeId,
        node: TermId,
        results: &mut Vec<ValidationResult>,
    ) -> Result<bool, Error> {
        if self.run.shapes.shape(id).recursive
            && (self.conforms(id, node)? || !self.reported.insert((id, node)))
        {
            return self.conforms(id, node);
        }
        self.descend(id, node, Some(results))
    }

    fn descend(
        &mut self,
        id: ShapeId,
        node: TermId,
        results: Option<&mut Vec<ValidationResult>>,
    ) -> Result<bool, Error> {
        // A chain of data, or of shapes, may be longer than any stack.
        stacker::maybe_grow(256 << 10, 4 << 20, || self.check(id, node, results))
    }
}
