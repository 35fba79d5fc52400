//! Setting, adding, replacing and removing the values of a field in many records.

use std::fmt;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use serde_json::{Map, Value};

use super::Corrected;
use crate::catalogue::access::Intent;
use crate::catalogue::curate::Patch;
use crate::catalogue::{Catalogue, Refusal};
use crate::profile::{COMMON_FIELDS, Column, Field, OWN_LICENCE};
use crate::projection::search::Request;
use crate::rdf::vocab::iri;
use crate::record::{RecordId, distinct, single_spaced};
use crate::value::licence;
use crate::value::text::quote;

/// Each names its field first.
#[derive(Clone, Debug)]
pub(crate) enum Correction {
    /// Several of these for one field give it several values.
    Set(String, String),
    Add(String, String),
    /// The old value, and the new.
    Replace(String, String, String),
    /// One value, or all.
    Remove(String, Option<String>),
}

/// Corrections as people write them.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Corrections, each of which may be repeated")]
pub(crate) struct WrittenCorrections {
    /// Make this the value of a field; repeat it for several values
    #[arg(long, value_name = "FIELD=VALUE")]
    pub set: Vec<String>,
    /// Give a field this value too
    #[arg(long, value_name = "FIELD=VALUE")]
    pub add: Vec<String>,
    /// Where a field has this value, put that of --with in its place
    #[arg(long, value_name = "FIELD=OLD")]
    pub replace: Vec<String>,
    #[arg(long, value_name = "NEW")]
    pub with: Vec<String>,
    /// Take this value from a field, or all its values
    #[arg(long, value_name = "FIELD[=VALUE]")]
    pub remove: Vec<String>,
}

impl WrittenCorrections {
    /// Removals come first, then replacements, then what is set and added.
    pub fn read(&self) -> Result<Vec<Correction>, Refusal> {
        let pair = |text: &String| match text.split_once('=') {
            Some((field, value)) => Ok((field.trim().to_owned(), value.to_owned())),
            None => {
                Err(Refusal::Invalid(format!("{} has no value; write FIELD=VALUE.", quote(text))))
            }
        };
        if self.replace.len() != self.with.len() {
            return Err(Refusal::Invalid(
                "Each `replace` needs one `with`, which gives the new value.".into(),
            ));
        }
        let mut all = Vec::new();
        for text in &self.remove {
            let (field, value) = pair(text)
                .map_or_else(|_| (text.trim().into(), None), |(field, value)| (field, Some(value)));
            all.push(Correction::Remove(field, value));
        }
        for (text, new) in self.replace.iter().zip(&self.with) {
            all.push(pair(text).map(|(field, old)| Correction::Replace(field, old, new.clone()))?);
        }
        for text in &self.set {
            all.push(pair(text).map(|(field, value)| Correction::Set(field, value))?);
        }
        for text in &self.add {
            all.push(pair(text).map(|(field, value)| Correction::Add(field, value))?);
        }
        Ok(all)
    }
}

impl fmt::Display for Correction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Set(field, value) => write!(f, "set {field} to {}", quote(value)),
            Self::Add(field, value) => write!(f, "add {} to {field}", quote(value)),
            Self::Replace(field, old, new) => {
                write!(f, "replace {} by {} in {field}", quote(old), quote(new))
            }
            Self::Remove(field, Some(value)) => write!(f, "remove {} from {field}", quote(value)),
            Self::Remove(field, None) => write!(f, "remove {field}"),
        }
    }
}

impl Correction {
    fn field(&self) -> &str {
        let (Self::Set(field, _)
        | Self::Add(field, _)
        | Self::Replace(field, ..)
        | Self::Remove(field, _)) = self;
        field
    }

    /// `values` are those of the first field of `way`, which leads to the one to correct.
    fn apply_below(&self, way: &[&Field], values: &mut Vec<Value>, is_set: bool) {
        let Some(member) = way.get(1) else { return self.apply(way[0], values, is_set) };
        if values.is_empty() && matches!(self, Self::Set(..) | Self::Add(..)) {
            values.push(Map::new().into());
        }
        for group in values.iter_mut().filter_map(Value::as_object_mut) {
            let mut own =
                group.get(member.key()).and_then(Value::as_array).cloned().unwrap_or_default();
            self.apply_below(&way[1..], &mut own, is_set);
            if !own.is_empty() || group.contains_key(member.key()) {
                group.insert(member.key().into(), own.into());
            }
        }
    }

    /// `is_set` says that an earlier correction has set the field.
    fn apply(&self, field: &Field, values: &mut Vec<Value>, is_set: bool) {
        let is = |value: &Value, text: &str| match value.as_str() {
            Some(own) if field.id.contains("licen") && licence::recognise(text).is_some() => {
                licence::recognise(own).map(|known| known.id)
                    == licence::recognise(text).map(|known| known.id)
            }
            Some(own) => single_spaced(own) == single_spaced(text),
            None => *value == typed(field, text),
        };
        match self {
            Self::Set(_, text) | Self::Add(_, text) => {
                if matches!(self, Self::Set(..)) && !is_set {
                    values.clear();
                }
                if !text.trim().is_empty() && !values.iter().any(|value| is(value, text)) {
                    values.push(typed(field, text));
                }
            }
            Self::Replace(_, old, new) => {
                values
                    .iter_mut()
                    .filter(|value| is(value, old))
                    .for_each(|value| *value = typed(field, new));
            }
            Self::Remove(_, old) => {
                values.retain(|value| old.as_ref().is_some_and(|old| !is(value, old)))
            }
        }
    }
}

/// The value of a group is written in JSON.
fn typed(field: &Field, text: &str) -> Value {
    if let Some(address) = field.licence_address(text) {
        return address.into();
    }
    let group = Some(text)
        .filter(|_| !field.children.is_empty())
        .and_then(|text| serde_json::from_str(text).ok());
    group.filter(Value::is_object).unwrap_or_else(|| text.trim().into())
}

impl Catalogue {
    /// The records that are named, or that a search finds, or both. Only `all` takes every public one.
    pub fn to_correct(
        &self,
        named: Vec<RecordId>,
        search: Request,
        all: bool,
    ) -> Result<Vec<RecordId>> {
        if search.is_for_everything() && (!named.is_empty() || !all) {
            ensure!(
                !named.is_empty(),
                Refusal::Invalid(
                    "Name the records, or give words or filters, or say `all`.".into()
                )
            );
            return Ok(distinct(named));
        }
        let request = Request { offset: 0, limit: usize::MAX, facet_limit: 0, ..search };
        let found = self.projections()?.search.search(self, &request, Duration::MAX)?;
        // A search would go on with a word like it, whose records nobody has asked to change.
        if let Some((word, _)) = found.corrections.first() {
            bail!(Refusal::Invalid(format!("No record has the word {}.", quote(word))));
        }
        let named = foldhash::HashSet::from_iter(named);
        Ok(found.ids.into_iter().filter(|id| named.is_empty() || named.contains(id)).collect())
    }

    pub fn correct_fields(
        &self,
        ids: &[RecordId],
        corrections: &[Correction],
        intent: &Intent,
        dry_run: bool,
    ) -> Result<Corrected> {
        ensure!(
            !corrections.is_empty(),
            Refusal::Invalid("Say what to set, add, replace or remove.".into())
        );
        let summary = corrections.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ");
        // A field that no record's profile has is misspelt, also where it would only have been removed.
        let rules = self.setup()?.0;
        for name in corrections.iter().map(Correction::field) {
            let mut profiles =
                rules.profiles.names().filter_map(|name| rules.profiles.get(name).ok());
            let is_known = COMMON_FIELDS.iter().any(|(common, _)| *common == name)
                || profiles.any(|profile| profile.field_named(name, &[]).is_ok());
            let unknown = format!(
                "No profile has a field {}; `fairweave profile show NAME` lists their ids.",
                quote(name)
            );
            ensure!(is_known, Refusal::Invalid(unknown));
        }
        self.correct(
            (ids, &summary),
            (intent, dry_run),
            |snapshot, row| {
                let record = snapshot.to_edit(row, intent)?;
                let (profile, mut shown) = snapshot.shown_fields(row, &record)?;
                shown.values_mut().for_each(|value| snapshot.base.publish_all(value));
                let classes: Vec<_> = record.statements.types(record.root).collect();
                let columns = profile.columns(&classes);
                let (mut fields, mut set) = (Map::new(), Vec::new());
                for correction in corrections {
                    let field =
                        match (profile.field_named(correction.field(), &classes), correction) {
                            (Ok(field), _) => field,
                            (Err(_), Correction::Replace(..) | Correction::Remove(..)) => continue,
                            (Err(error), _) => bail!(Refusal::Invalid(format!(
                                "{error} Narrow the search, by profile or by kind."
                            ))),
                        };
                    if field.is_licence()
                        && correction.field().starts_with("licen")
                        && columns.iter().all(|own| own.field().id != field.id)
                    {
                        let stated = |property| {
                            record
                                .statements
                                .with(record.root, property)
                                .filter(|s| s.is_asserted())
                        };
                        let mut own: Vec<Value> = stated(iri!(dct:license))
                            .map(|s| record.statements.terms.lexical(s.object).into())
                            .collect();
                        let has_files = stated(iri!(dcat:distribution))
                            .any(|s| record.statements.about(s.object).next().is_some());
                        if !own.is_empty() || !has_files {
                            correction.apply(field, &mut own, false);
                            fields.insert(OWN_LICENCE.into(), own.into());
                        }
                        if !has_files {
                            continue;
                        }
                    }
                    // A member of a group, such as a creator's position, is corrected in each of them.
                    let column = columns
                        .iter()
                        .find(|own| own.field().id == field.id && field.repeated_as.is_none());
                    let way = column.map_or(std::slice::from_ref(&field), Column::way);
                    let present = fields.get(&way[0].id).or(shown.get(&way[0].id));
                    let mut values = present.and_then(Value::as_array).cloned().unwrap_or_default();
                    correction.apply_below(way, &mut values, set.contains(&&field.id));
                    set.extend(matches!(correction, Correction::Set(..)).then_some(&field.id));
                    fields.insert(way[0].id.clone(), values.into());
                }
                snapshot.edited(row, &Patch { fields, ..Patch::default() }, intent)
            },
            |_, _, _| Ok(()),
        )
    }
}
