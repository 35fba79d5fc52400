//! The order in which to join triple patterns and paths, from how many triples each has.
//!
//! The order is written with `LATERAL`, which oxigraph's optimiser leaves as it stands.

use oxrdf::Variable;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::Result;
use super::count::is_open;
use crate::projection::graph::embedded::{Counts, Extent};

/// Planning takes the cube of this.
const MOST_STEPS: usize = 24;
/// The triples with a given object are counted up to this number.
const SAMPLE: usize = 32;
// Guesses at how many rows one row becomes when a step is taken from its subject, from its object, or between the two.
const FORWARDS: f64 = 1.5;
const BACKWARDS: f64 = 4.0;
const BETWEEN: f64 = 0.5;
/// A longer list of values comes first, or is left to the hash join of oxigraph.
const LONGEST_LIST: f64 = 100.0;
/// The part of the rows that a filter is thought to keep.
const FILTER_KEEPS: f64 = 0.25;

struct Step {
    pattern: GraphPattern,
    /// Its variables and blank nodes, the subject first.
    open: Vec<TermPattern>,
    starts_at_subject: bool,
    /// How many rows it has by itself.
    rows: f64,
}

/// `None` unless `join` consists of steps alone, which are all connected.
pub(super) fn cheapest(
    join: &GraphPattern,
    filtered: &[Variable],
    counts: Counts<'_>,
) -> Result<Option<GraphPattern>> {
    let (mut pending, mut steps) = (vec![join], Vec::new());
    while let Some(pattern) = pending.pop() {
        match pattern {
            _ if steps.len() > MOST_STEPS => return Ok(None),
            GraphPattern::Join { left, right } => pending.extend([&**right, left]),
            GraphPattern::Bgp { patterns } if steps.len() + patterns.len() <= MOST_STEPS => {
                for triple in patterns {
                    steps.push(Step::of_triple(triple, counts)?);
                }
            }
            GraphPattern::Path { subject, path, object } => {
                let is_anchored = !is_open(subject) || !is_open(object);
                let rows = if is_anchored { BACKWARDS } else { rows_of(path, counts)? };
                steps.push(Step::new(pattern.clone(), [subject.clone(), object.clone()], rows));
            }
            GraphPattern::Values { variables, bindings }
                if bindings.iter().flatten().all(Option::is_some) =>
            {
                let terms = variables.iter().cloned().map(TermPattern::from);
                steps.push(Step::new(pattern.clone(), terms, bindings.len() as f64));
            }
            _ => return Ok(None),
        }
    }
    let filtered: Vec<_> = filtered.iter().cloned().map(TermPattern::from).collect();
    let orders = (0..steps.len()).filter_map(|first| order_from(first, &steps, &filtered));
    let Some((order, _)) = orders.min_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(None) };
    let patterns = order.into_iter().map(|at| steps[at].pattern.clone());
    Ok(patterns
        .reduce(|left, right| GraphPattern::Lateral { left: left.into(), right: right.into() }))
}

/// Takes the cheapest connected step each time. Returns the order, and the sum of the rows after each step.
fn order_from(first: usize, steps: &[Step], filtered: &[TermPattern]) -> Option<(Vec<usize>, f64)> {
    let (mut order, mut bound) = (Vec::new(), Vec::<&TermPattern>::new());
    let (mut next, mut rows, mut cost) = ((first, steps[first].rows), 1.0, 0.0);
    loop {
        let (at, growth) = next;
        rows *= growth;
        cost += rows;
        rows *= steps[at].kept_by_filters(&bound, filtered);
        order.push(at);
        bound.extend(&steps[at].open);
        if order.len() == steps.len() {
            return Some((order, cost));
        }
        let rest = (0..steps.len()).filter(|at| !order.contains(at));
        let connected = rest.filter_map(|at| Some((at, steps[at].growth(&bound, rows)?)));
        let net =
            |(at, growth): &(usize, f64)| growth * steps[*at].kept_by_filters(&bound, filtered);
        next = connected.min_by(|a, b| net(a).total_cmp(&net(b)))?;
    }
}

impl Step {
    fn new(pattern: GraphPattern, terms: impl IntoIterator<Item = TermPattern>, rows: f64) -> Self {
        let mut open: Vec<_> = terms.into_iter().collect();
        let starts_at_subject = open.first().is_some_and(is_open);
        open.retain(is_open);
        Self { pattern, open, starts_at_subject, rows }
    }

    fn of_triple(triple: &TriplePattern, counts: Counts<'_>) -> Result<Self> {
        let TriplePattern { subject, predicate, object } = triple;
        let rows = match predicate {
            _ if !is_open(subject) => FORWARDS,
            NamedNodePattern::Variable(_) if is_open(object) => counts.total()? as f64,
            NamedNodePattern::Variable(_) => (counts.total()? as f64).sqrt(),
            NamedNodePattern::NamedNode(predicate) => {
                let class =
                    if let TermPattern::NamedNode(class) = object { Some(class) } else { None };
                let extent = Extent::of(predicate, class);
                let all = counts.of(&extent)? as f64;
                match (extent, oxrdf::Term::try_from(object.clone())) {
                    (Extent::Property(_), Ok(value)) if !is_open(object) => {
                        match counts.with_object(predicate, &value, SAMPLE) {
                            SAMPLE => (all * FILTER_KEEPS).max(SAMPLE as f64),
                            few => few as f64,
                        }
                    }
                    _ => all,
                }
            }
        };
        let terms = [subject.clone(), predicate.clone().into(), object.clone()];
        Ok(Self::new(GraphPattern::Bgp { patterns: vec![triple.clone()] }, terms, rows))
    }

    /// How many rows each of `rows` becomes. `None` if the step shares no variable with them.
    fn growth(&self, bound: &[&TermPattern], rows: f64) -> Option<f64> {
        let shared = self.open.iter().filter(|term| bound.contains(term)).count();
        let growth = match shared {
            0 => return None,
            // A list is read through for each row.
            _ if matches!(self.pattern, GraphPattern::Values { .. }) => {
                return (self.rows <= LONGEST_LIST).then_some(self.rows);
            }
            _ if shared == self.open.len() => BETWEEN,
            _ if self.starts_at_subject && bound.contains(&&self.open[0]) => FORWARDS,
            _ => BACKWARDS,
        };
        // A step with few triples leaves few rows.
        Some(growth.min(self.rows / rows.max(1.0)))
    }

    fn kept_by_filters(&self, bound: &[&TermPattern], filtered: &[TermPattern]) -> f64 {
        let is_tested = |term: &TermPattern| filtered.contains(term) && !bound.contains(&term);
        if self.open.iter().any(is_tested) { FILTER_KEEPS } else { 1.0 }
    }
}

/// About how many pairs of nodes a path joins.
fn rows_of(path: &Path, counts: Counts<'_>) -> Result<f64> {
    let rows = |path| stacker::maybe_grow(64 << 10, 1 << 20, || rows_of(path, counts));
    Ok(match path {
        Path::NamedNode(property) => counts.of(&Extent::Property(property.clone()))? as f64,
        Path::Reverse(path) => rows(path)?,
        Path::Sequence(first, second) => rows(first)?.max(rows(second)?),
        Path::Alternative(one, other) => rows(one)? + rows(other)?,
        Path::OneOrMore(path) => rows(path)? * BACKWARDS,
        // A path of no steps joins every node to itself.
        Path::ZeroOrMore(_) | Path::ZeroOrOne(_) | Path::NegatedPropertySet(_) => {
            counts.total()? as f64
        }
    })
}
