//! A form's fields, values and findings as the template takes them.

use serde_json::{Value, json};

use crate::profile::{Entries, Entry, Field, Obligation};
use crate::rdf::vocab::iri;
use crate::record::FindingView;
use crate::value::finding::Severity;
use crate::value::text::quote;

/// A text that may be this long gets several lines.
const LONG: usize = 140;
const PROSE: [&str; 5] = ["abstract", "description", "purpose", "summary", "notes"];

struct Layout<'a> {
    findings: Vec<&'a FindingView>,
    /// The path of the first field at which each finding is shown.
    shown_at: Vec<Option<String>>,
    focus: Option<&'a str>,
}

/// The sections, and the violations with the field of each.
pub(super) fn lay_out(
    form: &Field,
    entries: &Entries,
    findings: &[FindingView],
    focus: Option<&str>,
) -> (Value, Value) {
    let findings = FindingView::folded(findings);
    let findings: Vec<_> =
        findings.iter().filter(|finding| finding.severity != Severity::Info).collect();
    let mut layout = Layout { shown_at: vec![None; findings.len()], findings, focus };
    let mut sections = Vec::<(&str, Vec<Value>)>::new();
    for (place, field) in form.members().enumerate() {
        let (heading, laid) = (
            field.section.as_deref().unwrap_or("Fields"),
            layout.field(field, entries.at(place), &place.to_string(), true),
        );
        match sections.iter_mut().find(|(known, _)| *known == heading) {
            Some((_, fields)) => fields.push(laid),
            None => sections.push((heading, vec![laid])),
        }
    }
    let violations = layout
        .findings
        .iter()
        .zip(layout.shown_at)
        .filter(|(finding, _)| finding.severity == Severity::Violation);
    (
        sections
            .into_iter()
            .map(|(heading, fields)| json!({"heading": heading, "fields": fields}))
            .collect(),
        violations
            .map(|(finding, path)| json!({"message": wording(finding), "path": path}))
            .collect(),
    )
}

impl Layout<'_> {
    /// `is_alone` says that no other group of the form has this field.
    fn field(&mut self, field: &Field, entries: &[Entry], path: &str, is_alone: bool) -> Value {
        let is_group = !field.children.is_empty();
        let is_required = field.obligation == Obligation::Mandatory
            && field.auto.is_none()
            && field.default.is_none();
        let blank = [Entry::default()];
        let shown =
            if entries.is_empty() && (!is_group || is_required) { &blank[..] } else { entries };
        let findings = self.findings_of(field, entries, path, is_alone);
        let values = shown.iter().enumerate().map(|(place, entry)| {
            let path = format!("{path}.{place}");
            let members = field.members().enumerate().map(|(at, member)| {
                self.field(member, entry.members.at(at), &format!("{path}.{at}"), is_alone && shown.len() == 1)
            });
            json!({
                "members": Value::from_iter(members), "text": entry.text, "was": entry.was,
                "control": control(field, &entry.text), "has_focus": self.focus == Some(&path), "path": path,
            })
        });
        let values = Value::from_iter(values);
        let options = if field.value_type == "boolean" {
            vec!["true", "false"]
        } else {
            field.allowed_values()
        };
        json!({
            "id": field.id, "path": path, "label": field.label, "help": help(field), "type": field.value_type,
            "obligation": field.obligation, "is_required": is_required, "is_private": field.is_private,
            "is_group": is_group, "is_named": field.is_named_group, "options": options,
            "may_add": field.max.is_none_or(|max| shown.len() < max),
            "may_remove": shown.len() > 1 || is_group && !is_required,
            "has_focus": self.focus == Some(path), "entries": values, "findings": findings,
        })
    }

    /// A finding names a field, and not the group that it is about. So it goes where its value stands or, if it
    /// quotes none, where there is none.
    fn findings_of(
        &mut self,
        field: &Field,
        entries: &[Entry],
        path: &str,
        is_alone: bool,
    ) -> Vec<Value> {
        let texts: Vec<_> =
            entries.iter().map(|entry| entry.text.trim()).filter(|text| !text.is_empty()).collect();
        let is_empty =
            if field.children.is_empty() { texts.is_empty() } else { entries.is_empty() };
        let mut found = Vec::new();
        for (finding, shown_at) in self.findings.iter().zip(&mut self.shown_at) {
            let fits = || match finding.message.contains('"') {
                true => {
                    texts.iter().any(|text| finding.message.contains(quote(text).trim_matches('"')))
                }
                false => {
                    is_empty
                        == ["missing", "empty,"].iter().any(|word| finding.message.contains(word))
                }
            };
            if finding.field.as_ref() == Some(&field.id) && (is_alone || fits()) {
                shown_at.get_or_insert_with(|| path.into());
                found.push(json!({"severity": finding.severity, "message": wording(finding)}));
            }
        }
        found
    }
}

/// Without the advice on which element to add, which is for files.
fn wording(finding: &FindingView) -> &str {
    let start = finding.message.split_once("; add ").map(|(start, _)| start);
    start.filter(|start| start.contains("missing")).unwrap_or(&finding.message)
}

fn control(field: &Field, text: &str) -> &'static str {
    let is_prose = || {
        PROSE.iter().any(|word| field.key().ends_with(word))
            || field.max_length.is_some_and(|most| most > 500)
    };
    let property = field.steps().last().copied().unwrap_or_default();
    match field.value_type.as_str() {
        // An input of one line would lose the line breaks.
        _ if text.contains(['\n', '\r']) => "textarea",
        "boolean" => "select",
        _ if field.code_list.is_some() && !field.is_open_list => "select",
        _ if field.code_list.is_some() => "choice",
        _ if property == iri!(dcat:keyword) || property == iri!(schema:keywords) => "keyword",
        _ if property == iri!(dcat:theme) || property == iri!(dct:subject) => "concept",
        "link" | "resource" => "link",
        "string" if is_prose() || text.len() > LONG => "textarea",
        _ => "text",
    }
}

fn help(field: &Field) -> String {
    let hint = match field.value_type.as_str() {
        _ if field.auto.is_some() => "The catalogue fills it in if you do not.",
        _ if field.is_language => "Such as en or Italian.",
        "date" | "datetime" => "Such as 2024-05-31.",
        "link" => "Search by title, or give an identifier.",
        "geometry" => "WKT, GeoJSON, or west, south, east, north.",
        _ => "",
    };
    let limit = field.max_length.map(|most| format!("At most {most} characters."));
    let default = field.default_text().map(|default| format!("Default: {default}."));
    let parts =
        [Some(field.description.clone()), Some(hint.into()), limit, default].into_iter().flatten();
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}
