//! Walking the links between records, and those that curators state.

use std::collections::VecDeque;

use anyhow::{Result, ensure};
use foldhash::HashSet;
use serde::Serialize;

use super::{Audience, Catalogue, Refusal, Snapshot};
use crate::ledger::RecordRow;
use crate::record::{Key, Link, LinkView, RecordId, Role};
use crate::value::identifier;
use crate::value::text::{nearest, quote};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Direction {
    /// The links that other records state
    In,
    /// The links that the record states
    Out,
    Both,
}

/// One link, as seen from the record that the walk had reached.
#[derive(Debug, Serialize)]
pub(crate) struct Step {
    pub depth: u32,
    /// That record's URI.
    pub from: String,
    pub from_title: Option<String>,
    #[serde(flatten)]
    pub link: LinkView,
}

impl<'a> Snapshot<'a> {
    /// The links within `depth` steps of `start`, nearest first, each once.
    pub fn walk(
        self,
        start: RecordRow,
        depth: u32,
        direction: Direction,
        audience: Audience,
    ) -> Result<Vec<Step>> {
        let mut reached = HashSet::from_iter([start.id.clone()]);
        let mut walked = HashSet::default();
        let (mut steps, mut pending) = (Vec::new(), VecDeque::from([(start, 1)]));
        while let Some((row, level)) = pending.pop_front() {
            let mut links = Vec::new();
            if direction != Direction::In {
                links = self.own_resource(row.clone(), audience)?.links;
            }
            if direction != Direction::Out {
                links.extend(self.incoming(&row)?);
            }
            for link in links {
                let (here, there) = (
                    row.id.uri(),
                    link.target.as_ref().map_or(link.written.clone(), |end| end.id.uri()),
                );
                let inverse = &self.rules.vocabulary.inverse(link.role).name;
                if !walked.insert((here.clone(), &link.role.name, there.clone())) {
                    continue;
                }
                walked.insert((there, inverse, here));
                if let Some(target) = link
                    .target
                    .as_ref()
                    .filter(|target| level < depth && reached.insert(target.id.clone()))
                {
                    pending.extend(self.tx.record(&target.id)?.map(|next| (next, level + 1)));
                }
                steps.push(self.step(&row, &link, level));
            }
        }
        Ok(steps)
    }

    /// The links of public records that lead to no public record, among the first `limit`, and whether those were all.
    pub fn loose_ends(self, limit: Option<u32>) -> Result<(Vec<Step>, bool)> {
        let (mut steps, references) = (Vec::new(), self.tx.all_references(limit)?);
        let is_whole = limit.is_none_or(|limit| references.len() < limit as usize);
        for (from, reference) in references {
            if let Some(link) =
                self.link(&from, reference, None)?.filter(|link| link.target.is_none())
            {
                steps.extend(self.tx.record(&from)?.map(|row| self.step(&row, &link, 1)));
            }
        }
        Ok((steps, is_whole))
    }

    fn step(self, from: &RecordRow, link: &Link<'_>, depth: u32) -> Step {
        let uri = self.base.publish(&from.id.uri()).into_owned();
        Step {
            depth,
            from: uri,
            from_title: from.title.clone(),
            link: LinkView::new(link, self.base),
        }
    }

    fn role(self, name: &str) -> Result<&'a Role> {
        let vocabulary = &self.rules.vocabulary;
        let by_property = || {
            vocabulary
                .link_property(&crate::rdf::vocab::expand(name).unwrap_or_else(|| name.into()))
        };
        vocabulary.role(name).or_else(|| Some(by_property()?.role)).ok_or_else(|| {
            let names = vocabulary.roles().iter().map(|role| (&role.name, role.name.as_str()));
            let closest = nearest(name, names).map_or("relation", |(closest, _)| closest);
            let all = "`fairweave links --roles` lists all";
            Refusal::Invalid(format!(
                "there is no role {}; the nearest is {closest}, and {all}",
                quote(name)
            ))
            .into()
        })
    }

    /// The record that `name` stands for, and how a stated link to it is written.
    fn stated_target(self, name: &str) -> Result<(Option<RecordId>, String)> {
        let id = self.find(name, Audience::Trusted)?.map(|row| row.id);
        let written = id.as_ref().map_or_else(|| identifier::normalise(name), RecordId::uri);
        Ok((id, written))
    }
}

impl Catalogue {
    /// States a link that outlasts reloads of either record. Returns whether its target is a record.
    pub fn add_link(&self, [from, role, to]: [&str; 3], actor: &str) -> Result<bool> {
        self.write(actor, |change| {
            let snapshot = change.snapshot;
            let (from, role) = (snapshot.require(from, Audience::Trusted)?, snapshot.role(role)?);
            let (target, written) = snapshot.stated_target(to)?;
            ensure!(!written.is_empty(), Refusal::Invalid("the link has no target".into()));
            ensure!(
                target.as_ref() != Some(&from.id),
                Refusal::Invalid("a record cannot be linked to itself".into())
            );
            if snapshot.tx.add_stated_link(&from.id, &role.name, &written)? {
                snapshot.tx.add_audit(&from, "linked", actor, &change.now)?;
                change.settle(&from.id)?;
            }
            Ok(target.is_some())
        })
    }

    /// Takes back a link that a curator stated, from either of its ends.
    pub fn remove_link(&self, [from, role, to]: [&str; 3], actor: &str) -> Result<()> {
        self.write(actor, |change| {
            let snapshot = change.snapshot;
            let role = snapshot.role(role)?;
            let ways = [(from, role, to), (to, snapshot.rules.vocabulary.inverse(role), from)];
            snapshot.require(from, Audience::Trusted)?;
            for (from, role, to) in ways {
                let Some(from) = snapshot.find(from, Audience::Trusted)? else { continue };
                let wanted = Key::of_identifier(&snapshot.stated_target(to)?.1);
                for (name, target) in snapshot.tx.stated_links(&from.id)? {
                    if name == role.name && Key::of_identifier(&snapshot.stated_target(&target)?.1) == wanted {
                        snapshot.tx.delete_stated_link(&from.id, &name, &target)?;
                        snapshot.tx.add_audit(&from, "unlinked", actor, &change.now)?;
                        return change.settle(&from.id).map(drop);
                    }
                }
            }
            let message = "no curator has stated that link; one that a record states goes when its source is changed";
            Err(Refusal::NotFound(message.into()).into())
        })
    }
}
