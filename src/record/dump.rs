//! The records of an RDF file.

use foldhash::{HashMap, HashSet};
use oxrdf::TermRef;
use rayon::prelude::*;

use super::blanks::{Labels, TermHashes};
use super::describe::{Keys, guards, nameless_key, public_name};
use super::normalise::normalise;
use super::split::{Part, Split, catalogued, split};
use super::{Assessment, Draft, Facts, Kind, MINTED, ReadOptions, Record, RecordId, Summary};
use crate::profile::Profile;
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId, Terms};
use crate::read::RdfDocument;
use crate::value::finding::Finding;
use crate::value::identifier;

struct Dump<'a> {
    statements: Statements,
    options: ReadOptions<'a>,
    profile: &'a Profile,
    guards: Vec<String>,
    hashes: TermHashes,
    labels: Labels,
    /// The findings of reading, by the position of the statement that each is about.
    notes: HashMap<u32, Vec<Finding>>,
    /// Those about the file as a whole.
    general_notes: Vec<Finding>,
}

/// A record's share of the dump.
struct Share {
    id: RecordId,
    key: String,
    /// `None` for the triples that hang from no record.
    root: Option<TermId>,
    kind: String,
    shared: bool,
    positions: Vec<u32>,
    notes: Vec<Finding>,
}

pub(super) fn records<T: Send>(
    document: RdfDocument,
    notes: &[Finding],
    options: ReadOptions<'_>,
    finish: &(impl Fn(Draft) -> anyhow::Result<T> + Sync),
) -> anyhow::Result<Vec<T>> {
    let (profiles, vocabulary) = (&options.rules.profiles, &options.rules.vocabulary);
    let detected = profiles.get(profiles.detect(&used_terms(&document)))?;
    let profile = options.profile.unwrap_or(detected);
    let mut statements = document.into_statements();
    let mut roots = catalogued(&statements, vocabulary);
    let guards = guards(&[detected, profile], options);
    let private = mark_private(&mut statements, &roots, &guards, options);
    let guards = guards.iter().map(|guard| guard.name.clone()).collect();
    if options.handling.confined {
        let is_type = |s: &Statement| statements.terms.lexical(s.predicate) == iri!(rdf:type);
        roots.retain(|&(node, kind)| !kind.recurs && !statements.about(node).all(is_type));
    }
    let Split { parts, leftover } = split(&statements, roots, |node| private.contains(&node));

    let mut keys = Keys::default();
    let share = |(place, part)| share(&statements, part, place, &mut keys, options);
    let mut shares: Vec<_> = parts.into_iter().enumerate().map(share).collect();
    if !leftover.is_empty() || shares.is_empty() && !notes.is_empty() {
        let (id, key, kind) = (options.leftover.clone(), String::new(), String::new());
        let notes = Vec::new();
        shares.push(Share { id, key, root: None, kind, shared: false, positions: leftover, notes });
    }
    let roots = || shares.iter().filter_map(|share| Some((share.root?, &share.id)));
    let hashes = TermHashes::new(&statements, roots());
    let mut labels = Labels::default();
    for (root, id) in roots().filter(|&(root, _)| statements.terms.is_blank(root)) {
        labels.name_root(root, id);
    }
    for share in &shares {
        labels.name_nodes(&statements, &hashes, &share.id, &share.positions);
    }
    let (notes, general_notes) = place_notes(&statements, notes);
    let dump = Dump { statements, options, profile, guards, hashes, labels, notes, general_notes };
    let finish = |(place, share)| {
        let mut draft = dump.draft(share);
        if place == 0 {
            draft.describe_files(options);
        }
        finish(draft)
    };
    shares.into_par_iter().enumerate().with_min_len(16).map(finish).collect()
}

/// The properties and classes that a file uses, and the namespaces that it declares.
fn used_terms(document: &RdfDocument) -> HashSet<String> {
    let terms = &document.terms;
    let rdf_type = terms.find_iri(iri!(rdf:type));
    let mut used = vec![false; terms.len()];
    for [_, predicate, object] in document.quads.iter().map(|quad| quad.triple) {
        used[predicate.index()] = true;
        used[object.index()] |= Some(predicate) == rdf_type;
    }
    let used = terms.ids().filter(|id| used[id.index()]).map(|id| terms.lexical(id).to_owned());
    used.chain(document.prefixes.iter().map(|(_, namespace)| namespace.clone())).collect()
}

/// The profile that a record names, as those that come from another fairweave do.
fn stated_profile<'a>(
    dump: &Statements,
    root: TermId,
    options: ReadOptions<'a>,
) -> Option<&'a Profile> {
    options.rules.profiles.get(dump.text(root, iri!(fw:profile))?).ok()
}

/// Keeps what another fairweave worked out from the normalised layer, where ours goes.
fn leave_out_derived(statements: &mut Statements) {
    const DERIVED: [&str; 5] = [
        iri!(fw:profile),
        iri!(fw:profileVersion),
        iri!(fw:conforms),
        iri!(fw:record),
        iri!(fw:suggestedKeyword),
    ];
    if statements.terms.find_iri(iri!(fw:conforms)).is_none() {
        return;
    }
    let is_ours = |node| {
        let metric = statements.text(node, iri!(dqv:isMeasurementOf));
        statements.with(node, iri!(fw:resolved)).next().is_some()
            || metric.is_some_and(|metric| metric.starts_with(iri!(fw:"")))
    };
    let is_derived = |s: &Statement| {
        DERIVED.contains(&statements.terms.lexical(s.predicate))
            || is_ours(s.subject)
            || is_ours(s.object)
    };
    let derived: Vec<_> =
        (0..statements.len()).filter(|&at| is_derived(&statements.all()[at])).collect();
    derived.into_iter().for_each(|position| statements.set_layer(position, Layer::Asserted));
}

/// Returns the nodes that private fields name.
fn mark_private(
    statements: &mut Statements,
    roots: &[(TermId, &Kind)],
    guards: &[&Profile],
    options: ReadOptions<'_>,
) -> HashSet<TermId> {
    let works = roots.iter().filter(|(_, kind)| !kind.recurs);
    let works: HashSet<_> = works.map(|&(node, _)| node).collect();
    for &(root, _) in roots {
        let stated =
            stated_profile(statements, root, options).filter(|stated| stated.has_private_fields());
        for profile in guards.iter().copied().chain(stated) {
            profile.mark_private(statements, root, &|node| works.contains(&node));
        }
    }
    statements.all().iter().filter(|s| s.private).map(|s| s.object).collect()
}

fn share(
    dump: &Statements,
    Part { root, kind, positions }: Part<'_>,
    place: usize,
    keys: &mut Keys,
    options: ReadOptions<'_>,
) -> Share {
    let facts = Facts { statements: dump, node: root, vocabulary: &options.rules.vocabulary };
    let written = options.base.internal(facts.lexical()).unwrap_or_else(|| facts.lexical().into());
    let minted = RecordId::of_uri(&written);
    let key = match facts.is_blank() {
        true => facts.identifiers().into_iter().next(),
        false if kind.recurs => Some(written),
        false => Some(identifier::normalise(&written)),
    };
    let is_replaced = |known: &&String| key.is_none() || minted == Some(RecordId::of_key(known));
    let key = options.handling.key.as_ref().filter(is_replaced).cloned().or(key);
    let key = key.unwrap_or_else(|| nameless_key(options.file_name, facts));
    let line = dump.about(root).next().map_or(0, |s| s.line);
    let mut notes = Vec::new();
    // No two nodes count as repeats of each other, since the dump must come back whole.
    let key = keys.claim(key, place as u128, line, &mut notes).unwrap_or_default();
    let id = minted.unwrap_or_else(|| RecordId::of_key(&key));
    let shared = kind.recurs && !facts.is_blank();
    Share { id, key, root: Some(root), kind: kind.name.clone(), shared, positions, notes }
}

/// Gives each finding to the first statement at or after its line.
fn place_notes(dump: &Statements, notes: &[Finding]) -> (HashMap<u32, Vec<Finding>>, Vec<Finding>) {
    let (mut placed, mut general) = (HashMap::<_, Vec<_>>::default(), Vec::new());
    let lines = std::cell::LazyCell::new(|| {
        let mut lines: Vec<(u32, u32)> = dump.all().iter().map(|s| s.line).zip(0..).collect();
        lines.sort_unstable();
        lines
    });
    for note in notes {
        let next = |line| lines.get(lines.partition_point(|&(other, _)| other < line));
        match note.line.filter(|&line| line > 1).and_then(next) {
            Some(&(_, position)) => {
                let private = dump.all()[position as usize].private;
                placed.entry(position).or_default().push(Finding { private, ..note.clone() });
            }
            None => general.push(note.clone()),
        }
    }
    (placed, general)
}

impl Dump<'_> {
    fn draft(&self, share: Share) -> Draft {
        let Share { id, key, root: dump_root, kind, shared, positions, mut notes } = share;
        let own = || positions.iter().map(|&position| &self.statements.all()[position as usize]);
        let mut statements = Statements::default();
        for s in own() {
            let mut copy = |id| self.copy(id, &mut statements.terms);
            let (subject, predicate, object) = (copy(s.subject), copy(s.predicate), copy(s.object));
            let graph = s.graph.map(copy);
            statements.insert(Statement { subject, predicate, object, graph, ..*s });
        }
        let root = match dump_root {
            Some(root) => self.copy(root, &mut statements.terms),
            None => statements.terms.iri(&format!("{MINTED}/sources/{id}")),
        };
        let stated = stated_profile(&statements, root, self.options)
            .filter(|_| self.options.profile.is_none());
        let profile = stated.unwrap_or(self.profile);
        leave_out_derived(&mut statements);
        let mut remarks = Vec::new();
        normalise(&mut statements, root, &id, &self.options.rules.vocabulary, false, &mut remarks);
        notes.extend_from_slice(&self.general_notes);
        notes.extend(positions.iter().filter_map(|at| self.notes.get(at)).flatten().cloned());
        let terms = &statements.terms;
        let summary = Summary {
            key,
            subject: if terms.is_blank(root) { id.uri() } else { terms.lexical(root).to_owned() },
            kind,
            title: public_name(&statements, root, self.options.rules),
            profile: profile.name.clone(),
            profile_version: profile.version.clone(),
            confined: self.options.handling.confined,
            guards: self.guards.clone(),
            format: "rdf".into(),
            shared,
            line: statements.about(root).map(|s| s.line).min().unwrap_or(0),
            automatic: profile.missing_automatic(&statements, root),
            ..Summary::default()
        };
        let assessment =
            Assessment { notes, remarks, context: self.context(own()), findings: Vec::new() };
        let digest = self.options.digest(self.hashes.digest(own()));
        Draft {
            record: Record { id, statements, root, summary, assessment },
            digest,
            origins: None,
        }
    }

    fn copy(&self, id: TermId, into: &mut Terms) -> TermId {
        match self.statements.terms.get(id) {
            TermRef::NamedNode(node) => into
                .iri(self.options.base.internal(node.as_str()).as_deref().unwrap_or(node.as_str())),
            TermRef::BlankNode(node) => into.blank(self.labels.get(id).unwrap_or(node.as_str())),
            literal => into.intern(literal),
        }
    }

    /// The classes of the other records that `own` points to, and the superclasses that the dump declares.
    fn context<'s>(&self, own: impl Iterator<Item = &'s Statement> + Clone) -> Vec<[String; 3]> {
        let (dump, terms) = (&self.statements, &self.statements.terms);
        let rdf_type = terms.find_iri(iri!(rdf:type));
        let subjects: HashSet<_> = own.clone().map(|s| s.subject).collect();
        let mut pending = Vec::new();
        for s in own.filter(|s| !terms.is_literal(s.object)) {
            if Some(s.predicate) == rdf_type {
                pending.push((s.object, iri!(rdfs:subClassOf)));
            } else if !subjects.contains(&s.object)
                && self.profile.asks_class_of(terms.lexical(s.predicate))
            {
                pending.push((s.object, iri!(rdf:type)));
            }
        }
        let name = |id| match self.labels.get(id) {
            Some(label) => format!("_:{label}"),
            None => self
                .options
                .base
                .internal(terms.lexical(id))
                .unwrap_or_else(|| terms.lexical(id).into()),
        };
        let (mut context, mut seen) = (Vec::new(), HashSet::default());
        while let Some((node, property)) = pending.pop() {
            if seen.insert((node, property)) {
                for class in dump.objects(node, property).filter(|&class| terms.is_iri(class)) {
                    context.push([name(node), property.to_owned(), name(class)]);
                    pending.push((class, iri!(rdfs:subClassOf)));
                }
            }
        }
        context
    }
}
