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

    fn facts(self) -> (&'static str, &'static str) {
        match self {
            Self::Turtle => ("Turtle", "text/turtle"),
            Self::NTriples => ("N-Triples", "application/n-triples"),
            Self::NQuads => ("N-Quads", "application/n-quads"),
            Self::TriG => ("TriG", "application/trig"),
            Self::RdfXml => ("RDF/XML", "application/rdf+xml"),
            Self::JsonLd => ("JSON-LD", "application/ld+json"),
            Self::Json => ("JSON", "application/json"),
            Self::Xml => ("XML", "application/xml"),
            Self::Yaml => ("YAML", "application/yaml"),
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
