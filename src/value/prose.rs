//! Running text: its white space, its paragraphs and the HTML that is pasted into it.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

/// Marks a line break that counts, in text whose other line breaks only wrap it.
pub(crate) const HARD_BREAK: char = '\u{2028}';

/// `text` with each run of white space as one space, and none at the ends.
pub(crate) fn one_line(text: Cow<'_, str>) -> Cow<'_, str> {
    // Whole slices are tested at once, which the compiler can do in vectors.
    let bytes = text.as_bytes();
    let is_plain = bytes.iter().fold(true, |plain, byte| plain & (b' '..=b'~').contains(byte));
    let has_gap = bytes
        .iter()
        .zip(bytes.iter().skip(1))
        .fold(false, |gap, (a, b)| gap | (*a == b' ') & (*b == b' '));
    let is_tidy = !has_gap && (is_plain || text.chars().all(|c| c == ' ' || !c.is_whitespace()));
    if is_tidy && !text.starts_with(' ') && !text.ends_with(' ') {
        return text;
    }
    let mut line = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        line += if line.is_empty() { "" } else { " " };
        line += word;
    }
    line.into()
}

/// `text` with one blank line between paragraphs. Where lines are `wrapped`, as in XML, a single
/// line break is a space.
pub(crate) fn paragraphs(text: &str, wrapped: bool) -> String {
    let mut tidy = String::with_capacity(text.len());
    let mut gap = "";
    for line in text.split_inclusive('\n').flat_map(|line| line.split_inclusive(HARD_BREAK)) {
        let words = one_line(line.trim_ascii().into());
        if words.is_empty() {
            gap = "\n\n";
            continue;
        }
        tidy += if tidy.is_empty() { "" } else { gap };
        tidy += &words;
        gap = " ";
        if !wrapped || line.ends_with(HARD_BREAK) {
            gap = "\n";
        }
    }
    tidy
}

/// `text` without the tags of HTML formatting. Anything else in angle brackets is text.
pub(crate) fn without_html(text: Cow<'_, str>) -> Cow<'_, str> {
    const BLOCKS: &str = "p|div|ul|ol|li|dl|dt|dd|h[1-6]|table|tr|blockquote|pre|hr";
    const OTHERS: &str = "a|b|i|u|em|strong|span|font|sub|sup|code|small|tbody|thead";
    static TAG: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let names = format!("(?<block>{BLOCKS})|(?<line>br)|(?<cell>td|th)|{OTHERS}");
        Regex::new(&format!(r"(?i-u)</?(?:{names})(?u:\s+[\w-]+\s*=[^<>]*)?\s*/?>")).ok()
    });
    let is_html = ["</", "/>", "<br>", "<BR>", "<p>"].iter().any(|sign| text.contains(sign));
    let Some(tag) = is_html.then(|| TAG.as_ref()).flatten().filter(|tag| tag.is_match(&text))
    else {
        return text;
    };
    let plain = tag.replace_all(&text, |found: &Captures<'_>| {
        let gaps = [("block", "\n\n"), ("line", "\u{2028}"), ("cell", " ")];
        gaps.iter().find(|(group, _)| found.name(group).is_some()).map_or("", |(_, gap)| gap)
    });
    htmlize::unescape(plain).into_owned().into()
}
