//! A file's lines with their findings, as the page of `/validate` shows them.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::catalogue::Input;
use crate::read::ReadError;
use crate::record::FindingView;

/// A longer file is shown only around its findings.
const WHOLE_LINES: usize = 100;
const CONTEXT: usize = 3;
const LONGEST_LINE: usize = 400;
const MAX_FINDINGS: usize = 2000;
/// How many further lines of one finding are marked.
const MAX_REPEATS: usize = 200;

pub(super) struct Listing {
    text: String,
    /// The number in the user's file of each line, if XML has been given line breaks.
    numbers: Vec<usize>,
}

/// A finding on one line, and the byte of that line which it points at.
struct Note {
    finding: Value,
    at: Option<usize>,
}

impl Listing {
    /// XML on one line is checked with a line for each element, so that each finding has its own.
    pub fn of(input: Input) -> (Input, Self) {
        let bytes = input.bytes().unwrap_or_default();
        let text = crate::read::text(&bytes).unwrap_or_default();
        let is_packed = |line: &[u8]| {
            line.len() > LONGEST_LINE && memchr::memmem::find_iter(line, b"><").count() > CONTEXT
        };
        // N-Triples and N-Quads start with a bracket too, but close no element.
        let is_xml = text.trim_start().starts_with('<') && text.contains("</");
        if !is_xml || !bytes.split(|&byte| byte == b'\n').any(is_packed) {
            return (input, Self { text, numbers: Vec::new() });
        }
        let (mut spread, mut numbers) = (Vec::new(), Vec::new());
        for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
            let mut start = 0;
            for end in memchr::memmem::find_iter(line, b"><").map(|at| at + 1) {
                if !line[end..].starts_with(b"</") && !line[end..].starts_with(b"<!") {
                    spread.extend(line[start..end].iter().chain(b"\n"));
                    numbers.push(number);
                    start = end;
                }
            }
            spread.extend(&line[start..]);
            numbers.push(number);
        }
        let text = crate::read::text(&spread).unwrap_or_default();
        let mut spread = Input::in_memory(&input.name, spread);
        spread.named_directly = input.named_directly;
        (spread, Self { text, numbers })
    }

    pub fn with<'a>(&self, findings: impl Iterator<Item = &'a FindingView> + Clone) -> Value {
        let lines: Vec<_> = self.text.lines().collect();
        let mut notes = BTreeMap::<_, Vec<_>>::new();
        for finding in findings.clone().take(MAX_FINDINGS) {
            let repeats = finding.other_lines.iter().take(MAX_REPEATS).copied();
            for number in BTreeSet::from_iter(repeats.chain([finding.line.unwrap_or(0)])) {
                let number = lines.len().min(number as usize);
                let line = number.checked_sub(1).map_or("", |place| lines[place]);
                let quoted =
                    finding.message.split('"').nth(1).unwrap_or_default().trim_end_matches('…');
                let at =
                    (line.len() > LONGEST_LINE && !quoted.is_empty()).then(|| line.find(quoted));
                notes
                    .entry(number)
                    .or_default()
                    .push(Note { finding: json!(finding), at: at.flatten() });
            }
        }
        let mut listing = self.rows(&lines, notes);
        listing["left_out"] = findings.count().saturating_sub(MAX_FINDINGS).into();
        listing
    }

    pub fn with_fault(&self, error: &ReadError) -> Value {
        let lines: Vec<_> = self.text.lines().collect();
        let number = lines.len().min(error.line as usize);
        let line = number.checked_sub(1).map_or("", |place| lines[place]);
        let at = line.char_indices().take(error.column as usize).last().map(|(at, _)| at);
        let message = ReadError { line: 0, column: 0, ..error.clone() }.to_string();
        let finding = json!({"severity": "violation", "message": message});
        self.rows(&lines, BTreeMap::from([(number, vec![Note { finding, at }])]))
    }

    fn rows(&self, lines: &[&str], mut notes: BTreeMap<usize, Vec<Note>>) -> Value {
        let general = notes.remove(&0).into_iter().flatten().map(|note| note.finding);
        let general = Value::from_iter(general);
        let near = notes.keys().flat_map(|line| {
            line.saturating_sub(CONTEXT).max(1)..=(line + CONTEXT).min(lines.len())
        });
        let shown: BTreeSet<_> =
            near.chain((1..=lines.len()).filter(|_| lines.len() <= WHOLE_LINES)).collect();
        let mut rows = Vec::new();
        for &number in &shown {
            let line = lines[number - 1];
            // A long line is shown in pieces, one around each value that a finding points at.
            let mut pieces = BTreeMap::<_, Vec<_>>::new();
            for Note { finding, at } in notes.remove(&number).into_iter().flatten() {
                let start = at.filter(|_| line.len() > LONGEST_LINE).unwrap_or(0);
                pieces.entry(start.saturating_sub(LONGEST_LINE / 4)).or_default().push(finding);
            }
            if pieces.is_empty() {
                pieces.insert(0, Vec::new());
            }
            for (start, findings) in pieces {
                let [start, end] =
                    [start, start + LONGEST_LINE].map(|at| line.floor_char_boundary(at));
                rows.push(json!({
                    "number": self.numbers.get(number - 1).unwrap_or(&number), "text": &line[start..end],
                    "starts_later": start > 0, "is_cut": end < line.len(), "findings": findings,
                    "follows_gap": number > 1 && !shown.contains(&(number - 1)),
                }));
            }
        }
        json!({"general": general, "rows": rows})
    }
}
