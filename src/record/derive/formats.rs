//! The files that a record names only in text, and its formats in one spelling.

use crate::ontology::Ontology;
use crate::rdf::vocab::iri;
use crate::record::normalise::Normaliser;
use crate::record::single_spaced;
use crate::record::view::{FORMATS, media_type};
use crate::value::iri;
use crate::value::text::local_name;

/// A longer text is prose, and no format.
const LONGEST: usize = 120;

pub(super) fn add(deriver: &mut Normaliser<'_>, ontology: &Ontology) {
    let root = deriver.root;
    let mut addresses = deriver.along(root, &[iri!(fw:fileDescription)]);
    addresses.retain(|&at| iri::is_fetchable(deriver.value(at).lexical().trim()));
    // A record from another fairweave has its distributions already.
    let known = deriver.along(root, &[iri!(dcat:distribution), iri!(dcat:accessURL)]).into_iter();
    let known: foldhash::HashSet<_> =
        known.map(|at| deriver.value(at).lexical().to_owned()).collect();
    addresses.retain(|&at| !known.contains(deriver.value(at).lexical().trim()));
    for &written in &addresses {
        let address = deriver.value(written).lexical().trim().to_owned();
        let file =
            deriver.add_node(root, iri!(dcat:distribution), iri!(dcat:Distribution), written);
        deriver.add_iri(file, iri!(dcat:accessURL), &address, written);
        deriver.add_iri(file, iri!(dcat:downloadURL), &address, written);
        // What the record says of its content is then about that one file.
        for property in
            [iri!(dct:format), iri!(dcat:byteSize)].into_iter().filter(|_| addresses.len() == 1)
        {
            deriver
                .along(root, &[property])
                .into_iter()
                .for_each(|at| _ = deriver.copy(file, property, at));
        }
    }

    let files = deriver
        .along(root, &[iri!(dcat:distribution)])
        .into_iter()
        .map(|at| deriver.value(at).node);
    for holder in files.chain([root]).collect::<Vec<_>>() {
        for stated in FORMATS.map(|property| deriver.along(holder, &[property])).concat() {
            let value = deriver.value(stated);
            let written = match ontology.notation(value.lexical()) {
                _ if value.is_blank() => {
                    value.name().or_else(|| value.text(&[iri!(rdf:value)]).map(str::to_owned))
                }
                known => Some(known.unwrap_or(value.lexical()).to_owned()),
            };
            let name = written.filter(|text| text.len() <= LONGEST).map(|text| format_name(&text));
            if let Some(name) = name.filter(|name| !name.is_empty()) {
                deriver.add_text(holder, iri!(fw:format), &name, stated);
                deriver.add_text(root, iri!(fw:format), &name, stated);
            }
        }
    }
}

/// The media type of a format, or else its name.
pub(crate) fn format_name(text: &str) -> String {
    let name = if text.starts_with("http") { local_name(text) } else { text };
    media_type(text).unwrap_or_else(|| single_spaced(name))
}
