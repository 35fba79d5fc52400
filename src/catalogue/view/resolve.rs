//! Following links to their targets, and from there back.

use anyhow::Result;
use foldhash::{HashMap, HashSet};

use super::find::{FEW_HOLDERS, SharedPart, is_outranked};
use crate::catalogue::Snapshot;
use crate::ledger::Holder;
use crate::ledger::RecordRow;
use crate::record::{
    Key, Link, Matching, NameKind, Record, RecordId, Reference, Role, Target, distinct,
};

/// An identifier that more records share, such as "n/a", identifies none of them.
pub(crate) const MAX_NAMESAKES: u32 = 20;

/// Some of the links that lead to a record.
pub(crate) struct Incoming<'a> {
    pub first: Vec<Link<'a>>,
    pub total: usize,
}

/// Thousands may state one reference. It leads to the same record for all but those that it could lead to.
pub(super) struct Usual {
    pub target: Option<Target>,
    pub rivals: Vec<RecordId>,
}

/// The names that have turned out to identify none of their many holders.
pub(super) type Crowded = HashSet<(Key, NameKind)>;

fn target(row: RecordRow, matched_by_name: bool) -> Target {
    Target { id: row.id, subject: row.subject, kind: row.kind, title: row.title, matched_by_name }
}

impl<'a> Snapshot<'a> {
    /// The public record, other than `from`, that a link leads to.
    pub fn resolve(
        self,
        from: &RecordId,
        role: &Role,
        reference: &Reference,
    ) -> Result<Option<Target>> {
        self.resolve_among(role, reference, |id| id != from)
    }

    fn resolve_among(
        self,
        role: &Role,
        reference: &Reference,
        mut may_be: impl FnMut(&RecordId) -> bool,
    ) -> Result<Option<Target>> {
        let is_right_kind =
            |row: &RecordRow| role.target_kinds.is_empty() || role.target_kinds.contains(&row.kind);
        let fits = |row: &RecordRow| {
            (reference.matching != Matching::IfRecord || is_right_kind(row)) && may_be(&row.id)
        };
        let by_identifier = self.holder(&reference.target, true, SharedPart::TakeNone, fits)?;
        let is_final = by_identifier.as_ref().is_some_and(Holder::is_vouched);
        let by_identifier = by_identifier.map(|holder| target(holder.row, false));
        if is_final || reference.matching != Matching::IdentifierOrName {
            return Ok(by_identifier);
        }
        let title = (Key::of_title(&reference.target), NameKind::Title);
        let mut titled =
            self.first_holders(title, true, |row| is_right_kind(row) && may_be(&row.id))?;
        let only = titled.pop().filter(|_| titled.is_empty());
        // A contributor cannot draw a link away from a title by taking that as an identifier.
        let only = only.filter(|only| only.is_vouched() || by_identifier.is_none());
        Ok(only.map(|only| target(only.row, true)).or(by_identifier))
    }

    pub(super) fn usual(self, role: &Role, reference: &Reference) -> Result<Usual> {
        let mut rivals = Vec::new();
        let target = self.resolve_among(role, reference, |rival| {
            rivals.push(rival.clone());
            true
        })?;
        Ok(Usual { target, rivals: distinct(rivals) })
    }

    /// The first records whose `reference` to `key` leads to `id`, and how many there are.
    fn referrers(
        self,
        id: &RecordId,
        key: Key,
        role: &Role,
        reference: &Reference,
        limit: u32,
    ) -> Result<(Vec<Target>, usize)> {
        let by_name = |found: Option<Target>| {
            found.filter(|found| found.id == *id).map(|found| found.matched_by_name)
        };
        let Usual { target, rivals } = self.usual(role, reference)?;
        let usual = by_name(target);
        let mut exceptions = HashMap::default();
        for rival in rivals {
            let own = by_name(self.resolve(&rival, role, reference)?);
            exceptions.insert(rival, own);
        }
        if usual.is_none() && exceptions.values().all(Option::is_none) {
            return Ok((Vec::new(), 0));
        }
        let limit =
            if usual.is_some() { limit.saturating_add(exceptions.len() as u32) } else { u32::MAX };
        let (stating, count) = self.tx.records_stating(key, reference, limit)?;
        let unread = count - stating.len();
        let leads_here = |from: Target| {
            let matched_by_name = (*exceptions.get(&from.id).unwrap_or(&usual))?;
            Some(Target { matched_by_name, ..from })
        };
        let found: Vec<_> = stating.into_iter().filter_map(leads_here).collect();
        let count = found.len() + unread;
        Ok((found, count))
    }

    /// What a reference of the record `from` comes to. `None` if it turns out to be no link.
    pub fn link(
        self,
        from: &RecordId,
        reference: Reference,
        origin: Option<usize>,
    ) -> Result<Option<Link<'a>>> {
        let Some(role) = self.rules.vocabulary.role(&reference.role) else { return Ok(None) };
        let target = self.resolve(from, role, &reference)?;
        if target.is_none() {
            let key = Key::of_identifier(&reference.target);
            if reference.matching == Matching::IfRecord || self.tx.has_name(from, key)? {
                return Ok(None);
            }
        }
        Ok(Some(Link { role, written: reference.target, target, origin, incoming: false }))
    }

    /// The links that a record, a curator or the catalogue states from it.
    pub fn outgoing(self, row: &RecordRow, record: &Record) -> Result<Vec<Link<'a>>> {
        let own = record.references(&self.rules.vocabulary).into_iter();
        self.with_kin(row, own.map(|(at, reference)| (reference, Some(at))))
    }

    /// Those of them that the record does not state itself.
    pub fn added_links(self, row: &RecordRow) -> Result<Vec<Link<'a>>> {
        self.with_kin(row, std::iter::empty())
    }

    fn with_kin(
        self,
        row: &RecordRow,
        own: impl Iterator<Item = (Reference, Option<usize>)>,
    ) -> Result<Vec<Link<'a>>> {
        let mut links = self.stated(row, own)?;
        links.extend(self.kin(row)?.into_iter().filter(|link| !link.incoming));
        Ok(links)
    }

    /// The links of a record's `own` references, each with its origin, and those that curators have added.
    pub(super) fn stated(
        self,
        row: &RecordRow,
        own: impl Iterator<Item = (Reference, Option<usize>)>,
    ) -> Result<Vec<Link<'a>>> {
        let added = self.tx.stated_links(&row.id)?.into_iter().map(|(role, target)| {
            (Reference { role, target, matching: Matching::Identifier }, None)
        });
        let mut links = Vec::new();
        for (reference, origin) in own.chain(added) {
            links.extend(self.link(&row.id, reference, origin)?);
        }
        Ok(links)
    }

    /// The first `limit` links that public records state to this one, in the inverse role.
    pub fn incoming(self, row: &RecordRow, limit: u32) -> Result<Incoming<'a>> {
        let Incoming { mut first, mut total } = self.stated_by_others(row, limit)?;
        for link in self.kin(row)?.into_iter().filter(|link| link.incoming) {
            first.push(link);
            total += 1;
        }
        first.truncate(limit as usize);
        Ok(Incoming { first, total })
    }

    pub(super) fn stated_by_others(self, row: &RecordRow, limit: u32) -> Result<Incoming<'a>> {
        let vocabulary = &self.rules.vocabulary;
        let (mut first, mut total, mut seen) = (Vec::new(), 0, HashSet::default());
        for name @ (key, kind) in self.tx.names_of(&row.id)? {
            // Listing the references reads every link to the name, so that comes last.
            if !self.tx.is_pointed_to(key)?
                || is_outranked(row, kind, &self.tx.namesakes(name, &row.id, FEW_HOLDERS)?)
            {
                continue;
            }
            for reference in self.tx.references_to(key)? {
                let role = vocabulary.role(&reference.role);
                let Some(role) = role.filter(|_| seen.insert(reference.clone())) else { continue };
                let (referrers, count) = self.referrers(&row.id, key, role, &reference, limit)?;
                total += count;
                first.extend(referrers.into_iter().map(|from| Link {
                    role: vocabulary.inverse(role),
                    written: reference.target.clone(),
                    target: Some(from),
                    origin: None,
                    incoming: true,
                }));
            }
        }
        first.sort_by_cached_key(|link| {
            (link.role.name.clone(), link.target.as_ref().map(|from| from.id.clone()))
        });
        Ok(Incoming { first, total })
    }

    /// Whether it is plain, without reading their rows, that too many records share a name with this one.
    fn is_crowded(self, name: (Key, NameKind), row: &RecordRow) -> Result<bool> {
        let others = self.tx.namesakes(name, &row.id, MAX_NAMESAKES + 1)?;
        Ok(others.iter().filter(|other| other.is_vouched()).count() > MAX_NAMESAKES as usize)
    }

    /// The records that share an identifier with this one, and its neighbours among its revisions.
    pub(super) fn kin(self, row: &RecordRow) -> Result<Vec<Link<'a>>> {
        self.kin_among(row, &mut Crowded::default())
    }

    pub(super) fn kin_among(self, row: &RecordRow, crowded: &mut Crowded) -> Result<Vec<Link<'a>>> {
        let mut kin = Vec::new();
        for (key, kind) in self.tx.names_of(&row.id)? {
            let holders = |kind, limit| {
                let all =
                    self.tx.holders((key, kind), true, limit)?.into_iter().map(|holder| holder.row);
                anyhow::Ok(all.filter(|other| other.speaks_for(row)).collect::<Vec<_>>())
            };
            if matches!(kind, NameKind::Key | NameKind::Alias)
                && !crowded.contains(&(key, kind))
                && self.tx.is_shared_name(key, &row.id)?
            {
                if self.is_crowded((key, kind), row)? {
                    crowded.insert((key, kind));
                    continue;
                }
                let mut namesakes = holders(NameKind::Key, MAX_NAMESAKES + 1)?;
                namesakes.extend(holders(NameKind::Alias, MAX_NAMESAKES + 1)?);
                if namesakes.len() <= MAX_NAMESAKES as usize {
                    kin.extend(namesakes.into_iter().map(|other| ("possiblySameAs", other, false)));
                }
            } else if kind == NameKind::Series {
                let order = |row: &RecordRow| (revision(&row.key), row.id.clone());
                let (earlier, later): (Vec<_>, Vec<_>) = holders(kind, u32::MAX)?
                    .into_iter()
                    .partition(|other| order(other) <= order(row));
                let previous =
                    earlier.into_iter().filter(|other| other.id != row.id).max_by_key(order);
                kin.extend(previous.map(|other| ("previousVersion", other, false)));
                kin.extend(
                    later.into_iter().min_by_key(order).map(|other| ("nextVersion", other, true)),
                );
            }
        }
        kin.retain(|(_, other, _)| other.id != row.id);
        kin.sort_by(|a, b| (a.0, &a.1.id).cmp(&(b.0, &b.1.id)));
        kin.dedup_by(|a, b| (a.0, &a.1.id) == (b.0, &b.1.id));
        let link = |(role, other, incoming): (&str, RecordRow, bool)| {
            let (role, written) = (self.rules.vocabulary.role(role)?, other.id.uri());
            Some(Link { role, written, target: Some(target(other, false)), origin: None, incoming })
        };
        Ok(kin.into_iter().filter_map(link).collect())
    }
}

/// The numbers in a key, which put the revisions of one series in order.
pub(crate) fn revision(key: &str) -> Vec<u64> {
    key.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok()).collect()
}
