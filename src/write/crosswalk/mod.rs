//! A record in other communities' formats. Each is written from the graph, so any input gives any output.

mod citation;
mod ckan;
pub(crate) mod csw;
pub(crate) mod datacite;
pub(crate) mod dcat_ap;
pub(crate) mod ddi;
pub(crate) mod dublin_core;
pub(crate) mod eml;
mod eosc;
mod exported;
pub(crate) mod iso;
mod parts;
pub(crate) mod schema_org;
mod slices;

use serde_json::Value;

pub(crate) use exported::Exported;
pub(crate) use parts::{Agent, Grant};

use crate::record::Keyword;

use super::{Format, Syntax, data, document};

/// DataCite's word for a value that is unavailable. It also stands where a standard has no word of its own.
pub(crate) const UNAVAILABLE: &str = "(:unav)";

/// The record as a document in any format but the RDF syntaxes.
pub(crate) fn write(record: &Exported<'_>, format: Format) -> anyhow::Result<String> {
    let line = |value: Value| format!("{value}\n");
    Ok(match format {
        Format::SchemaOrg => line(schema_org::describe(record)),
        Format::Dc => dublin_core::describe(record).into_document(),
        Format::DataCite => datacite::describe(record).into_document(),
        Format::DataCiteJson => line(datacite::to_json(&write(record, Format::DataCite)?, record)?),
        Format::DcatAp => {
            String::from_utf8(document(&dcat_ap::describe(record), Syntax::Turtle, record.base)?)?
        }
        Format::Ddi => ddi::describe(record).into_document(),
        Format::Iso19139 => iso::describe(record).into_document(),
        Format::Eml => eml::describe(record).into_document(),
        Format::SlicesJson => line(slices::describe(record)?),
        Format::SlicesXml => slices::to_xml(&slices::describe(record)?).into_document(),
        Format::SlicesYaml => data("", &slices::describe(record)?, Format::Yaml)?,
        Format::Ckan => line(ckan::describe(record)),
        Format::Eosc => line(eosc::describe(record)),
        Format::Bibtex => citation::bibtex(record),
        Format::Ris => citation::ris(record),
        _ => data("record", &serde_json::to_value(&record.view)?, format)?,
    })
}

/// `value` without the members that are null or empty, at any depth.
fn pruned(value: Value) -> Value {
    let is_empty = |value: &Value| {
        value.is_null()
            || value.as_array().is_some_and(Vec::is_empty)
            || value.as_object().is_some_and(|members| members.is_empty())
    };
    match value {
        Value::Object(members) => Value::Object(
            members
                .into_iter()
                .map(|(name, value)| (name, pruned(value)))
                .filter(|(_, value)| !is_empty(value))
                .collect(),
        ),
        Value::Array(items) => {
            items.into_iter().map(pruned).filter(|item| !is_empty(item)).collect()
        }
        other => other,
    }
}

/// `text`, cut short to `limit` characters if it has more.
pub(crate) fn shortened(text: &str, limit: usize) -> String {
    match text.chars().nth(limit) {
        Some(_) => text.chars().take(limit - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

/// `words` run together, with a capital for each but the first.
fn camel_case(words: &str) -> String {
    let words = words.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words
        .enumerate()
        .map(|(at, word)| if at == 0 { word.to_lowercase() } else { capitalised(word) })
        .collect()
}

fn capitalised(word: &str) -> String {
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}
