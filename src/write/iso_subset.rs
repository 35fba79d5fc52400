//! The brief and the summary form of an ISO record. Both keep what ISO's schema demands.

use std::sync::LazyLock;

use anyhow::Result;
use quick_xml::Reader;
use quick_xml::events::Event;
use regex::Regex;

use super::crosswalk::iso;
use super::xml::{element, leaf};

/// One locale without its encoding ends a whole harvest by pycsw. Every answer is in UTF-8.
static NO_ENCODING: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"<(\w+:)?characterEncoding(?:\s[^<>]*)?/>").expect("the pattern is fixed")
});

/// The end of a `fileIdentifier`. It comes early, so the rest of a record need not be looked at.
static FIRST_IDENTIFIER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"<(?:\w+:)?fileIdentifier(?:\s[^<>]*)?/>|</(?:\w+:)?fileIdentifier\s*>")
        .expect("the pattern is fixed")
});

/// A `fileIdentifier` with no text in it.
static NO_IDENTIFIER: LazyLock<Regex> = LazyLock::new(|| {
    let (tag, blank) = (r"(?:\w+:)?fileIdentifier", r"\s|<[^!<>]*>");
    Regex::new(&format!(r"<{tag}(?:\s[^<>]*)?/>|<{tag}(?:\s[^<>]*)?>(?:{blank})*?</{tag}\s*>"))
        .expect("the pattern is fixed")
});

/// The properties of a record and of its identification that a brief record has.
const BRIEF: &str = "fileIdentifier hierarchyLevel contact dateStamp identificationInfo \
    citation abstract graphicOverview extent serviceType serviceTypeVersion couplingType containsOperations";
const SUMMARY: &str = "language characterSet parentIdentifier hierarchyLevelName metadataStandardName \
    metadataStandardVersion locale referenceSystemInfo distributionInfo dataQualityInfo pointOfContact descriptiveKeywords \
    resourceConstraints spatialRepresentationType spatialResolution topicCategory coupledResource operatesOn";

/// Harvesters tell records apart by their `fileIdentifier`, so one whose source has none gets `identifier`.
pub(crate) fn with_file_identifier(mut document: String, identifier: &str) -> Result<String> {
    let end = FIRST_IDENTIFIER.find(&document).map_or(0, |found| found.end());
    match NO_IDENTIFIER.find(&document[..end]).map(|blank| blank.range()) {
        Some(blank) => document.replace_range(blank, ""),
        None if end > 0 => return Ok(document),
        None => {}
    }
    let mut reader = Reader::from_str(&document);
    while !matches!(reader.read_event()?, Event::Start(_) | Event::Eof) {}
    let (start, rest) = document.split_at(reader.buffer_position() as usize);
    let text = leaf("CharacterString", identifier).set("xmlns", "http://www.isotc211.org/2005/gco");
    Ok([start, &element("fileIdentifier").set("xmlns", iso::NAMESPACE).with(text).to_text(), rest]
        .concat())
}

/// `document` without its XML declaration, in the element set `set`.
pub(crate) fn iso_subset(document: &str, set: &str) -> Result<String> {
    let code = r#"<${1}characterEncoding><${1}MD_CharacterSetCode codeListValue="utf8" codeList="http://standards.iso.org/iso/19139/resources/gmxCodelists.xml#MD_CharacterSetCode"/></${1}characterEncoding>"#;
    let has_locale = document.contains("characterEncoding");
    let document =
        &*if has_locale { NO_ENCODING.replace_all(document, code) } else { document.into() };
    let (mut reader, mut kept) = (Reader::from_str(document), String::new());
    let (mut open, mut copied, mut is_renamed) = (Vec::<String>::new(), 0, false);
    let is_in = |list: &str, name: &str| list.split_whitespace().any(|own| own == name);
    loop {
        let start = reader.buffer_position() as usize;
        let (tag, is_empty) = match reader.read_event()? {
            Event::Start(tag) => (tag, false),
            Event::Empty(tag) => (tag, true),
            Event::End(_) if is_renamed && open.len() == 1 => {
                return Ok(kept + &document[copied..start] + "</gmd:MD_Metadata>");
            }
            Event::End(_) => {
                open.pop();
                continue;
            }
            Event::Eof => return Ok(kept + &document[copied..]),
            _ => continue,
        };
        let name = String::from_utf8_lossy(tag.local_name().as_ref()).into_owned();
        let is_wanted = match &open[..] {
            [] if name != "MD_Metadata" => {
                // Among plain records, OWSLib passes over one whose root is of ISO 19115-2 or of a national profile.
                let is_declared =
                    tag.attributes().flatten().any(|own| own.key.as_ref() == b"xmlns:gmd");
                let declaration = format!(" xmlns:gmd=\"{}\"", iso::NAMESPACE);
                kept = format!("<gmd:MD_Metadata{}", if is_declared { "" } else { &declaration });
                (copied, is_renamed) = (start + 1 + tag.name().as_ref().len(), true);
                true
            }
            [] if set == "full" => return Ok(document[start..].into()),
            [] => {
                copied = start;
                true
            }
            [_] if name == "acquisitionInformation" => false,
            _ if set == "full" => true,
            [_, holder, _] if holder == "identificationInfo" && name == "language" => true,
            [_, holder, _] if holder != "identificationInfo" => true,
            [_] | [_, _, _] => is_in(BRIEF, &name) || set == "summary" && is_in(SUMMARY, &name),
            _ => true,
        };
        if is_wanted {
            open.extend((!is_empty).then_some(name));
            continue;
        } else if !is_empty {
            reader.read_to_end(tag.name())?;
        }
        kept += document[copied..start].trim_end();
        copied = reader.buffer_position() as usize;
    }
}

#[cfg(test)]
mod tests {
    use super::with_file_identifier;

    #[test]
    fn only_an_identifier_without_text_is_replaced() {
        let served = |own| with_file_identifier(format!("<r>{own}<a/></r>"), "urn:new").unwrap();
        for empty in [
            "<g:fileIdentifier nilReason='missing'/>",
            "<fileIdentifier>\n<c:CharacterString/>\n</fileIdentifier>",
            "<g:fileIdentifier><c:CharacterString> </c:CharacterString></g:fileIdentifier>",
        ] {
            assert_eq!(served(empty), served(""));
        }
        assert!(served("").contains("urn:new"));
        for own in [
            "<fileIdentifier><CharacterString>7</CharacterString></fileIdentifier>",
            "<fileIdentifier><CharacterString><![CDATA[7]]></CharacterString></fileIdentifier>",
        ] {
            assert_eq!(served(own), format!("<r>{own}<a/></r>"));
        }
    }
}
