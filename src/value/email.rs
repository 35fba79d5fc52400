//! E-mail addresses.

use super::text::after;
use super::{BadValue, iri};

/// The `mailto:` IRI of an address written bare, as an IRI, as `Name <address>` or with `[at]`.
pub(crate) fn parse(text: &str) -> Result<String, BadValue> {
    let mut address = text.trim();
    if let Some((name, rest)) = address.split_once('<')
        && !name.contains('@')
    {
        address = rest.strip_suffix('>').unwrap_or(address).trim();
    }
    while let Some(rest) = after(address, "mailto:") {
        address = rest.split('?').next().unwrap_or(rest).trim_start_matches(['/', ' ']);
    }
    let mut address = address.trim_end_matches(['.', ',', ';']).replace("%40", "@");
    for (disguise, sign) in [("[at]", "@"), ("(at)", "@"), ("[dot]", "."), ("(dot)", ".")] {
        if address.contains(disguise) {
            address = address.split(disguise).map(str::trim).collect::<Vec<_>>().join(sign);
        }
    }
    match address.split_once('@') {
        Some((_, rest)) if rest.contains('@') => {
            Err(BadValue::new(text, "holds several e-mail addresses; expected one for each value"))
        }
        Some((user, host)) if is_user(user) && is_host(host) => {
            let user = iri::escape(user).replace('#', "%23").replace('?', "%3F");
            Ok(format!("mailto:{user}@{}", iri::escape(&host.to_lowercase())))
        }
        _ => Err(BadValue::new(text, "is not an e-mail address; expected name@example.org")),
    }
}

fn is_user(user: &str) -> bool {
    !user.is_empty()
        && user.chars().all(|c| c.is_alphanumeric() || ".!#$%&'’*+-/=?^_`{|}~".contains(c))
}

fn is_host(host: &str) -> bool {
    let is_label =
        |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || c == '-');
    host.contains('.') && host.split('.').all(is_label)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_one_iri() {
        for text in [
            " a.b@Example.org ",
            "MAILTO:a.b@example.org?subject=x",
            "A B <a.b@example.org>",
            "a.b [at] example.org",
        ] {
            assert_eq!(parse(text).unwrap(), "mailto:a.b@example.org");
        }
        assert_eq!(parse("o'neil@example.org").unwrap(), "mailto:o'neil@example.org");
    }

    #[test]
    fn what_is_not_one_address_is_refused() {
        for text in ["", "a@b", "a b@example.org", "@example.org", "https://example.org"] {
            assert!(parse(text).unwrap_err().0.contains("not an e-mail address"), "{text}");
        }
        assert!(parse("a@example.org; b@example.org").unwrap_err().0.contains("several"));
    }
}
