//! Languages, from codes, locales, names and authority IRIs.

use super::BadValue;
use super::text::{after, local_name, nearest};

/// The namespace of the EU's authority table of languages.
pub(crate) const AUTHORITY: &str = "http://publications.europa.eu/resource/authority/language/";

/// The bibliographic codes of ISO 639-2, and everyday names that ISO 639-3 lacks.
#[rustfmt::skip]
const OTHER_NAMES: [(&str, &str); 27] = [
    ("alb", "sqi"), ("arm", "hye"), ("baq", "eus"), ("bur", "mya"), ("chi", "zho"), ("cze", "ces"),
    ("dut", "nld"), ("fre", "fra"), ("geo", "kat"), ("ger", "deu"), ("gre", "ell"), ("ice", "isl"),
    ("mac", "mkd"), ("mao", "mri"), ("may", "msa"), ("per", "fas"), ("rum", "ron"), ("slo", "slk"),
    ("tib", "bod"), ("wel", "cym"), ("greek", "ell"), ("flemish", "nld"), ("castilian", "spa"),
    ("farsi", "fas"), ("slovene", "slv"), ("mandarin", "cmn"), ("moldovan", "ron"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Language {
    /// The BCP 47 tag in lower case, with the region if one was written: `en`, `pt-br`.
    pub tag: String,
    /// The ISO 639-3 code: `eng`.
    pub code: &'static str,
    /// The English name.
    pub name: &'static str,
}

impl Language {
    /// The code of ISO 639-2/B, which ISO 19139 and INSPIRE use: `ger` for German.
    pub fn bibliographic_code(&self) -> &'static str {
        let other = OTHER_NAMES.iter().find(|(name, code)| name.len() == 3 && *code == self.code);
        other.map_or(self.code, |(name, _)| name)
    }

    /// The language's IRI in the EU's authority table.
    pub fn iri(&self) -> String {
        format!("{AUTHORITY}{}", self.code.to_ascii_uppercase())
    }
}

/// Reads `en`, `en_US`, `ger`, `English`, `Deutsch`, `eng;USA`, `Italian, ita` or an authority's IRI.
pub(crate) fn parse(text: &str) -> Result<Language, BadValue> {
    let written = text.trim();
    let written = if after(written, "http").is_some() { local_name(written) } else { written };
    let lower = written.to_lowercase();
    let found = tagged(&lower).or_else(|| named(&lower)).or_else(|| {
        let (first, second) = lower.split_once([';', ',', '('])?;
        let (first, second) = (first.trim(), second.trim_matches([' ', ')']));
        let language = tagged(first).or_else(|| named(first));
        // "en, fr" is two languages, and taking the first would lose the other.
        let other = coded(second).or_else(|| by_name(second)).filter(|l| l.to_639_1().is_some());
        let is_country = written.contains('(') || written.ends_with(|c: char| c.is_uppercase());
        match (language, other) {
            (Some(language), Some(other)) if language.code != other.to_639_3() && !is_country => {
                None
            }
            (None, _) => tagged(lower.rsplit(',').next()?.trim()),
            (language, _) => language,
        }
    });
    found.ok_or_else(|| {
        let common = isolang::languages().filter(|language| language.to_639_1().is_some());
        let hint = nearest(written, common.map(|language| (language.to_name(), language)))
            .filter(|(_, similarity)| *similarity > 0.6)
            .map(|(near, _)| format!("; the nearest is {} ({})", near.to_639_3(), near.to_name()));
        let complaint = "is not a language; expected one ISO 639 code, such as eng";
        BadValue::new(text, format_args!("{complaint}{}", hint.unwrap_or_default()))
    })
}

/// Like [`parse`], for a code or a locale alone.
pub(crate) fn of_tag(tag: &str) -> Option<Language> {
    tagged(&tag.trim().to_lowercase())
}

fn tagged(text: &str) -> Option<Language> {
    let locale = text.split('.').next()?.replace('_', "-");
    let (primary, rest) = locale.split_at(locale.find('-').unwrap_or(locale.len()));
    let mut language = described(coded(primary)?);
    if !rest.is_empty() {
        language.tag.push_str(rest);
        oxilangtag::LanguageTag::parse(language.tag.as_str()).ok()?;
    }
    Some(language)
}

fn coded(code: &str) -> Option<isolang::Language> {
    let code = OTHER_NAMES.iter().find(|(other, _)| *other == code).map_or(code, |(_, code)| code);
    isolang::Language::from_639_1(code).or_else(|| isolang::Language::from_639_3(code))
}

fn named(name: &str) -> Option<Language> {
    by_name(name).map(described)
}

fn by_name(name: &str) -> Option<isolang::Language> {
    let common = || isolang::languages().filter(|language| language.to_639_1().is_some());
    let in_english = |language: &isolang::Language| language.to_name().eq_ignore_ascii_case(name);
    let in_itself = |language: &isolang::Language| {
        language.to_autonym().is_some_and(|autonym| autonym.to_lowercase() == name)
    };
    (common().find(in_english))
        .or_else(|| common().find(in_itself))
        .or_else(|| isolang::languages().find(in_english))
}

fn described(language: isolang::Language) -> Language {
    let code = language.to_639_3();
    Language { tag: language.to_639_1().unwrap_or(code).to_owned(), code, name: language.to_name() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_spellings_give_a_tag_and_an_iri() {
        for (text, tag, code) in [
            ("English", "en", "eng"),
            ("en_US", "en-us", "eng"),
            ("eng;USA", "en", "eng"),
            ("eng; CAN", "en", "eng"),
            ("dut", "nl", "nld"),
            ("Deutsch", "de", "deu"),
            ("Italian, ita", "it", "ita"),
            ("English (UK)", "en", "eng"),
            ("fur", "fur", "fur"),
            ("http://id.loc.gov/vocabulary/iso639-2/fre", "fr", "fra"),
        ] {
            let language = parse(text).unwrap();
            assert_eq!((language.tag.as_str(), language.code), (tag, code), "{text}");
            assert_eq!(parse(&language.iri()).unwrap().code, code);
        }
    }

    #[test]
    fn a_misspelling_names_the_nearest_language() {
        assert!(parse("Englsh").unwrap_err().0.ends_with("the nearest is eng (English)"));
        assert!(parse("").is_err() && parse("en, fr").is_err());
    }
}
