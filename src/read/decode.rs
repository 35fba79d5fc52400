//! From bytes to text: by byte order mark, then by declaration, then by what the bytes can be.

use std::borrow::Cow;
use std::sync::LazyLock;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use regex::bytes::Regex;

use super::{ReadError, warning};
use crate::finding::Finding;

pub(super) fn decode<'a>(
    bytes: &'a [u8],
    findings: &mut Vec<Finding>,
) -> Result<Cow<'a, str>, ReadError> {
    let text = match wide_encoding(bytes) {
        Some((width, big_endian)) => {
            let text = decode_wide(bytes, width, big_endian)?;
            if let Some(label) = declared(text.as_bytes()).filter(|label| !is_wide(label)) {
                let message = format!(
                    "the file declares the encoding {label} but is saved as UTF-{}, and was read as that",
                    width * 8
                );
                findings.push(warning(message, 1));
            }
            Cow::Owned(text)
        }
        None => decode_narrow(bytes, findings)?,
    };
    Ok(tidy(text))
}

/// The bytes in a code unit of UTF-16 or UTF-32, and whether the most significant comes first.
fn wide_encoding(bytes: &[u8]) -> Option<(usize, bool)> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..0x7f, 0, 0, 0, 1..0x7f, 0, 0, 0, ..] => Some((4, false)),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x7f, 0, 0, 0, 1..0x7f, ..] => Some((4, true)),
        [0xff, 0xfe, ..] | [1..0x7f, 0, 1..0x7f, 0, ..] => Some((2, false)),
        [0xfe, 0xff, ..] | [0, 1..0x7f, 0, 1..0x7f, ..] => Some((2, true)),
        _ => None,
    }
}

fn is_wide(label: &str) -> bool {
    let label = label.to_ascii_lowercase();
    ["16", "32", "ucs", "unicode"].iter().any(|part| label.contains(part))
        && !label.contains("8859")
}

fn decode_wide(bytes: &[u8], width: usize, big_endian: bool) -> Result<String, ReadError> {
    let text = if width == 2 {
        let encoding = if big_endian { UTF_16BE } else { UTF_16LE };
        encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Cow::into_owned)
    } else {
        let number = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        bytes.as_chunks().0.iter().map(|&unit| char::from_u32(number(unit))).collect()
    };
    text.ok_or_else(|| {
        ReadError::new(format!("the file starts as UTF-{} but does not go on as that", width * 8))
            .hint("it may be cut short; save it again as UTF-8")
    })
}

fn decode_narrow<'a>(
    bytes: &'a [u8],
    findings: &mut Vec<Finding>,
) -> Result<Cow<'a, str>, ReadError> {
    let head = &bytes[..bytes.len().min(1024)];
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
    if controls > 2 && controls * 50 > head.len() || head.starts_with(b"%PDF") {
        return Err(ReadError::other("this is a binary file, not text"));
    }
    let label = declared(bytes);
    let legacy = (label.as_ref().and_then(|label| Encoding::for_label(label.as_bytes())))
        .filter(|&encoding| encoding.output_encoding() != UTF_8);
    match (str::from_utf8(bytes), legacy) {
        (Ok(text), Some(encoding)) if text.is_ascii() => Ok(encoding.decode(bytes).0),
        (Ok(text), _) => {
            // Text in another encoding is next to never valid UTF-8 by chance.
            if let Some(label) = label.filter(|label| legacy.is_some() || is_wide(label)) {
                let message = format!(
                    "the file declares the encoding {label} but is saved as UTF-8, and was read as that"
                );
                findings.push(warning(message, 1));
            }
            Ok(text.into())
        }
        (Err(_), Some(encoding)) => match encoding.decode(bytes) {
            (text, _, false) => Ok(text),
            (text, _, true) => {
                let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
                let cause = format!("these bytes are not {}, as declared", encoding.name());
                Err(ReadError::at(&text, offset, cause).hint("save the file as UTF-8"))
            }
        },
        (Err(error), None) => {
            let line = memchr::memchr_iter(b'\n', &bytes[..error.valid_up_to()]).count() + 1;
            let message = "the file is not valid UTF-8 and declares no other known encoding; \
                           the bytes in question were read as Windows-1252. Save it as UTF-8";
            findings.push(warning(message, line as u32));
            // Text pasted from elsewhere leaves both encodings in one file.
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
            Ok(text.into())
        }
    }
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<String> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(?-u)^(?:\xEF\xBB\xBF|\s)*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)"#)
            .expect("a valid pattern")
    });
    let head = &bytes[..bytes.len().min(256)];
    memchr::memmem::find(head, b"<?xml")?;
    Some(String::from_utf8_lossy(&DECLARATION.captures(head)?[1]).into_owned())
}

/// Drops byte order marks and the padding that old tools leave, and mends old Macintosh line ends.
fn tidy(text: Cow<'_, str>) -> Cow<'_, str> {
    fn trim(text: &str) -> &str {
        let text = text.trim_start_matches('\u{feff}');
        match text.trim_ascii_end() {
            padded if padded.ends_with(['\0', '\x1a']) => padded.trim_end_matches(['\0', '\x1a']),
            _ => text,
        }
    }
    let text = match text {
        Cow::Borrowed(text) => Cow::Borrowed(trim(text)),
        Cow::Owned(text) => Cow::Owned(trim(&text).to_owned()),
    };
    if !text.contains('\n') && text.contains('\r') { text.replace('\r', "\n").into() } else { text }
}
