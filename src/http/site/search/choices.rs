//! The values of facets as a page offers them: in words, each with the search that adds or removes it.

use serde::Serialize;
use serde_json::{Value, json};

use super::{facet_of, query};
use crate::catalogue::Snapshot;
use crate::http::Call;
use crate::http::exchange::translated::concept_label;
use crate::http::look::{Wishes, words};
use crate::projection::search::{CONCEPT, Count, FINDING, Facet};
use crate::value::hash::{base32, hash};
use crate::value::language;

pub(super) fn pairs(call: &Call) -> impl Iterator<Item = (&str, &str)> {
    call.parameters.iter().map(|(name, value)| (name.as_str(), value.as_str()))
}

pub(super) fn facet_label(snapshot: Snapshot<'_>, name: &str) -> String {
    let of_field = || Some(snapshot.listed_field(name)?.label.clone());
    Facet::named(name)
        .map(|facet| facet.label.into())
        .or_else(of_field)
        .unwrap_or_else(|| name.into())
}

/// What a value is called.
#[derive(Serialize)]
pub(super) struct Name {
    pub label: String,
    /// Whether those are English words of ours, which the page translates.
    pub is_phrase: bool,
    pub language: Option<String>,
}

impl Name {
    pub fn phrase(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_phrase: true, language: None }
    }

    pub fn written(label: impl Into<String>) -> Self {
        Self { is_phrase: false, ..Self::phrase(label) }
    }
}

pub(super) struct Choices<'a> {
    snapshot: Snapshot<'a>,
    wishes: Wishes,
    pub search: Vec<(&'a str, &'a str)>,
    /// For each of `search` that is a filter, its facet and its value as the index has them.
    filters: Vec<Option<(String, String)>>,
}

impl<'a> Choices<'a> {
    pub fn new(call: &Call, snapshot: Snapshot<'a>, search: Vec<(&'a str, &'a str)>) -> Self {
        let filter =
            |&(name, value): &(&str, &str)| snapshot.filter(facet_of(name, value)?, value).ok();
        Self {
            snapshot,
            wishes: call.wishes(),
            filters: search.iter().map(filter).collect(),
            search,
        }
    }

    pub fn name(&self, facet: &str, value: &str) -> Name {
        let (snapshot, profiles) = (self.snapshot, &self.snapshot.rules.profiles);
        let name = match facet {
            "kind" => words::kind(value).into_iter().next().map(Name::phrase),
            "conforms" => Some(Name::phrase(if value == "true" { "conforms" } else { "flagged" })),
            "language" => language::of_tag(value).map(|language| Name::phrase(language.name)),
            "profile" => profiles.get(value).ok().map(|profile| Name::phrase(&profile.title)),
            "group" => snapshot.group(value).ok().map(|group| Name::written(group.title)),
            CONCEPT => {
                let known = snapshot
                    .thesauri()
                    .ok()
                    .and_then(|all| concept_label(&self.wishes, all, value));
                known
                    .map(|(label, tag)| Name { language: Some(tag.into()), ..Name::written(label) })
            }
            FINDING => {
                let own = profiles.names().filter(|name| value.starts_with(name));
                let mut fields =
                    own.filter_map(|name| profiles.get(name).ok()).flat_map(|it| it.fields());
                fields.find(|field| field.id == value).map(|field| Name::phrase(&field.label))
            }
            _ if Facet::named(facet).is_some() => None,
            _ => {
                let list = snapshot.listed_field(facet).and_then(|field| field.code_list.as_ref());
                list.and_then(|list| words::listed(&snapshot.rules.ontology, list, value))
                    .map(Name::phrase)
            }
        };
        name.unwrap_or_else(|| Name::written(value))
    }

    /// A value's link, but for where it leads. Its id is the same on the page that it leads to, where the reader goes on from it.
    pub fn link(&self, facet: &str, Count { value, count, .. }: &Count) -> Value {
        let mut link = json!(self.name(facet, value));
        link["id"] = format!("f-{}", base32(hash([facet, &value.to_lowercase()]), 8)).into();
        link["count"] = (*count).into();
        link
    }

    /// A value with the search that adds it as a filter or, if it is one, removes it.
    pub fn choice(&self, facet: &str, count: &Count) -> Value {
        let is_it = |filter: &Option<(String, String)>| {
            filter.as_ref().is_some_and(|(own, value)| {
                own == facet && value.to_lowercase() == count.value.to_lowercase()
            })
        };
        let is_chosen = self.filters.iter().any(is_it);
        let others = self.search.iter().zip(&self.filters).filter(|(_, filter)| !is_it(filter));
        let parameter = if facet == "format" { "data_format" } else { facet };
        let added = (!is_chosen).then_some((parameter, count.value.as_str()));
        let mut choice = self.link(facet, count);
        choice["with"] = query(others.map(|(pair, _)| *pair).chain(added)).into();
        choice["is_chosen"] = is_chosen.into();
        choice
    }
}
