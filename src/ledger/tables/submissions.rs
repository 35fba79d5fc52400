//! What editors have asked for, and what became of it.

use schemars::JsonSchema;
use serde::Serialize;

use super::contents::Content;
use crate::ledger::{Result, Row, Tx, first};
use crate::record::{Record, RecordId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Pending,
    Approved,
    Rejected,
    Withdrawn,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Approved => "approved",
            Self::Rejected => "rejected",
            Self::Withdrawn => "withdrawn",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Pending, Self::Approved, Self::Rejected, Self::Withdrawn];
        all.into_iter().find(|verdict| verdict.name() == name)
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Submission {
    pub number: u32,
    pub group: String,
    pub submitter: String,
    pub submitted: String,
    /// Such as `publish` or `edit`.
    pub action: String,
    pub state: Verdict,
    pub decider: Option<String>,
    pub decided: Option<String>,
    pub comment: Option<String>,
}

macro_rules! select_submissions {
    ($rest:literal) => {
        concat!(
            "SELECT number, group_name, submitter, submitted, action, state, decider, decided, comment FROM submissions ",
            $rest
        )
    };
}

fn submission(row: &Row<'_>) -> Result<Submission> {
    let (number, group, submitter, submitted, action, _, decider, decided, comment): (
        _,
        _,
        _,
        _,
        _,
        String,
        _,
        _,
        _,
    ) = row.try_into()?;
    let state = Verdict::named(&row.get::<String>(5)?).unwrap_or(Verdict::Withdrawn);
    Ok(Submission { number, group, submitter, submitted, action, state, decider, decided, comment })
}

impl Tx<'_> {
    /// Returns its number, whichever `new` has.
    pub fn add_submission(&self, new: &Submission, request: &str) -> Result<u32> {
        let sql = "INSERT INTO submissions (group_name, submitter, submitted, action, state, request) VALUES (?, ?, ?, ?, ?, ?)";
        let values =
            (&new.group, &new.submitter, &new.submitted, &new.action, new.state.name(), request);
        Ok(self.insert(sql, values)? as u32)
    }

    pub fn add_submitted(&self, submission: u32, version: u32, record: &Record) -> Result<()> {
        let Content { summary, assessment, statements, .. } = Content::new(record, Vec::new());
        let sql = "INSERT INTO submitted_records (submission, record, version, summary, assessment, statements)
            VALUES (?, ?, ?, ?, ?, ?)";
        self.put(sql, (submission, &record.id, version, summary, assessment, statements))
    }

    pub fn submission(&self, number: u32) -> Result<Option<Submission>> {
        self.row(select_submissions!("WHERE number = ?"), [number], submission)
    }

    /// The latest first.
    pub fn submissions(&self, state: Option<Verdict>) -> Result<Vec<Submission>> {
        match state {
            Some(state) => self.rows(
                select_submissions!("WHERE state = ? ORDER BY number DESC"),
                [state.name()],
                submission,
            ),
            None => self.rows(select_submissions!("ORDER BY number DESC"), [], submission),
        }
    }

    /// The latest first.
    pub fn submissions_of(&self, record: &RecordId) -> Result<Vec<Submission>> {
        let sql = select_submissions!(
            "WHERE number IN (SELECT submission FROM submitted_records WHERE record = ?) ORDER BY number DESC"
        );
        self.rows(sql, [record], submission)
    }

    pub fn request_of(&self, submission: u32) -> Result<String> {
        let sql = "SELECT request FROM submissions WHERE number = ?";
        Ok(self.row(sql, [submission], first)?.unwrap_or_default())
    }

    /// Each record with the version that it was in, and the title that it would get.
    pub fn submitted(&self, submission: u32) -> Result<Vec<(RecordId, u32, Option<String>)>> {
        let sql = "SELECT record, version, summary FROM submitted_records WHERE submission = ? ORDER BY rowid";
        self.rows(sql, [submission], |row| {
            let (record, version, summary): (_, _, String) = row.try_into()?;
            let summary: serde_json::Value = serde_json::from_str(&summary).unwrap_or_default();
            Ok((record, version, summary["title"].as_str().map(str::to_owned)))
        })
    }

    /// A record as it would be.
    pub fn submitted_record(&self, submission: u32, id: &RecordId) -> Result<Option<Record>> {
        let sql = "SELECT summary, assessment, statements FROM submitted_records WHERE submission = ? AND record = ?";
        let content = self.row(sql, (submission, id), Content::from_row)?;
        Ok(content.and_then(|content| content.record(id.clone())))
    }

    pub fn decide(&self, decided: &Submission) -> Result<()> {
        let Submission { number, state, decider, decided, comment, .. } = decided;
        let sql = "UPDATE submissions SET state = ?, decider = ?, decided = ?, comment = ? WHERE number = ?";
        self.put(sql, (state.name(), decider, decided, comment, number))
    }

    /// Those whose present state the webhook has not been told of, the oldest first.
    pub fn unannounced(&self) -> Result<Vec<Submission>> {
        self.rows(
            select_submissions!("WHERE announced IS DISTINCT FROM state ORDER BY number"),
            [],
            submission,
        )
    }

    pub fn set_announced(&self, told: &Submission) -> Result<()> {
        let sql = "UPDATE submissions SET announced = ? WHERE number = ?";
        self.put(sql, (told.state.name(), told.number))
    }
}
