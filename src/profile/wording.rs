//! The words of a finding: in the terms of the source file, and with what to do.

use oxrdf::Term;

use super::check::Check;
use super::{Field, Obligation};
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::shacl::ValidationResult;
use crate::value::text::quote;

impl Field {
    /// How strongly a value is asked for, by a field that has none.
    pub(super) fn demand(&self) -> &'static str {
        if self.obligation == Obligation::Mandatory { "mandatory" } else { "recommended" }
    }
}

impl Check<'_> {
    pub(super) fn label(&self, field: &Field) -> String {
        match (self.subject.origins, &field.path) {
            (None, Some(_)) if let Some(step) = field.steps().last() => {
                format!("{} ({})", field.label, self.names.iri(step))
            }
            _ => field.label.clone(),
        }
    }

    /// The name of an RDF node below the record, if it has one.
    pub(super) fn minor_node(&self, focus: TermId) -> Option<String> {
        let terms = &self.subject.statements.terms;
        (Some(focus) != self.subject.root && terms.is_iri(focus))
            .then(|| self.names.term(terms.get(focus)))
    }

    /// What a person or another part of the record is called, as far as that is public.
    pub(super) fn name_of_part(&self, focus: TermId) -> Option<String> {
        let statements = self.subject.statements;
        let text = |property| {
            let stated = statements.with(focus, property).find(|s| !s.private)?;
            let text = statements.terms.lexical(stated.object).trim();
            (statements.terms.is_literal(stated.object) && !text.is_empty()).then_some(text)
        };
        let parts: Vec<_> =
            [iri!(foaf:givenName), iri!(foaf:familyName)].into_iter().filter_map(text).collect();
        let whole = [iri!(foaf:name), iri!(vcard:fn), iri!(schema:name), iri!(dct:title)];
        let name = match parts.is_empty() {
            true => whole.into_iter().find_map(text)?.to_owned(),
            false => parts.join(" "),
        };
        (Some(focus) != self.subject.root).then(|| quote(&name).replace('"', ""))
    }

    /// What to add for a field that `focus` lacks, and the line of the element to add it to.
    pub(super) fn missing(&self, field: &Field, focus: TermId) -> (String, Option<u32>) {
        let state = format!("missing, but {}", field.demand());
        let steps = field.steps();
        let Some(origins) = self.subject.origins else {
            let path: Vec<_> = steps.iter().map(|step| self.names.iri(step)).collect();
            let class = self
                .subject
                .statements
                .types(focus)
                .next()
                .map_or("node".to_owned(), |class| self.names.iri(class));
            return (format!("{state}; add {} to this {class}", path.join(" with ")), None);
        };
        if let Some(key) = field.source_keys.first() {
            let place = origins.missing(focus, iri!(schema:additionalProperty));
            let what = if self.profile.native_format == "ckan" {
                "an extra with the key"
            } else {
                "the key"
            };
            return (format!("{state}; add {what} {}", quote(key)), place.map(|place| place.line));
        }
        // Go as far along the path as the record does.
        let mut node = focus;
        let next = steps.iter().find(|step| {
            self.subject.statements.objects(node, step).next().map(|value| node = value).is_none()
        });
        match next.and_then(|step| origins.missing(node, step)) {
            Some(place) if place.parent.is_empty() => {
                (format!("{state}; add {}", place.element), Some(place.line))
            }
            Some(place) => {
                (format!("{state}; add {} to {}", place.element, place.parent), Some(place.line))
            }
            None => (state, None),
        }
    }

    /// `reached` holds the positions of the field's values.
    pub(super) fn explain(
        &self,
        result: &ValidationResult,
        field: Option<&Field>,
        reached: &[usize],
    ) -> String {
        let written = match &result.value {
            Some(Term::Literal(literal)) => literal.value(),
            Some(Term::NamedNode(node)) => node.as_str(),
            _ => "",
        };
        let rule = result
            .component
            .as_str()
            .strip_prefix(iri!(sh:""))
            .and_then(|name| name.strip_suffix("ConstraintComponent"));
        let explanation = match (rule, field) {
            (Some("In"), Some(Field { code_list: Some(list), .. })) => {
                let values: Vec<_> =
                    list.concepts.iter().map(|concept| concept.notation.as_str()).collect();
                let expected = match values.len() {
                    ..=10 => format!("one of {}", values.join(", ")),
                    count => format!(
                        "one of the {count} values that `fairweave profile show {}` lists",
                        self.profile.name
                    ),
                };
                let nearest = list
                    .nearest(written)
                    .map(|concept| format!("; the nearest is {}", quote(&concept.notation)));
                format!(
                    "found {}; expected {expected}{}",
                    quote(written),
                    nearest.unwrap_or_default()
                )
            }
            (Some("Pattern"), Some(field)) if field.is_language => {
                format!(
                    "found {}; expected a language of ISO 639, such as eng or English",
                    quote(written)
                )
            }
            (Some("Pattern"), Some(field))
                if field.pattern.as_ref().is_some_and(|pattern| pattern.len() > 40) =>
            {
                format!(
                    "found {}, which is not in the form expected. {}",
                    quote(written),
                    field.description
                )
            }
            (Some("MaxCount" | "QualifiedMaxCount"), Some(field)) => {
                let (all, terms) = (self.subject.statements.all(), &self.subject.statements.terms);
                let values = reached
                    .iter()
                    .map(|&at| all[at].object)
                    .filter(|&value| !terms.is_blank(value));
                let shown: Vec<_> =
                    values.take(3).map(|value| quote(&field.show(terms, value))).collect();
                let count = match (rule, field.max) {
                    (Some("QualifiedMaxCount"), Some(max)) => format!(
                        "has {} values; expected at most {max} in each language",
                        reached.len()
                    ),
                    _ => self.profile.shapes.explain_with(result, self.names),
                };
                if shown.is_empty() {
                    count
                } else {
                    format!("{count} (found {})", shown.join(", "))
                }
            }
            _ => self.profile.shapes.explain_with(result, self.names),
        };
        // What these rules say of themselves is about the shapes, and not about the record.
        let is_opaque = matches!(rule, Some("QualifiedMinCount" | "QualifiedMaxCount" | "SPARQL"));
        match (result.message("en"), &result.path) {
            (Some(message), None) => message.to_owned(),
            (Some(message), Some(_)) if is_opaque => message.to_owned(),
            (Some(message), Some(_)) => format!("{explanation}. {message}"),
            (None, _) => explanation,
        }
    }
}
