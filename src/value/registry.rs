//! The registries of people and organisations, and the check digits of their identifiers.

use super::BadValue;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Registry {
    Orcid,
    Ror,
    Isni,
}

impl Registry {
    const ALL: [Self; 3] = [Self::Orcid, Self::Ror, Self::Isni];

    /// The registry of an identifier in its normal form, unless its check digits are wrong.
    pub fn of(identifier: &str) -> Option<Self> {
        Self::check(identifier).ok().flatten()
    }

    /// `None` for an identifier of none of the registries.
    pub fn check(identifier: &str) -> Result<Option<Self>, BadValue> {
        for registry in Self::ALL {
            let Some(code) = identifier.strip_prefix(registry.start()) else { continue };
            let is_right = match registry {
                Self::Orcid | Self::Isni => passes_mod_11_2(code),
                Self::Ror => passes_mod_97_10(code),
            };
            let complaint = format_args!(
                "is no {}, as its check digits do not fit the rest; look it up at {}",
                registry.name(),
                registry.address()
            );
            return if is_right {
                Ok(Some(registry))
            } else {
                Err(BadValue::new(identifier, complaint))
            };
        }
        Ok(None)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Orcid => "ORCID",
            Self::Ror => "ROR",
            Self::Isni => "ISNI",
        }
    }

    pub fn address(self) -> &'static str {
        self.start().trim_end_matches("isni/").trim_end_matches('/')
    }

    fn start(self) -> &'static str {
        match self {
            Self::Orcid => "https://orcid.org/",
            Self::Ror => "https://ror.org/",
            Self::Isni => "https://isni.org/isni/",
        }
    }
}

/// ISO 7064, as ORCID and ISNI use it: the last of sixteen digits checks the others, and `X` is ten.
fn passes_mod_11_2(code: &str) -> bool {
    let digit = |letter: char| if letter == 'X' { Some(10) } else { letter.to_digit(10) };
    let digits: Option<Vec<_>> = code.chars().filter(|letter| *letter != '-').map(digit).collect();
    digits.is_some_and(|digits| {
        digits.len() == 16 && digits.iter().fold(0, |sum, digit| (sum * 2 + digit) % 11) == 1
    })
}

/// A ROR is a number in Crockford's base 32, followed by two decimal check digits.
fn passes_mod_97_10(code: &str) -> bool {
    const DIGITS: &str = "0123456789abcdefghjkmnpqrstvwxyz";
    let Some((number, check)) = code.split_at_checked(7) else { return false };
    let number =
        number.chars().try_fold(0, |sum, digit| Some(sum * 32 + DIGITS.find(digit)? as u64));
    number.is_some_and(|number| check == format!("{:02}", 98 - number * 100 % 97))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::identifier::normalise;

    #[test]
    fn check_digits_are_checked() {
        let check = |written| Registry::check(&normalise(written)).ok();
        assert_eq!(check("0000-0002-1694-233X"), Some(Some(Registry::Orcid)));
        assert_eq!(check("ISNI 0000 0009 9990 0012"), Some(Some(Registry::Isni)));
        assert_eq!(check("ror.org/0zzw7k220"), Some(Some(Registry::Ror)));
        assert_eq!(check("https://example.org/me"), Some(None));
        for wrong in ["0000-0000-0000-0000", "isni:0000000999900013", "ror.org/0zzw7k221"] {
            assert_eq!(check(wrong), None, "{wrong}");
        }
    }
}
