//! Accounts for each source value: whether a rule took it, and the findings if none did.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use super::source::{At, Source};
use crate::read::NodeKind;
use crate::value::finding::{Finding, Severity};

/// More findings than this about one record would bury those that matter.
const MAX_NAMED: usize = 500;

/// How many of the source's non-empty values reached the graph.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Coverage {
    pub values: usize,
    pub mapped: usize,
    /// The others, ignored ones too, counted by their path from the record's root.
    pub missed: BTreeMap<String, usize>,
}

impl AddAssign for Coverage {
    fn add_assign(&mut self, other: Self) {
        self.values += other.values;
        self.mapped += other.mapped;
        for (path, count) in other.missed {
            *self.missed.entry(path).or_default() += count;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Missed,
    Ignored,
    Taken,
    /// Taken by a catch-all that the curator is to hear about.
    Stray,
}

pub(super) struct Tally<'a> {
    source: &'a Source,
    fates: Vec<Fate>,
}

impl<'a> Tally<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, fates: vec![Fate::Missed; source.nodes.len()] }
    }

    /// None if the node is not a value.
    pub fn fate(&self, at: At) -> Option<Fate> {
        self.source.nodes[at].is_value.then(|| self.fates[at])
    }

    pub fn take(&mut self, nodes: impl IntoIterator<Item = At>) {
        nodes.into_iter().for_each(|at| self.fates[at] = Fate::Taken);
    }

    pub fn keep(&mut self, at: At, is_stray: bool) {
        self.fates[at] = if is_stray { Fate::Stray } else { Fate::Taken };
    }

    pub fn ignore(&mut self, top: At) {
        let fates = self.fates[self.source.span(top)].iter_mut();
        fates.filter(|fate| **fate == Fate::Missed).for_each(|fate| *fate = Fate::Ignored);
    }

    /// For each position and the one past the last, the number of taken nodes before it.
    pub fn taken_before(&self) -> Vec<u32> {
        let counts = self.fates.iter().scan(0, |count, &fate| {
            *count += u32::from(fate == Fate::Taken);
            Some(*count)
        });
        [0].into_iter().chain(counts).collect()
    }

    /// Adds the findings about what no rule took. They quote no value, since any may be private.
    pub fn close(self, findings: &mut Vec<Finding>) -> Coverage {
        let source = self.source;
        let mut coverage = Coverage::default();
        // For each path, its first node and the lines of all.
        let mut unmapped: BTreeMap<String, (At, Vec<u32>)> = BTreeMap::new();
        for at in 0..self.fates.len() {
            let Some(fate) = self.fate(at) else { continue };
            coverage.values += 1;
            if fate == Fate::Taken {
                coverage.mapped += 1;
                continue;
            }
            let path = source.path(0, at);
            let element_is_named = source.nodes[at].kind == NodeKind::Attribute
                && source.parent(at).and_then(|element| self.fate(element)) == Some(Fate::Missed);
            if fate != Fate::Ignored
                && !element_is_named
                && source.dangling.binary_search(&at).is_err()
            {
                unmapped
                    .entry(path.clone())
                    .or_insert((at, Vec::new()))
                    .1
                    .push(source.nodes[at].line);
            }
            match fate {
                Fate::Stray => coverage.mapped += 1,
                _ => *coverage.missed.entry(path).or_default() += 1,
            }
        }

        for &at in source.dangling.iter().take(MAX_NAMED) {
            let message = format!(
                "`{}` names the id \"{}\", which no element of the record has. Correct the id, or \
                 write the content out.",
                source.path(0, at),
                source.text(at).trim()
            );
            findings.push(Finding::new(Severity::Warning, message, source.nodes[at].line));
        }
        let mut unmapped: Vec<_> = unmapped.into_iter().collect();
        unmapped.sort_unstable_by_key(|&(_, (first, _))| first);
        for (index, (path, (first, lines))) in unmapped.iter().enumerate().take(MAX_NAMED + 1) {
            let what = match lines.len() {
                _ if index == MAX_NAMED => format!(" and {} more", unmapped.len() - index - 1),
                1 => String::new(),
                count => format!(" ({count} times)"),
            };
            let kept = match self.fates[*first] {
                Fate::Stray => "as an additional property",
                _ => "only in the source file",
            };
            let message = format!("Not mapped to a field, so kept {kept}: `{path}`{what}.");
            let finding = Finding::new(Severity::Info, message, lines[0]);
            findings.push(Finding { other_lines: lines[1..].to_vec(), ..finding });
        }
        coverage
    }
}
