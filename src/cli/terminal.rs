//! Printing for people. Text from records never reaches the terminal as control codes.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use crate::value::text::one_line;

/// Buffered standard output, for results. The caller flushes it.
pub(super) fn stdout() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Prints a message on standard error. Unlike `eprintln!`, it does not panic when that is closed.
pub(super) fn say(message: impl Display) {
    let message = message.to_string();
    let lines: String = message.lines().map(|line| format!("{}\n", one_line(line))).collect();
    let _ = io::stderr().write_all(lines.as_bytes());
}

/// Prints rows in columns as wide as their widest cell.
pub(super) fn table<const N: usize>(
    out: &mut impl Write,
    header: [&str; N],
    rows: &[[String; N]],
) -> io::Result<()> {
    let mut widths = header.map(|cell| cell.chars().count());
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = (*width).max(one_line(cell).chars().count()).min(200);
        }
    }
    for row in std::iter::once(&header.map(String::from)).chain(rows) {
        let cells: Vec<_> = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{:width$}", one_line(cell)))
            .collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}
