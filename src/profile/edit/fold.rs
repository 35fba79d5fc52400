//! Keeping a large record's form small: runs of stored values stand in it as one entry, until they are opened.

use std::ops::Range;

use super::{Entries, Entry};
use crate::profile::Field;
use crate::value::text::quote;

/// About how many bytes of a page the inputs take at first, and how many more for each run that is opened.
const WHOLE_FORM: usize = 220_000;
const ONE_RUN: usize = 100_000;
/// The bytes that one field may take, from which the largest that fits is chosen. The last shows one value of each.
const ALLOWANCES: [usize; 7] = [usize::MAX, 80_000, 40_000, 20_000, 10_000, 5000, 1];
const INPUT: usize = 800;
const MAP: usize = 1500;
/// So few texts take no more room than the line that would stand for them.
const FEW: usize = 3;

impl Entries {
    /// With as many values open as a page can take.
    pub fn folded(&self, form: &Field) -> Self {
        largest(WHOLE_FORM, |allowance| self.within(form, allowance, ""), |all| all.size(form))
    }

    pub fn has_folded(&self) -> bool {
        self.0.values().flatten().any(|entry| entry.folded > 0 || entry.members.has_folded())
    }

    /// Opens the start of the run at `path` or, if there are any, those of its values that hold `sought`.
    /// Returns the place of the first that it has opened.
    pub fn open(
        &mut self,
        group: &Field,
        stored: &Self,
        path: &[usize],
        sought: &str,
    ) -> Option<usize> {
        let [member, place, rest @ ..] = path else { return None };
        let (field, stored) = (group.members().nth(*member)?, stored.at(*member));
        let values = self.0.get_mut(member)?;
        let entry = values.get_mut(*place)?;
        if !rest.is_empty() {
            return entry.members.open(field, &stored.get(entry.was?)?.members, rest, sought);
        }
        let (run, sought) = (&stored[entry.run(stored.len())], sought.trim().to_lowercase());
        let opened = largest(
            ONE_RUN,
            |allowance| within(field, run, allowance, &sought),
            |opened| size(field, opened),
        );
        let first = opened.iter().position(|entry| entry.folded == 0)?;
        values.splice(*place..=*place, opened);
        Some(place + first)
    }

    fn within(&self, group: &Field, allowance: usize, sought: &str) -> Self {
        let members = group.members().enumerate().filter(|(place, _)| self.0.contains_key(place));
        let shown = |(place, field)| (place, within(field, self.at(place), allowance, sought));
        Self(members.map(shown).collect())
    }

    fn size(&self, group: &Field) -> usize {
        group.members().enumerate().map(|(place, field)| size(field, self.at(place))).sum()
    }
}

impl Entry {
    /// Whether none of its members has a value.
    pub fn is_bare(&self) -> bool {
        self.members.0.values().all(Vec::is_empty)
    }

    /// The places that it stands for, among `count` stored values.
    pub(super) fn run(&self, count: usize) -> Range<usize> {
        let start = self.was.unwrap_or(count).min(count);
        start..start.saturating_add(self.folded).min(count)
    }

    fn holds(&self, sought: &str) -> bool {
        self.text.to_lowercase().contains(sought)
            || self.members.0.values().flatten().any(|member| member.holds(sought))
    }

    /// Its first few texts.
    fn summary(&self) -> String {
        let members = self.members.0.values().filter_map(|values| values.first());
        let texts = [self.text.clone()].into_iter().chain(members.map(Self::summary));
        texts.filter(|text| !text.is_empty()).take(FEW).collect::<Vec<_>>().join(" ")
    }

    fn size(&self, field: &Field) -> usize {
        let options: usize = field.allowed_values().iter().map(|text| 2 * text.len() + 30).sum();
        let map = if field.value_type == "geometry" { MAP } else { 0 };
        match self.folded {
            0 => INPUT + self.text.len() + options + map + self.members.size(field),
            _ => INPUT,
        }
    }
}

fn largest<T>(room: usize, make: impl Fn(usize) -> T, size: impl Fn(&T) -> usize) -> T {
    let [larger @ .., least] = ALLOWANCES;
    larger.into_iter().map(&make).find(|made| size(made) <= room).unwrap_or_else(|| make(least))
}

/// A field without a value still has an empty input.
fn size(field: &Field, values: &[Entry]) -> usize {
    let inputs = match values {
        [] if field.children.is_empty() => Entry::default().size(field),
        [] => INPUT,
        _ => values.iter().map(|entry| entry.size(field)).sum(),
    };
    inputs + field.description.len()
}

/// `values` with runs in place of those that come after `allowance` is spent.
fn within(field: &Field, values: &[Entry], allowance: usize, sought: &str) -> Vec<Entry> {
    let is_sought = !sought.is_empty() && values.iter().any(|value| value.holds(sought));
    let are_few = field.children.is_empty() && values.len() <= FEW;
    let (mut shown, mut spent) = (Vec::<Entry>::new(), 0);
    for value in values {
        if are_few || spent < allowance && (!is_sought || value.holds(sought)) {
            let open = Entry {
                was: value.was,
                text: value.text.clone(),
                language: value.language.clone(),
                members: value.members.within(field, allowance, sought),
                folded: 0,
            };
            spent += open.size(field);
            shown.push(open);
        } else if let Some(run) = shown.last_mut().filter(|last| last.folded > 0) {
            run.folded += 1;
        } else {
            let text = quote(&value.summary());
            shown.push(Entry { was: value.was, text, folded: 1, ..Entry::default() });
        }
    }
    shown
}
