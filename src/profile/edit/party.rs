//! A field that shows only the whole names of parties, whose source may give a name in parts.

use super::Editor;
use crate::profile::Field;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::value::name::{self, Parts};

const PARTS: [&str; 2] = [iri!(foaf:givenName), iri!(foaf:familyName)];

/// How the source writes the name of one party.
#[derive(Default)]
pub(super) struct Spelling {
    /// The given and the family name.
    parts: Option<[String; 2]>,
    is_whole: bool,
    is_on_card: bool,
}

impl Field {
    pub(super) fn names_parties(&self) -> bool {
        matches!(self.steps()[..], [_, iri!(foaf:name)])
    }
}

impl Editor<'_> {
    fn stated_with(&self, party: TermId, property: &str) -> Vec<usize> {
        let mut positions = self.statements.positions_with(party, property);
        positions.retain(|at| self.stated.contains(at));
        positions
    }

    pub(super) fn spelling(&self, party: TermId) -> Spelling {
        let text = |property| {
            let first = *self.stated_with(party, property).first()?;
            Some(self.statements.terms.lexical(self.statements.all()[first].object).to_owned())
        };
        let [given, family] = PARTS.map(text);
        Spelling {
            parts: given.zip(family).map(Into::into),
            is_whole: text(iri!(foaf:name)).is_some(),
            is_on_card: text(iri!(vcard:fn)).is_some(),
        }
    }

    /// Writes the new name at `position` in the way that the `old` one was written.
    pub(super) fn respell(&mut self, position: usize, old: &Spelling) {
        let s = self.statements.all()[position];
        let whole = self.statements.terms.lexical(s.object).to_owned();
        let is_personal = !name::is_of_organisation(&whole);
        if old.is_on_card && is_personal && !old.is_whole {
            self.add(s.subject, iri!(vcard:fn), s.object);
            self.stated.remove(&position);
        }
        let Some([given, family]) = &old.parts else { return };
        for part in PARTS.map(|part| self.stated_with(s.subject, part)).concat() {
            self.remove(part);
        }
        let Some(new) = name::parts(&whole, Some(Parts { given, family })).filter(|_| is_personal)
        else {
            return;
        };
        for (property, part) in PARTS.into_iter().zip([new.given, new.family]) {
            let part = self.statements.terms.text(part);
            self.add(s.subject, property, part);
        }
        if !old.is_whole && whole == format!("{} {}", new.given, new.family) {
            self.stated.remove(&position);
        }
    }
}
