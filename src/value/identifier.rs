//! Identifiers: one form for each DOI, ORCID, ROR, ISNI and handle, and a key that ignores spelling.

use percent_encoding::percent_decode_str;

use super::text::{after, is_digits, without_scheme};

/// The usual URL of a DOI (in lower case), ORCID, ROR, ISNI or handle; any other text trimmed.
pub(crate) fn normalise(text: &str) -> String {
    resolver_url(text).unwrap_or_else(|| text.trim().to_owned())
}

/// The usual URL of `text`, if it is a DOI, ORCID, ROR, ISNI or handle. It may still need escaping.
pub(crate) fn resolver_url(text: &str) -> Option<String> {
    let text = text.trim();
    None.or_else(|| Some(format!("https://doi.org/{}", doi(text)?)))
        .or_else(|| Some(format!("https://orcid.org/{}", orcid(text)?)))
        .or_else(|| Some(format!("https://ror.org/{}", ror(text)?)))
        .or_else(|| Some(format!("https://isni.org/isni/{}", isni(text)?)))
        .or_else(|| Some(format!("https://hdl.handle.net/{}", handle(text)?)))
}

/// Whether `text` can be nothing but an identifier, and so is not the title of a record.
pub(crate) fn is_plainly_one(text: &str) -> bool {
    text.contains("://") && !text.contains(' ')
        || uuid(text).or_else(|| resolver_url(text)).is_some()
}

/// A key that is equal for every spelling of one identifier. It is for comparing, not for showing.
pub(crate) fn match_key(text: &str) -> String {
    let text = text.trim();
    let inner = catalogue_entry(text);
    let text = inner.as_deref().unwrap_or(text);
    if let Some(uuid) = uuid(text) {
        return uuid;
    }
    if let Some(url) = resolver_url(text) {
        return without_scheme(&url).trim_end_matches('/').to_lowercase();
    }
    if is_handle(text) && text.split(['/', '.']).next().is_some_and(|start| start.len() != 4) {
        return format!("hdl.handle.net/{}", text.to_lowercase());
    }
    let Some(address) = after(text, "https://").or_else(|| after(text, "http://")) else {
        return text.to_owned();
    };
    let (host, path) = address.split_at(address.find(['/', '?', '#']).unwrap_or(address.len()));
    let host = host.strip_suffix(":80").or_else(|| host.strip_suffix(":443")).unwrap_or(host);
    format!("{}{}", host.to_lowercase(), decode(path.trim_end_matches('/')))
}

/// The bare DOI in lower case, such as `10.5072/abc`.
pub(crate) fn doi(text: &str) -> Option<String> {
    let prefixes = ["doi.org", "dx.doi.org", "hdl.handle.net", "info:doi", "urn:doi", "doi", "hdl"];
    let rest = without_prefixes(text.trim(), &prefixes);
    if !rest.starts_with("10.") || rest.contains(char::is_whitespace) {
        return None;
    }
    let doi = decode(rest);
    let (prefix, suffix) = doi.split_once('/')?;
    let valid = prefix.len() >= 7 && prefix.split('.').all(is_digits) && !suffix.is_empty();
    valid.then(|| doi.to_lowercase())
}

fn orcid(text: &str) -> Option<String> {
    let rest = without_prefixes(text, &["orcid.org", "orcid id", "orcid"]).trim_end_matches('/');
    // Sixteen digits without hyphens are an ORCID only if the text says so.
    let labelled = text.len() > rest.len() + 1;
    let hyphenated = rest.len() == 19 && rest.split('-').all(|group| group.len() == 4);
    if !rest.is_ascii() || !(hyphenated || labelled) {
        return None;
    }
    let digits = rest.replace(['-', ' '], "").to_ascii_uppercase();
    let valid = digits.len() == 16
        && is_digits(digits.strip_suffix('X').unwrap_or(&digits))
        && (labelled || digits.starts_with("000"));
    valid.then(|| [0, 4, 8, 12].map(|at| &digits[at..at + 4]).join("-"))
}

fn ror(text: &str) -> Option<String> {
    let rest = without_prefixes(text, &["ror.org", "ror"]).trim_end_matches('/');
    let valid = text.len() > rest.len() + 1
        && rest.len() == 9
        && rest.starts_with('0')
        && rest.bytes().all(|byte| byte.is_ascii_alphanumeric());
    valid.then(|| rest.to_ascii_lowercase())
}

fn isni(text: &str) -> Option<String> {
    let rest = without_prefixes(text, &["isni.org", "isni"]).trim_end_matches('/');
    if text.len() <= rest.len() + 1 {
        return None;
    }
    let digits = rest.replace(['-', ' '], "").to_ascii_uppercase();
    (digits.len() == 16 && is_digits(digits.strip_suffix('X').unwrap_or(&digits))).then_some(digits)
}

fn handle(text: &str) -> Option<String> {
    let rest = without_prefixes(text, &["hdl.handle.net", "info:hdl", "handle", "hdl"]);
    (rest.len() < text.len() && is_handle(rest)).then(|| decode(rest))
}

fn is_handle(text: &str) -> bool {
    text.split_once('/').is_some_and(|(prefix, suffix)| {
        prefix.len() >= 4
            && prefix.starts_with(|c: char| c.is_ascii_digit())
            && prefix.chars().all(|c| c.is_ascii_digit() || c == '.' || c == 'T')
            && !suffix.is_empty()
            && !suffix.contains(char::is_whitespace)
    })
}

/// The UUID in lower case with hyphens, whether written with `urn:uuid:`, in braces or bare.
pub(crate) fn uuid(text: &str) -> Option<String> {
    let rest = without_prefixes(text.trim(), &["urn:uuid", "uuid"]);
    let rest = rest.trim_start_matches('{').trim_end_matches('}');
    let valid = rest.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && rest.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit());
    valid.then(|| rest.to_ascii_lowercase())
}

/// The identifier inside the address of a GeoNetwork page or a CSW `GetRecordById` request.
fn catalogue_entry(url: &str) -> Option<String> {
    after(url, "http")?;
    if let Some((_, rest)) =
        url.split_once("#/metadata/").or_else(|| url.split_once("/api/records/"))
    {
        let id = decode(rest.split(['?', '#']).next()?.trim_end_matches('/'));
        let certain = url.contains("#/metadata/") || uuid(&id).is_some();
        return (certain && !id.is_empty()).then_some(id);
    }
    let query = url.split_once('?')?.1.split('#').next()?;
    let parameter = |name: &str| {
        let mut pairs = form_urlencoded::parse(query.as_bytes());
        pairs.find(|(key, _)| key.trim_start_matches("amp;").eq_ignore_ascii_case(name))
    };
    parameter("request").filter(|(_, request)| request.eq_ignore_ascii_case("GetRecordById"))?;
    parameter("id").map(|(_, id)| id.trim().to_owned()).filter(|id| !id.is_empty())
}

/// Takes off labels and resolvers for as long as there are any: people write `https://doi.org/doi:10…`.
fn without_prefixes<'a>(mut text: &'a str, prefixes: &[&str]) -> &'a str {
    const SEPARATORS: [char; 3] = [':', '/', ' '];
    while let Some(rest) = prefixes.iter().find_map(|prefix| {
        after(without_scheme(text), prefix).filter(|rest| rest.starts_with(SEPARATORS))
    }) {
        text = rest.trim_start_matches(SEPARATORS);
    }
    text
}

fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8().map_or_else(|_| text.to_owned(), Into::into)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn persistent_identifiers_have_one_form() {
        let forms: [(&str, &[&str]); 4] = [
            (
                "https://doi.org/10.5072/ab.c",
                &[
                    "10.5072/AB.c",
                    "DOI: 10.5072/ab.c",
                    "http://dx.doi.org/10.5072%2Fab.c",
                    "https://doi.org/doi:10.5072/ab.c",
                ],
            ),
            (
                "https://orcid.org/0000-0002-1694-233X",
                &[
                    "0000-0002-1694-233x",
                    "orcid.org//0000-0002-1694-233X",
                    "ORCID:000000021694233X",
                ],
            ),
            ("https://ror.org/05abcde12", &["ROR:05ABCDE12", "http://www.ror.org/05abcde12/"]),
            ("https://hdl.handle.net/21.T11148/Ab", &["hdl:21.T11148/Ab"]),
        ];
        for (form, spellings) in forms {
            for spelling in spellings.iter().chain([&form]) {
                assert_eq!(normalise(spelling), form);
                assert_eq!(match_key(spelling), match_key(form));
            }
        }
        for other in ["edi.260.1", "10.5/3", "1234-5678-9012-3456", "2020/01", "doi:", "é"] {
            assert_eq!(normalise(other), other);
        }
    }

    #[test]
    fn every_spelling_has_the_same_key() {
        let id = "0a1b2c3d-0000-4000-8000-00000000abcd";
        let upper = id.to_uppercase();
        for spelling in [
            format!("URN:UUID:{upper}"),
            format!("{{{upper}}}"),
            format!("https://example.org/srv/eng/catalog.search#/metadata/{id}"),
            format!(
                "http://example.org/csw?REQUEST=GetRecordById&Id=%7B{id}%7D#MD_DataIdentification"
            ),
        ] {
            assert_eq!(match_key(&spelling), id);
        }
        assert_eq!(match_key("HTTP://Example.org:80/A%20b/"), match_key("https://example.org/A b"));
        assert_eq!(match_key("11304/AB"), match_key("http://hdl.handle.net/11304/ab"));
        assert_ne!(match_key("https://example.org/A"), match_key("https://example.org/a"));
    }
}
