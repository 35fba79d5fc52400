//! Walking the links between records.

use std::collections::VecDeque;

use anyhow::Result;
use foldhash::HashSet;
use schemars::JsonSchema;
use serde::Serialize;

use crate::catalogue::Snapshot;
use crate::catalogue::access::Audience;
use crate::ledger::RecordRow;
use crate::record::{Link, LinkView};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Direction {
    /// The links that other records state
    In,
    /// The links that the record states
    Out,
    Both,
}

/// One link, as seen from the record that the walk had reached.
#[derive(Debug, Serialize, JsonSchema)]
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
                links.extend(self.incoming(&row, u32::MAX)?.first);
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
}
