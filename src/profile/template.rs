//! A skeleton record in a profile's native format.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::{Field, Obligation, Profile, Profiles};
use crate::rdf::Names;
use crate::rdf::vocab::PREFIXES;

impl Profiles {
    /// XML has no rule from field to element that can be run backwards, so its skeletons are files.
    pub fn template(&self, profile: &Profile) -> String {
        if let Some(file) = self.assets.get(&format!("shapes/templates/{}.xml", profile.name)) {
            return file.to_owned();
        }
        match profile.native_format.as_str() {
            "slices-json" => format!("{:#}\n", slices(profile)),
            "ckan" => format!("{:#}\n", ckan(profile)),
            _ => turtle(profile),
        }
    }
}

impl Field {
    /// Its key in a SLICES record.
    pub fn json_key(&self) -> String {
        let capitalised = |word: &str| {
            word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
        };
        let words = self
            .key()
            .split('-')
            .enumerate()
            .map(|(at, word)| if at == 0 { word.to_owned() } else { capitalised(word) });
        self.source_keys.first().cloned().unwrap_or_else(|| words.collect())
    }
}

impl Profile {
    /// What a record writes to claim this profile.
    pub fn claim(&self) -> String {
        match self.name.strip_prefix("slices-").or(self.name.strip_prefix("sobigdata-")) {
            Some(kind) if self.title.starts_with(['S']) => kind[..1].to_uppercase() + &kind[1..],
            _ => self.title.clone(),
        }
    }
}

fn slices(profile: &Profile) -> Value {
    let empty = |field: &Field| {
        if field.max == Some(1) {
            field.default_text().unwrap_or_default().into()
        } else {
            json!([])
        }
    };
    let mut record: Map<_, _> =
        profile.fields().into_iter().map(|field| (field.json_key(), empty(field))).collect();
    let key = if profile.name.starts_with("slices-") { "resourceType" } else { "metadataProfile" };
    record.insert(key.to_owned(), profile.claim().into());
    record.into()
}

fn ckan(profile: &Profile) -> Value {
    let fields = profile.fields();
    let extras = fields.iter().filter_map(|field| {
        Some(json!({ "key": field.source_keys.first()?, "value": field.default_text().unwrap_or_default() }))
    });
    let claim = json!({ "key": "system:type", "value": profile.claim() });
    json!({
        "name": "", "title": "", "notes": "", "license_id": "", "author": "", "maintainer": "", "maintainer_email": "",
        "private": false,
        "tags": [{ "name": "" }],
        "resources": [{ "name": "", "url": "", "format": "" }],
        "extras": Value::from_iter([claim].into_iter().chain(extras)),
    })
}

/// Mandatory properties are there to be filled in, and the others as comments.
fn turtle(profile: &Profile) -> String {
    let names = Names::default();
    let mut body = String::new();
    for root in &profile.roots {
        let class = root
            .classes
            .first()
            .or(profile.record_class.as_ref())
            .map_or("schema:Dataset".to_owned(), |class| names.iri(class));
        let is_asked_for = !root.field.is_listed || root.field.obligation == Obligation::Mandatory;
        let is_needed = root.is_record_shape
            || class == "dcat:Dataset"
            || is_asked_for && !root.classes.is_empty();
        let subject = if root.is_record_shape { "record" } else { root.field.key() };
        let off = if is_needed { "" } else { "# " };
        writeln!(body, "\n{off}<https://example.org/{subject}> a {class} ;").ok();
        for field in root.field.children.iter().filter(|field| field.is_listed) {
            let value = match field.value_type.as_str() {
                "url" | "link" | "resource" | "list" => "<https://example.org/>",
                "date" | "datetime" => "\"2000-01-01\"^^xsd:date",
                "decimal" | "integer" => "0",
                "boolean" => "false",
                "group" => "[]",
                _ => "\"\"",
            };
            let steps = field.steps();
            let Some((first, rest)) = steps.split_first() else { continue };
            let value = rest
                .iter()
                .rfold(value.to_owned(), |value, step| format!("[ {} {value} ]", names.iri(step)));
            let off =
                if is_needed && field.obligation == Obligation::Mandatory { "" } else { "# " };
            let note = crate::value::text::one_line(&field.label);
            writeln!(
                body,
                "{off}    {} {value} ;  # {note}, {}",
                names.iri(first),
                field.obligation.name()
            )
            .ok();
        }
        writeln!(body, "{off}    .").ok();
    }
    let used = PREFIXES.iter().filter(|(name, _)| body.contains(&format!("{name}:")));
    used.map(|(name, namespace)| format!("@prefix {name}: <{namespace}> .\n"))
        .chain([body.clone()])
        .collect()
}
