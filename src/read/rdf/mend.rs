//! Repairs for RDF whose faults leave no doubt about what was meant.

use std::borrow::Cow;
use std::sync::LazyLock;

use oxilangtag::LanguageTag;
use oxiri::{Iri, IriRef};
use regex::{Captures, Regex};

use crate::read::lines::Lines;
use crate::read::warning;
use crate::value::finding::Finding;
use crate::value::{iri, language, text::quote};

/// A valid relative or absolute IRI for `written`, with a complaint if it was not one.
fn iri_reference(written: &str) -> (Cow<'_, str>, Option<String>) {
    if IriRef::parse(written).is_ok() {
        return (written.into(), None);
    }
    let mut mended = iri::escape(written.trim());
    if IriRef::parse(mended.as_str()).is_err() {
        // What is left is a bad scheme, host or port, which is then read as a relative path.
        mended = mended.replace(':', "%3A").replace('@', "%40");
    }
    if IriRef::parse(mended.as_str()).is_err() {
        let all = percent_encoding::NON_ALPHANUMERIC;
        mended = percent_encoding::utf8_percent_encode(written, all).to_string();
    }
    let complaint =
        format!("<{}> is not a valid IRI, and was read as <{mended}>", written.escape_debug());
    (mended.into(), Some(complaint))
}

pub(super) fn absolute_iri(written: &str, base: &str) -> (String, Option<String>) {
    // A parser that checks nothing takes an IRI with a space before it for a relative one.
    let folder = &base[..base.rfind('/').map_or(0, |at| at + 1)];
    let padded = written.strip_prefix(folder).filter(|rest| rest.starts_with(char::is_whitespace));
    let (reference, complaint) = iri_reference(padded.unwrap_or(written));
    if Iri::parse(reference.as_ref()).is_ok() {
        return (reference.into_owned(), complaint);
    }
    let resolved = Iri::parse(base).and_then(|base| base.resolve(&reference));
    (resolved.map_or_else(|_| base.to_owned(), Iri::into_inner), complaint)
}

/// The tag in lower case, if there is one to be made of `written`, and a complaint if it was not valid.
pub(super) fn language_tag(written: &str) -> (Option<String>, Option<String>) {
    let valid = |tag: &str| LanguageTag::parse(tag).is_ok().then(|| tag.to_ascii_lowercase());
    if written.is_empty() || valid(written).is_some() {
        return (valid(written), None);
    }
    let tag = valid(&written.trim().replace('_', "-"))
        .or_else(|| language::parse(written).ok().map(|language| language.tag));
    let outcome = tag.as_ref().map_or("left out".to_owned(), |tag| format!("read as {tag}"));
    // Parsers fold the case of tags, and the usual spelling is easier to search the file for.
    let usual = match written.split_once('_') {
        Some((language, region)) => format!("{language}_{}", region.to_ascii_uppercase()),
        None => written.to_owned(),
    };
    (tag, Some(format!("{} is not a valid language tag, and was {outcome}", quote(&usual))))
}

/// Turtle or one of its relatives with its IRIs, language tags and spaces mended, if any needed it.
pub(super) fn turtle(text: &str) -> Option<(String, Vec<Finding>)> {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        let strings = r#""""(?s:\\.|[^\\])*?"""|'''(?s:\\.|[^\\])*?'''|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'"#;
        let pattern = format!(
            r"\\.|#.*|(?<string>{strings})(?:@(?<tag>[A-Za-z]+_[A-Za-z0-9_]+))?|<(?<iri>[^<>\n]*)>|(?<space>[\u{{a0}}\u{{200b}}\u{{feff}}])"
        );
        Regex::new(&pattern).expect("a valid pattern")
    });
    let mut lines = Lines::new(text);
    let mut findings = Vec::new();
    let mended = TOKEN.replace_all(text, |found: &Captures<'_>| {
        let (replacement, complaint) = if let Some(written) = found.name("iri") {
            match written.as_str() {
                escaped if escaped.contains("\\u") || escaped.contains("\\U") => (None, None),
                written => {
                    let (iri, complaint) = iri_reference(written);
                    (Some(format!("<{iri}>")), complaint)
                }
            }
        } else if let Some(written) = found.name("tag") {
            let (tag, complaint) = language_tag(written.as_str());
            let tag = tag.map(|tag| format!("@{tag}")).unwrap_or_default();
            (Some(format!("{}{tag}", &found["string"])), complaint)
        } else if found.name("space").is_some() {
            let complaint = "an invisible or no-break space was read as an ordinary one";
            (Some(" ".to_owned()), Some(complaint.to_owned()))
        } else {
            (None, None)
        };
        let finding =
            complaint.map(|message| warning(message, lines.at(found.get_match().start())));
        let finding = finding.filter(|new| findings.last() != Some(new));
        findings.extend(finding);
        replacement.unwrap_or_else(|| found[0].to_owned())
    });
    (!findings.is_empty()).then(|| (mended.into_owned(), findings))
}

/// Decoded XML as the RDF/XML parser wants it: no other encoding declared, and no entity of HTML's.
pub(super) fn as_plain_utf8_xml(text: &str) -> Cow<'_, str> {
    static FOREIGN: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?s)<!\[CDATA\[.*?\]\]>|<\?xml\s.*?\?>|&([A-Za-z]\w*);")
            .expect("a valid pattern")
    });
    FOREIGN.replace_all(text, |found: &Captures<'_>| {
        let whole = &found[0];
        if whole.starts_with("<?") {
            return "\n".repeat(whole.matches('\n').count());
        }
        let is_known = |name: &str| {
            quick_xml::escape::resolve_xml_entity(name).is_some()
                || text[..text.floor_char_boundary(1 << 16)].contains(&format!("<!ENTITY {name} "))
        };
        match htmlize::ENTITIES.get(whole.as_bytes()) {
            Some(value) if !is_known(&found[1]) => String::from_utf8_lossy(value).into_owned(),
            _ => whole.to_owned(),
        }
    })
}
