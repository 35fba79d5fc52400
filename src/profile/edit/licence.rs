//! A source may give one licence both by name and by address. When one is corrected, the other follows.

use super::Editor;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::value::licence::{Licence, recognise};
use crate::value::text::fold;

/// A longer text says more than which licence it is.
const LONGEST_LABEL: usize = 60;
const ADDRESSES: [&str; 3] = [iri!(dct:license), iri!(schema:license), iri!(fw:rightsUri)];
const NAMES: [&str; 5] = [
    iri!(fw:licenseName),
    iri!(fw:licenseIdentifier),
    iri!(fw:useLimitation),
    iri!(fw:otherConstraint),
    iri!(dct:rights),
];

/// A change to a statement that may name a licence. A licence that is not known is `None`.
pub(super) struct Relicensing {
    position: usize,
    old: Option<Licence>,
    new: Option<Licence>,
    was_stated: bool,
}

impl Editor<'_> {
    fn property_at(&self, position: usize) -> &str {
        self.statements.terms.lexical(self.statements.all()[position].predicate)
    }

    fn licence_at(&self, position: usize) -> Option<Licence> {
        recognise(self.statements.terms.lexical(self.statements.all()[position].object))
    }

    fn may_name_a_licence(&self, position: usize) -> bool {
        ADDRESSES.iter().chain(&NAMES).any(|property| *property == self.property_at(position))
    }

    pub(super) fn note_licence(&mut self, position: usize, value: TermId) {
        if self.may_name_a_licence(position) {
            let (old, new) =
                (self.licence_at(position), recognise(self.statements.terms.lexical(value)));
            let was_stated = self.stated.contains(&position);
            self.relicensed.extend((old != new).then_some(Relicensing {
                position,
                old,
                new,
                was_stated,
            }));
        }
    }

    /// Changes what the edit has left alone, and still names a licence that it has replaced.
    pub(super) fn follow_licences(&mut self) {
        for Relicensing { position, old, new, was_stated } in std::mem::take(&mut self.relicensed) {
            let is_address = ADDRESSES.contains(&self.property_at(position));
            let is_prose = self.property_at(position) == iri!(dct:rights);
            // Another address, or other prose, says nothing against the name.
            if new.is_none() && (is_address || is_prose) {
                continue;
            }
            let follows = |&other: &usize| {
                let is_there =
                    self.statements.all()[other].is_normalised() || self.stated.contains(&other);
                let is_untouched = other < self.first_new
                    && is_there
                    && (self.stated.contains(&other) || !was_stated);
                is_untouched
                    && self.may_name_a_licence(other)
                    && match old {
                        Some(_) => self.licence_at(other) == old,
                        None => {
                            !is_address && !is_prose && self.property_at(other) == iri!(dct:license)
                        }
                    }
            };
            let node = self.statements.all()[position].subject;
            for other in self.statements.positions_about(node).filter(follows).collect::<Vec<_>>() {
                let is_address = ADDRESSES.contains(&self.property_at(other));
                let terms = &mut self.statements.terms;
                match new
                    .map(|new| if is_address { terms.iri(&new.iri()) } else { terms.text(new.id) })
                {
                    Some(value) => _ = self.rewrite(other, value),
                    None => self.remove(other),
                }
            }
            if let Some(old) = old.filter(|_| !is_prose) {
                self.remove_labels(node, old);
            }
        }
    }

    /// Removes the short statements of rights that only called a replaced licence something else, as its translations do.
    fn remove_labels(&mut self, node: TermId, old: Licence) {
        let version = old.id.rsplit('-').next().filter(|version| version.contains('.'));
        for at in self.statements.positions_with(node, iri!(dct:rights)) {
            let text = self.statements.terms.lexical(self.statements.all()[at].object);
            let is_label = version.is_some_and(|version| text.contains(version))
                || !text.is_empty() && fold(old.id).starts_with(&fold(text));
            let is_short = text.chars().count() <= LONGEST_LABEL;
            if at < self.first_new && is_short && is_label && recognise(text).is_none() {
                self.remove(at);
            }
        }
    }
}
