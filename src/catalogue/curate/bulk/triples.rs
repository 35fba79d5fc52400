//! SPARQL Update: each triple is taken to the records that state it, and becomes an edit of theirs.

use anyhow::{Result, bail, ensure};
use foldhash::{HashMap, HashSet};
use oxrdf::{GraphName, NamedOrBlankNode, Quad, Term, Triple};

use super::{Corrected, Source};
use crate::catalogue::access::{Audience, Intent, is_ours};
use crate::catalogue::view::record_of_graph;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{Privilege, RecordRow};
use crate::profile::Editor;
use crate::projection::graph::{Changes, Limits, as_stored};
use crate::rdf::{Names, Statement, Statements, TermId};
use crate::record::{Record, RecordId, distinct, skolem_iri};
use crate::write::Publisher;

/// What an update asks of one record. The triples are spelled as the graph has them.
#[derive(Default)]
struct Share {
    removed: Vec<Triple>,
    added: Vec<Triple>,
}

fn shown(Triple { subject, predicate, object }: &Triple) -> String {
    let names = Names::default();
    format!("{} {} {}", names.term(subject), names.term(predicate), names.term(object))
}

fn stored(triple: Triple) -> Triple {
    Triple { object: as_stored(triple.object), ..triple }
}

impl Catalogue {
    pub fn update(
        &self,
        text: &str,
        limits: Limits,
        intent: &Intent,
        dry_run: bool,
    ) -> Result<Corrected> {
        intent.actor.require(Privilege::Curator)?;
        let (graph, base) = (&self.projections()?.graph, self.setup()?.1);
        let search = |words: &str, most| self.matches(words, most, limits.time);
        let Changes { removed, added } = graph.changes_of(text, base.as_str(), limits, &search)?;
        if let Some(quad) =
            removed.iter().chain(&added).find(|quad| is_ours(quad.predicate.as_str()))
        {
            bail!(Refusal::Invalid(format!(
                "Nothing was stored, because {} is derived: the catalogue works that property out itself.",
                shown(&quad.clone().into())
            )));
        }
        let (holders, speakers) = (
            graph.holders(&removed, limits)?,
            graph.speakers(&self.read(|s| s.strangers(&added))?, limits)?,
        );
        let shares = self.read(|snapshot| {
            let mut shares = HashMap::<RecordId, Share>::default();
            for (quad, graphs) in removed.iter().zip(holders) {
                for id in snapshot.records_with(quad, &graphs)? {
                    shares.entry(id).or_default().removed.push(stored(quad.clone().into()));
                }
            }
            snapshot.share_out(added, &speakers, &mut shares)?;
            Ok(shares)
        })?;
        let mut ids: Vec<_> = shares.keys().cloned().collect();
        ids.sort();
        self.correct(
            (&ids, text.trim()),
            (intent, dry_run),
            |snapshot, row| snapshot.updated(row, &shares[&row.id], intent),
            |snapshot, row, record| snapshot.check_removed(row, record, &shares[&row.id].removed),
        )
    }
}

impl Snapshot<'_> {
    fn internal(self, iri: &str) -> String {
        self.base.internal(iri).unwrap_or_else(|| iri.into())
    }

    /// The record that a subject is, or was minted for.
    fn owner_of(self, subject: &NamedOrBlankNode) -> Result<Option<RecordId>> {
        let NamedOrBlankNode::NamedNode(subject) = subject else { return Ok(None) };
        let iri = self.internal(subject.as_str());
        let minted = iri.split_once('#').and_then(|(uri, _)| RecordId::of_uri(uri));
        let row = match minted.map(|id| self.tx.record(&id)).transpose()?.flatten() {
            Some(row) => Some(row),
            None => self.find(&iri, Audience::Trusted)?.filter(|row| row.subject == iri),
        };
        Ok(row.filter(|row| row.state.is_live()).map(|row| row.id))
    }

    /// The subjects that are no record's own, and so have to be looked for in the graph.
    fn strangers(self, quads: &[Quad]) -> Result<Vec<NamedOrBlankNode>> {
        let mut strangers = Vec::new();
        for subject in distinct(quads.iter().map(|quad| &quad.subject)) {
            strangers.extend(
                (subject.is_named_node() && self.owner_of(subject)?.is_none())
                    .then(|| subject.clone()),
            );
        }
        Ok(strangers)
    }

    /// The records that a quad is about: that of its graph, or else its subject's and those of `graphs`.
    fn records_with(self, quad: &Quad, graphs: &[String]) -> Result<Vec<RecordId>> {
        let record_of = |graph: &str| record_of_graph(&self.internal(graph));
        let ids = match &quad.graph_name {
            GraphName::NamedNode(graph) => vec![record_of(graph.as_str()).ok_or_else(|| {
                Refusal::Invalid(format!("{graph} is no record's graph. Leave GRAPH and WITH out, or use /store for that graph."))
            })?],
            _ => distinct(self.owner_of(&quad.subject)?.into_iter().chain(graphs.iter().filter_map(|graph| record_of(graph)))),
        };
        let vocabulary = graphs.iter().find_map(|graph| self.vocabulary_of_graph(graph));
        if let Some(name) = vocabulary.filter(|_| ids.is_empty()) {
            bail!(Refusal::Invalid(format!(
                "Nothing was stored, because {} belongs to no record but to the vocabulary {name}. Mend its file, and add that again.",
                shown(&quad.clone().into())
            )));
        }
        for id in &ids {
            ensure!(
                self.tx.record(id)?.is_some_and(|row| !row.is_leftover()),
                stray(&quad.clone().into())
            );
        }
        Ok(ids)
    }

    /// A triple about a new node goes to the records whose other new triples lead to that node.
    fn share_out(
        self,
        added: Vec<Quad>,
        speakers: &HashMap<Term, Vec<String>>,
        shares: &mut HashMap<RecordId, Share>,
    ) -> Result<()> {
        let (mut placed, mut unplaced) = (Vec::new(), HashMap::<Term, Vec<Triple>>::default());
        for quad in added {
            let subject = Term::from(quad.subject.clone());
            let mut ids =
                self.records_with(&quad, speakers.get(&subject).map_or(&[], Vec::as_slice))?;
            if let (Term::NamedNode(iri), true) = (&subject, speakers.contains_key(&subject)) {
                let mut stating = Vec::new();
                for id in ids {
                    let statements = self.merged(&id)?.statements;
                    let node = statements.terms.find_iri(&self.internal(iri.as_str()));
                    stating.extend(
                        node.filter(|&node| statements.about(node).any(Statement::is_asserted))
                            .map(|_| id),
                    );
                }
                ids = stating;
            }
            let triple = Triple::from(quad);
            if ids.is_empty() {
                unplaced.entry(subject).or_default().push(triple.clone());
            }
            placed.extend(ids.into_iter().map(|id| (id, triple.clone())));
        }
        let (mut reached, mut next) = (HashSet::default(), 0);
        while let Some((id, triple)) = placed.get(next).cloned() {
            if let Some(below) = unplaced
                .get(&triple.object)
                .filter(|_| reached.insert((id.clone(), triple.object.clone())))
            {
                placed.extend(below.iter().map(|triple| (id.clone(), triple.clone())));
            }
            shares.entry(id).or_default().added.push(triple);
            next += 1;
        }
        reached.iter().for_each(|(_, node)| drop(unplaced.remove(node)));
        unplaced.values().flatten().next().map_or(Ok(()), |triple| Err(stray(triple).into()))
    }

    fn updated(self, row: &RecordRow, share: &Share, intent: &Intent) -> Result<Option<Source>> {
        let record = self.to_edit(row, intent)?;
        let profile = self.rules.profiles.get(&record.summary.profile)?;
        let mut statements = record.editable(profile, &self.rules.vocabulary);
        let (mut positions, mut nodes) =
            (HashMap::<Triple, Vec<usize>>::default(), HashMap::default());
        for (position, (s, triple)) in
            statements.all().iter().zip(self.published(&statements)).enumerate()
        {
            let Some(triple) = triple else { continue };
            nodes.insert(Term::from(triple.subject.clone()), s.subject);
            nodes.extend((!triple.object.is_literal()).then(|| (triple.object.clone(), s.object)));
            positions.entry(triple).or_default().push(position);
        }
        let removed: Vec<_> = share
            .removed
            .iter()
            .filter_map(|triple| positions.get(triple))
            .flatten()
            .copied()
            .collect();
        let mut added = Vec::new();
        for triple in
            share.added.iter().filter(|&triple| !positions.contains_key(&stored(triple.clone())))
        {
            let is_minted = self.owner_of(&triple.subject)?.is_some();
            let [subject, object] =
                [triple.subject.clone().into(), triple.object.clone()].map(|term: Term| {
                    nodes.get(&term).copied().ok_or_else(|| self.intern(&term, &mut statements))
                });
            let derived = format!(
                "{} is about a node that the catalogue derives, or that the record does not have.",
                shown(triple)
            );
            ensure!(subject.is_ok() || !is_minted, Refusal::Invalid(derived));
            let [subject, object] = [subject, object].map(|node| node.unwrap_or_else(|new| new));
            added.push((subject, triple.predicate.as_str(), object));
        }
        if removed.is_empty() && added.is_empty() {
            return Ok(None);
        }
        let editor = Editor::new(
            profile,
            statements,
            record.root,
            record.summary.lifted,
            &skolem_iri,
            &|_| None,
        );
        let statements = editor.restate(removed, added);
        let emptied = "That would leave nothing of it; remove it instead.";
        ensure!(statements.len() > 0, Refusal::Invalid(emptied.into()));
        record.as_edit(&statements).map(Some)
    }

    fn intern(self, term: &Term, statements: &mut Statements) -> TermId {
        match term {
            Term::NamedNode(node) => statements.terms.iri(&self.internal(node.as_str())),
            Term::BlankNode(node) => statements.terms.blank(&format!("new-{}", node.as_str())),
            Term::Literal(_) => statements.terms.intern(term),
        }
    }

    fn published(self, statements: &Statements) -> Vec<Option<Triple>> {
        let publisher = Publisher::skolemising(self.base);
        statements
            .all()
            .iter()
            .map(|s| publisher.triple(s, &statements.terms).map(stored))
            .collect()
    }

    /// A triple that is still there follows from another, which the update has not changed.
    fn check_removed(self, row: &RecordRow, record: Record, removed: &[Triple]) -> Result<()> {
        if removed.is_empty() {
            return Ok(());
        }
        let graph = self.complete(row.clone(), record, Audience::Trusted)?.into_graph();
        let (triples, removed) = (self.published(&graph), HashSet::from_iter(removed));
        let is_left = |at: &usize| {
            graph.all()[*at].is_normalised()
                && triples[*at].as_ref().is_some_and(|it| removed.contains(it))
        };
        let Some(left) = (0..triples.len()).find(is_left) else { return Ok(()) };
        let home = graph
            .ties()
            .iter()
            .find(|(restatement, _)| *restatement == left)
            .map(|(_, home)| *home);
        let same_value = |at: &usize| {
            graph.all()[*at].is_asserted() && graph.all()[*at].object == graph.all()[left].object
        };
        let home = home.or_else(|| (0..triples.len()).filter(|at| *at != left).find(same_value));
        let [left, home] = [Some(left), home].map(|at| triples[at?].as_ref().map(shown));
        bail!(Refusal::Invalid(format!(
            "{} is derived from {}, and follows it; change that instead.",
            left.unwrap_or_default(),
            home.as_deref().unwrap_or("what the record states in other terms")
        )))
    }
}

fn stray(triple: &Triple) -> Refusal {
    Refusal::Invalid(format!(
        "Nothing was stored, because {} belongs to no record. Link to its subject from a record, or load it as a file.",
        shown(triple)
    ))
}
