//! Storing what one file says: which description becomes current, and what counts as unchanged.

use anyhow::Result;
use serde::Serialize;

use super::batch::Load;
use super::change::{Change, Precomputed, Status};
use crate::catalogue::Snapshot;
use crate::catalogue::access::Intent;
use crate::catalogue::view::{EDITS, rivalry};
use crate::ledger::{Content, ContentId, Description, Document, DocumentId, Fetch, State};
use crate::record::{Draft, FindingView, Index, Key, RecordId, Rules, Summary, Watch};
use crate::value::finding::{Finding, Severity, conforms};

/// What became of one record of a file.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Receipt {
    pub id: RecordId,
    pub uri: String,
    pub status: Status,
    pub profile: String,
    pub conforms: bool,
    pub findings: Vec<FindingView>,
    /// Empty for the triples of a dump that hang from no record.
    pub kind: String,
    pub title: Option<String>,
    /// `None` if it was refused.
    #[serde(skip)]
    pub content: Option<ContentId>,
    /// Whether it was refused because it has been erased.
    #[serde(skip)]
    pub is_erased: bool,
    /// Whether the last finding says that another source describes it differently.
    #[serde(skip)]
    pub has_rival: bool,
}

impl Receipt {
    fn new(snapshot: Snapshot<'_>, id: &RecordId, summary: &Summary, findings: &[Finding]) -> Self {
        Self {
            id: id.clone(),
            uri: snapshot.base.publish(&id.uri()).into_owned(),
            status: Status::Refused,
            profile: summary.profile.clone(),
            conforms: conforms(findings),
            findings: FindingView::list(findings, snapshot.base),
            kind: summary.kind.clone(),
            title: summary.title.clone(),
            content: None,
            is_erased: false,
            has_rival: false,
        }
    }

    /// The line of a description that stands as it is.
    pub fn unchanged(
        snapshot: Snapshot<'_>,
        description: &Description,
        strict: bool,
    ) -> Result<Self> {
        let (summary, assessment) = snapshot.tx.content_head(description.content)?;
        let line = Self::new(snapshot, &description.record, &summary, &assessment.all());
        if strict && !line.conforms {
            return Ok(line);
        }
        line.stored(snapshot, Status::Unchanged, description.content)
    }

    fn stored(
        mut self,
        snapshot: Snapshot<'_>,
        status: Status,
        content: ContentId,
    ) -> Result<Self> {
        if status != Status::Created {
            let warning = rivalry(&snapshot.tx.descriptions(&self.id)?);
            self.has_rival = warning.is_some();
            self.findings.extend(FindingView::list(warning.as_slice(), snapshot.base));
        }
        Ok(Self { status, content: Some(content), ..self })
    }

    pub fn is_leftover(&self) -> bool {
        self.kind.is_empty()
    }
}

/// A record with all that can be worked out before the transaction.
pub(crate) struct PreparedRecord {
    pub id: RecordId,
    digest: u128,
    pub summary: Summary,
    pub findings: Vec<Finding>,
    content: Content,
    pub index: Index,
    pub has_private: bool,
    watched: Vec<Key>,
}

impl PreparedRecord {
    pub fn new(Draft { record, digest, .. }: Draft, watches: Vec<Watch>, rules: &Rules) -> Self {
        Self {
            digest,
            has_private: record.has_private(),
            findings: record.assessment.all(),
            watched: watches.iter().map(|(node, _)| *node).collect(),
            content: Content::new(&record, watches),
            index: Index::of(&record, &rules.vocabulary),
            id: record.id,
            summary: record.summary,
        }
    }

    pub fn conforms(&self) -> bool {
        conforms(&self.findings)
    }

    pub fn is_leftover(&self) -> bool {
        self.summary.kind.is_empty()
    }
}

impl Change<'_> {
    pub fn is_barred(&self, id: &RecordId, intent: &Intent) -> Result<bool> {
        Ok(!intent.revive
            && self.snapshot.tx.record(id)?.is_some_and(|row| row.state == State::Erased))
    }

    /// Stores a record of `document`, unless it was erased, or the load is strict and the record has a violation.
    pub fn describe(
        &mut self,
        (document_id, document): (DocumentId, &Document),
        position: u32,
        prepared: PreparedRecord,
        Load { strict, intent, .. }: &Load,
    ) -> Result<Receipt> {
        let (snapshot, tx) = (self.snapshot, self.snapshot.tx);
        let line = Receipt::new(snapshot, &prepared.id, &prepared.summary, &prepared.findings);
        if self.is_barred(&prepared.id, intent)? {
            let message =
                "This record was erased, and is refused until the operator loads it with --revive.";
            let findings = FindingView::list(
                &[Finding::new(Severity::Violation, message, prepared.summary.line)],
                snapshot.base,
            );
            return Ok(Receipt { findings, is_erased: true, ..line });
        }
        if *strict && !line.conforms {
            return Ok(line);
        }
        let all = tx.descriptions(&prepared.id)?;
        let is_edit = document.source == EDITS;
        let is_own =
            |old: &&Description| old.source == document.source && old.name == document.name;
        let standing = all.iter().take(if is_edit { 1 } else { usize::MAX }).find(is_own);
        if let Some(own) = standing.filter(|own| own.digest == prepared.digest) {
            self.recompute(
                &Description { document: document_id, position, ..own.clone() },
                prepared,
                document,
            )?;
            let status = if intent.has_switches() {
                self.update_record_as(&own.record, None, intent)?
            } else {
                Status::Unchanged
            };
            return line.stored(snapshot, status, own.content);
        }
        let content =
            tx.add_content(&prepared.id, document_id, document.rules, &prepared.content)?;
        tx.put_description(&Description {
            record: prepared.id.clone(),
            source: document.source.clone(),
            name: document.name.clone(),
            document: document_id,
            position,
            content,
            digest: prepared.digest,
            shared: prepared.summary.shared,
            rank: if is_edit {
                top_rank(&all)
            } else {
                rank(&all, &document.source, prepared.digest)
            },
            fetched: document.url.clone().map(|url| Fetch { url, at: self.now.clone() }),
        })?;
        let status = self.update_prepared(content, prepared, intent)?;
        line.stored(snapshot, status, content)
    }

    /// Puts another reading of the same assertions in place of a description's. Returns whether the two differ.
    pub fn recompute(
        &mut self,
        description: &Description,
        prepared: PreparedRecord,
        document: &Document,
    ) -> Result<bool> {
        let Snapshot { tx, rules, .. } = self.snapshot;
        tx.put_description(&Description {
            shared: prepared.summary.shared,
            ..description.clone()
        })?;
        let differs = tx.recompute_content(
            description.content,
            description.document,
            rules.digest,
            &prepared.content,
        )?;
        if differs {
            tx.add_appearance(document, &prepared.id, prepared.has_private)?;
            self.update_prepared(description.content, prepared, &Intent::default())?;
        }
        Ok(differs)
    }

    fn update_prepared(
        &mut self,
        content: ContentId,
        prepared: PreparedRecord,
        intent: &Intent,
    ) -> Result<Status> {
        // What it saw of other records may have changed since, or never have been stored.
        prepared.watched.iter().try_for_each(|&node| self.snapshot.tx.mark_retyped(node))?;
        let PreparedRecord { id, summary, findings, index, .. } = prepared;
        self.update_record_as(
            &id,
            Some(Precomputed { content, summary, conforms: conforms(&findings), index }),
            intent,
        )
    }

    /// Takes a description away, which restores the one before it or removes the record.
    pub fn withdraw(&mut self, description: &Description) -> Result<()> {
        self.snapshot.tx.delete_description(description)?;
        self.update_record(&description.record).map(drop)
    }
}

/// New content goes on top. Content equal to the current description, or to this source's last, goes just below
/// its twin, so that it undoes no later edit. Ranks on top are even, which leaves room for that.
fn rank(all: &[Description], source: &str, digest: u128) -> i64 {
    let last_from_source = all.iter().find(|old| old.source == source);
    match all.first().into_iter().chain(last_from_source).find(|old| old.digest == digest) {
        Some(twin) => (twin.rank - 1) | 1,
        None => top_rank(all),
    }
}

pub(crate) fn top_rank(all: &[Description]) -> i64 {
    all.first().map_or(2, |top| (top.rank + 3) & !1)
}
