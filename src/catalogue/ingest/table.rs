//! A table whose rows are records: finding its header, and describing the rows that are new.

use anyhow::Result;
use foldhash::HashMap;
use rayon::prelude::*;

use crate::catalogue::Catalogue;
use crate::catalogue::view::BOOKKEEPING;
use crate::profile::{Column, Profile, heading_key, row_patch};
use crate::read::ReadError;
use crate::read::table::{Cells, Sheet, Table, column_letters};
use crate::record::{Draft, ReadOptions, Reading, Rules, describe};
use crate::value::finding::{Finding, Severity};
use crate::value::text::quote;

/// The header is one of the first rows that are not blank.
const FIRST_ROWS: usize = 20;
const MOST_COLUMNS: usize = 1000;
/// Those of Darwin Core's tables, some of which also have a title and a licence.
const DATA_HEADINGS: [&str; 5] = ["coreid", "gbifid", "occurrenceid", "taxonid", "eventid"];

pub(crate) struct RecordTable<'a> {
    pub header_row: u32,
    pub header: Cells,
    pub rows: Sheet,
    /// That of the rows which name none.
    profile: &'a Profile,
}

/// The columns of a table, as one profile reads their headings.
pub(crate) struct Layout<'a> {
    pub known: Vec<(u32, Column<'a>)>,
    /// Each with the advice on it.
    unknown: Vec<(u32, String)>,
}

impl<'a> Layout<'a> {
    pub fn new(header: &Cells, profile: &'a Profile, classes: &[&str]) -> Self {
        Self::read(header, profile, classes, true)
    }

    fn read(header: &Cells, profile: &'a Profile, classes: &[&str], with_advice: bool) -> Self {
        let (all, mut layout) =
            (profile.columns(classes), Self { known: Vec::new(), unknown: Vec::new() });
        for (&place, heading) in header.iter().filter(|(_, heading)| !is_bookkeeping(heading)) {
            match profile.column(&all, heading, classes) {
                Some(column) => layout.known.push((place, column)),
                None if !with_advice => {}
                None => {
                    let nearest = Column::nearest(&all, heading).map(|own| {
                        format!("; the nearest is {} ({})", own.label(), own.field().id)
                    });
                    let advice = format!(
                        "Column {}: {} is no field of {}, and is left out{}",
                        column_letters(place),
                        quote(heading),
                        profile.name,
                        nearest.unwrap_or_default()
                    );
                    layout.unknown.push((place, advice));
                }
            }
        }
        layout
    }

    /// Says in which row and column each finding is. Only the value of a column that is not known is a finding itself.
    pub fn place<'f>(
        &self,
        row: u32,
        findings: impl Iterator<Item = (&'f mut String, Option<&'f str>, &'f mut Option<u32>)>,
    ) {
        for (message, field, line) in findings {
            let is_about = |column: &Column<'_>| field.is_some_and(|id| id == column.field().id);
            let holds = |column: &Column<'_>| {
                field.is_some_and(|id| id.starts_with(&format!("{}.", column.field().id)))
            };
            if let Some((place, _)) = self
                .known
                .iter()
                .find(|(_, own)| is_about(own))
                .or(self.known.iter().find(|(_, own)| holds(own)))
            {
                *message = format!("Column {}: {message}", column_letters(*place));
            }
            *line = Some(row);
        }
    }

    /// A warning for each cell of a row that stands under no field.
    pub fn lost_columns(&self, header: &Cells, number: u32, row: &Cells) -> Vec<Finding> {
        let unknown = self.unknown.iter().filter(|(place, _)| row.contains_key(place));
        let headless = row.keys().filter(|place| !header.contains_key(place)).map(|&place| {
            format!(
                "Column {}: it has no heading, and is left out; give it one",
                column_letters(place)
            )
        });
        let warning = |advice| Finding {
            is_lost_column: true,
            ..Finding::new(Severity::Warning, advice, number)
        };
        unknown.map(|(_, advice)| advice.clone()).chain(headless).map(warning).collect()
    }

    /// The cells of a row, with those of two columns of one field together.
    pub fn cells(&self, row: &Cells) -> Vec<(&Column<'a>, Vec<String>)> {
        let mut cells = Vec::<(&Column<'a>, Vec<String>)>::new();
        for (place, column) in &self.known {
            let parts = column.split(row.get(place).map_or("", String::as_str));
            match cells.iter_mut().find(|(own, _)| own.field().id == column.field().id) {
                Some((_, known)) => known.extend(parts),
                None => cells.push((column, parts)),
            }
        }
        cells
    }
}

fn is_bookkeeping(heading: &str) -> bool {
    BOOKKEEPING.iter().any(|name| heading_key(name) == heading_key(heading))
}

/// How many of a row's cells are headings, unless it is no header of records.
fn as_header<'a>(
    row: &Cells,
    rules: &'a Rules,
    chosen: Option<&'a Profile>,
) -> Option<(usize, &'a Profile)> {
    if row.len() > MOST_COLUMNS {
        return None;
    }
    let named = row
        .values()
        .filter_map(|heading| rules.profiles.get(&heading.split_once('.')?.0.to_lowercase()).ok());
    let named = crate::record::distinct(named.map(|profile| &profile.name));
    let candidates = match chosen {
        Some(profile) => vec![profile],
        None if named.is_empty() => vec![rules.profiles.get("basic").ok()?],
        None => named.iter().filter_map(|name| rules.profiles.get(name).ok()).collect(),
    };
    // A profile has the fields of those that it builds on, under their ids.
    let read = |profile: &'a Profile| {
        (profile, Layout::read(row, profile, &[profile.class_or_usual(None)], false).known)
    };
    let (profile, known) = candidates.into_iter().map(read).max_by_key(|(_, known)| known.len())?;
    let classes = [profile.class_or_usual(None)];
    let has =
        |names: &[&str]| row.values().any(|heading| names.contains(&heading_key(heading).as_str()));
    let title = profile.field_named("title", &classes).ok();
    let has_title = !named.is_empty()
        || known.iter().any(|(_, own)| title.is_some_and(|title| title.id == own.field().id));
    let count = known.len() + row.values().filter(|heading| is_bookkeeping(heading)).count();
    let is_export = has(&["record"]) && has(&["recordversion"]);
    let is_enough = 2 * count > row.len() || chosen.is_some() && count > 1;
    (is_export || has_title && is_enough && !has(&DATA_HEADINGS)).then_some((count, profile))
}

impl<'a> RecordTable<'a> {
    /// `None` if the file is no table, or one of data.
    pub fn read(
        bytes: &[u8],
        rules: &'a Rules,
        chosen: Option<&'a Profile>,
    ) -> Result<Option<Self>, ReadError> {
        Self::read_if(bytes, rules, chosen, |_| true)
    }

    /// Like [`Self::read`], but `None` unless its rows can name stored records. Of another only the first rows are read.
    pub fn read_export(
        bytes: &[u8],
        rules: &'a Rules,
        chosen: Option<&'a Profile>,
    ) -> Result<Option<Self>, ReadError> {
        Self::read_if(bytes, rules, chosen, |table| table.kept(&table.header, "record").is_some())
    }

    fn read_if(
        bytes: &[u8],
        rules: &'a Rules,
        chosen: Option<&'a Profile>,
        is_wanted: fn(&Self) -> bool,
    ) -> Result<Option<Self>, ReadError> {
        let (mut table, mut best) = (Table::open(bytes)?, None::<(usize, usize, Self)>);
        for reading in 0..table.readings() {
            for (number, row) in table.sheet(reading, FIRST_ROWS)? {
                let Some((count, profile)) = as_header(&row, rules, chosen) else { continue };
                if best.as_ref().is_none_or(|(most, ..)| count > *most) {
                    best = Some((
                        count,
                        reading,
                        Self { header_row: number, header: row, rows: Sheet::new(), profile },
                    ));
                }
            }
        }
        let Some((_, reading, found)) = best.filter(|(.., found)| is_wanted(found)) else {
            return Ok(None);
        };
        Ok(Some(Self {
            rows: table.sheet(reading, usize::MAX)?.split_off(&found.header_row.saturating_add(1)),
            ..found
        }))
    }

    /// Takes out the rows that name stored records.
    pub fn take_stored_rows(&mut self) -> Sheet {
        let (stored, new) = std::mem::take(&mut self.rows)
            .into_iter()
            .partition(|(_, cells)| self.kept(cells, "record").is_some());
        self.rows = new;
        stored
    }

    /// A row's cell in one of the columns of [`BOOKKEEPING`].
    pub fn kept<'r>(&self, row: &'r Cells, name: &str) -> Option<&'r str> {
        let (place, _) =
            self.header.iter().find(|(_, heading)| heading_key(heading) == heading_key(name))?;
        row.get(place).map(String::as_str)
    }
}

/// A row with all that it takes to describe it.
struct NewRow<'a> {
    number: u32,
    cells: &'a Cells,
    profile: &'a Profile,
    /// What tells it from the other rows if it has no identifier.
    key: String,
}

impl Catalogue {
    /// Like [`describe`], for the rows that name no stored record. `assess` validates one.
    pub(super) fn describe_rows<W: Send>(
        &self,
        table: &RecordTable<'_>,
        options: ReadOptions<'_>,
        assess: &(impl Fn(&mut Draft) -> Result<W> + Sync),
    ) -> Result<Result<Reading<(Draft, W)>, ReadError>> {
        let (mut rows, mut layouts, mut titles) =
            (Vec::new(), HashMap::default(), HashMap::<_, u32>::default());
        for (&number, cells) in
            table.rows.iter().filter(|(_, cells)| table.kept(cells, "record").is_none())
        {
            let named = table.kept(cells, "profile").filter(|_| options.profile.is_none());
            let profile =
                match named.map_or(Ok(table.profile), |name| options.rules.profiles.get(name)) {
                    Ok(profile) => profile,
                    Err(error) => return Ok(Err(ReadError::on_line(number, 0, error.to_string()))),
                };
            let classes = [profile.class_or_usual(None)];
            let layout = layouts
                .entry(&profile.name)
                .or_insert_with(|| Layout::new(&table.header, profile, &classes));
            let title = profile
                .field_named("title", &classes)
                .ok()
                .and_then(|title| layout.known.iter().find(|(_, own)| own.field().id == title.id));
            let title = title.and_then(|(place, _)| cells.get(place)).map_or("", String::as_str);
            let count = titles.entry(title).and_modify(|count| *count += 1).or_default();
            let stem =
                options.file_name.rsplit_once('.').map_or(options.file_name, |(stem, _)| stem);
            rows.push(NewRow { number, cells, profile, key: format!("{stem}\n{title}\n{count}") });
        }
        let records = rows
            .par_iter()
            .map(|row| self.describe_row(row, &layouts[&row.profile.name], table, options, assess));
        let records =
            match records.collect::<Result<Vec<_>>>()?.into_iter().collect::<Result<Vec<_>, _>>() {
                Ok(records) => records,
                Err(error) => return Ok(Err(error)),
            };
        let mut first_rows = HashMap::default();
        for ((draft, _), row) in records.iter().zip(&rows) {
            if let Some(first) = first_rows.insert(&draft.record.id, row.number) {
                let cause = format!("this row has the identifier of row {first}");
                return Ok(Err(
                    ReadError::on_line(row.number, 0, cause).hint("give each row its own")
                ));
            }
        }
        Ok(Ok(Reading { format: "table".into(), records, coverage: Default::default() }))
    }

    fn describe_row<W: Send>(
        &self,
        row: &NewRow<'_>,
        layout: &Layout<'_>,
        table: &RecordTable<'_>,
        options: ReadOptions<'_>,
        assess: &(impl Fn(&mut Draft) -> Result<W> + Sync),
    ) -> Result<Result<(Draft, W), ReadError>> {
        let fault = |cause: String| Ok(Err(ReadError::on_line(row.number, 0, cause)));
        let fields = match row_patch(&Default::default(), &layout.cells(row.cells)) {
            Ok(fields) => fields,
            Err(cause) => return fault(cause),
        };
        let source = self.read(|snapshot| {
            snapshot.row_source(&row.profile.name, fields, &row.key, options.handling)
        });
        let (bytes, handling) =
            match source.map_err(anyhow::Error::downcast::<crate::catalogue::Refusal>) {
                Ok(source) => source,
                Err(refusal) => return fault(refusal?.to_string()),
            };
        let finish = |mut draft: Draft| {
            let watches = assess(&mut draft)?;
            let (summary, assessment) = (&mut draft.record.summary, &mut draft.record.assessment);
            summary.line = row.number;
            let findings = assessment.findings.iter_mut().chain(&mut assessment.notes);
            layout.place(
                row.number,
                findings
                    .map(|Finding { message, field, line, .. }| (message, field.as_deref(), line)),
            );
            assessment.notes.extend(layout.lost_columns(&table.header, row.number, row.cells));
            Ok((draft, watches))
        };
        let options = ReadOptions { profile: Some(row.profile), handling: &handling, ..options };
        Ok(describe(&bytes, options, &finish)?.and_then(|mut reading| {
            reading.records.pop().ok_or_else(|| ReadError::new("a row gave no record"))
        }))
    }
}
