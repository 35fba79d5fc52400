//! A profile's fields, read from its property shapes.

use std::sync::Arc;

use oxrdf::Term;
use schemars::JsonSchema;
use serde::Serialize;

use super::expand;
use crate::ontology::{CodeList, Ontology};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::shacl::{Path, ShapeId, Shapes};
use crate::value::text::local_name;

const BOUNDS: [(&str, &str); 4] = [
    (iri!(sh:minInclusive), "At least"),
    (iri!(sh:minExclusive), "More than"),
    (iri!(sh:maxInclusive), "At most"),
    (iri!(sh:maxExclusive), "Less than"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Obligation {
    Mandatory,
    Recommended,
    IfExists,
    #[default]
    Optional,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Field {
    /// False for a shape that only adds a rule, or only holds fields.
    pub is_listed: bool,
    pub id: String,
    pub parent: Option<String>,
    pub label: String,
    pub description: String,
    pub section: Option<String>,
    pub code: Option<String>,
    /// Such as `string`, `date`, `list`, `group` or `class`.
    pub value_type: String,
    pub obligation: Obligation,
    pub min: usize,
    pub max: Option<usize>,
    /// Whether `max` leaves room for translations.
    pub is_counted_by_language: bool,
    pub max_length: Option<usize>,
    /// The bounds of a number, in words.
    pub limits: Vec<String>,
    pub pattern: Option<String>,
    pub code_list: Option<Arc<CodeList>>,
    pub is_open_list: bool,
    pub is_language: bool,
    pub is_private: bool,
    /// Whether it is private only until someone chooses to publish the creators.
    pub is_credit: bool,
    pub datatype: Option<String>,
    /// The class of its values.
    pub class: Option<String>,
    pub wants_iri: bool,
    /// Whether it is a group whose nodes may have IRIs, and be described elsewhere.
    pub is_named_group: bool,
    /// A property of the record that repeats its values.
    pub repeated_as: Option<String>,
    pub default: Option<Term>,
    /// What the catalogue fills in.
    pub auto: Option<String>,
    pub source_keys: Vec<String>,
    pub path: Option<Path>,
    pub children: Vec<Field>,
    pub(super) order: u32,
    /// Its own shape, and those beside it that have the same path and no name.
    pub(super) shapes: Vec<ShapeId>,
}

impl Field {
    pub(super) fn collect<'a>(&'a self, into: &mut Vec<&'a Self>) {
        into.push(self);
        self.children.iter().for_each(|child| child.collect(into));
    }

    pub(super) fn has_private(&self) -> bool {
        self.is_private || self.children.iter().any(Self::has_private)
    }

    /// The last part of its id.
    pub fn key(&self) -> &str {
        self.id.rsplit('.').next().unwrap_or_default()
    }

    /// The properties that lead to a value, taking the first of any alternatives.
    pub fn steps(&self) -> Vec<&str> {
        fn steps(path: &Path) -> Vec<&str> {
            match path {
                Path::Predicate(predicate) => vec![predicate.as_str()],
                Path::Sequence(paths) => paths.iter().flat_map(steps).collect(),
                Path::Alternative(paths) => paths.first().map(steps).unwrap_or_default(),
                _ => Vec::new(),
            }
        }
        self.path.as_ref().map(steps).unwrap_or_default()
    }

    /// The positions of the statements that give `node` a value of this field, in source order.
    pub(super) fn reach(
        &self,
        statements: &Statements,
        node: TermId,
        counts: &impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        self.path.as_ref().map(|path| reach(path, statements, node, counts)).unwrap_or_default()
    }
}

pub(super) fn reach(
    path: &Path,
    statements: &Statements,
    node: TermId,
    counts: &impl Fn(usize) -> bool,
) -> Vec<usize> {
    let all = statements.all();
    match path {
        Path::Predicate(predicate) => {
            let Some(predicate) = statements.terms.find(predicate) else { return Vec::new() };
            statements
                .positions_about(node)
                .filter(|&at| all[at].predicate == predicate && counts(at))
                .collect()
        }
        Path::Alternative(paths) => {
            paths.iter().flat_map(|path| reach(path, statements, node, counts)).collect()
        }
        Path::Sequence(paths) => {
            let first =
                paths.first().map(|path| reach(path, statements, node, counts)).unwrap_or_default();
            paths.iter().skip(1).fold(first, |reached, path| {
                reached
                    .into_iter()
                    .flat_map(|at| reach(path, statements, all[at].object, counts))
                    .collect()
            })
        }
        Path::ZeroOrOne(path) => reach(path, statements, node, counts),
        Path::ZeroOrMore(path) | Path::OneOrMore(path) => {
            let (mut reached, mut next) = (reach(path, statements, node, counts), 0);
            let mut seen: foldhash::HashSet<_> = reached.iter().copied().collect();
            while let Some(&at) = reached.get(next) {
                reached.extend(
                    reach(path, statements, all[at].object, counts)
                        .into_iter()
                        .filter(|&at| seen.insert(at)),
                );
                next += 1;
            }
            reached
        }
        // The values are other nodes' statements.
        Path::Inverse(_) => Vec::new(),
    }
}

/// `text` in lower case, with a hyphen between its words.
pub(crate) fn slug(text: &str) -> String {
    let mut slug = String::new();
    let mut previous = ' ';
    for c in text.chars() {
        let starts_word =
            !previous.is_alphanumeric() || previous.is_lowercase() && c.is_uppercase();
        if c.is_alphanumeric() {
            slug.extend(
                (starts_word && !slug.is_empty())
                    .then_some('-')
                    .into_iter()
                    .chain(c.to_lowercase()),
            );
        }
        previous = c;
    }
    slug
}

pub(super) struct FieldReader<'a> {
    pub statements: &'a Statements,
    pub shapes: &'a Shapes,
    pub ontology: &'a Ontology,
    pub profile: &'a str,
}

impl FieldReader<'_> {
    pub fn root(&self, node: TermId) -> Field {
        let own = self.statements.text(node, iri!(fw:field));
        let class = self.statements.text(node, iri!(sh:targetClass)).filter(|_| own.is_none());
        let id = match (own, class) {
            (Some(own), _) => own.to_owned(),
            (None, Some(class)) => format!("{}.{}", self.profile, slug(local_name(class))),
            (None, None) => self.profile.to_owned(),
        };
        let mut field = self.read(node, id);
        field.is_listed = field.value_type == "class";
        // Shapes written without our annotations have every property for a field.
        self.add_children(&mut field, node, own.is_none(), &mut vec![node]);
        field
    }

    fn add_children(
        &self,
        parent: &mut Field,
        node: TermId,
        lists_all: bool,
        above: &mut Vec<TermId>,
    ) {
        let mut unnamed = Vec::new();
        for shape in self.statements.objects(node, iri!(sh:property)) {
            if above.contains(&shape) || above.len() > 8 {
                continue;
            }
            let mut field = self.read(shape, String::new());
            let key = self.statements.text(shape, iri!(fw:field)).map(str::to_owned);
            let is_new = || parent.children.iter().all(|known| known.path != field.path);
            let key = key.or_else(|| (lists_all && is_new()).then(|| slug(&field.label)));
            field.is_listed = key.is_some();
            field.id = key.map_or_else(|| parent.id.clone(), |key| format!("{}.{key}", parent.id));
            field.parent = parent.is_listed.then(|| parent.id.clone());
            field.is_private |= parent.is_private;
            above.push(shape);
            self.add_children(&mut field, shape, lists_all, above);
            above.pop();
            if field.is_listed { &mut parent.children } else { &mut unnamed }.push(field);
        }
        for rule in unnamed {
            let is_plain = rule.children.is_empty() && !rule.is_private;
            match parent.children.iter_mut().find(|field| is_plain && field.path == rule.path) {
                Some(field) => field.shapes.extend(rule.shapes),
                None => parent.children.push(rule),
            }
        }
        parent.children.sort_by_key(|child| child.order);
    }

    fn read(&self, node: TermId, id: String) -> Field {
        let statements = self.statements;
        let first = |property| statements.objects(node, property).next();
        let text = |property| statements.text(node, property).map(str::to_owned);
        let number =
            |property| statements.text(node, property).and_then(|text| text.parse::<usize>().ok());
        let shape = self.shapes.find_in_first(statements.terms.get(node));
        let scheme = first(iri!(fw:codeList));
        let min = number(iri!(sh:minCount)).unwrap_or(0);
        let mut field = Field {
            id,
            description: text(iri!(sh:description)).unwrap_or_default(),
            section: first(iri!(sh:group))
                .and_then(|group| statements.text(group, iri!(rdfs:label)))
                .map(str::to_owned),
            code: text(iri!(fw:code)),
            value_type: text(iri!(fw:type)).unwrap_or_else(|| self.inferred_type(node).to_owned()),
            obligation: match statements.text(node, iri!(fw:obligation)) {
                Some("recommended") => Obligation::Recommended,
                Some("if-exists") => Obligation::IfExists,
                Some("mandatory") => Obligation::Mandatory,
                _ if min > 0
                    && text(iri!(sh:severity)).is_some_and(|s| s != iri!(sh:Violation)) =>
                {
                    Obligation::Recommended
                }
                _ if min > 0 => Obligation::Mandatory,
                _ => Obligation::Optional,
            },
            min,
            max: number(iri!(sh:maxCount)).or(number(iri!(sh:qualifiedMaxCount))),
            is_counted_by_language: number(iri!(sh:maxCount)).is_none()
                && text(iri!(sh:uniqueLang)).is_some_and(|flag| flag == "true"),
            max_length: number(iri!(sh:maxLength)),
            limits: BOUNDS
                .iter()
                .filter_map(|&(bound, words)| Some(format!("{words} {}", text(bound)?)))
                .collect(),
            pattern: text(iri!(sh:pattern)).filter(|pattern| pattern != expand::LANGUAGE_PATTERN),
            code_list: scheme
                .and_then(|scheme| expand::code_list(statements, scheme, self.ontology)),
            is_open_list: text(iri!(fw:openList)).is_some_and(|flag| flag == "true"),
            is_language: scheme
                .is_some_and(|scheme| statements.terms.lexical(scheme) == iri!(fw:languages)),
            is_private: text(iri!(fw:private)).is_some_and(|flag| flag == "true"),
            is_credit: text(iri!(fw:credit)).is_some_and(|flag| flag == "true"),
            datatype: text(iri!(sh:datatype)),
            class: text(iri!(sh:class)),
            wants_iri: text(iri!(sh:nodeKind)).is_some_and(|kind| kind.ends_with("IRI")),
            repeated_as: text(iri!(fw:repeatedAs)),
            default: first(iri!(sh:defaultValue))
                .map(|value| statements.terms.get(value).into_owned()),
            auto: text(iri!(fw:auto)),
            source_keys: statements
                .objects(node, iri!(fw:sourceKey))
                .map(|key| statements.terms.lexical(key).to_owned())
                .collect(),
            path: shape.and_then(|shape| self.shapes.path(shape)),
            order: statements
                .text(node, iri!(sh:order))
                .and_then(|order| order.parse::<f64>().ok())
                .map_or(u32::MAX, |order| order as u32),
            shapes: shape.into_iter().collect(),
            ..Field::default()
        };
        let unnamed =
            || field.steps().last().map(|step| local_name(step).to_owned()).unwrap_or_default();
        field.label = text(iri!(sh:name)).unwrap_or_else(unnamed);
        field
    }

    fn inferred_type(&self, node: TermId) -> &'static str {
        let value = |property| {
            self.statements
                .objects(node, property)
                .next()
                .map(|id| local_name(self.statements.terms.lexical(id)))
        };
        match value(iri!(sh:datatype)) {
            Some("date" | "gYear" | "gYearMonth") => "date",
            Some("dateTime") => "datetime",
            Some("decimal" | "double" | "float") => "decimal",
            Some("integer" | "int" | "long" | "nonNegativeInteger" | "positiveInteger") => {
                "integer"
            }
            Some("boolean") => "boolean",
            _ if value(iri!(fw:codeList)).is_some() => "list",
            _ if value(iri!(sh:property)).is_some() => "group",
            _ if value(iri!(sh:nodeKind)) == Some("IRI") => "url",
            _ => "string",
        }
    }
}
