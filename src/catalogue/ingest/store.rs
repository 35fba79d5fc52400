//! Storing what one file says: which description becomes current, and what counts as unchanged.

use anyhow::{Context, Result};
use schemars::JsonSchema;
use serde::Serialize;

use super::batch::Load;
use crate::catalogue::Snapshot;
use crate::catalogue::access::Intent;
use crate::catalogue::change::{Change, Occasion, Precomputed, Status};
use crate::catalogue::view::EDITS;
use crate::ledger::{Content, ContentId, Description, Document, DocumentId, Fetch};
use crate::record::{Draft, FindingView, Index, Key, Record, RecordId, Rules, Summary, Watch};
use crate::value::finding::{Finding, Severity, conforms};
use crate::value::iri::is_absolute;

/// What became of one record of a file.
#[derive(Clone, Debug, Serialize, JsonSchema)]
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
    /// Whether it was refused because it has been erased, or removed by hand.
    #[serde(skip)]
    pub is_erased: bool,
    /// How many of the last findings tell of another source's description, or of a correction that has given way.
    #[serde(skip)]
    pub cautions: usize,
    /// Whether a correction has just given way.
    #[serde(skip)]
    pub has_conflict: bool,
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
            cautions: 0,
            has_conflict: false,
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
        if status != Status::Created || self.has_conflict {
            let cautions = snapshot.cautions(&self.id)?;
            self.cautions = cautions.len();
            self.findings.extend(FindingView::list(&cautions, snapshot.base));
        }
        Ok(Self { status, content: Some(content), ..self })
    }

    /// For a record as it stands.
    pub fn of_stored(snapshot: Snapshot<'_>, id: &RecordId) -> Result<Self> {
        Self::unchanged(
            snapshot,
            &snapshot.tx.current_description(id)?.context("the record has no description")?,
            false,
        )
    }

    pub fn is_leftover(&self) -> bool {
        self.kind.is_empty()
    }
}

/// A record with all that can be worked out before the transaction.
pub(crate) struct PreparedRecord {
    pub id: RecordId,
    pub digest: u128,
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

    pub fn record(&self) -> Result<Record> {
        self.content.record(self.id.clone()).context("a content cannot be read back")
    }

    pub fn is_leftover(&self) -> bool {
        self.summary.kind.is_empty()
    }
}

impl Change<'_> {
    pub fn is_barred(&self, id: &RecordId, intent: &Intent) -> Result<bool> {
        Ok(!intent.revive
            && self.snapshot.tx.record(id)?.is_some_and(|row| intent.actor.is_barred_by(&row)))
    }

    /// Why a record of a file is not stored, and whether that is because someone has taken it away.
    fn objection(
        &self,
        new: &PreparedRecord,
        document: &Document,
        intent: &Intent,
    ) -> Result<Option<(String, bool)>> {
        let tx = self.snapshot.tx;
        let Some(old) = tx.record(&new.id)? else { return Ok(None) };
        if self.is_barred(&new.id, intent)? {
            return Ok(Some((
                "This record was erased, and is refused until the operator loads it with --revive."
                    .into(),
                true,
            )));
        } else if old.dismissed && intent.is_harvest {
            return Ok(Some((
                "This record was removed by hand, and stays removed until it is restored.".into(),
                true,
            )));
        }
        // One institute's files must not overwrite another's records.
        let Some((own, other)) = intent.group.as_ref().zip(old.group.as_ref()) else {
            return Ok(None);
        };
        let is_foreign =
            own != other && !intent.is_personal && old.state.is_live() && !new.summary.shared;
        let is_refused =
            is_foreign && tx.last_description_from(&new.id, &document.source)?.is_none();
        let reason = format!(
            "A record of the group {other} has this identifier; give this one another, or transfer that one."
        );
        Ok(is_refused.then_some((reason, false)))
    }

    /// Stores a record of `document`, unless there is an objection, or the load is strict and the record has a violation.
    ///
    /// `displaced` is of the record that the file held before, and no longer does.
    pub fn describe(
        &mut self,
        (document_id, document): (DocumentId, &Document),
        position: u32,
        prepared: PreparedRecord,
        displaced: Option<&Description>,
        Load { strict, intent, .. }: &Load,
    ) -> Result<Receipt> {
        let (snapshot, tx) = (self.snapshot, self.snapshot.tx);
        let line = Receipt::new(snapshot, &prepared.id, &prepared.summary, &prepared.findings);
        if let Some((reason, is_erased)) = self.objection(&prepared, document, intent)? {
            let finding = Finding::new(Severity::Violation, reason, prepared.summary.line);
            return Ok(Receipt {
                findings: FindingView::list(&[finding], snapshot.base),
                is_erased,
                ..line
            });
        }
        if *strict && !line.conforms {
            return Ok(line);
        }
        let (id, current) = (prepared.id.clone(), tx.current_description(&prepared.id)?);
        let own = tx.description(&id, &document.source, &document.name)?;
        // A file that makes no version would pass the reviewer by, and still be served as the record's source.
        let is_reviewed = intent.actor.is_reviewed(None)
            && tx.record(&id)?.is_some_and(|row| intent.reviewing_group(&row).is_some());
        if let Some(current) = current.as_ref().filter(|_| is_reviewed) {
            let is_own_again = document.source != EDITS
                && own.as_ref().is_some_and(|own| own.digest == prepared.digest);
            if is_own_again
                || current.digest == prepared.digest
                || self.twin(&prepared, Some(current), &document.source)?.is_some()
            {
                return line.stored(snapshot, self.only_switch(&id, intent)?, current.content);
            }
        }
        // An edit that has been overtaken goes on top again, even if it is the same.
        let stands = |own: &&Description| document.source != EDITS || current.as_ref() == Some(own);
        if let Some(own) = own.as_ref().filter(stands).filter(|own| own.digest == prepared.digest) {
            self.recompute(
                &Description { document: document_id, position, ..own.clone() },
                prepared,
                document,
            )?;
            return line.stored(snapshot, self.only_switch(&id, intent)?, own.content);
        }

        let twin = self.twin(&prepared, current.as_ref(), &document.source)?;
        let is_provided = document.source != EDITS && twin.is_none();
        let followed = match &current {
            _ if !is_provided => None,
            Some(current) => Some(current.clone()),
            None => snapshot.predecessor(&prepared, &document.source, displaced, intent)?,
        };
        let corrections = followed.map(|followed| snapshot.corrections(&followed, intent));
        let corrections = corrections.transpose()?.flatten();
        if current.is_some() && twin.is_none() {
            tx.set_overruled(&id, &[])?;
        }
        let content = tx.add_content(&id, document_id, document.rules, &prepared.content)?;
        self.stored_bytes += prepared.content.size();
        let description = Description {
            record: id.clone(),
            source: document.source.clone(),
            name: document.name.clone(),
            document: document_id,
            position,
            content,
            digest: prepared.digest,
            shared: prepared.summary.shared,
            rank: twin.as_ref().map_or(top_rank(current.as_ref()), |twin| twin.rank),
            fetched: document.url.clone().map(|url| Fetch { url, at: self.now.clone() }),
        };
        tx.put_description(&description)?;
        let first = current.is_none().then_some(description);
        // One more file that says of a person what others have said changes nothing.
        let is_repeat =
            twin.is_some_and(|twin| twin.shared) && own.is_none() && !intent.has_switches();
        let status = match is_repeat {
            true => Status::Unchanged,
            false => self.update_prepared((content, first), prepared, Occasion::Stored, intent)?,
        };
        let mut line = line;
        if let Some(corrections) = corrections {
            let record = self.keep_corrections(&id, corrections, intent)?;
            line = Receipt::new(snapshot, &id, &record.summary, &record.assessment.all());
            line.has_conflict = !tx.overruled(&id)?.is_empty();
        }
        if is_absolute(&document.source)
            && let Some(row) = tx.record(&id)?
        {
            self.join_graph(&document.source, &row)?;
        }
        line.stored(snapshot, status, content)
    }

    fn only_switch(&mut self, id: &RecordId, intent: &Intent) -> Result<Status> {
        if intent.has_switches() {
            self.update_record_as(id, Occasion::Switched, intent, None)
        } else {
            Ok(Status::Unchanged)
        }
    }

    /// A description with the same content, whose rank a new one shares so that it undoes no later edit.
    /// Any other content goes on top.
    fn twin(
        &self,
        prepared: &PreparedRecord,
        current: Option<&Description>,
        source: &str,
    ) -> Result<Option<Description>> {
        let tx = self.snapshot.tx;
        let Some(current) = current.filter(|_| source != EDITS) else { return Ok(None) };
        if current.digest == prepared.digest {
            return Ok(Some(current.clone()));
        }
        let provided = self.snapshot.provided_by(&prepared.id)?.unwrap_or_else(|| current.clone());
        if provided.digest == prepared.digest {
            return Ok(Some(provided));
        } else if provided.shared && prepared.summary.shared {
            return Ok(tx.shared_description(&prepared.id, prepared.digest)?);
        }
        Ok(tx
            .last_description_from(&prepared.id, source)?
            .filter(|last| last.digest == prepared.digest))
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
            self.stored_bytes += prepared.content.size();
            tx.add_appearance(document, &prepared.id, prepared.has_private)?;
            self.update_prepared(
                (description.content, None),
                prepared,
                Occasion::Recomputed,
                &Intent::default(),
            )?;
        }
        Ok(differs)
    }

    fn update_prepared(
        &mut self,
        (content, first): (ContentId, Option<Description>),
        prepared: PreparedRecord,
        occasion: Occasion,
        intent: &Intent,
    ) -> Result<Status> {
        // What it saw of other records may have changed since, or never have been stored.
        prepared.watched.iter().try_for_each(|&node| self.snapshot.tx.mark_retyped(node))?;
        let PreparedRecord { id, summary, findings, index, .. } = prepared;
        let precomputed =
            Precomputed { content, first, summary, conforms: conforms(&findings), index };
        self.update_record_as(&id, occasion, intent, Some(precomputed))
    }

    /// Takes a description away, which restores the one before it or removes the record.
    pub fn withdraw(&mut self, description: &Description) -> Result<()> {
        self.snapshot.tx.delete_description(description)?;
        self.update_record(&description.record, Occasion::Adjusted).map(drop)
    }
}

/// The rank that makes a description the current one.
pub(crate) fn top_rank(current: Option<&Description>) -> i64 {
    current.map_or(1, |current| current.rank + 1)
}
