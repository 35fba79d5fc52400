//! A profile for readers: as JSON, and as a page of Markdown.

use std::fmt::Write;

use oxrdf::Term;
use serde_json::{Map, Value, json};

use super::{Field, Obligation, Profile};
use crate::lift::Mappings;
use crate::rdf::Names;

impl Obligation {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mandatory => "mandatory",
            Self::Recommended => "recommended",
            Self::IfExists => "if-exists",
            Self::Optional => "optional",
        }
    }
}

impl Field {
    /// Such as `1..n`.
    pub fn cardinality(&self) -> String {
        format!("{}..{}", self.min, self.max.map_or("n".to_owned(), |max| max.to_string()))
    }

    pub fn allowed_values(&self) -> Vec<&str> {
        self.code_list
            .iter()
            .flat_map(|list| &list.concepts)
            .map(|concept| concept.notation.as_str())
            .collect()
    }

    pub fn default_text(&self) -> Option<&str> {
        match self.default.as_ref()? {
            Term::Literal(literal) => Some(literal.value()),
            Term::NamedNode(node) => {
                let concept = self.code_list.as_ref().and_then(|list| list.find(node.as_str()));
                Some(concept.map_or(node.as_str(), |concept| &concept.notation))
            }
            Term::BlankNode(_) => None,
        }
    }

    /// Its description, followed by the rules that the columns of a table do not show.
    pub fn notes(&self) -> String {
        let values = Some(self.allowed_values().join("; ")).filter(|values| !values.is_empty());
        let notes = [
            Some(self.description.clone()).filter(|description| !description.is_empty()),
            values.map(|values| {
                format!("{}: {values}.", if self.is_open_list { "For example" } else { "One of" })
            }),
            self.is_language.then(|| "A language of ISO 639.".to_owned()),
            self.max_length.map(|length| format!("At most {length} characters.")),
            self.default_text().map(|default| format!("Default: {default}.")),
            self.auto.as_ref().map(|_| "The catalogue fills it in.".to_owned()),
            self.is_private.then(|| "Private.".to_owned()),
        ];
        notes.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn property(&self, names: &Names) -> Option<String> {
        self.path.as_ref().map(|path| path.write(&|predicate| names.term(predicate)))
    }
}

impl Profile {
    pub fn summary(&self) -> Value {
        json!({
            "name": self.name,
            "version": self.version,
            "title": self.title,
            "description": self.description,
            "format": self.native_format,
        })
    }

    pub fn to_json(&self) -> Value {
        let names = Names::default();
        let field = |field: &Field| {
            json!({
                "id": field.id,
                "label": field.label,
                "obligation": field.obligation,
                "parent": field.parent,
                "section": field.section,
                "code": field.code,
                "description": field.description,
                "type": field.value_type,
                "min": field.min,
                "max": field.max,
                "max_length": field.max_length,
                "limits": field.limits,
                "pattern": field.pattern,
                "values": field.allowed_values(),
                "open_list": field.is_open_list,
                "default": field.default_text().or(field.auto.as_ref().map(|_| "auto")),
                "access": if field.is_private { "private" } else { "public" },
                "property": field.property(&names),
            })
        };
        let mut profile = self.summary();
        profile["fields"] = self.fields().into_iter().map(field).collect();
        profile
    }

    /// What a file in the profile's own format writes for each field, by its id. RDF writes the property.
    pub fn elements(&self, mappings: &Mappings) -> Map<String, Value> {
        let mut elements = Map::new();
        let top = self.roots.iter().flat_map(|root| &root.field.children);
        let mut pending: Vec<_> = top.map(|field| (field, field.steps())).collect();
        while let Some((field, properties)) = pending.pop() {
            let element = match (self.native_format.as_str(), field.source_keys.first()) {
                ("slices-json", _) => Some(field.json_key()),
                ("ckan", Some(key)) => Some(format!("extras[key = {key}]")),
                (format, _) => mappings.element(format, &properties),
            };
            if let Some(element) = element.filter(|_| field.is_listed) {
                elements.insert(field.id.clone(), element.into());
            }
            let below = |child| (child, [properties.clone(), Field::steps(child)].concat());
            pending.extend(field.children.iter().map(below));
        }
        elements
    }

    pub fn to_markdown(&self) -> String {
        let names = Names::default();
        let cell = |text: &str| text.replace('|', "\\|").replace('<', "&lt;").replace('\n', " ");
        let mut page = format!(
            "# {}\n\n{}\n\nProfile `{}`, version {}. This page is made from the shapes by \
             `fairweave profile show {2} --format markdown`.\n",
            self.title, self.description, self.name, self.version
        );
        let mut heading = None;
        for field in self.fields() {
            let is_top = field.parent.is_none();
            let section = if field.value_type == "class" {
                Some(&field.label)
            } else {
                field.section.as_ref()
            };
            if heading.is_none() || is_top && heading != Some(section) {
                heading = Some(section);
                let title = section.map_or("Fields", String::as_str);
                let header = "| Field | Id | Obligation | Count | Type | Property | Meaning |\n|---|---|---|---|---|---|---|";
                writeln!(page, "\n## {title}\n\n{header}").ok();
            }
            let property = field
                .property(&names)
                .map(|property| format!("`{}`", cell(&property)))
                .unwrap_or_default();
            let (label, notes) = (cell(&field.label), cell(&field.notes()));
            let (id, obligation, count, kind) =
                (&field.id, field.obligation.name(), field.cardinality(), &field.value_type);
            writeln!(
                page,
                "| {label} | `{id}` | {obligation} | {count} | {kind} | {property} | {notes} |"
            )
            .ok();
        }
        page
    }
}
