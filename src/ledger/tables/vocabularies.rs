//! The thesauri that have been added.

use std::collections::BTreeSet;

use super::codec;
use crate::ledger::{LedgerError, Result, Tx, first};
use crate::rdf::Statements;
use crate::rdf::vocab::iri;
use crate::record::{Key, Thesaurus};

/// A thesaurus as it is stored. It is made before the transaction, since that takes a while.
pub(crate) struct VocabularyRow {
    name: String,
    source: String,
    thesaurus: Vec<u8>,
    statements: Vec<u8>,
    keys: BTreeSet<Key>,
}

impl VocabularyRow {
    pub fn new(thesaurus: &Thesaurus, mut statements: Statements, source: &str) -> Self {
        let root = statements.terms.iri(iri!(skos:Concept));
        Self {
            name: thesaurus.name.clone(),
            source: source.into(),
            thesaurus: codec::compress(&serde_json::to_vec(thesaurus).unwrap_or_default()),
            statements: codec::encode(&statements, root),
            keys: thesaurus.concepts.iter().map(|it| Key::of_identifier(&it.iri)).collect(),
        }
    }
}

fn damaged() -> LedgerError {
    LedgerError::Damaged("a vocabulary cannot be read".into())
}

impl Tx<'_> {
    /// In order of name.
    pub fn thesauri(&self) -> Result<Vec<Thesaurus>> {
        let all: Vec<Vec<u8>> =
            self.rows("SELECT thesaurus FROM vocabularies ORDER BY name", [], first)?;
        let read = |bytes: Vec<u8>| serde_json::from_slice(&codec::decompress(&bytes)?).ok();
        all.into_iter().map(|bytes| read(bytes).ok_or_else(damaged)).collect()
    }

    /// The file or address that a vocabulary came from, and when.
    pub fn vocabulary_origin(&self, name: &str) -> Result<Option<(String, String)>> {
        self.row("SELECT source, added FROM vocabularies WHERE name = ?", [name], |row| {
            row.try_into()
        })
    }

    pub fn vocabulary_statements(&self, name: &str) -> Result<Option<Statements>> {
        let bytes: Option<Vec<u8>> =
            self.row("SELECT statements FROM vocabularies WHERE name = ?", [name], first)?;
        bytes.map(|bytes| Ok(codec::decode(&bytes).ok_or_else(damaged)?.0)).transpose()
    }

    /// Puts `new`, or nothing, in the place of the vocabulary `name`.
    pub fn replace_vocabulary(
        &self,
        name: &str,
        new: Option<&VocabularyRow>,
        now: &str,
    ) -> Result<()> {
        let sql = "SELECT key FROM concepts WHERE vocabulary = ?";
        let old = BTreeSet::from_iter(self.rows(sql, [name], |row| row.get(0).map(Key))?);
        let none = BTreeSet::new();
        let keys = new.map_or(&none, |new| &new.keys);
        for key in old.difference(keys) {
            self.put("DELETE FROM concepts WHERE key = ? AND vocabulary = ?", (key.0, name))?;
        }
        for key in keys.difference(&old) {
            self.put("INSERT INTO concepts (key, vocabulary) VALUES (?, ?)", (key.0, name))?;
        }
        old.symmetric_difference(keys).try_for_each(|key| self.mark_retyped(*key))?;

        self.put("DELETE FROM vocabularies WHERE name = ?", [name])?;
        if let Some(VocabularyRow { name, source, thesaurus, statements, .. }) = new {
            let sql = "INSERT INTO vocabularies (name, source, added, thesaurus, statements) VALUES (?, ?, ?, ?, ?)";
            self.put(sql, (name, source, now, thesaurus, statements))?;
        }
        Ok(())
    }

    pub(super) fn is_concept(&self, node: Key) -> Result<bool> {
        self.exists("SELECT 1 FROM concepts WHERE key = ?", [node.0])
    }
}
