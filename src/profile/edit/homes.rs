//! Taking a change of one statement to its home, and to all else that restates it.

use foldhash::{HashMap, HashSet};

use super::Editor;
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::value::{identifier, iri};

/// A node that has lost all its values of one of these has nothing left to say.
const ESSENTIAL: [&str; 3] = [iri!(dcat:keyword), iri!(rdf:value), iri!(fw:targetIdentifier)];

type Edges = HashMap<usize, Vec<usize>>;

/// Which statements restate which, by their positions.
#[derive(Default)]
pub(super) struct Ties {
    homes: Edges,
    restatements: Edges,
}

impl Ties {
    pub fn of(statements: &Statements) -> Self {
        let mut ties = Self::default();
        for &(restatement, home) in statements.ties() {
            ties.homes.entry(restatement).or_default().push(home);
            ties.restatements.entry(home).or_default().push(restatement);
        }
        ties
    }

    /// Lets a restatement stand by itself, and returns what it was made from.
    fn cut(&mut self, position: usize) -> Vec<usize> {
        let homes = self.homes.remove(&position).unwrap_or_default();
        for home in &homes {
            self.restatements.entry(*home).or_default().retain(|&other| other != position);
        }
        homes
    }
}

impl Editor<'_> {
    /// The other statements that say the same: its homes, and then all that restate one of them.
    ///
    /// A value that the source states and that a field shows is the curator's to change.
    fn tied_to(&self, position: usize) -> Vec<usize> {
        let (mut tied, mut seen) = (vec![position], HashSet::from_iter([position]));
        for edges in [&self.ties.homes, &self.ties.restatements] {
            let mut next = 0;
            while let Some(from) = tied.get(next) {
                let others = edges.get(from).into_iter().flatten().copied();
                let others = others.filter(|other| {
                    !(self.in_fields.contains(other) && self.stated.contains(other))
                });
                tied.extend(others.filter(|&other| seen.insert(other)).collect::<Vec<_>>());
                next += 1;
            }
        }
        tied.split_off(1)
    }

    /// Takes a fact away, wherever it stands.
    pub(super) fn retract(&mut self, position: usize) {
        for other in self.tied_to(position) {
            self.remove_from_its_node(other);
        }
        self.remove(position);
    }

    /// What the record only repeated of a node goes with it, so that no later change is taken to that node.
    pub(super) fn forget_restatements_of(&mut self, node: TermId) {
        let homes = self.statements.positions_about(node);
        let copies = homes.flat_map(|home| self.ties.restatements.get(&home).into_iter().flatten());
        let is_repeated =
            |&at: &usize| self.statements.all()[at].subject != node && !self.stated.contains(&at);
        for position in copies.copied().filter(is_repeated).collect::<Vec<_>>() {
            self.remove(position);
        }
    }

    fn remove_from_its_node(&mut self, position: usize) {
        if self.stated.contains(&position) {
            self.thinned.push(position);
        }
        self.remove(position);
    }

    /// Gives a fact a new value. A home that holds the old one takes it, and any other gives way.
    ///
    /// Returns the position of the statement that takes the place of this one.
    pub(super) fn revise(&mut self, position: usize, value: TermId) -> usize {
        let old = self.statements.all()[position].object;
        let mut has_home = false;
        for other in self.tied_to(position) {
            let theirs = self.statements.all()[other].object;
            let is_home = self.ties.restatements.contains_key(&other);
            match self.respelled(value, [old, theirs]).filter(|_| self.stated.contains(&other)) {
                Some(value) => {
                    self.rewrite(other, value);
                    has_home |= is_home;
                }
                None => self.remove_from_its_node(other),
            }
        }
        let is_restatement = has_home && !self.stated.contains(&position);
        let known = self.statements.len();
        let new = self.rewrite(position, value);
        if is_restatement && new >= known {
            self.stated.remove(&new);
        }
        new
    }

    /// `value` as `theirs` would be written, if that is the same as `old`.
    fn respelled(&mut self, value: TermId, [old, theirs]: [TermId; 2]) -> Option<TermId> {
        let terms = &mut self.statements.terms;
        if old == theirs {
            return Some(value);
        }
        let is_plain = |term| !terms.is_blank(term) && terms.datatype(term).is_none();
        let normal = |term| identifier::normalise(terms.lexical(term));
        if ![old, theirs, value].into_iter().all(is_plain) || normal(old) != normal(theirs) {
            return None;
        }
        let text = terms.lexical(value).to_owned();
        Some(if terms.is_iri(theirs) && iri::is_absolute(&text) {
            terms.iri(&text)
        } else {
            terms.text(&text)
        })
    }

    /// Gives one statement another object, in the same place.
    pub(super) fn rewrite(&mut self, position: usize, value: TermId) -> usize {
        let old = self.statements.all()[position];
        self.note_licence(position, value);
        self.remove(position);
        let property = self.statements.terms.lexical(old.predicate).to_owned();
        let new = self.add(old.subject, &property, value);
        self.ranks.insert(new, self.rank(position));
        new
    }

    /// Makes a derived way to a node a stated one, so that a change below it lasts.
    ///
    /// A node that was itself derived, as from a line of text, takes the place of that text.
    pub(super) fn adopt(&mut self, position: usize) {
        let node = self.statements.all()[position].object;
        let below: Vec<_> = self.statements.positions_about(node).collect();
        if !self.stated.insert(position) || below.iter().any(|at| self.stated.contains(at)) {
            return;
        }
        let mut homes = self.ties.cut(position);
        for at in below
            .into_iter()
            .filter(|&at| self.statements.all()[at].is_normalised())
            .collect::<Vec<_>>()
        {
            homes.extend(self.ties.cut(at));
            self.stated.insert(at);
        }
        homes.retain(|&home| self.statements.all()[home].subject != node);
        homes.into_iter().for_each(|home| self.remove(home));
    }

    /// The nodes that were only there to hold a value that has gone.
    pub(super) fn emptied_nodes(&self) -> HashSet<TermId> {
        let (all, terms) = (self.statements.all(), &self.statements.terms);
        let losses: HashSet<_> =
            self.thinned.iter().map(|&at| (all[at].subject, all[at].predicate)).collect();
        let is_emptied = |&(node, lost): &(TermId, TermId)| {
            let mut left =
                self.statements.positions_about(node).filter(|at| self.stated.contains(at));
            match ESSENTIAL.contains(&terms.lexical(lost)) {
                true => left.all(|at| all[at].predicate != lost),
                false => left.all(|at| terms.lexical(all[at].predicate) == iri!(rdf:type)),
            }
        };
        losses
            .into_iter()
            .filter(is_emptied)
            .map(|(node, _)| node)
            .filter(|&node| terms.is_blank(node))
            .collect()
    }
}
