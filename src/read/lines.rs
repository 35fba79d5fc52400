//! Line numbers for byte offsets.

/// Quick when each offset lies near the one before.
pub(super) struct Lines<'a> {
    text: &'a [u8],
    offset: usize,
    line: u32,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), offset: 0, line: 1 }
    }

    /// Counts from one.
    pub fn at(&mut self, offset: usize) -> u32 {
        let offset = offset.min(self.text.len());
        let between = &self.text[offset.min(self.offset)..offset.max(self.offset)];
        // Setting up a vector search costs more than it saves between neighbouring tags.
        let breaks = match between.len() {
            ..64 => between.iter().map(|&byte| u32::from(byte == b'\n')).sum(),
            _ => memchr::memchr_iter(b'\n', between).count() as u32,
        };
        self.line = if offset >= self.offset { self.line + breaks } else { self.line - breaks };
        self.offset = offset;
        self.line
    }
}
