//! Finding records by their names, links, types and graphs.

use std::collections::BTreeSet;

use super::records::record;
use super::{RecordRow, Result, Tx, first};
use crate::record::{Index, Key, Matching, NameKind, RecordId, Reference, Target};

impl Tx<'_> {
    /// Replaces all that is indexed of a record, and returns what was there before (without its links).
    pub fn replace_index(&self, id: &RecordId, index: &Index, is_new: bool) -> Result<Index> {
        let old = if is_new { Index::default() } else { self.take_index(id)? };
        for (key, kind) in &index.names {
            self.run("INSERT INTO names VALUES (?, ?, ?)", (key.0, *kind as u8, id))?;
        }
        for (key, reference) in &index.links {
            let values = (key.0, id, &reference.role, &reference.target, reference.matching as u8);
            self.run("INSERT OR IGNORE INTO links VALUES (?, ?, ?, ?, ?)", values)?;
        }
        for (key, class) in &index.types {
            self.run("INSERT INTO types VALUES (?, ?, ?)", (key.0, class, id))?;
        }
        for graph in &index.graphs {
            self.run("INSERT INTO graph_members VALUES (?, ?)", (graph, id))?;
        }
        Ok(old)
    }

    fn take_index(&self, id: &RecordId) -> Result<Index> {
        self.run("DELETE FROM links WHERE record = ?", [id])?;
        let names =
            self.rows("DELETE FROM names WHERE record = ? RETURNING key, kind", [id], name)?;
        let types =
            self.rows("DELETE FROM types WHERE record = ? RETURNING key, class", [id], |row| {
                Ok((Key(row.get(0)?), row.get(1)?))
            })?;
        let graphs =
            self.rows("DELETE FROM graph_members WHERE record = ? RETURNING graph", [id], first)?;
        Ok(Index {
            names: names.into_iter().collect(),
            links: Vec::new(),
            types: types.into_iter().collect(),
            graphs: graphs.into_iter().collect(),
        })
    }

    pub fn names_of(&self, id: &RecordId) -> Result<Vec<(Key, NameKind)>> {
        self.rows("SELECT key, kind FROM names WHERE record = ?", [id], name)
    }

    /// The first records, by id, that have this name.
    pub fn holders(
        &self,
        key: Key,
        kind: NameKind,
        only_public: bool,
        limit: u32,
    ) -> Result<Vec<RecordRow>> {
        let sql = "SELECT records.* FROM names JOIN records ON records.id = names.record
                   WHERE names.key = ? AND names.kind = ? AND (state = 'public' OR NOT ?) ORDER BY names.record LIMIT ?";
        self.rows(sql, (key.0, kind as u8, only_public, limit), record)
    }

    /// The id and the kind of the first public records, other than `id`, that have this name.
    pub fn other_holders(
        &self,
        (key, kind): (Key, NameKind),
        id: &RecordId,
        limit: u32,
    ) -> Result<Vec<(RecordId, String)>> {
        let sql = "SELECT id, records.kind FROM names JOIN records ON id = record
                   WHERE names.key = ? AND names.kind = ? AND state = 'public' AND id <> ? ORDER BY record LIMIT ?";
        self.rows(sql, (key.0, kind as u8, id, limit), |row| row.try_into())
    }

    pub fn holder_ids(&self, key: Key, kind: NameKind, limit: u32) -> Result<Vec<RecordId>> {
        let sql = "SELECT record FROM names WHERE key = ? AND kind = ? ORDER BY record LIMIT ?";
        self.rows(sql, (key.0, kind as u8, limit), first)
    }

    /// The ways in which records bear a name, the strongest first.
    pub fn name_kinds(&self, key: Key) -> Result<Vec<NameKind>> {
        let sql = "SELECT ?1, column1 FROM (VALUES (0), (1), (2), (3))
                   WHERE EXISTS (SELECT 1 FROM names WHERE key = ?1 AND kind = column1) ORDER BY 2";
        Ok(self.rows(sql, [key.0], name)?.into_iter().map(|(_, kind)| kind).collect())
    }

    pub fn has_name(&self, id: &RecordId, key: Key) -> Result<bool> {
        let sql = "SELECT 1 FROM names WHERE key = ? AND kind IN (0, 1, 2) AND record = ?";
        Ok(self.row(sql, (key.0, id), first::<u8>)?.is_some())
    }

    /// Whether a record other than `id` has this key or alias.
    pub fn is_shared_name(&self, key: Key, id: &RecordId) -> Result<bool> {
        let sql = "SELECT 1 FROM names WHERE key = ? AND kind IN (1, 2) AND record <> ? LIMIT 1";
        Ok(self.row(sql, (key.0, id), first::<u8>)?.is_some())
    }

    /// The different ways in which records point to `key`.
    pub fn references_to(&self, key: Key) -> Result<Vec<Reference>> {
        let sql =
            "SELECT DISTINCT role, target, matching FROM links WHERE key = ? ORDER BY 1, 2, 3";
        self.rows(sql, [key.0], reference)
    }

    /// The records that state a reference, as the targets of its inverse.
    pub fn records_stating(&self, key: Key, reference: &Reference) -> Result<Vec<Target>> {
        let sql = "SELECT id, subject, kind, title FROM links JOIN records ON id = record
                   WHERE links.key = ? AND role = ? AND target = ? AND matching = ?";
        self.rows(
            sql,
            (key.0, &reference.role, &reference.target, reference.matching as u8),
            |row| {
                let (id, subject, kind, title) = row.try_into()?;
                Ok(Target { id, subject, kind, title, matched_by_name: false })
            },
        )
    }

    pub fn records_pointing_to(&self, key: Key) -> Result<Vec<RecordId>> {
        self.rows("SELECT DISTINCT record FROM links WHERE key = ?", [key.0], first)
    }

    /// Every link that a public record states, in order of record.
    pub fn all_references(&self, limit: Option<u32>) -> Result<Vec<(RecordId, Reference)>> {
        self.rows(
            "SELECT DISTINCT role, target, matching, record FROM links ORDER BY 4, 1, 2 LIMIT ?",
            [limit.map_or(-1, i64::from)],
            |row| Ok((row.get(3)?, reference(row)?)),
        )
    }

    /// The classes that public records give a node.
    pub fn classes_of(&self, node: Key) -> Result<BTreeSet<String>> {
        // Thousands of records may restate one class, so jump from each class to the next.
        let sql = "SELECT class FROM types WHERE key = ? AND class > ? ORDER BY class LIMIT 1";
        let mut classes = BTreeSet::new();
        while let Some(class) =
            self.row(sql, (node.0, classes.last().map_or("", String::as_str)), first)?
        {
            classes.insert(class);
        }
        Ok(classes)
    }

    /// The public records that have triples in a graph that a source named.
    pub fn graph_members(&self, graph: &str) -> Result<Vec<RecordId>> {
        self.rows("SELECT record FROM graph_members WHERE graph = ?", [graph], first)
    }

    pub fn graphs_of(&self, id: &RecordId) -> Result<Vec<String>> {
        self.rows("SELECT graph FROM graph_members WHERE record = ?", [id], first)
    }

    /// The role and the target of each link that a curator stated from a record.
    pub fn stated_links(&self, id: &RecordId) -> Result<Vec<(String, String)>> {
        self.rows("SELECT role, target FROM stated_links WHERE record = ?", [id], |row| {
            row.try_into()
        })
    }

    /// Returns whether the link is new.
    pub fn add_stated_link(&self, id: &RecordId, role: &str, target: &str) -> Result<bool> {
        Ok(self.run("INSERT OR IGNORE INTO stated_links VALUES (?, ?, ?)", (id, role, target))? > 0)
    }

    pub fn delete_stated_link(&self, id: &RecordId, role: &str, target: &str) -> Result<()> {
        self.run(
            "DELETE FROM stated_links WHERE record = ? AND role = ? AND target = ?",
            (id, role, target),
        )
        .map(drop)
    }
}

fn name(row: &rusqlite::Row<'_>) -> rusqlite::Result<(Key, NameKind)> {
    let number: u8 = row.get(1)?;
    let kind = NameKind::ALL.into_iter().find(|kind| *kind as u8 == number);
    Ok((Key(row.get(0)?), kind.ok_or(rusqlite::Error::IntegralValueOutOfRange(1, number.into()))?))
}

fn reference(row: &rusqlite::Row<'_>) -> rusqlite::Result<Reference> {
    let (role, target, matching): (_, _, u8) = (row.get(0)?, row.get(1)?, row.get(2)?);
    let known = [Matching::IdentifierOrName, Matching::IfRecord];
    let matching = known.into_iter().find(|known| *known as u8 == matching);
    Ok(Reference { role, target, matching: matching.unwrap_or(Matching::Identifier) })
}
