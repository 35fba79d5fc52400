//! From bytes to text. chardetng tells the encoding, and encoding_rs decodes.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use super::{ReadError, warning};
use crate::value::finding::Finding;

/// The detector is slow, and learns nothing from ASCII. It is shown this many other words.
const SAMPLE: usize = 2000;

/// The text, its encoding, and whether some bytes did not fit that and were replaced.
pub(crate) fn decode_lossy(bytes: &[u8]) -> (Cow<'_, str>, &'static Encoding, bool) {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut rest = bytes;
    for _ in 0..SAMPLE {
        let (before, after) = rest.split_at(Encoding::ascii_valid_up_to(rest));
        let Some(end) = after.split_inclusive(u8::is_ascii_whitespace).next() else { break };
        let start = before.iter().rposition(u8::is_ascii_whitespace).map_or(0, |space| space + 1);
        let word;
        (word, rest) = rest[start..].split_at(before.len() - start + end.len());
        detector.feed(word, false);
    }
    // A single ° or µ fits many encodings, and the hint tips the scales towards Western Europe's.
    detector.guess(Some(b"fr"), Utf8Detection::Allow).decode(bytes)
}

pub(super) fn decode<'a>(
    bytes: &'a [u8],
    findings: &mut Vec<Finding>,
) -> Result<Cow<'a, str>, ReadError> {
    let (text, encoding, is_damaged) = decode_lossy(bytes);
    if is_binary(&text) {
        return Err(ReadError::other("this is a binary file, or text in an unusual encoding")
            .hint("save a record as UTF-8"));
    }
    if is_damaged {
        let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let cause = format!("these bytes are not {}, as those before them are", encoding.name());
        return Err(ReadError::at(&text, offset, cause).hint("save the file as UTF-8"));
    }
    // Only Unicode's encodings are told for certain.
    if encoding.output_encoding() != UTF_8 {
        let before = &bytes[..Encoding::utf8_valid_up_to(bytes)];
        let line = memchr::memchr_iter(b'\n', before).count() + 1;
        let message = format!(
            "the file is not UTF-8, and was read as {}, which its letters suggest. Check them, and save it as UTF-8",
            encoding.name()
        );
        findings.push(warning(message, line as u32));
    }
    Ok(text)
}

fn is_binary(text: &str) -> bool {
    let head = &text.as_bytes()[..text.len().min(1024)];
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
    controls > 2 && controls * 50 > head.len() || head.starts_with(b"%PDF")
}
