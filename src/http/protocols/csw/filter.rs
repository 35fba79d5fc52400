//! OGC Filter Encoding 1.1, and the conditions that CQL shares with it.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use regex::RegexBuilder;

use super::exception::{Answer, Failure, invalid};
use crate::projection::search::{Filter, Kind, Queryable, Test, parse_box};
use crate::read::Node;
use crate::value::geometry::Bbox;
use crate::value::text::single_spaced;

/// Each with its name in a filter, its sign in CQL, and the orders in which it holds.
pub(super) const COMPARISONS: [(&str, &str, &[Ordering]); 6] = [
    ("PropertyIsEqualTo", "=", &[Equal]),
    ("PropertyIsNotEqualTo", "<>", &[Less, Greater]),
    ("PropertyIsLessThan", "<", &[Less]),
    ("PropertyIsGreaterThan", ">", &[Greater]),
    ("PropertyIsLessThanOrEqualTo", "<=", &[Less, Equal]),
    ("PropertyIsGreaterThanOrEqualTo", ">=", &[Greater, Equal]),
];
pub(super) const SPATIAL: [&str; 4] = ["BBOX", "Intersects", "Within", "Disjoint"];
const LONGEST_PATTERN: usize = 1000;
/// Each condition reads all values of its property.
const MOST_CONDITIONS: usize = 200;

/// Counts conditions as they are read, since a pattern takes far more memory than its text.
#[derive(Default)]
pub(super) struct Tally(usize);

impl Tally {
    pub fn count(&mut self, condition: Filter) -> Answer<Filter> {
        self.0 += condition.size().max(1);
        if self.0 > MOST_CONDITIONS {
            let cause = format!("has too many conditions; the limit is {MOST_CONDITIONS}");
            return Err(fault("The constraint", &cause));
        }
        Ok(condition)
    }
}

pub(super) fn fault(value: &str, cause: &str) -> Failure {
    invalid("constraint", value, cause)
}

pub(super) fn property(name: &str, parameter: &str) -> Answer<Queryable> {
    Queryable::named(name.trim())
        .ok_or_else(|| invalid(parameter, name, "is no queryable; GetCapabilities lists them"))
}

pub(super) fn comparison(
    name: &str,
    orders: &'static [Ordering],
    literal: &str,
    match_case: bool,
) -> Answer<Filter> {
    let (property, mut literal) = (property(name, "constraint")?, single_spaced(literal));
    match property.kind {
        Kind::Date if let Ok(instant) = literal.parse::<jiff::Timestamp>() => {
            literal = format!("{instant:.0}")
        }
        Kind::Date => {
            literal = crate::value::date::parse(&literal, false)
                .map_err(|_| fault(&literal, "is no date, such as 2020-12-31"))?
                .iso
        }
        Kind::Number if literal.parse::<f64>().is_err() => {
            return Err(fault(&literal, "is no number"));
        }
        Kind::Number | Kind::Text => {}
    }
    // Clients search with `AnyText = 'water'`, and mean the word.
    if property.name == "AnyText" && orders == [Equal] {
        return like(name, &format!("\0{literal}\0"), ['\0', '\u{1}', '\u{2}'], match_case);
    }
    // Unequal is meant of all a record's values, and not of any one.
    let is_negated = orders == [Less, Greater];
    let filter = Filter::Value(
        property,
        Test::Compare { orders: if is_negated { &[Equal] } else { orders }, literal, match_case },
    );
    Ok(if is_negated { filter.negated() } else { filter })
}

pub(super) fn between(name: &str, least: &str, most: &str) -> Answer<Filter> {
    Ok(Filter::All(vec![
        comparison(name, &[Greater, Equal], least, false)?,
        comparison(name, &[Less, Equal], most, false)?,
    ]))
}

pub(super) fn like(
    name: &str,
    pattern: &str,
    [any, one, escape]: [char; 3],
    match_case: bool,
) -> Answer<Filter> {
    let too_long = || fault(pattern, "is too long a pattern");
    if pattern.len() > LONGEST_PATTERN {
        return Err(too_long());
    }
    let (mut expression, mut letters) = (String::from("^"), pattern.chars());
    while let Some(letter) = letters.next() {
        expression += &match letter {
            _ if letter == any => ".*".into(),
            _ if letter == one => ".".into(),
            _ if letter == escape => regex::escape(&letters.next().unwrap_or(escape).to_string()),
            _ => regex::escape(&letter.to_string()),
        };
    }
    expression += "$";
    // Without its anchors, a search for a word skips through the text.
    let expression = expression.strip_prefix("^.*").unwrap_or(&expression);
    let built = RegexBuilder::new(expression.strip_suffix(".*$").unwrap_or(expression))
        .case_insensitive(!match_case)
        .build()
        .map_err(|_| too_long())?;
    Ok(Filter::Value(property(name, "constraint")?, Test::Like(built)))
}

pub(super) fn is_null(name: &str) -> Answer<Filter> {
    let has_value = if name.ends_with("BoundingBox") {
        Filter::HasPlace
    } else {
        Filter::Value(property(name, "constraint")?, Test::Exists)
    };
    Ok(has_value.negated())
}

/// `corners` are as `system` orders its axes. Without one, the longitude comes first.
pub(super) fn spatial(operator: &str, corners: &str, system: &str) -> Answer<Filter> {
    if !system.is_empty()
        && !system.ends_with("84")
        && !["4326", "4258"].iter().any(|code| system.ends_with(code))
    {
        return Err(fault(system, "is not served; give the box in WGS 84"));
    }
    let mut edges: Vec<_> =
        corners.split([',', ' ', '\t', '\n']).filter(|edge| !edge.is_empty()).collect();
    if system.contains("def") && system.contains("EPSG") {
        edges.chunks_mut(2).for_each(<[_]>::reverse);
    }
    let bbox: Bbox = parse_box(&edges.join(","))
        .map_err(|cause| fault(corners, &format!("cannot be used: {cause}")))?;
    Ok(match operator.to_ascii_lowercase().as_str() {
        "within" => Filter::Within(bbox),
        "disjoint" => Filter::All(vec![Filter::HasPlace, Filter::Meets(bbox).negated()]),
        _ => Filter::Meets(bbox),
    })
}

pub(super) fn read(node: Node<'_>) -> Answer<Filter> {
    combination(node, &mut Tally::default())
}

fn combination(node: Node<'_>, tally: &mut Tally) -> Answer<Filter> {
    let combine = match node.name() {
        "Filter" if node.child("FeatureId").is_some() => Filter::Any,
        "Filter" | "And" => Filter::All,
        "Or" => Filter::Any,
        "Not" => |parts| Filter::All(parts).negated(),
        _ => return tally.count(condition(node)?),
    };
    let parts: Vec<_> =
        node.children().map(|part| combination(part, tally)).collect::<Answer<_>>()?;
    // An empty one is still tested for each record.
    if parts.is_empty() { tally.count(combine(parts)) } else { Ok(combine(parts)) }
}

fn condition(node: Node<'_>) -> Answer<Filter> {
    let attribute = |name| node.attribute(name).map(Node::value);
    let text = |name| {
        Ok::<_, Failure>(
            node.child(name).ok_or_else(|| fault(node.name(), &format!("needs a {name}")))?.text(),
        )
    };
    let inner = |name| node.descendants().find(|own| own.name() == name);
    let match_case = attribute("matchCase").is_some_and(|flag| ["true", "1"].contains(&flag));
    match node.name() {
        "FeatureId" => {
            comparison("Identifier", &[Equal], attribute("fid").unwrap_or_default(), false)
        }
        "PropertyIsNull" => is_null(text("PropertyName")?.trim()),
        "PropertyIsBetween" => {
            between(&text("PropertyName")?, &text("LowerBoundary")?, &text("UpperBoundary")?)
        }
        "PropertyIsLike" => {
            let signs = [("wildCard", '%'), ("singleChar", '_'), ("escapeChar", '\\')];
            let signs = signs.map(|(name, usual)| {
                attribute(name).and_then(|sign| sign.chars().next()).unwrap_or(usual)
            });
            like(&text("PropertyName")?, text("Literal")?.trim(), signs, match_case)
        }
        name if SPATIAL.contains(&name) => {
            let envelope = inner("Envelope")
                .or(inner("Box"))
                .ok_or_else(|| fault(name, "needs a gml:Envelope"))?;
            let corners: Vec<_> = envelope.children().map(Node::text).collect();
            spatial(name, &corners.join(" "), envelope.attribute("srsName").map_or("", Node::value))
        }
        name => {
            let known = COMPARISONS.iter().position(|(own, ..)| *own == name);
            let place =
                known.ok_or_else(|| fault(name, "is no operator that GetCapabilities lists"))?;
            // With the literal first, less means greater.
            let is_mirrored =
                place > 1 && node.children().next().is_some_and(|first| first.name() == "Literal");
            let (.., orders) =
                COMPARISONS[if is_mirrored { [3, 2, 5, 4][place - 2] } else { place }];
            comparison(&text("PropertyName")?, orders, &text("Literal")?, match_case)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reading_stops_at_the_first_condition_too_many() {
        let refusal = |parts: String| {
            let tree = crate::read::read_tree(format!("<Or>{parts}</Or>").as_bytes()).unwrap();
            match read(tree.roots().next().unwrap()) {
                Err(Failure::Protocol { text, .. }) => text,
                _ => String::new(),
            }
        };
        for part in ["<FeatureId fid='a'/>", "<And/>", "<Not><Or/></Not>"] {
            assert_eq!(refusal(part.repeat(MOST_CONDITIONS)), "");
            let text = refusal(part.repeat(MOST_CONDITIONS + 1) + "<Unknown/>");
            assert!(text.contains("too many conditions"), "{text}");
        }
    }

    #[test]
    fn a_pattern_has_a_longest_length() {
        let is_read = |length| like("Title", &"_".repeat(length), ['%', '_', '!'], false).is_ok();
        assert!(is_read(LONGEST_PATTERN) && !is_read(LONGEST_PATTERN + 1));
    }
}
