//! Property paths, and the nodes that they lead to.

use foldhash::HashSet;
use oxrdf::NamedNode;

use crate::rdf::TermId;

/// A SHACL property path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Path<P = NamedNode> {
    /// One step along a property.
    Predicate(P),
    /// `sh:inversePath`.
    Inverse(Box<Self>),
    /// Each path in turn.
    Sequence(Vec<Self>),
    /// `sh:alternativePath`.
    Alternative(Vec<Self>),
    /// `sh:zeroOrMorePath`.
    ZeroOrMore(Box<Self>),
    /// `sh:oneOrMorePath`.
    OneOrMore(Box<Self>),
    /// `sh:zeroOrOnePath`.
    ZeroOrOne(Box<Self>),
}

impl<P> Path<P> {
    pub(crate) fn map<Q>(&self, change: &impl Fn(&P) -> Q) -> Path<Q> {
        let one = |path: &Self| Box::new(path.map(change));
        let all = |paths: &[Self]| paths.iter().map(|path| path.map(change)).collect();
        match self {
            Self::Predicate(predicate) => Path::Predicate(change(predicate)),
            Self::Inverse(path) => Path::Inverse(one(path)),
            Self::Sequence(paths) => Path::Sequence(all(paths)),
            Self::Alternative(paths) => Path::Alternative(all(paths)),
            Self::ZeroOrMore(path) => Path::ZeroOrMore(one(path)),
            Self::OneOrMore(path) => Path::OneOrMore(one(path)),
            Self::ZeroOrOne(path) => Path::ZeroOrOne(one(path)),
        }
    }

    /// The path in SPARQL's syntax.
    pub(crate) fn write(&self, name: &impl Fn(&P) -> String) -> String {
        let part = |path: &Self| match path {
            Self::Predicate(predicate) => name(predicate),
            path => format!("({})", path.write(name)),
        };
        let parts =
            |paths: &[Self], between| paths.iter().map(part).collect::<Vec<_>>().join(between);
        match self {
            Self::Predicate(predicate) => name(predicate),
            Self::Inverse(path) => format!("^{}", part(path)),
            Self::Sequence(paths) => parts(paths, "/"),
            Self::Alternative(paths) => parts(paths, "|"),
            Self::ZeroOrMore(path) => format!("{}*", part(path)),
            Self::OneOrMore(path) => format!("{}+", part(path)),
            Self::ZeroOrOne(path) => format!("{}?", part(path)),
        }
    }

    /// The distinct nodes that the path leads to from `starts`, in order of id.
    ///
    /// `step` adds the nodes one predicate away from a node, against the arrow if it is told `true`.
    pub(crate) fn follow(
        &self,
        starts: &[TermId],
        backwards: bool,
        step: &impl Fn(TermId, &P, bool, &mut Vec<TermId>),
    ) -> Vec<TermId> {
        let follow = |path: &Self, starts: &[TermId]| path.follow(starts, backwards, step);
        let mut found = Vec::new();
        match self {
            Self::Predicate(predicate) => {
                starts.iter().for_each(|&start| step(start, predicate, backwards, &mut found));
            }
            Self::Inverse(path) => found = path.follow(starts, !backwards, step),
            Self::Sequence(paths) => {
                let next = |nodes: Vec<_>, path| follow(path, &nodes);
                found = match backwards {
                    false => paths.iter().fold(starts.to_vec(), next),
                    true => paths.iter().rfold(starts.to_vec(), next),
                };
            }
            Self::Alternative(paths) => {
                found.extend(paths.iter().flat_map(|path| follow(path, starts)))
            }
            Self::ZeroOrOne(path) => {
                found.extend(starts.iter().copied().chain(follow(path, starts)))
            }
            Self::ZeroOrMore(path) | Self::OneOrMore(path) => {
                let is_reflexive = matches!(self, Self::ZeroOrMore(_));
                let mut frontier =
                    if is_reflexive { starts.to_vec() } else { follow(path, starts) };
                let mut seen: HashSet<_> = frontier.iter().copied().collect();
                while !frontier.is_empty() {
                    frontier = follow(path, &frontier);
                    frontier.retain(|&node| seen.insert(node));
                }
                found.extend(seen);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
