//! The Common Query Language of CSW 2.0.2.

use std::cmp::Ordering;
use std::sync::LazyLock;

use regex::Regex;

use super::exception::{Answer, Failure};
use super::filter::{
    COMPARISONS, SPATIAL, Tally, between, comparison, fault, is_null, like, spatial,
};
use crate::projection::search::Filter;

const DEEPEST: usize = 100;
/// A text, a quoted name, a word or number, a comparison, or any other sign.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"'(?:[^']|'')*'|"[^"]*"|[\w:.+/-]+|<>|<=|>=|!=|\S"#).expect("the pattern is fixed")
});

struct Parser<'a> {
    /// The next one last.
    tokens: Vec<&'a str>,
    tally: Tally,
}

pub(super) fn read(text: &str) -> Answer<Filter> {
    let mut tokens: Vec<_> = TOKEN.find_iter(text).map(|token| token.as_str()).collect();
    tokens.reverse();
    let mut parser = Parser { tokens, tally: Tally::default() };
    let filter = parser.alternatives(0)?;
    if parser.tokens.is_empty() { Ok(filter) } else { Err(parser.unexpected("AND or OR")) }
}

impl Parser<'_> {
    fn unexpected(&self, wanted: &str) -> Failure {
        fault(
            self.tokens.last().unwrap_or(&"The end"),
            &format!("stands where the CQL needs {wanted}"),
        )
    }

    fn takes(&mut self, word: &str) -> bool {
        self.tokens.pop_if(|next| next.eq_ignore_ascii_case(word)).is_some()
    }

    fn expect(&mut self, word: &str) -> Answer<()> {
        if self.takes(word) { Ok(()) } else { Err(self.unexpected(word)) }
    }

    /// A name or a literal, without its quotation marks.
    fn value(&mut self) -> Answer<String> {
        let is_value = |token: &mut &str| {
            token.len() > 1 && token.starts_with(['\'', '"'])
                || token.contains(char::is_alphanumeric)
        };
        let token =
            self.tokens.pop_if(is_value).ok_or_else(|| self.unexpected("a name or a value"))?;
        Ok(match token.chars().next() {
            Some('\'') => token[1..token.len() - 1].replace("''", "'"),
            _ => token.trim_matches('"').into(),
        })
    }

    /// Values up to a closing bracket.
    fn values(&mut self) -> Answer<Vec<String>> {
        let mut values = vec![self.value()?];
        while self.takes(",") {
            values.push(self.value()?);
        }
        self.expect(")").map(|()| values)
    }

    fn alternatives(&mut self, depth: usize) -> Answer<Filter> {
        let (mut any, mut all) = (Vec::new(), vec![self.condition(depth)?]);
        loop {
            if self.takes("OR") {
                any.push(Filter::All(std::mem::take(&mut all)));
            } else if !self.takes("AND") {
                any.push(Filter::All(all));
                return Ok(Filter::Any(any));
            }
            all.push(self.condition(depth)?);
        }
    }

    fn condition(&mut self, depth: usize) -> Answer<Filter> {
        if depth > DEEPEST {
            return Err(fault("The CQL", &format!("nests more than {DEEPEST} levels deep")));
        } else if self.takes("NOT") {
            return Ok(self.condition(depth + 1)?.negated());
        } else if self.takes("(") {
            let inner = self.alternatives(depth + 1)?;
            return self.expect(")").map(|()| inner);
        }
        let name = self.value()?;
        if SPATIAL.iter().any(|operator| operator.eq_ignore_ascii_case(&name)) && self.takes("(") {
            let filter = self.place(&name)?;
            return self.tally.count(filter);
        }
        let (is_null_test, is_negated) = (self.takes("IS"), self.takes("NOT"));
        let filter = if is_null_test {
            self.expect("NULL")?;
            self.tally.count(is_null(&name)?)?
        } else if self.takes("IN") {
            self.one_of(&name)?
        } else {
            let filter = self.predicate(&name)?;
            self.tally.count(filter)?
        };
        Ok(if is_negated { filter.negated() } else { filter })
    }

    fn one_of(&mut self, name: &str) -> Answer<Filter> {
        self.expect("(")?;
        let values = self.values()?;
        let equals = values
            .iter()
            .map(|value| self.tally.count(comparison(name, &[Ordering::Equal], value, false)?));
        Ok(Filter::Any(equals.collect::<Answer<_>>()?))
    }

    fn predicate(&mut self, name: &str) -> Answer<Filter> {
        if self.takes("LIKE") || self.takes("ILIKE") {
            return like(name, &self.value()?, ['%', '_', '\\'], false);
        } else if self.takes("BETWEEN") {
            let least = self.value()?;
            self.expect("AND")?;
            return between(name, &least, &self.value()?);
        }
        let other_signs = [("!=", "<>"), ("AFTER", ">"), ("BEFORE", "<")];
        let usual =
            other_signs.into_iter().find(|(sign, _)| self.takes(sign)).map(|(_, usual)| usual);
        let found = COMPARISONS
            .into_iter()
            .find(|(_, sign, _)| usual.map_or_else(|| self.takes(sign), |usual| usual == *sign));
        let (.., orders) =
            found.ok_or_else(|| self.unexpected("a comparison, LIKE, BETWEEN, IN or IS NULL"))?;
        comparison(name, orders, &self.value()?, false)
    }

    /// `BBOX(property, west, south, east, north)`, or an operator with `ENVELOPE(west, east, north, south)`.
    fn place(&mut self, operator: &str) -> Answer<Filter> {
        self.value()?;
        self.expect(",")?;
        if !self.takes("ENVELOPE") {
            let values = self.values()?;
            return spatial(
                operator,
                &values[..values.len().min(4)].join(" "),
                values.get(4).map_or("", String::as_str),
            );
        }
        self.expect("(")?;
        let [west, east, north, south] = &self.values()?[..] else {
            return Err(fault("ENVELOPE", "needs four numbers"));
        };
        self.expect(")")?;
        spatial(operator, &format!("{west} {south} {east} {north}"), "")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    const PIECES: [&str; 24] = [
        "dc:title",
        "Modified",
        "Denominator",
        "(",
        ")",
        ",",
        "NOT",
        "AND",
        "OR",
        "LIKE",
        "BETWEEN",
        "IN",
        "IS",
        "NULL",
        "=",
        "<",
        "'",
        "\"",
        "'%é\\'",
        "2020-01-01T00:00:00Z",
        "-1e999",
        "BBOX",
        "ENVELOPE",
        "ß",
    ];

    #[test]
    fn reading_stops_at_the_first_condition_too_many() {
        let refusal = |text: String| match super::read(&text) {
            Err(super::Failure::Protocol { text, .. }) => text,
            _ => String::new(),
        };
        for (start, part, last) in [
            ("AnyText IN (", "a, ", "a)"),
            ("", "Title LIKE a OR ", "Title = a"),
            ("", "Title IS NULL AND ", "Title = a"),
            ("", "BBOX(a, 1, 2, 3, 4) OR ", "Title = a"),
        ] {
            assert_eq!(refusal(format!("{start}{}{last}", part.repeat(199))), "");
            let text = refusal(format!("{start}{}{last} OR Unknown = a", part.repeat(200)));
            assert!(text.contains("too many conditions"), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5000))]
        #[test]
        fn what_is_read_can_be_negated(pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..9)) {
            let text = pieces.join(" ");
            if let Ok(filter) = super::read(&text) {
                prop_assert_eq!(super::read(&format!("NOT ({text})")).ok().map(|own| own.size()), Some(filter.size()));
            }
        }
    }
}
