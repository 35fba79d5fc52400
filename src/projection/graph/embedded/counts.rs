//! How many triples the default graph has: in all, with each property, and of each class.
//!
//! Each count is a quad `<term> <kind> 42` in a hidden graph. A bulk load cannot delete, so it leaves the old count
//! beside the new one. Since it only adds triples, the greater is the true one.

use foldhash::HashMap;
use oxigraph::store::Transaction;
use oxrdf::vocab::rdf;
use oxrdf::{GraphNameRef, Literal, NamedNode, NamedNodeRef, Quad, Term, Triple};

use super::Result;
use super::node::iri_of;

const COUNTS: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("fw:counts");
const TOTAL: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("fw:total");
const PROPERTY: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("fw:property");
const CLASS: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("fw:class");

/// The triples with one property, or those that give one class its members.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Extent {
    Property(NamedNode),
    Class(NamedNode),
}

impl Extent {
    /// The narrowest one that holds every triple with this predicate and object.
    pub fn of(predicate: &NamedNode, object: Option<&NamedNode>) -> Self {
        match object.filter(|_| *predicate == rdf::TYPE) {
            Some(class) => Self::Class(class.clone()),
            None => Self::Property(predicate.clone()),
        }
    }

    /// The predicate of its triples, and their object if they all have the same.
    pub(super) fn pattern(&self) -> (NamedNodeRef<'_>, Option<NamedNodeRef<'_>>) {
        match self {
            Self::Property(property) => (property.as_ref(), None),
            Self::Class(class) => (rdf::TYPE, Some(class.as_ref())),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Counts<'a>(pub(super) &'a Transaction<'a>);

impl Counts<'_> {
    pub fn total(self) -> Result<u64> {
        Ok(greatest(&self.entries(Some(TOTAL), TOTAL)?))
    }

    pub fn of(self, extent: &Extent) -> Result<u64> {
        Ok(greatest(&match extent {
            Extent::Property(property) => self.entries(Some(property.as_ref()), PROPERTY)?,
            Extent::Class(class) => self.entries(Some(class.as_ref()), CLASS)?,
        }))
    }

    /// How many triples have this predicate and object, counted up to `most`.
    pub fn with_object(self, predicate: &NamedNode, object: &Term, most: usize) -> usize {
        let graph = Some(GraphNameRef::DefaultGraph);
        let found =
            self.0.quads_for_pattern(None, Some(predicate.into()), Some(object.into()), graph);
        found.take(most).count()
    }

    pub fn by_property(self) -> Result<Vec<(NamedNode, u64)>> {
        self.all(PROPERTY)
    }

    /// `None` if something has a literal as its type, which is not counted.
    pub fn by_class(self) -> Result<Option<Vec<(NamedNode, u64)>>> {
        let (classes, typed) = (self.all(CLASS)?, self.of(&Extent::Property(rdf::TYPE.into()))?);
        Ok((classes.iter().map(|(_, count)| count).sum::<u64>() == typed).then_some(classes))
    }

    fn all(self, kind: NamedNodeRef<'_>) -> Result<Vec<(NamedNode, u64)>> {
        let mut entries = self.entries(None, kind)?;
        entries.sort_by(|a, b| iri_of(&a.subject).cmp(iri_of(&b.subject)));
        let count =
            |own: &[Quad]| (NamedNode::new_unchecked(iri_of(&own[0].subject)), greatest(own));
        Ok(entries.chunk_by(|a, b| a.subject == b.subject).map(count).collect())
    }

    fn entries(self, term: Option<NamedNodeRef<'_>>, kind: NamedNodeRef<'_>) -> Result<Vec<Quad>> {
        self.0
            .quads_for_pattern(term.map(Into::into), Some(kind), None, Some(COUNTS.into()))
            .collect()
    }
}

fn greatest(entries: &[Quad]) -> u64 {
    let count = |entry: &Quad| match &entry.object {
        Term::Literal(count) => count.value().parse().ok(),
        _ => None,
    };
    entries.iter().filter_map(count).max().unwrap_or(0)
}

/// What a change adds to each count, or takes from it.
#[derive(Default)]
pub(super) struct Tally {
    properties: HashMap<NamedNode, i64>,
    classes: HashMap<NamedNode, i64>,
}

/// The entries that a change makes obsolete, and those that take their place.
#[derive(Default)]
pub(super) struct Recount {
    pub old: Vec<Quad>,
    pub new: Vec<Quad>,
}

impl Tally {
    pub fn add(&mut self, triple: &Triple, step: i64) {
        let add = |steps: &mut HashMap<NamedNode, i64>, term| match steps.get_mut(term) {
            Some(sum) => *sum += step,
            None => drop(steps.insert(NamedNode::clone(term), step)),
        };
        add(&mut self.properties, &triple.predicate);
        if let (true, Term::NamedNode(class)) = (triple.predicate == rdf::TYPE, &triple.object) {
            add(&mut self.classes, class);
        }
    }

    pub fn recount(self, counts: Counts<'_>) -> Result<Recount> {
        let total = HashMap::from_iter([(TOTAL.into(), self.properties.values().sum())]);
        let mut recount = Recount::default();
        for (kind, steps) in [(TOTAL, total), (PROPERTY, self.properties), (CLASS, self.classes)] {
            for (term, step) in steps.into_iter().filter(|(_, step)| *step != 0) {
                let old = counts.entries(Some(term.as_ref()), kind)?;
                let count = greatest(&old).saturating_add_signed(step);
                recount.old.extend(old);
                recount.new.extend(
                    (count > 0).then(|| Quad::new(term, kind, Literal::from(count), COUNTS)),
                );
            }
        }
        Ok(recount)
    }
}
