//! Evaluates paths and conditions over a [`Source`].

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::rules::{Axis, Condition, Names, Path, Reading, Spelling, Step, Test};
use super::source::{At, Reference, Source};
use crate::read::{NodeKind, Tree, TreeSyntax};
use crate::value::prose::one_line;

/// References let a small file ask for endless work. A record gets this much, in nodes visited,
/// and `WORK_PER_NODE` more for each of its nodes: far more than any real one needs.
const WORK: usize = 20_000_000;
const WORK_PER_NODE: usize = 500;

/// What a text costs that is worked out, besides its length.
const TEXT_WORK: usize = 10;

/// How far a chain of references is followed.
const MAX_REFERENCES: usize = 8;

/// What a path selects: a node, or a text that was worked out at one.
#[derive(Clone, Debug)]
pub(super) struct Item {
    pub at: At,
    pub computed: Option<Rc<Computed>>,
}

#[derive(Debug)]
pub(super) struct Computed {
    pub text: String,
    /// The nodes that the text was made from; none for a constant.
    pub sources: Vec<At>,
}

impl Item {
    pub const ROOT: Self = Self::node(0);

    pub const fn node(at: At) -> Self {
        Self { at, computed: None }
    }

    pub fn computed(at: At, text: impl Into<String>, sources: Vec<At>) -> Self {
        Self { at, computed: Some(Rc::new(Computed { text: text.into(), sources })) }
    }
}

/// A value that `=` found, and the node that it thereby helped to select.
#[derive(Clone, Copy, Debug)]
pub(super) struct Witness {
    pub value: At,
    pub selected: At,
}

pub(super) struct Selector<'a> {
    pub source: &'a Source,
    pub tree: &'a Tree,
    pub reading: &'a Reading,
    pub witnesses: RefCell<Vec<Witness>>,
    profile: &'a str,
    work: Cell<usize>,
    /// Set within `has()`.
    with_absent: Cell<bool>,
    /// Set while the format's `value` path runs, which must not ask for values in turn.
    unwrapping: Cell<bool>,
    by_text: OnceCell<HashMap<&'a str, Vec<At>>>,
}

impl<'a> Selector<'a> {
    pub fn new(source: &'a Source, tree: &'a Tree, reading: &'a Reading, profile: &'a str) -> Self {
        Self {
            source,
            tree,
            reading,
            witnesses: RefCell::default(),
            profile,
            work: Cell::new(WORK + WORK_PER_NODE * source.nodes.len()),
            with_absent: Cell::new(false),
            unwrapping: Cell::new(false),
            by_text: OnceCell::new(),
        }
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get().saturating_sub(work));
    }

    /// Once this is true, paths select nothing.
    pub fn is_exhausted(&self) -> bool {
        self.work.get() == 0
    }

    pub fn select(&self, path: &Path, from: &Item) -> Vec<Item> {
        let mut found = Vec::new();
        self.path(path, from, &mut found);
        found
    }

    /// The first value that `path` selects.
    pub fn first(&self, path: &Path, from: &Item) -> Option<(Cow<'a, str>, Item)> {
        self.values(path, from).next()
    }

    fn values(&self, path: &Path, from: &Item) -> impl Iterator<Item = (Cow<'a, str>, Item)> {
        let items = self.select(path, from).into_iter().map(|item| self.unwrap(&item));
        items.map(|item| (self.line_of(&item), item)).filter(|(text, _)| !text.is_empty())
    }

    /// Whether a value passes `test`, which is also given its node, unless it was worked out.
    fn any_value(
        &self,
        path: &Path,
        from: &Item,
        mut test: impl FnMut(&str, Option<At>) -> bool,
    ) -> bool {
        let Some(steps) = steps_before_name(path) else {
            let node = |item: Item| item.computed.is_none().then_some(item.at);
            return self.values(path, from).any(|(text, item)| test(&text, node(item)));
        };
        let mut passes = |at| {
            let name = one_line(Cow::Borrowed(self.source.name(at)));
            self.spend(name.len() / 4);
            !name.is_empty() && test(&name, None)
        };
        if steps.is_empty() {
            return passes(from.at);
        }
        let mut named = Vec::new();
        self.steps(steps, from, &mut named);
        // A record has many elements and few names.
        let mut tried = HashSet::default();
        named.iter().any(|item| tried.insert(self.source.name_number(item.at)) && passes(item.at))
    }

    /// The item that holds the value of `item`, by the format's `value` setting.
    pub fn unwrap(&self, item: &Item) -> Item {
        let wraps = item.computed.is_none() && self.source.has_content(item.at);
        let Some(path) = self.reading.value.as_ref().filter(|_| wraps && !self.unwrapping.get())
        else {
            return item.clone();
        };
        self.unwrapping.set(true);
        let inner = self.select(path, item).into_iter().find(|inner| {
            let node = &self.source.nodes[inner.at];
            inner.computed.is_some() || node.is_value || node.kind == NodeKind::Attribute
        });
        self.unwrapping.set(false);
        inner.unwrap_or_else(|| item.clone())
    }

    pub fn holds(&self, condition: &Condition, at: &Item) -> bool {
        let before = self.witnesses.borrow().len();
        let holds = match condition {
            Condition::Present(path) => !self.select(path, at).is_empty(),
            Condition::Has(path) => {
                let outer = self.with_absent.replace(true);
                let found = self.select(path, at);
                self.with_absent.set(outer);
                !found.is_empty()
            }
            Condition::Equals(path, others) => self.any_value(path, at, |text, node| {
                let equal = others.iter().any(|other| match constant(other) {
                    Some(other) => same_but_for_case(text, other),
                    None => {
                        self.values(other, at).any(|(other, _)| same_but_for_case(text, &other))
                    }
                });
                if equal && let Some(value) = node {
                    self.witnesses.borrow_mut().push(Witness { value, selected: at.at });
                }
                equal
            }),
            Condition::Contains(path, parts) => self
                .values(path, at)
                .any(|(text, _)| self.values(parts, at).any(|(part, _)| text.contains(&*part))),
            Condition::Matches(path, regex) => {
                self.any_value(path, at, |text, _| regex.is_match(text))
            }
            Condition::Not(condition) => !self.holds(condition, at),
            Condition::All(conditions) => {
                conditions.iter().all(|condition| self.holds(condition, at))
            }
            Condition::Any(conditions) => {
                conditions.iter().any(|condition| self.holds(condition, at))
            }
        };
        if !holds {
            self.witnesses.borrow_mut().truncate(before);
        }
        holds
    }

    fn path(&self, path: &Path, from: &Item, found: &mut Vec<Item>) {
        let start = found.len();
        match path {
            Path::Steps(steps) => {
                self.steps(steps, from, found);
                let converges =
                    |step: &Step| !matches!(step.axis, Axis::Child(_) | Axis::Attribute(_));
                if found.len() > start + 1 && steps[1..].iter().any(converges) {
                    remove_repeats(found, start);
                }
            }
            Path::Union(paths) => {
                paths.iter().for_each(|path| self.path(path, from, found));
                if found.len() > start + 1 {
                    found[start..].sort_by_key(|item| item.at);
                    remove_repeats(found, start);
                }
            }
            Path::Else(paths) => {
                for path in paths {
                    self.path(path, from, found);
                    if found.len() > start {
                        break;
                    }
                }
            }
        }
    }

    fn steps(&self, steps: &[Step], from: &Item, found: &mut Vec<Item>) {
        let Some((step, rest)) = steps.split_first() else { return found.push(from.clone()) };
        if let Axis::Child(names) | Axis::Attribute(names) = &step.axis
            && !self.source.nodes[from.at].holds.meets(names.sieve)
        {
            return;
        }
        if self.is_exhausted() {
            return;
        }
        if step.tests.iter().all(|test| matches!(test, Test::Holds(..))) {
            let passes = |item: &Item, test: &Test| match test {
                Test::Holds(condition, _) => self.holds(condition, item),
                _ => false,
            };
            return self.axis(&step.axis, from, &mut |item| {
                if step.tests.iter().all(|test| passes(&item, test)) {
                    self.steps(rest, &item, found);
                }
            });
        }
        let mut items = Vec::new();
        self.axis(&step.axis, from, &mut |item| items.push(item));
        for test in &step.tests {
            match *test {
                Test::At(index) => items = items.get(index).cloned().into_iter().collect(),
                Test::From(index) => drop(items.drain(..index.min(items.len()))),
                Test::Holds(ref condition, _) => items.retain(|item| self.holds(condition, item)),
            }
        }
        items.iter().for_each(|item| self.steps(rest, item, found));
    }

    fn axis(&self, axis: &Axis, from: &Item, each: &mut dyn FnMut(Item)) {
        let (source, at) = (self.source, from.at);
        let mut fact = |text: &str| {
            self.spend(TEXT_WORK + text.len() / 4);
            each(Item::computed(at, text, Vec::new()))
        };
        // Steps that visit no node can multiply too, as in `("a" | "b")/("a" | "b")`.
        self.spend(1);
        match axis {
            Axis::Child(_) | Axis::Attribute(_) => self.children(axis, at, each),
            Axis::Descendant(_) | Axis::Subtree => self.descendants(axis, at, each),
            Axis::Current => each(from.clone()),
            Axis::Parent => source.parent(at).map(Item::node).into_iter().for_each(each),
            Axis::Root => each(Item::ROOT),
            Axis::Group(path) => self.select(path, from).into_iter().for_each(each),
            Axis::Constant(text) => fact(text),
            Axis::Name => fact(source.name(at)),
            Axis::Namespace => {
                let namespace = source.nodes[at].origin.map(|id| self.tree.node(id).namespace());
                namespace.filter(|namespace| !namespace.is_empty()).into_iter().for_each(fact);
            }
            Axis::Syntax => fact(match source.syntax {
                TreeSyntax::Xml => "xml",
                TreeSyntax::Json => "json",
                TreeSyntax::Yaml => "yaml",
            }),
            Axis::Profile => fact(self.profile),
            Axis::Join(separator, paths) => {
                self.join(separator, paths, from).into_iter().for_each(each)
            }
            Axis::Id => {
                let id = self.line_of(from);
                source
                    .with_id(id.trim_start_matches('#'))
                    .map(Item::node)
                    .into_iter()
                    .for_each(each);
            }
            Axis::Mentions(axis) => {
                let same = self.by_text().get(&*self.line_of(from)).map_or(&[][..], Vec::as_slice);
                self.spend(same.len());
                same.iter()
                    .filter(|&&at| self.accepts(axis, at))
                    .for_each(|&at| each(Item::node(at)));
            }
        }
    }

    fn accepts(&self, axis: &Axis, at: At) -> bool {
        let node = &self.source.nodes[at];
        let takes_attributes =
            |names: &Names| names.spelling == Spelling::Tolerant && !names.is_any();
        let named = match axis {
            Axis::Child(names) | Axis::Descendant(names) => {
                names.accept(node.spellings)
                    && (node.kind == NodeKind::Element
                        || node.kind == NodeKind::Attribute
                            && node.is_value
                            && takes_attributes(names))
            }
            Axis::Attribute(names) => {
                node.kind == NodeKind::Attribute && names.accept(node.spellings)
            }
            _ => node.kind == NodeKind::Element,
        };
        named && (node.present || self.with_absent.get())
    }

    fn children(&self, axis: &Axis, mut parent: At, each: &mut dyn FnMut(Item)) {
        for _ in 0..MAX_REFERENCES {
            let mut any = false;
            for at in self.source.content(parent) {
                self.spend(1);
                if self.accepts(axis, at) {
                    any = true;
                    each(Item::node(at));
                }
            }
            // What stands beside a reference, such as a role, overrides what the target says.
            let overridden = any && !matches!(axis, Axis::Child(names) if names.is_any());
            match self.source.reference(parent) {
                Some(Reference::ChildrenOf(target)) if !overridden => parent = target,
                Some(Reference::Child(target)) if self.accepts(axis, target) => {
                    return each(Item::node(target));
                }
                _ => return,
            }
        }
    }

    fn descendants(&self, axis: &Axis, top: At, each: &mut dyn FnMut(Item)) {
        let own = self.source.span(top);
        let own = own.start + usize::from(!matches!(axis, Axis::Subtree))..own.end;
        let borrowed = match self.source.reference(top) {
            Some(Reference::ChildrenOf(target)) => target + 1..self.source.span(target).end,
            Some(Reference::Child(target)) => self.source.span(target),
            None => 0..0,
        };
        for span in [own, borrowed] {
            self.spend(span.len());
            span.filter(|&at| self.accepts(axis, at)).for_each(|at| each(Item::node(at)));
        }
    }

    fn join(&self, separator: &str, paths: &[Path], from: &Item) -> Option<Item> {
        let (mut parts, mut sources, mut only_constants) = (Vec::new(), Vec::new(), true);
        for path in paths {
            if let Some(text) = constant(path) {
                parts.push(text.to_owned());
                continue;
            }
            for item in self.select(path, from) {
                let Some(passage) = self.passages(&item, false).into_iter().next() else {
                    continue;
                };
                only_constants = false;
                self.spend(passage.text.len() / 4 + passage.sources.len());
                parts.push(passage.text.trim().to_owned());
                sources.extend(passage.sources);
            }
        }
        let at = sources.first().copied().unwrap_or(from.at);
        (!only_constants).then(|| Item::computed(at, parts.join(separator), sources))
    }

    fn by_text(&self) -> &HashMap<&'a str, Vec<At>> {
        self.by_text.get_or_init(|| {
            let mut index: HashMap<&str, Vec<At>> = HashMap::default();
            for at in (0..self.source.nodes.len()).filter(|&at| self.source.nodes[at].present) {
                index.entry(self.source.text(at).trim()).or_default().push(at);
            }
            index.remove("");
            index
        })
    }
}

fn constant(path: &Path) -> Option<&str> {
    let Path::Steps(steps) = path else { return None };
    match steps.as_slice() {
        [Step { axis: Axis::Constant(text), tests }] if tests.is_empty() => Some(text),
        _ => None,
    }
}

/// The other steps of a path that ends in `name()`.
fn steps_before_name(path: &Path) -> Option<&[Step]> {
    let Path::Steps(steps) = path else { return None };
    match steps.as_slice() {
        [before @ .., Step { axis: Axis::Name, tests }] if tests.is_empty() => Some(before),
        _ => None,
    }
}

fn same_but_for_case(a: &str, b: &str) -> bool {
    // A word may have been typed with a full stop, or on a keyboard that gives wide letters.
    let a = if b.ends_with('.') { a } else { a.strip_suffix('.').unwrap_or(a) };
    let plain = |text: &str| {
        text.chars().map(crate::value::text::narrow).collect::<String>().to_lowercase()
    };
    a.eq_ignore_ascii_case(b) || !a.is_ascii() && plain(a) == plain(b)
}

fn remove_repeats(items: &mut Vec<Item>, start: usize) {
    let mut seen = HashSet::default();
    let tail = items.split_off(start);
    items.extend(tail.into_iter().filter(|item| item.computed.is_some() || seen.insert(item.at)));
}
