//! Translation files. A phrase is looked up by its English wording, which is also what a missing one falls back to.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::{Context, Result, bail};
use include_dir::{Dir, include_dir};
use regex::Regex;
use serde::Deserialize;

use super::wishes::usual_tag;

pub(crate) const ENGLISH: &str = "en";
static BUILT_IN: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/web/languages");
pub(super) static PLACEHOLDER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\{[a-z_]+\}").expect("the pattern is valid"));

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: Option<String>,
    note: Option<String>,
    thousands: Option<String>,
    singular: Option<Vec<u64>>,
    #[serde(default)]
    phrases: BTreeMap<String, Phrase>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "a phrase is a text, or a list of its singular and its plural")]
enum Phrase {
    Fixed(String),
    Counted([String; 2]),
}

impl Phrase {
    fn forms(&self) -> [&str; 2] {
        match self {
            Self::Fixed(text) => [text, text],
            Self::Counted([singular, plural]) => [singular, plural],
        }
    }
}

#[derive(Debug)]
pub(crate) struct Language {
    pub tag: String,
    /// What it calls itself.
    pub name: String,
    /// Says in the footer who made the translation.
    pub note: String,
    thousands: String,
    /// The counts that take the singular.
    singular: Vec<u64>,
    phrases: foldhash::HashMap<String, Phrase>,
}

impl minijinja::value::Object for Language {}

impl Language {
    fn new(tag: &str) -> Self {
        let primary = tag.split('-').next().and_then(isolang::Language::from_639_1);
        let name = primary.and_then(|language| language.to_autonym()).unwrap_or(tag);
        Self {
            tag: tag.into(),
            name: super::words::capitalised(name),
            note: String::new(),
            thousands: if tag == ENGLISH { "," } else { "\u{202f}" }.into(),
            singular: vec![1],
            phrases: Default::default(),
        }
    }

    /// The built-in files by name, from which translators start.
    pub(super) fn sources() -> impl Iterator<Item = (String, Vec<u8>)> {
        BUILT_IN.files().map(|file| (file.path().display().to_string(), file.contents().into()))
    }

    pub(super) fn built_in() -> Result<BTreeMap<String, Self>> {
        let mut all = BTreeMap::from([(ENGLISH.to_owned(), Self::new(ENGLISH))]);
        for file in BUILT_IN.files() {
            let tag = file.path().file_stem().unwrap_or_default().to_string_lossy();
            Self::add(&mut all, &tag, file.contents_utf8().unwrap_or_default())?;
        }
        Ok(all)
    }

    /// Adds a language, or changes in a known one what the file states.
    pub(super) fn add(all: &mut BTreeMap<String, Self>, tag: &str, text: &str) -> Result<()> {
        let tag =
            usual_tag(tag).with_context(|| format!("`{tag}` is not the tag of a language"))?;
        let File { name, note, thousands, singular, phrases } = toml::from_str(text)?;
        for (english, phrase) in &phrases {
            let mut used = phrase.forms().into_iter().flat_map(|form| PLACEHOLDER.find_iter(form));
            if let Some(unknown) = used.find(|name| !english.contains(name.as_str())) {
                bail!(
                    "the translation of {english:?} has {}, which the English has not",
                    unknown.as_str()
                );
            }
        }
        let old = all.remove(&tag).unwrap_or_else(|| Self::new(&tag));
        // An empty translation is one that has still to be made.
        let made = phrases.into_iter().filter(|(_, phrase)| !phrase.forms().contains(&""));
        let language = Self {
            tag: old.tag,
            name: name.unwrap_or(old.name),
            note: note.unwrap_or(old.note),
            thousands: thousands.unwrap_or(old.thousands),
            singular: singular.unwrap_or(old.singular),
            phrases: old.phrases.into_iter().chain(made).collect(),
        };
        all.insert(tag, language);
        Ok(())
    }

    /// `english` is the singular, if the phrase has two forms.
    pub fn translate(&self, english: &str, count: Option<u64>) -> Option<&str> {
        let [singular, plural] = self.phrases.get(english)?.forms();
        Some(if count.is_none_or(|count| self.singular.contains(&count)) {
            singular
        } else {
            plural
        })
    }

    pub fn number(&self, count: u64) -> String {
        match count {
            ..1000 => count.to_string(),
            _ => format!("{}{}{:03}", self.number(count / 1000), self.thousands, count % 1000),
        }
    }
}
