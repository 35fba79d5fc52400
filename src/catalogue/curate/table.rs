//! Loading an exported table back. Only the cells that differ from the exported version change anything.

use anyhow::{Result, bail};
use foldhash::HashMap;
use serde_json::{Map, Value};

use super::fields::Patch;
use crate::catalogue::access::Audience;
use crate::catalogue::change::Status;
use crate::catalogue::ingest::{Layout, Load, Receipt, RecordTable};
use crate::catalogue::view::exported_parts;
use crate::catalogue::{Catalogue, Refusal, Snapshot, Submitted};
use crate::ledger::RecordRow;
use crate::profile::{heading_key, row_patch};
use crate::read::ReadError;
use crate::read::table::Cells;
use crate::record::{FindingView, Rules, single_spaced};
use crate::value::{boolean, date};

/// What has become of the rows that name stored records.
#[derive(Default)]
pub(crate) struct Mended {
    pub lines: Vec<Receipt>,
    /// The first row that could not be used. The others still count.
    pub fault: Option<ReadError>,
    /// The last one that waits for a reviewer.
    pub submitted: Option<Submitted>,
}

/// The columns of one table, for each profile and classes that its records have.
type Layouts<'a> = HashMap<(&'a str, String), Layout<'a>>;

/// A spreadsheet respells numbers, dates and truth values in cells that nobody has touched.
fn is_same(old: &str, new: &str) -> bool {
    let day = |text| date::parse(text, false).ok().map(|date| date.iso);
    let number = |text: &str| text.replacen(',', ".", 1).parse::<f64>().ok();
    single_spaced(old) == single_spaced(new)
        || number(old).is_some_and(|old| Some(old) == number(new))
        || old.len() == 10 && day(old).is_some_and(|old| Some(old) == day(new))
        || ["true", "false"].contains(&old) && boolean::parse(old).ok() == boolean::parse(new).ok()
}

impl Catalogue {
    /// Takes the rows that name stored records out of `table`, and makes edits of them.
    pub fn mend_rows(
        &self,
        table: &mut RecordTable<'_>,
        rules: &Rules,
        load: &Load,
    ) -> Result<Mended> {
        let (mut mended, mut layouts) = (Mended::default(), Layouts::default());
        for (number, cells) in table.take_stored_rows() {
            match self
                .mend_row(table, (number, &cells), rules, &mut layouts, load)
                .map_err(anyhow::Error::downcast::<Submitted>)
            {
                Ok(line) => mended.lines.push(line),
                Err(Ok(submitted)) => mended.submitted = Some(submitted),
                Err(Err(error)) => {
                    let cause = error.downcast::<Refusal>()?.to_string();
                    mended.fault.get_or_insert(
                        ReadError::on_line(number, 0, cause).hint("the other rows are loaded"),
                    );
                }
            }
        }
        Ok(mended)
    }

    fn mend_row<'a>(
        &self,
        table: &RecordTable<'_>,
        (number, cells): (u32, &Cells),
        rules: &'a Rules,
        layouts: &mut Layouts<'a>,
        load: &Load,
    ) -> Result<Receipt> {
        let (row, layout, fields) = self.read(|snapshot| {
            let name = table.kept(cells, "record").unwrap_or_default();
            let found = snapshot
                .find_for(name.rsplit("/id/").next().unwrap_or(name), &load.intent.actor)?;
            let Some(found) = found else {
                bail!(Refusal::NotFound(format!(
                    "no record has the address {name}; clear the cell to make a new one"
                )))
            };
            let (row, record) =
                (snapshot.editable(&found.id, &load.intent)?, snapshot.merged(&found.id)?);
            let classes: Vec<_> = record.statements.types(record.root).collect();
            let profile = rules.profiles.get(&row.profile)?;
            let layout: &Layout<'_> = layouts
                .entry((&profile.name, classes.join(" ")))
                .or_insert_with(|| Layout::new(&table.header, profile, &classes));
            let fields = snapshot.changed_cells(&row, table, layout, cells)?;
            Ok((row, layout, fields))
        })?;
        let (patch, own) =
            (Patch { fields, ..Patch::default() }, Load { strict: load.strict, ..Load::default() });
        let intent = crate::catalogue::Intent {
            actor: load.intent.actor.clone(),
            is_personal: true,
            ..Default::default()
        };
        let stored = if patch.fields.is_empty() || load.dry_run {
            None
        } else {
            self.patch(&row.id, &patch, &Load { intent, ..own })?
        };
        let mut line = stored
            .map_or_else(|| self.read(|snapshot| Receipt::of_stored(snapshot, &row.id)), Ok)?;
        if load.dry_run && !patch.fields.is_empty() {
            line.status = Status::Updated;
        }
        layout.place(
            number,
            line.findings
                .iter_mut()
                .map(|FindingView { message, field, line, .. }| (message, field.as_deref(), line)),
        );
        let lost = layout.lost_columns(&table.header, number, cells);
        line.findings.splice(..0, FindingView::list(&lost, &self.setup()?.1));
        Ok(line)
    }
}

impl Snapshot<'_> {
    fn changed_cells(
        self,
        row: &RecordRow,
        table: &RecordTable<'_>,
        layout: &Layout<'_>,
        cells: &Cells,
    ) -> Result<Map<String, Value>> {
        let version = table
            .kept(cells, "record-version")
            .and_then(|text| text.parse().ok())
            .filter(|number| *number != row.version);
        let view = |audience| anyhow::Ok(self.own_resource(row.clone(), audience)?.view());
        let exported = match version {
            Some(number) => self.old_resource(row, number, Audience::Trusted)?.view(),
            None => view(Audience::Trusted)?,
        };
        let mut changed = layout.cells(cells);
        changed.retain(|(column, parts)| {
            let place = layout
                .known
                .iter()
                .find(|(_, own)| own.field().id == column.field().id)
                .map(|(place, _)| place);
            let heading = place
                .and_then(|place| table.header.get(place))
                .map(|heading| heading_key(heading))
                .unwrap_or_default();
            let old = exported_parts(&exported, &heading, Some(column));
            // An export leaves private values out.
            let is_withheld = parts.is_empty() && column.is_private();
            !is_withheld
                && (old.len() != parts.len()
                    || old.iter().zip(parts).any(|(old, new)| !is_same(old, new)))
        });
        let present = if version.is_some() { view(Audience::Trusted)? } else { exported };
        Ok(row_patch(&present.fields, &changed).map_err(Refusal::Invalid)?)
    }
}
