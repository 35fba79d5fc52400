//! The results of a validation, and the forms that they are written in.

mod lines;
mod rdf;
mod text;

use lines::Lines;
use oxrdf::{Literal, NamedNode, Term};

use super::{Path, ShapeId};
use crate::rdf::vocab::iri;
use crate::value::finding::Severity;

/// The results of a validation, in an order that depends only on the data and the shapes.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(super) results: Vec<ValidationResult>,
}

impl Report {
    /// `sh:conforms`: whether there is no result of any severity.
    pub fn conforms(&self) -> bool {
        self.results.is_empty()
    }

    /// The top-level results.
    pub fn results(&self) -> &[ValidationResult] {
        &self.results
    }
}

/// An `sh:ValidationResult`.
#[derive(Clone, Debug)]
pub struct ValidationResult {
    /// `sh:focusNode`.
    pub focus: Term,
    /// `sh:resultPath`.
    pub path: Option<Path>,
    /// `sh:value`.
    pub value: Option<Term>,
    /// `sh:sourceShape`.
    pub shape: ShapeId,
    /// `sh:sourceConstraint`.
    pub constraint: Option<Term>,
    /// `sh:sourceConstraintComponent`.
    pub component: NamedNode,
    /// `sh:resultSeverity`.
    pub severity: NamedNode,
    /// `sh:resultMessage`.
    pub messages: Vec<Literal>,
    /// Why the value fails the shapes of `sh:node`, `sh:or` and the like, to a limited depth and number.
    pub details: Vec<ValidationResult>,
    /// The shapes passed by `sh:property` on the way to `shape`, outermost first.
    pub(crate) via: Vec<ShapeId>,
    /// The constraint's place in its shape.
    pub(super) rule: usize,
    /// How many of whatever the constraint counts were found.
    pub(super) count: usize,
    /// What the value was compared with.
    pub(super) other: Option<Term>,
}

impl ValidationResult {
    /// The message in `language`, or else the one without a language, in English, or the first.
    pub fn message(&self, language: &str) -> Option<&str> {
        let primary =
            |tag: &str| tag.split(['-', '_']).next().unwrap_or_default().to_ascii_lowercase();
        let rank = |message: &&Literal| match message.language() {
            Some(tag) if tag.eq_ignore_ascii_case(language) => 0,
            Some(tag) if primary(tag) == primary(language) => 1,
            None => 2,
            Some(tag) if primary(tag) == "en" => 3,
            Some(_) => 4,
        };
        self.messages.iter().min_by_key(rank).map(Literal::value)
    }

    /// A severity of the shapes' own making counts as a violation.
    pub(crate) fn level(&self) -> Severity {
        match self.severity.as_str() {
            iri!(sh:Warning) => Severity::Warning,
            iri!(sh:Info) => Severity::Info,
            _ => Severity::Violation,
        }
    }
}
