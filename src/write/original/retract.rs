//! Rewriting or removing, in a source, what its record no longer says.

use foldhash::{HashMap, HashSet};

use super::compare::{Comparison, Fate};
use super::{At, Original, ROOT};
use crate::read::{NodeKind, ValueType};
use crate::record::{Record, split_chosen_keyword};
use crate::value::prose::without_html;

/// A reference to more bytes than this stays one.
const MOST_INLINED: usize = 4000;

/// The places of the values that the record still has.
#[derive(Default)]
struct Survivors {
    /// The values that each part gave.
    texts: HashMap<At, HashSet<String>>,
    /// The parts that have one somewhere below them.
    above: HashSet<At>,
}

/// A value without what lifting may change in it.
fn bare(text: &str) -> String {
    let text = without_html(text.trim().trim_start_matches("mailto:").into());
    text.split_whitespace().collect()
}

impl Original {
    /// Gives each of EML's references the content that it stands for, so that one of the two can change alone.
    pub fn inline_references(&mut self) {
        let before = self.clone();
        let with_id = |at| Some((before.attribute_text(at, "id")?, at));
        let targets: HashMap<_, _> = before.span(ROOT).into_iter().filter_map(with_id).collect();
        let size = |at: At| before.parts[at].name.len() + before.parts[at].text.len();
        let is_small =
            |target: At| before.span(target).into_iter().map(size).sum::<usize>() <= MOST_INLINED;
        let mut small = HashMap::default();
        for reference in before.all_named("references") {
            let target = targets.get(before.parts[reference].text.trim()).copied();
            let Some(target) =
                target.filter(|&at| *small.entry(at).or_insert_with(|| is_small(at)))
            else {
                continue;
            };
            let (holder, first) = (before.parts[reference].parent, self.parts.len());
            let own = before.children(target).filter(|&at| before.parts[at].name != "role");
            let copies: Vec<_> = own.map(|child| self.import(&before, child, holder)).collect();
            for copy in &mut self.parts[first..] {
                copy.is_removed |= copy.kind == NodeKind::Attribute && copy.name == "id";
            }
            let content = &mut self.parts[holder].content;
            let place = content.iter().position(|&at| at == reference).unwrap_or_default();
            content.splice(place..=place, copies);
        }
    }

    /// This is a copy of a numbered tree, and `source` was lifted from that tree.
    pub fn retract(&mut self, source: &Record, present: &Record) {
        let Comparison { fates, orders, .. } = Comparison::new(source, present);
        let (statements, terms) = (source.statements.all(), &source.statements.terms);
        let origins: Vec<_> = statements
            .iter()
            .map(|s| self.parts.binary_search_by_key(&s.line, |part| part.line).ok())
            .collect();
        let each = || {
            let all = statements.iter().zip(&fates).zip(&origins);
            all.filter_map(|((s, fate), origin)| Some((s.object, *fate, (*origin)?)))
        };

        let mut survivors = Survivors::default();
        for (value, fate, mut at) in each().filter(|(value, ..)| !terms.is_blank(*value)) {
            if matches!(fate, Fate::Kept | Fate::Replaced(_)) {
                let texts = survivors.texts.entry(at).or_default();
                texts.extend((fate == Fate::Kept).then(|| bare(terms.lexical(value))));
                while at != ROOT && survivors.above.insert(self.parts[at].parent) {
                    at = self.parts[at].parent;
                }
            }
        }
        // One text may have given several statements, so all are looked up before any is changed.
        let mut changes = Vec::new();
        let mut repeats = None;
        for (value, fate, at) in each() {
            let new = match fate {
                Fate::Unwritten | Fate::Kept => continue,
                Fate::Replaced(new) => {
                    let new = present.statements.terms.lexical(new);
                    // The IRI after a keyword is our notation, which the format does not have.
                    Some(split_chosen_keyword(new).map_or(new, |(keyword, _)| keyword))
                }
                Fate::Gone => None,
            };
            let old = (!terms.is_blank(value)).then(|| bare(terms.lexical(value)));
            // A statement knows only the first of the places that repeat it.
            let repeats = repeats.get_or_insert_with(|| self.repeats(&origins));
            let others =
                repeats.get(&self.likeness(at)).filter(|_| old.is_some()).into_iter().flatten();
            for &at in others.chain([&at]) {
                changes.extend(self.changes_at(at, old.as_deref(), new, &survivors));
            }
        }
        let rewritten: HashSet<_> =
            changes.iter().filter_map(|(at, new)| new.and(Some(*at))).collect();
        for (at, new) in changes {
            match new {
                Some(new) => self.rewrite(at, new),
                None if rewritten.contains(&at) => {}
                None => self.remove(at),
            }
        }
        for order in orders {
            self.reorder(order.into_iter().filter_map(|position| origins[position]).collect());
        }
    }

    /// Equal for parts that say the same in one list, directly or as an attribute of one of its items.
    fn likeness(&self, at: At) -> (At, &str, String) {
        let part = &self.parts[at];
        let item = if part.kind == NodeKind::Attribute { part.parent } else { at };
        let texts = self.content(at).chain([at]).map(|inner| bare(&self.parts[inner].text));
        (self.parts[item].parent, &part.name, texts.collect())
    }

    /// The parts that gave no statement, by their likeness.
    fn repeats(&self, origins: &[Option<At>]) -> HashMap<(At, &str, String), Vec<At>> {
        let origins: HashSet<_> = origins.iter().flatten().collect();
        let mut all = HashMap::<_, Vec<_>>::default();
        for at in self.span(ROOT).into_iter().filter(|at| !origins.contains(at)) {
            if self.children(at).all(|child| self.children(child).next().is_none()) {
                all.entry(self.likeness(at)).or_default().push(at);
            }
        }
        all
    }

    /// The parts to rewrite or to remove, so that `at` no longer gives the value `old`, or else a node.
    fn changes_at<'n>(
        &self,
        at: At,
        old: Option<&str>,
        new: Option<&'n str>,
        survivors: &Survivors,
    ) -> Vec<(At, Option<&'n str>)> {
        let (own, is_above) = (survivors.texts.get(&at), survivors.above.contains(&at));
        let is_spent = own.is_none() && !is_above;
        let Some(old) = old.filter(|_| !is_spent) else {
            return Vec::from_iter(is_spent.then_some((at, None)));
        };
        if own.is_some_and(|texts| texts.contains(old)) {
            return Vec::new();
        }
        // An item of a JSON list may say its name twice, as CKAN's tags do.
        let parent = self.parts[at].parent;
        let is_name =
            parent != ROOT && self.parts[parent].is_in_list && bare(&self.parts[at].text) == old;
        let scope = if is_name { parent } else { at };
        let mut leaves = self.span(scope);
        leaves.retain(|&leaf| !old.is_empty() && bare(&self.parts[leaf].text) == old);
        let is_leaf = self.children(at).next().is_none();
        if leaves.is_empty() && (is_leaf || !is_above) {
            // The source spells the value in its own way, which the crosswalk knows.
            return vec![(at, None)];
        }
        leaves.into_iter().map(|leaf| (leaf, new)).collect()
    }

    fn rewrite(&mut self, at: At, text: &str) {
        let part = &mut self.parts[at];
        let is_address = part.text.trim().starts_with("mailto:");
        part.text = if is_address { text } else { text.trim_start_matches("mailto:") }.into();
        if part.value_type == ValueType::Boolean && text.parse::<bool>().is_err() {
            part.value_type = ValueType::String;
        }
    }

    /// Moves the elements that hold `wanted` into that order, among the places that they have.
    fn reorder(&mut self, mut wanted: Vec<At>) {
        let parent_of = |at: At| self.parts[at].parent;
        while wanted.iter().any(|&at| parent_of(at) != parent_of(wanted[0])) {
            wanted = wanted.into_iter().map(parent_of).collect();
        }
        let moved: HashSet<_> = wanted.iter().copied().collect();
        let Some(parent) = wanted.first().map(|&at| parent_of(at)) else { return };
        if moved.len() == wanted.len() && !moved.contains(&ROOT) {
            let places = self.parts[parent].content.iter_mut().filter(|at| moved.contains(at));
            places.zip(wanted).for_each(|(place, at)| *place = at);
        }
    }
}
