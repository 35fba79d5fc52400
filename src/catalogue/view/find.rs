//! Finding a record by any of its names.
//!
//! Of several records with one name, those that a curator vouches for come first, and then contributors' in the order
//! in which they took it. Among equals a key comes before an alias, and that before a part.

use anyhow::Result;

use crate::catalogue::access::{Actor, Audience};
use crate::catalogue::{Refusal, Snapshot};
use crate::ledger::{Holder, Namesake, RecordRow};
use crate::record::{Key, NameKind, RecordId};
use crate::value::identifier;
use crate::value::text::quote;

/// How many holders of one name are looked at.
const MAX_HOLDERS: u32 = 200;
/// How many are looked at first, which nearly always decides it.
pub(crate) const FEW_HOLDERS: u32 = 4;

/// What to make of a landing page, or of the IRI of a part, that several records have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SharedPart {
    TakeFirst,
    TakeNone,
}

/// Whether `others` keep every link by this name away from `row`, so that its coming and going changes none.
///
/// A link looks at two holders at most: the first is its target, and a second makes a title or a part ambiguous.
/// It passes over the record that states it. So three that come before `row`, and are of its kind, are enough.
pub(crate) fn is_outranked(row: &RecordRow, name: NameKind, others: &[Namesake]) -> bool {
    let is_exact = matches!(name, NameKind::Id | NameKind::Key);
    let comes_before =
        |other: &&Namesake| other.is_vouched() && (row.contributed || other.id < row.id);
    !is_exact
        && others.iter().filter(comes_before).filter(|other| other.kind == row.kind).count() >= 3
}

impl Snapshot<'_> {
    /// The record that has `name` as its id, URI, key or alias, in any spelling. It may be a tombstone.
    pub fn find(self, name: &str, audience: Audience) -> Result<Option<RecordRow>> {
        let name = name.trim();
        let name = self.base.internal(name).unwrap_or_else(|| name.to_owned());
        let by_id = |id: Option<RecordId>| {
            let row = id.map(|id| self.tx.record(&id)).transpose()?.flatten();
            anyhow::Ok(row.filter(|row| !row.is_leftover() && audience.may_know_of(row)))
        };
        let id = name.parse().ok().or_else(|| RecordId::of_uri(&name));
        if let Some(row) = by_id(id.or_else(|| self.site.record_of_ark(&name)))? {
            return Ok(Some(row));
        }
        match self.holder(&name, audience == Audience::Public, SharedPart::TakeFirst, |_| true)? {
            Some(holder) => Ok(Some(holder.row)),
            None => by_id(Some(RecordId::of_key(&identifier::normalise(&name)))),
        }
    }

    /// Like [`Self::find`], for someone who also finds the hidden records that they may edit.
    pub fn find_for(self, name: &str, actor: &Actor) -> Result<Option<RecordRow>> {
        let any =
            actor.account().map(|_| self.find(name, Audience::Trusted)).transpose()?.flatten();
        match any.filter(|row| actor.may_edit(row)) {
            Some(row) => Ok(Some(row)),
            None => self.find(name, Audience::Public),
        }
    }

    /// Like [`Self::find`], but a record that never was is an error.
    pub fn require_any(self, name: &str, audience: Audience) -> Result<RecordRow> {
        let unknown = || {
            format!("no record has the identifier {}; `fairweave list` shows the ids", quote(name))
        };
        Ok(self.find(name, audience)?.ok_or_else(|| Refusal::NotFound(unknown()))?)
    }

    /// Like [`Self::require_any`], but a tombstone is an error too.
    pub fn require(self, name: &str, audience: Audience) -> Result<RecordRow> {
        let row = self.require_any(name, audience)?;
        let removed = || format!("the record {} was removed on {}", quote(name), row.modified);
        anyhow::ensure!(row.state.is_live(), Refusal::NotFound(removed()));
        Ok(row)
    }

    /// The record that an identifier stands for, among those that fit.
    pub fn holder(
        self,
        identifier: &str,
        only_public: bool,
        shared_part: SharedPart,
        mut fits: impl FnMut(&RecordRow) -> bool,
    ) -> Result<Option<Holder>> {
        let key = Key::of_identifier(identifier);
        let mut best: Option<(NameKind, Vec<Holder>)> = None;
        for kind in self.tx.name_kinds(key)? {
            let holders = self.first_holders((key, kind), only_public, &mut fits)?;
            let Some(first) = holders.first() else { continue };
            let is_final = first.is_vouched();
            if best.as_ref().is_none_or(|(_, best)| first.claim < best[0].claim) {
                best = Some((kind, holders));
            }
            if is_final {
                break;
            }
        }
        let Some((kind, mut holders)) = best else { return Ok(None) };
        if kind == NameKind::Part && holders.len() > 1 && shared_part == SharedPart::TakeNone {
            return Ok(None);
        }
        let exact = holders
            .iter()
            .position(|Holder { row, .. }| row.subject == identifier || row.key == identifier);
        Ok(Some(holders.swap_remove(exact.unwrap_or(0))))
    }

    /// The holders of a name that fit and have the lowest claim, and no more of them than it takes to decide.
    pub fn first_holders(
        self,
        name: (Key, NameKind),
        only_public: bool,
        mut fits: impl FnMut(&RecordRow) -> bool,
    ) -> Result<Vec<Holder>> {
        let enough = match name.1 {
            NameKind::Id | NameKind::Key => usize::MAX,
            NameKind::Part | NameKind::Title => 2,
            _ => 1,
        };
        let mut limit = FEW_HOLDERS;
        loop {
            let all = self.tx.holders(name, only_public, limit)?;
            let has_all = all.len() < limit as usize || limit == MAX_HOLDERS;
            let mut fitting: Vec<_> =
                all.into_iter().filter(|holder| fits(&holder.row)).take(enough).collect();
            if has_all || fitting.len() == enough {
                let lowest = fitting.first().map(|first| first.claim);
                fitting.retain(|holder| Some(holder.claim) == lowest);
                return Ok(fitting);
            }
            limit = MAX_HOLDERS;
        }
    }
}
