//! The names of a form's inputs. A path such as `4.0.2.1` gives a field's place and a value's, at each level.
//!
//! `v.` before it names the value, `l.` its language, and `w.` the place of the stored value that it continues.
//! `k.` gives the number of stored values that a folded entry keeps, and `find.` what to look for among them.

use crate::http::{ApiError, Result};
use crate::profile::{Entries, Entry, Field};
use crate::value::hash::{base32, hash};

const MAX_LEVELS: usize = 12;

/// Stands for what each place means, so that a value never lands in another field after the profile has changed.
pub(super) fn layout_of(group: &Field) -> String {
    let members = group
        .members()
        .flat_map(|field| [field.id.clone(), field.is_private.to_string(), layout_of(field)]);
    base32(hash(members), 12)
}

pub(super) fn places(path: &str) -> Option<Vec<usize>> {
    let places: Vec<_> = path.split('.').map(|place| place.parse().ok()).collect::<Option<_>>()?;
    (places.len() <= 2 * MAX_LEVELS).then_some(places)
}

/// The values of the field at `path`. A browser sends inputs in order, so each value is a known one or the next.
fn values_at<'a>(entries: &'a mut Entries, path: &[usize]) -> Option<&'a mut Vec<Entry>> {
    match path {
        [field] => Some(entries.0.entry(*field).or_default()),
        [field, value, rest @ ..] => {
            values_at(&mut value_at(entries.0.entry(*field).or_default(), *value)?.members, rest)
        }
        [] => None,
    }
}

fn value_at(values: &mut Vec<Entry>, place: usize) -> Option<&mut Entry> {
    if place == values.len() {
        values.push(Entry::default());
    }
    values.get_mut(place)
}

pub(super) fn read(fields: &[(String, String)]) -> Result<Entries> {
    let mut entries = Entries::default();
    for (name, text) in fields {
        let Some((kind @ ("v" | "w" | "l" | "k"), path)) = name.split_once('.') else { continue };
        let path = places(path).unwrap_or_default();
        let entry = path
            .split_last()
            .and_then(|(place, field)| value_at(values_at(&mut entries, field)?, *place));
        let entry = entry.ok_or_else(|| {
            ApiError::invalid("The form's inputs are out of order; reload its page.")
        })?;
        match kind {
            "v" => entry.text.clone_from(text),
            "l" => entry.language = Some(text.clone()),
            "k" => entry.folded = text.parse().unwrap_or_default(),
            _ => entry.was = text.parse().ok(),
        }
    }
    Ok(entries)
}

/// Adds a blank value to a field, and returns its path.
pub(super) fn add(entries: &mut Entries, field: &str) -> Option<String> {
    let values = values_at(entries, &places(field)?)?;
    values.push(Entry::default());
    Some(format!("{field}.{}", values.len() - 1))
}

/// Returns the path of the field.
pub(super) fn remove(entries: &mut Entries, value: &str) -> Option<String> {
    let (field, place) = value.rsplit_once('.')?;
    let (values, place) = (values_at(entries, &places(field)?)?, place.parse::<usize>().ok()?);
    (place < values.len()).then(|| values.remove(place))?;
    Some(field.into())
}
