//! Reading a record in the common vocabulary, whichever narrower properties its source used.

use foldhash::HashSet;

use super::Vocabulary;
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId};
use crate::value::registry::Registry;
use crate::value::text::single_spaced;
use crate::value::{identifier, language};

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
        let mut names =
            NAMES.into_iter().map(literals).find(|names| !names.is_empty()).unwrap_or_default();
        if names.len() > 1 && names[0].language().is_some() {
            let main = self.main_among(&names).unwrap_or(0);
            names[..=main].rotate_right(1);
        }
        names
    }

    /// The place of the first text in the language of the metadata, or else of the resource, or else in none.
    fn main_among(self, texts: &[Self]) -> Option<usize> {
        let code = |text: &str| Some(language::parse(text).ok()?.code);
        let in_language_of = |holder: Self| {
            let own: Vec<_> = holder.texts(iri!(dct:language)).filter_map(code).collect();
            let is_own = |text: &Self| {
                text.language().and_then(code).is_some_and(|code| own.contains(&code))
            };
            if own.is_empty() { None } else { texts.iter().position(is_own) }
        };
        let mut holders = self.values(iri!(foaf:isPrimaryTopicOf)).into_iter().chain([self]);
        holders
            .find_map(in_language_of)
            .or_else(|| texts.iter().position(|text| text.language().is_none()))
    }

    /// A given or a family name. Several in one language are its words, and the rest are translations.
    pub fn name_part(self, property: &'a str) -> Option<String> {
        let mut values = self.values(property);
        values.retain(|value| value.is_literal() && !value.lexical().trim().is_empty());
        let language = values.first()?.language();
        let words = values.iter().filter(|value| value.language() == language);
        Some(distinct(words.map(|value| single_spaced(value.lexical()))).join(" "))
    }

    /// Whether a party is a person and not an organisation. `None` if the record does not tell.
    pub fn is_person(self) -> Option<bool> {
        let has = |property| self.texts(property).next().is_some();
        let is_a = |wanted: &[&str]| {
            self.statements.types(self.node).any(|class| {
                let above = self.vocabulary.superclasses(class).iter().map(String::as_str);
                above.chain([class]).any(|class| wanted.contains(&class))
            })
        };
        if is_a(&[iri!(foaf:Person), iri!(vcard:Individual)]) {
            return Some(true);
        }
        if is_a(&[iri!(foaf:Organization), iri!(vcard:Organization)]) {
            return Some(false);
        }
        let own = self.is_iri().then(|| identifier::normalise(self.lexical()));
        let identifiers = self
            .identifiers()
            .into_iter()
            .chain(own)
            .chain(self.texts(iri!(owl:sameAs)).map(str::to_owned));
        let registries: Vec<_> = identifiers.filter_map(|id| Registry::of(&id)).collect();
        // ISO's individual name is on a card, but so is any name of one of DCAT's contacts.
        let is_individual =
            has(iri!(vcard:fn)) && is_a(&[iri!(foaf:Agent)]) && !is_a(&[iri!(vcard:Kind)]);
        if has(iri!(foaf:familyName))
            || has(iri!(foaf:givenName))
            || is_individual
            || registries.contains(&Registry::Orcid)
        {
            return Some(true);
        }
        let name = self.text(&[iri!(foaf:name)]);
        let mut bodies = self.texts(iri!(vcard:"organization-name")).peekable();
        if bodies.peek().is_some() {
            return Some(name.is_some_and(|name| bodies.all(|body| body != name)));
        }
        registries.contains(&Registry::Ror).then_some(false)
    }

    /// The texts of `property` that a field would show, without what is derived whenever the record is read.
    pub fn stated(self, property: &'a str) -> impl Iterator<Item = &'a str> {
        let stated = self.with(property).filter(|s| s.layer != Layer::Derived);
        stated.map(move |s| self.at(s.object)).filter(|value| !value.is_blank()).map(Self::lexical)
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

/// The first of each group of equal items, in order.
pub(crate) fn distinct<T: Clone + Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
) -> Vec<T> {
    let mut seen = HashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
