//! Named graphs that curators put. Each is a source, whose name is the graph's.

use anyhow::{Result, bail, ensure};

use super::batch::{Load, Options, Outcome};
use super::input::Input;
use super::store::Receipt;
use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{Account, State};
use crate::rdf::{Layer, Statement, Statements};
use crate::read::read_rdf;
use crate::record::{BaseUrl, MINTED};
use crate::value::iri;
use crate::value::text::quote;
use crate::write::{Syntax, document};

/// The source of what is put into the default graph.
pub(crate) const DEFAULT_GRAPH: &str = "default";

impl Snapshot<'_> {
    /// The source that stands for the graph `name`.
    pub fn graph_source(self, name: &str) -> Result<String> {
        ensure!(
            iri::is_absolute(name),
            Refusal::Invalid(format!("The graph name {} is not an absolute IRI.", quote(name)))
        );
        let source = self.base.internal(name).unwrap_or_else(|| name.into());
        let is_ours = source.strip_prefix(MINTED).is_some_and(|path| !path.starts_with("/store/"));
        ensure!(
            !is_ours,
            Refusal::Invalid(
                "That graph is a record's own; read and change it at its address.".into()
            )
        );
        Ok(source)
    }

    pub fn has_graph(self, source: &str) -> Result<bool> {
        Ok(self.tx.is_stored_graph(source)? || self.tx.has_source(source)?)
    }

    /// What a source asserts, less what the reader may not see.
    pub fn graph(self, source: &str, account: Option<&Account>) -> Result<Statements> {
        let mut graph = Statements::default();
        for description in self.tx.descriptions_from(source)? {
            let Some(row) = self.tx.record(&description.record)? else { continue };
            // An owner sees their own description of the record, which this is not.
            let audience =
                Audience::of(account, &crate::ledger::RecordRow { owner: None, ..row.clone() });
            if audience == Audience::Trusted || row.state == State::Public {
                let mut record = self.tx.content(description.content)?;
                self.withhold(&row, &mut record, audience)?;
                for s in record.statements.all().iter().filter(|s| s.is_asserted()) {
                    graph.import(
                        &Statement { graph: None, layer: Layer::Both, ..*s },
                        &record.statements.terms,
                    );
                }
            }
        }
        Ok(graph)
    }
}

impl Catalogue {
    /// Makes the RDF documents `bodies` the content of a graph or, with `merge`, a part of it.
    ///
    /// Returns whether the graph is new, and a line for each record.
    pub fn put_graph(
        &self,
        source: &str,
        bodies: Vec<Vec<u8>>,
        merge: bool,
        load: &Load,
    ) -> Result<(bool, Vec<Receipt>)> {
        let (existed, old, base) = self.read(|snapshot| {
            let old =
                merge.then(|| snapshot.graph(source, load.intent.account.as_ref())).transpose()?;
            Ok((snapshot.has_graph(source)?, old.unwrap_or_default(), snapshot.base.clone()))
        })?;
        let relative_to = (source != DEFAULT_GRAPH).then(|| base.publish(source).into_owned());
        let bytes = merged(old, bodies, relative_to.as_deref().unwrap_or(base.as_str()), &base)?;
        let options = Options { relative_to, ..load.options.clone() };
        let load = Load { source: Some(source.into()), sync: true, options, ..load.clone() };
        let inputs: Vec<_> =
            bytes.into_iter().map(|bytes| Input::in_memory(source, bytes)).collect();
        let mut lines = Vec::new();
        self.load(&inputs, &load, |_, outcome| match outcome {
            Outcome::Read(loaded) => {
                lines = loaded.lines;
                Ok(())
            }
            Outcome::Skipped(error) | Outcome::Unreadable(error) => {
                bail!(Refusal::Unreadable("the body".into(), error))
            }
        })?;
        self.ledger.write(|tx| tx.set_stored_graph(source, true))?;
        Ok((!existed, lines))
    }

    /// Withdraws all that a graph describes.
    pub fn delete_graph(&self, source: &str, intent: &Intent) -> Result<()> {
        self.curate(intent, |change| {
            let tx = change.snapshot.tx;
            ensure!(
                change.snapshot.has_graph(source)? || source == DEFAULT_GRAPH,
                Refusal::NotFound("There is no such graph.".into())
            );
            tx.descriptions_from(source)?
                .iter()
                .try_for_each(|description| change.withdraw(description))?;
            Ok(tx.set_stored_graph(source, false)?)
        })
    }
}

/// One document with all the triples, or `None` if there is none. A single body stays as it was sent.
fn merged(
    mut graph: Statements,
    mut bodies: Vec<Vec<u8>>,
    relative_to: &str,
    base: &BaseUrl,
) -> Result<Option<Vec<u8>>> {
    let is_alone = graph.len() == 0 && bodies.len() == 1;
    for (body, number) in bodies.iter().zip(0..) {
        let part = read_rdf(body, relative_to)
            .map_err(|error| Refusal::Unreadable("the body".into(), error))?
            .document;
        if is_alone {
            return Ok(bodies.pop().filter(|_| !part.quads.is_empty()));
        }
        for triple in part.quads.iter().map(|quad| quad.triple) {
            let [subject, predicate, object] = triple.map(|term| match part.terms.is_blank(term) {
                true => graph.terms.blank(&format!("{number}x{}", term.index())),
                false => graph.terms.intern(part.terms.get(term)),
            });
            graph.insert(Statement::new(subject, predicate, object, 0));
        }
    }
    Ok((graph.len() > 0).then(|| document(&graph, Syntax::Turtle, base)).transpose()?)
}
