//! The well-known namespaces and their prefixes.

macro_rules! namespaces {
    ($($prefix:ident $namespace:literal)*) => {
        macro_rules! namespace { $(($prefix) => { $namespace };)* }

        /// Each well-known prefix with its namespace.
        pub(crate) const PREFIXES: &[(&str, &str)] = &[$((stringify!($prefix), $namespace)),*];
    };
}

namespaces! {
    adms "http://www.w3.org/ns/adms#"
    cnt "http://www.w3.org/2011/content#"
    dc "http://purl.org/dc/elements/1.1/"
    dcat "http://www.w3.org/ns/dcat#"
    dcatap "http://data.europa.eu/r5r/"
    dct "http://purl.org/dc/terms/"
    dqv "http://www.w3.org/ns/dqv#"
    dwc "http://rs.tdwg.org/dwc/terms/"
    epos "https://www.epos-eu.org/epos-dcat-ap#"
    foaf "http://xmlns.com/foaf/0.1/"
    fw "https://w3id.org/fairweave/ns#"
    geo "http://www.opengis.net/ont/geosparql#"
    geodcatap "http://data.europa.eu/930/"
    geof "http://www.opengis.net/def/function/geosparql/"
    hydra "http://www.w3.org/ns/hydra/core#"
    locn "http://www.w3.org/ns/locn#"
    lupo "https://kos.lifewatch.eu/ontologies/LUPO#"
    oa "http://www.w3.org/ns/oa#"
    org "http://www.w3.org/ns/org#"
    owl "http://www.w3.org/2002/07/owl#"
    prof "http://www.w3.org/ns/dx/prof/"
    prov "http://www.w3.org/ns/prov#"
    rdf "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    rdfs "http://www.w3.org/2000/01/rdf-schema#"
    schema "http://schema.org/"
    sh "http://www.w3.org/ns/shacl#"
    skos "http://www.w3.org/2004/02/skos/core#"
    spdx "http://spdx.org/rdf/terms#"
    time "http://www.w3.org/2006/time#"
    vcard "http://www.w3.org/2006/vcard/ns#"
    void "http://rdfs.org/ns/void#"
    xsd "http://www.w3.org/2001/XMLSchema#"
}

/// The IRI of a prefixed name as a constant: `iri!(dct:title)`, `iri!(vcard:"organization-name")`.
macro_rules! iri {
    ($prefix:ident : $name:ident) => {
        concat!($crate::rdf::vocab::namespace!($prefix), stringify!($name))
    };
    ($prefix:ident : $name:literal) => {
        concat!($crate::rdf::vocab::namespace!($prefix), $name)
    };
}

pub(crate) use {iri, namespace};

/// The IRI that a name with a well-known prefix stands for.
pub(crate) fn expand(name: &str) -> Option<String> {
    let (prefix, local) = name.split_once(':')?;
    let (_, namespace) = PREFIXES.iter().find(|(known, _)| *known == prefix)?;
    Some(format!("{namespace}{local}"))
}
