//! What templates call to speak the page's language.

use std::sync::Arc;

use minijinja::value::Kwargs;
use minijinja::{Environment, HtmlEscape, State, Value};
use regex::Captures;

use super::phrases::{ENGLISH, Language, PLACEHOLDER};
use super::{markdown, usual_tag, words};

/// The name under which a template's values hold its [`Language`].
const PHRASES: &str = "page_phrases";

pub(crate) fn add_to(templates: &mut Environment<'static>) {
    templates.add_function("t", t);
    templates.add_function("t_text", t_text);
    templates.add_function("kind_name", kind_name);
    templates.add_function("lang", lang);
    templates.add_filter("number", number);
    templates.add_filter("worded", worded);
    templates.add_filter("readable", readable);
    templates.add_filter("markdown", prose);
}

/// Whether a template has a marked phrase. One without is shown wholly in English, and says so.
pub(crate) fn is_translated(source: &str) -> bool {
    ["{{ t(", "{{ t_text("].iter().any(|call| source.contains(call))
}

fn language(state: &State<'_, '_>) -> Option<Arc<Language>> {
    state.lookup(PHRASES)?.downcast_object()
}

/// A phrase as HTML.
struct Said {
    html: String,
    /// Whether it is English on a page in another language.
    is_foreign: bool,
}

impl Said {
    fn new(state: &State<'_, '_>, [singular, plural]: [&str; 2], values: &Kwargs) -> Self {
        let count = values.peek::<u64>("count").ok();
        let language = language(state);
        let translated = language.as_ref().and_then(|it| it.translate(singular, count));
        let english = if count.is_none_or(|count| count == 1) { singular } else { plural };
        let fill = |found: &Captures<'_>| {
            let name = found[0].trim_matches(['{', '}']);
            match (count.filter(|_| name == "count"), values.peek::<Value>(name)) {
                (Some(count), _) => HtmlEscape(&number(state, count)).to_string(),
                (_, Ok(value)) if value.is_safe() => value.to_string(),
                (_, Ok(value)) => HtmlEscape(&value.to_string()).to_string(),
                (_, Err(_)) => found[0].to_owned(),
            }
        };
        let pattern = HtmlEscape(translated.unwrap_or(english)).to_string();
        let is_english =
            language.as_ref().is_none_or(|it| it.tag.split('-').next() == Some(ENGLISH));
        Self {
            html: PLACEHOLDER.replace_all(&pattern, fill).into_owned(),
            is_foreign: translated.is_none() && !is_english && !singular.is_empty(),
        }
    }

    fn with_its_language(self) -> Value {
        Value::from_safe_string(match self.is_foreign {
            true => format!("<span lang=\"en\">{}</span>", self.html),
            false => self.html,
        })
    }
}

fn forms<'a>(english: Option<&'a str>, plural: Option<&'a str>) -> [&'a str; 2] {
    [english, plural.or(english)].map(Option::unwrap_or_default)
}

/// `t("Search")`, `t("Under {name}", name=x)` or `t("{count} record", "{count} records", count=n)`.
fn t(state: &State<'_, '_>, english: Option<&str>, plural: Option<&str>, values: Kwargs) -> Value {
    Said::new(state, forms(english, plural), &values).with_its_language()
}

/// Like [`t`], where no element may stand: in an attribute, a `title` or an `option`.
fn t_text(
    state: &State<'_, '_>,
    english: Option<&str>,
    plural: Option<&str>,
    values: Kwargs,
) -> Value {
    Value::from_safe_string(Said::new(state, forms(english, plural), &values).html)
}

/// A profile's label as the English file words it, for a page that is not translated.
fn worded(state: &State<'_, '_>, label: Option<&str>) -> String {
    let (language, label) = (language(state), label.unwrap_or_default());
    language.as_ref().and_then(|it| it.translate(label, None)).unwrap_or(label).into()
}

/// `kind_name("vre")`, or `kind_name("vre", count=n)`.
fn kind_name(state: &State<'_, '_>, code: Option<&str>, values: Kwargs) -> Value {
    let [singular, plural] = words::kind(code.unwrap_or_default());
    Said::new(state, [&singular, &plural], &values).with_its_language()
}

/// The attribute for a text that is not ours. An empty one says that its language is unknown.
fn lang(state: &State<'_, '_>, tag: Option<&str>) -> Value {
    let page = language(state).map_or(ENGLISH.into(), |language| language.tag.clone());
    Value::from_safe_string(match tag.and_then(usual_tag) {
        Some(tag) if tag != page => format!(" lang=\"{}\"", HtmlEscape(&tag)),
        None if page != ENGLISH => " lang=\"\"".into(),
        _ => String::new(),
    })
}

fn number(state: &State<'_, '_>, count: u64) -> String {
    language(state).map_or_else(|| count.to_string(), |language| language.number(count))
}

/// A line of a record, with `&amp;` and the like as the characters that they stand for.
fn readable(value: Value) -> Value {
    match value.as_str().filter(|text| !value.is_safe() && text.contains('&')) {
        Some(text) => markdown::without_entities(text).into(),
        None => value,
    }
}

fn prose(text: Option<&str>) -> Value {
    Value::from_safe_string(markdown::of_record(text.unwrap_or_default()))
}
