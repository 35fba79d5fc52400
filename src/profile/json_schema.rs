//! A JSON Schema of a profile: for its native JSON if it has one, and else for the `fields` of the `json` view.

use serde_json::{Map, Value, json};

use super::{Field, Obligation, Profile};

impl Profile {
    pub fn to_json_schema(&self) -> Value {
        let mut schema = json!({
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": self.title,
            "description": self.description,
            "type": "object",
        });
        let fields = self.fields();
        let is_owed = |field: &&Field| {
            field.min > 0
                && field.auto.is_none()
                && field.default.is_none()
                && field.obligation == Obligation::Mandatory
        };
        let required =
            fields.iter().copied().filter(is_owed).filter(|field| field.parent.is_none());
        match self.native_format.as_str() {
            "slices-json" => {
                let spelled = fields
                    .iter()
                    .flat_map(|field| spellings(field).into_iter().map(|key| (key, native(field))));
                schema["properties"] = spelled.collect::<Map<_, _>>().into();
                let (plain, aliased): (Vec<_>, Vec<_>) =
                    required.map(spellings).partition(|keys| keys.len() == 1);
                let either = |keys: Vec<String>| json!({ "anyOf": Value::from_iter(keys.iter().map(|key| json!({ "required": [key] }))) });
                schema["required"] = plain.concat().into();
                if !aliased.is_empty() {
                    schema["allOf"] = aliased.into_iter().map(either).collect();
                }
            }
            "ckan" => {
                let has_key = |key: &String| {
                    let pattern = format!(
                        "(^|:){}$",
                        key.replace(|c: char| !c.is_alphanumeric() && c != ' ', ".")
                    );
                    json!({ "contains": { "properties": { "key": { "pattern": pattern } } } })
                };
                let extras: Vec<_> = required
                    .filter_map(|field| field.source_keys.first())
                    .map(has_key)
                    .chain([json!(true)])
                    .collect();
                let extra = json!({ "type": "object", "required": ["key", "value"] });
                schema["properties"] = json!({ "title": { "type": "string" }, "extras": { "type": "array", "items": extra, "allOf": extras } });
                schema["required"] = json!(["title", "extras"]);
            }
            _ => {
                schema["properties"] = fields
                    .iter()
                    .map(|field| (field.id.clone(), list(field)))
                    .collect::<Map<_, _>>()
                    .into();
                schema["required"] = required.map(|field| field.id.clone()).collect();
            }
        }
        schema
    }
}

/// The specification's name for a field, and the one that SLICES' registry uses.
fn spellings(field: &Field) -> Vec<String> {
    let key = field.json_key();
    let registry = match key.as_str() {
        "creator" | "contributor" | "subject" | "primaryLanguage" | "location" => {
            Some(format!("{key}s"))
        }
        "size" => Some("byteSize".to_owned()),
        "file" => Some("fileMetadata".to_owned()),
        "dateTimeCreated" => Some("createdAt".to_owned()),
        _ => None,
    };
    [key].into_iter().chain(registry).collect()
}

fn value(field: &Field) -> Value {
    let mut schema = json!({});
    if let Some(length) = field.max_length {
        schema["maxLength"] = length.into();
    }
    let values = field.allowed_values();
    if !values.is_empty() {
        schema[if field.is_open_list { "examples" } else { "enum" }] = values.into();
    }
    schema
}

fn described(field: &Field, mut schema: Value) -> Value {
    schema["title"] = field.label.clone().into();
    schema["description"] = field.description.clone().into();
    schema
}

/// One value, or a list of them. A key that is not used may be there, empty.
fn native(field: &Field) -> Value {
    let mut one = value(field);
    let kinds: &[&str] = match field.value_type.as_str() {
        "integer" => &["integer"],
        "decimal" => &["number"],
        "boolean" => &["boolean"],
        _ if field.steps().len() > 1
            || matches!(field.value_type.as_str(), "link" | "geometry") =>
        {
            &["string", "object"]
        }
        _ => &["string"],
    };
    one["type"] = kinds.into();
    if let Some(Value::Array(values)) = one.get_mut("enum") {
        let numbers: Vec<_> =
            values.iter().filter_map(|value| value.as_str()?.parse::<u64>().ok()).collect();
        values.extend(numbers.into_iter().map(Value::from));
        one["type"] = json!(["string", "integer"]);
    }
    let mut several = json!({ "type": "array", "items": one, "minItems": field.min });
    if let Some(max) = field.max {
        several["maxItems"] = max.into();
    }
    let empty = (field.min == 0 || field.auto.is_some() || field.default.is_some())
        .then(|| json!({ "enum": [null, ""] }));
    described(field, json!({ "anyOf": Value::from_iter([one, several].into_iter().chain(empty)) }))
}

fn list(field: &Field) -> Value {
    let mut item = value(field);
    item["type"] =
        if field.children.is_empty() || field.value_type == "class" { "string" } else { "object" }
            .into();
    described(field, json!({ "type": "array", "items": item, "minItems": 1 }))
}
