//! Markdown as HTML that is safe whoever wrote it: raw HTML and unsafe links stay text, and no image comes from elsewhere.

use std::sync::LazyLock;

use pulldown_cmark::{
    Event, HeadingLevel, LinkType, Options, Parser, Tag, TagEnd, TextMergeWithOffset,
};
use regex::{Captures, Regex};

use crate::value::text::single_spaced;

/// The addresses that a page makes links of.
pub(crate) const LINKED_SCHEMES: [&str; 5] =
    ["http://", "https://", "ftp://", "ftps://", "mailto:"];
const OPTIONS: Options = Options::ENABLE_TABLES;
static BARE_ADDRESS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"https?://(?:[^\s<>"()]|\([^\s<>"()]*\))*[\w/=#-]"#).expect("the pattern is valid")
});
/// Only those with their semicolon, since `&copy=1` in an address is none.
static ENTITY: LazyLock<Regex> =
    LazyLock::new(|| Regex::new("&#?[0-9A-Za-z]{1,31};").expect("the pattern is valid"));

/// Where the links and the images of an institution's own text lead, if they stay on this server.
#[derive(Clone, Copy)]
pub(super) struct Addresses<'a> {
    pub link: &'a dyn Fn(&str) -> Option<String>,
    pub image: &'a dyn Fn(&str) -> Option<String>,
}

pub(crate) fn without_entities(text: &str) -> String {
    ENTITY
        .replace_all(text, |found: &Captures<'_>| htmlize::unescape(&found[0]).into_owned())
        .into()
}

/// The heading of the first level that a text starts with.
pub(super) fn title(text: &str) -> Option<String> {
    let mut events = Parser::new_ext(text, OPTIONS).into_offset_iter();
    let (Event::Start(Tag::Heading { level: HeadingLevel::H1, .. }), range) = events.next()? else {
        return None;
    };
    Some(plain(&text[range])).filter(|title| !title.is_empty())
}

/// All but the [`title`].
pub(super) fn own_page(text: &str, addresses: Addresses<'_>) -> String {
    let mut events = safe_events(text, Some(addresses));
    if title(text).is_some() {
        let end = events.iter().position(|event| matches!(event, Event::End(TagEnd::Heading(_))));
        events.drain(..end.map_or(0, |end| end + 1));
    }
    to_html(events)
}

/// A record's prose, which may be plain text as well as Markdown.
pub(crate) fn of_record(text: &str) -> String {
    to_html(safe_events(&unindented(text), None))
}

/// The words of a record's prose, in one line.
pub(crate) fn plain(text: &str) -> String {
    let (text, mut words) = (unindented(text), String::new());
    for event in safe_events(&text, None) {
        match event {
            Event::Text(text) | Event::Code(text) => words += &text,
            Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link) => {}
            Event::End(_) | Event::HardBreak | Event::Start(Tag::List(_)) => words.push(' '),
            _ => {}
        }
    }
    single_spaced(&words)
}

fn to_html(events: Vec<Event<'_>>) -> String {
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events.into_iter());
    html
}

/// A file's layout indents plain text, which Markdown would take for code. Lists and fenced code keep theirs.
fn unindented(text: &str) -> String {
    let (mut is_fenced, mut is_listing, mut lines) = (false, false, Vec::new());
    for line in text.split(['\n', crate::value::prose::HARD_BREAK]) {
        let bare = line.trim_start();
        let after_number = bare.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_item = ["- ", "* ", "+ ", ". "].iter().any(|mark| after_number.starts_with(mark));
        is_listing = is_item && (is_listing || line.len() - bare.len() < 4);
        lines.push(if is_fenced || is_listing { line } else { bare });
        is_fenced ^= bare.starts_with("```");
    }
    lines.join("\n")
}

fn is_safe(address: &str) -> bool {
    LINKED_SCHEMES
        .iter()
        .any(|scheme| address.get(..scheme.len()).is_some_and(|it| it.eq_ignore_ascii_case(scheme)))
}

fn link<'a>(address: String) -> Event<'a> {
    let (title, id) = ("".into(), "".into());
    Event::Start(Tag::Link { link_type: LinkType::Inline, dest_url: address.into(), title, id })
}

/// `own` is `None` for a record's text, in which a line break counts and a heading is only a bold line.
fn safe_events<'a>(text: &'a str, own: Option<Addresses<'_>>) -> Vec<Event<'a>> {
    let mut source = TextMergeWithOffset::new(Parser::new_ext(text, OPTIONS).into_offset_iter());
    // What ends each element that is open.
    let (mut events, mut ends) = (Vec::new(), Vec::<Vec<Event<'a>>>::new());
    // How many elements are open around the outermost link, image or code, in which no address becomes a link.
    let mut verbatim_at = None;
    while let Some((event, range)) = source.next() {
        let tag = match event {
            Event::Start(tag) => tag,
            Event::End(_) => {
                // A link needs a name.
                if let Some(Event::Start(Tag::Link { dest_url, .. })) = events.last() {
                    events.push(Event::Text(dest_url.clone()));
                }
                events.extend(ends.pop().unwrap_or_default());
                verbatim_at = verbatim_at.filter(|&depth| depth < ends.len());
                continue;
            }
            Event::Text(words) if verbatim_at.is_none() => {
                add_with_links(&mut events, &words);
                continue;
            }
            other => {
                events.push(match other {
                    Event::Html(html) | Event::InlineHtml(html) => Event::Text(html),
                    Event::SoftBreak if own.is_none() => Event::HardBreak,
                    other => other,
                });
                continue;
            }
        };
        let is_inner = verbatim_at.is_some();
        if matches!(tag, Tag::Link { .. } | Tag::Image { .. } | Tag::CodeBlock(_)) {
            verbatim_at = verbatim_at.or(Some(ends.len()));
        }
        let kept = |tag: Tag<'a>| (vec![Event::Start(tag.clone())], vec![Event::End(tag.to_end())]);
        let linked = |address: String| (vec![link(address)], vec![Event::End(TagEnd::Link)]);
        let is_in_word = text[..range.start].ends_with(char::is_alphanumeric);
        let (start, end) = match tag {
            Tag::Image { link_type, dest_url, title, id }
                if let Some(file) = own.and_then(|own| (own.image)(&dest_url)) =>
            {
                kept(Tag::Image { link_type, dest_url: file.into(), title, id })
            }
            Tag::Link { .. } | Tag::Image { .. } if is_inner => Default::default(),
            Tag::Link { link_type: LinkType::Email, dest_url, .. } => {
                linked(format!("mailto:{dest_url}"))
            }
            Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. } => {
                let safe = is_safe(&dest_url).then(|| dest_url.to_string());
                match safe.or_else(|| own.and_then(|own| (own.link)(&dest_url))) {
                    Some(address) => linked(address),
                    // It is relative to the site that the record came from.
                    None if own.is_none() && dest_url.starts_with(['/', '#', '.']) => {
                        Default::default()
                    }
                    None => {
                        skip_element(&mut source);
                        events.push(Event::Text(text[range].into()));
                        verbatim_at = None;
                        continue;
                    }
                }
            }
            Tag::HtmlBlock => kept(Tag::Paragraph),
            Tag::Heading { .. } if own.is_none() => (
                vec![Event::Start(Tag::Paragraph), Event::Start(Tag::Strong)],
                vec![Event::End(TagEnd::Strong), Event::End(TagEnd::Paragraph)],
            ),
            // In `2*3*4` the stars are times signs.
            Tag::Emphasis if own.is_none() && is_in_word => {
                (vec![Event::Text("*".into())], vec![Event::Text("*".into())])
            }
            tag => kept(tag),
        };
        events.extend(start);
        ends.push(end);
    }
    events
}

/// Passes over the rest of an element that has just started.
fn skip_element<'a, T>(source: &mut impl Iterator<Item = (Event<'a>, T)>) {
    let mut depth = 0_usize;
    for (event, _) in source {
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) if depth == 0 => return,
            Event::End(_) => depth -= 1,
            _ => {}
        }
    }
}

fn add_with_links(events: &mut Vec<Event<'_>>, words: &str) {
    let (text, mut done) = (|part: &str| Event::Text(part.to_owned().into()), 0);
    for found in BARE_ADDRESS.find_iter(words) {
        let (before, address) = (&words[done..found.start()], found.as_str());
        events.extend([
            text(before),
            link(address.into()),
            text(address),
            Event::End(TagEnd::Link),
        ]);
        done = found.end();
    }
    events.push(text(&words[done..]));
}
