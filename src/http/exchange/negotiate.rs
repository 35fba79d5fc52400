//! Choosing a media type by the `Accept` header.

use axum::http::header::{ACCEPT, CONTENT_LANGUAGE, VARY};
use axum::http::{HeaderMap, HeaderValue};
use mediatype::{MediaTypeList, ReadParams, names};

pub(crate) const HTML: &str = "text/html";
pub(crate) const JSON: &str = "application/json";

/// What a page depends on. The cookies hold the session and the chosen language.
pub(crate) const PAGES_VARY: &str = "Accept, Accept-Language, Cookie";

/// Says in a response's headers that it was chosen by `Accept`.
pub(crate) fn vary_by_accept(headers: &mut HeaderMap) {
    let names = if headers.contains_key(CONTENT_LANGUAGE) { PAGES_VARY } else { "Accept" };
    headers.insert(VARY, HeaderValue::from_static(names));
}

/// Each media range in lower case, with its quality in thousandths.
pub(crate) struct Accept(Vec<(String, u16)>);

impl Accept {
    /// A header that is absent or unreadable accepts anything.
    pub fn of(headers: &HeaderMap) -> Self {
        let lists = headers.get_all(ACCEPT).iter().filter_map(|value| value.to_str().ok());
        let ranges = lists.flat_map(|list| MediaTypeList::new(list).flatten()).map(|range| {
            let quality = range.get_param(names::Q).and_then(|q| q.as_str().parse::<f32>().ok());
            (
                range.essence().to_string().to_ascii_lowercase(),
                (quality.unwrap_or(1.0).clamp(0.0, 1.0) * 1000.0) as u16,
            )
        });
        let ranges: Vec<_> = ranges.collect();
        Self(if ranges.is_empty() { vec![("*/*".into(), 1000)] } else { ranges })
    }

    /// The quality that the most specific matching range gives a type, and how specific that is.
    fn rate(&self, media_type: &str) -> Option<(u16, u8)> {
        let specificity = |range: &str| match range.strip_suffix('*') {
            None => (range == media_type).then_some(2),
            Some("*/") => Some(0),
            Some(family) => media_type.starts_with(family).then_some(1),
        };
        let matches =
            self.0.iter().filter_map(|(range, quality)| Some((specificity(range)?, *quality)));
        matches
            .max()
            .map(|(specificity, quality)| (quality, specificity))
            .filter(|&(quality, _)| quality > 0)
    }

    /// The best of `offers`; of equally good ones, the first.
    pub fn choose<'a, T>(&self, offers: impl IntoIterator<Item = (&'a str, T)>) -> Option<T> {
        let rated = offers
            .into_iter()
            .filter_map(|(media_type, offer)| Some((self.rate(media_type)?, offer)));
        rated.min_by_key(|(rating, _)| std::cmp::Reverse(*rating)).map(|(_, offer)| offer)
    }

    /// Whether the client asks for a page by name, as browsers do.
    pub fn prefers_page(&self) -> bool {
        self.choose([(JSON, false), ("application/problem+json", false), (HTML, true)])
            == Some(true)
    }

    pub fn takes_anything(&self) -> bool {
        self.0.iter().all(|(range, _)| range == "*/*")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quality_comes_first_and_then_specificity() {
        for (header, expected) in [
            ("", Some(HTML)),
            ("*/*, text/turtle", Some("text/turtle")),
            ("text/html;q=0.2, image/png, TEXT/Turtle ; q=0.9, */*;q=0.1", Some("text/turtle")),
            ("text/*, text/html;q=0", Some("text/turtle")),
            (r#"application/json;profile="a,b", text/html;q=0.5"#, Some(JSON)),
            ("image/png", None),
        ] {
            let headers = HeaderMap::from_iter([(ACCEPT, header.parse().unwrap())]);
            assert_eq!(
                Accept::of(&headers).choose([HTML, "text/turtle", JSON].map(|t| (t, t))),
                expected,
                "{header}"
            );
        }
    }
}
