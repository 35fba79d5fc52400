//! An RO-Crate is one record, and its relative IRIs are its own.

use foldhash::HashMap;

use super::roots::schema_name;
use crate::rdf::TermId;
use crate::read::{Genre, RdfDocument};
use crate::record::local_iri;
use crate::value::hash::{base32, hash};
use crate::value::identifier;

/// If the document is a crate, moves its relative IRIs to a folder of its own, and returns its root.
///
/// Every crate calls its root `./`, and its file has the same name as any other's. `replaced` is the key of the
/// record that the crate is sent to replace.
pub(super) fn unpack(document: &mut RdfDocument, replaced: Option<&str>) -> Option<TermId> {
    let shared_folder = local_iri("");
    let root = root(document, &shared_folder)?;
    let kept = replaced.and_then(|key| key.strip_prefix(&shared_folder));
    let kept = kept.map(|name| name.trim_end_matches('/')).filter(|name| !name.is_empty());
    let folder = kept.map_or_else(|| folder_name(document, root, &shared_folder), str::to_owned);
    let mut moved = HashMap::default();
    for id in document.terms.ids() {
        let terms = &mut document.terms;
        if let Some(path) = terms.lexical(id).strip_prefix(&shared_folder)
            && terms.is_iri(id)
        {
            let iri = format!("{shared_folder}{folder}/{path}");
            moved.insert(id, terms.iri(&iri));
        }
    }
    let new = |id| moved.get(&id).copied().unwrap_or(id);
    document.quads.iter_mut().for_each(|quad| quad.triple = quad.triple.map(new));
    Some(new(root))
}

/// What the metadata file says it is about, or else `./`.
fn root(document: &RdfDocument, shared_folder: &str) -> Option<TermId> {
    let terms = &document.terms;
    let triples = || document.quads.iter().map(|quad| quad.triple);
    let describes_root = |[file, property, root]: &[TermId; 3]| {
        schema_name(terms.lexical(*property)) == Some("about")
            && terms.lexical(*file).trim_end_matches("ld").ends_with("ro-crate-metadata.json")
            && !terms.is_literal(*root)
    };
    let is_crate = document.genre == Some(Genre::RoCrate);
    let stated = is_crate.then(|| triples().find(describes_root)).flatten();
    let root = stated.map(|[.., root]| root).or_else(|| terms.find_iri(shared_folder))?;
    // Without RO-Crate's context, it takes a metadata file to make `./` the root of a crate.
    let is_one = is_crate || triples().any(|triple| describes_root(&triple) && triple[2] == root);
    (is_one && triples().any(|[subject, ..]| subject == root)).then_some(root)
}

/// Made from the root's own IRI, else its identifier, else its name, else all that the crate says.
fn folder_name(document: &RdfDocument, root: TermId, shared_folder: &str) -> String {
    let terms = &document.terms;
    let triples = || document.quads.iter().map(|quad| quad.triple);
    let value = |node, name| {
        let gives = |[subject, property, _]: &[TermId; 3]| {
            *subject == node && schema_name(terms.lexical(*property)) == Some(name)
        };
        triples().find(gives).map(|[.., value]| value)
    };
    let telling = |id: TermId| {
        let text = terms.lexical(id).trim();
        (!terms.is_blank(id) && !text.is_empty() && !text.starts_with(shared_folder))
            .then_some(text)
    };
    let given = value(root, "identifier")
        .and_then(|given| telling(given).or_else(|| telling(value(given, "value")?)));
    let name = match (telling(root).or(given), value(root, "name").and_then(telling)) {
        (Some(given), _) => hash([identifier::normalise(given)]),
        (None, Some(name)) => hash([name]),
        (None, None) => hash(triples().flatten().map(|id| terms.lexical(id))),
    };
    base32(name, 12)
}
