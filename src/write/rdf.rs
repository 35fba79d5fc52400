//! The RDF syntaxes.

use std::hash::BuildHasher;
use std::io::{self, Write};

use foldhash::quality::RandomState;
use foldhash::{HashMap, HashSet};
use oxrdf::{GraphName, Quad};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer, WriterQuadSerializer};

use super::{Publisher, xml_safe_term};
use crate::rdf::vocab::PREFIXES;
use crate::rdf::{Statement, Statements, Terms};
use crate::record::BaseUrl;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Turtle,
    NTriples,
    NQuads,
    TriG,
    RdfXml,
    JsonLd,
}

impl Syntax {
    pub fn format(self) -> RdfFormat {
        match self {
            Self::Turtle => RdfFormat::Turtle,
            Self::NTriples => RdfFormat::NTriples,
            Self::NQuads => RdfFormat::NQuads,
            Self::TriG => RdfFormat::TriG,
            Self::RdfXml => RdfFormat::RdfXml,
            Self::JsonLd => RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() },
        }
    }
}

/// All of `statements` as one document.
pub(crate) fn document(
    statements: &Statements,
    syntax: Syntax,
    base: &BaseUrl,
) -> io::Result<Vec<u8>> {
    let mut writer = RdfWriter::for_terms(syntax, Vec::new(), &statements.terms)?;
    writer.add(statements, |_| true, &Publisher::new(base), None)?;
    writer.finish()
}

pub(crate) struct RdfWriter<W: Write> {
    syntax: Syntax,
    serializer: WriterQuadSerializer<W>,
    /// Two hashes of each quad that [`Self::add`] has written, since records share nodes.
    written: HashSet<[u64; 2]>,
    hashers: [RandomState; 2],
}

impl<W: Write> RdfWriter<W> {
    /// Declares every well-known prefix.
    pub fn new(syntax: Syntax, out: W) -> io::Result<Self> {
        Self::with_prefixes(syntax, out, |_| true)
    }

    /// Declares the well-known prefixes that `terms` use.
    pub fn for_terms(syntax: Syntax, out: W, terms: &Terms) -> io::Result<Self> {
        let iris: Vec<_> =
            terms.ids().filter(|&id| terms.is_iri(id)).map(|id| terms.lexical(id)).collect();
        Self::with_prefixes(syntax, out, |namespace| {
            iris.iter().any(|iri| iri.starts_with(namespace))
        })
    }

    fn with_prefixes(syntax: Syntax, out: W, is_used: impl Fn(&str) -> bool) -> io::Result<Self> {
        let mut serializer = RdfSerializer::from_format(syntax.format());
        // In JSON-LD a prefix would turn an IRI such as <geo:51,4> into another.
        for (prefix, namespace) in
            PREFIXES.iter().filter(|(_, namespace)| syntax != Syntax::JsonLd && is_used(namespace))
        {
            serializer = serializer.with_prefix(*prefix, *namespace).map_err(io::Error::other)?;
        }
        let (written, hashers) = Default::default();
        Ok(Self { syntax, serializer: serializer.for_writer(out), written, hashers })
    }

    /// Writes the statements that pass `wanted`, grouped by subject and property.
    ///
    /// They go into `graph` if the syntax is one of quads, and without it into the graphs that their source named.
    pub fn add(
        &mut self,
        statements: &Statements,
        wanted: impl Fn(&Statement) -> bool,
        publisher: &Publisher<'_>,
        graph: Option<&str>,
    ) -> io::Result<()> {
        let has_graphs = matches!(self.syntax, Syntax::NQuads | Syntax::TriG);
        let keeps_graphs = has_graphs || self.syntax == Syntax::JsonLd && graph.is_none();
        let (mut subjects, mut properties) = (HashMap::default(), HashMap::default());
        let mut ordered: Vec<_> = statements
            .all()
            .iter()
            .filter(|s| wanted(s))
            .zip(0_usize..)
            .map(|(s, place)| {
                let source_graph = s.graph.filter(|_| keeps_graphs && graph.is_none());
                let subject = *subjects.entry(s.subject).or_insert(place);
                (
                    source_graph,
                    subject,
                    *properties.entry((s.subject, s.predicate)).or_insert(place),
                    s,
                )
            })
            .collect();
        ordered.sort_by_key(|&(graph, subject, property, _)| (graph, subject, property));
        let own_graph =
            graph.filter(|_| has_graphs).map(|graph| GraphName::from(publisher.iri(graph)));
        for (source_graph, _, _, s) in ordered {
            let Some(triple) = publisher.triple(s, &statements.terms) else { continue };
            let source_graph =
                source_graph.and_then(|graph| publisher.node(graph, &statements.terms));
            let quad = triple.in_graph(
                own_graph.clone().or(source_graph.map(GraphName::from)).unwrap_or_default(),
            );
            if self.written.insert(self.hashers.each_ref().map(|hasher| hasher.hash_one(&quad))) {
                self.quad(quad)?;
            }
        }
        Ok(())
    }

    /// RDF/XML has no way to write a property that does not end in a name, so such a triple is left out.
    pub fn quad(&mut self, mut quad: Quad) -> io::Result<()> {
        if self.syntax == Syntax::RdfXml {
            let tail = quad
                .predicate
                .as_str()
                .chars()
                .rev()
                .take_while(|&c| c.is_alphanumeric() || "_-.".contains(c));
            if !tail.into_iter().any(|c| c.is_alphabetic() || c == '_') {
                return Ok(());
            }
            quad.object = xml_safe_term(&quad.object).unwrap_or(quad.object);
        }
        self.serializer.serialize_quad(&quad)
    }

    pub fn finish(self) -> io::Result<W> {
        let mut out = self.serializer.finish()?;
        if matches!(self.syntax, Syntax::RdfXml | Syntax::JsonLd) {
            out.write_all(b"\n")?;
        }
        Ok(out)
    }
}
