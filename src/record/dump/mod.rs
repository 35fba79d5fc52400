//! The records of an RDF file.

mod blanks;
mod mirrored;
mod misspelt;
mod ro_crate;
mod roots;
mod split;
mod verdict;
mod worked_out;

use blanks::{Labels, TermHashes};
use foldhash::{HashMap, HashSet};
use misspelt::Misspelt;
use oxrdf::TermRef;
use rayon::prelude::*;
use roots::{Choice, catalogued, is_only_typed};
use split::{Part, Root, Split, split};
pub(crate) use verdict::Published;

use super::draft::{Keys, guards, nameless_key, public_name};
use super::normalise::normalise;
use super::{Assessment, Draft, Facts, MINTED, ReadOptions, Record, RecordId, Summary};
use crate::profile::{BASIC, Profile};
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId, Terms};
use crate::read::{Genre, RdfDocument};
use crate::value::finding::{Finding, Severity};
use crate::value::identifier;
use crate::value::text::quote;

struct Dump<'a> {
    statements: Statements,
    options: ReadOptions<'a>,
    profile: &'a Profile,
    guards: Vec<String>,
    hashes: TermHashes,
    labels: Labels,
    misspelt: Misspelt,
    /// The subjects of the records that come from a fairweave.
    mirrored: HashSet<String>,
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
    mut document: RdfDocument,
    notes: &[Finding],
    options: ReadOptions<'_>,
    finish: &(impl Fn(Draft) -> anyhow::Result<T> + Sync),
) -> anyhow::Result<Vec<T>> {
    let (profiles, vocabulary) = (&options.rules.profiles, &options.rules.vocabulary);
    let crate_root = ro_crate::unpack(&mut document, options.handling.key.as_deref());
    let genre = crate_root.map(|_| Genre::RoCrate).or(document.genre);
    let declared = std::mem::take(&mut document.prefixes);
    let mut statements = document.into_statements();
    let misspelt = Misspelt::mend(&mut statements, vocabulary);
    let detected = profiles.get(profiles.detect(&used_terms(&statements, declared)))?;
    let profile = options.profile.unwrap_or(detected);
    // Whatever a contributor's file claims, it takes nobody's id and brings no verdict.
    let is_trusted = !options.handling.confined;
    let mirrored = if is_trusted { mirrored::records(&statements, vocabulary) } else { Vec::new() };
    let mut roots: Vec<_> = mirrored.iter().map(|(root, _)| *root).collect();
    let mut others = outside(&statements, &roots, catalogued(&statements, vocabulary));
    let guards = guards(&[detected, profile], options);
    let private = mark_private(&mut statements, &[&roots[..], &others].concat(), &guards, options);
    let guards = guards.iter().map(|guard| guard.name.clone()).collect();
    if !is_trusted {
        others.retain(|root| !root.kind.recurs && !is_only_typed(&statements, root.node));
    }
    match others.iter().find(|root| Some(root.node) == crate_root) {
        Some(root) => roots.push(*root),
        None => {
            let choice = Choice::new(&statements, vocabulary, genre, profile.name != BASIC);
            roots.extend(choice.records(others, &private));
        }
    }
    let Split { mut parts, mut leftover } = split(&statements, &roots);
    // All that a crate says is about the crate, also what its root does not point to.
    if let Some(part) = parts.iter_mut().find(|part| Some(part.root.node) == crate_root) {
        part.positions.append(&mut leftover);
        part.positions.sort_unstable();
    }

    let ids: HashMap<_, _> = mirrored.into_iter().map(|(root, id)| (root.node, id)).collect();
    let mut keys = Keys::default();
    let share = |(place, part): (usize, Part<'_>)| {
        let id = ids.get(&part.root.node).cloned();
        share(&statements, part, id, place, &mut keys, options)
    };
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
    let mirrored = ids.keys().map(|&node| internal(&statements, node, options)).collect();
    let dump = Dump {
        statements,
        options,
        profile,
        guards,
        hashes,
        labels,
        misspelt,
        mirrored,
        notes,
        general_notes,
    };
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
fn used_terms(dump: &Statements, prefixes: Vec<(String, String)>) -> HashSet<String> {
    let terms = &dump.terms;
    let rdf_type = terms.find_iri(iri!(rdf:type));
    let mut used = vec![false; terms.len()];
    for &Statement { predicate, object, .. } in dump.all() {
        used[predicate.index()] = true;
        used[object.index()] |= Some(predicate) == rdf_type;
    }
    let used = terms.ids().filter(|id| used[id.index()]).map(|id| terms.lexical(id).to_owned());
    let mut declared: Vec<_> = prefixes.into_iter().map(|(_, iri)| iri).collect();
    // Our own exports declare every well-known namespace, whichever they use.
    if declared.iter().any(|namespace| namespace == iri!(fw:"")) {
        declared.clear();
    }
    used.chain(declared).collect()
}

/// Those of `others` that stand in none of the `mirrored` records, which are divided as they were.
fn outside<'a>(
    dump: &Statements,
    mirrored: &[Root<'_>],
    mut others: Vec<Root<'a>>,
) -> Vec<Root<'a>> {
    let parts = if mirrored.is_empty() { Vec::new() } else { split(dump, mirrored).parts };
    let positions = parts.iter().flat_map(|part| &part.positions);
    let inside: HashSet<_> = positions.map(|&at| dump.all()[at as usize].subject).collect();
    others.retain(|root| !inside.contains(&root.node));
    others
}

/// A node's IRI or label as it is stored.
fn internal(dump: &Statements, node: TermId, options: ReadOptions<'_>) -> String {
    let written = dump.terms.lexical(node);
    options.base.internal(written).unwrap_or_else(|| written.to_owned())
}

/// The profile that a record names, as those that come from another fairweave do.
fn stated_profile<'a>(
    dump: &Statements,
    root: TermId,
    options: ReadOptions<'a>,
) -> Option<&'a Profile> {
    options.rules.profiles.get(dump.text(root, iri!(fw:profile))?).ok()
}

/// Returns the nodes that private fields name.
fn mark_private(
    statements: &mut Statements,
    roots: &[Root<'_>],
    guards: &[&Profile],
    options: ReadOptions<'_>,
) -> HashSet<TermId> {
    let works = roots.iter().filter(|root| !root.kind.recurs);
    let works: HashSet<_> = works.map(|root| root.node).collect();
    for root in roots.iter().map(|root| root.node) {
        let stated =
            stated_profile(statements, root, options).filter(|stated| stated.has_private_fields());
        for profile in guards.iter().copied().chain(stated) {
            profile.mark_private(statements, root, &|node| works.contains(&node));
        }
    }
    statements.all().iter().filter(|s| s.private).map(|s| s.object).collect()
}

/// `stated_id` is the id that the record had in the fairweave that wrote the dump.
fn share(
    dump: &Statements,
    Part { root: Root { node, kind, .. }, positions }: Part<'_>,
    stated_id: Option<RecordId>,
    place: usize,
    keys: &mut Keys,
    options: ReadOptions<'_>,
) -> Share {
    let facts = Facts { statements: dump, node, vocabulary: &options.rules.vocabulary };
    let written = internal(dump, node, options);
    let given_id = stated_id.or_else(|| RecordId::of_uri(&written));
    let is_its_key = |key: &String| given_id == Some(RecordId::of_key(key));
    let own_key = match facts.is_blank() {
        true => facts.identifiers().into_iter().next(),
        false if kind.recurs => Some(written),
        false => Some(identifier::normalise(&written)),
    };
    let replaced = options.handling.key.clone().filter(|key| own_key.is_none() || is_its_key(key));
    // A dump does not say which identifier an id was made from, so each is tried.
    let former =
        || given_id.as_ref().and_then(|_| facts.identifiers().into_iter().find(is_its_key));
    let key = replaced.or_else(former).or(own_key);
    let key = key.unwrap_or_else(|| nameless_key(options.file_name, facts));
    let line = dump.about(node).next().map_or(0, |s| s.line);
    let mut notes = Vec::new();
    // No two nodes count as repeats of each other, since the dump must come back whole.
    let key = keys.claim(key, place as u128, line, &mut notes).unwrap_or_default();
    let id = given_id.unwrap_or_else(|| RecordId::of_key(&key));
    let shared = kind.recurs && !facts.is_blank();
    Share { id, key, root: Some(node), kind: kind.name.clone(), shared, positions, notes }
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
        let vocabulary = &self.options.rules.vocabulary;
        let (profile, verdict) = self.profile_of(&statements, root, &mut notes);
        worked_out::leave_out(&mut statements, root, vocabulary, |iri| self.mirrored.contains(iri));
        let mut remarks = Vec::new();
        // A record that comes as its catalogue published it has been normalised there.
        if verdict.is_none() {
            remarks = self.misspelt.remarks(&statements);
            normalise(&mut statements, root, &id, vocabulary, false, &mut remarks);
        }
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
        let assessment = Assessment {
            notes,
            remarks,
            context: self.context(own()),
            is_taken_over: verdict.is_some(),
            findings: verdict.unwrap_or_default(),
        };
        // A finding that has moved to another line makes no new version.
        let report =
            dump_root.map(|root| worked_out::report(&self.statements, root)).unwrap_or_default();
        let content = own().filter(|s| !report.contains(&s.subject) && !report.contains(&s.object));
        let digest = self.options.digest(self.hashes.digest(content));
        Draft {
            record: Record { id, statements, root, summary, assessment },
            digest,
            origins: None,
        }
    }

    /// A record's profile, and its findings under that profile if it brings them along.
    fn profile_of(
        &self,
        statements: &Statements,
        root: TermId,
        notes: &mut Vec<Finding>,
    ) -> (&Profile, Option<Vec<Finding>>) {
        let ReadOptions { rules, base, profile: chosen, .. } = self.options;
        let Some(name) = statements.text(root, iri!(fw:profile)).filter(|_| chosen.is_none())
        else {
            return (self.profile, None);
        };
        let Ok(profile) = rules.profiles.get(name) else {
            let message = format!(
                "This catalogue has no profile {}, so the record was checked against {}. Add it with `fairweave profile add`.",
                quote(name),
                self.profile.name
            );
            notes.push(Finding::new(Severity::Warning, message, 0));
            return (self.profile, None);
        };
        let is_mirrored = self.mirrored.contains(statements.terms.lexical(root));
        let published = Published { root, vocabulary: &rules.vocabulary, base };
        (profile, is_mirrored.then(|| published.findings(statements)).flatten())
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
        // A place that is another record has only its geometry here.
        let typed = own.clone().filter(|s| Some(s.predicate) == rdf_type);
        let subjects: HashSet<_> = typed.map(|s| s.subject).collect();
        let mut pending = Vec::new();
        for s in own.filter(|s| !terms.is_literal(s.object)) {
            if Some(s.predicate) == rdf_type {
                pending.push((s.object, iri!(rdfs:subClassOf)));
                // A node is validated as what its misspelt class was read as.
                pending.extend((!s.is_asserted()).then_some((s.subject, iri!(rdf:type))));
            } else if !subjects.contains(&s.object)
                && self.profile.asks_class_of(terms.lexical(s.predicate))
            {
                pending.push((s.object, iri!(rdf:type)));
            }
        }
        let name = |id| match self.labels.get(id) {
            Some(label) => format!("_:{label}"),
            None => internal(dump, id, self.options),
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
