//! The record of an organisation or a person gathers the parties that others write by one of its names.

use anyhow::Result;

use super::Resource;
use crate::catalogue::Snapshot;
use crate::ledger::RecordRow;
use crate::rdf::vocab::iri;
use crate::record::{Gathering, Key, NameKind, Record, RecordId, distinct, party_names};
use crate::value::text::fold;

impl Snapshot<'_> {
    /// A name that two records claim is gathered by neither.
    pub fn gatherer(self, name: &str) -> Result<Option<RecordRow>> {
        let holders = self.tx.holders((Key::of_party(name), NameKind::Part), true, 2)?;
        let mut rows: Vec<_> = holders
            .into_iter()
            .map(|holder| holder.row)
            .filter(RecordRow::speaks_for_all)
            .collect();
        Ok(rows.pop().filter(|_| rows.is_empty()))
    }
}

impl Resource<'_> {
    /// Each name of one of its parties that another record gathers, folded, with that record.
    pub fn gatherers(&self) -> Result<Vec<(String, RecordRow)>> {
        let mut found = Vec::new();
        for name in party_names(&self.record, &self.snapshot.rules.vocabulary) {
            found.extend(
                self.snapshot
                    .gatherer(name)?
                    .filter(|row| row.id != self.row.id)
                    .map(|row| (fold(name), row)),
            );
        }
        Ok(found)
    }

    /// Says of each gathered party who it is.
    pub fn identify_parties(&mut self) -> Result<()> {
        for (name, row) in self.gatherers()? {
            let gatherer = self.snapshot.borrowed(&row.id)?;
            let registered =
                Gathering::of(&gatherer, &self.snapshot.rules.vocabulary).map(|it| it.identifier);
            let (Record { statements, .. }, vocabulary) =
                (&mut self.record, &self.snapshot.rules.vocabulary);
            let is_named = |at: &usize| {
                let (s, terms) = (statements.all()[*at], &statements.terms);
                s.is_normalised()
                    && [iri!(foaf:name), iri!(schema:legalName), iri!(schema:name)].contains(&terms.lexical(s.predicate))
                    && fold(terms.lexical(s.object)) == name
                    // A contact point is lent its owner's name.
                    && vocabulary.kind(statements.types(s.subject)).is_some_and(|kind| kind.name == row.kind)
            };
            for origin in (0..statements.len()).filter(is_named).collect::<Vec<_>>() {
                let party = statements.all()[origin].subject;
                let iris = registered
                    .iter()
                    .chain([&row.subject])
                    .map(|iri| (iri!(owl:sameAs), statements.terms.iri(iri)));
                let mut values: Vec<_> = iris.filter(|(_, other)| *other != party).collect();
                values.extend(
                    row.title.iter().map(|title| (iri!(foaf:name), statements.terms.text(title))),
                );
                for (property, value) in values {
                    statements.add_normalised(party, property, value, Some(origin));
                }
            }
        }
        Ok(())
    }

    /// The names by which it gathers parties, and the public records that have such a party, by name or by its IRI.
    pub fn gathered(&self) -> Result<(Vec<String>, Vec<RecordId>)> {
        let gathering = Gathering::of(&self.record, &self.snapshot.rules.vocabulary)
            .filter(|_| self.row.speaks_for_all());
        let (names, mut ids) = (gathering.map(|it| it.names).unwrap_or_default(), Vec::new());
        let tx = self.snapshot.tx;
        for name in &names {
            if self.snapshot.gatherer(name)?.is_none() {
                continue;
            }
            let namesakes = tx.holders((Key::of_title(name), NameKind::Title), true, u32::MAX)?;
            for party in namesakes.into_iter().map(|holder| holder.row) {
                if party.kind == self.row.kind && party.speaks_for_all() {
                    ids.extend(tx.records_pointing_to(Key::of_party_iri(&party.subject))?);
                }
            }
            ids.extend(tx.records_pointing_to(Key::of_party(name))?);
        }
        Ok((names, distinct(ids.into_iter().filter(|id| *id != self.row.id))))
    }
}
