//! The cells of a spreadsheet, as text.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::{Limits, ReadError, too_large};

/// A row's cells that are not blank, by their column from 0.
pub(crate) type Cells = BTreeMap<u32, String>;
/// The rows that are not blank, by their number from 1.
pub(crate) type Sheet = BTreeMap<u32, Cells>;

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") && memchr::memmem::rfind(bytes, b"xl/workbook.xml").is_some()
}

/// Such as `A` or `AB`.
pub(crate) fn column_letters(column: u32) -> String {
    let before = column.checked_div(26).and_then(|more| more.checked_sub(1)).map(column_letters);
    format!("{}{}", before.unwrap_or_default(), char::from(b'A' + (column % 26) as u8))
}

/// The ways to read a file as a table: each sheet of a workbook, or text with each delimiter.
pub(crate) enum Table<'a> {
    Workbook(Box<Xlsx<Cursor<&'a [u8]>>>),
    Text(String),
}

impl<'a> Table<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, ReadError> {
        let limit = Limits::get().record_bytes;
        if !is_workbook(bytes) {
            return Ok(Self::Text(
                super::pasted::unfenced(super::text(bytes)?.into(), &mut Vec::new()).into(),
            ));
        } else if zip::ZipArchive::new(Cursor::new(bytes))
            .is_ok_and(|all| all.decompressed_size() > Some(limit.into()))
        {
            return Err(too_large(limit, "record-size"));
        }
        Ok(Self::Workbook(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?.into()))
    }

    pub fn readings(&self) -> usize {
        match self {
            Self::Workbook(workbook) => workbook.sheet_names().len(),
            Self::Text(_) => DELIMITERS.len(),
        }
    }

    /// The first `most` rows of one reading.
    pub fn sheet(&mut self, reading: usize, most: usize) -> Result<Sheet, ReadError> {
        let mut sheet = Sheet::new();
        let mut put = |row: u32, column: u32, text: &str| {
            let is_within = sheet.len() < most || sheet.contains_key(&row);
            if is_within && !text.trim().is_empty() {
                sheet.entry(row).or_default().insert(column, text.trim().replace("\r\n", "\n"));
            }
            is_within
        };
        match self {
            Self::Workbook(workbook) => {
                let name = workbook.sheet_names().swap_remove(reading);
                // A chart has no cells. The others are streamed, since a range takes room for every blank one.
                let Ok(mut cells) = workbook.worksheet_cells_reader(&name) else {
                    return Ok(Sheet::new());
                };
                while let Some(cell) = cells.next_cell().map_err(damaged)? {
                    let (row, column) = cell.get_position();
                    if !put(row.saturating_add(1), column, &shown(cell.get_value())) {
                        break;
                    }
                }
            }
            Self::Text(text) => {
                let mut builder = csv::ReaderBuilder::new();
                let reader = builder
                    .delimiter(DELIMITERS[reading])
                    .has_headers(false)
                    .flexible(true)
                    .from_reader(text.as_bytes());
                let mut number = 0;
                for record in reader.into_records().flatten() {
                    // The reader passes over empty lines, which are rows in a spreadsheet.
                    let start = record.position().map_or(0, |start| start.byte() as usize);
                    let before = &text
                        [start..text.len() - text[start..].trim_start_matches(['\r', '\n']).len()];
                    let ends_last =
                        usize::from(before.starts_with('\n') && text[..start].ends_with('\r'));
                    number += 1 + (before.matches('\n').count() - ends_last) as u32;
                    if !record.iter().zip(0..).all(|(cell, column)| put(number, column, cell)) {
                        break;
                    }
                }
            }
        }
        Ok(sheet)
    }
}

fn shown(value: &DataRef<'_>) -> String {
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
                .replace("T00:00:00", "")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn damaged(error: XlsxError) -> ReadError {
    ReadError::new(format!("the workbook cannot be read: {error}"))
        .hint("save it again as XLSX or CSV")
}
