//! Results in words.

use oxrdf::Term;

use super::model::{Bound, Constraint, NodeKinds};
use super::{ShapeId, Shapes, ValidationResult};
use crate::rdf::{Names, TermId};
use crate::value::text::nearest;

impl Shapes {
    /// What is wrong, in one line that names neither the focus node nor the path.
    pub fn explain(&self, result: &ValidationResult) -> String {
        self.explain_with(result, &Names::new(&self.prefixes))
    }

    pub(crate) fn explain_with(&self, result: &ValidationResult, names: &Names) -> String {
        let summary = self.summary(result, names);
        let causes: Vec<_> = (self.deep_details(result).take(3))
            .map(|detail| match &detail.path {
                Some(path) => format!(
                    "{} {}",
                    path.write(&|p| names.term(p)),
                    self.explain_with(detail, names)
                ),
                None => self.explain_with(detail, names),
            })
            .collect();
        if causes.is_empty() { summary } else { format!("{summary} ({})", causes.join("; ")) }
    }

    /// The details that [`Self::summary`] does not cover.
    pub(super) fn deep_details<'a>(
        &self,
        result: &'a ValidationResult,
    ) -> impl Iterator<Item = &'a ValidationResult> + use<'a> {
        let is_covered = self.expectation(self.constraint(result), &Names::default(), 0).is_some();
        result.details.iter().filter(move |_| !is_covered)
    }

    fn constraint(&self, result: &ValidationResult) -> &Constraint {
        &self.shape(result.shape).constraints[result.rule]
    }

    pub(super) fn summary(&self, result: &ValidationResult, names: &Names) -> String {
        use Constraint as C;
        let constraint = self.constraint(result);
        let constant = |id: &TermId| names.term(self.terms.get(*id));
        let value = result.value.as_ref().map_or("it".to_owned(), |value| names.term(value));
        let other = result.other.as_ref().map(|other| names.term(other)).unwrap_or_default();
        let has = match result.count {
            0 => "has no value".to_owned(),
            1 => "has 1 value".to_owned(),
            count => format!("has {count} values"),
        };
        if let Some(datatype) = ill_formed_as(result) {
            let text = names.term(oxrdf::LiteralRef::from(datatype.value()));
            return format!("{text} is not a valid {}", names.term(datatype.datatype()));
        }
        let qualifying = |shape| match self.shape_expectation(shape, names, 0) {
            Some(expected) => format!("{has} of the kind \"{expected}\""),
            None => format!("{has} conforming to {}", self.name(shape, names)),
        };
        match (constraint, self.expectation(constraint, names, 0)) {
            (C::MinCount(least), _) => format!("{has}; expected at least {least}"),
            (C::MaxCount(most), _) => format!("{has}; expected at most {most}"),
            (C::QualifiedMinCount(q), _) => {
                format!("{}; expected at least {}", qualifying(q.shape), q.count)
            }
            (C::QualifiedMaxCount(q), _) => {
                format!("{}; expected at most {}", qualifying(q.shape), q.count)
            }
            (C::UniqueLang, _) => {
                format!("{has} in the language {other}; expected one in each language")
            }
            (C::HasValue(wanted), _) => format!("lacks the value {}", constant(wanted)),
            (C::Equals(property), _) => {
                format!("{value} is not a value of both this and {}", constant(property))
            }
            (C::Disjoint(property), _) => {
                format!("{value} is also a value of {}", constant(property))
            }
            (C::LessThan(property), _) => {
                format!("{value} is not less than {other}, its {}", constant(property))
            }
            (C::LessThanOrEquals(property), _) => {
                format!("{value} is not at most {other}, its {}", constant(property))
            }
            (C::Closed(_), _) => {
                format!("has {value}, but the shape is closed and does not allow this property")
            }
            (C::Sparql(sparql), _) => {
                let rule = sparql
                    .node
                    .map_or_else(|| constant(&sparql.component), |_| "a SPARQL constraint".into());
                format!("{value} breaks {rule}")
            }
            (C::Xone(_), _) if result.count > 1 => {
                format!("{value} meets {} of the alternatives; expected exactly one", result.count)
            }
            (C::MinLength(_) | C::MaxLength(_), Some(expected)) => {
                let length =
                    result.value.as_ref().map_or(0, |value| text_of(value).chars().count());
                format!("{value} has {length} characters; expected {expected}")
            }
            (C::In(members), Some(expected)) => {
                let spellings = members.iter().map(|id| (self.terms.lexical(*id), id));
                let closest =
                    result.value.as_ref().and_then(|value| nearest(text_of(value), spellings));
                let closest = closest.map(|(id, _)| format!("; the nearest is {}", constant(id)));
                format!("found {value}; expected {expected}{}", closest.unwrap_or_default())
            }
            (_, Some(expected)) => format!("found {value}; expected {expected}"),
            (C::Not(shape), None) => {
                format!("{value} conforms to {}, which it must not", self.name(*shape, names))
            }
            (C::Node(shape), None) => {
                format!("{value} does not conform to {}", self.name(*shape, names))
            }
            (C::And(_), None) => format!("{value} does not meet all the shapes of sh:and"),
            (_, None) => format!("{value} meets none of the alternatives"),
        }
    }

    /// What a constraint wants of a value, if that can be said without looking beyond the value.
    fn expectation(&self, constraint: &Constraint, names: &Names, depth: usize) -> Option<String> {
        use Constraint as C;
        let constant = |id: &TermId| names.term(self.terms.get(*id));
        let joined = |shapes: &[ShapeId], between| {
            let each = shapes.iter().map(|&shape| self.shape_expectation(shape, names, depth + 1));
            Some(each.collect::<Option<Vec<_>>>().filter(|each| !each.is_empty())?.join(between))
        };
        Some(match constraint {
            C::Class(class) => format!("a resource of type {}", constant(class)),
            C::Datatype(datatype, _) => format!("a literal of type {}", constant(datatype)),
            C::NodeKind(NodeKinds { iri, blank, literal }) => {
                let kinds = [(iri, "an IRI"), (blank, "a blank node"), (literal, "a literal")];
                kinds
                    .iter()
                    .filter(|(allowed, _)| **allowed)
                    .map(|(_, kind)| *kind)
                    .collect::<Vec<_>>()
                    .join(" or ")
            }
            C::Range(Bound::MinExclusive, limit) => format!("more than {}", constant(limit)),
            C::Range(Bound::MinInclusive, limit) => format!("at least {}", constant(limit)),
            C::Range(Bound::MaxExclusive, limit) => format!("less than {}", constant(limit)),
            C::Range(Bound::MaxInclusive, limit) => format!("at most {}", constant(limit)),
            C::MinLength(least) => format!("at least {least} characters"),
            C::MaxLength(most) => format!("at most {most} characters"),
            C::Pattern(pattern) => format!("text that matches {}", pattern.source),
            C::LanguageIn(ranges) => format!("text in the language {}", ranges.join(" or ")),
            C::HasValue(value) => constant(value),
            C::In(members) => {
                let shown: Vec<_> = members.iter().take(8).map(constant).collect();
                let rest = if members.len() > 8 {
                    format!(" and {} more", members.len() - 8)
                } else {
                    String::new()
                };
                format!("one of {}{rest}", shown.join(", "))
            }
            C::Not(shape) => format!("anything but {}", joined(&[*shape], "")?),
            C::Node(shape) => joined(&[*shape], "")?,
            C::And(shapes) => joined(shapes, " and ")?,
            C::Or(shapes) | C::Xone(shapes) => joined(shapes, " or ")?,
            _ => return None,
        })
    }

    fn shape_expectation(&self, id: ShapeId, names: &Names, depth: usize) -> Option<String> {
        let shape = self.shape(id);
        if shape.path.is_some() || shape.recursive || depth > 6 {
            return None;
        }
        let each =
            shape.constraints.iter().map(|constraint| self.expectation(constraint, names, depth));
        let each = each.collect::<Option<Vec<_>>>().filter(|each| !each.is_empty())?;
        // A description that starts in lower case is written to complete "expected ...".
        let description = shape.description.map(|id| self.terms.lexical(id));
        let description = description.filter(|text| text.starts_with(char::is_lowercase));
        Some(description.map_or_else(|| each.join(", "), str::to_owned))
    }
}

/// The value of a result, if the trouble is that it is not of its own datatype.
fn ill_formed_as(result: &ValidationResult) -> Option<&oxrdf::Literal> {
    let Some(Term::Literal(literal)) = &result.value else { return None };
    let is_about_type = result.component.as_str().ends_with("#DatatypeConstraintComponent")
        || result
            .details
            .iter()
            .any(|detail| detail.value == result.value && ill_formed_as(detail).is_some());
    (is_about_type && !super::is_well_formed(literal.value(), literal.datatype().as_str()))
        .then_some(literal)
}

fn text_of(term: &Term) -> &str {
    match term {
        Term::NamedNode(node) => node.as_str(),
        Term::BlankNode(_) => "",
        Term::Literal(literal) => literal.value(),
    }
}
