//! A snapshot as one query sees it. The default graph is read from a table where there is one, and else from the store.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use oxigraph::store::StorageError;
use oxrdf::{GraphName, GraphNameRef, NamedNode, Term, Triple};
use spareval::{CancellationToken, InternalQuad, QueryableDataset};

use super::counts::Extent;
use super::node::{Node, as_stored};
use super::remembered::Remembered;
use super::tables::{LIKELY_ROW_BYTES, Standing, Table};
use super::{Result, Snapshot, Stream, or_error, stream};

/// An extent is read whole once its lookups in the store have cost this part of doing so.
const WORTH_READING: u64 = 16;

/// The subject, the predicate and the object that are asked for.
pub(super) type Pattern = [Option<Node>; 3];

/// What a query asks of the store.
#[derive(Default)]
pub(crate) struct Needs {
    pub extents: Vec<Extent>,
    /// Whether it also reads triples of any predicate.
    pub any_predicate: bool,
    pub named_graphs: bool,
    /// Whether its first rows are enough, so that a scan may be short.
    pub stops_early: bool,
}

pub(crate) struct Dataset<'a> {
    pub(super) snapshot: &'a Snapshot<'a>,
    pub(super) remembered: Remembered,
    token: CancellationToken,
    properties: HashMap<Node, Source>,
    classes: HashMap<Node, Source>,
    rdf_type: Node,
    stops_early: bool,
    budget: usize,
    /// What is left of the budget for this query's tables.
    room: Cell<usize>,
}

/// Where a query reads an extent from.
struct Source {
    extent: Extent,
    rows: u64,
    /// Holds `None` if it is to stay in the store.
    table: OnceCell<Option<Arc<Table>>>,
    /// The seeks and rows that it has cost in the store.
    cost: Cell<u64>,
}

impl<'a> Snapshot<'a> {
    /// The dataset for a query, whose tables may take `budget` bytes.
    ///
    /// `None` if the query is better run on the transaction itself, where terms are decoded only when they are shown.
    pub fn dataset(
        &'a self,
        needs: &Needs,
        budget: usize,
        token: CancellationToken,
    ) -> Result<Option<Dataset<'a>>> {
        let (mut properties, mut classes) = (HashMap::default(), HashMap::default());
        let (mut kept, mut to_read, mut fits) = (0, 0, budget > 0);
        for extent in needs.extents.iter().filter(|_| budget > 0) {
            let rows = self.counts().of(extent)?;
            let source =
                Source { extent: extent.clone(), rows, table: OnceCell::new(), cost: 0.into() };
            match self.version.and_then(|version| self.tables.standing(extent, version)) {
                Some(Standing::Kept(table)) => {
                    kept += table.bytes;
                    source.table.get_or_init(|| Some(table));
                }
                Some(Standing::Stored(cost)) if rows as usize * LIKELY_ROW_BYTES <= budget => {
                    to_read += rows as usize * LIKELY_ROW_BYTES;
                    source.cost.set(cost);
                }
                _ => {
                    fits = false;
                    continue;
                }
            }
            match extent {
                Extent::Property(property) => {
                    properties.insert(Node::new(property.clone()), source)
                }
                Extent::Class(class) => classes.insert(Node::new(class.clone()), source),
            };
        }
        let has_tables = fits && kept + to_read <= budget && !needs.any_predicate;
        Ok((has_tables || needs.named_graphs).then(|| Dataset {
            snapshot: self,
            remembered: Remembered::default(),
            token,
            properties,
            classes,
            rdf_type: Node::new(oxrdf::vocab::rdf::TYPE),
            stops_early: needs.stops_early,
            budget,
            room: budget.saturating_sub(kept).into(),
        }))
    }
}

impl<'a> Dataset<'a> {
    /// The triples of a graph, or those about one subject.
    pub fn triples(
        &'a self,
        graph: &GraphName,
        subject: Option<&NamedNode>,
    ) -> Result<Vec<Triple>> {
        let pattern = [subject.map(|subject| Node::new(subject.clone())), None, None];
        let found = match graph {
            GraphName::NamedNode(graph) => {
                let quads = self.in_named_graphs(pattern, Some(Node::new(graph.clone())))?;
                Box::new(quads.map(|quad| Ok(quad?.0)))
            }
            _ => self.stored(&pattern),
        };
        let triple = |nodes: [Node; 3]| {
            let [subject, predicate, object] = nodes.map(|node| node.term().clone());
            Triple::from_terms(subject, predicate, object).ok()
        };
        found.filter_map(|nodes| nodes.map(triple).transpose()).collect()
    }

    pub(super) fn in_default_graph(&'a self, pattern: &Pattern) -> Result<Stream<'a, [Node; 3]>> {
        let [subject, Some(predicate), object] = pattern else { return Ok(self.stored(pattern)) };
        let class = object.as_ref().filter(|_| *predicate == self.rdf_type);
        let of_class = class.and_then(|class| self.classes.get(class));
        let Some(source) = of_class.or_else(|| self.properties.get(predicate)) else {
            return Ok(self.stored(pattern));
        };
        if source.table.get().is_none() {
            let is_scan = subject.is_none() && (object.is_none() || of_class.is_some());
            if is_scan && !self.stops_early || source.cost.get() * WORTH_READING >= source.rows {
                let table = self.read_table(source)?;
                source.table.get_or_init(|| table);
            }
        }
        let Some(Some(table)) = source.table.get() else {
            source.cost.update(|cost| cost + 1);
            let count_row = |_: &_| source.cost.update(|cost| cost + 1);
            return Ok(Box::new(self.stored(pattern).inspect(count_row)));
        };
        let (rows, predicate) =
            (table.matching(subject.as_ref(), object.as_ref()), predicate.clone());
        Ok(stream(
            rows.map(move |[subject, object]| [subject.clone(), predicate.clone(), object.clone()]),
        ))
    }

    fn stored(&'a self, pattern: &Pattern) -> Stream<'a, [Node; 3]> {
        let [subject, predicate, object] = pattern.each_ref().map(Option::as_ref);
        if [subject, predicate].into_iter().flatten().any(|node| node.iri().is_none()) {
            return stream([]);
        }
        let quads = self.snapshot.transaction.quads_for_pattern(
            subject.and_then(Node::iri).map(Into::into),
            predicate.and_then(Node::iri),
            object.map(|object| object.term().as_ref()),
            Some(GraphNameRef::DefaultGraph),
        );
        let [subject, predicate, object] = pattern.clone();
        Box::new(quads.map(move |quad| {
            self.check_cancelled()?;
            let quad = quad?;
            Ok([
                subject.clone().unwrap_or_else(|| Node::new(quad.subject)),
                predicate.clone().unwrap_or_else(|| Node::new(quad.predicate)),
                object.clone().unwrap_or_else(|| Node::new(quad.object)),
            ])
        }))
    }

    fn read_table(&'a self, source: &Source) -> Result<Option<Arc<Table>>> {
        let Snapshot { tables, version: Some(version), .. } = self.snapshot else {
            return Ok(None);
        };
        let _turn = loop {
            match tables.try_turn_to_read() {
                Some(turn) => break turn,
                None => std::thread::sleep(Duration::from_millis(1)),
            }
            self.check_cancelled()?;
        };
        match tables.standing(&source.extent, *version) {
            Some(Standing::Kept(table)) => return Ok(Some(table)),
            Some(Standing::TooLarge) => return Ok(None),
            _ => {}
        }
        let (predicate, class) = source.extent.pattern();
        let triples = self.stored(&[None, Some(Node::new(predicate)), class.map(Node::new)]);
        let rows = triples.map(|triple| triple.map(|[subject, _, object]| [subject, object]));
        let table = Table::read(Box::new(rows), self.room.get())?.map(Arc::new);
        self.room.update(|room| room - table.as_ref().map_or(0, |table| table.bytes));
        let standing = table.clone().map_or(Standing::TooLarge, Standing::Kept);
        tables.note(&source.extent, standing, *version, self.budget);
        Ok(table)
    }

    /// The evaluator checks only between rows, and much may be read before there is one.
    pub(super) fn check_cancelled(&self) -> Result<()> {
        match self.token.is_cancelled() {
            true => Err(StorageError::Other("the query was cancelled".into())),
            false => Ok(()),
        }
    }
}

impl Drop for Dataset<'_> {
    /// Many small queries also make an extent worth reading.
    fn drop(&mut self) {
        let Snapshot { tables, version: Some(version), .. } = self.snapshot else { return };
        for source in self.properties.values().chain(self.classes.values()) {
            if source.table.get().is_none() && source.rows > 0 {
                tables.note(
                    &source.extent,
                    Standing::Stored(source.cost.get()),
                    *version,
                    self.budget,
                );
            }
        }
    }
}

impl<'a> QueryableDataset<'a> for &'a Dataset<'a> {
    type InternalTerm = Node;
    type Error = StorageError;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph: Option<Option<&Node>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Node>>> + use<'a> {
        let pattern = [subject.cloned(), predicate.cloned(), object.cloned()];
        let (default, named) = match graph {
            Some(None) => (Some(or_error(self.in_default_graph(&pattern))), None),
            _ => (None, Some(or_error(self.in_named_graphs(pattern, graph.flatten().cloned())))),
        };
        let quad = |[subject, predicate, object]: [Node; 3], graph_name| InternalQuad {
            subject,
            predicate,
            object,
            graph_name,
        };
        let default = default.into_iter().flatten().map(move |triple| Ok(quad(triple?, None)));
        let named = named.into_iter().flatten();
        default
            .chain(named.map(move |found| found.map(|(triple, graph)| quad(triple, Some(graph)))))
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Node>> + use<'a> {
        self.graph_names()
    }

    fn contains_internal_graph_name(&self, graph: &Node) -> Result<bool> {
        self.has_graph(graph)
    }

    fn internalize_term(&self, term: Term) -> Result<Node> {
        Ok(Node::new(as_stored(term)))
    }

    fn externalize_term(&self, node: Node) -> Result<Term> {
        Ok(node.term().clone())
    }
}
