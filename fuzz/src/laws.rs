//! One function for each target. Besides ending without a panic, each checks what callers rely on.

use std::sync::LazyLock;

use oxrdf::TermRef;

use crate::csw;
use crate::lift::{LiftOptions, Mappings};
use crate::ontology::{Assets, Ontology};
use crate::projection::search::{Filter, parse_box};
use crate::read::{self, Document, Tree};
use crate::value::geometry::Bbox;
use crate::value::{date, geometry};

const BASE: &str = "https://example.org/folder/file";

pub fn cql(text: &str) {
    csw::read_cql(text).inspect(check_filter);
}

pub fn filter(bytes: &[u8]) {
    let Some(tree) = read::read_tree(bytes) else { return };
    tree.roots().next().and_then(csw::read_filter).inspect(check_filter);
}

fn check_filter(filter: &Filter) {
    match filter {
        Filter::All(parts) | Filter::Any(parts) => parts.iter().for_each(check_filter),
        Filter::Not(inner) => check_filter(inner),
        Filter::Meets(bbox) | Filter::Within(bbox) => check_box(*bbox),
        _ => {}
    }
}

fn check_box(bbox @ [west, south, east, north]: Bbox) {
    assert!(west.abs() <= 180.0 && east.abs() <= 180.0, "{bbox:?}");
    assert!(-90.0 <= south && south <= north && north <= 90.0, "{bbox:?}");
}

pub fn date(text: &str) {
    for day_first in [false, true] {
        let ends = date::interval(text, day_first).into_iter().flat_map(|own| [own.start, own.end]);
        for found in ends.flatten().chain(date::parse(text, day_first)) {
            assert_eq!(date::parse(&found.iso, false).as_ref(), Ok(&found));
        }
    }
}

pub fn geometry(text: &str) {
    if let Ok(bbox) = parse_box(text) {
        check_box(bbox);
    }
    let Ok(place) = geometry::parse(text).map(|read| read.value) else { return };
    check_box(place.bbox);
    assert!(geometry::to_geojson(&place.wkt).is_some(), "{place:?} is not strict WKT");
    let again = geometry::parse(&place.wkt);
    assert!(again.as_ref().is_ok_and(|own| own.warning.is_none()), "{place:?} gives {again:?}");
}

/// Parses a mapping, and runs it on a small document.
pub fn mapping(text: &str) {
    static ONTOLOGY: LazyLock<Ontology> =
        LazyLock::new(|| Ontology::load(&Assets::built_in()).expect("it is built in"));
    static TREE: LazyLock<Tree> = LazyLock::new(|| {
        let xml = "<r id='r'><a id='i' k='1'>é <b>2020</b></a><a ref='i'/><c>1, 2</c></r>";
        read::read_tree(xml.as_bytes()).expect("it is XML")
    });
    match Mappings::load(&Assets::of("mappings/a.map", text.into()), &ONTOLOGY) {
        Ok(mappings) => {
            for entry in mappings.entries(&TREE).unwrap_or_default() {
                entry.lift(&ONTOLOGY, &LiftOptions { profile: "basic", day_first: false });
            }
        }
        Err(error) => assert!((1..=text.lines().count() + 1).contains(&(error.line as usize))),
    }
}

/// Whatever was mended, every term can be written out as strict RDF.
pub fn rdf(bytes: &[u8]) {
    let Ok(Document::Rdf(document)) = read::read(bytes, BASE).map(|read| read.document) else {
        return;
    };
    let check_iri = |iri: &str| assert!(oxiri::Iri::parse(iri).is_ok(), "<{iri}>");
    for id in document.quads.iter().flat_map(|quad| quad.triple.into_iter().chain(quad.graph)) {
        match document.terms.get(id) {
            TermRef::NamedNode(node) => check_iri(node.as_str()),
            TermRef::BlankNode(node) => {
                assert!(oxrdf::BlankNodeRef::new(node.as_str()).is_ok(), "{node}")
            }
            TermRef::Literal(text) => match text.language() {
                Some(tag) => assert!(oxilangtag::LanguageTag::parse(tag).is_ok(), "@{tag}"),
                None => check_iri(text.datatype().as_str()),
            },
        }
    }
}
