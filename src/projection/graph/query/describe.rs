//! `DESCRIBE`: a record's whole graph, or any other resource with the unnamed nodes below it.

use foldhash::HashSet;

use oxrdf::{GraphName, NamedNode, NamedNodeRef, Term, Triple};

use crate::rdf::vocab::iri;

/// Gives the triples of a graph, or those about one subject.
type Triples<'a, E> = &'a dyn Fn(&GraphName, Option<&NamedNode>) -> Result<Vec<Triple>, E>;

pub(crate) struct Describer<'a, E> {
    triples: Triples<'a, E>,
    /// How the URI of every record starts.
    uri_start: String,
    base_url: &'a str,
    /// The graphs that make up the default graph.
    graphs: Vec<GraphName>,
    described: HashSet<NamedNode>,
    given: HashSet<Triple>,
}

impl<'a, E> Describer<'a, E> {
    /// `graphs` are those that the query's dataset names, if it has one.
    pub fn new(triples: Triples<'a, E>, base_url: &'a str, graphs: Option<Vec<NamedNode>>) -> Self {
        let graphs = graphs.map_or(vec![GraphName::DefaultGraph], |graphs| {
            graphs.into_iter().map(GraphName::from).collect()
        });
        let (described, given) = Default::default();
        Self { triples, uri_start: format!("{base_url}/id/"), base_url, graphs, described, given }
    }

    /// The triples that no earlier call has given.
    pub fn describe(&mut self, term: &Term) -> Result<Vec<Triple>, E> {
        let Term::NamedNode(node) = term else { return Ok(Vec::new()) };
        let (mut triples, mut pending) = (Vec::new(), vec![node.clone()]);
        while let Some(node) = pending.pop() {
            if !self.described.insert(node.clone()) {
                continue;
            }
            if let Some(graph) = self.graph_of(&node) {
                triples.extend((self.triples)(&graph.into(), None)?);
            }
            for graph in &self.graphs {
                for triple in (self.triples)(graph, Some(&node))? {
                    if let Term::NamedNode(next) = &triple.object {
                        let is_unnamed = next.as_str().starts_with(&self.uri_start)
                            && next.as_str().contains('#');
                        let is_uri =
                            triple.predicate == NamedNodeRef::new_unchecked(iri!(fw:record));
                        pending.extend((is_unnamed || is_uri).then(|| next.clone()));
                    }
                    triples.push(triple);
                }
            }
        }
        triples.retain(|triple| self.given.insert(triple.clone()));
        Ok(triples)
    }

    /// The graph of the record that has this URI, if the dataset takes it in.
    fn graph_of(&self, node: &NamedNode) -> Option<NamedNode> {
        let id = node.as_str().strip_prefix(&self.uri_start).filter(|id| !id.contains('#'))?;
        let graph = NamedNode::new_unchecked(format!("{}/records/{id}", self.base_url));
        let takes_in = |name: &GraphName| name.is_default_graph() || *name == graph.clone().into();
        self.graphs.iter().any(takes_in).then_some(graph)
    }
}
