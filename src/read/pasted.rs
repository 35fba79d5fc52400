//! What a record picks up when it is copied out of a web page or a chat, or saved by an old tool.

use std::borrow::Cow;

use super::{ReadError, warning};
use crate::value::finding::Finding;

/// Drops repeated byte order marks and padding at the end, and mends old Macintosh line ends.
pub(super) fn tidy(mut text: Cow<'_, str>) -> Cow<'_, str> {
    const PADDING: [char; 2] = ['\0', '\x1a'];
    if text.starts_with('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').to_owned().into();
    }
    if text.trim_ascii_end().ends_with(PADDING) {
        text = text.trim_ascii_end().trim_end_matches(PADDING).to_owned().into();
    }
    if !text.contains('\n') && text.contains('\r') { text.replace('\r', "\n").into() } else { text }
}

/// The text inside a Markdown code fence, on the lines where it was.
pub(super) fn unfenced<'a>(text: Cow<'a, str>, findings: &mut Vec<Finding>) -> Cow<'a, str> {
    let inside =
        text.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```")?.split_once('\n'));
    let Some((_, inside)) = inside.filter(|(_, inside)| !inside.contains("\n```")) else {
        return text;
    };
    let before = text[..text.len() - text.trim_start().len()].matches('\n').count() + 1;
    findings.push(warning(
        "the record stands in a Markdown code fence, which was skipped",
        before as u32,
    ));
    format!("{}{inside}", "\n".repeat(before)).into()
}

/// Names a character that looks like a space, if the line of the fault or the one before it has one.
pub(super) fn explain(error: ReadError, text: &str) -> ReadError {
    let near = text.lines().zip(1..).skip(error.line.saturating_sub(2) as usize).take(2);
    let odd = near.filter(|_| error.line > 0).find_map(|(line, number): (_, u32)| {
        let follows_syntax =
            |at: usize| line[..at].trim_end().chars().last().is_none_or(|c| ":,;{[\">".contains(c));
        line.match_indices(['\u{a0}', '\u{202f}', '\u{200b}'])
            .any(|(at, _)| follows_syntax(at))
            .then_some(number)
    });
    match odd {
        Some(line) => error.hint(format!(
            "line {line} has a no-break or invisible space; type a plain one in its place"
        )),
        None => error,
    }
}
