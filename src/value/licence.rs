//! Licences, from their names and addresses to SPDX.

use std::sync::LazyLock;

use foldhash::HashMap;
use regex::Regex;

use super::text::{local_name, without_scheme};

/// A licence of the SPDX list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Licence {
    /// The SPDX identifier, such as `CC-BY-4.0`.
    pub id: &'static str,
}

impl Licence {
    /// Creative Commons' own address for its licences, and SPDX's for the rest.
    pub fn iri(self) -> String {
        let id = self.id.to_ascii_lowercase();
        let version = id.find(|c: char| c.is_ascii_digit());
        match (id.as_str(), version) {
            ("cc0-1.0", _) => "https://creativecommons.org/publicdomain/zero/1.0/".to_owned(),
            ("cc-pdm-1.0", _) => "https://creativecommons.org/publicdomain/mark/1.0/".to_owned(),
            (_, Some(at)) if id.starts_with("cc-by") => {
                let (terms, version) = (&id[3..at - 1], id[at..].replace('-', "/"));
                format!("https://creativecommons.org/licenses/{terms}/{version}/")
            }
            _ => format!("https://spdx.org/licenses/{}", self.id),
        }
    }
}

/// Names in common use that SPDX lacks. A name that leaves the version open, such as `CC-BY`, is not here.
const OTHER_NAMES: [(&str, &str); 18] = [
    ("CC0", "CC0-1.0"),
    ("CC0 Public Domain Dedication", "CC0-1.0"),
    ("CC0 1.0 Public Domain Dedication", "CC0-1.0"),
    ("Creative Commons CCZero", "CC0-1.0"),
    ("Public Domain Mark 1.0", "CC-PDM-1.0"),
    ("ODbL", "ODbL-1.0"),
    ("odc-odbl", "ODbL-1.0"),
    ("Open Database License", "ODbL-1.0"),
    ("odc-by", "ODC-By-1.0"),
    ("odc-pddl", "PDDL-1.0"),
    ("PDDL", "PDDL-1.0"),
    ("Apache Software License 2.0", "Apache-2.0"),
    ("New BSD", "BSD-3-Clause"),
    ("3-Clause BSD", "BSD-3-Clause"),
    ("2-Clause BSD", "BSD-2-Clause"),
    ("OGL 3.0", "OGL-UK-3.0"),
    ("dl-by-de 2.0", "DL-DE-BY-2.0"),
    ("dl-zero-de 2.0", "DL-DE-ZERO-2.0"),
];

static BY_KEY: LazyLock<HashMap<String, &'static str>> = LazyLock::new(|| {
    let current = || {
        let all = spdx::identifiers::LICENSES.iter();
        all.filter(|licence| licence.flags & spdx::flags::IS_DEPRECATED == 0)
    };
    // Later entries win, so an identifier is never shadowed by another licence's name.
    let names = current().map(|licence| (licence.full_name, licence.name));
    let ids = current().map(|licence| (licence.name, licence.name));
    names.chain(OTHER_NAMES).chain(ids).map(|(name, id)| (key(name), id)).collect()
});

/// The licence that the whole of `text` names, by identifier, name or address.
pub(crate) fn recognise(text: &str) -> Option<Licence> {
    let text = text.trim();
    if text.len() > 200 {
        return None;
    }
    if let Some(known) = spdx::license_id(text).filter(|known| !known.is_deprecated()) {
        return Some(Licence { id: known.name });
    }
    let named = |name: &str| BY_KEY.get(&key(name)).map(|&id| Licence { id });
    if let Some(name) = name_in_address(&without_scheme(text).to_ascii_lowercase()) {
        return named(&name);
    }
    named(text).or_else(|| {
        let (before, rest) = text.split_once('(')?;
        let (inside, after) = rest.split_once(')')?;
        named(&format!("{before} {after}")).or_else(|| named(inside))
    })
}

/// The licence that `text` names as a whole, or else the only one whose address, or else name, it holds.
pub(crate) fn find_in(text: &str) -> Option<Licence> {
    // Only Creative Commons' names are sought in prose, since words such as "MIT" mean other things too.
    static NAME: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?x) \bCC0\b | \bCC[\ -]BY(?:[\ -](?:NC|SA|ND))* \)? [\ -] [1-4]\.[05]
            | Creative\ Commons\ Attribution [A-Za-z\ -]{0,40} \ [1-4]\.[05]";
        Regex::new(pattern).expect("the pattern is valid")
    });
    let words = text.split(|c: char| c.is_whitespace() || "()<>[]\"',;".contains(c));
    let addresses = words.filter(|word| word.contains('/') && word.contains('.'));
    recognise(text).or_else(|| {
        let mut found: Vec<_> =
            addresses.filter_map(|word| recognise(word.trim_end_matches('.'))).collect();
        if found.is_empty() {
            found.extend(NAME.find_iter(text).filter_map(|name| recognise(name.as_str())));
        }
        found.dedup();
        found.pop().filter(|_| found.is_empty())
    })
}

fn name_in_address(address: &str) -> Option<String> {
    let (host, path) = address.split(['?', '#']).next()?.split_once('/')?;
    let path = path.split("/legalcode").next()?.split("/deed").next()?;
    let path = [".html", ".php", ".txt", ".json", ".en", "-standalone"]
        .iter()
        .fold(path, |path, ending| path.strip_suffix(ending).unwrap_or(path));
    let below = path.split_once('/').map_or("", |(_, below)| below);
    Some(match host {
        "creativecommons.org" => format!("cc {}", below.replace("mark", "pdm")),
        "opendatacommons.org" => {
            format!("odc {below}").replace("odc odbl", "odbl").replace("odc pddl", "pddl")
        }
        "apache.org" => format!("apache {below}"),
        "mozilla.org" => path.replace("en-us", ""),
        "nationalarchives.gov.uk" => format!("ogl uk {}", local_name(path)),
        "dcat-ap.de" => below.replace("licenses", ""),
        "govdata.de" => path.to_owned(),
        "spdx.org"
        | "opensource.org"
        | "gnu.org"
        | "choosealicense.com"
        | "opendefinition.org"
        | "publications.europa.eu" => local_name(path).to_owned(),
        _ => return None,
    })
}

/// What tells a licence's name from the others, whichever way it is written.
fn key(name: &str) -> String {
    const NOISE: [&str; 13] = [
        "the",
        "license",
        "licence",
        "licensed",
        "version",
        "v",
        "international",
        "generic",
        "unported",
        "universal",
        "only",
        "gnu",
        "public",
    ];
    const SHORT: [(&str, &str); 10] = [
        ("creativecommons", "cc"),
        ("cccc", "cc"),
        ("attribution", "by"),
        ("noncommercial", "nc"),
        ("sharealike", "sa"),
        ("noderivativeworks", "nd"),
        ("noderivatives", "nd"),
        ("noderivs", "nd"),
        ("cczero", "cc0."),
        ("gplv", "gpl"),
    ];
    let name = name.to_lowercase().replace('+', " or later");
    let letters: Vec<char> = name.chars().collect();
    let runs = letters.chunk_by(|a, b| {
        (a.is_alphabetic(), a.is_numeric()) == (b.is_alphabetic(), b.is_numeric())
    });
    let mut key = String::new();
    for run in runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter) {
        if !run.starts_with(char::is_numeric) {
            key.push_str(if NOISE.contains(&run.as_str()) { "" } else { &run });
        } else if run != "0" || !key.ends_with('.') {
            key.push_str(&run);
            key.push('.');
        }
    }
    SHORT.iter().fold(
        key,
        |key, (long, short)| if key.contains(long) { key.replace(long, short) } else { key },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_addresses_give_the_spdx_identifier() {
        for (text, id) in [
            ("CC-BY-NC 4.0", "CC-BY-NC-4.0"),
            ("Creative Commons Attribution (CC-BY) 4.0 License", "CC-BY-4.0"),
            ("Attribution-ShareAlike 4.0 International (CC BY-SA 4.0)", "CC-BY-SA-4.0"),
            ("http://creativecommons.org/licenses/by/3.0/de/legalcode.de", "CC-BY-3.0-DE"),
            ("http://creativecommons.org/publicdomain/zero/1.0/legalcode", "CC0-1.0"),
            ("http://publications.europa.eu/resource/authority/licence/CC_BY_4_0", "CC-BY-4.0"),
            ("cc-zero", "CC0-1.0"),
            ("Apache License, Version 2.0", "Apache-2.0"),
            ("https://www.apache.org/licenses/LICENSE-2.0.txt", "Apache-2.0"),
            ("GNU GPLv3", "GPL-3.0-only"),
            ("GPL-2.0+", "GPL-2.0-or-later"),
            ("https://opendatacommons.org/licenses/odbl/1-0/", "ODbL-1.0"),
            ("the MIT licence", "MIT"),
        ] {
            let licence = recognise(text).unwrap_or_else(|| panic!("{text}"));
            assert_eq!(licence.id, id);
            assert_eq!(recognise(&licence.iri()), Some(licence));
        }
    }

    #[test]
    fn no_version_or_licence_is_guessed() {
        for text in
            ["", "CC-BY", "GPL", "BSD", "public", "Mitigation data", "https://example.org/MIT"]
        {
            assert_eq!(recognise(text), None, "{text}");
        }
    }

    #[test]
    fn prose_gives_the_licence_whose_address_it_holds() {
        let prose = "Free to use (see https://creativecommons.org/licenses/by/4.0/).";
        assert_eq!(find_in(prose).unwrap().iri(), "https://creativecommons.org/licenses/by/4.0/");
        assert_eq!(find_in(&format!("{prose} Code: https://spdx.org/licenses/MIT.html")), None);
        let named = "This work is under a Creative Commons Attribution (CC-BY) 4.0 License.";
        assert_eq!(find_in(named).unwrap().id, "CC-BY-4.0");
        assert_eq!(find_in("Data: CC BY-NC 4.0. Metadata: CC0."), None);
    }
}
