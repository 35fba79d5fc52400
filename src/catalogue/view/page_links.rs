//! The links of a page of results. Records that are found together often point to the same, which is looked up once.

use anyhow::Result;
use foldhash::HashMap;

use super::resolve::{Crowded, Usual};
use crate::catalogue::Snapshot;
use crate::ledger::RecordRow;
use crate::record::{Key, Link, Matching, NameKind, Reference};

pub(super) struct PageLinks<'a> {
    snapshot: Snapshot<'a>,
    known: HashMap<Reference, (Usual, Key)>,
    crowded: Crowded,
}

impl<'a> PageLinks<'a> {
    pub fn new(snapshot: Snapshot<'a>) -> Self {
        Self { snapshot, known: HashMap::default(), crowded: Crowded::default() }
    }

    /// The links from both ends of a record that has these references.
    pub fn of(&mut self, row: &RecordRow, references: Vec<Reference>) -> Result<Vec<Link<'a>>> {
        let (snapshot, mut links) = (self.snapshot, Vec::new());
        let names = snapshot.tx.names_of(&row.id)?;
        let is_own = |key: Key| names.iter().any(|name| name.0 == key && name.1 <= NameKind::Alias);
        for reference in references {
            let Some(role) = snapshot.rules.vocabulary.role(&reference.role) else { continue };
            if !self.known.contains_key(&reference) {
                let found =
                    (snapshot.usual(role, &reference)?, Key::of_identifier(&reference.target));
                self.known.insert(reference.clone(), found);
            }
            let (Usual { target, rivals }, key) = &self.known[&reference];
            if rivals.contains(&row.id) {
                links.extend(snapshot.link(&row.id, reference, None)?);
            } else if target.is_some() || reference.matching != Matching::IfRecord && !is_own(*key)
            {
                let (written, target) = (reference.target, target.clone());
                links.push(Link { role, written, target, origin: None, incoming: false });
            }
        }
        links.extend(snapshot.stated(row, std::iter::empty())?);
        let kin = snapshot.kin_among(row, &mut self.crowded)?.into_iter();
        let (later, others): (Vec<_>, Vec<_>) = kin.partition(|link| link.incoming);
        links.extend(
            others.into_iter().chain(snapshot.stated_by_others(row, u32::MAX)?.first).chain(later),
        );
        Ok(links)
    }
}
