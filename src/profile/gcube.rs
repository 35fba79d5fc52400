//! Compiles a gCube metadata profile, of any of its three versions, to SHACL.

use std::fmt::Write;

use foldhash::HashSet;
use oxrdf::LiteralRef;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::ProfileError;
use super::field::slug;
use crate::rdf::vocab::{PREFIXES, namespace};
use crate::read::{Node, Tree};

/// The profile's name and its Turtle. `fallback` names a profile that has no `type`.
pub(crate) fn compile(
    tree: &Tree,
    chosen: Option<&str>,
    fallback: &str,
) -> Result<(String, String), ProfileError> {
    let root = tree
        .document()
        .descendants()
        .find(|node| node.name().eq_ignore_ascii_case("metadataformat"));
    let root = root.ok_or_else(|| {
        ProfileError(
            "1: this is neither SHACL nor a gCube profile, whose root is <metadataformat>".into(),
        )
    })?;
    let title =
        root.attribute("type").map(|title| title.value().trim()).filter(|title| !title.is_empty());
    let name = slug(chosen.or(title).unwrap_or(fallback));
    let wanted = ["dct", "fw", "owl", "rdfs", "sh", "skos", "xsd"];
    let prefixes = PREFIXES.iter().filter(|(prefix, _)| wanted.contains(prefix));
    let mut turtle: String = prefixes
        .map(|(prefix, namespace)| format!("@prefix {prefix}: <{namespace}> .\n"))
        .collect();
    let base = format!("{}profile-{}-", namespace!(fw), escaped(&name));
    write!(
        turtle,
        "\n<{base}profile> a fw:Profile ; fw:profileName {} ; dct:title {} ; fw:nativeFormat \"ckan\" ;\n    \
         fw:includes \"parts/date.ttl\" ; fw:recordShape <{base}Record> .\n\n<{base}Record> a sh:NodeShape ; fw:field {0} .\n",
        literal(&name),
        literal(title.unwrap_or(&name)),
    )
    .ok();
    let mut keys = HashSet::default();
    for (order, field) in root
        .children()
        .filter(|child| child.name().eq_ignore_ascii_case("metadatafield"))
        .enumerate()
    {
        let label = text(field, &["fieldName"]);
        let label = label.ok_or_else(|| {
            ProfileError(format!("{}: this metadatafield has no fieldName", field.line()))
        })?;
        let category = field.attribute("categoryref").map(|category| category.value());
        let key =
            [slug(&label), slug(&format!("{} {label} {order}", category.unwrap_or_default()))]
                .into_iter()
                .find(|key| !key.is_empty() && keys.insert(key.clone()));
        let key = key.unwrap_or_default();
        let iri = format!("{base}{}", escaped(&key));
        let mut lines = vec![
            format!("sh:path <{iri}> ; fw:field {} ; sh:order {}", literal(&key), order + 1),
            format!("sh:name {0} ; fw:sourceKey {0}", literal(&label)),
        ];
        lines.extend(
            text(field, &["note"]).map(|note| format!("sh:description {}", literal(&note))),
        );
        if let Some(category) = category {
            let group = format!("<{base}group-{}>", escaped(&slug(category)));
            writeln!(turtle, "{group} a sh:PropertyGroup ; rdfs:label {} .", literal(category))
                .ok();
            lines.push(format!("sh:group {group}"));
        }
        lines.extend(rules(field, &iri, &mut turtle));
        writeln!(
            turtle,
            "\n<{base}Record> sh:property <{iri}-shape> .\n<{iri}-shape> {} .",
            lines.join(" ;\n    ")
        )
        .ok();
    }
    Ok((name, turtle))
}

/// The constraints of one field. Its code list is added to `turtle`.
fn rules(field: Node<'_>, iri: &str, turtle: &mut String) -> Vec<String> {
    let is_true = |text: Option<String>| {
        text.is_some_and(|text| crate::value::boolean::parse(&text) == Ok(true))
    };
    let vocabulary = field.child("vocabulary");
    let choices: Vec<_> = vocabulary
        .iter()
        .flat_map(|list| list.children())
        .filter_map(|choice| tidy(&choice.text()))
        .collect();
    let datatype = text(field, &["dataType"]).unwrap_or_default().to_ascii_lowercase();
    let (value_type, rule) = match datatype.as_str() {
        _ if !choices.is_empty() => ("list", format!("fw:codeList <{iri}-list>")),
        _ if datatype == "boolean" || is_true(text(field, &["isBoolean"])) => {
            ("boolean", "sh:datatype xsd:boolean".to_owned())
        }
        "number" => ("decimal", "sh:datatype xsd:decimal".to_owned()),
        "date" | "time" => {
            ("date", "sh:node <https://w3id.org/fairweave/shapes/date#Date>".to_owned())
        }
        "geojson" => ("geometry", format!("sh:datatype <{}wktLiteral>", namespace!(geo))),
        _ => ("string", "sh:nodeKind sh:Literal".to_owned()),
    };
    let mut rules = vec![format!("fw:type \"{value_type}\" ; {rule}")];
    for (number, choice) in choices.iter().enumerate() {
        writeln!(
            turtle,
            "<{iri}-{}-{number}> a skos:Concept ; skos:inScheme <{iri}-list> ; skos:prefLabel {} .",
            escaped(&slug(choice)),
            literal(choice)
        )
        .ok();
    }
    rules.extend(is_true(text(field, &["mandatory"])).then(|| "sh:minCount 1".to_owned()));
    let is_multiple = is_true(
        vocabulary
            .and_then(|list| list.attribute("isMultiSelection"))
            .map(|flag| flag.value().to_owned()),
    );
    let max = text(field, &["maxOccurs"])
        .or_else(|| field.attribute("maxOccurs").map(|max| max.value().to_owned()));
    let max = max.map_or(Some(1), |max| max.trim().parse::<u32>().ok()).filter(|_| !is_multiple);
    rules.extend(max.map(|max| format!("sh:maxCount {max}")));
    if let Some(default) = text(field, &["defaultValue", "defaulValue"])
        .filter(|_| matches!(value_type, "string" | "list" | "boolean"))
    {
        let datatype = if value_type == "boolean" { "^^xsd:boolean" } else { "" };
        let default =
            if value_type == "boolean" { is_true(Some(default)).to_string() } else { default };
        rules.push(format!("sh:defaultValue {}{datatype}", literal(&default)));
    }
    let pattern = field
        .child("validator")
        .and_then(|validator| validator.child("regularExpression"))
        .filter(|_| choices.is_empty());
    // Pretty-printing breaks long expressions over lines, and gCube matches the whole value.
    let pattern = pattern
        .map(|pattern| pattern.text().lines().map(str::trim).collect::<String>())
        .filter(|pattern| !pattern.is_empty());
    rules.extend(
        pattern.map(|pattern| format!("sh:pattern {}", literal(&format!("^({pattern})$")))),
    );
    rules
}

fn text(parent: Node<'_>, names: &[&str]) -> Option<String> {
    let child = parent
        .children()
        .find(|child| names.iter().any(|name| child.name().eq_ignore_ascii_case(name)))?;
    tidy(&child.text())
}

fn tidy(text: &str) -> Option<String> {
    Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}

fn literal(text: &str) -> String {
    LiteralRef::from(text).to_string()
}

fn escaped(slug: &str) -> String {
    const ESCAPED: &percent_encoding::AsciiSet = &NON_ALPHANUMERIC.remove(b'-');
    utf8_percent_encode(slug, ESCAPED).to_string()
}
