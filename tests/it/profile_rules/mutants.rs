//! Every way of spoiling one thing in a record, as it is written in its own format.

use std::ops::Range;

use oxrdf::{Literal, NamedNode, Term, Triple};
use quick_xml::events::Event;
use serde_json::{Value, json};

use crate::support::rdf::Lookup;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Spoil {
    Remove,
    Repeat,
    Misspell,
    Lengthen,
}

const NONSENSE: &str = "zqxjv";

fn long_text() -> String {
    "x".repeat(5000)
}

/// A second value that is as good as the first, as far as can be.
fn another(value: &str) -> String {
    match value.rfind(|c: char| c.is_ascii_digit()) {
        Some(at) => format!(
            "{}{}{}",
            &value[..at],
            if &value[at..=at] == "1" { 2 } else { 1 },
            &value[at + 1..]
        ),
        None if value.ends_with("eng") => "ita".into(),
        None if value == "true" => "false".into(),
        None if value == "false" => "true".into(),
        None => format!("{value}x"),
    }
}

pub fn of(record: &str, extension: &str) -> Vec<(Spoil, String)> {
    match extension {
        "xml" => of_xml(record),
        "json" => of_json(&serde_json::from_str(record).unwrap())
            .into_iter()
            .map(|(how, value)| (how, format!("{value:#}")))
            .collect(),
        _ => of_turtle(record),
    }
}

/// The name, the parent's start and the extent of each element but the root.
fn elements(xml: &str) -> Vec<(String, usize, Range<usize>)> {
    let (mut reader, mut open, mut found) =
        (quick_xml::Reader::from_str(xml), Vec::new(), Vec::new());
    loop {
        let before = reader.buffer_position() as usize;
        let (name, start) = match reader.read_event().unwrap() {
            Event::Start(_) => {
                open.push(before);
                continue;
            }
            Event::End(tag) => (tag.name().0.to_vec(), open.pop().unwrap()),
            Event::Empty(tag) => (tag.name().0.to_vec(), before),
            Event::Eof => return found,
            _ => continue,
        };
        found.extend(open.last().map(|&parent| {
            (String::from_utf8(name).unwrap(), parent, start..reader.buffer_position() as usize)
        }));
    }
}

fn of_xml(xml: &str) -> Vec<(Spoil, String)> {
    let values = regex::Regex::new(
        r#"(>)([^<>]*[^<>\s][^<>]*)(<)|((?:codeListValue|href|uuidref|packageId)=")([^"]*)(")"#,
    )
    .unwrap();
    let revalued = |part: &str, value: &dyn Fn(&str) -> String| {
        let new = |found: &regex::Captures<'_>| {
            let (_, [before, old, after]) = found.extract();
            format!("{before}{}{after}", value(old))
        };
        values.replace_all(part, new).into_owned()
    };
    let all = elements(xml);
    let mut mutants = vec![(Spoil::Remove, xml.replace("packageId=", "id="))];
    for (name, parent, span) in &all {
        let (mut without, own) = (xml.to_owned(), &xml[span.clone()]);
        for (_, _, twin) in all.iter().rev().filter(|other| (&other.0, other.1) == (name, *parent))
        {
            without.replace_range(twin.clone(), "");
        }
        let with = |new: String| format!("{}{new}{}", &xml[..span.start], &xml[span.end..]);
        mutants.extend([
            (Spoil::Remove, without),
            (Spoil::Repeat, with(format!("{own}{}", revalued(own, &another)))),
        ]);
        if own.matches('<').count() <= 2 {
            mutants.push((Spoil::Misspell, with(revalued(own, &|_| NONSENSE.into()))));
        } else if own.matches('<').count() <= 40 && !own.contains(':') {
            // Some values are the names of elements.
            mutants.push((
                Spoil::Misspell,
                with(own.replace(&format!("{name}>"), &format!("{NONSENSE}>"))),
            ));
        }
    }
    mutants
}

fn other_value(value: &Value) -> Value {
    match value {
        Value::String(text) => another(text).into(),
        Value::Bool(flag) => (!flag).into(),
        Value::Number(number) => json!(number.as_i64().unwrap_or(1) + 1),
        Value::Array(items) => items.iter().map(other_value).collect(),
        Value::Object(members) => {
            members.iter().map(|(key, value)| (key.clone(), other_value(value))).collect()
        }
        Value::Null => Value::Null,
    }
}

fn of_json(value: &Value) -> Vec<(Spoil, Value)> {
    let mut mutants = Vec::new();
    match value {
        Value::Object(members) => {
            for (key, member) in members {
                let mut without = members.clone();
                without.shift_remove(key);
                mutants.push((Spoil::Remove, without.into()));
                let mut changed = of_json(member);
                changed.extend(
                    (!member.is_array())
                        .then(|| (Spoil::Repeat, json!([member, other_value(member)]))),
                );
                for (how, new) in changed {
                    let mut with = value.clone();
                    with[key] = new;
                    mutants.push((how, with));
                }
            }
        }
        Value::Array(items) => {
            for (place, item) in items.iter().enumerate() {
                // CKAN's extras are a list of keys and values.
                let others = items.iter().filter(|other| other["key"] != item["key"]);
                mutants.push((Spoil::Remove, others.cloned().collect()));
                mutants.push((
                    Spoil::Repeat,
                    items.iter().cloned().chain([other_value(item)]).collect(),
                ));
                for (how, new) in of_json(item) {
                    let mut with = value.clone();
                    with[place] = new;
                    mutants.push((how, with));
                }
            }
        }
        _ => mutants
            .extend([(Spoil::Misspell, NONSENSE.into()), (Spoil::Lengthen, long_text().into())]),
    }
    mutants
}

fn of_turtle(turtle: &str) -> Vec<(Spoil, String)> {
    let triples: Vec<Triple> =
        Lookup::parse(turtle, "https://example.org/").0.iter().map(Triple::from).collect();
    let lines: Vec<_> = triples.iter().map(|triple| format!("{triple} .\n")).collect();
    let mut mutants = Vec::new();
    for triple in triples
        .chunk_by(|a, b| (&a.subject, &a.predicate) == (&b.subject, &b.predicate))
        .map(|group| &group[0])
    {
        let start = format!("{} {} ", triple.subject, triple.predicate);
        let without: String =
            lines.iter().filter(|line| !line.starts_with(&start)).map(String::as_str).collect();
        let nonsense = NamedNode::new_unchecked(format!("urn:{NONSENSE}"));
        let wrong: Term = if triple.object.is_literal() {
            Literal::from(NONSENSE).into()
        } else {
            nonsense.into()
        };
        mutants.push((Spoil::Repeat, format!("{}{start}{wrong} .\n", lines.concat())));
        mutants.push((Spoil::Misspell, format!("{without}{start}{wrong} .\n")));
        mutants.push((Spoil::Remove, without));
    }
    mutants
}
