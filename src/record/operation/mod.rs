//! Building the URL of an EPOS operation from its IRI template. Nothing here calls it.

mod time_form;
mod variable;

use iri_string::spec::UriSpec;
use iri_string::template::UriTemplateStr;
use iri_string::template::simple_context::{SimpleContext, Value};
use serde::Serialize;

use self::variable::{End, Variable};
use super::{Facts, distinct};
use crate::rdf::vocab::iri;
use crate::value::text::quote;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Operation {
    pub iri: String,
    /// Its own name, or else [`Self::title`].
    pub name: String,
    pub method: String,
    pub template: String,
    pub variables: Vec<Variable>,
}

/// What a variable that is given with a blank value stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Blank {
    Default,
    /// As in a form that has shown the default, and from which someone has taken it.
    Nothing,
}

/// A template, filled in.
#[derive(Debug)]
pub(crate) struct Expanded {
    pub url: String,
    pub values: Vec<Sent>,
}

/// A value in the URL.
#[derive(Debug, Serialize, schemars::JsonSchema)]
pub(crate) struct Sent {
    pub variable: String,
    /// In the form that the service wants.
    pub value: String,
    /// As it was given. Null for a default.
    pub given: Option<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Objection {
    /// `None` for a fault of the template, or of several values together.
    pub variable: Option<String>,
    pub message: String,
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
        let url = self.expand(&[], Blank::Default).ok()?.url;
        let url = Some(url).filter(|_| self.method.eq_ignore_ascii_case("GET"))?;
        Some(crate::value::iri::escape(&url)).filter(|url| crate::value::iri::is_fetchable(url))
    }

    fn read(operation: Facts<'_>, template: Facts<'_>) -> Option<Self> {
        let text = template.text(&[iri!(hydra:template)])?;
        let mut variables: Vec<_> =
            template.values(iri!(hydra:mapping)).into_iter().filter_map(Variable::read).collect();
        // A variable that is described twice still takes one value.
        let mut seen = foldhash::HashSet::default();
        variables.retain(|variable| seen.insert(variable.name.clone()));
        for part in parts(text).unwrap_or_default() {
            let Part::Expression(_, names) = part else { continue };
            for (name, _) in names {
                if variables.iter().all(|known| known.name != name) {
                    variables.push(Variable { name: name.to_owned(), ..Default::default() });
                }
            }
        }
        let mut read = Self {
            name: String::new(),
            iri: if operation.is_blank() {
                crate::record::skolem_iri(operation.lexical())
            } else {
                operation.lexical().into()
            },
            method: operation.text(&[iri!(hydra:method)]).unwrap_or("GET").to_owned(),
            template: text.to_owned(),
            variables,
        };
        let own = operation.text(&[iri!(hydra:title), iri!(dct:title), iri!(rdfs:label)]);
        read.name = own.map_or_else(|| read.title(), str::to_owned);
        Some(read)
    }

    /// The URL for `given` values and the defaults, or all that is wrong with them.
    pub fn expand(
        &self,
        given: &[(String, String)],
        blank: Blank,
    ) -> Result<Expanded, Vec<Objection>> {
        let names: Vec<_> = self.variables.iter().map(|variable| variable.name.as_str()).collect();
        let unknown = given.iter().filter(|(name, _)| !names.contains(&name.as_str()));
        let mut faults: Vec<_> = unknown
            .map(|(name, _)| {
                let message = format!(
                    "there is no variable {}; there are: {}",
                    quote(name),
                    names.join(", ")
                );
                Objection { variable: None, message }
            })
            .collect();
        let mut sent = Vec::new();
        for variable in &self.variables {
            match values_of(variable, given, blank) {
                Ok(values) => sent.extend(values),
                Err(message) => {
                    faults.push(Objection { variable: Some(variable.name.clone()), message })
                }
            }
        }
        faults.extend(self.backward_period(&sent));
        let values: Vec<_> = sent
            .chunk_by(|a, b| a.variable == b.variable)
            .map(|same| {
                (same[0].variable.as_str(), same.iter().map(|it| it.value.clone()).collect())
            })
            .collect();
        // A wrong value is missing from its list too, which is no second fault.
        let filled = if faults.is_empty() { self.fill(&values) } else { self.fill(&[]) };
        match filled {
            Ok(url) if faults.is_empty() => return Ok(Expanded { url, values: sent }),
            Ok(_) => {}
            Err(message) => faults.push(Objection { variable: None, message }),
        }
        Err(faults)
    }

    fn backward_period(&self, sent: &[Sent]) -> Option<Objection> {
        let only = |end| {
            let mut ends = self.variables.iter().filter(|it| it.end_of_period == Some(end));
            let variable = ends.next().filter(|_| ends.next().is_none())?;
            let sent = sent.iter().find(|sent| sent.variable == variable.name)?;
            Some((sent, variable.span(&sent.value)?))
        };
        let ((start, from), (end, to)) = (only(End::Start)?, only(End::Finish)?);
        let is_given = start.given.is_some() || end.given.is_some();
        (is_given && to.last < from.first).then(|| Objection {
            variable: Some(end.variable.clone()),
            message: format!(
                "{}: {} is before the start, {}",
                end.variable, end.value, start.value
            ),
        })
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

fn values_of(
    variable: &Variable,
    given: &[(String, String)],
    blank: Blank,
) -> Result<Vec<Sent>, String> {
    let name = &variable.name;
    let own = || given.iter().filter(|(given, _)| given == name).map(|(_, value)| value.trim());
    let sent = |value, given| Sent { variable: name.clone(), value, given };
    let written = own().filter(|typed| !typed.is_empty()).map(|typed| {
        let value = variable.written(typed).map_err(|fault| format!("{name}: {fault}"))?;
        Ok(sent(value, Some(typed.to_owned())))
    });
    let values: Vec<_> = written.collect::<Result<_, String>>()?;
    let is_emptied = blank == Blank::Nothing && own().next().is_some();
    match &variable.default {
        _ if !values.is_empty() => Ok(values),
        Some(default) if !is_emptied => Ok(vec![sent(default.clone(), None)]),
        Some(_) if variable.required => Err(format!("{name} is required")),
        None if variable.required => Err(format!("{name} is required, and has no default")),
        _ => Ok(values),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn expand(template: &str, given: &[(&str, &str)]) -> Result<String, String> {
        let values: Vec<_> =
            given.iter().map(|&(name, value)| (name, vec![value.to_owned()])).collect();
        Operation {
            iri: String::new(),
            name: String::new(),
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
