//! The concepts that a record's keywords, themes and taxa stand for.

use foldhash::HashSet;
use schemars::JsonSchema;
use serde::Serialize;

use super::{ConceptId, Label, Thesauri, Thesaurus, iri_key};
use crate::rdf::vocab::iri;
use crate::record::{Facts, Keyword, distinct};
use crate::value::iri::is_absolute;
use crate::value::text::fold;

/// Up to this length a label is a symbol, in which case matters: CO is not Co.
const LONGEST_SYMBOL: usize = 3;

/// A concept of a loaded thesaurus that a record is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub(crate) struct Topic {
    pub iri: String,
    pub label: String,
    #[serde(skip)]
    pub language: Option<String>,
    /// The title of its thesaurus.
    pub thesaurus: String,
    pub scheme: Option<String>,
    /// The author's word for it, if it was a keyword.
    pub keyword: Option<String>,
    /// Whether the author gave that word as one of this thesaurus, or of none.
    #[serde(skip)]
    pub is_as_cited: bool,
}

/// How a keyword is written together with its concept, as in `snow <https://example.org/snow>`.
pub(crate) fn chosen_keyword(label: &str, iri: &str) -> String {
    format!("{label} <{iri}>")
}

/// The opposite of [`chosen_keyword`].
pub(crate) fn split_chosen_keyword(text: &str) -> Option<(&str, &str)> {
    let (label, iri) = text.trim().strip_suffix('>')?.rsplit_once(" <")?;
    (is_absolute(iri) && !label.trim().is_empty()).then_some((label.trim(), iri))
}

impl Thesaurus {
    /// Whether it is the one that a keyword cites, as in "GEMET - Concepts, version 4.2".
    fn is_cited_by(&self, keyword: &Keyword<'_>) -> bool {
        let names = |cited: &String| {
            let has_word = |name: &str| {
                cited.split(|c: char| !c.is_alphanumeric()).any(|word| fold(word) == fold(name))
            };
            let title = fold(&self.title);
            has_word(&self.name)
                || has_word(&self.title)
                || title.len() > 5 && fold(cited).contains(&title)
        };
        let addresses = keyword.scheme_iri.into_iter().chain(keyword.scheme.as_deref());
        keyword.scheme.iter().any(names)
            || addresses
                .map(iri_key)
                .any(|cited| self.schemes.iter().any(|own| iri_key(own) == cited))
    }
}

impl Thesauri {
    pub fn topics(&self, record: Facts<'_>) -> Vec<Topic> {
        if self.is_empty() {
            return Vec::new();
        }
        let (mut topics, keywords) = (Vec::new(), record.keywords());
        for keyword in &keywords {
            for id in self.of_keyword(keyword) {
                let cites_none = keyword.scheme.is_none() && keyword.scheme_iri.is_none();
                let is_as_cited = match keyword.iri {
                    Some(iri) => self.find(iri) == Some(id),
                    None => cites_none || self.thesaurus_of(id).is_cited_by(keyword),
                };
                topics.push(Topic {
                    keyword: Some(keyword.text.into()),
                    is_as_cited,
                    ..self.topic(id)
                });
            }
        }
        let words: HashSet<_> = keywords.iter().map(|keyword| keyword.text).collect();
        let mut others = Vec::new();
        for subject in [iri!(dct:subject), iri!(dcat:theme)].map(|p| record.values(p)).concat() {
            let iris = [subject.lexical()].into_iter().chain(subject.texts(iri!(skos:exactMatch)));
            let label =
                if subject.is_literal() { Some(subject) } else { subject.names().first().copied() };
            others.extend(
                self.of_value(iris, label.filter(|it| !words.contains(it.lexical().trim()))),
            );
        }
        for taxon in record.values(iri!(fw:taxon)) {
            let name = taxon.values(iri!(dwc:scientificName)).first().copied();
            others.extend(self.of_value(taxon.texts(iri!(dwc:taxonID)), name));
        }
        topics.extend(others.into_iter().map(|id| self.topic(id)));
        let mut seen = HashSet::default();
        topics.retain(|topic| seen.insert(topic.iri.clone()));
        topics
    }

    fn topic(&self, id: ConceptId) -> Topic {
        let (concept, thesaurus) = (self.concept(id), self.thesaurus_of(id));
        let language = concept.label().map(|label| label.1.to_string());
        Topic {
            iri: concept.iri.clone(),
            label: concept.name().into(),
            language: language.filter(|tag| !tag.is_empty()),
            thesaurus: thesaurus.title.clone(),
            scheme: thesaurus.schemes.first().cloned(),
            keyword: None,
            is_as_cited: false,
        }
    }

    /// The IRIs of all concepts that are above any of `topics`.
    pub fn above(&self, topics: &[Topic]) -> Vec<String> {
        let own = topics.iter().filter_map(|topic| self.find(&topic.iri));
        let above = distinct(own.flat_map(|id| self.ancestors(id)));
        above.into_iter().map(|id| self.concept(id).iri.clone()).collect()
    }

    fn of_keyword(&self, keyword: &Keyword<'_>) -> Vec<ConceptId> {
        if let Some(id) =
            keyword.iri.into_iter().chain([keyword.text]).find_map(|it| self.of_iri(it))
        {
            return vec![id];
        }
        let labelled = self.labelled(keyword.text);
        let is_in_cited = |(id, _): &(ConceptId, &Label)| {
            self.node(*id).thesauri.iter().any(|&place| self.heads[place].is_cited_by(keyword))
        };
        let cited: Vec<_> = labelled.iter().copied().filter(is_in_cited).collect();
        let preferred = cited.iter().map(|(_, label)| label.2).min();
        let cited: Vec<_> =
            cited.into_iter().filter(|(_, label)| Some(label.2) == preferred).collect();
        self.only_one(if cited.is_empty() { &labelled } else { &cited }, keyword.language)
    }

    fn of_value<'a>(
        &self,
        mut iris: impl Iterator<Item = &'a str>,
        label: Option<Facts<'_>>,
    ) -> Vec<ConceptId> {
        match (iris.find_map(|iri| self.of_iri(iri)), label) {
            (Some(id), _) => vec![id],
            (None, Some(label)) => self.only_one(&self.labelled(label.lexical()), label.language()),
            (None, None) => Vec::new(),
        }
    }

    /// A concept that is named outright counts even if it is deprecated and nothing has replaced it.
    fn of_iri(&self, text: &str) -> Option<ConceptId> {
        match self.find(Some(text).filter(|text| text.contains(':'))?) {
            Some(id) => Some(self.in_use(id).unwrap_or(id)),
            None => <[_; 1]>::try_from(self.matching(text)).ok().map(|[only]| only),
        }
    }

    /// The concepts in use that have this label. A deprecated one lends its label only where none in use has it.
    fn labelled(&self, text: &str) -> Vec<(ConceptId, &Label)> {
        let text = text.trim();
        let whole = self.labels_from(text).take_while(|(.., is_whole)| *is_whole);
        let is_symbol = text.chars().count() <= LONGEST_SYMBOL;
        let is_same = |label: &Label| {
            let is_word = label.0.chars().all(char::is_lowercase) && text.chars().count() > 2;
            !is_symbol || is_word || *label.0 == *text
        };
        let (retired, live): (Vec<_>, Vec<_>) = whole
            .filter(|(_, label, _)| is_same(label))
            .map(|(id, label, _)| (id, label))
            .partition(|(id, _)| self.concept(*id).is_deprecated);
        if !live.is_empty() {
            return live;
        }
        retired.into_iter().filter_map(|(id, label)| Some((self.in_use(id)?, label))).collect()
    }

    /// The one concept that a label means, with those that are declared to be the same. A label in the word's own
    /// language comes before an English one, and that before any other, which a word of a known language never takes.
    fn only_one(&self, labelled: &[(ConceptId, &Label)], language: Option<&str>) -> Vec<ConceptId> {
        let language = language.and_then(|tag| tag.split('-').next());
        let distance = |label: &Label| match language {
            Some(own) if *label.1 == *own => Some(0),
            _ if label.is_english() => Some(1),
            Some(_) => None,
            None => Some(2),
        };
        let nearest = labelled.iter().filter_map(|(_, label)| distance(label)).min();
        let fitting =
            labelled.iter().filter(|(_, label)| nearest.is_some() && distance(label) == nearest);
        let found = distinct(fitting.map(|(id, _)| *id));
        let is_one = match &found[..] {
            [first, rest @ ..] => rest.iter().all(|other| self.equals(*first).contains(other)),
            [] => false,
        };
        if is_one { found } else { Vec::new() }
    }
}
