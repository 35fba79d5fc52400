//! Parsing a query, refusing what is never done, and writing its answer.

use std::io::{self, Write};

use oxigraph::sparql::{CancellationToken, QueryEvaluationError, QueryResults, SparqlEvaluator};
use oxigraph::store::StorageError;
use oxrdf::{GraphName, NamedNode};
use sparesults::QueryResultsSerializer;
use spargebra::SparqlParser;
use spargebra::algebra::{GraphPattern, QueryDataset};

use super::best::Wanted;
use super::format::Syntax;
use super::output::{GraphWriter, RowWriter};

use super::format::Format;
use super::request::{Error, Limits, Query};
use super::{describe, merge, plan, spatial, substitute, syntax, words};
use crate::projection::graph::embedded::Graphs;
use crate::rdf::sparql::{nesting, pattern_of, visit_patterns};
use crate::rdf::vocab::PREFIXES;
use crate::record::distinct;
use crate::value::text::quote;

pub(crate) enum Failure {
    Query(Error),
    /// The store's files are damaged.
    Damage(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Query(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::Failed(error.to_string()).into()
    }
}

impl From<StorageError> for Failure {
    fn from(error: StorageError) -> Self {
        if is_damage(&error) {
            Self::Damage(error.to_string())
        } else {
            Error::Failed(error.to_string()).into()
        }
    }
}

impl From<QueryEvaluationError> for Failure {
    fn from(error: QueryEvaluationError) -> Self {
        match error {
            QueryEvaluationError::Dataset(error) => match error.downcast::<StorageError>() {
                Ok(error) => (*error).into(),
                Err(error) => Error::Failed(error.to_string()).into(),
            },
            QueryEvaluationError::UnsupportedCustomFunction(name) => {
                Error::unknown_function(&name).into()
            }
            error => Error::Failed(error.to_string()).into(),
        }
    }
}

pub(crate) struct Prepared {
    pub format: Format,
    pub query: spargebra::Query,
    base_url: String,
    table_bytes: usize,
}

/// A parser for `text` that knows the usual prefixes.
fn parser(text: &str, base_url: &str, limits: Limits) -> Result<SparqlParser, Error> {
    if nesting(text) > limits.nesting {
        let limit = limits.nesting;
        return Err(Error::Refused(format!(
            "the query nests brackets deeper than the limit of {limit} (the setting query-nesting)"
        )));
    }
    let based = SparqlParser::new().with_base_iri(format!("{base_url}/"));
    let add = |parser: SparqlParser, (prefix, namespace): &(&str, &str)| {
        parser.with_prefix(*prefix, *namespace)
    };
    based
        .and_then(|parser| PREFIXES.iter().try_fold(parser, add))
        .map_err(|error| Error::Failed(error.to_string()))
}

pub(crate) fn parse_update(
    text: &str,
    base_url: &str,
    limits: Limits,
) -> Result<spargebra::Update, Error> {
    let text = text.trim_start_matches('\u{feff}');
    if text.len() > limits.text_bytes {
        return Err(Error::TooLong(limits.text_bytes));
    }
    let parser = parser(text, base_url, limits)?;
    let parse = |text: &str| parser.clone().parse_update(text).map_err(|error| error.to_string());
    parse(text).map_err(|message| syntax::explain(text, &message, &|text| parse(text).err()))
}

/// The query with the values of its parameters in their places.
pub(crate) fn parse(request: &Query, limits: Limits) -> Result<spargebra::Query, Error> {
    let text = request.text.trim_start_matches('\u{feff}');
    let parser = parser(text, &request.base_url, limits)?;
    let parse = |text: &str| parser.clone().parse_query(text).map_err(|error| error.to_string());
    let mut query = parse(text).map_err(|message| match parser.clone().parse_update(text) {
        Ok(update) if !update.operations.is_empty() => Error::Update,
        _ => syntax::explain(text, &message, &|text| parse(text).err()),
    })?;
    visit_patterns(pattern_of(&mut query), &mut |pattern| match pattern {
        GraphPattern::Service { .. } => {
            Err(Error::Refused("SERVICE is refused: this endpoint never calls another".into()))
        }
        _ => Ok(()),
    })?;
    for (name, term) in &request.bindings {
        let term = term.parse().map_err(|error| {
            Error::Refused(format!("the value of {name} is not valid: {error}"))
        })?;
        substitute::variable(&mut query, name, &term);
    }
    Ok(query)
}

pub(crate) fn prepare(request: &Query, limits: Limits) -> Result<Prepared, Error> {
    let mut query = parse(request, limits)?;
    Wanted::settle(&mut query);
    words::resolve(pattern_of(&mut query), &mut |words| {
        let found = request.matches.iter().find(|(own, _)| own == words);
        found
            .map(|(_, matches)| matches.clone())
            .ok_or_else(|| Error::Refused("fw:matches cannot be used here".into()))
    })?;
    let graphs = |names: &[String]| -> Result<Vec<NamedNode>, Error> {
        let invalid =
            |name| Error::Refused(format!("the graph name {} is not an absolute IRI", quote(name)));
        names.iter().map(|name| NamedNode::new(name).map_err(|_| invalid(name))).collect()
    };
    let (default, named) = (graphs(&request.default_graphs)?, graphs(&request.named_graphs)?);
    use spargebra::Query::{Ask, Construct, Describe, Select};
    let (format, dataset) = match &mut query {
        Select { dataset, .. } | Ask { dataset, .. } => {
            (request.formats.rows.ok_or(Error::NoFormatForRows)?, dataset)
        }
        Construct { dataset, .. } | Describe { dataset, .. } => {
            (request.formats.graph.ok_or(Error::NoFormatForGraph)?, dataset)
        }
    };
    if !(default.is_empty() && named.is_empty()) {
        *dataset = Some(QueryDataset { default, named: Some(named) });
    }
    if let Some(dataset) = dataset {
        dataset.default = distinct(std::mem::take(&mut dataset.default));
        dataset.named = dataset.named.take().map(distinct);
        if dataset.default.len() > 1 {
            merge::as_set(pattern_of(&mut query));
        }
    }
    Ok(Prepared {
        format,
        query,
        base_url: request.base_url.clone(),
        table_bytes: limits.table_bytes(),
    })
}

impl Prepared {
    pub fn evaluate(
        self,
        store: &Graphs,
        token: CancellationToken,
        out: &mut impl Write,
    ) -> Result<(), Failure> {
        let evaluator = SparqlEvaluator::new().with_cancellation_token(token.clone());
        let (mut query, described) = match self.query {
            spargebra::Query::Describe { dataset, pattern, base_iri } => {
                let graphs = dataset.as_ref().map(|dataset| dataset.default.clone());
                (spargebra::Query::Select { dataset, pattern, base_iri }, Some(graphs))
            }
            query => (query, None),
        };
        let snapshot = store.snapshot()?;
        if query.dataset().is_none() {
            plan::improve(pattern_of(&mut query), snapshot.counts())?;
        }
        let mut needs = plan::needs(&mut query);
        needs.named_graphs |= described.is_some();
        let dataset = snapshot.dataset(&needs, self.table_bytes, token)?;
        let query = spatial::with_functions(evaluator).for_query(query);
        let results = match &dataset {
            Some(dataset) => query.on_queryable_dataset(dataset).execute()?,
            None => query.on_transaction(&snapshot.transaction).execute()?,
        };
        match (results, described.zip(dataset.as_ref()), self.format.syntax()) {
            (QueryResults::Solutions(rows), Some((graphs, dataset)), _) => {
                let mut writer = GraphWriter::new(self.format, out)?;
                let triples = |graph: &GraphName, subject: Option<&NamedNode>| {
                    dataset.triples(graph, subject)
                };
                let mut describer = describe::Describer::new(&triples, &self.base_url, graphs);
                for row in rows {
                    for term in row?.values().iter().flatten() {
                        describer
                            .describe(term)?
                            .into_iter()
                            .try_for_each(|triple| writer.add(triple))?;
                    }
                }
                Ok(writer.finish()?)
            }
            (QueryResults::Graph(triples), ..) => {
                let mut writer = GraphWriter::new(self.format, out)?;
                for triple in triples {
                    writer.add(triple?)?;
                }
                Ok(writer.finish()?)
            }
            (QueryResults::Boolean(answer), _, Syntax::Rows(format)) => {
                QueryResultsSerializer::from_format(format)
                    .serialize_boolean_to_writer(out, answer)?;
                Ok(())
            }
            (QueryResults::Solutions(rows), _, Syntax::Rows(_)) => {
                let mut writer = RowWriter::new(self.format, rows.variables().to_vec(), out)?;
                for row in rows {
                    writer.add(row?.values())?;
                }
                Ok(writer.finish()?)
            }
            (_, _, Syntax::Graph(_)) => Err(Error::NoFormatForRows.into()),
        }
    }
}

/// Whether `error` says that the store's files are damaged, so that only a rebuild helps.
pub(crate) fn is_damage(error: &StorageError) -> bool {
    match error {
        StorageError::Corruption(_) => true,
        StorageError::Io(error) if error.kind() == io::ErrorKind::InvalidData => true,
        error => error.to_string().contains("No such file"),
    }
}
