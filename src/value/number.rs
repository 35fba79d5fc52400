//! Numbers, with decimal commas, grouped thousands and degrees.

use super::text::is_digits;
use super::{BadValue, Read};

/// A lexical form of `xsd:decimal`. One that is valid already is kept as written.
pub(crate) fn decimal(text: &str) -> Result<Read<String>, BadValue> {
    let written = text.trim().replace(['−', '–'], "-");
    if is_decimal(&written) {
        return Ok(Read::clean(written));
    }
    if written.contains(['e', 'E'])
        && let Some(number) = written.parse::<f64>().ok().filter(|number| number.is_finite())
    {
        return Ok(Read::clean(number.to_string()));
    }
    let with_mark = |mark: char| {
        let (whole, fraction) =
            written.rsplit_once(mark).filter(|(whole, _)| !whole.contains(mark))?;
        is_digits(fraction).then_some(format!("{}.{fraction}", ungroup(whole)?))
    };
    match with_mark(',').or_else(|| with_mark('.')).or_else(|| ungroup(&written)) {
        Some(number) => {
            let how = format!("was read as {number}; write numbers with a decimal point only");
            Ok(Read::mended(number, text, how))
        }
        None => Err(BadValue::new(text, "is not a number; expected one such as 12.5")),
    }
}

/// A lexical form of `xsd:integer`.
pub(crate) fn integer(text: &str) -> Result<Read<String>, BadValue> {
    let written = text.trim().replace(['−', '–'], "-");
    if is_digits(unsigned(&written)) {
        return Ok(Read::clean(written));
    }
    if let Some((whole, fraction)) = written.split_once('.')
        && is_digits(unsigned(whole))
        && is_digits(fraction)
    {
        // Spreadsheets write 12.0 for twelve, but 12.000 may be twelve thousand.
        if fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0') {
            return Ok(Read::clean(whole.to_owned()));
        }
    } else if let Some(number) = ungroup(&written) {
        let how = format!("was read as {number}; write whole numbers with digits only");
        return Ok(Read::mended(number, text, how));
    } else if let Ok(Read { value, warning: None }) = decimal(&written)
        && is_digits(unsigned(&value))
    {
        return Ok(Read::clean(value));
    }
    Err(BadValue::new(text, "is not a whole number; expected digits only, such as 1200"))
}

/// A longitude or latitude as `xsd:decimal`, also from `12.5° W` or `12°30'15"S`. Its range is not checked.
pub(crate) fn degrees(text: &str) -> Result<Read<String>, BadValue> {
    decimal(text).or_else(|error| {
        let number = sexagesimal(text.trim()).ok_or(error)?.to_string();
        let how = format!("was read as {number}; write coordinates in decimal degrees");
        Ok(Read::mended(number, text, how))
    })
}

fn sexagesimal(text: &str) -> Option<f64> {
    const POINTS: [char; 4] = ['N', 'E', 'S', 'W'];
    let angle = text.strip_suffix(POINTS).or_else(|| text.strip_prefix(POINTS));
    if angle.is_none() && !text.contains(['°', 'º']) {
        return None;
    }
    let parts =
        unsigned(angle.unwrap_or(text)).split(['°', 'º', '\'', '′', '’', '"', '″', '”', ' ']);
    let parts = parts.filter(|part| !part.is_empty()).map(|part| {
        Some(part.replace(',', ".")).filter(|part| is_decimal(part))?.parse::<f64>().ok()
    });
    let parts = parts.collect::<Option<Vec<_>>>()?;
    let (whole, rest) = parts.split_first()?;
    if *whole > 360.0 || rest.len() > 2 || rest.iter().any(|part| !(0.0..60.0).contains(part)) {
        return None;
    }
    let size: f64 = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, unit)| part / unit).sum();
    let sign = if text.starts_with('-') || text.contains(['S', 'W']) { -1.0 } else { 1.0 };
    Some(sign * (size * 1e7).round() / 1e7)
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn is_decimal(text: &str) -> bool {
    let (whole, fraction) = unsigned(text).split_once('.').unwrap_or((unsigned(text), ""));
    whole.len() + fraction.len() > 0
        && whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit())
}

/// A whole number without the marks between its thousands.
fn ungroup(text: &str) -> Option<String> {
    let digits = unsigned(text);
    let Some(mark) = digits.chars().find(|c| ",. '\u{a0}\u{202f}".contains(*c)) else {
        return is_digits(digits).then(|| text.to_owned());
    };
    let mut groups = digits.split(mark);
    let valid = groups.next().is_some_and(|first| first.len() <= 3 && is_digits(first))
        && groups.all(|group| group.len() == 3 && is_digits(group));
    valid.then(|| text.replace(mark, ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_keep_their_spelling_unless_mended() {
        for (text, number) in
            [("+42.55", "+42.55"), ("1.50", "1.50"), ("−3", "-3"), ("1E-3", "0.001")]
        {
            assert_eq!(decimal(text), Ok(Read::clean(number.to_owned())));
        }
        for (text, number) in [
            ("7,25", "7.25"),
            ("-1.234,5", "-1234.5"),
            ("1,234.5", "1234.5"),
            ("1,234,567", "1234567"),
        ] {
            let read = decimal(text).unwrap();
            assert_eq!(read.value, number);
            assert!(read.warning.unwrap().contains(text));
        }
        for text in ["", ".", "1,2,3", "NaN", "1e999", "12 m", "--1"] {
            assert!(decimal(text).is_err(), "{text}");
        }
    }

    #[test]
    fn integers_are_never_rounded() {
        for (text, number) in
            [("12.0", "12"), ("1,200", "1200"), ("1 200 000", "1200000"), ("1.5e3", "1500")]
        {
            assert_eq!(integer(text).unwrap().value, number);
        }
        for text in ["12.5", "12.000", "1,5", "42 octets"] {
            assert!(integer(text).is_err(), "{text}");
        }
    }

    #[test]
    fn degrees_take_their_sign_from_the_compass() {
        for (text, number) in [("12.5° W", "-12.5"), ("40°30'36\"N", "40.51"), ("S 3 15", "-3.25")]
        {
            assert_eq!(degrees(text).unwrap().value, number);
        }
        assert!(degrees("40°70'").is_err() && degrees("N").is_err());
    }
}
