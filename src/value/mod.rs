//! Values as people write them, turned into one form each. Nothing here knows a format or a profile.

pub(crate) mod boolean;
pub(crate) mod date;
pub(crate) mod email;
pub(crate) mod finding;
pub(crate) mod geometry;
pub(crate) mod hash;
pub(crate) mod identifier;
pub(crate) mod instant;
pub(crate) mod iri;
pub(crate) mod language;
#[cfg(test)]
mod laws;
pub(crate) mod licence;
pub(crate) mod name;
pub(crate) mod number;
pub(crate) mod prose;
pub(crate) mod registry;
pub(crate) mod text;

/// Why a value cannot be used. The message quotes the value and says what is expected.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct BadValue(pub String);

impl BadValue {
    /// `complaint` continues the sentence that starts with the quoted value.
    pub fn new(value: &str, complaint: impl std::fmt::Display) -> Self {
        Self(format!("{} {complaint}", text::quote(value)))
    }
}

/// A usable value, with a warning for the curator if reading it took a guess or a repair.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Read<T> {
    pub value: T,
    /// Quotes the value as it was written.
    pub warning: Option<String>,
}

impl<T> Read<T> {
    fn clean(value: T) -> Self {
        Self { value, warning: None }
    }

    fn mended(value: T, written: &str, how: impl std::fmt::Display) -> Self {
        Self { value, warning: Some(format!("{} {how}", text::quote(written))) }
    }
}
