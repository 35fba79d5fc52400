//! Carrying a curator's corrections over to a provider's next description of a record.
//!
//! Three records are compared, property by property and node by node: the one that was corrected, the corrected one, and
//! the provider's next. The values of a property are the curator's unless the provider has changed them too.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};

use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId};
use crate::record::{Record, distinct};

/// With another of these, a party is someone else, to whom no correction of the old one applies.
const NAMES: [&str; 4] =
    [iri!(foaf:name), iri!(foaf:familyName), iri!(schema:familyName), iri!(vcard:fn)];
/// These say nothing of which node it is.
const UNTELLING: [&str; 2] = [iri!(rdf:type), iri!(schema:position)];
/// How many levels below a node count for telling it from others.
const DEPTH: usize = 6;
/// Changed nodes are compared each with each, up to this many pairs.
const MOST_PAIRS: usize = 100_000;

impl Record {
    /// This record with the changes that lead from `before` to `corrected`, except where it differs from `before` too.
    ///
    /// Only its asserted layer is made. A record of another kind of source stays as it is.
    pub fn with_corrections(self, before: &Self, corrected: &Self) -> Self {
        if [before, corrected].iter().any(|other| other.summary.lifted != self.summary.lifted) {
            return self;
        }
        let mut merge = Merge {
            sides: [before, corrected, &self].map(Side::new),
            values: HashMap::default(),
            counterparts: HashMap::default(),
        };
        let mut pending = vec![[before.root, corrected.root, self.root]];
        while let Some(nodes @ [_, ours, theirs]) = pending.pop() {
            if merge.counterparts.insert(ours, theirs).is_none() {
                pending.extend(merge.node(nodes, theirs == self.root));
            }
        }
        let statements = merge.statements(self.root);
        Self { statements, ..self }
    }
}

/// One of the three records.
struct Side<'a> {
    statements: &'a Statements,
    root: TermId,
    /// For each term, a hash of it and of what hangs from it.
    digests: Vec<u64>,
}

/// A statement of the corrected record, or of the provider's.
#[derive(Clone, Copy)]
enum Value {
    Ours(Statement),
    Theirs(Statement),
}

struct Merge<'a> {
    sides: [Side<'a>; 3],
    /// For a node of the provider's, the properties whose values are not simply the provider's.
    values: HashMap<TermId, Vec<(&'a str, Vec<Value>)>>,
    /// From a node of the corrected record to the provider's.
    counterparts: HashMap<TermId, TermId>,
}

fn hash(value: impl std::hash::Hash) -> u64 {
    FixedState::default().hash_one(value)
}

impl<'a> Side<'a> {
    fn new(Record { statements, root, .. }: &'a Record) -> Self {
        let terms = &statements.terms;
        let own: Vec<_> = terms
            .ids()
            .map(|id| if terms.is_blank(id) || id == *root { 0 } else { hash(terms.get(id)) })
            .collect();
        let mut digests = own.clone();
        for _ in 0..DEPTH {
            let mut next = own.clone();
            for s in statements.all().iter().filter(|s| s.is_asserted() && s.subject != *root) {
                let below = hash((own[s.predicate.index()], digests[s.object.index()]));
                next[s.subject.index()] = next[s.subject.index()].wrapping_add(below);
            }
            digests = next;
        }
        Self { statements, root: *root, digests }
    }

    fn about(&self, node: TermId) -> impl Iterator<Item = &'a Statement> + use<'a> {
        self.statements.about(node).filter(|s| s.is_asserted())
    }

    /// A licence's name and its address are one fact.
    fn property(&self, s: &Statement) -> &'a str {
        match self.statements.terms.lexical(s.predicate) {
            iri!(fw:licenseName) | iri!(schema:license) => iri!(dct:license),
            property => property,
        }
    }

    fn by_property(&self, node: TermId) -> HashMap<&'a str, Vec<Statement>> {
        let mut all = HashMap::<_, Vec<_>>::default();
        self.about(node).for_each(|s| all.entry(self.property(s)).or_default().push(*s));
        all
    }

    fn digest(&self, s: &Statement) -> u64 {
        hash((self.statements.terms.lexical(s.predicate), self.digests[s.object.index()]))
    }

    fn is_node(&self, term: TermId) -> bool {
        term != self.root && self.about(term).next().is_some()
    }

    /// The plain values at and below a node.
    fn leaves(&self, node: TermId) -> HashSet<u64> {
        let (mut leaves, mut pending, mut seen) =
            (HashSet::default(), vec![node], HashSet::from_iter([node]));
        while let Some(node) = pending.pop() {
            for s in self.about(node).filter(|s| !UNTELLING.contains(&self.property(s))) {
                match self.is_node(s.object) {
                    true => pending.extend(seen.insert(s.object).then_some(s.object)),
                    false => drop(leaves.insert(self.digest(s))),
                }
            }
        }
        leaves
    }

    /// For each of `old`, the place in the other side's `new` of the value that continues it.
    fn pair(&self, old: &[Statement], other: &Self, new: &[Statement]) -> Vec<Option<usize>> {
        let (mut pairs, mut is_taken) = (vec![None; old.len()], vec![false; new.len()]);
        let by_name = |side: &Self, s: &Statement| {
            let terms = &side.statements.terms;
            terms
                .is_iri(s.object)
                .then(|| hash((terms.lexical(s.predicate), terms.lexical(s.object))))
        };
        let by_content = |side: &Self, s: &Statement| Some(side.digest(s));
        for key in [by_content, by_name] {
            let mut free = HashMap::<_, Vec<_>>::default();
            for place in (0..new.len()).rev().filter(|&place| !is_taken[place]) {
                free.entry(key(other, &new[place])).or_default().push(place);
            }
            for (pair, s) in pairs.iter_mut().zip(old).filter(|(pair, _)| pair.is_none()) {
                *pair = key(self, s).and_then(|key| free.get_mut(&Some(key))?.pop());
                pair.iter().for_each(|&place| is_taken[place] = true);
            }
        }

        let blanks = |side: &Self, all: &[Statement], is_free: &dyn Fn(usize) -> bool| -> Vec<_> {
            let places = (0..all.len())
                .filter(|&at| is_free(at) && side.statements.terms.is_blank(all[at].object));
            places.map(|at| (at, side.leaves(all[at].object))).collect()
        };
        let (left, right) =
            (blanks(self, old, &|at| pairs[at].is_none()), blanks(other, new, &|at| !is_taken[at]));
        let mut alike = Vec::new();
        for (from, own) in left.iter().filter(|_| left.len() * right.len() <= MOST_PAIRS) {
            for (to, theirs) in &right {
                let common = own.intersection(theirs).count();
                if common > 0 && 2 * common >= own.len().min(theirs.len()) {
                    alike.push((std::cmp::Reverse(common), *from, *to));
                }
            }
        }
        alike.sort_unstable();
        for (_, from, to) in alike {
            if pairs[from].is_none() && !is_taken[to] {
                (pairs[from], is_taken[to]) = (Some(to), true);
            }
        }
        pairs
    }
}

impl<'a> Merge<'a> {
    /// Decides the values of one node, and returns the nodes below it that all three records have.
    fn node(&mut self, nodes: [TermId; 3], is_root: bool) -> Vec<[TermId; 3]> {
        let [before, ours, theirs] =
            [0, 1, 2].map(|side| self.sides[side].by_property(nodes[side]));
        let digests = |side: usize, all: Option<&Vec<Statement>>| -> HashSet<_> {
            all.into_iter().flatten().map(|s| self.sides[side].digest(s)).collect()
        };
        let is_renamed = |name: &&str| {
            let new = digests(2, theirs.get(name));
            before.contains_key(name)
                && new != digests(0, before.get(name))
                && new != digests(1, ours.get(name))
        };
        if !is_root
            && self.sides[2].statements.terms.is_blank(nodes[2])
            && NAMES.iter().any(is_renamed)
        {
            return Vec::new();
        }
        let properties = [0, 1].into_iter().flat_map(|side| {
            let own = &self.sides[side];
            own.about(nodes[side]).map(|s| own.property(s))
        });
        let mut below = Vec::new();
        for property in distinct(properties) {
            let lists = [&before, &ours, &theirs]
                .map(|all| all.get(property).map_or(&[][..], Vec::as_slice));
            if let Some(values) = self.property(lists, &mut below) {
                self.values.entry(nodes[2]).or_default().push((property, values));
            }
        }
        below
    }

    /// The values of one property, unless they are the provider's.
    fn property(
        &self,
        [before, ours, theirs]: [&[Statement]; 3],
        below: &mut Vec<[TermId; 3]>,
    ) -> Option<Vec<Value>> {
        let [old, our_side, their_side] = &self.sides;
        let (in_ours, in_theirs) =
            (old.pair(before, our_side, ours), old.pair(before, their_side, theirs));
        let (mut continued, mut dropped) = (HashMap::default(), HashSet::default());
        for (s, pair) in before.iter().zip(in_ours.iter().zip(&in_theirs)) {
            match pair {
                (&Some(own), &Some(other)) => {
                    continued.insert(own, other);
                    let nodes = [s.object, ours[own].object, theirs[other].object];
                    below.extend(
                        (our_side.is_node(nodes[1]) || old.is_node(nodes[0])).then_some(nodes),
                    );
                }
                (None, &Some(other)) if old.digest(s) == their_side.digest(&theirs[other]) => {
                    dropped.insert(other);
                }
                // The provider has changed what the curator took away.
                (None, Some(_)) => return None,
                (_, None) => {}
            }
        }
        let is_same = |pairs: &[Option<usize>], now: &[Statement]| {
            pairs.len() == now.len() && !pairs.contains(&None)
        };
        if is_same(&in_ours, ours) && in_ours.is_sorted() {
            return None;
        } else if is_same(&in_theirs, theirs) {
            let value = |(place, s): (usize, &Statement)| {
                continued.get(&place).map_or(Value::Ours(*s), |&at| Value::Theirs(theirs[at]))
            };
            return Some(ours.iter().enumerate().map(value).collect());
        }

        // Both have changed the list. Nodes are facts of their own, such as two distributions or two extras.
        let are_nodes =
            |side: &Side<'_>, all: &[Statement]| all.iter().all(|s| side.is_node(s.object));
        let is_contested =
            before.is_empty() || in_ours.iter().zip(&in_theirs).any(|pair| pair == (&None, &None));
        if is_contested || !are_nodes(our_side, ours) || !are_nodes(their_side, theirs) {
            return None;
        }
        let added = |all: &[Statement], pairs: &[Option<usize>]| -> Vec<_> {
            let old: HashSet<_> = pairs.iter().flatten().collect();
            (0..all.len()).filter(|at| !old.contains(at)).map(|at| all[at]).collect()
        };
        let our_new = added(ours, &in_ours);
        let rivals = our_side.pair(&our_new, their_side, &added(theirs, &in_theirs));
        let kept = (0..theirs.len())
            .filter(|at| !dropped.contains(at))
            .map(|at| Value::Theirs(theirs[at]));
        let unrivalled = our_new
            .iter()
            .zip(rivals)
            .filter(|(_, rival)| rival.is_none())
            .map(|(s, _)| Value::Ours(*s));
        Some(kept.chain(unrivalled).collect())
    }

    /// All that hangs from `root`, over the provider's terms.
    fn statements(&self, root: TermId) -> Statements {
        let [_, ours, theirs] = &self.sides;
        let mut merged = Statements::over(theirs.statements.terms.clone());
        let graph = theirs.about(root).next().and_then(|s| s.graph);
        // Each node, with the corrected record's if that alone has it.
        let mut pending = std::collections::VecDeque::from([(root, None)]);
        let mut seen = HashSet::from_iter([root]);
        while let Some((subject, only_ours)) = pending.pop_front() {
            let values = match only_ours {
                Some(node) => ours.about(node).copied().map(Value::Ours).collect(),
                None => self.values_of(subject),
            };
            for value in values {
                let (statement, only_ours) = match value {
                    Value::Theirs(s) => (s, None),
                    Value::Ours(s) => {
                        let (terms, known) =
                            (&ours.statements.terms, self.counterparts.get(&s.object));
                        let object = match known {
                            Some(node) => *node,
                            None if terms.is_blank(s.object) => {
                                merged.terms.blank(&format!("kept-{}", s.object.index()))
                            }
                            None => merged.terms.intern(terms.get(s.object)),
                        };
                        let predicate = merged.terms.intern(terms.get(s.predicate));
                        let is_theirs = known.is_some() || theirs.is_node(object);
                        (
                            Statement { subject, predicate, object, graph, ..s },
                            (!is_theirs).then_some(s.object),
                        )
                    }
                };
                merged.insert(Statement { layer: Layer::Both, ..statement });
                pending
                    .extend(seen.insert(statement.object).then_some((statement.object, only_ours)));
            }
        }
        merged
    }

    /// The statements of a node of the provider's, in their order.
    fn values_of(&self, node: TermId) -> Vec<Value> {
        let (theirs, mut values) = (&self.sides[2], Vec::new());
        let mut decided: Vec<_> = self.values.get(&node).cloned().unwrap_or_default();
        for s in theirs.about(node) {
            match decided.iter_mut().find(|(property, _)| *property == theirs.property(s)) {
                Some((_, all)) => values.append(all),
                None => values.push(Value::Theirs(*s)),
            }
        }
        values.extend(decided.into_iter().flat_map(|(_, all)| all));
        values
    }
}
