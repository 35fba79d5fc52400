//! What records and concepts say themselves, in the reader's language where they have it.

use serde_json::Value;

use crate::catalogue::{Card, RecordRow, Snapshot, Translations};
use crate::http::Call;
use crate::http::look::Wishes;
use crate::record::{RecordId, Thesauri, Usage};

/// A text and its language. `main` is the one that the record puts first.
pub(crate) fn chosen<'a>(
    wishes: &Wishes,
    main: Option<&'a str>,
    all: &'a Translations,
) -> (Option<&'a str>, Option<&'a str>) {
    let texts = all.with_main(main);
    texts[wishes.best(texts.iter().map(|(_, tag)| *tag))]
}

/// The preferred label of a concept, and its language.
pub(crate) fn concept_label<'a>(
    wishes: &Wishes,
    thesauri: &'a Thesauri,
    iri: &str,
) -> Option<(&'a str, &'a str)> {
    let concept = thesauri.concept(thesauri.find(iri)?);
    let preferred = concept.labels.iter().filter(|label| label.2 == Usage::Preferred);
    let labels = concept.label().into_iter().chain(preferred);
    let labels: Vec<_> = labels
        .map(|label| (&*label.0, if label.is_english() { "en" } else { &*label.1 }))
        .collect();
    labels.get(wishes.best(labels.iter().map(|(_, tag)| Some(*tag)))).copied()
}

impl Call {
    /// Gives each of a list of concepts, which has an `iri`, its `label` and the `language` of that.
    pub fn relabel(&self, snapshot: Snapshot<'_>, concepts: &mut Value) -> anyhow::Result<()> {
        let (wishes, thesauri) = (self.wishes(), snapshot.thesauri()?);
        for concept in concepts.as_array_mut().into_iter().flatten() {
            let iri = concept["iri"].as_str().unwrap_or_default();
            if let Some((label, language)) = concept_label(&wishes, thesauri, iri) {
                (concept["label"], concept["language"]) = (label.into(), language.into());
            }
        }
        Ok(())
    }

    pub fn titled_entry(&self, snapshot: Snapshot<'_>, row: &RecordRow) -> Value {
        let mut entries = Value::from_iter([snapshot.entry(row)]);
        self.retitle(&mut entries);
        entries[0].take()
    }

    /// Gives each of a list of records or links its `title` and the `language` of that. The ledger has only main titles.
    pub fn retitle(&self, records: &mut Value) {
        let wishes = self.wishes();
        for record in records.as_array_mut().into_iter().flatten().filter(|_| !wishes.is_empty()) {
            let name =
                record["id"].as_str().or_else(|| record["target"].as_str()?.rsplit('/').next());
            let id = name.and_then(|name| name.parse::<RecordId>().ok());
            let card = id.and_then(|id| self.service.search.card(&id));
            let card = card.and_then(|card| serde_json::from_str::<Card>(&card).ok());
            // The index may be a moment behind.
            let is_current = |card: &Card| {
                card.title.is_some() && card.title.as_deref() == record["title"].as_str()
            };
            if let Some(card) = card.filter(is_current) {
                let (title, language) = chosen(&wishes, card.title.as_deref(), &card.titles);
                (record["title"], record["language"]) = (title.into(), language.into());
            }
        }
    }
}
