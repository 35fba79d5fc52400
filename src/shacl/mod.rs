//! SHACL Core, SHACL-SPARQL and SPARQL targets. Nothing here knows of the catalogue.
//!
//! ```
//! use fairweave::shacl::{Document, Shapes};
//!
//! let shapes = Document::parse("shapes.ttl", "https://example.org/", br#"
//!     @prefix sh: <http://www.w3.org/ns/shacl#> .
//!     [] sh:targetClass <Site> ; sh:property [ sh:path <name> ; sh:minCount 1 ] ."#)?;
//! let shapes = Shapes::compile(&[shapes])?;
//!
//! let data = Document::parse("data.ttl", "https://example.org/", b"<bog> a <Site> .")?;
//! let report = shapes.validate(&data.graph())?;
//! assert_eq!(report.results()[0].focus.to_string(), "<https://example.org/bog>");
//! # Ok::<(), fairweave::shacl::Error>(())
//! ```

mod compare;
mod compile;
mod constraints;
mod datatype;
mod explain;
mod model;
mod path;
mod pattern;
mod report;
mod run;
mod sparql;
mod targets;

use std::fmt;

pub(crate) use datatype::is_well_formed;
pub use model::{ShapeId, Shapes};
pub use path::Path;
pub use report::{Report, ValidationResult};

use crate::rdf::{Graph, GraphView, Statements, TermId};
use crate::read::{self, Quad, RdfDocument};

/// A file that cannot be read, an ill-formed shape, or a validation that could not be finished.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// A file of shapes or of data, with the line of each triple.
#[derive(Debug)]
pub struct Document {
    name: String,
    rdf: RdfDocument,
    warnings: Vec<String>,
}

impl Document {
    /// Reads RDF in any syntax. Messages call the file `name`; relative IRIs resolve against `base_iri`.
    pub fn parse(name: &str, base_iri: &str, bytes: &[u8]) -> Result<Self, Error> {
        let read = read::read_rdf(bytes, base_iri).map_err(|error| Error(error.in_file(name)))?;
        Ok(Self::of_rdf(name, read))
    }

    pub(crate) fn of_rdf(name: &str, read: read::Read<RdfDocument>) -> Self {
        let warnings = read.findings.iter().map(|finding| finding.in_file(name)).collect();
        Self { name: name.to_owned(), rdf: read.document, warnings }
    }

    pub(crate) fn of_statements(name: &str, statements: &Statements) -> Self {
        let quads = statements.all().iter().map(|s| Quad {
            triple: [s.subject, s.predicate, s.object],
            graph: None,
            line: s.line,
        });
        let rdf = RdfDocument {
            terms: statements.terms.clone(),
            quads: quads.collect(),
            ..RdfDocument::default()
        };
        Self { name: name.to_owned(), rdf, warnings: Vec::new() }
    }

    /// The triples of all its graphs, indexed.
    pub fn graph(&self) -> Graph<'_> {
        Graph::from_passes(&self.rdf.terms, self.rdf.quads.iter().map(|quad| quad.triple))
    }

    /// What had to be mended to read it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Shapes {
    /// Compiles the union of `documents`. An ill-formed shape or an unsupported feature is an error.
    pub fn compile(documents: &[Document]) -> Result<Self, Error> {
        compile::compile(documents)
    }

    /// Validates every target, on all cores.
    pub fn validate(&self, data: &dyn GraphView) -> Result<Report, Error> {
        self.validate_nodes(data, &self.targets(data)?)
    }

    /// Each focus node that the shapes' targets select, with its shape.
    ///
    /// The id of an `sh:targetNode` that `data` lacks lies beyond its table of terms.
    pub fn targets(&self, data: &dyn GraphView) -> Result<Vec<(TermId, ShapeId)>, Error> {
        targets::select(&run::Run::new(self, data))
    }

    /// Validates each node against the shape beside it, whatever the targets are.
    ///
    /// ```
    /// # use fairweave::shacl::{Document, Shapes};
    /// # let parse = |text: &str| Document::parse("input", "https://example.org/", text.as_bytes());
    /// let shapes = Shapes::compile(&[parse("@prefix sh: <http://www.w3.org/ns/shacl#> .
    ///     [] sh:targetClass <Site> ; sh:property [ sh:path <name> ; sh:minCount 1 ] .")?])?;
    /// let data = parse("<bog> a <Site> . <fen> a <Site> .")?;
    /// let sites = shapes.targets(&data.graph())?;
    /// assert_eq!(shapes.validate_nodes(&data.graph(), &sites[..1])?.results().len(), 1);
    /// # Ok::<(), fairweave::shacl::Error>(())
    /// ```
    pub fn validate_nodes(
        &self,
        data: &dyn GraphView,
        focus_nodes: &[(TermId, ShapeId)],
    ) -> Result<Report, Error> {
        run::Run::new(self, data).validate(focus_nodes)
    }
}
