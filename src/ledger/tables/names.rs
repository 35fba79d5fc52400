//! What records are known by, and who comes first where several have one name.

use std::collections::BTreeSet;

use super::records::{COLUMNS, RecordRow, columns, record};
use crate::ledger::{LedgerError, Open, Result, Row, Tx, first};
use crate::record::{Key, NameKind, RecordId};

/// The claim of a record that a curator vouches for. Contributors' come after it, in the order of arrival.
const VOUCHED: i64 = 0;
/// The claim to a name that has been given up.
const LAST: i64 = i64::MAX;

const ANY_HOLDER: &str = "SELECT 1 FROM names WHERE key = ? LIMIT 1";

/// A record that has a name. The lowest claim comes first.
pub(crate) struct Holder {
    pub claim: i64,
    pub row: RecordRow,
}

/// The little of a holder that tells whether it comes before another.
pub(crate) struct Namesake {
    claim: i64,
    pub id: RecordId,
    pub kind: String,
}

impl Tx<'_> {
    /// Returns the names that it had.
    pub(super) fn replace_names(
        &self,
        row: &RecordRow,
        names: &BTreeSet<(Key, NameKind)>,
        is_new: bool,
    ) -> Result<BTreeSet<(Key, NameKind)>> {
        let claims: Vec<_> =
            names.iter().map(|&name| self.claim(row, name)).collect::<Result<_>>()?;
        let mut old = BTreeSet::new();
        if !is_new {
            old.extend(self.rows(
                "DELETE FROM names WHERE record = ? RETURNING key, kind",
                [&row.id],
                name,
            )?);
        }
        for ((key, kind), claim) in names.iter().zip(claims) {
            let sql = "INSERT INTO names (key, kind, claim, record) VALUES (?, ?, ?, ?)";
            self.put(sql, (key.0, *kind as u8, claim, &row.id))?;
        }
        Ok(old)
    }

    /// The claim that a record has to a name, or would get. A contributor keeps the one that they have already.
    fn claim(&self, row: &RecordRow, (key, kind): (Key, NameKind)) -> Result<i64> {
        if kind == NameKind::Former {
            return Ok(LAST);
        } else if !row.contributed || kind == NameKind::Id {
            return Ok(VOUCHED);
        }
        let sql = "SELECT coalesce(min(claim) FILTER (WHERE owner = ?2), max(claim) + 1, ?3 + 1)
            FROM names JOIN records ON id = record WHERE names.key = ?1 AND claim > ?3 AND claim < ?4";
        Ok(self.row(sql, (key.0, &row.owner, VOUCHED, LAST), first)?.unwrap_or(LAST))
    }

    /// For [`Self::is_known_as_no_name`].
    pub fn ask_if_name(&self, key: Key) -> Result<()> {
        self.row(ANY_HOLDER, [key.0], |_| Ok(())).map(drop)
    }

    /// Whether this transaction knows, without asking again, that no record has this name.
    pub fn is_known_as_no_name(&self, key: Key) -> bool {
        self.is_known_to_be_empty(ANY_HOLDER, [key.0])
    }

    pub fn names_of(&self, id: &RecordId) -> Result<Vec<(Key, NameKind)>> {
        self.rows("SELECT key, kind FROM names WHERE record = ? ORDER BY key, kind", [id], name)
    }

    /// The first records that have this name.
    pub fn holders(
        &self,
        (key, kind): (Key, NameKind),
        only_public: bool,
        limit: u32,
    ) -> Result<Vec<Holder>> {
        let sql = concat!("SELECT ", columns!(), ", claim FROM names JOIN records ON id = record
            WHERE names.key = ? AND names.kind = ? AND (state = 'public' OR ? = 0) ORDER BY claim, record LIMIT ?");
        self.rows(sql, (key.0, kind as u8, only_public, limit), |row| {
            Ok(Holder { claim: row.get(COLUMNS)?, row: record(row)? })
        })
    }

    /// The first public records, other than `id`, that have this name.
    pub fn namesakes(
        &self,
        (key, kind): (Key, NameKind),
        id: &RecordId,
        limit: u32,
    ) -> Result<Vec<Namesake>> {
        let sql = "SELECT claim, id, records.kind FROM names JOIN records ON id = record
            WHERE names.key = ? AND names.kind = ? AND state = 'public' AND id <> ? ORDER BY claim, record LIMIT ?";
        self.rows(sql, (key.0, kind as u8, id, limit), |row| {
            let (claim, id, kind) = row.try_into()?;
            Ok(Namesake { claim, id, kind })
        })
    }

    pub fn holder_ids(&self, key: Key, kind: NameKind, limit: u32) -> Result<Vec<RecordId>> {
        let sql =
            "SELECT record FROM names WHERE key = ? AND kind = ? ORDER BY claim, record LIMIT ?";
        self.rows(sql, (key.0, kind as u8, limit), first)
    }

    /// The ways in which records bear an identifier, the strongest first.
    pub fn name_kinds(&self, key: Key) -> Result<Vec<NameKind>> {
        // Most links lead outside the catalogue, which one look shows. Across a network it would be one more trip.
        if matches!(self.0, Open::Sqlite(_)) && self.row(ANY_HOLDER, [key.0], |_| Ok(()))?.is_none()
        {
            return Ok(Vec::new());
        }
        let sql = "SELECT ?1, column1 FROM (VALUES (0), (1), (2), (3), (6)) AS kinds
            WHERE EXISTS (SELECT 1 FROM names WHERE key = ?1 AND kind = column1) ORDER BY 2";
        Ok(self.rows(sql, [key.0], name)?.into_iter().map(|(_, kind)| kind).collect())
    }

    /// Whether this is the record's id, key or alias.
    pub fn has_name(&self, id: &RecordId, key: Key) -> Result<bool> {
        let sql = "SELECT 1 FROM names INDEXED BY names_by_record WHERE record = ? AND key = ? AND kind IN (0, 1, 2)";
        self.exists(sql, (id, key.0))
    }

    /// Whether an edit has replaced the identifier that the record's id was made from.
    pub fn is_renamed(&self, id: &RecordId) -> Result<bool> {
        self.exists(
            "SELECT 1 FROM names WHERE record = ? AND kind = ?",
            (id, NameKind::Former as u8),
        )
    }

    /// Whether a record other than `id` has this key or alias.
    pub fn is_shared_name(&self, key: Key, id: &RecordId) -> Result<bool> {
        self.exists(
            "SELECT 1 FROM names WHERE key = ? AND kind IN (1, 2) AND record <> ?",
            (key.0, id),
        )
    }
}

fn name(row: &Row<'_>) -> Result<(Key, NameKind)> {
    let number: u8 = row.get(1)?;
    let unknown = || LedgerError::Damaged(format!("no name is of the kind {number}"));
    let kind = NameKind::ALL.into_iter().find(|kind| *kind as u8 == number);
    Ok((Key(row.get(0)?), kind.ok_or_else(unknown)?))
}

impl Holder {
    pub fn is_vouched(&self) -> bool {
        self.claim == VOUCHED
    }
}

impl Namesake {
    pub fn is_vouched(&self) -> bool {
        self.claim == VOUCHED
    }
}
