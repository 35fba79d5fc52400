//! A record's triples while the rules run, before it is known which nodes got anything.

use foldhash::HashMap;

use super::origins::Scope;
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId, Terms};
use crate::value::finding::{Remark, Severity};

/// A node's position among those of its draft.
pub(super) type Subject = usize;

pub(super) const RECORD: Subject = 0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Object {
    Value(TermId),
    /// A value that its converter would not take.
    Rejected(TermId),
    Node(Subject),
    OrderedNode(Subject),
}

struct Triple {
    subject: Subject,
    predicate: TermId,
    object: Object,
    line: u32,
}

struct DraftNode {
    parent: Subject,
    /// Whether a source value has reached the node, or one below it.
    filled: bool,
    /// For each property, its latest object.
    latest: Vec<(TermId, Object)>,
    scopes: Vec<Scope>,
}

pub(super) struct Draft {
    pub terms: Terms,
    nodes: Vec<DraftNode>,
    triples: Vec<Triple>,
    /// Each with the position of its triple.
    remarks: Vec<Remark>,
}

pub(super) struct Finished {
    pub statements: Statements,
    pub root: TermId,
    pub remarks: Vec<Remark>,
    pub scopes: HashMap<TermId, Vec<Scope>>,
}

impl Draft {
    pub fn new() -> Self {
        let mut draft = Self {
            terms: Terms::default(),
            nodes: Vec::new(),
            triples: Vec::new(),
            remarks: Vec::new(),
        };
        draft.node(RECORD);
        draft.fill(RECORD);
        draft
    }

    pub fn len(&self) -> usize {
        self.triples.len()
    }

    pub fn node(&mut self, parent: Subject) -> Subject {
        self.nodes.push(DraftNode {
            parent,
            filled: false,
            latest: Vec::new(),
            scopes: Vec::new(),
        });
        self.nodes.len() - 1
    }

    /// Saves a node, and those that it hangs from, from being dropped.
    pub fn fill(&mut self, mut node: Subject) {
        while !std::mem::replace(&mut self.nodes[node].filled, true) {
            node = self.nodes[node].parent;
        }
    }

    pub fn is_filled(&self, node: Subject) -> bool {
        self.nodes[node].filled
    }

    pub fn add(&mut self, subject: Subject, property: &str, object: Object, line: u32) {
        let predicate = self.terms.iri(property);
        self.triples.push(Triple { subject, predicate, object, line });
        match self.nodes[subject].latest.iter().position(|&(known, _)| known == predicate) {
            Some(index) if self.counts(self.nodes[subject].latest[index].1) => {}
            Some(index) => self.nodes[subject].latest[index].1 = object,
            None => self.nodes[subject].latest.push((predicate, object)),
        }
    }

    /// Whether the subject has a usable value of the property.
    pub fn has(&self, subject: Subject, property: &str) -> bool {
        let predicate = self.terms.find_iri(property);
        let mut latest = self.nodes[subject].latest.iter();
        latest.any(|&(known, object)| Some(known) == predicate && self.counts(object))
    }

    fn counts(&self, object: Object) -> bool {
        match object {
            Object::Value(_) => true,
            Object::Rejected(_) => false,
            Object::Node(node) | Object::OrderedNode(node) => self.is_filled(node),
        }
    }

    /// Remarks on the triple that is added next.
    pub fn remark(&mut self, message: String) {
        let severity = Severity::Warning;
        self.remarks.push(Remark { statement: self.triples.len(), severity, message });
    }

    /// Notes where a block ran for a subject, the first time that it does.
    pub fn enter(&mut self, subject: Subject, scope: Scope) {
        let scopes = &mut self.nodes[subject].scopes;
        if scopes.iter().all(|known| known.block != scope.block) {
            scopes.push(scope);
        }
    }

    /// Drops the empty nodes, and names and numbers the others.
    pub fn finish(self) -> Finished {
        let mut statements = Statements::over(self.terms);
        statements.reserve(self.triples.len());
        let root = statements.terms.blank("b0");
        let mut scopes = HashMap::default();
        let mut ids = Vec::with_capacity(self.nodes.len());
        for node in self.nodes {
            let id = node.filled.then(|| statements.terms.blank(&format!("b{}", scopes.len())));
            scopes.extend(id.map(|id| (id, node.scopes)));
            ids.push(id);
        }

        let mut counts: HashMap<(TermId, TermId), u32> = HashMap::default();
        let mut pending = self.remarks.into_iter().peekable();
        let mut remarks: Vec<Remark> = Vec::new();
        for (index, Triple { subject, predicate, object, line }) in
            self.triples.into_iter().enumerate()
        {
            let remark = pending.next_if(|remark| remark.statement == index);
            let (value, layer) = match object {
                Object::Value(value) => (Some(value), Layer::Both),
                Object::Rejected(value) => (Some(value), Layer::Asserted),
                Object::Node(node) | Object::OrderedNode(node) => (ids[node], Layer::Both),
            };
            let (Some(subject), Some(value)) = (ids[subject], value) else { continue };
            let known = statements.len();
            let statement = Statement { layer, ..Statement::new(subject, predicate, value, line) };
            let position = statements.insert(statement);
            if position < known {
                continue;
            }
            remarks.extend(remark.map(|remark| Remark { statement: position, ..remark }));
            if matches!(object, Object::OrderedNode(_))
                && statements.with(value, iri!(schema:position)).next().is_none()
            {
                let count = counts.entry((subject, predicate)).or_default();
                *count += 1;
                let property = statements.terms.iri(iri!(schema:position));
                let number = statements.terms.typed(&count.to_string(), iri!(xsd:integer));
                statements.insert(Statement::new(value, property, number, line));
            }
        }
        Finished { statements, root, remarks, scopes }
    }
}
