//! What a SPARQL update would change. It never reaches the store: its patterns are asked as queries.

use std::convert::Infallible;

use foldhash::{HashMap, HashSet};
use oxrdf::{BlankNode, GraphName, NamedNode, NamedOrBlankNode, Quad, Term};
use sparesults::QuerySolution;
use spargebra::GraphUpdateOperation as Operation;
use spargebra::algebra::GraphPattern;
use spargebra::term::{
    GraphNamePattern, GroundQuadPattern, NamedNodePattern, QuadPattern, TermPattern,
};

use super::embedded::as_stored;
use super::query::evaluate::parse_update;
use super::query::words;
use super::{Error, Limits, Store};
use crate::rdf::sparql::visit_patterns;

/// An update of a megabyte may be a chain of many thousand parts.
const STACK: usize = 1 << 30;
const MOST_TRIPLES: usize = 1_000_000;
/// How many triples or subjects one query asks about.
const ASKED_AT_ONCE: usize = 500;

#[derive(Default)]
pub(crate) struct Changes {
    pub removed: Vec<Quad>,
    pub added: Vec<Quad>,
}

/// The last word on each quad, in the order of the first: whether it is to be there.
#[derive(Default)]
struct Outcome {
    quads: Vec<(Quad, bool)>,
    places: HashMap<Quad, usize>,
}

impl Outcome {
    fn put(&mut self, quad: Quad, is_there: bool) -> Result<(), Error> {
        let key = Quad { object: as_stored(quad.object.clone()), ..quad.clone() };
        match *self.places.entry(key).or_insert(self.quads.len()) {
            MOST_TRIPLES => {
                return Err(Error::Refused(format!(
                    "an update changes at most {MOST_TRIPLES} triples"
                )));
            }
            place if place == self.quads.len() => self.quads.push((quad, is_there)),
            place => self.quads[place] = (quad, is_there),
        }
        Ok(())
    }
}

impl Store {
    pub fn changes_of(
        &self,
        text: &str,
        base_url: &str,
        limits: Limits,
        search: words::Search<'_>,
    ) -> Result<Changes, Error> {
        stacker::grow(STACK, || {
            let mut outcome = Outcome::default();
            for mut operation in parse_update(text, base_url, limits)?.operations {
                if let Operation::DeleteInsert { pattern, .. } = &mut operation {
                    words::resolve(pattern, &mut |words| search(words, words::ALL))?;
                }
                self.work_out(operation, &mut outcome, limits)?;
            }
            let (added, removed): (Vec<_>, Vec<_>) =
                outcome.quads.into_iter().partition(|(_, is_there)| *is_there);
            let [removed, added] =
                [removed, added].map(|quads| quads.into_iter().map(|(quad, _)| quad).collect());
            Ok(Changes { removed, added })
        })
    }

    fn work_out(
        &self,
        operation: Operation,
        outcome: &mut Outcome,
        limits: Limits,
    ) -> Result<(), Error> {
        let graph_of = |name| match name {
            spargebra::term::GraphName::NamedNode(name) => GraphName::from(name),
            spargebra::term::GraphName::DefaultGraph => GraphName::DefaultGraph,
        };
        match operation {
            Operation::InsertData { data } => data.into_iter().try_for_each(|quad| {
                outcome.put(Quad::new(quad.subject, quad.predicate, quad.object, graph_of(quad.graph_name)), true)
            }),
            Operation::DeleteData { data } => data.into_iter().try_for_each(|quad| {
                outcome.put(Quad::new(quad.subject, quad.predicate, quad.object, graph_of(quad.graph_name)), false)
            }),
            Operation::DeleteInsert { delete, insert, using, mut pattern } => {
                if reads_changes(&mut pattern, outcome) {
                    let advice = "a WHERE reads a property that an earlier part of the update changes, and would not see \
                        that change; send the two as separate updates";
                    return Err(Error::Refused(advice.into()));
                }
                let query = spargebra::Query::Select { dataset: using, pattern: *pattern, base_iri: None };
                let rows = self.solutions(query.to_string(), Limits { text_bytes: usize::MAX, nesting: usize::MAX, ..limits })?;
                let delete: Vec<_> = delete.into_iter().map(as_template).collect();
                for (templates, is_there) in [(&delete, false), (&insert, true)] {
                    for row in &rows {
                        let mut blanks = HashMap::default();
                        let mut quads = templates.iter().filter_map(|template| filled(template, row, &mut blanks));
                        quads.try_for_each(|quad| outcome.put(quad, is_there))?;
                    }
                }
                Ok(())
            }
            Operation::Load { .. } => Err(Error::Refused("LOAD is refused: the catalogue fetches nothing for a request".into())),
            _ => Err(Error::Refused(
                "CLEAR, CREATE and DROP are refused: a graph is a record's. Remove the record, or use /store".into(),
            )),
        }
    }

    /// For each of `quads`, the graphs that have its triple.
    pub fn holders(&self, quads: &[Quad], limits: Limits) -> Result<Vec<Vec<String>>, Error> {
        let mut graphs = vec![Vec::new(); quads.len()];
        let rows: Vec<_> =
            quads.iter().zip(0..).filter(|(quad, _)| quad.subject.is_named_node()).collect();
        for rows in rows.chunks(ASKED_AT_ONCE) {
            let row = |(quad, place): &(&Quad, usize)| {
                format!("('{place}' {} {} {})", quad.subject, quad.predicate, quad.object)
            };
            let values: String = rows.iter().map(row).collect();
            for (place, graph) in
                self.graphs_with(&format!("VALUES (?key ?s ?p ?o) {{ {values} }}"), limits)?
            {
                let place = if let Term::Literal(place) = place {
                    place.value().parse::<usize>().ok()
                } else {
                    None
                };
                place
                    .and_then(|place| graphs.get_mut(place))
                    .into_iter()
                    .for_each(|own| own.push(graph.clone()));
            }
        }
        Ok(graphs)
    }

    /// The graphs that speak of each of `subjects`.
    pub fn speakers(
        &self,
        subjects: &[NamedOrBlankNode],
        limits: Limits,
    ) -> Result<HashMap<Term, Vec<String>>, Error> {
        let mut graphs = HashMap::<_, Vec<_>>::default();
        for subjects in subjects.chunks(ASKED_AT_ONCE) {
            let values: String =
                subjects.iter().map(|subject| format!("({subject} {subject})")).collect();
            for (subject, graph) in
                self.graphs_with(&format!("VALUES (?key ?s) {{ {values} }}"), limits)?
            {
                graphs.entry(subject).or_default().push(graph);
            }
        }
        Ok(graphs)
    }

    fn graphs_with(&self, values: &str, limits: Limits) -> Result<Vec<(Term, String)>, Error> {
        let text = format!("SELECT DISTINCT ?key ?g {{ {values} GRAPH ?g {{ ?s ?p ?o }} }}");
        let pair = |row: QuerySolution| match (row.get("key"), row.get("g")) {
            (Some(key), Some(Term::NamedNode(graph))) => {
                Some((key.clone(), graph.as_str().to_owned()))
            }
            _ => None,
        };
        Ok(self
            .solutions(text, Limits { text_bytes: usize::MAX, ..limits })?
            .into_iter()
            .filter_map(pair)
            .collect())
    }
}

fn reads_changes(pattern: &mut GraphPattern, outcome: &Outcome) -> bool {
    let changed: HashSet<&NamedNode> =
        outcome.quads.iter().map(|(quad, _)| &quad.predicate).collect();
    let mut reads = false;
    let Ok(()) = visit_patterns::<Infallible>(pattern, &mut |pattern| {
        reads |= match pattern {
            GraphPattern::Bgp { patterns } => {
                patterns.iter().any(|triple| match &triple.predicate {
                    NamedNodePattern::NamedNode(property) => changed.contains(property),
                    NamedNodePattern::Variable(_) => !changed.is_empty(),
                })
            }
            GraphPattern::Path { path, .. } => {
                let path = path.to_string();
                changed
                    .iter()
                    .any(|property| path.contains(&property.to_string()) || path.contains('!'))
            }
            _ => false,
        };
        Ok(())
    });
    reads
}

fn as_template(
    GroundQuadPattern { subject, predicate, object, graph_name }: GroundQuadPattern,
) -> QuadPattern {
    QuadPattern { subject: subject.into(), predicate, object: object.into(), graph_name }
}

/// `None` if a variable has no value, or one that cannot stand in its place.
fn filled(
    template: &QuadPattern,
    row: &QuerySolution,
    blanks: &mut HashMap<BlankNode, BlankNode>,
) -> Option<Quad> {
    let mut term = |pattern: TermPattern| match pattern {
        TermPattern::Variable(variable) => row.get(&variable).cloned(),
        TermPattern::BlankNode(node) => Some(blanks.entry(node).or_default().clone().into()),
        constant => Term::try_from(constant).ok(),
    };
    let graph = match &template.graph_name {
        GraphNamePattern::DefaultGraph => GraphName::DefaultGraph,
        GraphNamePattern::NamedNode(name) => name.clone().into(),
        GraphNamePattern::Variable(variable) => {
            NamedNode::try_from(row.get(variable)?.clone()).ok()?.into()
        }
    };
    let [subject, predicate, object] =
        [template.subject.clone(), template.predicate.clone().into(), template.object.clone()]
            .map(&mut term);
    Some(oxrdf::Triple::from_terms(subject?, predicate?, object?).ok()?.in_graph(graph))
}
