//! The formats in which records are written.

use clap::ValueEnum;

use super::Syntax;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "lowercase")]
pub(crate) enum Format {
    #[value(alias = "ttl")]
    Turtle,
    #[value(alias = "nt", alias = "n-triples")]
    NTriples,
    #[value(alias = "nq", alias = "n-quads")]
    NQuads,
    TriG,
    #[value(alias = "rdf")]
    RdfXml,
    #[value(alias = "json-ld")]
    JsonLd,
    Json,
    Xml,
    #[value(alias = "yml")]
    Yaml,
    SchemaOrg,
    Dc,
    DataCite,
    #[value(name = "datacite-json")]
    DataCiteJson,
    Ddi,
    #[value(alias = "iso")]
    Iso19139,
    Eml,
    #[value(name = "slices-json")]
    SlicesJson,
    #[value(name = "slices-xml")]
    SlicesXml,
    #[value(name = "slices-yaml")]
    SlicesYaml,
    Ckan,
    Eosc,
    #[value(alias = "bib")]
    Bibtex,
    Ris,
    #[value(name = "dcat-ap")]
    DcatAp,
}

impl Format {
    pub fn all() -> &'static [Self] {
        Self::value_variants()
    }

    pub fn rdf() -> &'static [Self] {
        &[Self::Turtle, Self::JsonLd, Self::RdfXml, Self::NTriples, Self::NQuads, Self::TriG]
    }

    /// The syntaxes of plain data, such as the `json` view.
    pub fn data() -> &'static [Self] {
        &[Self::Json, Self::Xml, Self::Yaml]
    }

    /// The format with this name or file extension.
    pub fn named(name: &str) -> Option<Self> {
        Self::from_str(name, true).ok()
    }

    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn label(self) -> &'static str {
        self.facts().0
    }

    pub fn media_type(self) -> &'static str {
        self.facts().1
    }

    /// The usual ending of a file's name.
    pub fn extension(self) -> &'static str {
        self.facts().2
    }

    /// What to call a download. Several formats end in `.xml` or `.json`, so those say which they are.
    pub fn file_name(self, stem: &str) -> String {
        let is_plain = self.rdf_syntax().is_some() || Self::named(self.extension()) == Some(self);
        let name = self.name();
        let kind = name.trim_end_matches(self.extension()).trim_end_matches('-');
        if is_plain {
            format!("{stem}.{}", self.extension())
        } else {
            format!("{stem}.{kind}.{}", self.extension())
        }
    }

    /// Its own media type, and others by which clients ask for it.
    pub fn media_types(self) -> impl Iterator<Item = &'static str> {
        let others: &[&str] = match self {
            Self::Turtle => {
                &["application/x-turtle", "application/turtle", "text/n3", "text/rdf+n3"]
            }
            Self::RdfXml => &["application/xml", "text/xml"],
            Self::Xml => &["text/xml"],
            Self::Yaml => &["application/x-yaml", "text/yaml", "text/x-yaml"],
            _ => &[],
        };
        std::iter::once(self.media_type()).chain(others.iter().copied())
    }

    #[rustfmt::skip]
    fn facts(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Turtle => ("Turtle", "text/turtle", "ttl"),
            Self::NTriples => ("N-Triples", "application/n-triples", "nt"),
            Self::NQuads => ("N-Quads", "application/n-quads", "nq"),
            Self::TriG => ("TriG", "application/trig", "trig"),
            Self::RdfXml => ("RDF/XML", "application/rdf+xml", "rdf"),
            Self::JsonLd => ("JSON-LD", "application/ld+json", "jsonld"),
            Self::Json => ("JSON", "application/json", "json"),
            Self::Xml => ("XML", "application/xml", "xml"),
            Self::Yaml => ("YAML", "application/yaml", "yaml"),
            Self::SchemaOrg => ("schema.org", "application/vnd.schemaorg.ld+json", "json"),
            Self::Dc => ("Dublin Core", "application/oai_dc+xml", "xml"),
            Self::DataCite => ("DataCite XML", "application/vnd.datacite.datacite+xml", "xml"),
            Self::DataCiteJson => ("DataCite JSON", "application/vnd.datacite.datacite+json", "json"),
            Self::Ddi => ("DDI Codebook", "application/ddi+xml", "xml"),
            Self::Iso19139 => ("ISO 19139", "application/vnd.iso.19139+xml", "xml"),
            Self::Eml => ("EML", "application/eml+xml", "xml"),
            Self::SlicesJson => ("SLICES JSON", "application/vnd.slices+json", "json"),
            Self::SlicesXml => ("SLICES XML", "application/vnd.slices+xml", "xml"),
            Self::SlicesYaml => ("SLICES YAML", "application/vnd.slices+yaml", "yaml"),
            Self::Ckan => ("CKAN", "application/vnd.ckan+json", "json"),
            Self::Eosc => ("EOSC", "application/vnd.eosc+json", "json"),
            Self::Bibtex => ("BibTeX", "application/x-bibtex", "bib"),
            Self::Ris => ("RIS", "application/x-research-info-systems", "ris"),
            Self::DcatAp => ("DCAT-AP", "text/turtle", "ttl"),
        }
    }

    pub fn rdf_syntax(self) -> Option<Syntax> {
        Some(match self {
            Self::Turtle => Syntax::Turtle,
            Self::NTriples => Syntax::NTriples,
            Self::NQuads => Syntax::NQuads,
            Self::TriG => Syntax::TriG,
            Self::RdfXml => Syntax::RdfXml,
            Self::JsonLd => Syntax::JsonLd,
            _ => return None,
        })
    }
}
