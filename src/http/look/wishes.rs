//! The languages that a reader asks for, and the choice among a text's translations.

use std::borrow::Cow;

use crate::value::language;

/// More than any browser sends.
const MOST: usize = 16;

/// Tags in lower case, the most wanted first.
#[derive(Clone, Default)]
pub(crate) struct Wishes(Vec<String>);

impl Wishes {
    /// What was `chosen` with the switch comes before the header `Accept-Language`.
    pub fn new(chosen: Option<String>, header: &str) -> Self {
        let rated = |range: &str| {
            let (tag, quality) = range.split_once(';').unwrap_or((range, "q=1"));
            let quality: f32 = quality.split_once('=')?.1.trim().parse().ok()?;
            let tag = tag.trim().to_ascii_lowercase();
            (quality > 0.0 && tag.len() > 1).then_some((tag, quality))
        };
        let mut ranges: Vec<_> = header.split(',').take(MOST).filter_map(rated).collect();
        ranges.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self(chosen.into_iter().chain(ranges.into_iter().map(|(tag, _)| tag)).collect())
    }

    /// With the language of the page as a last resort. Who asks for nothing gets a record as it is.
    pub fn or_else(mut self, tag: &str) -> Self {
        if !self.is_empty() || tag != "en" {
            self.0.push(tag.into());
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The place of the best of some texts, given their languages. The first is the main one, which is taken if none suits.
    pub fn best<'a>(&self, tags: impl IntoIterator<Item = Option<&'a str>>) -> usize {
        let tags: Vec<_> = tags.into_iter().collect();
        // A main text without a tag may well be in the reader's first language, so their second must not replace it.
        let counted = if tags.first().is_some_and(Option::is_none) { 1 } else { usize::MAX };
        let place = |fits: &dyn Fn(&str) -> bool| tags.iter().position(|tag| tag.is_some_and(fits));
        let best = self.0.iter().take(counted).find_map(|wish| {
            place(&|tag| tag.eq_ignore_ascii_case(wish))
                .or_else(|| place(&|tag| primary(tag).eq_ignore_ascii_case(&primary(wish))))
        });
        best.unwrap_or(0)
    }
}

/// `fr` of `fr-CA`, and of `fre`.
fn primary(tag: &str) -> Cow<'_, str> {
    let first = tag.split(['-', '_']).next().unwrap_or(tag);
    let shorter = (first.len() == 3).then(|| language::of_tag(first)).flatten();
    shorter.map_or(first.into(), |language| language.tag.into())
}

/// The tag as browsers know it, if it is one of a language.
pub(crate) fn usual_tag(tag: &str) -> Option<String> {
    language::of_tag(tag).map(|language| language.tag)
}
