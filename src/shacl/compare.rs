//! The order of literals, as SPARQL's `<` has it.

use std::cmp::Ordering;
use std::str::FromStr;

use oxrdf::TermRef;
use oxsdatatypes::{Date, DateTime, Duration, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};

use super::datatype::Lexical;

/// `None` if the two cannot be compared.
pub(super) fn compare(a: TermRef<'_>, b: TermRef<'_>) -> Option<Ordering> {
    use Lexical as L;
    let (TermRef::Literal(first), TermRef::Literal(second)) = (a, b) else { return None };
    let (a, b) = (first.value(), second.value());
    let kinds = [first, second].map(|literal| L::of(literal.datatype().as_str()));
    if !kinds[0].admits(a) || !kinds[1].admits(b) {
        return None;
    }
    let families = kinds.map(|kind| match kind {
        L::Integer(..) | L::NegativeInteger => L::Decimal,
        L::DateTimeStamp => L::Moment("Y-M-DTt"),
        L::YearMonthDuration | L::DayTimeDuration => L::Duration,
        kind => kind,
    });
    match families {
        [L::Decimal, L::Decimal] => Some(decimals(a, b)),
        [L::Decimal | L::Float, L::Decimal | L::Float] => parsed::<f32>(a, b),
        [L::Decimal | L::Float | L::Double, L::Decimal | L::Float | L::Double] => {
            let value = |text: &str, kind| match kind {
                L::Float => text.parse::<f32>().ok().map(f64::from),
                _ => text.parse().ok(),
            };
            value(a, kinds[0])?.partial_cmp(&value(b, kinds[1])?)
        }
        [one, other] if one != other => None,
        [L::String, _] if first.datatype() == second.datatype() => Some(a.cmp(b)),
        [L::Boolean, _] => Some(matches!(a, "true" | "1").cmp(&matches!(b, "true" | "1"))),
        [L::Duration, _] => parsed::<Duration>(a, b),
        [L::Moment("Y-M-DTt"), _] => parsed::<DateTime>(a, b),
        [L::Moment("Y-M-D"), _] => parsed::<Date>(a, b),
        [L::Moment("t"), _] => parsed::<Time>(a, b),
        [L::Moment("Y-M"), _] => parsed::<GYearMonth>(a, b),
        [L::Moment("Y"), _] => parsed::<GYear>(a, b),
        [L::Moment("--M-D"), _] => parsed::<GMonthDay>(a, b),
        [L::Moment("--M"), _] => parsed::<GMonth>(a, b),
        [L::Moment("---D"), _] => parsed::<GDay>(a, b),
        _ => None,
    }
}

fn parsed<T: FromStr + PartialOrd>(a: &str, b: &str) -> Option<Ordering> {
    a.parse::<T>().ok()?.partial_cmp(&b.parse().ok()?)
}

/// Exact however many digits there are.
fn decimals(a: &str, b: &str) -> Ordering {
    fn parts(text: &str) -> (bool, (usize, &str, &str)) {
        let unsigned = text.trim_start_matches(['+', '-']);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        (text.starts_with('-') && whole.len() + fraction.len() > 0, (whole.len(), whole, fraction))
    }
    match (parts(a), parts(b)) {
        ((false, a), (false, b)) => a.cmp(&b),
        ((true, a), (true, b)) => b.cmp(&a),
        ((a_is_negative, _), (b_is_negative, _)) => b_is_negative.cmp(&a_is_negative),
    }
}
