//! Which of a record's statements its profile withholds from the public.

use foldhash::HashSet;

use super::complete::extras;
use super::{Field, Profile};
use crate::rdf::{Statements, TermId};

impl Profile {
    /// Marks the private fields of `record` and of the nodes below it, with all below them but other records.
    pub fn mark_private(
        &self,
        statements: &mut Statements,
        record: TermId,
        is_record: &impl Fn(TermId) -> bool,
    ) {
        for position in self.private_statements(statements, record, is_record, |_| true) {
            statements.set_private(position, true);
        }
    }

    /// Makes the creators public, except for what other fields hold private of them.
    pub fn publish_credits(&self, statements: &mut Statements, record: TermId) {
        for is_credit in [true, false] {
            let wanted = |field: &Field| field.is_credit == is_credit;
            for position in self.private_statements(statements, record, &|_| false, wanted) {
                statements.set_private(position, !is_credit);
            }
        }
    }

    pub fn has_credits(&self) -> bool {
        self.fields().iter().any(|field| field.is_credit)
    }

    fn private_statements(
        &self,
        statements: &Statements,
        record: TermId,
        is_record: &impl Fn(TermId) -> bool,
        wanted: impl Fn(&Field) -> bool,
    ) -> Vec<usize> {
        let (mut marked, mut pending, mut nodes) = (Vec::new(), Vec::new(), vec![record]);
        let mut seen = HashSet::from_iter([record]);
        while let Some(node) = nodes.pop() {
            let shapes = self
                .roots
                .iter()
                .filter(|shape| shape.applies_to(statements, node, node == record));
            pending.extend(shapes.map(|shape| (&shape.field, node)));
            let below = statements.about(node).map(|s| s.object);
            nodes.extend(below.filter(|&next| !is_record(next) && seen.insert(next)));
        }
        while let Some((parent, node)) = pending.pop() {
            for field in parent.children.iter().filter(|field| field.has_private()) {
                let reached = field.reach(statements, node, &|_| true).into_iter();
                if !field.is_private {
                    pending.extend(reached.map(|at| (field, statements.all()[at].object)));
                } else if wanted(field) {
                    marked.extend(reached.chain(extras(statements, node, field)));
                }
            }
        }
        let (mut seen, mut next) = (HashSet::from_iter([record]), 0);
        while let Some(&position) = marked.get(next) {
            let below = statements.all()[position].object;
            if !is_record(below) && seen.insert(below) {
                marked.extend(statements.positions_about(below));
            }
            next += 1;
        }
        marked
    }
}
