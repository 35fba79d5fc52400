//! Storing what one file says: which description becomes current, and what counts as unchanged.

use anyhow::Result;
use serde::Serialize;

use super::change::{Change, Known};
use super::resource::rivalry;
use super::{Intent, Load, Snapshot};
use crate::finding::{Finding, Severity, conforms};
use crate::ledger::{Content, ContentId, Description, Document, DocumentId, Fetch, State};
use crate::record::{Draft, FindingView, Index, Key, RecordId, Rules, Summary, Watch};

/// The source of what people change by hand. Its descriptions always go on top.
pub(super) const EDITS: &str = "edit";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Created,
    Updated,
    Unchanged,
    Refused,
}

/// What became of one record of a file.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Line {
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

impl Line {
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
    pub(super) fn unchanged(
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
pub(super) struct Ready {
    pub id: RecordId,
    digest: u128,
    pub summary: Summary,
    pub findings: Vec<Finding>,
    content: Content,
    pub index: Index,
    pub has_private: bool,
    watched: Vec<Key>,
}

impl Ready {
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
        ready: Ready,
        Load { strict, intent, .. }: &Load,
    ) -> Result<Line> {
        let (snapshot, tx) = (self.snapshot, self.snapshot.tx);
        let line = Line::new(snapshot, &ready.id, &ready.summary, &ready.findings);
        if self.is_barred(&ready.id, intent)? {
            let message =
                "This record was erased, and is refused until the operator loads it with --revive.";
            let findings = FindingView::list(
                &[Finding::new(Severity::Violation, message, ready.summary.line)],
                snapshot.base,
            );
            return Ok(Line { findings, is_erased: true, ..line });
        }
        if *strict && !line.conforms {
            return Ok(line);
        }
        let all = tx.descriptions(&ready.id)?;
        let is_edit = document.source == EDITS;
        let is_own =
            |old: &&Description| old.source == document.source && old.name == document.name;
        let standing = all.iter().take(if is_edit { 1 } else { usize::MAX }).find(is_own);
        if let Some(own) = standing.filter(|own| own.digest == ready.digest) {
            self.recompute(
                &Description { document: document_id, position, ..own.clone() },
                ready,
                document,
            )?;
            let status = if intent.has_switches() {
                self.settle_as(&own.record, None, intent)?
            } else {
                Status::Unchanged
            };
            return line.stored(snapshot, status, own.content);
        }
        let content = tx.add_content(&ready.id, document_id, document.rules, &ready.content)?;
        tx.put_description(&Description {
            record: ready.id.clone(),
            source: document.source.clone(),
            name: document.name.clone(),
            document: document_id,
            position,
            content,
            digest: ready.digest,
            shared: ready.summary.shared,
            rank: if is_edit { top_rank(&all) } else { rank(&all, &document.source, ready.digest) },
            fetched: document.url.clone().map(|url| Fetch { url, at: self.now.clone() }),
        })?;
        let status = self.settle_ready(content, ready, intent)?;
        line.stored(snapshot, status, content)
    }

    /// Puts another reading of the same assertions in place of a description's. Returns whether the two differ.
    pub fn recompute(
        &mut self,
        description: &Description,
        ready: Ready,
        document: &Document,
    ) -> Result<bool> {
        let Snapshot { tx, rules, .. } = self.snapshot;
        tx.put_description(&Description { shared: ready.summary.shared, ..description.clone() })?;
        let differs = tx.recompute_content(
            description.content,
            description.document,
            rules.digest,
            &ready.content,
        )?;
        if differs {
            tx.add_appearance(document, &ready.id, ready.has_private)?;
            self.settle_ready(description.content, ready, &Intent::default())?;
        }
        Ok(differs)
    }

    fn settle_ready(
        &mut self,
        content: ContentId,
        ready: Ready,
        intent: &Intent,
    ) -> Result<Status> {
        // What it saw of other records may have changed since, or never have been stored.
        ready.watched.iter().try_for_each(|&node| self.snapshot.tx.mark_retyped(node))?;
        let Ready { id, summary, findings, index, .. } = ready;
        self.settle_as(
            &id,
            Some(Known { content, summary, conforms: conforms(&findings), index }),
            intent,
        )
    }

    /// Takes a description away, which restores the one before it or removes the record.
    pub fn withdraw(&mut self, description: &Description) -> Result<()> {
        self.snapshot.tx.delete_description(description)?;
        self.settle(&description.record).map(drop)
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

pub(super) fn top_rank(all: &[Description]) -> i64 {
    all.first().map_or(2, |top| (top.rank + 3) & !1)
}
