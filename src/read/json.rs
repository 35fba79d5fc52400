//! JSON and JSON Lines into a tree.

use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseError;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};

use super::lines::Lines;
use super::tree::TreeBuilder;
use super::{Limits, NameId, ReadError, Tree, TreeSyntax, ValueType, too_deep, warning};
use crate::value::finding::Finding;

/// The tree, and whether the text is one value of strict JSON.
pub(super) fn parse(text: &str, findings: &mut Vec<Finding>) -> Result<(Tree, bool), ReadError> {
    let mut builder = Builder {
        text,
        tree: TreeBuilder::new(TreeSyntax::Json, text.len()),
        lines: Lines::new(text),
        start: 0,
    };
    let error = match values(text, false) {
        Ok(value) => {
            builder.add_all(value.as_ref())?;
            return Ok((builder.tree.finish(), true));
        }
        Err(error) => error,
    };
    let is_object = |line: &str| line.starts_with('{') && line.ends_with('}');
    if text.lines().map(str::trim).all(|line| line.is_empty() || is_object(line)) {
        for line in text.split_inclusive('\n') {
            let value = values(line, true).map_err(|error| explain(text, builder.start, &error))?;
            builder.add_all(value.as_ref())?;
            builder.start += line.len();
        }
    } else {
        builder.add_all(values(text, true).map_err(|error| explain(text, 0, &error))?.as_ref())?;
        let message = format!("this is not strict JSON ({}), but could be read", cause(&error));
        findings.push(warning(message, error.line_display() as u32));
    }
    Ok((builder.tree.finish(), false))
}

/// `lenient` allows what people type that can mean only one thing.
fn values(text: &str, lenient: bool) -> Result<Option<Value<'_>>, ParseError> {
    let options = ParseOptions {
        allow_comments: lenient,
        allow_loose_object_property_names: lenient,
        allow_trailing_commas: lenient,
        allow_single_quoted_strings: lenient,
        allow_unary_plus_numbers: lenient,
        allow_bare_decimal_point_numbers: lenient,
        allow_missing_commas: false,
        allow_hexadecimal_numbers: false,
        allow_non_finite_numbers: false,
        allow_extended_string_escapes: false,
    };
    Ok(parse_to_ast(text, &CollectOptions::default(), &options)?.value)
}

fn cause(error: &ParseError) -> String {
    let mut cause = error.kind().to_string();
    if let Some(first) = cause.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    cause
}

fn explain(text: &str, start: usize, error: &ParseError) -> ReadError {
    let offset = text.floor_char_boundary(start + error.range().start);
    let cause = cause(error);
    if cause.contains("nesting depth") {
        return too_deep(text, offset);
    }
    let hint = if text[offset..].starts_with(['“', '”', '‘', '’']) {
        "replace the curly quotation marks with straight ones"
    } else if text[offset..].starts_with('$') {
        "fill in the template's placeholders"
    } else if cause.starts_with("unterminated") {
        "close what starts here; the file may be cut short"
    } else {
        "check the commas, quotation marks and backslashes here and just before"
    };
    ReadError::at(text, offset, cause).hint(hint)
}

struct Builder<'a> {
    text: &'a str,
    tree: TreeBuilder,
    lines: Lines<'a>,
    /// Where in `text` the value starts that is being added.
    start: usize,
}

impl Builder<'_> {
    fn add_all(&mut self, value: Option<&Value<'_>>) -> Result<(), ReadError> {
        value.map_or(Ok(()), |value| self.add_member(NameId::EMPTY, value, value.start()))
    }

    fn add_member(&mut self, name: NameId, value: &Value<'_>, at: usize) -> Result<(), ReadError> {
        match value {
            Value::Array(list) if !list.elements.is_empty() => {
                list.elements.iter().try_for_each(|item| self.add(name, item, true, item.start()))
            }
            _ => self.add(name, value, false, at),
        }
    }

    fn add(
        &mut self,
        name: NameId,
        value: &Value<'_>,
        in_list: bool,
        at: usize,
    ) -> Result<(), ReadError> {
        if self.tree.depth() >= Limits::get().depth {
            return Err(too_deep(self.text, self.start + at));
        }
        let line = self.lines.at(self.start + at);
        let (value_type, text) = match value {
            Value::StringLit(string) => (ValueType::String, string.value.as_ref()),
            Value::NumberLit(number) => (ValueType::Number, number.value),
            Value::BooleanLit(flag) => {
                (ValueType::Boolean, if flag.value { "true" } else { "false" })
            }
            Value::NullKeyword(_) => (ValueType::Null, ""),
            Value::Object(_) => (ValueType::Object, ""),
            Value::Array(_) => (ValueType::List, ""),
        };
        self.tree.open_value(name, value_type, in_list, line);
        self.tree.text(text, line);
        match value {
            Value::Object(object) => {
                for member in &object.properties {
                    let name = self.tree.name(member.name.as_str());
                    self.add_member(name, &member.value, member.range.start)?;
                }
            }
            Value::Array(list) => {
                let name = self.tree.name("item");
                list.elements
                    .iter()
                    .try_for_each(|item| self.add(name, item, true, item.start()))?;
            }
            _ => {}
        }
        self.tree.close();
        Ok(())
    }
}
