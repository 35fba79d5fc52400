//! Compiled shapes. Their constants are ids in the shapes' own table of terms.

use foldhash::HashMap;
use oxrdf::{Literal, TermRef};

use super::datatype::Lexical;
use super::pattern::Pattern;

use super::{Error, Path};
use crate::rdf::vocab::iri;
use crate::rdf::{Names, TermId, Terms};

/// A shapes graph, compiled once and shared between threads.
#[derive(Debug)]
pub struct Shapes {
    pub(super) terms: Terms,
    pub(super) triples: Vec<[TermId; 3]>,
    pub(super) shapes: Vec<Shape>,
    pub(super) ids: HashMap<TermId, ShapeId>,
    pub(super) files: Vec<String>,
    pub(super) prefixes: Vec<(String, String)>,
    pub(super) notes: Vec<String>,
    /// `rdf:type` and `rdfs:subClassOf`.
    pub(super) class_properties: [TermId; 2],
}

/// One shape of a [`Shapes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(pub(super) u32);

#[derive(Debug)]
pub(super) struct Shape {
    pub node: TermId,
    /// The number of its file, and its line.
    pub place: (usize, u32),
    pub path: Option<Path<TermId>>,
    pub targets: Vec<Target>,
    /// Empty if the shape is deactivated.
    pub constraints: Vec<Constraint>,
    pub severity: TermId,
    pub messages: Vec<Literal>,
    pub description: Option<TermId>,
    /// Whether it can reach itself.
    pub recursive: bool,
}

#[derive(Debug)]
pub(super) enum Target {
    Node(TermId),
    Class(TermId),
    SubjectsOf(TermId),
    ObjectsOf(TermId),
    Sparql(Box<SparqlConstraint>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bound {
    MinExclusive,
    MinInclusive,
    MaxExclusive,
    MaxInclusive,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct NodeKinds {
    pub iri: bool,
    pub blank: bool,
    pub literal: bool,
}

#[derive(Debug)]
pub(super) enum Constraint {
    Class(TermId),
    Datatype(TermId, Lexical),
    NodeKind(NodeKinds),
    MinCount(usize),
    MaxCount(usize),
    Range(Bound, TermId),
    MinLength(usize),
    MaxLength(usize),
    Pattern(Box<Pattern>),
    LanguageIn(Vec<String>),
    UniqueLang,
    Equals(TermId),
    Disjoint(TermId),
    LessThan(TermId),
    LessThanOrEquals(TermId),
    Not(ShapeId),
    And(Vec<ShapeId>),
    Or(Vec<ShapeId>),
    Xone(Vec<ShapeId>),
    Node(ShapeId),
    Property(ShapeId),
    QualifiedMinCount(Qualified),
    QualifiedMaxCount(Qualified),
    /// The predicates that are allowed.
    Closed(Vec<TermId>),
    HasValue(TermId),
    In(Vec<TermId>),
    Sparql(Box<SparqlConstraint>),
}

#[derive(Clone, Debug)]
pub(super) struct Qualified {
    pub shape: ShapeId,
    /// The shapes that a value must not meet if it is to count.
    pub siblings: Vec<ShapeId>,
    pub count: usize,
}

impl Constraint {
    pub fn component<'a>(&self, terms: &'a Terms) -> &'a str {
        match self {
            Self::Class(_) => iri!(sh:ClassConstraintComponent),
            Self::Datatype(..) => iri!(sh:DatatypeConstraintComponent),
            Self::NodeKind(_) => iri!(sh:NodeKindConstraintComponent),
            Self::MinCount(_) => iri!(sh:MinCountConstraintComponent),
            Self::MaxCount(_) => iri!(sh:MaxCountConstraintComponent),
            Self::Range(Bound::MinExclusive, _) => iri!(sh:MinExclusiveConstraintComponent),
            Self::Range(Bound::MinInclusive, _) => iri!(sh:MinInclusiveConstraintComponent),
            Self::Range(Bound::MaxExclusive, _) => iri!(sh:MaxExclusiveConstraintComponent),
            Self::Range(Bound::MaxInclusive, _) => iri!(sh:MaxInclusiveConstraintComponent),
            Self::MinLength(_) => iri!(sh:MinLengthConstraintComponent),
            Self::MaxLength(_) => iri!(sh:MaxLengthConstraintComponent),
            Self::Pattern(_) => iri!(sh:PatternConstraintComponent),
            Self::LanguageIn(_) => iri!(sh:LanguageInConstraintComponent),
            Self::UniqueLang => iri!(sh:UniqueLangConstraintComponent),
            Self::Equals(_) => iri!(sh:EqualsConstraintComponent),
            Self::Disjoint(_) => iri!(sh:DisjointConstraintComponent),
            Self::LessThan(_) => iri!(sh:LessThanConstraintComponent),
            Self::LessThanOrEquals(_) => iri!(sh:LessThanOrEqualsConstraintComponent),
            Self::Not(_) => iri!(sh:NotConstraintComponent),
            Self::And(_) => iri!(sh:AndConstraintComponent),
            Self::Or(_) => iri!(sh:OrConstraintComponent),
            Self::Xone(_) => iri!(sh:XoneConstraintComponent),
            Self::Node(_) => iri!(sh:NodeConstraintComponent),
            Self::Property(_) => iri!(sh:PropertyConstraintComponent),
            Self::QualifiedMinCount(_) => iri!(sh:QualifiedMinCountConstraintComponent),
            Self::QualifiedMaxCount(_) => iri!(sh:QualifiedMaxCountConstraintComponent),
            Self::Closed(_) => iri!(sh:ClosedConstraintComponent),
            Self::HasValue(_) => iri!(sh:HasValueConstraintComponent),
            Self::In(_) => iri!(sh:InConstraintComponent),
            Self::Sparql(constraint) => terms.lexical(constraint.component),
        }
    }

    /// The shapes that it refers to.
    pub fn shapes(&self) -> Vec<ShapeId> {
        match self {
            Self::Not(shape) | Self::Node(shape) | Self::Property(shape) => vec![*shape],
            Self::And(shapes) | Self::Or(shapes) | Self::Xone(shapes) => shapes.clone(),
            Self::QualifiedMinCount(qualified) | Self::QualifiedMaxCount(qualified) => {
                qualified.siblings.iter().copied().chain([qualified.shape]).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Shape {
    /// Whether it looks beyond its focus node, so that its verdict is worth remembering.
    pub fn looks_further(&self) -> bool {
        let is_deep = |c: &Constraint| matches!(c, Constraint::Property(_) | Constraint::Sparql(_));
        self.path.is_some() || self.constraints.iter().any(is_deep)
    }
}

impl Shapes {
    /// The shape that `node` names in the shapes graph.
    pub fn find<'a>(&self, node: impl Into<TermRef<'a>>) -> Option<ShapeId> {
        self.ids.get(&self.terms.find(node)?).copied()
    }

    /// The node of a shape, which is its `sh:sourceShape` in a report.
    pub fn node(&self, shape: ShapeId) -> TermRef<'_> {
        self.terms.get(self.shape(shape).node)
    }

    /// What the shapes' author should know, such as an `owl:imports` that was not followed.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The shape that is `node` in the first of the documents compiled, also if that is a blank node.
    pub(crate) fn find_in_first(&self, node: TermRef<'_>) -> Option<ShapeId> {
        match node {
            TermRef::BlankNode(node) => {
                self.find(oxrdf::BlankNodeRef::new_unchecked(&blank_label(0, node.as_str())))
            }
            node => self.find(node),
        }
    }

    pub(crate) fn path(&self, shape: ShapeId) -> Option<Path> {
        let named = |&id: &TermId| oxrdf::NamedNode::new_unchecked(self.terms.lexical(id));
        self.shape(shape).path.as_ref().map(|path| path.map(&named))
    }

    pub(super) fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }

    /// A shape's name, or else where it is.
    pub(super) fn name(&self, id: ShapeId, names: &Names) -> String {
        let Shape { node, place: (file, line), .. } = self.shape(id);
        match self.terms.get(*node) {
            TermRef::NamedNode(node) => names.term(node),
            _ => format!("the shape at {}:{line}", self.files[*file]),
        }
    }

    pub(super) fn failure(&self, id: ShapeId, cause: impl std::fmt::Display) -> Error {
        let (file, line) = self.shape(id).place;
        let name = self.name(id, &Names::new(&self.prefixes));
        Error(format!("{}:{line}: {name}: {cause}", self.files[file]))
    }
}

/// Keeps the blank nodes of each file of shapes apart from the others' and from the data's.
pub(super) fn blank_label(file: usize, label: &str) -> String {
    format!("shape{file}_{label}")
}

#[derive(Debug)]
pub(super) struct SparqlConstraint {
    pub query: spargebra::Query,
    pub component: TermId,
    /// The value of `sh:sparql`.
    pub node: Option<TermId>,
    /// The component's parameters, by variable.
    pub arguments: Vec<(String, TermId)>,
    pub messages: Vec<Literal>,
}
