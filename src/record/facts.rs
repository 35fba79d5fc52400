//! Reading a record in the common vocabulary, whichever narrower properties its source used.

use foldhash::HashSet;

use super::Vocabulary;
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::value::identifier;

/// What names a thing, best first.
const NAMES: [&str; 8] = [
    iri!(dct:title),
    iri!(foaf:name),
    iri!(schema:name),
    iri!(schema:legalName),
    iri!(vcard:fn),
    iri!(skos:prefLabel),
    iri!(rdfs:label),
    iri!(dc:title),
];

/// One node of a record's normalised layer.
#[derive(Clone, Copy)]
pub(crate) struct Facts<'a> {
    pub statements: &'a Statements,
    pub node: TermId,
    pub vocabulary: &'a Vocabulary,
}

impl<'a> Facts<'a> {
    pub fn at(self, node: TermId) -> Self {
        Self { node, ..self }
    }

    /// The IRI, label or lexical form of the node itself.
    pub fn lexical(self) -> &'a str {
        self.statements.terms.lexical(self.node)
    }

    pub fn is_literal(self) -> bool {
        self.statements.terms.is_literal(self.node)
    }

    pub fn is_iri(self) -> bool {
        self.statements.terms.is_iri(self.node)
    }

    pub fn is_blank(self) -> bool {
        self.statements.terms.is_blank(self.node)
    }

    pub fn language(self) -> Option<&'a str> {
        self.statements.terms.language(self.node)
    }

    /// The statements with `property`, then those with each of its subproperties.
    pub fn with(self, property: &'a str) -> impl Iterator<Item = &'a Statement> {
        let narrower = self.vocabulary.subproperties(property).iter().map(String::as_str);
        std::iter::once(property)
            .chain(narrower)
            .flat_map(move |property| self.statements.with(self.node, property))
    }

    /// The distinct values of `property`, by their `schema:position` where they have one.
    pub fn values(self, property: &'a str) -> Vec<Self> {
        let mut seen = HashSet::default();
        let mut values: Vec<_> = self
            .with(property)
            .filter(|s| seen.insert(s.object))
            .map(|s| self.at(s.object))
            .collect();
        values.sort_by_cached_key(|value| value.position().unwrap_or(u64::MAX));
        values
    }

    fn position(self) -> Option<u64> {
        self.statements.text(self.node, iri!(schema:position))?.parse().ok()
    }

    /// The values of `property` that are IRIs or non-empty literals.
    pub fn texts(self, property: &'a str) -> impl Iterator<Item = &'a str> {
        let values =
            self.with(property).map(move |s| self.at(s.object)).filter(|value| !value.is_blank());
        values.map(|value| value.lexical().trim()).filter(|text| !text.is_empty())
    }

    /// The first text of the first of `properties` that has one.
    pub fn text(self, properties: &[&'a str]) -> Option<&'a str> {
        properties.iter().find_map(|property| self.texts(property).next())
    }

    /// The node's title or name, in each language that it is given in. The main one is first.
    pub fn names(self) -> Vec<Self> {
        let literals = |property| {
            let values = self.with(property).map(|s| self.at(s.object));
            values
                .filter(|value| value.is_literal() && !value.lexical().trim().is_empty())
                .collect::<Vec<_>>()
        };
        NAMES.into_iter().map(literals).find(|names| !names.is_empty()).unwrap_or_default()
    }

    pub fn name(self) -> Option<String> {
        self.names().first().map(|name| single_spaced(name.lexical()))
    }

    /// The node's identifiers in their normal form, without repeats.
    pub fn identifiers(self) -> Vec<String> {
        const PROPERTIES: [&str; 4] = [
            iri!(dct:identifier),
            iri!(schema:identifier),
            iri!(fw:alternateIdentifier),
            iri!(adms:identifier),
        ];
        let values = PROPERTIES.into_iter().flat_map(|property| self.with(property));
        distinct(values.filter_map(|s| self.at(s.object).as_identifier()))
    }

    /// The identifier that this value is or holds, in its normal form.
    pub fn as_identifier(self) -> Option<String> {
        let inner = self.text(&[iri!(skos:notation), iri!(schema:value)]);
        let written = inner.or_else(|| (!self.is_blank()).then(|| self.lexical()))?;
        // EPOS writes a bare ORCID or ROR beside the name of its scheme.
        let labelled =
            self.text(&[iri!(schema:propertyID)]).map(|scheme| format!("{scheme}:{written}"));
        let resolved = labelled.and_then(|labelled| identifier::resolver_url(&labelled));
        Some(resolved.unwrap_or_else(|| identifier::normalise(written))).filter(|id| !id.is_empty())
    }
}

pub(crate) fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The first of each group of equal items, in order.
pub(crate) fn distinct<T: Clone + Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
) -> Vec<T> {
    let mut seen = HashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
