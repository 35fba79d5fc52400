//! Finding records by their links, types and graphs.

use std::collections::BTreeSet;

use super::records::RecordRow;
use crate::ledger::{Result, Row, Tx, first};
use crate::record::{Index, Key, Matching, RecordId, Reference, Target};

/// An index of PostgreSQL's holds little more, and no shape asks for such a class.
const LONGEST_CLASS: usize = 2000;

impl Tx<'_> {
    /// Replaces the names, links and types of a record, and returns the names and types that it had.
    pub fn replace_index(&self, row: &RecordRow, index: &Index, is_new: bool) -> Result<Index> {
        let (id, mut old) = (&row.id, Index::default());
        old.names = self.replace_names(row, &index.names, is_new)?;
        if !is_new {
            self.put("DELETE FROM links WHERE record = ?", [id])?;
            let sql = "DELETE FROM types WHERE record = ? RETURNING key, class";
            old.types.extend(self.rows(sql, [id], |row| Ok((Key(row.get(0)?), row.get(1)?)))?);
        }
        for (key, reference) in &index.links {
            let sql = "INSERT OR IGNORE INTO links (key, record, role, target, matching) VALUES (?, ?, ?, ?, ?)";
            self.put(
                sql,
                (key.0, id, &reference.role, &reference.target, reference.matching as u8),
            )?;
        }
        for (key, class) in index.types.iter().filter(|(_, class)| class.len() <= LONGEST_CLASS) {
            self.put(
                "INSERT INTO types (key, class, record) VALUES (?, ?, ?)",
                (key.0, class, id),
            )?;
        }
        Ok(old)
    }

    /// The different ways in which records point to `key`.
    pub fn references_to(&self, key: Key) -> Result<Vec<Reference>> {
        let sql =
            "SELECT DISTINCT role, target, matching FROM links WHERE key = ? ORDER BY 1, 2, 3";
        self.rows(sql, [key.0], reference)
    }

    /// The first records that state a reference, as the targets of its inverse, and how many there are.
    pub fn records_stating(
        &self,
        key: Key,
        reference: &Reference,
        limit: u32,
    ) -> Result<(Vec<Target>, usize)> {
        let values = (key.0, &reference.role, &reference.target, reference.matching as u8, limit);
        let sql = "SELECT id, subject, kind, title FROM links JOIN records ON id = record
            WHERE links.key = ? AND role = ? AND target = ? AND matching = ? ORDER BY record LIMIT ?";
        let found = self.rows(sql, values, |row| {
            let (id, subject, kind, title) = row.try_into()?;
            Ok(Target { id, subject, kind, title, matched_by_name: false })
        })?;
        let mut count = found.len() as u32;
        if count == limit {
            let sql = "SELECT count(*) FROM links WHERE key = ? AND role = ? AND target = ? AND matching = ?";
            count =
                self.row(sql, (values.0, values.1, values.2, values.3), first)?.unwrap_or(count);
        }
        Ok((found, count as usize))
    }

    /// What a public record points to. The role is empty where that is a party's name.
    pub fn references_from(&self, id: &RecordId) -> Result<Vec<(Key, Reference)>> {
        let sql = "SELECT role, target, matching, key FROM links WHERE record = ?";
        self.rows(sql, [id], |row| Ok((Key(row.get(3)?), reference(row)?)))
    }

    pub fn is_pointed_to(&self, key: Key) -> Result<bool> {
        self.exists("SELECT 1 FROM links WHERE key = ?", [key.0])
    }

    pub fn records_pointing_to(&self, key: Key) -> Result<Vec<RecordId>> {
        self.rows("SELECT DISTINCT record FROM links WHERE key = ? ORDER BY record", [key.0], first)
    }

    /// Every link that a public record states, in order of record.
    pub fn all_references(&self, limit: Option<u32>) -> Result<Vec<(RecordId, Reference)>> {
        self.rows(
            "SELECT DISTINCT role, target, matching, record FROM links WHERE role <> '' ORDER BY 4, 1, 2 LIMIT ?",
            [limit.unwrap_or(u32::MAX)],
            |row| Ok((row.get(3)?, reference(row)?)),
        )
    }

    /// The classes that public records and the vocabularies give a node.
    pub fn classes_of(&self, node: Key) -> Result<BTreeSet<String>> {
        // Thousands of records may restate one class, so jump from each class to the next.
        let sql = "SELECT class FROM types WHERE key = ? AND class > ? ORDER BY class LIMIT 1";
        let mut classes = BTreeSet::new();
        while let Some(class) =
            self.row(sql, (node.0, classes.last().map_or("", String::as_str)), first)?
        {
            classes.insert(class);
        }
        classes
            .extend(self.is_concept(node)?.then(|| crate::rdf::vocab::iri!(skos:Concept).into()));
        Ok(classes)
    }

    /// Notes that a record has triples in a graph that a source named. Returns whether that is news.
    ///
    /// The note outlasts the triples, so that the graph store is told to take them out.
    pub fn join_graph(&self, graph: &str, id: &RecordId) -> Result<bool> {
        Ok(self.run(
            "INSERT OR IGNORE INTO graph_members (graph, record) VALUES (?, ?)",
            (graph, id),
        )? > 0)
    }

    pub fn graph_members(&self, graph: &str) -> Result<Vec<RecordId>> {
        self.rows(
            "SELECT record FROM graph_members WHERE graph = ? ORDER BY record",
            [graph],
            first,
        )
    }

    pub fn graphs_of(&self, id: &RecordId) -> Result<Vec<String>> {
        self.rows("SELECT graph FROM graph_members WHERE record = ? ORDER BY graph", [id], first)
    }

    /// The role and the target of each link that a curator stated from a record.
    pub fn stated_links(&self, id: &RecordId) -> Result<Vec<(String, String)>> {
        self.rows(
            "SELECT role, target FROM stated_links WHERE record = ? ORDER BY role, target",
            [id],
            |row| row.try_into(),
        )
    }

    /// Returns whether the link is new.
    pub fn add_stated_link(&self, id: &RecordId, role: &str, target: &str) -> Result<bool> {
        Ok(self.run(
            "INSERT OR IGNORE INTO stated_links (record, role, target) VALUES (?, ?, ?)",
            (id, role, target),
        )? > 0)
    }

    pub fn delete_stated_link(&self, id: &RecordId, role: &str, target: &str) -> Result<()> {
        self.put(
            "DELETE FROM stated_links WHERE record = ? AND role = ? AND target = ?",
            (id, role, target),
        )
    }
}

fn reference(row: &Row<'_>) -> Result<Reference> {
    let (role, target, matching): (_, _, u8) = (row.get(0)?, row.get(1)?, row.get(2)?);
    let known = [Matching::IdentifierOrName, Matching::IfRecord];
    let matching = known.into_iter().find(|known| *known as u8 == matching);
    Ok(Reference { role, target, matching: matching.unwrap_or(Matching::Identifier) })
}
