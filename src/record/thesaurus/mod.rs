//! SKOS thesauri: what each says of its concepts, and all of them as one hierarchy.

mod skos;
mod topics;

use std::collections::VecDeque;
use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

pub(crate) use skos::read_skos;
pub(crate) use topics::{Topic, chosen_keyword, split_chosen_keyword};

use super::distinct;
use crate::value::text::{fold, local_name};

/// The broader concepts that count for one concept, the nearest first.
const MOST_ANCESTORS: usize = 256;

/// One thesaurus. It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Thesaurus {
    pub name: String,
    pub title: String,
    /// The IRIs of its schemes, the largest first.
    pub schemes: Vec<String>,
    pub concepts: Vec<Concept>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Concept {
    pub iri: String,
    pub labels: Vec<Label>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub definition: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub broader: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exact_matches: Vec<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_deprecated: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub replaced_by: Vec<String>,
}

/// Its text, the primary tag of its language or nothing, and its use.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Label(pub Box<str>, pub Box<str>, pub Usage);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Usage {
    #[serde(rename = "p")]
    Preferred,
    #[serde(rename = "a")]
    Alternative,
    /// Such as a misspelling: it finds the concept, and is never shown.
    #[serde(rename = "h")]
    Hidden,
}

impl Label {
    /// A label without a language counts as English.
    pub fn is_english(&self) -> bool {
        matches!(&*self.1, "" | "en")
    }
}

impl Concept {
    /// The preferred label, in English if it has one.
    pub fn label(&self) -> Option<&Label> {
        let shown = self.labels.iter().filter(|label| label.2 != Usage::Hidden);
        shown.min_by_key(|label| (label.2, !label.is_english()))
    }

    pub fn name(&self) -> &str {
        self.label().map_or_else(|| local_name(&self.iri), |label| &label.0)
    }
}

/// A concept's place in one [`Thesauri`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ConceptId(u32);

struct Node {
    concept: Concept,
    /// The places of the thesauri that have it. GEMET, for one, comes as a file for each language.
    thesauri: Vec<usize>,
    broader: Vec<ConceptId>,
    narrower: Vec<ConceptId>,
}

/// All thesauri of a catalogue.
#[derive(Default)]
pub(crate) struct Thesauri {
    /// Without their concepts.
    heads: Vec<Thesaurus>,
    nodes: Vec<Node>,
    by_iri: HashMap<String, ConceptId>,
    by_exact_match: OnceLock<HashMap<String, Vec<ConceptId>>>,
    /// Each label, folded, with its concept and its place there. They are sorted.
    by_label: OnceLock<Vec<(Box<str>, ConceptId, u32)>>,
}

/// What the ways of citing one concept have in common. GEMET's pages put a language into its IRIs.
fn iri_key(iri: &str) -> String {
    let rest = iri.trim().split_once("://").map_or(iri, |(_, rest)| rest);
    let rest = rest.trim_start_matches("www.").trim_end_matches('/');
    let without_language = rest.split_once("/concept/").and_then(|(start, code)| {
        let (start, _) = start.rsplit_once('/').filter(|(_, language)| language.len() == 2)?;
        Some(format!("{start}/concept/{code}"))
    });
    without_language.unwrap_or_else(|| rest.to_owned())
}

impl Thesauri {
    pub fn new(all: Vec<Thesaurus>) -> Self {
        let mut thesauri = Self::default();
        for (place, mut thesaurus) in all.into_iter().enumerate() {
            for concept in std::mem::take(&mut thesaurus.concepts) {
                thesauri.add(concept, place);
            }
            thesauri.heads.push(thesaurus);
        }
        for id in thesauri.ids() {
            let broader = thesauri.concept(id).broader.iter().filter_map(|iri| thesauri.find(iri));
            for above in distinct(broader.filter(|&above| above != id)) {
                thesauri.nodes[id.0 as usize].broader.push(above);
                thesauri.nodes[above.0 as usize].narrower.push(id);
            }
        }
        thesauri
    }

    fn add(&mut self, concept: Concept, thesaurus: usize) {
        let new = ConceptId(self.nodes.len() as u32);
        let id = *self.by_iri.entry(iri_key(&concept.iri)).or_insert(new);
        let Some(Node { concept: known, thesauri, .. }) = self.nodes.get_mut(id.0 as usize) else {
            let (broader, narrower) = Default::default();
            return self.nodes.push(Node { concept, thesauri: vec![thesaurus], broader, narrower });
        };
        thesauri.push(thesaurus);
        known.labels = distinct(known.labels.drain(..).chain(concept.labels));
        known.definition = known.definition.take().or(concept.definition);
        known.broader.extend(concept.broader);
        known.related.extend(concept.related);
        known.exact_matches.extend(concept.exact_matches);
    }

    pub fn is_empty(&self) -> bool {
        self.heads.is_empty()
    }

    pub fn ids(&self) -> impl Iterator<Item = ConceptId> + use<> {
        (0..self.nodes.len() as u32).map(ConceptId)
    }

    fn node(&self, id: ConceptId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub fn concept(&self, id: ConceptId) -> &Concept {
        &self.node(id).concept
    }

    pub fn find(&self, iri: &str) -> Option<ConceptId> {
        self.by_iri.get(&iri_key(iri)).copied()
    }

    pub fn all(&self) -> &[Thesaurus] {
        &self.heads
    }

    /// The first thesaurus that has the concept.
    pub fn thesaurus_of(&self, id: ConceptId) -> &Thesaurus {
        &self.heads[self.node(id).thesauri[0]]
    }

    pub fn members(&self, name: &str) -> impl Iterator<Item = ConceptId> {
        let is_named = move |place: &usize| self.heads[*place].name == name;
        self.ids().filter(move |&id| self.node(id).thesauri.iter().any(is_named))
    }

    pub fn broader(&self, id: ConceptId) -> &[ConceptId] {
        &self.node(id).broader
    }

    pub fn narrower(&self, id: ConceptId) -> &[ConceptId] {
        &self.node(id).narrower
    }

    /// All that are above a concept, the nearest first. A cycle is walked once.
    pub fn ancestors(&self, id: ConceptId) -> Vec<ConceptId> {
        let (mut found, mut pending) = (Vec::new(), VecDeque::from([id]));
        while let Some(below) = pending.pop_front() {
            for &above in self.broader(below) {
                if above != id && found.len() < MOST_ANCESTORS && !found.contains(&above) {
                    found.push(above);
                    pending.push_back(above);
                }
            }
        }
        found
    }

    /// The concepts in use from which all of a thesaurus can be reached. One stands for each cycle that nothing is above.
    pub fn tops(&self, name: &str) -> Vec<ConceptId> {
        let is_live = |id: &ConceptId| !self.concept(*id).is_deprecated;
        let members: Vec<_> = self.members(name).filter(is_live).collect();
        let mut unreached: HashSet<_> = members.iter().copied().collect();
        let (roots, others): (Vec<_>, Vec<_>) = members
            .into_iter()
            .partition(|&id| !self.broader(id).iter().any(|above| unreached.contains(above)));
        let mut tops = Vec::new();
        for top in roots.into_iter().chain(others) {
            tops.extend(unreached.contains(&top).then_some(top));
            let mut pending = vec![top];
            while let Some(id) = pending.pop() {
                if unreached.remove(&id) {
                    pending.extend(self.narrower(id));
                }
            }
        }
        tops
    }

    /// The concept that is to be used for this one: itself, or the one that has replaced it.
    pub fn in_use(&self, id: ConceptId) -> Option<ConceptId> {
        const MOST_REPLACEMENTS: usize = 8;
        let successor = |id: &ConceptId| match &self.concept(*id).replaced_by[..] {
            [only] => self.find(only),
            _ => None,
        };
        let mut line = std::iter::successors(Some(id), successor).take(MOST_REPLACEMENTS);
        line.find(|&id| !self.concept(id).is_deprecated)
    }

    /// The labels that start with `text` but for case, spaces and punctuation, each with its concept and whether that is all of it.
    pub fn labels_from(&self, text: &str) -> impl Iterator<Item = (ConceptId, &Label, bool)> {
        let all = self.by_label.get_or_init(|| {
            let labels = self.ids().flat_map(|id| {
                let own = self.concept(id).labels.iter().zip(0..);
                own.map(move |(label, place)| (fold(&label.0).into(), id, place))
            });
            let mut all: Vec<_> = labels.collect();
            all.sort_unstable();
            all
        });
        let start = fold(text);
        let (first, length) = (all.partition_point(|(own, ..)| **own < *start), start.len());
        let found = all[first..].iter().take_while(move |(own, ..)| own.starts_with(&start));
        found.filter(move |_| length > 0).map(move |(own, id, place)| {
            (*id, &self.concept(*id).labels[*place as usize], own.len() == length)
        })
    }

    /// The concepts in use that say they are the same as the one with this IRI.
    fn matching(&self, iri: &str) -> &[ConceptId] {
        let all = self.by_exact_match.get_or_init(|| {
            let mut all = HashMap::<_, Vec<_>>::default();
            for id in self.ids().filter(|&id| !self.concept(id).is_deprecated) {
                for other in &self.concept(id).exact_matches {
                    all.entry(iri_key(other)).or_default().push(id);
                }
            }
            all
        });
        all.get(&iri_key(iri)).map_or(&[], Vec::as_slice)
    }

    /// The other concepts in use that are declared to be the same as this one, from either end.
    pub fn equals(&self, id: ConceptId) -> Vec<ConceptId> {
        let concept = self.concept(id);
        let stated = concept.exact_matches.iter().filter_map(|iri| self.find(iri));
        let all = stated.chain(self.matching(&concept.iri).iter().copied());
        distinct(all.filter(|&other| other != id && !self.concept(other).is_deprecated))
    }
}
