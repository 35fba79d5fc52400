//! Reading the thesauri: each as a whole, and one concept with its neighbours.

use std::cell::OnceCell;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use crate::catalogue::{Refusal, Snapshot};
use crate::rdf::Statements;
use crate::record::{ConceptId, MINTED, Thesauri, Usage, chosen_keyword, distinct};
use crate::value::language;
use crate::value::text::quote;

/// Changes whenever a vocabulary does, so that other processes notice.
pub(crate) const VOCABULARIES_STAMP: &str = "vocabularies";
/// The labels that are looked at for one suggestion.
const MOST_SCANNED: usize = 2000;

/// The thesauri that this process last read, with their stamp.
#[derive(Default)]
pub(crate) struct KnownThesauri(Mutex<(Option<String>, Arc<Thesauri>)>);

/// The thesauri of one snapshot, which are read only if something asks for them.
#[derive(Clone, Copy)]
pub(crate) struct LazyThesauri<'a>(pub &'a KnownThesauri, pub &'a OnceCell<Arc<Thesauri>>);

#[derive(Serialize, JsonSchema)]
pub(crate) struct VocabularyView {
    pub name: String,
    pub title: String,
    /// Also the name of its graph.
    pub uri: String,
    pub scheme: Option<String>,
    pub concepts: usize,
    pub languages: Vec<String>,
    pub source: String,
    pub added: String,
}

pub(crate) fn vocabulary_graph(name: &str) -> String {
    format!("{MINTED}/vocabularies/{name}")
}

impl<'a> Snapshot<'a> {
    /// The opposite of [`vocabulary_graph`], for a name as it is published.
    pub fn vocabulary_of_graph(self, graph: &str) -> Option<&str> {
        graph.strip_prefix(self.base.as_str())?.strip_prefix("/vocabularies/")
    }

    pub fn thesauri(self) -> Result<&'a Arc<Thesauri>> {
        let LazyThesauri(known, own) = self.thesauri;
        if let Some(thesauri) = own.get() {
            return Ok(thesauri);
        }
        let stamp = self.tx.setting(VOCABULARIES_STAMP)?;
        let mut known = known.0.lock().unwrap_or_else(PoisonError::into_inner);
        if known.0 != stamp {
            *known = (stamp, Arc::new(Thesauri::new(self.tx.thesauri()?)));
        }
        Ok(own.get_or_init(|| Arc::clone(&known.1)))
    }

    pub fn has_vocabularies(self) -> Result<bool> {
        Ok(!self.thesauri()?.is_empty())
    }

    pub fn vocabularies(self) -> Result<Vec<VocabularyView>> {
        self.thesauri()?.all().iter().map(|own| self.vocabulary(&own.name)).collect()
    }

    pub fn vocabulary(self, name: &str) -> Result<VocabularyView> {
        let thesauri = self.thesauri()?;
        let found = thesauri.all().iter().find(|own| own.name == name);
        let (own, (source, added)) =
            found.zip(self.tx.vocabulary_origin(name)?).ok_or_else(|| {
                let names: Vec<_> = thesauri.all().iter().map(|own| own.name.as_str()).collect();
                let known = if names.is_empty() { "none".into() } else { names.join(", ") };
                Refusal::NotFound(format!(
                    "There is no vocabulary {}; the catalogue has {known}.",
                    quote(name)
                ))
            })?;
        let labels = thesauri.members(name).flat_map(|id| &thesauri.concept(id).labels);
        let mut languages = distinct(labels.map(|label| &*label.1).filter(|tag| !tag.is_empty()));
        languages.sort_unstable();
        Ok(VocabularyView {
            name: name.into(),
            title: own.title.clone(),
            uri: self.base.publish(&vocabulary_graph(name)).into(),
            scheme: own.schemes.first().cloned(),
            concepts: thesauri.members(name).count(),
            languages: languages.into_iter().map(str::to_owned).collect(),
            source,
            added,
        })
    }

    pub fn vocabulary_statements(self, name: &str) -> Result<Statements> {
        Ok(self.tx.vocabulary_statements(name)?.unwrap_or_default())
    }

    /// The concept with this IRI, or the only one with this label.
    pub fn concept_id(self, text: &str) -> Result<ConceptId> {
        let thesauri = self.thesauri()?;
        if let Some(id) = thesauri.find(text) {
            return Ok(id);
        }
        let whole = thesauri.labels_from(text).take_while(|(.., is_whole)| *is_whole);
        match distinct(whole.filter_map(|(id, ..)| thesauri.in_use(id)))[..] {
            [only] => Ok(only),
            [] => Err(Refusal::NotFound(format!(
                "No vocabulary here has the concept {}.",
                quote(text)
            ))
            .into()),
            ref several => {
                let iris: Vec<_> =
                    several.iter().map(|&id| thesauri.concept(id).iri.as_str()).collect();
                let advice = format!(
                    "Several concepts are called {}; give one of {}",
                    quote(text),
                    iris.join(", ")
                );
                Err(Refusal::Invalid(advice).into())
            }
        }
    }

    /// Concepts as a list shows them, in order of label.
    pub fn concept_entries(self, ids: &[ConceptId]) -> Result<Vec<Value>> {
        let (thesauri, mut ids) = (self.thesauri()?, ids.to_vec());
        ids.retain(|&id| !thesauri.concept(id).is_deprecated);
        ids.sort_by_cached_key(|&id| thesauri.concept(id).name().to_lowercase());
        let entry = |id| {
            let concept = thesauri.concept(id);
            json!({"iri": concept.iri, "label": concept.name(), "narrower": thesauri.narrower(id).len()})
        };
        Ok(ids.into_iter().map(entry).collect())
    }

    pub fn concept_view(self, id: ConceptId) -> Result<Value> {
        let thesauri = self.thesauri()?;
        let (concept, thesaurus) = (thesauri.concept(id), thesauri.thesaurus_of(id));
        let known = |iris: &[String]| {
            self.concept_entries(&distinct(iris.iter().filter_map(|iri| thesauri.find(iri))))
        };
        let mut labels: Vec<_> = concept.labels.iter().filter(|it| it.2 != Usage::Hidden).collect();
        labels.sort_by_key(|label| (!label.is_english(), &label.1, label.2));
        let labels = labels.into_iter().map(|label| {
            let name = language::parse(&label.1).ok().map(|language| language.name);
            json!({"text": label.0, "language": label.1, "language_name": name, "preferred": label.2 == Usage::Preferred})
        });
        Ok(json!({
            "iri": concept.iri, "label": concept.name(), "definition": concept.definition,
            "vocabulary": thesaurus.name, "thesaurus": thesaurus.title, "labels": Value::from_iter(labels),
            "deprecated": concept.is_deprecated, "replaced_by": known(&concept.replaced_by)?,
            "broader": self.concept_entries(thesauri.broader(id))?,
            "narrower": self.concept_entries(thesauri.narrower(id))?,
            "related": known(&concept.related)?, "exact_matches": distinct(&concept.exact_matches),
        }))
    }

    /// The concepts in use with a label that starts with `text`, those with the shortest first.
    pub fn suggest_concepts(self, text: &str, limit: usize) -> Result<Vec<Value>> {
        let thesauri = self.thesauri()?;
        let labels = thesauri.labels_from(text).take(MOST_SCANNED);
        let mut labels: Vec<_> =
            labels.filter(|(id, ..)| !thesauri.concept(*id).is_deprecated).collect();
        labels.sort_by_key(|(_, label, is_whole)| {
            (!is_whole, !label.is_english(), label.2, label.0.len())
        });
        let mut seen = foldhash::HashSet::default();
        let first = labels.into_iter().filter(|(id, ..)| seen.insert(*id)).take(limit);
        let suggestion = first.map(|(id, label, _)| {
            let concept = thesauri.concept(id);
            let shown = if label.2 == Usage::Hidden { concept.name() } else { &label.0 };
            json!({
                "iri": concept.iri, "label": concept.name(), "matched": shown,
                "keyword": chosen_keyword(shown, &concept.iri), "thesaurus": thesauri.thesaurus_of(id).title,
                "broader": thesauri.broader(id).first().map(|&above| thesauri.concept(above).name()),
            })
        });
        Ok(suggestion.collect())
    }
}
