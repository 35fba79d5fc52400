//! Runs a format's rules over one entry.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::HashMap;

use super::convert::{self, Conversion, Converters};
use super::coverage::{Fate, Tally};
use super::draft::{Draft, Finished, Object, RECORD, Subject};
use super::origins::{Origins, Scope};
use super::rules::{Axis, BlockId, Converter, Format, Instruction, Path, Property, Rule, Target};
use super::select::{Item, Selector, Witness};
use super::source::{At, Source};
use super::text::{Passage, language_tag};
use super::{Entry, LiftOptions, Lifted, digest};
use crate::ontology::Ontology;
use crate::rdf::vocab::iri;
use crate::value::finding::{Finding, Severity};
use crate::value::prose::one_line;

/// How many blocks may be running at once. References can nest deeper than any document does.
const MAX_DEPTH: usize = 300;

/// What a triple costs, in the work that [`Selector`] allows a record.
const TRIPLE_WORK: usize = 40;

pub(super) fn lift(entry: &Entry<'_>, ontology: &Ontology, options: &LiftOptions<'_>) -> Lifted {
    let (format, source) = (entry.format.as_ref(), &entry.source);
    let selector = Selector::new(source, entry.node.tree(), &format.reading, options.profile);
    let key = format.keys.iter().find_map(|path| selector.first(path, &Item::ROOT));
    let hidden = format.hidden.iter().any(|condition| selector.holds(condition, &Item::ROOT));
    let mut run = Run {
        format,
        source,
        selector: &selector,
        converters: Converters { ontology, day_first: options.day_first, selector: &selector },
        draft: Draft::new(),
        tally: Tally::new(source),
        running: Vec::new(),
        too_deep: false,
        shared: HashMap::default(),
        choices: Vec::new(),
        catch_alls: Vec::new(),
    };
    run.block(format.record, &Context { item: Item::ROOT, subject: RECORD, language: None });
    run.count_choices();
    run.keep_the_rest();

    let mut findings = entry.findings.clone();
    if run.too_deep || selector.is_exhausted() {
        let message = "The record repeats or nests its parts so often that only some of it was \
                       mapped. Use fewer references between its elements, or split it.";
        findings.push(Finding::new(Severity::Violation, message, entry.line()));
    }
    let coverage = run.tally.close(&mut findings);
    let Finished { statements, root, remarks, scopes } = run.draft.finish();
    Lifted {
        statements,
        root,
        key: key.map(|(text, _)| text.into_owned()),
        hidden,
        digest: digest::of(entry.node),
        remarks,
        findings,
        origins: Origins::new(entry.format.clone(), scopes),
        coverage,
    }
}

/// Where a block runs.
#[derive(Clone)]
struct Context {
    item: Item,
    subject: Subject,
    language: Option<Rc<str>>,
}

struct Run<'a> {
    format: &'a Format,
    source: &'a Source,
    selector: &'a Selector<'a>,
    converters: Converters<'a>,
    draft: Draft,
    tally: Tally<'a>,
    running: Vec<(BlockId, At)>,
    too_deep: bool,
    shared: HashMap<At, Subject>,
    /// The values that chose a rule which then gave triples, each with the subject of those.
    choices: Vec<(Witness, Subject)>,
    catch_alls: Vec<(At, Subject, Option<&'a str>)>,
}

impl<'a> Run<'a> {
    fn block(&mut self, block: BlockId, context: &Context) {
        let at = context.item.at;
        self.selector.spend(self.running.len());
        // The same block at the same node again means that references go round in a circle.
        if self.running.contains(&(block, at)) || self.selector.is_exhausted() {
            return;
        }
        if self.running.len() == MAX_DEPTH {
            self.too_deep = true;
            return;
        }
        self.running.push((block, at));
        let (name, line) = (self.source.name(at).clone(), self.source.nodes[at].line);
        self.draft.enter(context.subject, Scope { block, name, line });
        let mut context = context.clone();
        for instruction in &self.format.blocks[block] {
            let (witnesses, triples) = (self.selector.witnesses.borrow().len(), self.draft.len());
            self.instruction(instruction, &mut context);
            let gave = self.draft.len() > triples;
            let mut all = self.selector.witnesses.borrow_mut();
            let witnesses = all.drain(witnesses..).filter(|_| gave);
            self.choices.extend(witnesses.map(|witness| (witness, context.subject)));
        }
        self.running.pop();
    }

    fn instruction(&mut self, instruction: &'a Instruction, context: &mut Context) {
        let selector = self.selector;
        match instruction {
            Instruction::Rule(rule) => self.rule(rule, context),
            Instruction::Term(targets, term) => {
                let object = Object::Value(self.draft.terms.iri(term));
                self.state(targets, &context.item, context, object, false);
            }
            Instruction::With(path, block) => {
                for item in selector.select(path, &context.item) {
                    self.block(*block, &Context { item, ..context.clone() });
                }
            }
            Instruction::When(branches) => {
                let chosen = branches.iter().find(|(condition, _)| {
                    condition
                        .as_ref()
                        .is_none_or(|condition| selector.holds(condition, &context.item))
                });
                if let Some((_, block)) = chosen {
                    self.block(*block, context);
                }
            }
            Instruction::Use(block) => self.block(*block, context),
            Instruction::Language(path) => {
                if let Some(tag) = self.language(path, &context.item) {
                    context.language = Some(tag.into());
                }
            }
            Instruction::Keep(path, property) => {
                let items = selector.select(path, &context.item);
                self.catch_alls.extend(
                    items.iter().map(|item| (item.at, context.subject, property.as_deref())),
                );
            }
            Instruction::Ignore(path) => {
                for item in selector.select(path, &context.item) {
                    selector.spend(self.source.span(item.at).len());
                    self.tally.ignore(item.at);
                }
            }
        }
    }

    fn language(&self, path: &Path, from: &Item) -> Option<String> {
        self.selector.first(path, from).and_then(|(code, _)| language_tag(&code))
    }

    fn rule(&mut self, rule: &'a Rule, context: &Context) {
        if rule.fallback
            && let Some(Target { property: Property::Iri(property), on_record }) =
                rule.targets.first()
            && self.draft.has(if *on_record { RECORD } else { context.subject }, property)
        {
            return;
        }
        for item in self.selector.select(&rule.path, &context.item) {
            let gave = match rule.block {
                Some(block) if rule.filters.is_empty() => self.node(rule, block, item, context),
                Some(block) => self.nodes_of_parts(rule, block, &item, context),
                None => self.values(rule, &item, context),
            };
            if gave && rule.first || self.selector.is_exhausted() {
                break;
            }
        }
    }

    fn nodes_of_parts(
        &mut self,
        rule: &'a Rule,
        block: BlockId,
        item: &Item,
        context: &Context,
    ) -> bool {
        let Some(passage) = self.selector.passages(item, false).into_iter().next() else {
            return false;
        };
        let mut gave = false;
        for part in convert::filter(&rule.filters, &self.format.tables, passage.text) {
            let part = Item::computed(item.at, part, passage.sources.clone());
            gave |= self.node(rule, block, part, context);
            if gave && rule.first || self.selector.is_exhausted() {
                break;
            }
        }
        gave
    }

    fn node(&mut self, rule: &'a Rule, block: BlockId, item: Item, context: &Context) -> bool {
        let on_record = rule.targets.iter().all(|target| target.on_record);
        let parent = if on_record { RECORD } else { context.subject };
        let shares = rule.shared && item.computed.is_none();
        let known = self.shared.get(&item.at).copied().filter(|_| shares);
        let node = known.unwrap_or_else(|| self.draft.node(parent));
        let object = if rule.ordered { Object::OrderedNode(node) } else { Object::Node(node) };
        let role = self.state(&rule.targets, &item, context, object, false);
        if known.is_none() {
            self.shared.extend(shares.then_some((item.at, node)));
            let own = rule.language.as_ref().and_then(|path| self.language(path, &item));
            let language = own.map(Rc::from).or_else(|| context.language.clone());
            self.block(block, &Context { item, subject: node, language });
        }
        let filled = self.draft.is_filled(node);
        if filled {
            self.draft.fill(parent);
            self.tally.take(role);
        }
        filled
    }

    fn values(&mut self, rule: &'a Rule, item: &Item, context: &Context) -> bool {
        let mut passages = match rule.converter {
            Converter::Geometry => self.converters.geometry_passages(item),
            _ => self.selector.passages(item, matches!(rule.converter, Converter::Paragraphs)),
        };
        if matches!(rule.converter, Converter::Text | Converter::Paragraphs) {
            let given = rule.language.as_ref().and_then(|path| self.language(path, item));
            let inherited = || context.language.as_deref().map(String::from);
            for passage in passages.iter_mut().filter(|passage| !passage.is_translation) {
                passage.language = given.clone().or(passage.language.take()).or_else(inherited);
            }
            self.drop_repeated_translation(&mut passages);
        } else {
            passages.truncate(1);
        }
        let mut gave = false;
        for Passage { text, language, sources, .. } in passages {
            let is_constant = sources.is_empty() && is_constant(&rule.path);
            let mut taken = false;
            for text in convert::filter(&rule.filters, &self.format.tables, text) {
                let Some(object) = self.convert(rule, text, language.as_deref(), item) else {
                    continue;
                };
                let role = self.state(&rule.targets, item, context, object, !is_constant);
                self.tally.take(role);
                taken = true;
                if rule.first || self.selector.is_exhausted() {
                    break;
                }
            }
            if taken {
                self.tally.take(sources);
                gave = true;
            }
        }
        gave
    }

    /// Many files list the main text among its translations.
    fn drop_repeated_translation(&mut self, passages: &mut Vec<Passage<'_>>) {
        let Some((main, others)) = passages.split_first() else { return };
        let repeats = |other: &Passage<'_>| other.is_translation && other.language == main.language;
        let Some(index) = others.iter().position(repeats) else { return };
        let repeat = passages.remove(index + 1);
        if one_line(repeat.text) == one_line(passages[0].text.as_ref().into()) {
            passages[0].sources.extend(repeat.sources);
        }
    }

    fn convert(
        &mut self,
        rule: &Rule,
        text: Cow<'_, str>,
        language: Option<&str>,
        item: &Item,
    ) -> Option<Object> {
        let terms = &mut self.draft.terms;
        match self.converters.convert(&rule.converter, text, language, item, terms) {
            Conversion::Done { value, warning, base } => {
                self.tally.take(base);
                if let Some(message) = warning {
                    self.draft.remark(message);
                }
                Some(Object::Value(value))
            }
            Conversion::Rejected { text, message } if !rule.maybe => {
                let value = terms.text(&text);
                self.draft.remark(message);
                Some(Object::Rejected(value))
            }
            Conversion::Rejected { .. } | Conversion::Nothing => None,
        }
    }

    /// Adds a triple for each target, and returns the node that named a role, if one did.
    fn state(
        &mut self,
        targets: &[Target],
        item: &Item,
        context: &Context,
        object: Object,
        from_source: bool,
    ) -> Option<At> {
        let mut named_by = None;
        for Target { property, on_record } in targets {
            let property = match property {
                Property::Iri(property) => property,
                Property::Role(path) => {
                    let mut names = [item, &context.item].into_iter();
                    let name = names.find_map(|from| self.selector.first(path, from));
                    let role = name.and_then(|(name, item)| {
                        Some((self.converters.role_property(&name)?, item.at))
                    });
                    named_by = role.map(|(_, at)| at);
                    role.map_or(iri!(dct:relation), |(property, _)| property)
                }
            };
            let subject = if *on_record { RECORD } else { context.subject };
            self.selector.spend(TRIPLE_WORK);
            self.draft.add(subject, property, object, self.source.nodes[item.at].line);
            if from_source {
                self.draft.fill(subject);
            }
        }
        named_by
    }

    fn count_choices(&mut self) {
        let taken = self.tally.taken_before();
        for (Witness { value, selected }, subject) in std::mem::take(&mut self.choices) {
            let span = self.source.span(selected);
            if self.draft.is_filled(subject) && taken[span.end] > taken[span.start] {
                self.tally.take([value].into_iter().chain(self.selector.label_beside(value)));
            }
        }
    }

    fn keep_the_rest(&mut self) {
        let mut catch_alls = std::mem::take(&mut self.catch_alls);
        // Inner nodes end sooner or, if they end together, start later.
        catch_alls.sort_by_key(|&(at, ..)| (self.source.span(at).end, usize::MAX - at));
        for (top, subject, property) in catch_alls {
            if self.selector.is_exhausted() {
                return;
            }
            self.selector.spend(self.source.span(top).len());
            for at in self.source.span(top) {
                if self.tally.fate(at) == Some(Fate::Missed) && !self.selector.is_exhausted() {
                    self.keep(subject, property, top, at);
                }
            }
        }
    }

    fn keep(&mut self, subject: Subject, property: Option<&str>, top: At, at: At) {
        let (node, line) = (self.draft.node(subject), self.source.nodes[at].line);
        let name = self.source.path(top, at);
        self.selector.spend(name.len());
        let text = match self.source.text(at).trim() {
            "" => self.selector.line_of(&Item::node(at)),
            text => text.into(),
        };
        let terms = &mut self.draft.terms;
        let description = [
            (iri!(rdf:type), terms.iri(iri!(schema:PropertyValue))),
            (iri!(schema:name), terms.text(&name)),
            (iri!(schema:value), terms.text(&text)),
        ];
        self.tally.keep(at, property.is_some());
        let property = property.unwrap_or(iri!(schema:additionalProperty));
        self.draft.add(subject, property, Object::Node(node), line);
        for (property, value) in description {
            self.draft.add(node, property, Object::Value(value), line);
        }
        self.draft.fill(node);
    }
}

/// Whether a value without source nodes is the rule's own, and not a name from the source.
fn is_constant(path: &Path) -> bool {
    match path {
        Path::Steps(steps) => steps.len() == 1 && matches!(steps[0].axis, Axis::Constant(_)),
        Path::Union(paths) | Path::Else(paths) => paths.iter().any(is_constant),
    }
}
