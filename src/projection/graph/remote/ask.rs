//! Answering a query from another server's rows, so that every form and format is the same as from our own store.

use std::io::Write;
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use oxrdf::{BlankNode, GraphName, NamedNode, NamedOrBlankNode, Term, Triple, Variable};
use sparesults::{QueryResultsSerializer, QuerySolution};
use spargebra::Query::{Ask, Construct, Describe, Select};
use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::term::{TermPattern, TriplePattern};

use super::{DEFAULT_GRAPH, MEMBER, REQUEST_TIME, Remote, STATE, rewrite};
use crate::projection::Reach;
use crate::projection::graph::query::describe::Describer;
use crate::projection::graph::query::format::Syntax;
use crate::projection::graph::query::output::{GraphWriter, RowWriter};
use crate::projection::graph::query::request::MEGABYTE;
use crate::projection::graph::query::{STACK, evaluate};
use crate::projection::graph::{Error, Format, Limits, Query};
use crate::rdf::sparql::pattern_of;

/// Holds nothing. It stands in an empty list of graphs, which some servers would take for all.
const NO_GRAPH: &str = "urn:fairweave:none";

/// An answer, up to the limit of memory.
struct Held(Vec<u8>, u64);

impl Write for Held {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.0.len() as u64 > self.1.saturating_mul(MEGABYTE) {
            return Err(std::io::Error::other(Error::OutOfMemory(self.1)));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Remote {
    pub(in crate::projection::graph) fn query(
        &self,
        request: &Query,
        limits: Limits,
    ) -> Result<(Format, Vec<u8>), Error> {
        stacker::grow(STACK, || {
            let began = Instant::now();
            let evaluate::Prepared { format, mut query, .. } = evaluate::prepare(request, limits)?;
            rewrite::refuse_extensions(pattern_of(&mut query))?;
            self.catch_up_within(Reach::Acknowledged, limits.time)?;
            let mut out = Held(Vec::new(), limits.memory_megabytes);
            self.answer(
                query,
                format,
                request,
                limits.time.saturating_sub(began.elapsed()),
                &mut out,
            )?;
            Ok((format, out.0))
        })
    }

    fn answer(
        &self,
        mut query: spargebra::Query,
        format: Format,
        request: &Query,
        time: Duration,
        out: &mut Held,
    ) -> Result<(), Error> {
        let (Select { dataset, pattern, .. }
        | Ask { dataset, pattern, .. }
        | Construct { dataset, pattern, .. }
        | Describe { dataset, pattern, .. }) = &mut query;
        match dataset {
            Some(QueryDataset { default, named }) => {
                (*default, *named) =
                    (self.ours(default)?, Some(self.ours(named.as_deref().unwrap_or_default())?))
            }
            None => rewrite::confine(pattern),
        }
        // A query that names its dataset could see a list only as one of its own graphs.
        let matches = if dataset.is_none() { &request.matches[..] } else { &[] };
        let _lists = self.send_matches(pattern, matches)?;
        let (graphs, variables) =
            (dataset.as_ref().map(|dataset| dataset.default.clone()), variables_of(pattern));
        let select = Select { dataset: dataset.clone(), pattern: pattern.clone(), base_iri: None }
            .to_string();
        match (&query, format.syntax()) {
            (Ask { .. }, Syntax::Rows(format)) => {
                // Not every server answers ASK in the standard way.
                let (Ask { dataset, pattern, .. }, mut found) = (query, false) else {
                    return Ok(());
                };
                let pattern =
                    GraphPattern::Slice { inner: pattern.into(), start: 0, length: Some(1) };
                self.endpoint.select(
                    &Select { dataset, pattern, base_iri: None }.to_string(),
                    time,
                    &mut |_| {
                        found = true;
                        Ok(())
                    },
                )?;
                QueryResultsSerializer::from_format(format)
                    .serialize_boolean_to_writer(out, found)?;
            }
            (Select { .. }, Syntax::Rows(_)) => {
                let mut writer = RowWriter::new(format, variables.clone(), out)?;
                let values = |row: QuerySolution| {
                    variables.iter().map(|variable| row.get(variable).cloned()).collect::<Vec<_>>()
                };
                self.endpoint.select(&select, time, &mut |row| Ok(writer.add(&values(row))?))?;
                writer.finish()?;
            }
            (Construct { template, .. }, _) => {
                let (mut writer, mut given) = (GraphWriter::new(format, out)?, HashSet::default());
                self.endpoint.select(&select, time, &mut |row| {
                    let mut new = instances(template, &row)
                        .into_iter()
                        .filter(|triple| given.insert(triple.clone()));
                    Ok(new.try_for_each(|triple| writer.add(triple))?)
                })?;
                writer.finish()?;
            }
            (Describe { .. }, _) => {
                let (mut writer, deadline) =
                    (GraphWriter::new(format, out)?, Instant::now() + time);
                let triples = |graph: &GraphName, subject: Option<&NamedNode>| {
                    self.triples(graph, subject, deadline)
                };
                let mut describer = Describer::new(&triples, &request.base_url, graphs);
                self.endpoint.select(&select, time, &mut |row| {
                    for term in row.values().iter().flatten() {
                        describer
                            .describe(term)?
                            .into_iter()
                            .try_for_each(|triple| writer.add(triple))?;
                    }
                    Ok(())
                })?;
                writer.finish()?;
            }
            (_, Syntax::Graph(_)) => return Err(Error::NoFormatForRows),
        }
        Ok(())
    }

    /// Those of `graphs` that are ours, and never none.
    fn ours(&self, graphs: &[NamedNode]) -> Result<Vec<NamedNode>, Error> {
        let names: Vec<_> =
            graphs.iter().map(NamedNode::to_string).chain([format!("<{NO_GRAPH}>")]).collect();
        let query = format!(
            "SELECT ?x {{ GRAPH <{STATE}> {{ ?x a <{MEMBER}> }} FILTER (?x IN ({})) }}",
            names.join(", ")
        );
        let found = self
            .column(&query, REQUEST_TIME)?
            .into_iter()
            .filter_map(|graph| NamedNode::try_from(graph).ok());
        Ok(found.chain([NamedNode::new_unchecked(NO_GRAPH)]).collect())
    }

    fn triples(
        &self,
        graph: &GraphName,
        subject: Option<&NamedNode>,
        deadline: Instant,
    ) -> Result<Vec<Triple>, Error> {
        let graph =
            if graph.is_default_graph() { format!("<{DEFAULT_GRAPH}>") } else { graph.to_string() };
        let query = format!(
            "SELECT * {{ GRAPH {graph} {{ {} ?p ?o }} }}",
            subject.map_or("?s".into(), NamedNode::to_string)
        );
        let mut triples = Vec::new();
        self.endpoint.select(
            &query,
            deadline.saturating_duration_since(Instant::now()),
            &mut |row| {
                triples.extend(triple([
                    subject.cloned().map(Term::from).or(row.get("s").cloned()),
                    row.get("p").cloned(),
                    row.get("o").cloned(),
                ]));
                Ok(())
            },
        )?;
        Ok(triples)
    }
}

fn variables_of(pattern: &GraphPattern) -> Vec<Variable> {
    let mut variables = Vec::new();
    pattern.on_in_scope_variable(|variable| variables.push(variable.clone()));
    crate::record::distinct(variables)
}

fn triple([subject, predicate, object]: [Option<Term>; 3]) -> Option<Triple> {
    Some(Triple::new(
        NamedOrBlankNode::try_from(subject?).ok()?,
        NamedNode::try_from(predicate?).ok()?,
        object?,
    ))
}

/// The triples that one row makes of a template.
fn instances(template: &[TriplePattern], row: &QuerySolution) -> Vec<Triple> {
    let mut blanks = HashMap::<BlankNode, BlankNode>::default();
    let mut term = |pattern: TermPattern| match pattern {
        TermPattern::Variable(variable) => row.get(&variable).cloned(),
        TermPattern::BlankNode(label) => Some(blanks.entry(label).or_default().clone().into()),
        TermPattern::NamedNode(node) => Some(node.into()),
        TermPattern::Literal(value) => Some(value.into()),
    };
    let patterns = template.iter().cloned();
    patterns
        .filter_map(|pattern| {
            triple([pattern.subject, pattern.predicate.into(), pattern.object].map(&mut term))
        })
        .collect()
}
