//! Paging by counting off. An entry slips between two pages when an earlier one goes, so pages overlap by one to show it.

pub(super) struct Offset<'a> {
    pub start: u64,
    /// The name of the last entry of the page before, which this page should begin with.
    overlap: Option<&'a str>,
}

impl<'a> Offset<'a> {
    /// A position is a number, perhaps followed by a space and a name. The empty one stands for `first`.
    pub fn of(position: &'a str, first: u64) -> Self {
        let (start, overlap) =
            position.split_once(' ').map_or((position, None), |(start, name)| (start, Some(name)));
        Self { start: start.parse().unwrap_or(first), overlap }
    }

    /// How many of a page's first entries are repeats, and whether the list has moved since the page before.
    pub fn compare(&self, first_name: Option<&str>) -> (usize, bool) {
        let repeats = self.overlap.is_some() && self.overlap == first_name;
        (usize::from(repeats), self.overlap.is_some() && !repeats)
    }

    /// The position after a page of `count` entries, where the server goes on at `next`.
    pub fn after(&self, count: usize, last_name: &str, next: u64) -> String {
        let can_overlap = count > 1 && next == self.start.saturating_add(count as u64);
        if can_overlap { format!("{} {last_name}", next - 1) } else { next.to_string() }
    }
}
