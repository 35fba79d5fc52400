//! Validates one record, and turns the results into findings about its fields.

use foldhash::{HashMap, HashSet};

use super::field::reach;
use super::periods::reversed_periods;
use super::{BASIC, Field, Profile, ProfileError, Root};
use crate::lift::Origins;
use crate::rdf::vocab::iri;
use crate::rdf::{Graph, Names, Statements, TermId};
use crate::shacl::{ShapeId, ValidationResult};
use crate::value::finding::{Finding, Remark};

/// A record to validate.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub statements: &'a Statements,
    /// `None` for the triples of a dump that hang from no record.
    pub root: Option<TermId>,
    /// Only a lifted record has them. It is checked in its normalised layer, and RDF as it was asserted.
    pub origins: Option<&'a Origins>,
    pub remarks: &'a [Remark],
    /// Triples that give the classes of nodes outside the record.
    pub outside: &'a [[TermId; 3]],
}

pub(super) struct Check<'a> {
    pub profile: &'a Profile,
    pub subject: Subject<'a>,
    pub names: &'a Names,
    remarks: HashMap<usize, &'a Remark>,
}

impl Profile {
    pub fn check(&self, subject: Subject<'_>) -> Result<Vec<Finding>, ProfileError> {
        static NAMES: std::sync::LazyLock<Names> = std::sync::LazyLock::new(Names::default);
        let remarks = subject.remarks.iter().map(|remark| (remark.statement, remark)).collect();
        let check = Check { profile: self, subject, names: &NAMES, remarks };
        let mut results = check.validate(|_| true)?;
        results.extend(check.hidden_by_empty_texts(&results)?);

        let mut findings = Vec::new();
        let mut covered = HashSet::default();
        for result in &results {
            findings.extend(check.finding(result, &mut covered));
        }
        let reversed = reversed_periods(subject.statements);
        let remarks = subject.remarks.iter().filter(|remark| !covered.contains(&remark.statement));
        let remarks = remarks.chain(&reversed);
        let fields = std::cell::LazyCell::new(|| check.fields_by_position());
        findings.extend(remarks.map(|remark| {
            let field = fields.get(&remark.statement).copied();
            check.about(
                field,
                Some(remark.statement),
                Finding::new(remark.severity, &remark.message, 0),
            )
        }));
        findings.sort_by_key(|finding| (finding.severity, finding.line));
        Ok(findings)
    }

    /// Each shape that applies to a node of the record, with that node.
    pub(super) fn applications(
        &self,
        statements: &Statements,
        root: Option<TermId>,
    ) -> Vec<(&Root, TermId)> {
        let rdf_type = statements.terms.find_iri(iri!(rdf:type));
        let typed =
            statements.all().iter().filter(|s| Some(s.predicate) == rdf_type).map(|s| s.subject);
        let mut seen = HashSet::default();
        let nodes = root.into_iter().chain(typed).filter(|&node| seen.insert(node));
        let shapes = |node| {
            self.roots
                .iter()
                .filter(move |shape| shape.applies_to(statements, node, Some(node) == root))
                .map(move |shape| (shape, node))
        };
        let mut applications: Vec<_> = nodes.flat_map(shapes).collect();
        for shape in &self.roots {
            let values = shape
                .objects_of
                .iter()
                .flat_map(|property| crate::ontology::pairs(statements, property));
            applications.extend(values.map(|(_, value)| (shape, value)));
        }
        applications
    }
}

impl<'a> Check<'a> {
    /// A value that could not be read counts too, so that it is reported as wrong and not as missing.
    pub fn counts(&self, position: usize) -> bool {
        let statement = &self.subject.statements.all()[position];
        match self.subject.origins {
            Some(_) => statement.is_normalised() || self.remarks.contains_key(&position),
            // The basic profile only asks that a fact be there, in whichever terms.
            None => statement.is_asserted() || self.profile.name == BASIC,
        }
    }

    /// Validates the statements that count and pass `keep`.
    fn validate(
        &self,
        keep: impl Fn(usize) -> bool,
    ) -> Result<Vec<ValidationResult>, ProfileError> {
        let Subject { statements, outside, .. } = self.subject;
        let own =
            statements.all().iter().enumerate().filter(|&(at, _)| self.counts(at) && keep(at));
        let graph = Graph::new(
            &statements.terms,
            own.map(|(_, s)| [s.subject, s.predicate, s.object]).chain(outside.iter().copied()),
        );
        let shapes = &self.profile.shapes;
        let fail = |error: crate::shacl::Error| ProfileError(error.to_string());
        let focus_nodes = self.focus_nodes(shapes.targets(&graph).map_err(fail)?);
        Ok(shapes.validate_nodes(&graph, &focus_nodes).map_err(fail)?.results().to_vec())
    }

    /// To SHACL an empty text is a value. These are the further results once it is none.
    fn hidden_by_empty_texts(
        &self,
        known: &[ValidationResult],
    ) -> Result<Vec<ValidationResult>, ProfileError> {
        if !(0..self.subject.statements.len()).any(|at| self.is_empty(at)) {
            return Ok(Vec::new());
        }
        let rule = |result: &ValidationResult| {
            (result.focus.clone(), result.shape, result.component.clone())
        };
        let known: HashSet<_> = known.iter().map(rule).collect();
        let mut results = self.validate(|at| !self.is_empty(at))?;
        results.retain(|result| !known.contains(&rule(result)));
        Ok(results)
    }

    fn is_empty(&self, position: usize) -> bool {
        let statements = self.subject.statements;
        let value = statements.all()[position].object;
        let is_unseen = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        statements.terms.is_literal(value) && statements.terms.lexical(value).chars().all(is_unseen)
    }

    fn focus_nodes(&self, mut targets: Vec<(TermId, ShapeId)>) -> Vec<(TermId, ShapeId)> {
        let Subject { statements, root, .. } = self.subject;
        let rdf_type = statements.terms.find_iri(iri!(rdf:type));
        let record_shapes = self.profile.roots.iter().filter(|shape| shape.is_record_shape);
        targets.extend(record_shapes.filter_map(|shape| Some((root?, shape.shape))));
        targets.sort_unstable();
        targets.dedup();
        targets.retain(|&(node, shape)| {
            let Some(shape) = self.profile.roots.iter().find(|known| known.shape == shape) else {
                return true;
            };
            if node.index() >= statements.terms.len() {
                return false;
            }
            // Another record, or a term whose class is only restated, gets no findings here.
            let is_described = Some(node) == root
                || shape.classes.is_empty()
                || statements
                    .about(node)
                    .any(|s| Some(s.predicate) != rdf_type || statements.terms.is_blank(node));
            is_described
                && !statements
                    .types(node)
                    .any(|class| shape.except.iter().any(|known| known == class))
        });
        targets
    }

    /// The field whose shape gave a result, or else the nearest above it.
    fn field_of(&self, result: &ValidationResult) -> Option<&'a Field> {
        let mut shapes = result.via.iter().chain([&result.shape]);
        let first = shapes.next()?;
        let mut field = &self.profile.roots.iter().find(|root| root.shape == *first)?.field;
        for shape in shapes {
            match field.children.iter().find(|child| child.shapes.contains(shape)) {
                Some(child) => field = child,
                None => break,
            }
        }
        Some(field)
    }

    /// `covered` gains the statements whose remarks the finding takes over.
    fn finding(&self, result: &ValidationResult, covered: &mut HashSet<usize>) -> Option<Finding> {
        let statements = self.subject.statements;
        let field = self.field_of(result);
        let is_missing = result.component == iri!(sh:MinCountConstraintComponent);
        if is_missing && field.is_some_and(|field| field.auto.is_some()) {
            return None;
        }
        let focus = statements.terms.find(&result.focus)?;
        let value = result.value.as_ref().and_then(|value| statements.terms.find(value));
        let reached = result
            .path
            .as_ref()
            .map(|path| reach(path, statements, focus, &|at| self.counts(at)))
            .unwrap_or_default();
        let position = reached
            .iter()
            .copied()
            .rfind(|&at| value.is_none_or(|value| statements.all()[at].object == value));
        let remark = position.filter(|_| value.is_some()).and_then(|at| self.remarks.get(&at));
        let (message, line) = match (
            remark.filter(|remark| !statements.all()[remark.statement].is_normalised()),
            field,
        ) {
            (Some(remark), _) if !covered.insert(remark.statement) => return None,
            (Some(remark), _) => (remark.message.clone(), None),
            (None, Some(field))
                if is_missing && reached.is_empty() && field.path == result.path =>
            {
                let (advice, line) = self.missing(field, focus);
                (advice, line.or(Some(self.line_of(focus))))
            }
            (None, Some(field))
                if is_missing
                    && !reached.is_empty()
                    && reached.iter().all(|&at| self.is_empty(at)) =>
            {
                (format!("empty, but {}; fill it in", field.demand()), None)
            }
            (None, _) => (
                self.explain(result, field, &reached),
                position.is_none().then(|| self.line_of(focus)),
            ),
        };
        let mut finding =
            self.about(field, position, Finding::new(result.level(), message, line.unwrap_or(0)));
        finding.private |= reached.iter().any(|&at| statements.all()[at].private)
            || statements
                .about(focus)
                .next()
                .is_some_and(|s| s.private && Some(focus) != self.subject.root);
        if let Some(node) = self.minor_node(focus) {
            finding.message = format!("{} (in {node})", finding.message);
        } else if let Some(name) = self.name_of_part(focus).filter(|_| is_missing) {
            finding.message = format!("{} (for {name})", finding.message);
        }
        Some(finding)
    }

    /// Gives a finding the label and privacy of its field, and the line of its statement.
    fn about(
        &self,
        field: Option<&Field>,
        position: Option<usize>,
        mut finding: Finding,
    ) -> Finding {
        let statement = position.map(|at| &self.subject.statements.all()[at]);
        finding.line = finding.line.or(statement.map(|s| s.line).filter(|&line| line > 0));
        finding.private =
            statement.is_some_and(|s| s.private) || field.is_some_and(|field| field.is_private);
        finding.field = field.filter(|field| field.is_listed).map(|field| field.id.clone());
        let property =
            || statement.map(|s| self.names.term(self.subject.statements.terms.get(s.predicate)));
        if let Some(label) =
            field.map(|field| self.label(field)).filter(|label| !label.is_empty()).or_else(property)
        {
            finding.message = format!("{label}: {}", finding.message);
        }
        finding
    }

    /// Where a node starts, or is named.
    fn line_of(&self, node: TermId) -> u32 {
        let statements = self.subject.statements;
        let own = statements.about(node).map(|s| s.line).filter(|&line| line > 0).min();
        own.or_else(|| statements.all().iter().find(|s| s.object == node).map(|s| s.line))
            .unwrap_or(0)
    }

    fn fields_by_position(&self) -> HashMap<usize, &'a Field> {
        let statements = self.subject.statements;
        let applications = self.profile.applications(statements, self.subject.root);
        let mut pending: Vec<_> =
            applications.into_iter().map(|(shape, node)| (&shape.field, node)).collect();
        let mut fields = HashMap::default();
        while let Some((parent, node)) = pending.pop() {
            for field in parent.children.iter().filter(|field| field.is_listed) {
                for position in field.reach(statements, node, &|_| true) {
                    fields.entry(position).or_insert(field);
                    pending.push((field, statements.all()[position].object));
                }
            }
        }
        fields
    }
}
