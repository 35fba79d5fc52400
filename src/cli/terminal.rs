//! Printing for people. Text from records never reaches the terminal as control codes.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use serde::Serialize;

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
pub(super) fn table(
    out: &mut impl Write,
    header: &[&str],
    rows: &[impl AsRef<[String]>],
) -> io::Result<()> {
    let header: Vec<_> = header.iter().map(|&cell| cell.to_owned()).collect();
    let rows = || std::iter::once(&header[..]).chain(rows.iter().map(AsRef::as_ref));
    let mut widths = vec![0; header.len()];
    for row in rows() {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = (*width).max(one_line(cell).chars().count()).min(200);
        }
    }
    for row in rows() {
        let cells: Vec<_> = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{:width$}", one_line(cell)))
            .collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    out.flush()
}

/// Prints each item as one line of JSON.
pub(super) fn json_lines(
    out: &mut impl Write,
    items: impl IntoIterator<Item = impl Serialize>,
) -> anyhow::Result<()> {
    for item in items {
        serde_json::to_writer(&mut *out, &item)?;
        writeln!(out)?;
    }
    Ok(out.flush()?)
}

/// Prints items as lines of JSON, or else as a table.
pub(super) fn list<T: Serialize, const N: usize>(
    items: &[T],
    as_json: bool,
    header: [&str; N],
    cells: impl Fn(&T) -> [String; N],
) -> anyhow::Result<()> {
    match as_json {
        true => json_lines(&mut stdout(), items),
        false => Ok(table(&mut stdout(), &header, &items.iter().map(cells).collect::<Vec<_>>())?),
    }
}

/// Sends the log of a long-running process to standard error.
pub(super) fn start_log() {
    tracing_subscriber::fmt().with_writer(io::stderr).with_target(false).try_init().ok();
}

#[derive(Clone, Copy, Debug, Serialize, serde::Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LogFormat {
    #[serde(alias = "Text", alias = "TEXT")]
    Text,
    #[serde(alias = "Json", alias = "JSON")]
    Json,
}

/// Like [`start_log`], but lines are dropped rather than hold up requests. The rest are written when the result is dropped.
pub(super) fn start_server_log(format: LogFormat, level: tracing::Level) -> impl Drop {
    use tracing_subscriber::prelude::*;
    let (writer, guard) = tracing_appender::non_blocking::NonBlockingBuilder::default()
        .buffered_lines_limit(10_000)
        .finish(io::stderr());
    let lines = tracing_subscriber::fmt::layer().with_writer(writer).with_target(false);
    let lines = match format {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    let ours =
        tracing_subscriber::filter::Targets::new().with_target(env!("CARGO_CRATE_NAME"), level);
    tracing_subscriber::registry().with(lines.with_filter(ours)).try_init().ok();
    guard
}
