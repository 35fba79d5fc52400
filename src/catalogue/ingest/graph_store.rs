//! Named graphs that curators put. Each is a source, whose name is the graph's.

use anyhow::{Result, bail, ensure};
use foldhash::HashMap;

use super::batch::{Batch, Load, Options, Outcome};
use super::input::Input;
use super::store::Receipt;
use crate::catalogue::access::{Actor, Audience, Intent};
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::State;
use crate::rdf::{Layer, Statement, Statements};
use crate::read::read_rdf;
use crate::record::{BaseUrl, MINTED};
use crate::value::iri;
use crate::value::text::quote;
use crate::write::{Syntax, document};

/// The source of what is put into the default graph.
pub(crate) const DEFAULT_GRAPH: &str = "default";
/// How often a write is worked out again when another comes between.
const ATTEMPTS: usize = 20;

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
    pub fn graph(self, source: &str, actor: &Actor) -> Result<Statements> {
        let mut graph = Statements::default();
        for description in self.tx.descriptions_from(source)? {
            let Some(row) = self.tx.record(&description.record)? else { continue };
            // An owner sees their own description of the record, which this is not.
            let audience = if actor.curates() { Audience::Trusted } else { Audience::Public };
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
    /// Makes the RDF documents `bodies` the content of a graph or, with `merge`, a part of it, in one transaction.
    ///
    /// Returns whether the graph is new, and a line for each record.
    pub fn put_graph(
        &self,
        source: &str,
        bodies: Vec<Vec<u8>>,
        merge: bool,
        load: &Load,
    ) -> Result<(bool, Vec<Receipt>)> {
        let base = self.setup()?.1;
        let relative_to = (source != DEFAULT_GRAPH).then(|| base.publish(source).into_owned());
        let options = Options { relative_to, ..load.options.clone() };
        let load = &Load { source: Some(source.into()), sync: true, options, ..load.clone() };
        let relative_to = load.options.relative_to.as_deref().unwrap_or(base.as_str());
        self.read(|snapshot| snapshot.check_group(&load.intent))?;
        let _turn = self.lock_source(load)?;
        for _ in 0..ATTEMPTS {
            let (before, old) = self.read(|snapshot| {
                let old = merge.then(|| snapshot.graph(source, &load.intent.actor)).transpose()?;
                Ok((snapshot.tx.descriptions_from(source)?, old.unwrap_or_default()))
            })?;
            let bytes = merged(old, &bodies, relative_to, &base)?;
            let inputs: Vec<_> =
                bytes.into_iter().map(|bytes| Input::in_memory(source, bytes)).collect();
            let batch = Batch::new(self, &inputs, &load.options)?;
            let file = match inputs.first().map(|input| batch.prepare(input, load)).transpose()? {
                Some(Outcome::Read(file)) => Some(file),
                Some(Outcome::Skipped(error) | Outcome::Unreadable(error)) => {
                    bail!(Refusal::Unreadable("the body".into(), error))
                }
                None => None,
            };
            let stored = self.curate(&load.intent, |change| {
                let tx = change.snapshot.tx;
                // A record may have been removed since the graph was read, and must not come back with it.
                if tx.descriptions_from(source)? != before {
                    return Ok(None);
                }
                let is_new = !change.snapshot.has_graph(source)?;
                let lines = file
                    .map(|file| change.store_file(file, load))
                    .transpose()?
                    .map(|loaded| loaded.lines)
                    .unwrap_or_default();
                let kept = lines.iter().map(|line| (source.to_owned(), line.id.clone())).collect();
                change.sync(&HashMap::from_iter([(source.to_owned(), kept)]), true)?;
                tx.set_stored_graph(source, true)?;
                Ok(Some((is_new, lines)))
            })?;
            if let Some(stored) = stored {
                return Ok(stored);
            }
        }
        bail!(Refusal::Conflict("Others keep changing this graph; try again shortly.".into()))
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
    bodies: &[Vec<u8>],
    relative_to: &str,
    base: &BaseUrl,
) -> Result<Option<Vec<u8>>> {
    let is_alone = graph.len() == 0 && bodies.len() == 1;
    for (body, number) in bodies.iter().zip(0..) {
        let part = read_rdf(body, relative_to)
            .map_err(|error| Refusal::Unreadable("the body".into(), error))?
            .document;
        if is_alone {
            return Ok((!part.quads.is_empty()).then(|| body.clone()));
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
