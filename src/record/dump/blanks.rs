//! Naming a dump's blank nodes, and telling whether two descriptions say the same, whatever their labels and order.

use foldhash::HashMap;
use oxrdf::TermRef;

use crate::rdf::{Statement, Statements, TermId};
use crate::record::RecordId;
use crate::value::hash::{base32, hash};

/// A hash of each term of a dump. A blank node's covers all that hangs from it.
pub(super) struct TermHashes(Vec<u128>);

impl TermHashes {
    /// `roots` are the records: what points to a blank one depends on its id alone.
    pub fn new<'a>(dump: &Statements, roots: impl Iterator<Item = (TermId, &'a RecordId)>) -> Self {
        let ids = || (0..dump.terms.len()).map(TermId::from_index);
        let mut hashes = Self(ids().map(|id| own_hash(dump.terms.get(id))).collect());
        let mut entered: Vec<_> = ids().map(|id| !dump.terms.is_blank(id)).collect();
        for (root, id) in roots.filter(|&(root, _)| dump.terms.is_blank(root)) {
            hashes.0[root.index()] = hash(["record", id.as_str()]);
            entered[root.index()] = true;
        }
        // Depth first with a stack of our own, since an RDF list nests as deep as it is long.
        let mut stack: Vec<_> =
            ids().rev().filter(|id| !entered[id.index()]).map(|id| (id, false)).collect();
        while let Some((node, children_done)) = stack.pop() {
            if children_done {
                hashes.0[node.index()] =
                    sum(dump.about(node).map(|s| hashes.of_terms([s.predicate, s.object])));
            } else if !std::mem::replace(&mut entered[node.index()], true) {
                stack.push((node, true));
                stack.extend(
                    dump.about(node)
                        .filter(|s| !entered[s.object.index()])
                        .map(|s| (s.object, false)),
                );
            }
        }
        hashes
    }

    fn of_terms(&self, terms: impl IntoIterator<Item = TermId>) -> u128 {
        hash(terms.into_iter().map(|term| self.0[term.index()].to_be_bytes()))
    }

    pub fn digest<'a>(&self, statements: impl Iterator<Item = &'a Statement>) -> u128 {
        sum(statements
            .map(|s| self.of_terms([s.subject, s.predicate, s.object].into_iter().chain(s.graph))))
    }
}

fn sum(hashes: impl Iterator<Item = u128>) -> u128 {
    hashes.fold(0, u128::wrapping_add)
}

fn own_hash(term: TermRef<'_>) -> u128 {
    match term {
        TermRef::NamedNode(node) => hash([node.as_str()]),
        TermRef::BlankNode(_) => 0,
        TermRef::Literal(literal) => {
            hash([literal.value(), literal.language().unwrap_or(literal.datatype().as_str())])
        }
    }
}

/// Labels that are unique in the catalogue. A node that two records share has one label in both.
#[derive(Default)]
pub(super) struct Labels(HashMap<TermId, String>);

impl Labels {
    pub fn name_root(&mut self, root: TermId, id: &RecordId) {
        self.0.insert(root, id.to_string());
    }

    /// Names those blank nodes in `positions` that no record before `owner` has.
    pub fn name_nodes(
        &mut self,
        dump: &Statements,
        hashes: &TermHashes,
        owner: &RecordId,
        positions: &[u32],
    ) {
        let mut twins: HashMap<String, usize> = HashMap::default();
        let statements = positions.iter().map(|&position| &dump.all()[position as usize]);
        for node in statements.flat_map(|s| [s.subject, s.object].into_iter().chain(s.graph)) {
            if dump.terms.is_blank(node) {
                self.0.entry(node).or_insert_with(|| {
                    let name = base32(hashes.0[node.index()], 8);
                    match *twins.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
                        1 => format!("{owner}-{name}"),
                        count => format!("{owner}-{name}-{count}"),
                    }
                });
            }
        }
    }

    pub fn get(&self, node: TermId) -> Option<&str> {
        self.0.get(&node).map(String::as_str)
    }
}
