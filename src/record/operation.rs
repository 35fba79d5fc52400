//! Building the URL of an EPOS operation from its IRI template. Nothing here calls it.

use std::cmp::Ordering;

use iri_string::spec::UriSpec;
use iri_string::template::UriTemplateStr;
use iri_string::template::simple_context::{SimpleContext, Value};
use serde::Serialize;

use super::{Facts, distinct};
use crate::rdf::vocab::iri;
use crate::value::text::{local_name, quote};
use crate::value::{boolean, date};

const ALLOWED_VALUE: [&str; 2] =
    ["http://www.w3.org/2006/http#paramValue", "http://www.w3.org/2011/http#paramValue"];

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Operation {
    pub iri: String,
    pub method: String,
    pub template: String,
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Variable {
    pub name: String,
    pub label: Option<String>,
    pub required: bool,
    /// The local name of an XSD type.
    pub range: Option<String>,
    pub default: Option<String>,
    pub min: Option<String>,
    pub max: Option<String>,
    pub allowed: Vec<String>,
    /// How a value looks. It is a hint, and no regular expression.
    pub pattern: Option<String>,
}

/// A part of a template.
enum Part<'a> {
    Text(&'a str),
    /// The operator, and each variable's name with its modifier.
    Expression(&'a str, Vec<(&'a str, &'a str)>),
}

impl Operation {
    /// The operations that a record is or holds.
    pub fn all_in(record: Facts<'_>) -> Vec<Self> {
        let subjects = distinct(record.statements.all().iter().map(|s| s.subject));
        let templates = subjects.into_iter().map(|node| record.at(node)).flat_map(|operation| {
            operation
                .values(iri!(hydra:property))
                .into_iter()
                .map(move |template| (operation, template))
        });
        templates.filter_map(|(operation, template)| Self::read(operation, template)).collect()
    }

    pub fn of(node: Facts<'_>) -> Option<Self> {
        node.values(iri!(hydra:property))
            .into_iter()
            .find_map(|template| Self::read(node, template))
    }

    /// Its method and where it leads, with the end of its IRI if that tells it from others there.
    pub fn title(&self) -> String {
        let address =
            self.template.split_once("://").map_or(self.template.as_str(), |(_, rest)| rest);
        let end = ["{?", "{&", "(?", "?"].iter().filter_map(|query| address.find(query)).min();
        let address = address[..end.unwrap_or(address.len())].trim().trim_end_matches('/');
        let is_telling = |part: &&str| {
            let part = part.to_lowercase();
            part.contains(char::is_alphabetic)
                && !part.starts_with("operation")
                && !address.to_lowercase().contains(&part)
        };
        let own = self.iri.trim_end_matches('/').rsplit(['/', '#']).take(2).find(is_telling);
        match own.filter(|_| !self.iri.contains("/.well-known/") && !self.iri.contains("/id/")) {
            Some(own) => format!("{} {address} ({own})", self.method),
            None => format!("{} {address}", self.method),
        }
    }

    /// Where a browser gets its answer for the default values, if they suffice.
    pub fn default_address(&self) -> Option<String> {
        let url = self.expand(&[]).ok().filter(|_| self.method.eq_ignore_ascii_case("GET"))?;
        Some(crate::value::iri::escape(&url)).filter(|url| crate::value::iri::is_fetchable(url))
    }

    fn read(operation: Facts<'_>, template: Facts<'_>) -> Option<Self> {
        let text = template.text(&[iri!(hydra:template)])?;
        let mut variables: Vec<_> =
            template.values(iri!(hydra:mapping)).into_iter().filter_map(Variable::read).collect();
        for part in parts(text).unwrap_or_default() {
            let Part::Expression(_, names) = part else { continue };
            for (name, _) in names {
                if variables.iter().all(|known| known.name != name) {
                    variables.push(Variable { name: name.to_owned(), ..Variable::default() });
                }
            }
        }
        Some(Self {
            iri: if operation.is_blank() {
                crate::record::skolem_iri(operation.lexical())
            } else {
                operation.lexical().into()
            },
            method: operation.text(&[iri!(hydra:method)]).unwrap_or("GET").to_owned(),
            template: text.to_owned(),
            variables,
        })
    }

    /// The URL for `given` values and the defaults, or all that is wrong with them. A blank value counts as none.
    pub fn expand(&self, given: &[(String, String)]) -> Result<String, Vec<String>> {
        let names = || self.variables.iter().map(|variable| variable.name.as_str());
        let unknown = given.iter().filter(|(name, _)| names().all(|known| known != name));
        let known = names().collect::<Vec<_>>().join(", ");
        let mut faults: Vec<_> = unknown
            .map(|(name, _)| format!("there is no variable {}; there are: {known}", quote(name)))
            .collect();
        let mut values = Vec::new();
        for variable in &self.variables {
            let own = given
                .iter()
                .filter(|(name, value)| *name == variable.name && !value.trim().is_empty());
            let mut own: Vec<_> = own.map(|(_, value)| value.trim().to_owned()).collect();
            faults.extend(own.iter().filter_map(|value| variable.fault(value)));
            own.extend(variable.default.clone().filter(|_| own.is_empty()));
            match own.is_empty() {
                true if variable.required => {
                    faults.push(format!("{} is required, and has no default", variable.name))
                }
                true => {}
                false => values.push((variable.name.as_str(), own)),
            }
        }
        match self.fill(&values) {
            Ok(url) if faults.is_empty() => Ok(url),
            filled => Err(faults.into_iter().chain(filled.err()).collect()),
        }
    }

    fn fill(&self, values: &[(&str, Vec<String>)]) -> Result<String, String> {
        let value_of =
            |name: &str| values.iter().find(|(known, _)| *known == name).map(|(_, value)| value);
        let mut url = String::new();
        for part in parts(&self.template)? {
            let (operator, names) = match part {
                Part::Text(text) => {
                    url.push_str(&text.replace(' ', "%20"));
                    continue;
                }
                Part::Expression("?", names) if url.contains('?') => ("&", names),
                Part::Expression(operator, names) => (operator, names),
            };
            let missing: Vec<_> = names
                .iter()
                .map(|(name, _)| *name)
                .filter(|name| value_of(name).is_none())
                .collect();
            if operator.is_empty() && !missing.is_empty() && missing.len() < names.len() {
                return Err(format!(
                    "{} must be given too, or the other values of that list would shift",
                    missing.join(", ")
                ));
            }
            if operator.is_empty() && !missing.is_empty() && url.ends_with('=') {
                url.truncate(url.rfind(['&', '?']).unwrap_or(url.len()));
            }
            url.push_str(&expression(operator, &names, &value_of)?);
        }
        let url =
            if url.contains('?') { url.replace("?&", "?") } else { url.replacen('&', "?", 1) };
        Ok(url.trim_end_matches('?').to_owned())
    }
}

/// Real templates have names such as `lat-min`, which RFC 6570 forbids, so each is expanded under another.
fn expression<'a>(
    operator: &str,
    names: &[(&str, &str)],
    value_of: &impl Fn(&str) -> Option<&'a Vec<String>>,
) -> Result<String, String> {
    let (mut context, mut stand_ins) = (SimpleContext::new(), Vec::new());
    for (place, (name, modifier)) in names.iter().enumerate() {
        stand_ins.push(format!("v{place}{modifier}"));
        match value_of(name).map(Vec::as_slice) {
            Some([value]) => context.insert(format!("v{place}"), value.clone()),
            Some(list) => context.insert(format!("v{place}"), Value::List(list.to_vec())),
            None => None,
        };
    }
    let strict = format!("{{{operator}{}}}", stand_ins.join(","));
    let invalid = |error| format!("the template is not valid: {error}");
    let expanded = UriTemplateStr::new(&strict)
        .map_err(invalid)?
        .expand::<UriSpec, _>(&context)
        .map_err(invalid)?
        .to_string();
    if !matches!(operator, "?" | "&" | ";") {
        return Ok(expanded);
    }
    // Values have these separators percent-encoded, so each that is left is followed by a name.
    let restore = |pair: &str| {
        let (stand_in, value) = pair.split_at(pair.find('=').unwrap_or(pair.len()));
        let place = stand_in.trim_start_matches('v').parse::<usize>().ok()?;
        Some(format!("{}{value}", names.get(place)?.0.replace(' ', "%20")))
    };
    let pairs: Vec<_> = expanded.split(['?', '&', ';']).filter_map(restore).collect();
    let separator = if operator == ";" { ";" } else { "&" };
    Ok(if pairs.is_empty() {
        String::new()
    } else {
        format!("{operator}{}", pairs.join(separator))
    })
}

fn parts(template: &str) -> Result<Vec<Part<'_>>, String> {
    if template.contains("(?") {
        return Err(
            "the template has round brackets where it needs { and }; correct it in the record"
                .into(),
        );
    }
    let (mut parts, mut rest) = (Vec::new(), template.trim());
    while let Some((text, open)) = rest.split_once('{') {
        let (inner, after) = open
            .split_once('}')
            .ok_or("the template has a { without its }; correct it in the record")?;
        let inner = inner.trim();
        let (operator, list) =
            inner.split_at(usize::from(inner.starts_with(['+', '#', '.', '/', ';', '?', '&'])));
        let names = list.split(',').map(str::trim).filter(|name| !name.is_empty()).map(|name| {
            let prefix = name.rfind(':').filter(|&at| name[at + 1..].parse::<u16>().is_ok());
            name.split_at(prefix.unwrap_or_else(|| name.trim_end_matches('*').len()))
        });
        parts.extend([Part::Text(text), Part::Expression(operator, names.collect())]);
        rest = after;
    }
    parts.push(Part::Text(rest));
    parts.retain(|part| !matches!(part, Part::Expression(_, names) if names.is_empty()));
    Ok(parts)
}

impl Variable {
    fn read(mapping: Facts<'_>) -> Option<Self> {
        let text = |property| mapping.text(&[property]).map(str::to_owned);
        Some(Self {
            name: text(iri!(hydra:variable))?,
            label: text(iri!(rdfs:label)),
            required: text(iri!(hydra:required))
                .is_some_and(|flag| boolean::parse(&flag) == Ok(true)),
            range: text(iri!(rdfs:range))
                .map(|range| local_name(&range).trim_start_matches("xsd:").to_owned()),
            default: text(iri!(schema:defaultValue)),
            min: text(iri!(schema:minValue)),
            max: text(iri!(schema:maxValue)),
            allowed: ALLOWED_VALUE
                .into_iter()
                .flat_map(|property| mapping.texts(property))
                .map(str::to_owned)
                .collect(),
            pattern: text(iri!(schema:valuePattern)),
        })
    }

    fn fault(&self, value: &str) -> Option<String> {
        let about = |fault: String| Some(format!("{}: {} {fault}", self.name, quote(value)));
        if !self.allowed.is_empty() {
            let is_allowed = self.allowed.iter().any(|allowed| allowed == value);
            return if is_allowed {
                None
            } else {
                about(format!("is not one of {}", self.allowed.join(", ")))
            };
        }
        let (is_of_type, expected) = match self.range.as_deref().unwrap_or_default() {
            "integer" | "int" | "long" => (value.parse::<i128>().is_ok(), "a whole number"),
            "float" | "double" | "decimal" => {
                (value.parse::<f64>().is_ok_and(f64::is_finite), "a number")
            }
            "boolean" => (boolean::parse(value).is_ok(), "true or false"),
            "date" | "dateTime" => {
                (date::parse(value, false).is_ok(), "a date, such as 2024-05-01T12:00:00")
            }
            _ => (true, ""),
        };
        if !is_of_type {
            return about(format!("is not {expected}"));
        }
        let limits = [
            (&self.min, Ordering::Less, "below the minimum"),
            (&self.max, Ordering::Greater, "above the maximum"),
        ];
        limits.into_iter().find_map(|(limit, wrong_side, words)| {
            let limit = limit.as_ref()?;
            match (compare(value, limit), limit.parse::<f64>()) {
                (Some(side), _) if side == wrong_side => about(format!("is {words}, {limit}")),
                (None, Ok(_)) => about("is not a number".into()),
                _ => None,
            }
        })
    }
}

/// As numbers, or else as dates at the coarser precision of the two.
fn compare(value: &str, limit: &str) -> Option<Ordering> {
    if let (Ok(value), Ok(limit)) = (value.parse::<f64>(), limit.parse::<f64>()) {
        return value.partial_cmp(&limit);
    }
    let (value, limit) = (date::parse(value, false).ok()?.iso, date::parse(limit, false).ok()?.iso);
    let length = value.len().min(limit.len()).min("2024-05-01T12:00:00".len());
    Some(value.get(..length)?.cmp(limit.get(..length)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expand(template: &str, given: &[(&str, &str)]) -> Result<String, String> {
        let values: Vec<_> =
            given.iter().map(|&(name, value)| (name, vec![value.to_owned()])).collect();
        Operation {
            iri: String::new(),
            method: String::new(),
            template: template.into(),
            variables: Vec::new(),
        }
        .fill(&values)
    }

    #[test]
    fn templates_expand_as_people_write_them() {
        let corners = [("s", "1"), ("w", "2"), ("n", "3"), ("e", "4")];
        for (template, given, url) in [
            (
                "http://x/q{?a, lat-min, gml:name}",
                &[("lat-min", "1 2"), ("gml:name", "a:b&v0=")][..],
                "http://x/q?lat-min=1%202&gml:name=a%3Ab%26v0%3D",
            ),
            ("http://x/ows?{?service}", &[("service", "WMS")], "http://x/ows?service=WMS"),
            ("http://x/q?k=1{?a}", &[("a", "2")], "http://x/q?k=1&a=2"),
            ("http://x/q{?a}&bbox={s, w, n, e}", &corners, "http://x/q?bbox=1,2,3,4"),
            ("http://x/q{?a}&bbox={s, w, n, e}", &[("a", "1")], "http://x/q?a=1"),
            ("http://x{/id}{+rest}{?a}", &[("id", "a/b"), ("rest", "/c/d")], "http://x/a%2Fb/c/d"),
        ] {
            assert_eq!(expand(template, given).as_deref(), Ok(url));
        }
    }

    #[test]
    fn what_cannot_be_expanded_is_named() {
        assert!(expand("http://x/q(?a, b)", &[]).unwrap_err().contains("round brackets"));
        assert!(
            expand("http://x/q?bbox={s,w}", &[("w", "2")])
                .unwrap_err()
                .starts_with("s must be given")
        );
    }
}
