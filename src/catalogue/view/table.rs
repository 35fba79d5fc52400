//! Records as the rows of a table, and the empty table of a profile.

use anyhow::Result;

use crate::catalogue::Snapshot;
use crate::catalogue::access::Audience;
use crate::ledger::RecordRow;
use crate::profile::{Column, Obligation, Profile};
use crate::record::{View, distinct};
use crate::write::{Heading, TableFormat};

/// The columns that say which record a row is, and which version of it was exported.
pub(crate) const BOOKKEEPING: [&str; 3] = ["record", "record-version", "profile"];
/// The columns of a table whose records have different profiles.
const COMMON: [&str; 6] = ["identifier", "title", "description", "keywords", "creator", "license"];
/// Excel holds 32,767 characters in a cell.
const LONGEST_CELL: usize = 32_000;
const TOO_LONG: &str = "(too long for a cell)";

/// The parts of the cell that an export has under `heading`.
pub(crate) fn exported_parts(
    view: &View,
    heading: &str,
    column: Option<&Column<'_>>,
) -> Vec<String> {
    let parts = match heading {
        "creator" if column.is_none_or(|own| !own.is_plain()) => {
            view.creators.iter().filter_map(|party| party.name.clone()).collect()
        }
        "keywords" => view.keywords.clone(),
        _ => column.map(|own| own.parts(&view.fields)).unwrap_or_default(),
    };
    let length: usize = parts.iter().map(|part| part.len() + part.matches('|').count() + 3).sum();
    if length > LONGEST_CELL { vec![TOO_LONG.into()] } else { parts }
}

fn cell(parts: &[String]) -> String {
    parts.iter().map(|part| part.replace('|', "\\|")).collect::<Vec<_>>().join(" | ")
}

fn heading(column: &Column<'_>) -> Heading {
    let field = column.field();
    let several = if column.takes_several() { " Put | between several." } else { "" };
    let codes = field
        .code_list
        .iter()
        .flat_map(|list| &list.concepts)
        .map(|concept| concept.notation.clone());
    Heading {
        name: field.id.clone(),
        label: column.label(),
        obligation: field.obligation.name(),
        help: format!("{}{several}", field.description),
        codes: codes.collect(),
    }
}

pub(crate) fn table_template(profile: &Profile, format: TableFormat) -> Result<Vec<u8>> {
    let columns = profile.columns(&[profile.class_or_usual(None)]);
    format
        .write(&Vec::from_iter(columns.iter().filter(|column| column.is_plain()).map(heading)), &[])
}

impl Snapshot<'_> {
    /// The public side of some records. If all have one profile, its fields are the columns.
    pub fn table(self, rows: Vec<RecordRow>, format: TableFormat) -> Result<Vec<u8>> {
        let mut records = Vec::new();
        for row in rows.into_iter().filter(|row| !row.is_leftover()) {
            let resource = self.own_resource(row.clone(), Audience::Public)?;
            let classes = resource
                .record
                .statements
                .types(resource.record.root)
                .map(str::to_owned)
                .collect::<Vec<_>>();
            records.push((
                self.rules.profiles.get(&row.profile)?,
                classes,
                row,
                View { links: Vec::new(), findings: Vec::new(), ..resource.view() },
            ));
        }
        records.sort_by_cached_key(|(_, _, row, _)| (row.kind.clone(), row.title.clone()));
        let plain = |name: &str, help: &str| Heading {
            name: name.into(),
            label: name.into(),
            help: help.into(),
            ..Heading::default()
        };
        let mut headings = Vec::from(
            BOOKKEEPING.map(|name| plain(name, "Leave this as it is, and blank for a new record.")),
        );
        match distinct(records.iter().map(|(profile, ..)| &profile.name))[..] {
            [name] => {
                let classes = distinct(
                    records.iter().flat_map(|(_, classes, ..)| classes.iter().map(String::as_str)),
                );
                let is_used = |column: &Column<'_>| {
                    column.field().obligation != Obligation::Optional
                        || records.iter().any(|(.., view)| !column.parts(&view.fields).is_empty())
                };
                let columns = self.rules.profiles.get(name)?.columns(&classes);
                headings.extend(
                    columns
                        .iter()
                        .filter(|own| own.is_plain() && !own.is_private() && is_used(own))
                        .map(heading),
                );
            }
            _ => headings.extend(COMMON.map(|name| plain(name, "Put | between several."))),
        }
        let cells = |(profile, classes, row, view): &(&Profile, Vec<String>, RecordRow, View)| {
            let classes: Vec<_> = classes.iter().map(String::as_str).collect();
            let columns = profile.columns(&classes);
            let own = headings[BOOKKEEPING.len()..].iter().map(|Heading { name, .. }| {
                let by_id = columns.iter().find(|column| column.field().id == *name).cloned();
                let common = || {
                    COMMON
                        .contains(&name.as_str())
                        .then(|| profile.column(&columns, name, &classes))?
                };
                cell(&exported_parts(view, name, by_id.or_else(common).as_ref()))
            });
            [self.base.publish(&row.id.uri()).into(), row.version.to_string(), row.profile.clone()]
                .into_iter()
                .chain(own)
                .collect()
        };
        format.write(&headings, &records.iter().map(cells).collect::<Vec<_>>())
    }
}
