//! Changing single statements, as SPARQL Update does.

use std::collections::BTreeSet;

use super::Editor;
use crate::rdf::{Statements, TermId};

impl Editor<'_> {
    /// Takes away the statements at the positions `removed`, and adds others. A new value of the same property takes the
    /// place of an old one, wherever that stands.
    pub fn restate(
        mut self,
        removed: Vec<usize>,
        mut added: Vec<(TermId, &str, TermId)>,
    ) -> Statements {
        let subjects = removed.iter().map(|&at| self.statements.all()[at].subject);
        let subjects: BTreeSet<_> =
            subjects.chain(added.iter().map(|(subject, ..)| *subject)).collect();
        for subject in subjects {
            let ways: Vec<_> = (0..self.first_new)
                .filter(|&at| self.statements.all()[at].object == subject)
                .collect();
            if subject != self.root && !ways.iter().any(|way| self.stated.contains(way)) {
                ways.into_iter().take(1).for_each(|way| self.adopt(way));
            }
        }
        for position in removed {
            let old = self.statements.all()[position];
            let property = self.statements.terms.lexical(old.predicate);
            match added
                .iter()
                .position(|&(subject, own, _)| subject == old.subject && own == property)
            {
                Some(place) => drop(self.revise(position, added.remove(place).2)),
                None => self.retract(position),
            }
        }
        for (subject, property, object) in added {
            self.add(subject, property, object);
        }
        self.finish()
    }
}
