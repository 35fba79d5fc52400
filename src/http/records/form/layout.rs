//! A form's fields, values and findings as the template takes them.

use serde_json::{Value, json};

use crate::profile::{Entries, Entry, Field, Obligation};
use crate::rdf::vocab::iri;
use crate::record::{EDGES, FindingView};
use crate::value::finding::Severity;
use crate::value::geometry::{self, Bbox};
use crate::value::text::quote;
use crate::write::draw::Map;

/// A text that may be this long gets several lines.
const LONG: usize = 140;
/// What comes before the name of the person that a finding is about.
const WHOSE: &str = " (for ";
const PROSE: [&str; 5] = ["abstract", "description", "purpose", "summary", "notes"];

struct Layout<'a> {
    findings: Vec<&'a FindingView>,
    /// The path of the first field at which each finding is shown.
    shown_at: Vec<Option<String>>,
    /// The id and the path of each field that has folded values.
    folds: Vec<(String, String)>,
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
    let mut layout =
        Layout { shown_at: vec![None; findings.len()], findings, folds: Vec::new(), focus };
    let mut sections = Vec::<(&str, Vec<Value>)>::new();
    for (place, field) in form.members().enumerate() {
        let (heading, laid) = (
            field.section.as_deref().unwrap_or("Fields"),
            layout.field(field, entries.at(place), &place.to_string(), Among::Nothing),
        );
        match sections.iter_mut().find(|(known, _)| *known == heading) {
            Some((_, fields)) => fields.push(laid),
            None => sections.push((heading, vec![laid])),
        }
    }
    for (finding, shown_at) in layout.findings.iter().zip(&mut layout.shown_at) {
        let is_above = |id: &str| finding.field.as_ref().is_some_and(|own| own.starts_with(id));
        let fold = layout.folds.iter().find(|(id, _)| is_above(id));
        *shown_at = shown_at.take().or(fold.map(|(_, path)| path.clone()));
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

/// A refusal that names a field, as a finding about that field.
pub(super) fn as_finding(form: &Field, detail: &str) -> Option<FindingView> {
    let is_named = |field: &Field| {
        detail.strip_prefix(&field.label).is_some_and(|rest| rest.starts_with(':'))
            || field.steps() == [iri!(dct:identifier)] && detail.contains("has this identifier")
    };
    form.members().find_map(|field| match is_named(field) {
        true => Some(FindingView {
            severity: Severity::Violation,
            message: detail.into(),
            field: Some(field.id.clone()),
            line: None,
            is_lost_column: false,
            other_lines: Vec::new(),
        }),
        false => as_finding(field, detail),
    })
}

/// Whether other groups of the form have the same field.
#[derive(Clone, Copy)]
enum Among<'a> {
    Nothing,
    /// With the values of its own group.
    Others(&'a Entries),
}

impl Layout<'_> {
    fn field(&mut self, field: &Field, entries: &[Entry], path: &str, among: Among<'_>) -> Value {
        let is_group = !field.children.is_empty();
        let is_required = field.obligation == Obligation::Mandatory
            && field.auto.is_none()
            && field.default.is_none();
        let (blank, starts_open) =
            ([Entry::default()], !is_group || is_required || field.is_place());
        let shown = if entries.is_empty() && starts_open { &blank[..] } else { entries };
        let findings = self.findings_of(field, entries, path, among);
        if entries.iter().any(|entry| entry.folded > 0) {
            self.folds.push((field.id.clone(), path.into()));
        }
        let is_alone = matches!(among, Among::Nothing) && shown.len() == 1;
        let mut count = 0_usize;
        let values = shown.iter().enumerate().map(|(place, entry)| {
            let path = format!("{path}.{place}");
            count = count.saturating_add(entry.folded.max(1));
            if entry.folded > 0 {
                return json!({"folded": entry.folded, "text": entry.text, "was": entry.was, "path": path});
            }
            let among = if is_alone { Among::Nothing } else { Among::Others(&entry.members) };
            let members = field.members().enumerate().map(|(at, member)| {
                self.field(member, entry.members.at(at), &format!("{path}.{at}"), among)
            });
            let members = Value::from_iter(members);
            json!({
                "members": members, "is_bare": entry.is_bare(), "text": entry.text, "was": entry.was, "number": count,
                "language": entry.language, "place": place_of(field, entry, &path),
                "control": control(field, &entry.text), "has_focus": self.focus == Some(&path), "path": path,
            })
        });
        let values = Value::from_iter(values);
        let takes_language = field.takes_language();
        let options = if field.value_type == "boolean" {
            vec!["true", "false"]
        } else {
            field.allowed_values()
        };
        json!({
            "id": field.id, "path": path, "label": field.label, "help": help(field), "type": field.value_type,
            "obligation": field.obligation, "is_required": is_required, "is_private": field.is_private,
            "is_group": is_group, "is_named": field.is_named_group, "options": options,
            "may_add": field.max.is_none_or(|max| count < max), "takes_language": takes_language,
            "may_translate": takes_language && field.is_counted_by_language, "is_place": field.is_place(),
            "may_remove": shown.len() > 1 || is_group && !is_required,
            "entries": values, "findings": findings,
        })
    }

    /// A finding names a field, and not the group that it is about. So it goes where its value stands or, if it
    /// quotes none, where there is none.
    fn findings_of(
        &mut self,
        field: &Field,
        entries: &[Entry],
        path: &str,
        among: Among<'_>,
    ) -> Vec<Value> {
        let typed = entries.iter().flat_map(|entry| entry.language.iter().chain([&entry.text]));
        let texts: Vec<_> = typed.map(|text| text.trim()).filter(|text| !text.is_empty()).collect();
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
            let is_here = || match among {
                Among::Nothing => true,
                Among::Others(group) => fits() && is_about(finding, group),
            };
            if finding.field.as_ref() == Some(&field.id) && is_here() {
                shown_at.get_or_insert_with(|| path.into());
                found.push(json!({"severity": finding.severity, "message": wording(finding)}));
            }
        }
        found
    }
}

/// False if a finding names another person than the one whose values these are.
fn is_about(finding: &FindingView, group: &Entries) -> bool {
    let Some((_, name)) = finding.message.split_once(WHOSE) else { return true };
    let mut texts = group.0.values().flatten().map(|entry| entry.text.trim());
    name.contains("more like it") || texts.any(|text| !text.is_empty() && name.contains(text))
}

/// Without the advice on which element to add, which is for files.
fn wording(finding: &FindingView) -> String {
    match finding.message.split_once("; add ") {
        Some((start, rest)) if start.contains("missing") => {
            format!("{start}{}", rest.find(WHOSE).map_or("", |at| &rest[at..]))
        }
        _ => finding.message.clone(),
    }
}

/// The map of a geometry or of a group of four edges, and the names of the inputs that a drawing goes into.
fn place_of(field: &Field, entry: &Entry, path: &str) -> Option<Value> {
    let (bbox, inputs): (Option<Bbox>, Vec<String>) = if field.value_type == "geometry" {
        (geometry::parse(&entry.text).ok().map(|read| read.value.bbox), vec![format!("v.{path}")])
    } else {
        let places = EDGES.map(|edge| field.members().position(|member| member.steps() == [edge]));
        let places = places.into_iter().collect::<Option<Vec<_>>>()?;
        let edge = |&place: &usize| entry.members.at(place).first()?.text.trim().parse().ok();
        let edges = places.iter().map(edge).collect::<Option<Vec<f64>>>();
        let read = edges.and_then(|edges| geometry::from_box(edges.try_into().ok()?).ok());
        (
            read.map(|read| read.value.bbox),
            places.iter().map(|place| format!("v.{path}.{place}.0")).collect(),
        )
    };
    let map = Map::of([(bbox.as_slice(), "", None)], None);
    Some(json!({"map": map, "inputs": inputs.join(" ")}))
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
        "geometry" => {
            "A box as west, south, east, north; POINT(longitude latitude); or any WKT or GeoJSON."
        }
        _ => "",
    };
    let limit = field.max_length.map(|most| format!("At most {most} characters."));
    let default = field.default_text().map(|default| format!("Default: {default}."));
    let parts =
        [Some(field.description.clone()), Some(hint.into()), limit, default].into_iter().flatten();
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}
