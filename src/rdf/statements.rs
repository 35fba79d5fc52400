//! The statements of a file or a record, in source order, each with its line, layer and privacy.

use foldhash::HashMap;

use super::vocab::iri;
use super::{TermId, Terms};

/// Which of a record's layers hold a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    /// Asserted, and good enough to stand in the normalised layer as it is.
    Both,
    /// Asserted, but left out of the normalised layer: a bad value, or one that was replaced.
    Asserted,
    /// Added by the catalogue, and stored.
    Normalised,
    /// Added whenever the record is read. It counts as normalised, but no field shows it.
    Derived,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    pub subject: TermId,
    pub predicate: TermId,
    pub object: TermId,
    /// The graph that a TriG, N-Quads or JSON-LD source named.
    pub graph: Option<TermId>,
    /// The source line, counting from one; zero when there is none.
    pub line: u32,
    pub layer: Layer,
    pub private: bool,
}

impl Statement {
    /// A public statement of both layers, in no named graph.
    pub fn new(subject: TermId, predicate: TermId, object: TermId, line: u32) -> Self {
        Self { subject, predicate, object, graph: None, line, layer: Layer::Both, private: false }
    }

    pub fn is_asserted(&self) -> bool {
        matches!(self.layer, Layer::Both | Layer::Asserted)
    }

    pub fn is_normalised(&self) -> bool {
        self.layer != Layer::Asserted
    }
}

const END: u32 = u32::MAX;

/// A set of statements that keeps their order and can list those about one subject.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statements {
    pub terms: Terms,
    list: Vec<Statement>,
    /// For each statement, the position of the next one with the same subject.
    next: Vec<u32>,
    /// For each term, the positions of the first and the last statement about it.
    ends: Vec<(u32, u32)>,
    positions: HashMap<(TermId, TermId, TermId, Option<TermId>), u32>,
    /// The position of each restatement, with that of a statement that it is made from. They are not stored.
    ties: Vec<(usize, usize)>,
}

impl Statements {
    /// No statements yet, over terms that exist already.
    pub fn over(terms: Terms) -> Self {
        Self { terms, ..Self::default() }
    }

    /// Makes room for `count` more statements.
    pub fn reserve(&mut self, count: usize) {
        self.list.reserve(count);
        self.next.reserve(count);
        self.positions.reserve(count);
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn all(&self) -> &[Statement] {
        &self.list
    }

    /// Adds `statement` unless its quad is there already, and returns its position in [`Self::all`].
    pub fn insert(&mut self, statement: Statement) -> usize {
        let Statement { subject, predicate, object, graph, .. } = statement;
        let new = self.list.len() as u32;
        let position = *self.positions.entry((subject, predicate, object, graph)).or_insert(new);
        if position == new {
            self.list.push(statement);
            self.next.push(END);
            if self.ends.len() <= subject.index() {
                self.ends.resize(subject.index() + 1, (END, END));
            }
            let (first, last) = &mut self.ends[subject.index()];
            match *first {
                END => *first = new,
                _ => self.next[*last as usize] = new,
            }
            *last = new;
        }
        position as usize
    }

    /// The statements that pass `keep`, over the same terms.
    pub fn filtered(&self, keep: impl Fn(&Statement) -> bool) -> Self {
        let mut kept = Self::over(self.terms.clone());
        for statement in self.list.iter().filter(|s| keep(s)) {
            kept.insert(*statement);
        }
        kept
    }

    /// Adds a statement of another set, with its terms.
    pub fn import(&mut self, statement: &Statement, terms: &Terms) -> usize {
        let mut copy = |id| self.terms.intern(terms.get(id));
        let statement = Statement {
            subject: copy(statement.subject),
            predicate: copy(statement.predicate),
            object: copy(statement.object),
            graph: statement.graph.map(copy),
            ..*statement
        };
        self.insert(statement)
    }

    /// Adds a statement to the normalised layer, with the line, graph and privacy of the one that it is made from.
    pub fn add_normalised(
        &mut self,
        subject: TermId,
        predicate: &str,
        object: TermId,
        origin: Option<usize>,
    ) -> usize {
        let new = Statement::new(subject, self.terms.iri(predicate), object, 0);
        let Statement { line, graph, private, .. } = origin.map_or(new, |origin| self.list[origin]);
        let position =
            self.insert(Statement { line, graph, private, layer: Layer::Normalised, ..new });
        if self.list[position].layer == Layer::Asserted {
            self.list[position].layer = Layer::Both;
        }
        if let Some(origin) = origin {
            self.tie(position, origin);
        }
        position
    }

    /// Notes that one statement only restates another, so that an edit of either reaches both.
    pub fn tie(&mut self, restatement: usize, home: usize) {
        if restatement != home {
            self.ties.push((restatement, home));
        }
    }

    pub fn ties(&self) -> &[(usize, usize)] {
        &self.ties
    }

    /// Gives a statement another object in the normalised layer.
    pub fn replace(&mut self, position: usize, object: TermId) {
        let old = self.list[position];
        if old.layer == Layer::Normalised
            && !self.positions.contains_key(&(old.subject, old.predicate, object, old.graph))
        {
            self.positions.remove(&(old.subject, old.predicate, old.object, old.graph));
            self.positions.insert((old.subject, old.predicate, object, old.graph), position as u32);
            self.list[position].object = object;
        } else if old.object != object {
            self.list[position].layer = Layer::Asserted;
            let predicate = self.terms.lexical(old.predicate).to_owned();
            self.add_normalised(old.subject, &predicate, object, Some(position));
        }
    }

    pub fn set_layer(&mut self, position: usize, layer: Layer) {
        self.list[position].layer = layer;
    }

    /// For statements whose source nobody has written, and nobody sees.
    pub fn forget_lines(&mut self) {
        self.list.iter_mut().for_each(|statement| statement.line = 0);
    }

    pub fn set_private(&mut self, position: usize, private: bool) {
        self.list[position].private = private;
    }

    /// The positions in [`Self::all`] of the statements about `subject`, in source order.
    pub fn positions_about(&self, subject: TermId) -> impl Iterator<Item = usize> + '_ {
        let present = |position: u32| (position != END).then_some(position as usize);
        let first = self.ends.get(subject.index()).and_then(|&(first, _)| present(first));
        std::iter::successors(first, move |&position| present(self.next[position]))
    }

    /// The positions of the statements that [`Self::with`] gives.
    pub fn positions_with(&self, subject: TermId, predicate: &str) -> Vec<usize> {
        let Some(predicate) = self.terms.find_iri(predicate) else { return Vec::new() };
        let is_wanted = |s: &Statement| s.predicate == predicate && s.is_normalised();
        self.positions_about(subject).filter(|&at| is_wanted(&self.list[at])).collect()
    }

    /// The statements about `subject` in every layer, in source order.
    pub fn about(&self, subject: TermId) -> impl Iterator<Item = &Statement> {
        self.positions_about(subject).map(|position| &self.list[position])
    }

    /// The statements of the normalised layer that give `subject` a value of the property `predicate`.
    pub fn with<'a>(
        &'a self,
        subject: TermId,
        predicate: &str,
    ) -> impl Iterator<Item = &'a Statement> + use<'a> {
        self.terms.find_iri(predicate).into_iter().flat_map(move |predicate| {
            self.about(subject).filter(move |s| s.predicate == predicate && s.is_normalised())
        })
    }

    /// The values of the property `predicate` in the normalised layer, in source order.
    pub fn objects<'a>(
        &'a self,
        subject: TermId,
        predicate: &str,
    ) -> impl Iterator<Item = TermId> + use<'a> {
        self.with(subject, predicate).map(|statement| statement.object)
    }

    /// The text of the first value of `predicate` that is not a blank node.
    pub fn text(&self, subject: TermId, predicate: &str) -> Option<&str> {
        let value = self.objects(subject, predicate).find(|&value| !self.terms.is_blank(value))?;
        Some(self.terms.lexical(value))
    }

    /// The IRIs of the classes that `subject` is said to belong to.
    pub fn types(&self, subject: TermId) -> impl Iterator<Item = &str> {
        let classes = self.objects(subject, iri!(rdf:type));
        classes.filter(|&class| self.terms.is_iri(class)).map(|class| self.terms.lexical(class))
    }
}
