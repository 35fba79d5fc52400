//! What a record's page and exports take from other public records: its parties and its operations.

use anyhow::Result;

use crate::catalogue::Snapshot;
use crate::catalogue::access::Audience;
use crate::ledger::RecordRow;
use crate::record::{Key, NameKind, Operation, Party, RecordId};
use crate::value::identifier;

/// How many owners of one contact point are read.
const MAX_OWNERS: u32 = 16;

impl Snapshot<'_> {
    /// The record of the party that has `iri`, or else those whose contact point that is, people first.
    pub fn party_rows(self, iri: &str) -> Result<Vec<RecordRow>> {
        let own = match self.tx.record(&RecordId::of_key(iri))? {
            // One that came in another fairweave's dump may have its id from another IRI.
            None => self.find(iri, Audience::Public)?.filter(|row| row.subject == iri),
            row => row,
        };
        if let Some(row) = own.filter(RecordRow::speaks_for_all) {
            return Ok(vec![row]);
        }
        let holders = self.tx.holders((Key::of_contact(iri), NameKind::Part), true, MAX_OWNERS)?;
        let rows = holders.into_iter().map(|holder| holder.row);
        let mut owners: Vec<_> = rows.filter(RecordRow::speaks_for_all).collect();
        owners.sort_by_key(|owner| owner.kind != "person");
        Ok(owners)
    }

    /// The first of [`Self::party_rows`], who belongs to the organisations of the others.
    pub fn party(self, rows: &[RecordRow]) -> Result<Option<Party>> {
        let mut parties = Vec::new();
        for row in rows {
            parties.extend(Party::described(self.borrowed(&row.id)?.facts(&self.rules.vocabulary)));
        }
        Ok(parties.into_iter().reduce(|mut first, mut other| {
            first.affiliations.append(&mut other.affiliations);
            first.affiliations.extend((other.is_person == Some(false)).then_some(other));
            first
        }))
    }

    /// What the operation `iri` builds from its defaults or, if they do not suffice, the page with its form.
    pub fn address_of_operation(self, iri: &str, user: &RecordRow) -> Result<Option<String>> {
        let row = self.tx.record(&RecordId::of_key(&identifier::normalise(iri)))?;
        let Some(row) = row.filter(|row| row.kind == "operation" && row.speaks_for(user)) else {
            return Ok(None);
        };
        let operation = Operation::of(self.borrowed(&row.id)?.facts(&self.rules.vocabulary));
        let address = operation.and_then(|operation| operation.default_address());
        Ok(Some(address.unwrap_or_else(|| row.id.uri())))
    }
}
