//! Reads the rules backwards: which source element would have given a node a property.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::rules::{
    Axis, BlockId, Condition, Format, Instruction, Path, Property, Rule, Step, Test,
};
use crate::rdf::TermId;

/// A block that ran, and the source element at which it did.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub block: BlockId,
    pub name: Arc<str>,
    pub line: u32,
}

/// Where in the source each node of a record came from. By default, nowhere.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    format: Option<Arc<Format>>,
    scopes: HashMap<TermId, Vec<Scope>>,
}

/// What to add to the source, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Missing {
    /// A path from the parent, such as `licensed/licenseName`.
    pub element: String,
    /// Empty at the top of a JSON or YAML document.
    pub parent: String,
    /// The parent's line.
    pub line: u32,
}

impl Origins {
    pub(super) fn new(format: Arc<Format>, scopes: HashMap<TermId, Vec<Scope>>) -> Self {
        Self { format: Some(format), scopes }
    }

    /// What would give `node` a value of the property `predicate`, if any rule would.
    pub fn missing(&self, node: TermId, predicate: &str) -> Option<Missing> {
        let scopes = self.scopes.get(&node)?;
        let top = scopes.first()?;
        [false, true].into_iter().find_map(|any_branch| {
            let seen = HashSet::default();
            let mut search =
                Search { format: self.format.as_ref()?, scopes, predicate, any_branch, seen };
            let (scope, steps) = search.block(top.block, top)?;
            Some(Missing {
                element: steps.join("/"),
                parent: scope.name.to_string(),
                line: scope.line,
            })
        })
    }
}

impl Format {
    /// The path of an element whose value the rules of `block` put at the end of `properties`.
    pub(super) fn element(
        &self,
        block: BlockId,
        properties: &[&str],
        above: &mut Vec<BlockId>,
    ) -> Option<Vec<String>> {
        let (wanted, rest) = properties.split_first().filter(|_| !above.contains(&block))?;
        above.push(block);
        let found = self.blocks[block].iter().find_map(|instruction| match instruction {
            Instruction::Rule(rule) => {
                let mut targets = rule.targets.iter().map(|target| &target.property);
                targets.find(|p| matches!(p, Property::Iri(iri) if iri == wanted))?;
                let below = match rest {
                    [] => Vec::new(),
                    _ => self.element(rule.block?, rest, &mut Vec::new())?,
                };
                Some([example(&rule.path), below].concat())
            }
            Instruction::Use(inner) => self.element(*inner, properties, above),
            Instruction::With(path, inner) => {
                Some([example(path), self.element(*inner, properties, above)?].concat())
            }
            Instruction::When(branches) => {
                branches.iter().find_map(|&(_, inner)| self.element(inner, properties, above))
            }
            _ => None,
        });
        above.pop();
        found
    }
}

struct Search<'a> {
    format: &'a Format,
    scopes: &'a [Scope],
    predicate: &'a str,
    /// Whether to look into the branches of `when` that were not taken.
    any_branch: bool,
    seen: HashSet<BlockId>,
}

impl<'a> Search<'a> {
    /// The innermost element that exists on the way to the first fitting rule, and the steps from it.
    fn block(&mut self, block: BlockId, outer: &'a Scope) -> Option<(&'a Scope, Vec<String>)> {
        if !self.seen.insert(block) {
            return None;
        }
        let scope = self.ran(block).unwrap_or(outer);
        self.format.blocks[block].iter().find_map(|instruction| match instruction {
            Instruction::Rule(rule) => {
                let mut properties = rule.targets.iter().map(|target| &target.property);
                let fits =
                    properties.any(|p| matches!(p, Property::Iri(iri) if iri == self.predicate));
                let steps = if fits { self.steps_of(rule) } else { Vec::new() };
                (!steps.is_empty()).then_some((scope, steps))
            }
            Instruction::Use(inner) => self.block(*inner, scope),
            Instruction::With(_, inner) if self.ran(*inner).is_some() => self.block(*inner, scope),
            Instruction::With(path, inner) => {
                let (_, rest) = self.block(*inner, scope)?;
                Some((scope, [example(path), rest].concat()))
            }
            Instruction::When(branches) => branches.iter().find_map(|&(_, inner)| {
                (self.any_branch || self.ran(inner).is_some()).then(|| self.block(inner, scope))?
            }),
            _ => None,
        })
    }

    fn ran(&self, block: BlockId) -> Option<&'a Scope> {
        self.scopes.iter().find(|scope| scope.block == block)
    }

    /// A node that is made of the current element has no element of its own; its first value has.
    fn steps_of(&self, rule: &Rule) -> Vec<String> {
        let steps = example(&rule.path);
        let Some(block) = rule.block.filter(|_| steps.is_empty()) else { return steps };
        let inner = self.format.blocks[block].iter().find_map(|instruction| match instruction {
            Instruction::Rule(Rule { path, .. }) | Instruction::With(path, _) => {
                Some(example(path))
            }
            _ => None,
        });
        inner.unwrap_or_default()
    }
}

/// The steps of the first thing that `path` would select.
fn example(path: &Path) -> Vec<String> {
    match path {
        Path::Union(paths) | Path::Else(paths) => paths.first().map(example).unwrap_or_default(),
        Path::Steps(steps) => steps.iter().flat_map(example_of_step).collect(),
    }
}

fn example_of_step(step: &Step) -> Vec<String> {
    let mut steps = match &step.axis {
        Axis::Child(names) | Axis::Descendant(names) => vec![names.written.clone()],
        Axis::Attribute(names) => vec![format!("@{}", names.written)],
        Axis::Parent => vec!["..".into()],
        Axis::Group(path) => example(path),
        Axis::Join(_, paths) => {
            paths.iter().map(example).find(|steps| !steps.is_empty()).unwrap_or_default()
        }
        _ => Vec::new(),
    };
    for test in &step.tests {
        if let (Test::Holds(Condition::Equals(..), text), Some(last)) = (test, steps.last_mut()) {
            *last = format!("{last}[{text}]");
        }
    }
    steps
}
