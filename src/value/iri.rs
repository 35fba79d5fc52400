//! Web addresses and other IRIs.

use std::borrow::Cow;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::text::after;
use super::{BadValue, Read, identifier};

/// An absolute IRI. A DOI, ORCID, ROR or handle becomes its URL; spaces and a missing scheme are mended.
pub(crate) fn parse(text: &str) -> Result<Read<String>, BadValue> {
    let written = text.trim();
    let bare = written.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(written);
    if let Some(url) = identifier::resolver_url(bare) {
        return Ok(Read::clean(escape(&url).replace('#', "%23").replace('?', "%3F")));
    }
    if ["javascript:", "vbscript:", "data:"].iter().any(|scheme| after(bare, scheme).is_some()) {
        return Err(BadValue::new(text, "is a script or inline data; expected a web address"));
    }
    let schemeless = starts_with_host(bare);
    if !schemeless && is_absolute(bare) && !is_broken_web_address(bare) {
        return Ok(Read::clean(bare.to_owned()));
    }
    let whole = if schemeless { Cow::Owned(format!("https://{bare}")) } else { bare.into() };
    // Only a web address is mended: "Note: see below" would pass as an IRI once escaped.
    if let Some((scheme, rest)) = whole.split_once("://")
        && !rest.contains(" http")
    {
        let (host, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        let mended = format!("{scheme}://{host}{}", escape(path));
        if is_absolute(&mended) && !is_broken_web_address(&mended) {
            let how = format!("is not a valid URL as written; it was read as <{mended}>");
            return Ok(Read::mended(mended, text, how));
        }
    }
    Err(BadValue::new(text, "is not a URL; expected one address, such as https://example.org/page"))
}

/// Whether `text` is an address from which a browser can fetch something.
pub(crate) fn is_fetchable(text: &str) -> bool {
    let schemes = ["http://", "https://", "ftp://", "ftps://"];
    schemes.iter().any(|scheme| after(text, scheme).is_some()) && is_absolute(text)
}

pub(crate) fn is_absolute(text: &str) -> bool {
    oxiri::Iri::parse(text).is_ok()
}

/// `text` with every character percent-encoded that may not stand in the path or query of an IRI.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    let mut in_fragment = false;
    for (at, letter) in text.char_indices() {
        let allowed = match letter {
            '%' => (text.as_bytes().get(at + 1..at + 3))
                .is_some_and(|code| code.iter().all(u8::is_ascii_hexdigit)),
            '#' => !std::mem::replace(&mut in_fragment, true),
            _ => letter.is_alphanumeric() || "-._~:/?@!$&'()*+,;=".contains(letter),
        };
        if allowed {
            escaped.push(letter);
        } else {
            escaped.extend(utf8_percent_encode(letter.encode_utf8(&mut [0; 4]), NON_ALPHANUMERIC));
        }
    }
    escaped
}

/// `www.example.org` or `example.org/page`, but not the file name `table.csv`.
fn starts_with_host(text: &str) -> bool {
    let (host, has_path) = text.split_once('/').map_or((text, false), |(host, _)| (host, true));
    let host = host.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(':');
    let Some((name, ending)) = host.rsplit_once('.') else { return false };
    !name.is_empty()
        && name.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '.')
        && ending.len() >= 2
        && ending.bytes().all(|byte| byte.is_ascii_alphabetic())
        && (has_path
            || after(host, "www.").is_some()
            || ["org", "com", "net", "edu", "gov", "eu"].contains(&ending))
}

/// `http://` and `https:/example.org` are IRIs by the grammar, but lead nowhere.
fn is_broken_web_address(text: &str) -> bool {
    let Some(rest) = after(text, "https:").or_else(|| after(text, "http:")) else { return false };
    rest.strip_prefix("//").is_none_or(|host| host.is_empty() || host.starts_with('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn valid_iris_and_identifiers_need_no_warning() {
        for (text, iri) in [
            (" https://example.org/é?a=1#b ", "https://example.org/é?a=1#b"),
            ("urn:lsid:example.org:taxname:1", "urn:lsid:example.org:taxname:1"),
            ("doi:10.5072/A<1>", "https://doi.org/10.5072/a%3C1%3E"),
        ] {
            assert_eq!(parse(text), Ok(Read::clean(iri.to_owned())));
        }
    }

    #[test]
    fn slips_are_mended_with_a_warning() {
        for (text, iri) in [
            ("https://example.org/a b[1].csv", "https://example.org/a%20b%5B1%5D.csv"),
            ("www.example.it", "https://www.example.it"),
            ("example.org:8080/100%", "https://example.org:8080/100%25"),
        ] {
            let read = parse(text).unwrap();
            assert_eq!(read.value, iri);
            assert!(read.warning.unwrap().contains(text));
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "N/A", "table.csv", "Note: see below", "http://", "JavaScript:alert(1)"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
