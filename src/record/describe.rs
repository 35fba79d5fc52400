//! From a file's bytes to its records, normalised but not yet validated.

use super::draft::{Draft, Keys, ReadOptions, guard, nameless_key, public_name};
use super::normalise::normalise;
use super::{Assessment, Facts, Record, RecordId, Rules, Summary, dump, edit};
use crate::lift::{Coverage, Entry, LiftOptions, Lifted};
use crate::profile::Profile;
use crate::rdf::vocab::iri;
use crate::read::{self, Document, Read, ReadError, Tree};
use crate::value::finding::Finding;
use crate::value::hash::hash;
use crate::value::identifier;

pub(crate) struct Reading<T> {
    pub format: String,
    /// The main resources first.
    pub records: Vec<T>,
    pub coverage: Coverage,
}

/// Reads a file, and passes each record through `finish`, on all cores if there are many.
///
/// The outer error is a fault in the rules; the inner one, in the file.
pub(crate) fn describe<T: Send>(
    bytes: &[u8],
    options: ReadOptions<'_>,
    finish: &(impl Fn(Draft) -> anyhow::Result<T> + Sync),
) -> anyhow::Result<Result<Reading<T>, ReadError>> {
    match read::read(bytes, &options.base_iri()) {
        Err(error) => Ok(Err(error)),
        Ok(Read { document: Document::Rdf(document), .. })
            if let Some(edited) = &options.handling.edited =>
        {
            let draft = edit::draft(document.into_statements(), hash([bytes]), edited, options)?;
            Ok(Ok(Reading {
                format: "rdf".into(),
                records: vec![finish(draft)?],
                coverage: Coverage::default(),
            }))
        }
        Ok(Read { document: Document::Rdf(document), findings }) => {
            let records = dump::records(document, &findings, options, finish)?;
            Ok(Ok(Reading { format: "rdf".into(), records, coverage: Coverage::default() }))
        }
        Ok(Read { document: Document::Tree(tree), findings }) => {
            lifted_records(&tree, &findings, options, finish)
        }
    }
}

/// Like [`describe`], for a file that has been parsed. `notes` are the findings of that.
pub(crate) fn lifted_records<T>(
    tree: &Tree,
    notes: &[Finding],
    options: ReadOptions<'_>,
    finish: &impl Fn(Draft) -> anyhow::Result<T>,
) -> anyhow::Result<Result<Reading<T>, ReadError>> {
    let entries = match options.rules.mappings()?.entries(tree) {
        Ok(entries) => entries,
        Err(unknown) => {
            let error = ReadError::on_line(unknown.line, 0, unknown.message);
            return Ok(Err(ReadError { not_metadata: unknown.not_metadata, ..error }));
        }
    };
    let format = entries.first().map(Entry::format).unwrap_or_default().to_owned();
    let mut reading = Reading { format, records: Vec::new(), coverage: Coverage::default() };
    let mut keys = Keys::default();
    for entry in &entries {
        let (mut lifted, profile, guards) = lift(entry, options)?;
        reading.coverage += std::mem::take(&mut lifted.coverage);
        lifted.findings.extend_from_slice(notes);
        let digest = options.digest(hash([lifted.digest]));
        let facts = Facts {
            statements: &lifted.statements,
            node: lifted.root,
            vocabulary: &options.rules.vocabulary,
        };
        let own_key = lifted
            .key
            .as_deref()
            .map(identifier::normalise)
            .or_else(|| options.handling.key.clone());
        let key = own_key.unwrap_or_else(|| nameless_key(options.file_name, facts));
        let key = options.handling.moved_keys.get(&key).cloned().unwrap_or(key);
        if let Some(key) = keys.claim(key, digest, entry.line(), &mut lifted.findings) {
            let mut draft = draft(entry, lifted, profile, key, digest, options);
            draft.record.summary.guards = guards;
            if reading.records.is_empty() {
                draft.describe_files(options);
            }
            reading.records.push(finish(draft)?);
        }
    }
    Ok(Ok(reading))
}

/// Lifts and completes an entry under its profile. Also returns the names of its guards.
fn lift<'a>(
    entry: &Entry<'_>,
    options: ReadOptions<'a>,
) -> anyhow::Result<(Lifted, &'a Profile, Vec<String>)> {
    let Rules { profiles, ontology, default_profiles, .. } = options.rules;
    let lift = |profile: &Profile| {
        entry.lift(ontology, &LiftOptions { profile: &profile.name, day_first: profile.day_first })
    };
    let detected = profiles.get(entry.profile())?;
    let default =
        default_profiles.get(entry.format()).map(|name| profiles.get(name)).transpose()?;
    let mut profile = options.profile.or(default).unwrap_or(detected);
    let mut lifted = lift(profile);
    let claims = [iri!(fw:claimedProfile), iri!(fw:followsProfile)];
    let claims = claims.iter().flat_map(|claim| lifted.statements.objects(lifted.root, claim));
    let claimed =
        claims.filter_map(|id| profiles.claimed(lifted.statements.terms.lexical(id))).next();
    if let (Some(claimed), None) = (claimed, options.profile) {
        profile = claimed;
        lifted = lift(profile);
    }
    let Lifted { statements, root, remarks, .. } = &mut lifted;
    profile.complete(statements, *root, remarks);
    let guards =
        guard(statements, *root, &[profile, detected, claimed.unwrap_or(profile)], options);
    Ok((lifted, profile, guards))
}

fn draft(
    entry: &Entry<'_>,
    lifted: Lifted,
    profile: &Profile,
    key: String,
    digest: u128,
    options: ReadOptions<'_>,
) -> Draft {
    let Lifted { mut statements, root, hidden, mut remarks, findings, origins, .. } = lifted;
    let vocabulary = &options.rules.vocabulary;
    let id = RecordId::of_key(&key);
    normalise(&mut statements, root, &id, vocabulary, true, &mut remarks);
    let by_profile = vocabulary.kind(profile.record_class.as_deref());
    let kind = by_profile.filter(|kind| kind.name != "resource");
    let kind = kind.or_else(|| vocabulary.kind(statements.types(root)));
    let summary = Summary {
        key,
        subject: id.uri(),
        kind: kind.map_or("resource", |kind| &kind.name).to_owned(),
        title: public_name(&statements, root, options.rules),
        profile: profile.name.clone(),
        profile_version: profile.version.clone(),
        format: entry.format().to_owned(),
        lifted: true,
        shared: false,
        hidden,
        confined: options.handling.confined,
        guards: Vec::new(),
        described: Vec::new(),
        line: entry.line(),
        automatic: profile.missing_automatic(&statements, root),
    };
    let assessment = Assessment { notes: findings, remarks, ..Assessment::default() };
    Draft {
        record: Record { id, statements, root, summary, assessment },
        digest,
        origins: Some(origins),
    }
}
