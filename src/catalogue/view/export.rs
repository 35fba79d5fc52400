//! Writing resources out, one or many, in any format.

use std::io::Write;

use anyhow::Result;

use super::resource::Resource;
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements};
use crate::record::{BaseUrl, Published, Topic};
use crate::write::crosswalk::{self, datacite, dcat_ap};
use crate::write::xml::DECLARATION;
use crate::write::{Format, Guidelines, Loss, Publisher, RdfWriter, Syntax, losses};

/// How much of a record RDF is to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Nothing that the catalogue adds or mends.
    Asserted,
    /// What the graph store holds.
    Published,
    /// That and its findings, so that another catalogue can take it over.
    Whole,
}

/// One output of any number of resources.
pub(crate) enum Export<W: Write> {
    Rdf(Box<RdfWriter<W>>),
    /// A document for each. XML allows one root, so the first is held back until it is known to be alone.
    Documents {
        format: Format,
        out: W,
        held: Option<String>,
        count: usize,
    },
}

impl<W: Write> Export<W> {
    pub fn new(format: Format, out: W) -> Result<Self> {
        Ok(match format.rdf_syntax() {
            Some(syntax) => Self::Rdf(Box::new(RdfWriter::new(syntax, out)?)),
            None => Self::Documents { format, out, held: None, count: 0 },
        })
    }

    pub fn add(&mut self, resource: Resource<'_>, extent: Extent, base: &BaseUrl) -> Result<()> {
        match self {
            Self::Rdf(writer) if extent == Extent::Asserted => {
                writer.add(
                    &resource.record.statements,
                    Statement::is_asserted,
                    &Publisher::new(base),
                    None,
                )?;
            }
            Self::Rdf(writer) => {
                let graph = resource.graph_name();
                let statements = match extent {
                    Extent::Whole => resource.into_whole_graph(),
                    _ => resource.into_exported_graph(),
                };
                writer.add(
                    &statements,
                    Statement::is_normalised,
                    &Publisher::naming_records(base),
                    Some(&graph),
                )?;
            }
            Self::Documents { .. } if resource.row.is_leftover() => {}
            Self::Documents { format, out, held, count } => {
                let document = resource.document(*format)?;
                *count += 1;
                match format.extension() {
                    "xml" if *count == 1 => *held = Some(document),
                    "xml" => {
                        let first = held.take().map(|first| {
                            first.replacen(DECLARATION, &format!("{DECLARATION}<records>\n"), 1)
                        });
                        write!(
                            out,
                            "{}{}",
                            first.unwrap_or_default(),
                            document.trim_start_matches(DECLARATION)
                        )?;
                    }
                    "yaml" if *count > 1 => write!(out, "---\n{document}")?,
                    _ => out.write_all(document.as_bytes())?,
                }
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<W> {
        let mut out = match self {
            Self::Rdf(writer) => writer.finish()?,
            Self::Documents { format, mut out, held, count } => {
                match (format.extension(), count) {
                    ("xml", 0) => writeln!(out, "{DECLARATION}<records/>")?,
                    ("xml", 2..) => writeln!(out, "</records>")?,
                    _ => out.write_all(held.unwrap_or_default().as_bytes())?,
                }
                out
            }
        };
        out.flush()?;
        Ok(out)
    }
}

impl Resource<'_> {
    /// Why it cannot be written in `format`, if it cannot.
    pub fn obstacle(&self, format: Format) -> Option<String> {
        let lacks = || {
            dcat_ap::obstacle(&self.row.kind, self.record.facts(&self.snapshot.rules.vocabulary))
        };
        (format == Format::DcatAp).then(lacks).flatten()
    }

    /// The record in any format but the RDF syntaxes. There must be no [`Self::obstacle`].
    pub fn document(&self, format: Format) -> Result<String> {
        if format == Format::DataCiteJson {
            return Ok(format!("{}\n", self.datacite_json()?));
        }
        match self.as_original(format)? {
            Some(original) => Ok(original),
            None => self.with_exported(|exported| crosswalk::write(exported, format)),
        }
    }

    /// The attributes of DataCite's REST API.
    pub fn datacite_json(&self) -> Result<serde_json::Value> {
        let xml = self.document(Format::DataCite)?;
        self.with_exported(|exported| datacite::to_json(&xml, exported))
    }

    /// DataCite XML with what a version of OpenAIRE's guidelines asks for beyond the schema.
    pub fn for_openaire(&self, guidelines: Guidelines) -> Result<String> {
        let xml = self.document(Format::DataCite)?;
        self.with_exported(|exported| crate::write::for_openaire(xml, exported, guidelines))
    }

    /// The values that `format` cannot take.
    pub fn losses(&self, format: Format) -> Result<Vec<Loss>> {
        if format.rdf_syntax().is_some() || self.is_whole_in(format)? {
            return Ok(Vec::new());
        }
        let document = self.document(format)?;
        self.with_exported(|exported| losses(exported, &document))
    }

    /// Its graph with its ARK, which depends on a setting, and with the labels of its concepts, which have a graph of their own.
    fn into_exported_graph(self) -> Statements {
        let (ark, root) = (self.ark.clone(), self.record.root);
        let topics = self.topics();
        let mut statements = self.into_graph();
        for Topic { iri, label, language, scheme, .. } in &topics {
            let terms = &mut statements.terms;
            let label = match language {
                Some(tag) => terms.tagged(label, tag),
                None => terms.text(label),
            };
            let (concept, scheme) = (terms.iri(iri), scheme.as_ref().map(|it| terms.iri(it)));
            statements.add_normalised(concept, iri!(skos:prefLabel), label, None);
            if let Some(scheme) = scheme {
                statements.add_normalised(concept, iri!(skos:inScheme), scheme, None);
            }
        }
        if let Some(ark) = ark.map(|ark| statements.terms.text(&ark)) {
            statements.add_normalised(root, iri!(dct:identifier), ark, None);
        }
        statements
    }

    /// Its graph with its public findings.
    pub fn into_whole_graph(self) -> Statements {
        let (vocabulary, base) = (&self.snapshot.rules.vocabulary, self.snapshot.base);
        let published = Published { root: self.record.root, vocabulary, base };
        let (id, findings) = (self.row.id.clone(), self.record.assessment.all());
        let is_record = !self.row.is_leftover();
        let mut statements = self.into_exported_graph();
        if is_record {
            published.add_findings(&mut statements, id.as_str(), &findings);
        }
        statements
    }

    /// RDF/XML in which blank nodes stay blank, so that a harvester takes none of them for a record.
    pub fn for_harvesters(self, base: &BaseUrl) -> Result<Vec<u8>> {
        let statements = self.into_whole_graph();
        let mut writer = RdfWriter::for_terms(Syntax::RdfXml, Vec::new(), &statements.terms)?;
        writer.add(
            &statements,
            Statement::is_normalised,
            &Publisher::naming_records(base),
            None,
        )?;
        Ok(writer.finish()?)
    }

    /// The resource as a document of its own. Its blank nodes have the IRIs that the SPARQL endpoint gives them.
    pub fn render(self, format: Format, base: &BaseUrl) -> Result<Vec<u8>> {
        let Some(syntax) = format.rdf_syntax() else {
            return Ok(self.document(format)?.into());
        };
        let (graph, statements) = (self.graph_name(), self.into_exported_graph());
        let mut writer = RdfWriter::for_terms(syntax, Vec::new(), &statements.terms)?;
        writer.add(
            &statements,
            Statement::is_normalised,
            &Publisher::skolemising(base),
            Some(&graph),
        )?;
        Ok(writer.finish()?)
    }
}
