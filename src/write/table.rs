//! Tables for spreadsheets, in which no text is a formula.

use anyhow::Result;
use rust_xlsxwriter::{
    DataValidation, DataValidationErrorStyle, Format, Formula, Workbook, column_number_to_name,
};

use crate::value::text::inert;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TableFormat {
    Csv,
    Xlsx,
}

#[derive(Default)]
pub(crate) struct Heading {
    pub name: String,
    pub label: String,
    /// Such as `mandatory`.
    pub obligation: &'static str,
    pub help: String,
    pub codes: Vec<String>,
}

impl TableFormat {
    pub fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        }
    }

    pub fn write(self, headings: &[Heading], rows: &[Vec<String>]) -> Result<Vec<u8>> {
        if self == Self::Xlsx {
            return workbook(headings, rows);
        }
        // Without the byte order mark, Excel reads UTF-8 as the local code page. With quotes, it splits no text at a semicolon.
        let mut builder = csv::WriterBuilder::new();
        let mut table =
            builder.quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::from("\u{feff}"));
        table.write_record(headings.iter().map(|heading| inert(&heading.name)))?;
        for row in rows {
            let is_number =
                |cell: &str| cell.starts_with('-') && cell.parse::<f64>().is_ok_and(f64::is_finite);
            table.write_record(
                row.iter().map(|cell| if is_number(cell) { cell.clone() } else { inert(cell) }),
            )?;
        }
        Ok(table.into_inner()?)
    }
}

fn workbook(headings: &[Heading], rows: &[Vec<String>]) -> Result<Vec<u8>> {
    // Cells of text keep a version 1.10 or a code 007 as it is typed.
    let (text, bold) = (Format::new().set_num_format("@"), Format::new().set_bold());
    let mut workbook = Workbook::new();
    let [mut records, mut help, mut codes] = [(); 3].map(|()| rust_xlsxwriter::Worksheet::new());
    records.set_name("Records")?.set_freeze_panes(1, 0)?;
    help.set_name("Help")?.write_row_with_format(
        0,
        0,
        ["Column", "Name", "Obligation", "Meaning"],
        &bold,
    )?;
    help.set_column_range_width(0, 1, 45)?.set_column_width(2, 14)?.set_column_width(3, 120)?;
    codes.set_name("Codes")?;
    let mut lists = 0;
    for (heading, column) in headings.iter().zip(0_u16..) {
        let mark = if heading.obligation == "mandatory" { " *" } else { "" };
        records
            .set_column_format(column, &text)?
            .set_column_width(column, heading.name.len().clamp(12, 50) as u32 + 4)?;
        records.write_string_with_format(0, column, format!("{}{mark}", heading.name), &bold)?;
        help.write_row(
            u32::from(column) + 1,
            0,
            [&heading.name, &heading.label, heading.obligation, &heading.help],
        )?;
        let [title, message] = [(&heading.label, 32), (&heading.help, 255)]
            .map(|(words, most)| words.chars().take(most).collect::<String>());
        let mut advice = DataValidation::new()
            .allow_any_value()
            .set_input_title(title)?
            .set_input_message(message)?;
        if !heading.codes.is_empty() {
            codes
                .write_string_with_format(0, lists, format!("Codes of {}", heading.label), &bold)?
                .write_column(1, lists, &heading.codes)?;
            let letters = column_number_to_name(lists);
            let range =
                Formula::new(format!("Codes!${letters}$2:${letters}${}", heading.codes.len() + 1));
            // A cell may hold several codes, which the list does not have.
            advice =
                advice.allow_list_formula(range).set_error_style(DataValidationErrorStyle::Warning);
            lists += 1;
        }
        records.add_data_validation(1, column, rows.len() as u32 + 1000, column, &advice)?;
    }
    for (row, number) in rows.iter().zip(1..) {
        for (cell, column) in row.iter().zip(0..).filter(|(cell, _)| !cell.is_empty()) {
            records.write_string_with_format(number, column, cell, &text)?;
        }
    }
    [records, help, codes]
        .into_iter()
        .take(if lists > 0 { 3 } else { 2 })
        .for_each(|sheet| workbook.push_worksheet(sheet));
    Ok(workbook.save_to_buffer()?)
}
