//! The named queries in `queries/`, and their parameters.

use anyhow::{Context, Result, bail, ensure};
use oxrdf::{Literal, NamedNode, Term};
use schemars::JsonSchema;
use serde::Serialize;

use crate::catalogue::access::Audience;
use crate::catalogue::{Refusal, Snapshot};
use crate::ontology::Assets;
use crate::rdf::sparql::code_only;
use crate::rdf::vocab::{expand, iri, namespace};
use crate::shacl::is_well_formed;
use crate::value::text::{nearest, quote};
use crate::value::{self, date, geometry};

const MOST_PARAMETERS: usize = 50;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct NamedQuery {
    pub name: String,
    pub title: String,
    pub description: String,
    pub parameters: Vec<Parameter>,
    #[serde(rename = "query")]
    pub text: String,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Parameter {
    pub name: String,
    #[serde(rename = "type")]
    pub value_type: String,
    pub required: bool,
    pub default: Option<String>,
    pub description: String,
}

impl NamedQuery {
    pub fn all(assets: &Assets) -> Result<Vec<Self>> {
        let files = assets.under("queries/").filter(|(path, _)| path.ends_with(".rq"));
        files
            .map(|(path, text)| {
                Self::parse(path, text).with_context(|| format!("{path} is not valid"))
            })
            .collect()
    }

    pub fn find(assets: &Assets, name: &str) -> Result<Self> {
        let mut all = Self::all(assets)?;
        if let Some(place) = all.iter().position(|query| query.name == name.replace('_', "-")) {
            return Ok(all.swap_remove(place));
        }
        let closest = nearest(name, all.iter().map(|query| (&query.name, &query.name)));
        let closest =
            closest.map(|(closest, _)| format!("; the nearest is {closest}")).unwrap_or_default();
        bail!(Refusal::NotFound(format!("there is no named query {}{closest}", quote(name))))
    }

    pub fn parse(path: &str, text: &str) -> Result<Self> {
        let mut header = text
            .trim_start_matches('\u{feff}')
            .trim_start()
            .lines()
            .map_while(|line| Some(line.strip_prefix('#')?.trim()));
        let title = header.next().unwrap_or_default().to_owned();
        let header = format!(" {}", header.collect::<Vec<_>>().join(" "));
        let mut parts = header.split(" @param ");
        Ok(Self {
            name: path.trim_start_matches("queries/").trim_end_matches(".rq").to_owned(),
            title,
            description: parts
                .next()
                .unwrap_or_default()
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
            parameters: parts.map(Parameter::parse).collect::<Result<_>>()?,
            text: text.to_owned(),
        })
    }

    /// A query that someone is writing. Its parameters are those that it both declares and uses.
    pub fn typed(text: &str) -> Result<Self> {
        let invalid = |error| Refusal::Invalid(format!("a @param line is not valid: {error}"));
        let mut query = Self::parse("the query", text).map_err(invalid)?;
        let code = code_only(text);
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
        let variables = code.split(['?', '$']).skip(1);
        let used: foldhash::HashSet<_> =
            variables.filter_map(|rest| rest.split(|c| !is_in_name(c)).next()).collect();
        query.parameters.retain(|parameter| used.contains(parameter.name.as_str()));
        let too_many = format!("a query may have {MOST_PARAMETERS} parameters at most");
        ensure!(query.parameters.len() <= MOST_PARAMETERS, Refusal::Invalid(too_many));
        Ok(query)
    }

    /// Each parameter that has a value, with its term in N-Triples syntax.
    pub fn bind(
        &self,
        given: &[(String, String)],
        snapshot: Snapshot<'_>,
    ) -> Result<Vec<(String, String)>> {
        let names: Vec<_> =
            self.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        if let Some((unknown, _)) = given.iter().find(|(name, _)| !names.contains(&name.as_str())) {
            let known = if names.is_empty() { "none".into() } else { names.join(", ") };
            bail!(Refusal::Invalid(format!(
                "{} has no parameter {}; it takes {known}",
                self.name,
                quote(unknown)
            )));
        }
        let mut bindings = Vec::new();
        for parameter in &self.parameters {
            let Parameter { name, description, .. } = parameter;
            match parameter.value_in(given) {
                Some(value) => {
                    bindings.push((name.clone(), parameter.term(value, snapshot)?.to_string()))
                }
                None if parameter.required => {
                    bail!(Refusal::Invalid(format!(
                        "{} needs the parameter {name}. {description}",
                        self.name
                    )))
                }
                None => {}
            }
        }
        Ok(bindings)
    }
}

impl Parameter {
    const TYPES: [&str; 10] = [
        "string",
        "integer",
        "decimal",
        "boolean",
        "date",
        "dateTime",
        "partialDate",
        "iri",
        "record",
        "wkt",
    ];

    /// The last value that is given for it, without the spaces around that, or else its default.
    pub fn value_in<'a>(&'a self, given: &'a [(String, String)]) -> Option<&'a str> {
        let own = given.iter().filter(|(name, _)| *name == self.name);
        let mut values = own.map(|(_, value)| value.trim());
        values.rfind(|value| !value.is_empty()).or(self.default.as_deref())
    }

    fn parse(text: &str) -> Result<Self> {
        let (name, rest) = text.trim().split_once(' ').context("a parameter has no type")?;
        let (value_type, rest) = rest.split_once(' ').unwrap_or((rest, ""));
        anyhow::ensure!(
            Self::TYPES.contains(&value_type),
            "{value_type} is not a type of parameter"
        );
        let (default, description) = match rest.strip_prefix("default=") {
            Some(quoted) if quoted.starts_with('"') => {
                let mut values = serde_json::Deserializer::from_str(quoted).into_iter::<String>();
                (values.next().transpose()?, &quoted[values.byte_offset()..])
            }
            Some(plain) => plain
                .split_once(' ')
                .map_or((Some(plain.into()), ""), |(value, rest)| (Some(value.into()), rest)),
            None => (None, rest),
        };
        let optional = description.strip_prefix("optional");
        Ok(Self {
            name: name.to_owned(),
            value_type: value_type.to_owned(),
            required: default.is_none() && optional.is_none(),
            default,
            description: optional.unwrap_or(description).trim().to_owned(),
        })
    }

    pub fn term(&self, text: &str, snapshot: Snapshot<'_>) -> Result<Term> {
        let invalid =
            |cause: String| Refusal::Invalid(format!("the parameter {}: {cause}", self.name));
        let typed = |text: &str, datatype: &str| {
            Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)).into()
        };
        let date = || date::parse(text, false).map_err(|error| invalid(error.to_string()));
        Ok(match self.value_type.as_str() {
            "string" => Literal::new_simple_literal(text).into(),
            "partialDate" => Literal::new_simple_literal(date()?.iso).into(),
            name @ ("date" | "dateTime") => {
                let (read, wanted) = (date()?, format!("{}{name}", namespace!(xsd)));
                let example = if name == "date" { "2024-05-01" } else { "2024-05-01T12:00:00Z" };
                let fault = format!("{} is not an xsd:{name}, such as {example}", quote(text));
                anyhow::ensure!(read.datatype == wanted, invalid(fault));
                typed(&read.iso, &wanted)
            }
            "record" => {
                let row = snapshot.require(text, Audience::Public)?;
                NamedNode::new_unchecked(snapshot.base.publish(&row.subject)).into()
            }
            "iri" => {
                let iri =
                    expand(text).map_or_else(|| value::iri::parse(text).map(|read| read.value), Ok);
                let iri = NamedNode::new(iri.map_err(|error| invalid(error.to_string()))?);
                iri.map_err(|_| invalid(format!("{} is not an IRI", quote(text))))?.into()
            }
            "wkt" => typed(
                &geometry::parse(text).map_err(|error| invalid(error.to_string()))?.value.wkt,
                iri!(geo:wktLiteral),
            ),
            name => {
                let datatype = format!("{}{name}", namespace!(xsd));
                anyhow::ensure!(
                    is_well_formed(text, &datatype),
                    invalid(format!("{} is not an xsd:{name}", quote(text)))
                );
                typed(text, &datatype)
            }
        })
    }
}
