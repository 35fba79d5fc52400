//! Finding a record by any of its names, and following links to their targets.

use anyhow::Result;
use foldhash::{HashMap, HashSet};

use crate::catalogue::access::Audience;
use crate::catalogue::{Refusal, Snapshot};
use crate::ledger::{Account, RecordRow};
use crate::record::{
    Key, Link, Matching, NameKind, Record, RecordId, Reference, Role, Target, distinct,
};
use crate::value::identifier;
use crate::value::text::quote;

/// An identifier that more records share, such as "n/a", identifies none of them.
pub(crate) const MAX_NAMESAKES: u32 = 20;
/// How many holders of one name are looked at.
const MAX_HOLDERS: u32 = 200;
/// How many are looked at first, which nearly always settles it.
const FEW_HOLDERS: u32 = 4;

fn target(row: RecordRow, matched_by_name: bool) -> Target {
    Target { id: row.id, subject: row.subject, kind: row.kind, title: row.title, matched_by_name }
}

/// Whether no link can lead to `row` by a name that `others` have too, each given by its id and its kind.
pub(crate) fn is_outranked(row: &RecordRow, name: NameKind, others: &[(RecordId, String)]) -> bool {
    // Whichever of three states the link, two are left that come before this record and fit where it does.
    let earlier = others.iter().filter(|(id, kind)| *id < row.id && *kind == row.kind);
    name >= NameKind::Alias && earlier.count() >= 3
}

impl<'a> Snapshot<'a> {
    /// The record that has `name` as its id, URI, key or alias, in any spelling. It may be a tombstone.
    pub fn find(self, name: &str, audience: Audience) -> Result<Option<RecordRow>> {
        let name = name.trim();
        let name = self.base.internal(name).unwrap_or_else(|| name.to_owned());
        let by_id = |id: Option<RecordId>| {
            let row = id.map(|id| self.tx.record(&id)).transpose()?.flatten();
            anyhow::Ok(row.filter(|row| !row.is_leftover() && audience.may_know_of(row)))
        };
        if let Some(row) = by_id(name.parse().ok().or_else(|| RecordId::of_uri(&name)))? {
            return Ok(Some(row));
        }
        match self.holder(&name, audience == Audience::Public, usize::MAX, |_| true)? {
            Some(row) => Ok(Some(row)),
            None => by_id(Some(RecordId::of_key(&identifier::normalise(&name)))),
        }
    }

    /// Like [`Self::find`], for an account, which also finds the hidden records that are its own.
    pub fn find_for(self, name: &str, account: Option<&Account>) -> Result<Option<RecordRow>> {
        let any = account.map(|_| self.find(name, Audience::Trusted)).transpose()?.flatten();
        match any.filter(|row| Audience::of(account, row) == Audience::Trusted) {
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

    /// The holder of the key comes first, then the lowest id with that alias, then a record with that part,
    /// if no more than `max_sharers` have it.
    fn holder(
        self,
        identifier: &str,
        only_public: bool,
        max_sharers: usize,
        mut fits: impl FnMut(&RecordRow) -> bool,
    ) -> Result<Option<RecordRow>> {
        let key = Key::of_identifier(identifier);
        for kind in self.tx.name_kinds(key)? {
            let enough = match kind {
                NameKind::Id | NameKind::Key => usize::MAX,
                NameKind::Part => max_sharers.saturating_add(1),
                _ => 1,
            };
            let mut rows = self.first_holders((key, kind), only_public, enough, &mut fits)?;
            let exact =
                rows.iter().position(|row| row.subject == identifier || row.key == identifier);
            if !rows.is_empty() && (kind != NameKind::Part || rows.len() <= max_sharers) {
                return Ok(Some(rows.swap_remove(exact.unwrap_or(0))));
            }
        }
        Ok(None)
    }

    /// The first holders of a name that fit, and no more than are `enough`.
    fn first_holders(
        self,
        (key, kind): (Key, NameKind),
        only_public: bool,
        enough: usize,
        mut fits: impl FnMut(&RecordRow) -> bool,
    ) -> Result<Vec<RecordRow>> {
        let mut limit = FEW_HOLDERS;
        loop {
            let rows = self.tx.holders(key, kind, only_public, limit)?;
            let has_all = rows.len() < limit as usize || limit == MAX_HOLDERS;
            let fitting: Vec<_> = rows.into_iter().filter(&mut fits).take(enough).collect();
            if has_all || fitting.len() == enough {
                return Ok(fitting);
            }
            limit = MAX_HOLDERS;
        }
    }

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
        if let Some(row) = self.holder(&reference.target, true, 1, fits)? {
            return Ok(Some(target(row, false)));
        }
        if reference.matching != Matching::IdentifierOrName {
            return Ok(None);
        }
        let title = (Key::of_title(&reference.target), NameKind::Title);
        let mut rows =
            self.first_holders(title, true, 2, |row| is_right_kind(row) && may_be(&row.id))?;
        Ok(rows.pop().filter(|_| rows.is_empty()).map(|row| target(row, true)))
    }

    /// The records whose `reference` to `key` leads to `id`.
    fn referrers(
        self,
        id: &RecordId,
        key: Key,
        role: &Role,
        reference: &Reference,
    ) -> Result<Vec<Target>> {
        // Thousands may state one reference. It leads to the same record for all but those that it could lead to.
        let mut rivals = Vec::new();
        let by_name = |found: Option<Target>| {
            found.filter(|found| found.id == *id).map(|found| found.matched_by_name)
        };
        let usual = by_name(self.resolve_among(role, reference, |rival| {
            rivals.push(rival.clone());
            true
        })?);
        let mut exceptions = HashMap::default();
        for rival in distinct(rivals) {
            let own = by_name(self.resolve(&rival, role, reference)?);
            exceptions.insert(rival, own);
        }
        if usual.is_none() && exceptions.values().all(Option::is_none) {
            return Ok(Vec::new());
        }
        let all = self.tx.records_stating(key, reference)?.into_iter();
        Ok(all
            .filter_map(|from| {
                let matched_by_name = (*exceptions.get(&from.id).unwrap_or(&usual))?;
                Some(Target { matched_by_name, ..from })
            })
            .collect())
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
        let stated = self.tx.stated_links(&row.id)?.into_iter();
        let stated = stated.map(|(role, target)| {
            (Reference { role, target, matching: Matching::Identifier }, None)
        });
        let mut links = Vec::new();
        for (reference, origin) in own.map(|(at, reference)| (reference, Some(at))).chain(stated) {
            links.extend(self.link(&row.id, reference, origin)?);
        }
        links.extend(self.kin(row)?.into_iter().filter(|link| !link.incoming));
        Ok(links)
    }

    /// The links that public records state to this one, in the inverse role.
    pub fn incoming(self, row: &RecordRow) -> Result<Vec<Link<'a>>> {
        let vocabulary = &self.rules.vocabulary;
        let (mut links, mut seen) = (Vec::new(), HashSet::default());
        for (key, kind) in self.tx.names_of(&row.id)? {
            if is_outranked(row, kind, &self.tx.other_holders((key, kind), &row.id, FEW_HOLDERS)?) {
                continue;
            }
            for reference in self.tx.references_to(key)? {
                let role = vocabulary.role(&reference.role);
                let Some(role) = role.filter(|_| seen.insert(reference.clone())) else { continue };
                for from in self.referrers(&row.id, key, role, &reference)? {
                    let (role, written) = (vocabulary.inverse(role), reference.target.clone());
                    links.push(Link {
                        role,
                        written,
                        target: Some(from),
                        origin: None,
                        incoming: true,
                    });
                }
            }
        }
        links.sort_by_cached_key(|link| {
            (link.role.name.clone(), link.target.as_ref().map(|from| from.id.clone()))
        });
        links.extend(self.kin(row)?.into_iter().filter(|link| link.incoming));
        Ok(links)
    }

    /// The records that share an identifier with this one, and its neighbours among its revisions.
    fn kin(self, row: &RecordRow) -> Result<Vec<Link<'a>>> {
        let mut kin = Vec::new();
        for (key, kind) in self.tx.names_of(&row.id)? {
            let holders = |kind, limit| self.tx.holders(key, kind, true, limit);
            if matches!(kind, NameKind::Key | NameKind::Alias)
                && self.tx.is_shared_name(key, &row.id)?
            {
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
fn revision(key: &str) -> Vec<u64> {
    key.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok()).collect()
}
