//! The names of people and organisations: their parts, and whether two spellings mean one party.

use unicode_normalization::UnicodeNormalization;

use std::sync::LazyLock;

use regex::Regex;

use super::text::fold;

/// No one's name is longer, so longer text is compared as a whole.
const LONGEST: usize = 300;

static ORGANISATION: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?i)universi|institu|laborator|depart|cent(er|re)\b|school|college|station|society|council|agency|museum|survey|\b(of|for|and|the|inc|ltd|gmbh|lab|team|group|desk)\b|&";
    Regex::new(pattern).expect("the pattern is valid")
});

/// A person's name taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parts<'a> {
    pub given: &'a str,
    pub family: &'a str,
}

/// Whether `name` has a word that only the names of organisations have.
pub(crate) fn is_of_organisation(name: &str) -> bool {
    ORGANISATION.is_match(name)
}

/// The parts of "Family, Given".
pub(crate) fn sorted_parts(name: &str) -> Option<Parts<'_>> {
    let (family, given) = name.split_once(',')?;
    let (family, given) = (family.trim(), given.trim());
    let is_plain = !family.is_empty() && !given.is_empty() && !given.contains(',');
    is_plain.then_some(Parts { given, family })
}

/// The parts of a name in either order. `old` are those of the name that it corrects, if it does.
pub(crate) fn parts<'a>(name: &'a str, old: Option<Parts<'_>>) -> Option<Parts<'a>> {
    if name.contains(',') {
        return sorted_parts(name);
    }
    let before_family = old.and_then(|old| name.strip_suffix(old.family)?.strip_suffix(' '));
    let after_given = old.and_then(|old| name.strip_prefix(old.given)?.strip_prefix(' '));
    // "van", "de la" and the like begin the family name.
    let particle =
        name.match_indices(' ').find(|(at, _)| name[at + 1..].starts_with(char::is_lowercase));
    let gap = match (before_family, after_given) {
        (Some(given), _) => given.len(),
        (_, Some(family)) => name.len() - family.len() - 1,
        _ => particle.map(|(at, _)| at).or(name.rfind(' '))?,
    };
    Some(Parts { given: name[..gap].trim(), family: name[gap..].trim() })
}

/// Whether one name is the other with a slip mended, an initial spelled out, a word added or the words reordered.
pub(crate) fn is_same_party(one: &str, other: &str) -> bool {
    if one.len().max(other.len()) > LONGEST {
        return one == other;
    }
    let words = |name: &str| -> Vec<String> {
        name.split([' ', ',', '.', '-']).map(fold).filter(|word| !word.is_empty()).collect()
    };
    let (mut fewer, mut more) = (words(one), words(other));
    if fewer.len() > more.len() {
        std::mem::swap(&mut fewer, &mut more);
    }
    let mut shares_a_word = false;
    for word in &fewer {
        let Some(place) = more.iter().position(|known| is_same_word(word, known)) else {
            let Some(place) = more.iter().position(|known| is_initial(word, known)) else {
                return false;
            };
            more.remove(place);
            continue;
        };
        more.remove(place);
        shares_a_word = true;
    }
    shares_a_word
}

fn is_same_word(one: &str, other: &str) -> bool {
    let slips = match one.chars().count().max(other.chars().count()) {
        0..=3 => 0,
        4..=7 => 1,
        _ => 2,
    };
    strsim::damerau_levenshtein(one, other) <= slips
}

fn is_initial(one: &str, other: &str) -> bool {
    let begins = |word: &str, letter: &str| letter.chars().count() == 1 && word.starts_with(letter);
    begins(one, other) || begins(other, one)
}

/// What another way of writing the same name may have in common with this one, each in words for a curator.
pub(crate) fn signs(name: &str, is_person: bool) -> Vec<String> {
    let words = |text: &str| -> Vec<String> {
        text.split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect()
    };
    let plain = |word: &String| {
        word.nfd().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
    };
    let mut sorted: Vec<_> =
        words(name).iter().map(plain).filter(|word| !word.is_empty()).collect();
    sorted.sort();
    let mut signs =
        Vec::from_iter((!sorted.is_empty()).then(|| format!("the words {}", sorted.join(" "))));
    if is_person {
        let (family, given) = name
            .split_once(',')
            .or_else(|| name.rsplit_once(' ').map(|(given, family)| (family, given)))
            .unwrap_or_default();
        let (family, initial) = (plain(&family.into()), plain(&given.into()).chars().next());
        signs.extend(
            initial
                .filter(|_| family.len() > 1)
                .map(|initial| format!("the family name {family} and the initial {initial}")),
        );
        return signs;
    }
    let is_acronym =
        |word: &String| word.len() >= 3 && word.chars().all(|c| c.is_ascii_uppercase());
    let mut acronyms: Vec<_> = words(name).into_iter().filter(is_acronym).collect();
    // In a name that is all in capitals, no word stands out.
    if acronyms.len() > 2 && !name.contains(char::is_lowercase) {
        acronyms.clear();
    }
    for part in name.split([',', '(', ')', '/']).flat_map(|part| part.split(" - ")) {
        let is_main = |word: &String| {
            word.len() > 3
                || word.len() == 3 && word.starts_with(char::is_uppercase) && word != "The"
        };
        let spelled_out =
            words(part).into_iter().filter(|word| is_main(word) && !acronyms.contains(word));
        let initials: String = spelled_out.filter_map(|word| plain(&word).chars().next()).collect();
        signs.extend(
            (initials.len() >= 3).then(|| format!("the acronym {}", initials.to_uppercase())),
        );
    }
    signs.extend(acronyms.into_iter().map(|acronym| format!("the acronym {acronym}")));
    signs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corrected_name_is_told_from_another_party() {
        for (one, other, is_same) in [
            ("Amadou Brelle", "Amadou Brell", true),
            ("Brelle, A.", "Amadou Brelle", true),
            ("Marine Station", "Salterne Marine Station", true),
            ("Ilaria Venturelle", "Maria Venturelle", false),
            ("Amadou Brelle", "Amadou Oakes", false),
            ("A. B.", "Amadou Brelle", false),
            ("", "", false),
        ] {
            assert_eq!(is_same_party(one, other), is_same, "{one} and {other}");
        }
    }

    #[test]
    fn a_name_is_taken_apart_like_the_one_before() {
        let old = Parts { given: "Lucía", family: "Ferrándiz Mora" };
        for (name, old, given, family) in [
            ("Lucia Ferrándiz Mora", Some(old), "Lucia", "Ferrándiz Mora"),
            ("Lucía Ferrandiz Mora", Some(old), "Lucía", "Ferrandiz Mora"),
            ("Ilse van der Hout", None, "Ilse", "van der Hout"),
            ("Oakes, Wren", None, "Wren", "Oakes"),
        ] {
            assert_eq!(parts(name, old), Some(Parts { given, family }));
        }
        assert_eq!(parts("Wren", None), None);
    }
}
