//! Writing resources out, one or many, in any format.

use std::io::Write;

use anyhow::Result;

use super::Resource;
use crate::rdf::Statement;
use crate::record::BaseUrl;
use crate::write::{Format, Publisher, RdfWriter};

/// One document of any number of resources.
pub(crate) enum Export<W: Write> {
    Rdf(Box<RdfWriter<W>>),
    Lines(W),
}

impl<W: Write> Export<W> {
    pub fn new(format: Format, out: W) -> Result<Self> {
        Ok(match format.rdf_syntax() {
            Some(syntax) => Self::Rdf(Box::new(RdfWriter::new(syntax, out)?)),
            None => Self::Lines(out),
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
            Self::Lines(_) if resource.row.is_leftover() => {}
            Self::Lines(out) => {
                serde_json::to_writer(&mut *out, &resource.view())?;
                out.write_all(b"\n")?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<W> {
        let mut out = match self {
            Self::Rdf(writer) => writer.finish()?,
            Self::Lines(out) => out,
        };
        out.flush()?;
        Ok(out)
    }
}

impl Resource<'_> {
    /// The resource as a document of its own. Its blank nodes have the IRIs that the SPARQL endpoint gives them.
    pub fn render(self, format: Format, base: &BaseUrl) -> Result<Vec<u8>> {
        let Some(syntax) = format.rdf_syntax() else {
            let mut export = Export::new(format, Vec::new())?;
            export.add(self, false, base)?;
            return export.finish();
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
