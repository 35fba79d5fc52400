//! Dividing an RDF dump among its records.

use foldhash::HashMap;

use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::record::Kind;

const PLACES: [&str; 3] =
    [iri!(dct:spatial), iri!(schema:spatialCoverage), "https://schema.org/spatialCoverage"];
const GEOMETRIES: [&str; 7] = [
    iri!(dcat:bbox),
    iri!(dcat:centroid),
    iri!(locn:geometry),
    iri!(geo:hasGeometry),
    iri!(geo:asWKT),
    iri!(schema:geo),
    "https://schema.org/geo",
];

/// A node that is a record.
#[derive(Clone, Copy)]
pub(super) struct Root<'a> {
    pub node: TermId,
    pub kind: &'a Kind,
    /// The named graph that holds this record and no other.
    pub graph: Option<TermId>,
}

/// A record with its graph, or else with the nodes that hang from it.
pub(super) struct Part<'a> {
    pub root: Root<'a>,
    /// Where its statements are in the dump, ascending.
    pub positions: Vec<u32>,
}

pub(super) struct Split<'a> {
    /// In the order of their roots.
    pub parts: Vec<Part<'a>>,
    /// The positions of the statements that hang from no record.
    pub leftover: Vec<u32>,
}

pub(super) fn split<'a>(dump: &Statements, roots: &[Root<'a>]) -> Split<'a> {
    let mut graphs: HashMap<TermId, Vec<u32>> =
        roots.iter().filter_map(|root| Some((root.graph?, Vec::new()))).collect();
    for (statement, position) in dump.all().iter().zip(0..) {
        if let Some(positions) = statement.graph.and_then(|graph| graphs.get_mut(&graph)) {
            positions.push(position);
        }
    }
    let mut walk = Walk::new(dump, roots);
    let part = |&root: &Root<'a>| {
        let own_graph = root.graph.and_then(|graph| graphs.remove(&graph));
        Part { root, positions: own_graph.unwrap_or_else(|| walk.hanging_from(root.node)) }
    };
    let parts: Vec<_> = roots.iter().map(part).collect();
    let mut is_taken = vec![false; dump.len()];
    for &position in parts.iter().flat_map(|part| &part.positions) {
        is_taken[position as usize] = true;
    }
    let leftover = (0..).zip(is_taken).filter(|(_, is_taken)| !is_taken);
    Split { parts, leftover: leftover.map(|(position, _)| position).collect() }
}

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    IsRoot,
    LastFrom(TermId),
}

struct Walk<'d> {
    dump: &'d Statements,
    visits: Vec<Visit>,
    /// A node that several records share is copied into each, until that would make the dump explode.
    budget: usize,
}

impl<'d> Walk<'d> {
    fn new(dump: &'d Statements, roots: &[Root<'_>]) -> Self {
        let mut visits = vec![Visit::Unseen; dump.terms.len()];
        roots.iter().for_each(|root| visits[root.node.index()] = Visit::IsRoot);
        Self { dump, visits, budget: 20 * dump.len() + 100_000 }
    }

    fn hanging_from(&mut self, root: TermId) -> Vec<u32> {
        let dump = self.dump;
        let rdf_type = dump.terms.find_iri(iri!(rdf:type));
        let (mut positions, mut pending) = (Vec::new(), vec![root]);
        while let Some(node) = pending.pop() {
            for position in dump.positions_about(node) {
                positions.push(position as u32);
                self.budget = self.budget.saturating_sub(1);
                let statement = &dump.all()[position];
                let visit = &mut self.visits[statement.object.index()];
                let is_record = matches!(visit, Visit::IsRoot);
                let is_new = match *visit {
                    Visit::Unseen => true,
                    Visit::IsRoot => false,
                    Visit::LastFrom(other) => other != root && self.budget > 0,
                };
                let is_class =
                    Some(statement.predicate) == rdf_type && !dump.terms.is_blank(statement.object);
                if is_new && !is_class {
                    *visit = Visit::LastFrom(root);
                    pending.push(statement.object);
                }
                if is_record && statement.object != root && self.budget > 0 {
                    positions.extend(self.geometry_of(statement));
                }
            }
        }
        positions.sort_unstable();
        positions.dedup();
        positions
    }

    /// A place may be a record of its own, such as a concept. Where it lies is also a fact of those that name it.
    fn geometry_of(&mut self, naming: &Statement) -> Vec<u32> {
        let (dump, mut found) = (self.dump, Vec::new());
        if !PLACES.contains(&dump.terms.lexical(naming.predicate)) {
            return found;
        }
        for position in dump.positions_about(naming.object) {
            let s = &dump.all()[position];
            self.budget = self.budget.saturating_sub(1);
            if GEOMETRIES.contains(&dump.terms.lexical(s.predicate)) {
                let inner = dump
                    .positions_about(s.object)
                    .filter(|_| !matches!(self.visits[s.object.index()], Visit::IsRoot));
                found.extend(inner.chain([position]).map(|position| position as u32));
            }
        }
        self.budget = self.budget.saturating_sub(found.len());
        found
    }
}
