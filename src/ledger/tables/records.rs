//! Each record's present state.

use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ValueRef};
use schemars::JsonSchema;
use serde::Serialize;

use crate::ledger::values::{Param, Value};
use crate::ledger::{Result, Row, Tx, digest_at};
use crate::record::RecordId;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize, clap::ValueEnum, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum State {
    Public,
    Hidden,
    /// Only a tombstone is left.
    Removed,
    Erased,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            Self::Public => "public",
            Self::Hidden => "hidden",
            Self::Removed => "removed",
            Self::Erased => "erased",
        }
    }

    pub fn is_live(self) -> bool {
        matches!(self, Self::Public | Self::Hidden)
    }
}

impl Param for State {
    const NULL: Value<'static> = Value::Text(None);

    fn value(&self) -> Value<'_> {
        self.name().value()
    }
}

impl FromSql for State {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        let name = value.as_str()?;
        let states = [Self::Public, Self::Hidden, Self::Removed, Self::Erased];
        states.into_iter().find(|state| state.name() == name).ok_or(FromSqlError::InvalidType)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RecordRow {
    pub id: RecordId,
    pub state: State,
    /// A curator's choice between public and hidden, which comes before the source's.
    pub visibility: Option<State>,
    pub owner: Option<String>,
    pub key: String,
    /// The IRI that the record's triples are about.
    pub subject: String,
    /// Empty for the leftover triples of a dump.
    pub kind: String,
    pub title: Option<String>,
    pub profile: String,
    pub conforms: bool,
    /// The source of the current description.
    pub source: String,
    pub digest: u128,
    pub version: u32,
    pub created: String,
    pub modified: String,
    /// The owner's choice whether to publish private creators, which comes before the operator's.
    pub credits: Option<bool>,
    /// When anything that is published of it last changed, with or without a new version.
    pub datestamp: String,
    /// Whether it is a contributor's, for which no curator vouches.
    pub contributed: bool,
    /// Whether a curator hid, removed or erased it.
    pub taken_down: bool,
    /// Whether a curator withheld its creators.
    pub credits_taken_down: bool,
    /// The versions before this one are another record's, which had the same identifier.
    pub first_version: u32,
    /// The group whose editors share it.
    pub group: Option<String>,
    /// Whether a curator gave it its owner, who then outlasts a reload.
    pub transferred: bool,
    /// Whether someone removed it by hand, so that no harvest brings it back.
    pub dismissed: bool,
}

impl RecordRow {
    /// A record before its first version.
    pub fn unborn(id: &RecordId) -> Self {
        Self {
            id: id.clone(),
            state: State::Removed,
            visibility: None,
            owner: None,
            key: String::new(),
            subject: String::new(),
            kind: String::new(),
            title: None,
            profile: String::new(),
            conforms: false,
            source: String::new(),
            digest: 0,
            version: 0,
            created: String::new(),
            modified: String::new(),
            credits: None,
            datestamp: String::new(),
            contributed: false,
            taken_down: false,
            credits_taken_down: false,
            first_version: 1,
            group: None,
            transferred: false,
            dismissed: false,
        }
    }

    /// Whether it is someone's work, unlike a person, an organisation or a concept.
    pub fn is_work(&self) -> bool {
        !["", "person", "organisation", "concept", "concept-scheme"].contains(&self.kind.as_str())
    }

    pub fn is_leftover(&self) -> bool {
        self.kind.is_empty()
    }
}

/// Whose hidden and removed records a list may hold.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Scope<'a> {
    #[default]
    Public,
    /// Those of this account's groups, and those of no group that it owns.
    OfAccount(&'a str),
    All,
}

/// Which records to list.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RecordFilter<'a> {
    pub scope: Scope<'a>,
    /// Without one, the public and the hidden records.
    pub state: Option<State>,
    pub only_flagged: bool,
    pub with_leftovers: bool,
    pub source: Option<&'a str>,
    pub kind: Option<&'a str>,
    pub profile: Option<&'a str>,
    pub owner: Option<&'a str>,
    pub group: Option<&'a str>,
    /// The id after which to start.
    pub after: &'a str,
    pub offset: u32,
    pub limit: Option<u32>,
}

/// Dates go from the latest back.
#[derive(Clone, Copy, Debug)]
pub(crate) enum RecordOrder {
    Modified,
    Created,
    Title,
}

impl RecordFilter<'_> {
    fn values(&self) -> [Value<'_>; 10] {
        let viewer = match self.scope {
            Scope::OfAccount(name) => Some(name),
            Scope::Public | Scope::All => None,
        };
        [
            Value::flag(matches!(self.scope, Scope::All)),
            self.only_flagged.value(),
            self.with_leftovers.value(),
            self.source.value(),
            self.kind.value(),
            self.profile.value(),
            self.owner.value(),
            Value::text(viewer),
            self.state.value(),
            self.group.value(),
        ]
    }
}

/// How many there are of `columns!`.
pub(super) const COLUMNS: usize = 24;

/// The columns that [`record`] reads.
macro_rules! columns {
    () => {
        "id, state, visibility, owner, records.key, subject, records.kind, title, profile, conforms, source, digest,
        version, created, modified, credits, datestamp, contributed, taken_down, credits_taken_down, first_version,
        group_name, transferred, dismissed"
    };
}
pub(super) use columns;

macro_rules! select_filtered {
    ($columns:expr, $rest:literal) => {
        concat!(
            "SELECT ", $columns, " FROM records
            WHERE (state = ?9 OR ?9 IS NULL AND state IN ('public', 'hidden'))
            AND (state = 'public' OR ?1 = 1 OR group_name IS NULL AND owner = ?8
                OR group_name IN (SELECT group_name FROM members WHERE account = ?8))
            AND (?10 IS NULL OR group_name = ?10)
            AND NOT (?2 = 1 AND conforms = 1) AND (?3 = 1 OR kind <> '')
            AND (?4 IS NULL OR id IN (SELECT record FROM descriptions WHERE source = ?4))
            AND (?5 IS NULL OR kind = ?5) AND (?6 IS NULL OR profile = ?6) AND (?7 IS NULL OR owner = ?7) ",
            $rest
        )
    };
}

/// Which of the records that are or once were public to list. The times are inclusive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Harvestable<'a> {
    pub from: &'a str,
    pub until: &'a str,
    pub kind: Option<&'a str>,
    pub profile: Option<&'a str>,
    /// The name of a group, or `*` for any.
    pub group: Option<&'a str>,
    /// Whether to leave out those for which [`RecordRow::is_work`] is false.
    pub only_works: bool,
}

macro_rules! select_harvestable {
    ($columns:expr, $rest:literal) => {
        concat!(
            "SELECT ", $columns, " FROM records WHERE kind <> '' AND datestamp BETWEEN ?1 AND ?2
            AND (?3 IS NULL OR kind = ?3) AND (?4 IS NULL OR profile = ?4)
            AND (?6 IS NULL OR group_name = ?6 OR ?6 = '*' AND group_name IS NOT NULL)
            AND NOT (?5 = 1 AND kind IN ('person', 'organisation', 'concept', 'concept-scheme'))
            AND (state = 'public' OR EXISTS (SELECT 1 FROM versions WHERE record = id AND public = 1)) ",
            $rest
        )
    };
}

pub(super) fn record(row: &Row<'_>) -> Result<RecordRow> {
    Ok(RecordRow {
        id: row.get(0)?,
        state: row.get(1)?,
        visibility: row.get(2)?,
        owner: row.get(3)?,
        key: row.get(4)?,
        subject: row.get(5)?,
        kind: row.get(6)?,
        title: row.get(7)?,
        profile: row.get(8)?,
        conforms: row.get(9)?,
        source: row.get(10)?,
        digest: digest_at(row, 11)?,
        version: row.get(12)?,
        created: row.get(13)?,
        modified: row.get(14)?,
        credits: row.get(15)?,
        datestamp: row.get(16)?,
        contributed: row.get(17)?,
        taken_down: row.get(18)?,
        credits_taken_down: row.get(19)?,
        first_version: row.get(20)?,
        group: row.get(21)?,
        transferred: row.get(22)?,
        dismissed: row.get(23)?,
    })
}

impl Tx<'_> {
    pub fn record(&self, id: &RecordId) -> Result<Option<RecordRow>> {
        self.row(concat!("SELECT ", columns!(), " FROM records WHERE id = ?"), [id], record)
    }

    /// In order of id.
    pub fn records(&self, filter: RecordFilter<'_>) -> Result<Vec<RecordRow>> {
        let sql = select_filtered!(columns!(), "AND id > ?11 ORDER BY id LIMIT ?12 OFFSET ?13");
        let limit = filter.limit.unwrap_or(u32::MAX);
        let page = [filter.after.value(), limit.value(), filter.offset.value()];
        self.rows(sql, &[&filter.values()[..], &page].concat()[..], record)
    }

    /// Like [`Self::records`], in an order that a write may change between two pages.
    pub fn sorted_records(
        &self,
        filter: RecordFilter<'_>,
        order: RecordOrder,
    ) -> Result<Vec<RecordRow>> {
        let sql = match order {
            RecordOrder::Modified => {
                select_filtered!(columns!(), "ORDER BY modified DESC, id LIMIT ?11 OFFSET ?12")
            }
            RecordOrder::Created => {
                select_filtered!(columns!(), "ORDER BY created DESC, id LIMIT ?11 OFFSET ?12")
            }
            RecordOrder::Title => select_filtered!(
                columns!(),
                "ORDER BY lower(coalesce(title, id)), id LIMIT ?11 OFFSET ?12"
            ),
        };
        let limit = filter.limit.unwrap_or(u32::MAX);
        let page = [limit.value(), filter.offset.value()];
        self.rows(sql, &[&filter.values()[..], &page].concat()[..], record)
    }

    /// How many records pass, on all pages.
    pub fn count_records(&self, filter: RecordFilter<'_>) -> Result<u32> {
        Ok(self
            .row(select_filtered!("count(*)", ""), &filter.values()[..], crate::ledger::first)?
            .unwrap_or(0))
    }

    /// The first whose ids come after `after`.
    pub fn harvestable(
        &self,
        filter: Harvestable<'_>,
        after: &str,
        limit: u32,
    ) -> Result<Vec<RecordRow>> {
        let values = (
            filter.from,
            filter.until,
            filter.kind,
            filter.profile,
            filter.only_works,
            filter.group,
            after,
            limit,
        );
        self.rows(
            select_harvestable!(columns!(), "AND id > ?7 ORDER BY id LIMIT ?8"),
            values,
            record,
        )
    }

    pub fn count_harvestable(&self, filter: Harvestable<'_>) -> Result<u32> {
        let values = (
            filter.from,
            filter.until,
            filter.kind,
            filter.profile,
            filter.only_works,
            filter.group,
        );
        Ok(self
            .row(select_harvestable!("count(*)", ""), values, crate::ledger::first)?
            .unwrap_or(0))
    }

    /// When the first record arrived, if any has.
    pub fn earliest(&self) -> Result<Option<String>> {
        Ok(self.row("SELECT min(created) FROM records", [], crate::ledger::first)?.flatten())
    }

    /// The public records that changed last, leaving out people, concepts and the like.
    pub fn recent_records(&self, limit: u32) -> Result<Vec<RecordRow>> {
        let sql = concat!(
            "SELECT ",
            columns!(),
            " FROM records WHERE state = 'public' AND title IS NOT NULL
                   AND kind NOT IN ('', 'person', 'organisation', 'concept', 'concept-scheme', 'operation')
                   ORDER BY modified DESC, id DESC LIMIT ?"
        );
        self.rows(sql, [limit], record)
    }

    /// The public records whose subjects start with `prefix`.
    pub fn records_under(&self, prefix: &str) -> Result<Vec<RecordRow>> {
        let sql = concat!(
            "SELECT ",
            columns!(),
            " FROM records WHERE state = 'public' AND substr(subject, 1, length(?1)) = ?1 ORDER BY id LIMIT 1000"
        );
        self.rows(sql, [prefix], record)
    }

    /// How many public records there are of each kind, most first.
    pub fn count_by_kind(&self) -> Result<Vec<(String, u32)>> {
        let sql = "SELECT kind, count(*) FROM records WHERE state = 'public' AND kind <> '' GROUP BY kind ORDER BY 2 DESC, 1";
        self.rows(sql, [], |row| row.try_into())
    }

    /// Tells harvesters that what is published of a record has changed.
    pub fn set_datestamp(&self, id: &RecordId, now: &str) -> Result<()> {
        self.put("UPDATE records SET datestamp = ? WHERE id = ?", (now, id))
    }

    pub fn put_record(&self, row: &RecordRow) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO records (id, state, visibility, owner, key, subject, kind, title, profile, conforms,
            source, digest, version, created, modified, credits, datestamp, contributed, taken_down, credits_taken_down,
            first_version, group_name, transferred, dismissed)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
        let values = (
            &row.id,
            row.state,
            row.visibility,
            &row.owner,
            &row.key,
            &row.subject,
            &row.kind,
            &row.title,
            &row.profile,
            row.conforms,
            &row.source,
            row.digest.to_be_bytes(),
            row.version,
            &row.created,
            &row.modified,
            row.credits,
            &row.datestamp,
            row.contributed,
            row.taken_down,
            row.credits_taken_down,
            row.first_version,
            &row.group,
            row.transferred,
            row.dismissed,
        );
        self.put(sql, values)
    }
}
