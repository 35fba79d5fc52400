//! Writing resources out, one or many, in any format.

use std::io::Write;

use anyhow::Result;

use super::Resource;
use crate::rdf::Statement;
use crate::record::BaseUrl;
use crate::write::{Format, Publisher, RdfWriter, data, data_element};

/// One document of any number of resources.
pub(crate) enum Export<W: Write> {
    Rdf(Box<RdfWriter<W>>),
    /// The `json` view in one of the syntaxes of plain data.
    Views(Format, W),
}

impl<W: Write> Export<W> {
    pub fn new(format: Format, mut out: W) -> Result<Self> {
        Ok(match format.rdf_syntax() {
            Some(syntax) => Self::Rdf(Box::new(RdfWriter::new(syntax, out)?)),
            None if format == Format::Xml => {
                out.write_all(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<records>\n")?;
                Self::Views(format, out)
            }
            None => Self::Views(format, out),
        })
    }

    /// With `asserted`, RDF leaves out all that the catalogue adds.
    pub fn add(&mut self, resource: Resource<'_>, asserted: bool, base: &BaseUrl) -> Result<()> {
        match self {
            Self::Rdf(writer) if asserted => {
                writer.add(
                    &resource.record.statements,
                    Statement::is_asserted,
                    &Publisher::new(base),
                    None,
                )?;
            }
            Self::Rdf(writer) => {
                let graph = resource.graph_name();
                writer.add(
                    &resource.into_graph(),
                    Statement::is_normalised,
                    &Publisher::naming_records(base),
                    Some(&graph),
                )?;
            }
            Self::Views(..) if resource.row.is_leftover() => {}
            Self::Views(format, out) => {
                let view = serde_json::to_value(resource.view())?;
                match format {
                    Format::Xml => write!(out, "{}", data_element("record", &view, 1))?,
                    Format::Yaml => write!(out, "---\n{}", data("record", &view, *format)?)?,
                    _ => writeln!(out, "{view}")?,
                }
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<W> {
        let mut out = match self {
            Self::Rdf(writer) => writer.finish()?,
            Self::Views(Format::Xml, mut out) => writeln!(out, "</records>").map(|()| out)?,
            Self::Views(_, out) => out,
        };
        out.flush()?;
        Ok(out)
    }
}

impl Resource<'_> {
    /// The resource as a document of its own. Its blank nodes have the IRIs that the SPARQL endpoint gives them.
    pub fn render(self, format: Format, base: &BaseUrl) -> Result<Vec<u8>> {
        let Some(syntax) = format.rdf_syntax() else {
            return Ok(data("record", &serde_json::to_value(self.view())?, format)?.into());
        };
        let (graph, statements) = (self.graph_name(), self.into_graph());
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
