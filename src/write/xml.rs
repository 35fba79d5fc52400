//! What every XML output needs.

use std::borrow::Cow;

use oxrdf::{Literal, Term};

/// `text` with a replacement character for each one that XML 1.0 forbids, since one spoils a whole document.
pub(super) fn xml_safe(text: &str) -> Cow<'_, str> {
    let is_illegal = |c: char| {
        c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    if text.contains(is_illegal) {
        text.replace(is_illegal, "\u{fffd}").into()
    } else {
        text.into()
    }
}

/// Another term, if XML cannot hold this one.
pub(crate) fn xml_safe_term(term: &Term) -> Option<Term> {
    let Term::Literal(literal) = term else { return None };
    let Cow::Owned(text) = xml_safe(literal.value()) else { return None };
    Some(Term::from(match literal.language() {
        Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag),
        None => Literal::new_typed_literal(text, literal.datatype()),
    }))
}

/// `text` as the content of an element or the value of an attribute.
pub(super) fn escape(text: &str) -> String {
    quick_xml::escape::escape(xml_safe(text)).into_owned()
}
