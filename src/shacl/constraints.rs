//! What each constraint asks of a shape's value nodes.

use std::cmp::Ordering;
use std::ops::Range;

use oxrdf::{NamedNode, Term, TermRef};

use super::compare::compare;
use super::model::SparqlConstraint;
use super::model::{Bound, Constraint, Qualified, Shape};
use super::run::Walk;
use super::sparql::{Answer, fill};
use super::{Error, Path, ShapeId, ValidationResult};
use crate::rdf::TermId;
use crate::rdf::vocab::iri;

/// How deep, and how many, the details of a result go.
const MAX_NESTING: usize = 4;
const MAX_DETAILS: usize = 20;

/// One constraint at one focus node.
struct Site<'a, 'r> {
    id: ShapeId,
    shape: &'a Shape,
    rule: usize,
    focus: TermId,
    /// Where the value nodes are in [`Walk::values`].
    values: Range<usize>,
    /// `None` when only the verdict is wanted, so that the first fault settles it.
    results: Option<&'r mut Vec<ValidationResult>>,
    conforms: bool,
}

impl Site<'_, '_> {
    fn is_settled(&self) -> bool {
        !self.conforms && self.results.is_none()
    }
}

impl<'a> Walk<'a> {
    pub(super) fn check(
        &mut self,
        id: ShapeId,
        focus: TermId,
        results: Option<&mut Vec<ValidationResult>>,
    ) -> Result<bool, Error> {
        let shape = self.run.shapes.shape(id);
        let start = self.values.len();
        match &shape.path {
            None => self.values.push(focus),
            Some(Path::Predicate(predicate)) => {
                self.values.extend(self.run.edges(focus, *predicate).iter().map(|edge| edge.node));
            }
            Some(path) => self.values.extend(self.run.follow(path, focus)),
        }
        let values = start..self.values.len();
        let mut site = Site { id, shape, rule: 0, focus, values, results, conforms: true };
        for (rule, constraint) in shape.constraints.iter().enumerate() {
            site.rule = rule;
            self.apply(constraint, &mut site)?;
            if site.is_settled() {
                break;
            }
        }
        self.values.truncate(start);
        Ok(site.conforms)
    }

    fn apply(&mut self, constraint: &'a Constraint, site: &mut Site<'a, '_>) -> Result<(), Error> {
        use Constraint as C;
        let count = site.values.len();
        match constraint {
            C::MinCount(least) if count < *least => drop(self.fail(site, None, count)),
            C::MaxCount(most) if count > *most => drop(self.fail(site, None, count)),
            C::HasValue(value)
                if !self.values[site.values.clone()].contains(&self.run.local(*value)) =>
            {
                self.fail(site, None, count);
            }
            C::MinCount(_) | C::MaxCount(_) | C::HasValue(_) => {}
            C::UniqueLang => self.unique_languages(site),
            C::Equals(_) | C::Disjoint(_) | C::LessThan(_) | C::LessThanOrEquals(_) => {
                self.pairs(constraint, site)
            }
            C::Closed(allowed) => self.closed(allowed, site),
            C::QualifiedMinCount(qualified) => self.qualified(qualified, Ordering::Less, site)?,
            C::QualifiedMaxCount(qualified) => {
                self.qualified(qualified, Ordering::Greater, site)?
            }
            C::Sparql(sparql) => self.sparql(sparql, site)?,
            C::Property(property) => self.property(*property, site)?,
            _ => {
                for at in site.values.clone() {
                    let value = self.values[at];
                    if !self.accepts(constraint, value, site.id)? {
                        self.fail(site, Some(value), count);
                        self.add_details(&constraint.shapes(), value, site)?;
                        if site.is_settled() {
                            break;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// For the constraints that judge each value node by itself.
    fn accepts(
        &mut self,
        constraint: &Constraint,
        value: TermId,
        shape: ShapeId,
    ) -> Result<bool, Error> {
        use Constraint as C;
        let run = self.run;
        let (terms, id) = run.locate(value);
        let text = || (!terms.is_blank(id)).then(|| terms.lexical(id));
        Ok(match constraint {
            C::Class(class) => self.is_instance(value, run.local(*class)),
            C::Datatype(datatype, lexical) => match terms.get(id) {
                TermRef::Literal(literal) => {
                    literal.datatype().as_str() == run.shapes.terms.lexical(*datatype)
                        && lexical.admits(literal.value())
                }
                _ => false,
            },
            C::NodeKind(kinds) if terms.is_iri(id) => kinds.iri,
            C::NodeKind(kinds) if terms.is_blank(id) => kinds.blank,
            C::NodeKind(kinds) => kinds.literal,
            C::Range(bound, limit) => compare(terms.get(id), run.shapes.terms.get(*limit))
                .is_some_and(|order| match bound {
                    Bound::MinExclusive => order.is_gt(),
                    Bound::MinInclusive => order.is_ge(),
                    Bound::MaxExclusive => order.is_lt(),
                    Bound::MaxInclusive => order.is_le(),
                }),
            C::MinLength(least) => text().is_some_and(|text| text.chars().count() >= *least),
            C::MaxLength(most) => text().is_some_and(|text| text.chars().count() <= *most),
            C::Pattern(pattern) => {
                let verdict = text().map_or(Ok(false), |text| pattern.matches(text));
                verdict.map_err(|cause| run.shapes.failure(shape, cause))?
            }
            C::LanguageIn(ranges) => terms.language(id).is_some_and(|tag| {
                let covers = |range: &str| {
                    tag.strip_prefix(range)
                        .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
                };
                ranges.iter().any(|range| range == "*" || covers(range))
            }),
            C::In(members) => members.iter().any(|&member| run.local(member) == value),
            C::Not(shape) => !self.conforms(*shape, value)?,
            C::Node(shape) => self.conforms(*shape, value)?,
            C::And(shapes) => self.count_verdicts(shapes, value, false, 1)? == 0,
            C::Or(shapes) => self.count_verdicts(shapes, value, true, 1)? == 1,
            C::Xone(shapes) => self.count_verdicts(shapes, value, true, 2)? == 1,
            _ => true,
        })
    }

    /// How many of `shapes` give `value` that verdict, counting no further than `enough`.
    fn count_verdicts(
        &mut self,
        shapes: &[ShapeId],
        value: TermId,
        verdict: bool,
        enough: usize,
    ) -> Result<usize, Error> {
        let mut count = 0;
        for &shape in shapes {
            count += usize::from(self.conforms(shape, value)? == verdict);
            if count == enough {
                break;
            }
        }
        Ok(count)
    }

    fn is_instance(&mut self, node: TermId, class: TermId) -> bool {
        let run = self.run;
        run.types(node).any(|own| own == class)
            || run.types(node).any(|own| {
                let above =
                    self.superclasses.entry(own).or_insert_with(|| run.with_superclasses(own));
                above.binary_search(&class).is_ok()
            })
    }

    fn property(&mut self, property: ShapeId, site: &mut Site<'a, '_>) -> Result<(), Error> {
        for at in site.values.clone() {
            let value = self.values[at];
            site.conforms &= match site.results.as_deref_mut() {
                Some(results) => {
                    self.via.push(site.id);
                    let conforms = self.report(property, value, results)?;
                    self.via.pop();
                    conforms
                }
                None => site.conforms && self.conforms(property, value)?,
            };
        }
        Ok(())
    }

    fn unique_languages(&mut self, site: &mut Site<'a, '_>) {
        if site.values.len() < 2 {
            return;
        }
        let language = |&value: &TermId| {
            let (terms, id) = self.run.locate(value);
            terms.language(id)
        };
        let mut tags: Vec<_> =
            self.values[site.values.clone()].iter().filter_map(language).collect();
        tags.sort_unstable();
        for same in tags.chunk_by(|a, b| a == b).filter(|same| same.len() > 1) {
            if let Some(result) = self.fail(site, None, same.len()) {
                result.other = Some(oxrdf::Literal::from(same[0]).into());
            }
        }
    }

    fn pairs(&mut self, constraint: &Constraint, site: &mut Site<'a, '_>) {
        use Constraint as C;
        let (C::Equals(other)
        | C::Disjoint(other)
        | C::LessThan(other)
        | C::LessThanOrEquals(other)) = constraint
        else {
            return;
        };
        let others: Vec<_> =
            self.run.edges(site.focus, *other).iter().map(|edge| edge.node).collect();
        let values = &self.values[site.values.clone()];
        for &value in values {
            match (constraint, others.binary_search(&value).is_ok()) {
                (C::Equals(_), false) | (C::Disjoint(_), true) => {
                    self.fail(site, Some(value), 0);
                }
                (C::Equals(_) | C::Disjoint(_), _) => {}
                _ => {
                    for &other in &others {
                        let order = compare(self.run.term(value), self.run.term(other));
                        let may_equal = matches!(constraint, C::LessThanOrEquals(_));
                        if !order.is_some_and(|order| order.is_lt() || order.is_eq() && may_equal)
                            && let Some(result) = self.fail(site, Some(value), 0)
                        {
                            result.other = Some(self.run.term(other).into_owned());
                        }
                    }
                }
            }
        }
        if matches!(constraint, C::Equals(_)) {
            for &other in others.iter().filter(|other| values.binary_search(other).is_err()) {
                self.fail(site, Some(other), 0);
            }
        }
    }

    fn closed(&mut self, allowed: &[TermId], site: &mut Site<'a, '_>) {
        for edge in
            self.values[site.values.clone()].iter().flat_map(|&value| self.run.outgoing(value))
        {
            if allowed.iter().all(|&predicate| self.run.local(predicate) != edge.predicate)
                && let Some(result) = self.fail(site, Some(edge.node), 0)
            {
                let (terms, id) = self.run.locate(edge.predicate);
                result.path = Some(Path::Predicate(NamedNode::new_unchecked(terms.lexical(id))));
            }
        }
    }

    /// `wrong` is how the count must not compare to the limit.
    fn qualified(
        &mut self,
        qualified: &Qualified,
        wrong: Ordering,
        site: &mut Site<'a, '_>,
    ) -> Result<(), Error> {
        let mut count = 0;
        for at in site.values.clone() {
            let value = self.values[at];
            let counts = self.conforms(qualified.shape, value)?
                && self.count_verdicts(&qualified.siblings, value, true, 1)? == 0;
            count += usize::from(counts);
        }
        if count.cmp(&qualified.count) == wrong {
            self.fail(site, None, count);
            for at in site.values.clone().filter(|_| wrong.is_lt()).take(MAX_DETAILS) {
                self.add_details(&[qualified.shape], self.values[at], site)?;
            }
        }
        Ok(())
    }

    fn sparql(&mut self, sparql: &SparqlConstraint, site: &mut Site<'a, '_>) -> Result<(), Error> {
        let (run, id, focus) = (self.run, site.id, site.focus);
        let failure = |cause: String| run.shapes.failure(id, cause);
        let given = [("this", focus), ("currentShape", run.local(site.shape.node))];
        let mut faults = Vec::<Vec<(String, Term)>>::new();
        if matches!(sparql.query, spargebra::Query::Ask { .. }) {
            for &value in &self.values[site.values.clone()] {
                let answer =
                    sparql.ask(run, &[given[0], given[1], ("value", value)]).map_err(failure)?;
                if matches!(answer, Answer::Verdict(false)) {
                    faults.push(vec![("value".to_owned(), run.term(value).into_owned())]);
                }
            }
        } else if let Answer::Solutions(solutions) = sparql.ask(run, &given).map_err(failure)? {
            let row = |row: &spareval::QuerySolution| {
                row.iter().map(|(name, term)| (name.as_str().to_owned(), term.clone())).collect()
            };
            faults.extend(solutions.iter().map(row));
            faults.sort_by_cached_key(|fault| {
                fault.iter().map(|(_, term)| term.to_string()).collect::<Vec<_>>()
            });
        }
        for fault in faults {
            let get =
                |name: &str| fault.iter().find(|(bound, _)| bound == name).map(|(_, term)| term);
            if get("failure") == Some(&oxrdf::Literal::from(true).into()) {
                return Err(failure(format!(
                    "its query reports a failure for {}",
                    run.term(focus)
                )));
            }
            let Some(result) = self.fail(site, site.shape.path.is_none().then_some(focus), 0)
            else {
                break;
            };
            result.constraint = sparql.node.map(|node| run.shapes.terms.get(node).into_owned());
            result.value = get("value").cloned().or(result.value.take());
            if let Some(Term::NamedNode(path)) = get("path") {
                result.path = Some(Path::Predicate(path.clone()));
            }
            let arguments =
                sparql.arguments.iter().map(|(name, value)| (name.as_str(), run.local(*value)));
            let known =
                arguments.chain(given).map(|(name, node)| (name, run.term(node).into_owned()));
            let values: Vec<_> = fault
                .iter()
                .map(|(name, term)| (name.as_str(), term.clone()))
                .chain(known)
                .collect();
            let prefers_own =
                sparql.node.is_some() && !sparql.messages.is_empty() || result.messages.is_empty();
            let templates = if prefers_own { &sparql.messages } else { &result.messages };
            result.messages = match get("message") {
                Some(Term::Literal(message)) => vec![message.clone()],
                _ => templates.iter().map(|template| fill(template, &values)).collect(),
            };
        }
        Ok(())
    }

    /// Notes a fault, and returns its result if results are wanted.
    #[cold]
    fn fail<'s>(
        &self,
        site: &'s mut Site<'a, '_>,
        value: Option<TermId>,
        count: usize,
    ) -> Option<&'s mut ValidationResult> {
        site.conforms = false;
        let results = site.results.as_deref_mut()?;
        let (constants, shape) = (&self.run.shapes.terms, site.shape);
        results.push(ValidationResult {
            focus: self.run.term(site.focus).into_owned(),
            path: self.run.shapes.path(site.id),
            value: value.map(|value| self.run.term(value).into_owned()),
            shape: site.id,
            constraint: None,
            component: NamedNode::new_unchecked(shape.constraints[site.rule].component(constants)),
            severity: NamedNode::new_unchecked(constants.lexical(shape.severity)),
            messages: shape.messages.clone(),
            details: Vec::new(),
            via: self.via.clone(),
            rule: site.rule,
            count,
            other: None,
        });
        results.last_mut()
    }

    /// Gives the last result the reasons why `value` fails `shapes`.
    fn add_details(
        &mut self,
        shapes: &[ShapeId],
        value: TermId,
        site: &mut Site<'a, '_>,
    ) -> Result<(), Error> {
        let Some(result) = site.results.as_deref_mut().and_then(|results| results.last_mut())
        else {
            return Ok(());
        };
        if self.nesting < MAX_NESTING && result.component != iri!(sh:NotConstraintComponent) {
            let via = std::mem::take(&mut self.via);
            self.nesting += 1;
            let mut met = 0;
            for &shape in shapes {
                met += usize::from(self.report(shape, value, &mut result.details)?);
            }
            if result.component == iri!(sh:XoneConstraintComponent) {
                result.count = met;
            }
            result.details.truncate(MAX_DETAILS);
            self.nesting -= 1;
            self.via = via;
        }
        Ok(())
    }
}
