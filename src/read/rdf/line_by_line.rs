//! Feeds a parser one line at a time, so that the line of each triple is known.

use std::cell::{Cell, RefCell};
use std::io::{self, BufRead};
use std::rc::Rc;

const MAX_PREFIXES: usize = 1000;

/// The line that the parser is working on.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub line: u32,
    /// The last line before it that is neither blank nor a comment.
    pub previous: u32,
    pub opens_with_punctuation: bool,
    pub has_long_quotes: bool,
    is_void: bool,
}

#[derive(Default)]
pub(super) struct Progress {
    pub place: Cell<Place>,
    prefixes: RefCell<Vec<(String, String)>>,
}

impl Progress {
    /// The prefixes that were declared, which the parser does not tell.
    pub fn prefixes(&self) -> Vec<(String, String)> {
        let mut prefixes = self.prefixes.take();
        prefixes.sort();
        prefixes.dedup_by(|a, b| a.0 == b.0);
        prefixes
    }

    /// As it would stand after all of `text`.
    pub fn after(text: &str) -> Self {
        let progress = Self::default();
        text.lines().for_each(|line| progress.advance(line.as_bytes()));
        progress
    }

    fn advance(&self, line: &[u8]) {
        let (last, start) = (self.place.get(), line.trim_ascii_start());
        self.place.set(Place {
            line: last.line.saturating_add(1),
            previous: if last.is_void { last.previous } else { last.line },
            opens_with_punctuation: matches!(start, [b';' | b',' | b'.' | b']' | b'}', ..]),
            has_long_quotes: memchr::memchr_iter(b'"', line)
                .any(|at| line[at..].starts_with(b"\"\"\"")),
            is_void: matches!(start, [] | [b'#', ..]),
        });
        if start.starts_with(b"@") || start.starts_with(b"PREFIX") {
            let (text, mut prefixes) = (String::from_utf8_lossy(start), self.prefixes.borrow_mut());
            let declared =
                text.split("@prefix").flat_map(|part| part.split("PREFIX")).filter_map(|part| {
                    let (name, rest) = part.split_once(':')?;
                    let (namespace, _) = rest.trim_start().strip_prefix('<')?.split_once('>')?;
                    Some((name.trim().to_owned(), namespace.to_owned()))
                });
            let room = MAX_PREFIXES - prefixes.len();
            prefixes.extend(declared.take(room));
        }
    }
}

pub(super) struct LineByLine<R> {
    source: R,
    line: Vec<u8>,
    consumed: usize,
    is_unchecked: bool,
    /// The quotation marks of a long string that is still open at the end of `line`.
    open_quotes: Option<&'static [u8]>,
    progress: Rc<Progress>,
}

impl<R: BufRead> LineByLine<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            line: Vec::new(),
            consumed: 0,
            is_unchecked: false,
            open_quotes: None,
            progress: Rc::default(),
        }
    }

    /// For bytes straight from a file. Fails on what decoding would have changed, and on triple
    /// terms, which overflow the parser's stack unless their depth has been checked.
    pub fn unchecked(self) -> Self {
        Self { is_unchecked: true, ..self }
    }

    pub fn progress(&self) -> Rc<Progress> {
        Rc::clone(&self.progress)
    }
}

impl<R: BufRead> io::Read for LineByLine<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: BufRead> BufRead for LineByLine<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.line.len() {
            self.line.clear();
            self.consumed = 0;
            if self.source.read_until(b'\n', &mut self.line)? > 0 {
                self.progress.advance(&self.line);
                make_safe(&mut self.line);
                self.open_quotes = escape_inner_quotes(&mut self.line, self.open_quotes);
            }
            if self.is_unchecked && needs_checking(self.line.trim_ascii_end()) {
                return Err(io::ErrorKind::InvalidData.into());
            }
        }
        Ok(&self.line[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

fn needs_checking(line: &[u8]) -> bool {
    memchr::memchr3_iter(b'\r', 0, b'(', line)
        .any(|at| line[at] != b'(' || line[..at].ends_with(b"<<"))
}

/// Sophia looks past a token without checking for the end of the line or of a character, and
/// panics. Nothing here changes the meaning of a valid line.
fn make_safe(line: &mut Vec<u8>) {
    if !line.ends_with(b"\n") {
        line.push(b'\n');
    }
    let mut at = 0;
    while let Some(found) = memchr::memchr(b'\\', &line[at..]) {
        at += found + 2;
        let digits = match line[at - 1] {
            b'u' => 4,
            b'U' => 8,
            _ => 0,
        };
        // `\?` is as invalid in a string as `\users\Zoë`, and as harmless in a comment.
        if !line[at..].iter().take(digits).all(u8::is_ascii) {
            line[at - 1] = b'?';
        }
    }
}

/// In a long string Sophia copies the byte after a quotation mark unread, so it panics at `"É` and
/// misreads `"\n`. Takes and returns the quotation marks of the long string that is open.
fn escape_inner_quotes(line: &mut Vec<u8>, open: Option<&'static [u8]>) -> Option<&'static [u8]> {
    /// The start and the end of each token that matters. `<<` starts no IRI.
    const TOKENS: [(&[u8], &[u8]); 7] = [
        (b"\"\"\"", b"\"\"\""),
        (b"'''", b"'''"),
        (b"\"", b"\""),
        (b"'", b"'"),
        (b"<<", b""),
        (b"<", b">"),
        (b"#", b"\n"),
    ];
    let is_long = |at: usize| line[at..].starts_with(&[line[at]; 3]);
    if open.is_none() && !memchr::memchr2_iter(b'"', b'\'', line).any(is_long) {
        return None;
    }
    let (mut escaped, mut rest, mut awaited) = (Vec::with_capacity(line.len()), &line[..], open);
    while let Some(&byte) = rest.first() {
        let mut length = 1;
        match awaited {
            Some(end) if rest.starts_with(end) => (awaited, length) = (None, end.len()),
            _ if byte == b'\\' => length = rest.len().min(2),
            Some(&[quote, _, _]) if byte == quote => escaped.push(b'\\'),
            Some(_) => {}
            None => {
                if let Some(&(start, end)) = TOKENS.iter().find(|(own, _)| rest.starts_with(own)) {
                    (awaited, length) = (Some(end), start.len());
                }
            }
        }
        escaped.extend_from_slice(&rest[..length]);
        rest = &rest[length..];
    }
    *line = escaped;
    awaited.filter(|end| end.len() == 3)
}
