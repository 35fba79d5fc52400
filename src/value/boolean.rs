//! Yes and no.

use super::BadValue;

pub(crate) fn parse(text: &str) -> Result<bool, BadValue> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "t" | "1" | "on" => Ok(true),
        "false" | "no" | "n" | "f" | "0" | "off" => Ok(false),
        _ => Err(BadValue::new(text, "is not a truth value; expected true or false")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_spellings_are_read() {
        assert_eq!([" Yes", "FALSE", "1"].map(parse), [Ok(true), Ok(false), Ok(true)]);
        assert!(parse("maybe").unwrap_err().0.starts_with("\"maybe\""));
    }
}
