//! A fingerprint of an entry's content, which tells a reload from a change.

use sha2::{Digest, Sha256};

use crate::read::{Node, NodeKind, TreeSyntax};
use crate::value::prose::paragraphs;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Blind to indentation, wrapping, line ends, prefixes, the order of attributes and the envelope.
pub(super) fn of(entry: Node<'_>) -> [u8; 32] {
    let mut content = Vec::with_capacity(entry.span().len() * 24);
    // A JSON entry's name is that of its place in the envelope.
    if entry.tree().syntax() == TreeSyntax::Xml {
        field(&mut content, b'n', entry.namespace());
        field(&mut content, b'<', entry.name());
    }
    write_content(&mut content, entry);
    Sha256::digest(&content).into()
}

fn write_content(content: &mut Vec<u8>, element: Node<'_>) {
    // Servers add and move schema locations when they wrap a record.
    let attributes = element.attributes().filter(|attribute| attribute.namespace() != XSI);
    let mut attributes: Vec<_> = attributes.map(|node| (node.name(), node.value())).collect();
    attributes.sort_unstable();
    for (name, value) in attributes {
        field(content, b'@', name);
        text(content, value, true);
    }
    for part in element.content() {
        if part.kind() == NodeKind::Text {
            text(content, part.value(), element.tree().syntax() == TreeSyntax::Xml);
        } else {
            field(content, b'<', part.name());
            write_content(content, part);
        }
    }
    field(content, b'>', "");
}

fn text(content: &mut Vec<u8>, text: &str, wrapped: bool) {
    match text.trim() {
        "" => {}
        text if text.contains(['\n', '\t']) || text.contains("  ") => {
            field(content, b'"', &paragraphs(text, wrapped));
        }
        text => field(content, b'"', text),
    }
}

fn field(content: &mut Vec<u8>, kind: u8, text: &str) {
    // UTF-8 never holds this byte, so no text can pass for a boundary.
    content.extend([0xff, kind]);
    content.extend(text.as_bytes());
}
