//! YAML into a tree. A scalar keeps its spelling, so `1.10` and `no` stay what was typed.

use std::rc::Rc;

use foldhash::HashMap;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError};

use super::tree::TreeBuilder;
use super::{Limits, NameId, ReadError, Tree, TreeSyntax, ValueType};

struct Value {
    value_type: ValueType,
    text: String,
    /// A list's items, or a mapping's keys and values in turn.
    items: Vec<Rc<Value>>,
    line: u32,
    /// Roughly the bytes that it takes with its aliases expanded.
    size: usize,
    depth: usize,
}

pub(super) fn parse(text: &str) -> Result<Tree, ReadError> {
    let mut tree = TreeBuilder::new(TreeSyntax::Yaml, text.len());
    let mut anchors = HashMap::<usize, Rc<Value>>::default();
    let mut open = Vec::<(Value, usize)>::new();
    let mut expanded = 0;
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| explain(text, &error))?;
        let new = |value_type, text: String| {
            let (line, size) = (span.start.line() as u32, text.len() + 16);
            Value { value_type, text, items: Vec::new(), line, size, depth: 1 }
        };
        let (value, anchor) = match event {
            Event::Scalar(text, style, anchor, _) => {
                (Rc::new(new(scalar_type(&text, style), text.into())), anchor)
            }
            Event::SequenceStart(anchor, _) => {
                open.push((new(ValueType::List, String::new()), anchor));
                continue;
            }
            Event::MappingStart(anchor, _) => {
                open.push((new(ValueType::Object, String::new()), anchor));
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => match open.pop() {
                Some((value, anchor)) => (Rc::new(value), anchor),
                None => continue,
            },
            Event::Alias(anchor) => {
                let value = anchors.get(&anchor).cloned();
                let value =
                    value.ok_or_else(|| fault(&span.start, "this alias refers to itself"))?;
                expanded += value.size;
                if expanded > Limits::get().expansion {
                    return Err(fault(
                        &span.start,
                        "the aliases expand to too much text (the setting expansion)",
                    ));
                }
                (value, 0)
            }
            _ => continue,
        };
        if open.len() + value.depth > Limits::get().depth {
            let cause = super::limits::too_deep_cause();
            return Err(fault(&span.start, cause));
        }
        if anchor != 0 {
            anchors.insert(anchor, value.clone());
        }
        match open.last_mut() {
            Some((parent, _)) => {
                parent.size += value.size;
                parent.depth = parent.depth.max(value.depth + 1);
                parent.items.push(value);
            }
            None if value.value_type == ValueType::Null => {}
            None => add_member(&mut tree, NameId::EMPTY, &value, value.line),
        }
    }
    Ok(tree.finish())
}

fn scalar_type(text: &str, style: ScalarStyle) -> ValueType {
    match text {
        _ if style != ScalarStyle::Plain => ValueType::String,
        "" | "~" | "null" | "Null" | "NULL" => ValueType::Null,
        "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => ValueType::Boolean,
        _ if text.parse::<serde_json::Number>().is_ok() => ValueType::Number,
        _ => ValueType::String,
    }
}

fn add_member(tree: &mut TreeBuilder, name: NameId, value: &Value, line: u32) {
    if value.value_type == ValueType::List && !value.items.is_empty() {
        value.items.iter().for_each(|item| add(tree, name, item, true, item.line));
    } else {
        add(tree, name, value, false, line);
    }
}

fn add(tree: &mut TreeBuilder, name: NameId, value: &Value, in_list: bool, line: u32) {
    tree.open_value(name, value.value_type, in_list, line);
    match value.value_type {
        ValueType::Null => {}
        ValueType::List => {
            let name = tree.name("item");
            value.items.iter().for_each(|item| add(tree, name, item, true, item.line));
        }
        ValueType::Object => {
            for (key, member) in members(value) {
                let name = tree.name(&key.text);
                add_member(tree, name, member, key.line);
            }
        }
        _ => tree.text(&value.text, line),
    }
    tree.close();
}

/// The keys and values of a mapping, with those that `<<` merges into it.
fn members(mapping: &Value) -> Vec<(&Value, &Value)> {
    let pairs = mapping.items.as_chunks().0.iter().map(|[key, value]| (&**key, &**value));
    let (merges, mut own): (Vec<_>, Vec<_>) = pairs.partition(|(key, _)| key.text == "<<");
    for (_, merged) in merges {
        let sources = match merged.value_type {
            ValueType::List => merged.items.iter().map(Rc::as_ref).collect(),
            _ => vec![merged],
        };
        for (key, value) in sources.into_iter().flat_map(members) {
            if own.iter().all(|(known, _)| known.text != key.text) {
                own.push((key, value));
            }
        }
    }
    own
}

fn fault(marker: &Marker, cause: impl Into<String>) -> ReadError {
    ReadError::on_line(marker.line() as u32, marker.col() as u32 + 1, cause)
}

fn explain(text: &str, error: &ScanError) -> ReadError {
    let line = text.lines().nth(error.marker().line().saturating_sub(1)).unwrap_or_default();
    let hint = if line.trim_start_matches(' ').starts_with('\t') {
        "indent with spaces, not tabs"
    } else if line.matches(": ").count() > 1 {
        "put a value that holds \": \" in quotation marks"
    } else {
        "check the indentation and the quotation marks here and just before"
    };
    fault(error.marker(), error.info()).hint(hint)
}
