//! The parts of an ISO file that can go into an answer as they are written.

use std::ops::Range;

use roxmltree::{Document, Node};

use super::crosswalk::iso;

/// Where the record stands in `source`, less its comments and what GeoNetwork adds for itself.
///
/// `None` unless the file is one record in well-formed UTF-8. Our own reader forgives much that a harvester's does not.
pub(crate) fn verbatim_spans(source: &[u8]) -> Option<Vec<Range<usize>>> {
    let document = Document::parse(std::str::from_utf8(source).ok()?).ok()?;
    let root = document.root_element();
    let is_iso = |node: Node<'_, '_>| node.tag_name().namespace() == Some(iso::NAMESPACE);
    if !root.tag_name().name().ends_with("_Metadata") || !root.children().any(is_iso) {
        return None;
    }
    let is_left_out = |node: &Node<'_, '_>| {
        let is_info = node.parent() == Some(root) && node.tag_name().name() == "info";
        node.is_comment() || node.is_pi() || is_info
    };
    let (mut spans, mut start) = (Vec::new(), root.range().start);
    for gap in root.descendants().filter(is_left_out).map(|node| node.range()) {
        if gap.start >= start {
            spans.push(start..gap.start);
            start = gap.end;
        }
    }
    spans.push(start..root.range().end);
    // Two texts that come together must not spell the end of a CDATA section.
    let ends_in_bracket = |span: &Range<usize>| source[span.clone()].ends_with(b"]");
    (!spans.iter().any(ends_in_bracket)).then_some(spans)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verbatim(content: &str) -> Option<String> {
        let start = format!("<MD_Metadata xmlns='{}'>", iso::NAMESPACE);
        let source = format!("<?xml version='1.0'?><!-- a -->{start}{content}</MD_Metadata>\n");
        let spans = verbatim_spans(source.as_bytes())?;
        let text: String = spans.into_iter().map(|span| &source[span]).collect();
        Some(text.strip_prefix(&start)?.strip_suffix("</MD_Metadata>")?.into())
    }

    #[test]
    fn comments_and_the_repositorys_own_notes_are_left_out() {
        let content =
            "<a>x<!-- b -->y<?c d?><info/></a><g:info xmlns:g='g:'><!-- e --><owner/></g:info>";
        assert_eq!(verbatim(content).as_deref(), Some("<a>xy<info/></a>"));
        let data = "<a><![CDATA[<!-- b -->]]></a>";
        assert_eq!(verbatim(data).as_deref(), Some(data));
    }

    #[test]
    fn what_only_our_reader_takes_is_not_passed_on() {
        for content in [
            "<a>&nbsp;</a>",
            "<a>\u{1}</a>",
            "<a>&#1;</a>",
            "<a><g:b/></a>",
            "<a b='<'/>",
            "<a>]]></a>",
            "<a>]]<!-- b -->></a>",
        ] {
            assert_eq!(verbatim(content), None, "{content}");
        }
    }
}
