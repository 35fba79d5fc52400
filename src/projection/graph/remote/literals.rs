//! A server may refuse a literal that it cannot convert, such as a duration. That must not stop all other records.

use oxrdf::{Literal, NamedNode, Term, Triple};

use crate::rdf::vocab::iri;
use crate::shacl::is_well_formed;
use crate::value::geometry;

const COMMON: [&str; 8] = [
    iri!(xsd:boolean),
    iri!(xsd:integer),
    iri!(xsd:decimal),
    iri!(xsd:double),
    iri!(xsd:date),
    iri!(xsd:dateTime),
    iri!(xsd:gYear),
    iri!(xsd:anyURI),
];

/// Virtuoso's loader takes what an update refuses. It stores a duration as seconds, an ill-formed number as 0, and as a plain
/// string a geometry that is ill-formed or in another reference system.
pub(super) fn is_safe_to_load(triple: &Triple) -> bool {
    let Term::Literal(value) = &triple.object else { return true };
    let (text, datatype) = (value.value(), value.datatype().as_str());
    if datatype == iri!(geo:wktLiteral) {
        return geometry::is_plain_wkt(text);
    }
    let is_duration = datatype.ends_with("#duration") || datatype.ends_with("Duration");
    !is_duration && is_well_formed(text, datatype)
}

/// In N-Quads, Virtuoso drops the datatype of XML.
pub(super) fn is_safe_as_quad(triple: &Triple) -> bool {
    !matches!(&triple.object, Term::Literal(value) if value.datatype() == iri!(rdf:XMLLiteral))
}

/// Virtuoso makes another term of a geometry each time. One in a union would then outlast the one in its record's graph.
pub(super) fn is_equal_when_sent_twice(triple: &Triple) -> bool {
    let Term::Literal(value) = &triple.object else { return true };
    value.language().is_some()
        || value.datatype().as_str().starts_with("http://www.w3.org/2001/XMLSchema#")
}

/// Which typed literals a server is spared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opaque {
    None,
    Unusual,
    All,
}

impl Opaque {
    /// Gives such a literal a datatype that no server knows, and from which its own can be read.
    pub fn apply(self, triple: &Triple) -> Triple {
        let Term::Literal(value) = &triple.object else { return triple.clone() };
        let (text, datatype) = (value.value(), value.datatype().as_str());
        let is_kept = match self {
            _ if value.language().is_some() || datatype == iri!(xsd:string) => true,
            Self::None => true,
            Self::Unusual => COMMON.contains(&datatype) && is_well_formed(text, datatype),
            Self::All => false,
        };
        let opaque = || {
            Literal::new_typed_literal(
                text,
                NamedNode::new_unchecked(format!("urn:fairweave:opaque:{datatype}")),
            )
        };
        Triple { object: if is_kept { value.clone() } else { opaque() }.into(), ..triple.clone() }
    }
}
