//! The arguments of an OAI-PMH request, and resumption tokens.

use super::{Answer, fail};
use crate::value::hash::{base32, hash};
use crate::value::text::quote;

const LISTING: [&str; 5] = ["metadataPrefix", "from", "until", "set", "resumptionToken"];
/// Each verb with the arguments that it takes, and how many of the first it needs.
const VERBS: [(&str, &[&str], usize); 6] = [
    ("Identify", &[], 0),
    ("ListMetadataFormats", &["identifier"], 0),
    ("ListSets", &["resumptionToken"], 0),
    ("GetRecord", &["identifier", "metadataPrefix"], 2),
    ("ListIdentifiers", &LISTING, 1),
    ("ListRecords", &LISTING, 1),
];

pub(super) struct Arguments<'a> {
    pub verb: &'static str,
    given: Vec<(&'static str, &'a str)>,
}

/// What a list holds, and how far it has come. A token holds all of it, so it outlasts a restart.
pub(super) struct Selection {
    pub prefix: String,
    pub set: String,
    pub from: String,
    pub until: String,
    pub after: String,
    pub cursor: u32,
    pub total: u32,
}

impl<'a> Arguments<'a> {
    pub fn read(pairs: &'a [(String, String)]) -> Answer<Self> {
        let verbs: Vec<_> = pairs.iter().filter(|(name, _)| name == "verb").collect();
        let Some(&(verb, taken, needed)) =
            VERBS.iter().find(|(known, ..)| matches!(verbs[..], [(_, verb)] if verb == known))
        else {
            return fail(
                "badVerb",
                format!("Give exactly one verb of {}.", VERBS.map(|verb| verb.0).join(", ")),
            );
        };
        let mut arguments = Self { verb, given: Vec::new() };
        for (name, value) in pairs.iter().filter(|(name, _)| name != "verb") {
            match taken.iter().find(|known| *known == name) {
                None => {
                    return fail(
                        "badArgument",
                        format!("{verb} takes no argument {}.", quote(name)),
                    );
                }
                Some(name) if arguments.get(name).is_some() => {
                    return fail("badArgument", format!("{name} is repeated."));
                }
                Some(name) if !is_well_formed(name, value) => {
                    return fail("badArgument", format!("{} is no valid {name}.", quote(value)));
                }
                Some(name) => arguments.given.push((name, value)),
            }
        }
        let missing = taken[..needed].iter().find(|name| arguments.get(name).is_none());
        let fault = match (
            arguments.get("resumptionToken"),
            missing,
            arguments.get("from").zip(arguments.get("until")),
        ) {
            (Some(_), ..) if arguments.given.len() > 1 => {
                "Nothing but the verb may stand beside a resumptionToken.".into()
            }
            (None, Some(name), _) => format!("{verb} needs the argument {name}."),
            (.., Some((from, until))) if from.len() != until.len() => {
                "from and until must have the same granularity.".into()
            }
            (.., Some((from, until))) if from > until => {
                "from must not be later than until.".into()
            }
            _ => return Ok(arguments),
        };
        fail("badArgument", fault)
    }

    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.given.iter().find(|(known, _)| *known == name).map(|(_, value)| *value)
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&'static str, &'a str)> {
        [("verb", self.verb)].into_iter().chain(self.given.clone())
    }

    pub fn selection(&self) -> Answer<Selection> {
        if let Some(token) = self.get("resumptionToken") {
            return Selection::resumed(token).map_or_else(
                || fail("badResumptionToken", "This is not a token of this repository."),
                Ok,
            );
        }
        let bound = |name, time, default: &str| {
            self.get(name).map_or(default.into(), |given| {
                if given.len() == 10 { format!("{given}T{time}Z") } else { given.into() }
            })
        };
        let [prefix, set] =
            ["metadataPrefix", "set"].map(|name| self.get(name).unwrap_or_default().to_owned());
        let (from, until) = (bound("from", "00:00:00", "0"), bound("until", "23:59:59", "9999"));
        Ok(Selection { prefix, set, from, until, after: String::new(), cursor: 0, total: 0 })
    }
}

fn is_well_formed(name: &str, value: &str) -> bool {
    let is_word = |word: &str| {
        !word.is_empty()
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.!~*'()".contains(c))
    };
    let is_shaped = |shape: &str| {
        value.len() == shape.len()
            && value
                .bytes()
                .zip(shape.bytes())
                .all(|(byte, wanted)| byte == wanted || wanted == b'9' && byte.is_ascii_digit())
    };
    match name {
        "metadataPrefix" => is_word(value),
        "set" => value.split(':').all(is_word),
        "from" | "until" if is_shaped("9999-99-99") => {
            !value.starts_with("0000") && value.parse::<jiff::civil::Date>().is_ok()
        }
        "from" | "until" => {
            is_shaped("9999-99-99T99:99:99Z")
                && !value.starts_with("0000")
                && value[..19].parse::<jiff::civil::DateTime>().is_ok()
        }
        "identifier" => !value.is_empty() && oxiri::IriRef::parse(value).is_ok(),
        _ => !value.is_empty(),
    }
}

impl Selection {
    pub fn token(&self) -> String {
        let Self { prefix, set, from, until, after, cursor, total } = self;
        let content = format!("{prefix},{set},{from},{until},{after},{cursor},{total}");
        format!("{content},{}", base32(hash([&content]), 6))
    }

    fn resumed(token: &str) -> Option<Self> {
        let [prefix, set, from, until, after, cursor, total, _] =
            <[String; 8]>::try_from(token.split(',').map(str::to_owned).collect::<Vec<_>>())
                .ok()?;
        let selection = Self {
            prefix,
            set,
            from,
            until,
            after,
            cursor: cursor.parse().ok()?,
            total: total.parse().ok()?,
        };
        (selection.token() == token).then_some(selection)
    }
}
