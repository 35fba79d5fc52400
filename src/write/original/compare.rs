//! What has become of each statement of a source, in the record as it is now.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::pairing::{Sketch, pair};
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::record::Record;
use crate::value::iri::is_fetchable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    /// It is not the source's own word, so it has no place there.
    Unwritten,
    Kept,
    /// By this term of the present record.
    Replaced(TermId),
    Gone,
}

pub(super) struct Comparison<'a> {
    old: &'a Statements,
    new: &'a Statements,
    compared: HashSet<(TermId, TermId)>,
    /// By the position of the old statement.
    pub fates: Vec<Fate>,
    /// The positions of statements that lead to numbered nodes, in the order that those have now.
    pub orders: Vec<Vec<usize>>,
}

fn is_written(statements: &Statements, s: &Statement) -> bool {
    let property = statements.terms.lexical(s.predicate);
    s.is_asserted() && property != iri!(rdf:type) && property != iri!(schema:position)
}

/// The positions of the statements about `node`, by property and by whether they lead to nodes.
fn grouped(statements: &Statements, node: TermId) -> BTreeMap<(&str, bool), Vec<usize>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for at in statements.positions_about(node) {
        let (s, terms) = (&statements.all()[at], &statements.terms);
        if is_written(statements, s) {
            groups
                .entry((terms.lexical(s.predicate), terms.is_blank(s.object)))
                .or_default()
                .push(at);
        }
    }
    groups
}

/// The object of a statement with all below it.
fn sketch(statements: &Statements, position: usize) -> Sketch {
    let (mut sketch, mut seen) = (Sketch::default(), HashSet::default());
    let mut pending = vec![&statements.all()[position]];
    while let Some(s) = pending.pop() {
        let terms = &statements.terms;
        if !terms.is_blank(s.object) {
            sketch.add_value((terms.lexical(s.predicate), terms.get(s.object)));
        } else if seen.insert(s.object) {
            pending.extend(statements.about(s.object).filter(|s| is_written(statements, s)));
        }
    }
    sketch
}

impl<'a> Comparison<'a> {
    pub fn new(source: &'a Record, present: &'a Record) -> Self {
        let (old, new) = (&source.statements, &present.statements);
        let fate = |s| if is_written(old, s) { Fate::Gone } else { Fate::Unwritten };
        let fates = old.all().iter().map(fate).collect();
        let mut all = Self { old, new, compared: HashSet::default(), fates, orders: Vec::new() };
        all.compare(source.root, present.root);
        all
    }

    fn compare(&mut self, old_node: TermId, new_node: TermId) {
        if !self.compared.insert((old_node, new_node)) {
            return;
        }
        let (old, new) = (self.old, self.new);
        let mut present = grouped(new, new_node);
        for (key @ (_, are_nodes), olds) in grouped(old, old_node) {
            let news = present.remove(&key).unwrap_or_default();
            let sketches = |statements, positions: &[usize]| -> Vec<_> {
                positions.iter().map(|&at| sketch(statements, at)).collect()
            };
            let places = pair(&sketches(old, &olds), &sketches(new, &news));
            let (mut pairs, mut added) = (Vec::new(), Vec::new());
            for (place, at) in places.into_iter().zip(news) {
                match place {
                    Some(place) => pairs.push((olds[place], new.all()[at].object)),
                    None => added.push(new.all()[at].object),
                }
            }
            let paired: HashSet<_> = pairs.iter().map(|&(at, _)| at).collect();
            let left: Vec<_> = olds.into_iter().filter(|at| !paired.contains(at)).collect();
            pairs.iter().for_each(|&(at, _)| self.fates[at] = Fate::Kept);
            if are_nodes {
                self.follow(pairs, &left, &added);
            } else {
                self.replace(left, added);
            }
        }
    }

    /// Compares the nodes that continue each other. Where one went and one of the same form came, they do too.
    fn follow(&mut self, mut pairs: Vec<(usize, TermId)>, left: &[usize], added: &[TermId]) {
        let (old, new) = (self.old, self.new);
        if let (&[at], &[node]) = (left, added)
            && grouped(old, old.all()[at].object).keys().eq(grouped(new, node).keys())
        {
            self.fates[at] = Fate::Kept;
            pairs.push((at, node));
        }
        pairs.iter().for_each(|&(at, node)| self.compare(old.all()[at].object, node));
        let number = |node| new.text(node, iri!(schema:position))?.parse::<u32>().ok();
        let mut numbered: Vec<_> =
            pairs.iter().filter_map(|&(at, node)| Some((number(node)?, at))).collect();
        numbered.sort_unstable();
        if !numbered.is_sorted_by_key(|&(_, at)| at) {
            self.orders.push(numbered.into_iter().map(|(_, at)| at).collect());
        }
    }

    /// A new value replaces the first old one in its language or, if it has none, in any.
    fn replace(&mut self, mut left: Vec<usize>, added: Vec<TermId>) {
        let (old, new) = (&self.old.terms, &self.new.terms);
        left.reverse();
        for value in added {
            let fits = |&at: &usize| {
                let before = self.old.all()[at].object;
                match (new.language(value), old.language(before)) {
                    (Some(language), other) => other == Some(language),
                    (None, Some(_)) => new.is_literal(value) && new.datatype(value).is_none(),
                    (None, None) => {
                        new.datatype(value) == old.datatype(before)
                            && new.is_iri(value) == old.is_iri(before)
                            && is_fetchable(new.lexical(value)) == is_fetchable(old.lexical(before))
                    }
                }
            };
            if let Some(at) = left.iter().rposition(fits).map(|place| left.remove(place))
                && self.fates[at] == Fate::Gone
            {
                self.fates[at] = Fate::Replaced(value);
            }
        }
    }
}
