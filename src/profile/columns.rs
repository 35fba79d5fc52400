//! A record as a row of a table: the field that a heading names, and a field's values as the text of a cell.
//!
//! `|` separates the values of a cell. In the columns of a group, such as a creator's surname and e-mail, the n-th values belong together.

use serde_json::{Map, Value, json};

use super::{COMMON_FIELDS, Field, Profile};
use crate::value::text::{fold, inert, nearest};

/// A field with the groups that hold it, the outermost first.
#[derive(Clone)]
pub(crate) struct Column<'a>(Vec<&'a Field>);

/// Without case, accents and punctuation.
pub(crate) fn heading_key(heading: &str) -> String {
    fold(heading).chars().filter(|c| c.is_alphanumeric()).collect()
}

impl Profile {
    /// A column for each field of a record of these classes, groups included.
    pub fn columns(&self, classes: &[&str]) -> Vec<Column<'_>> {
        let mut pending: Vec<_> =
            self.own_fields(classes).into_iter().rev().map(|field| vec![field]).collect();
        let mut all = Vec::new();
        while let Some(way) = pending.pop() {
            let children = way[way.len() - 1].children.iter().rev().filter(|child| child.is_listed);
            pending.extend(children.map(|child| [&way[..], &[child]].concat()));
            all.push(Column(way));
        }
        all.retain(|column| column.field().path.is_some());
        all
    }

    /// The one of `columns` that a heading names: by its id, a name common to all profiles, or its label.
    pub fn column<'a>(
        &self,
        columns: &[Column<'a>],
        heading: &str,
        classes: &[&str],
    ) -> Option<Column<'a>> {
        let key = heading_key(heading);
        let find = |name: &dyn Fn(&Column<'_>) -> String| {
            columns.iter().find(|own| heading_key(&name(own)) == key)
        };
        let common = COMMON_FIELDS
            .iter()
            .find(|(name, _)| *name == key)
            .and_then(|(name, _)| self.field_named(name, classes).ok());
        let found = find(&|own| own.field().id.clone())
            .or_else(|| {
                columns.iter().find(|own| common.is_some_and(|field| field.id == own.field().id))
            })
            .or_else(|| find(&|own| own.label()))
            .or_else(|| find(&|own| own.0.iter().map(|field| field.key()).collect()))
            .or_else(|| {
                let mut alike = columns.iter().filter(|own| heading_key(&own.field().label) == key);
                alike.next().filter(|_| alike.next().is_none())
            });
        found.cloned()
    }
}

impl<'a> Column<'a> {
    pub fn field(&self) -> &'a Field {
        self.0[self.0.len() - 1]
    }

    pub fn way(&self) -> &[&'a Field] {
        &self.0
    }

    /// Such as `Creator: Surname`.
    pub fn label(&self) -> String {
        self.0.iter().map(|field| field.label.as_str()).collect::<Vec<_>>().join(": ")
    }

    pub fn is_private(&self) -> bool {
        self.0.iter().any(|field| field.is_private)
    }

    /// Whether it holds values, and not fields.
    pub fn is_plain(&self) -> bool {
        self.field().children.iter().all(|child| !child.is_listed)
    }

    pub fn takes_several(&self) -> bool {
        self.0.iter().any(|field| field.max != Some(1))
    }

    pub fn nearest<'c>(columns: &'c [Self], heading: &str) -> Option<&'c Self> {
        let names: Vec<_> = columns
            .iter()
            .flat_map(|own| [(own.label(), own), (own.field().label.clone(), own)])
            .collect();
        nearest(heading, names.iter().map(|(name, own)| (name, *own))).map(|(own, _)| own)
    }

    /// Its values within one value of the outermost field.
    fn texts<'v>(&self, value: &'v Value) -> Vec<&'v str> {
        let below = |values: Vec<&'v Value>, field: &&Field| {
            values.into_iter().filter_map(|own| own[field.key()].as_array()).flatten().collect()
        };
        self.0[1..].iter().fold(vec![value], below).into_iter().filter_map(Value::as_str).collect()
    }

    /// The parts of its cell, for a record with these `fields`.
    pub fn parts(&self, fields: &Map<String, Value>) -> Vec<String> {
        let mut parts: Vec<_> = match fields
            .get(&self.0[0].id)
            .and_then(Value::as_array)
            .map_or(&[][..], Vec::as_slice)
        {
            all if all.len() == 1 || self.field().repeated_as.is_some() => {
                all.iter().flat_map(|value| self.texts(value)).map(str::to_owned).collect()
            }
            several => several.iter().map(|value| self.texts(value).join("; ")).collect(),
        };
        while parts.pop_if(|last| last.is_empty()).is_some() {}
        parts
    }

    /// The parts of a cell as people type it.
    pub fn split(&self, cell: &str) -> Vec<String> {
        // An export puts an apostrophe before what would be a formula.
        let cell = cell.strip_prefix('\'').filter(|rest| inert(rest) == cell).unwrap_or(cell);
        let (mut parts, mut rest) = (vec![String::new()], cell.chars().peekable());
        while let Some(letter) = rest.next() {
            match (letter, rest.next_if(|next| letter == '\\' && *next == '|')) {
                ('|', _) => parts.push(String::new()),
                (letter, escaped) => parts
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.push(escaped.unwrap_or(letter))),
            }
        }
        let is_number =
            ["decimal", "number", "float", "double"].contains(&self.field().value_type.as_str());
        let mended = |part: &String| {
            Some(part.trim().replacen(',', ".", 1))
                .filter(|text| is_number && text.parse::<f64>().is_ok())
        };
        let mut parts: Vec<_> = parts
            .iter()
            .map(|part| {
                mended(part)
                    .or_else(|| self.field().licence_address(part))
                    .unwrap_or_else(|| part.trim().into())
            })
            .collect();
        while parts.pop_if(|last| last.is_empty()).is_some() {}
        parts
    }

    /// Gives `group` these values of the fields `way`. Fails if it is unclear where they belong.
    fn set(group: &mut Value, way: &[&Field], values: Vec<String>) -> Result<(), String> {
        let [field, rest @ ..] = way else { return Ok(()) };
        if !group.is_object() {
            *group = json!({});
        }
        let own = &mut group[field.key()];
        if rest.is_empty() {
            *own = values.into();
        } else if own.as_array().is_some_and(|all| all.len() > 1) {
            return Err(format!(
                "it has several of {}, which a cell cannot tell apart; use the record's form",
                field.label
            ));
        } else {
            let mut inner = own.get(0).cloned().unwrap_or_default();
            Self::set(&mut inner, rest, values)?;
            *own = json!([inner]);
        }
        Ok(())
    }
}

fn is_blank(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().all(is_blank),
        Value::Object(members) => members.values().all(is_blank),
        other => other.is_null(),
    }
}

/// The patch by which a record with `fields` gets these cells, each of which is a column with its parts.
pub(crate) fn row_patch(
    fields: &Map<String, Value>,
    cells: &[(&Column<'_>, Vec<String>)],
) -> Result<Map<String, Value>, String> {
    let mut patch = Map::new();
    for (column, parts) in cells {
        let (top, way) = (column.0[0], &column.0[1..]);
        // In a field that takes one value, such as an abstract, the sign is part of the text.
        let is_one = !column.takes_several() && column.parts(fields).len() < 2;
        let parts = if is_one { vec![parts.join(" | ")] } else { parts.clone() };
        let filled = || parts.iter().filter(|part| !part.is_empty()).cloned().collect::<Vec<_>>();
        if way.is_empty() {
            patch.insert(top.id.clone(), filled().into());
            continue;
        }
        let old = fields.get(&top.id).and_then(Value::as_array).cloned().unwrap_or_default();
        if old.len() > 1 && column.field().repeated_as.is_some() {
            patch.insert(column.field().id.clone(), filled().into());
            continue;
        }
        // Two surnames make two creators, but two keywords do not make two sets of them.
        let counts = cells
            .iter()
            .filter(|(own, _)| own.0[0].id == top.id && own.field().max == Some(1))
            .map(|(_, parts)| parts.len());
        let count = if top.max == Some(1) {
            old.len().max(1)
        } else {
            counts.chain([old.len(), 1]).max().unwrap_or(1)
        };
        let Value::Array(groups) = patch.entry(&top.id).or_insert_with(|| old.clone().into())
        else {
            continue;
        };
        groups.resize(
            groups.len().max(if count > 1 { count.max(parts.len()) } else { 1 }),
            Value::Null,
        );
        if count == 1 {
            Column::set(&mut groups[0], way, filled())?;
            continue;
        }
        for (place, group) in groups.iter_mut().enumerate() {
            let (part, before) = (parts.get(place).map_or("", String::as_str), column.texts(group));
            if part != before.join("; ") {
                let values = if before.len() > 1 {
                    part.split(';').map(str::trim).collect()
                } else {
                    vec![part]
                };
                Column::set(
                    group,
                    way,
                    values
                        .into_iter()
                        .filter(|value| !value.is_empty())
                        .map(str::to_owned)
                        .collect(),
                )?;
            }
        }
    }
    patch
        .values_mut()
        .filter_map(Value::as_array_mut)
        .for_each(|values| values.retain(|value| !is_blank(value)));
    Ok(patch)
}
