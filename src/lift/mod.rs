//! Lifts XML, JSON and YAML to statements by the rules in `mappings/`, which `docs/mappings.md`
//! describes. Nothing here does I/O or knows any one format.

mod convert;
mod coverage;
mod digest;
mod draft;
#[cfg(test)]
mod laws;
mod origins;
mod recognise;
mod rules;
mod run;
mod select;
mod source;
mod syntax;
mod text;

use std::sync::Arc;

pub(crate) use coverage::Coverage;
pub(crate) use origins::Origins;
use rules::{Envelope, Format, Other, Symbols};
use select::{Item, Selector};
use source::Source;

use crate::ontology::Assets;
use crate::ontology::Ontology;
use crate::rdf::{Statements, TermId};
use crate::read::{Node, Tree};
use crate::value::finding::{Finding, Remark};

/// The profile of a record that claims none.
const DEFAULT_PROFILE: &str = "basic";

/// The rules for every format.
#[derive(Debug, Default)]
pub(crate) struct Mappings {
    symbols: Symbols,
    formats: Vec<Arc<Format>>,
    envelopes: Vec<Envelope>,
    others: Vec<Other>,
}

/// A fault in a mapping file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}:{line}: {message}")]
pub(crate) struct MappingError {
    pub file: String,
    pub line: u32,
    pub message: String,
}

/// Why a document gave no entries.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Unrecognised {
    pub message: String,
    pub line: u32,
    /// Whether the document is plainly something else, such as an XML schema.
    pub not_metadata: bool,
}

impl Mappings {
    pub fn load(assets: &Assets, ontology: &Ontology) -> Result<Self, MappingError> {
        let mut mappings = Self::default();
        for (path, text) in assets.under("mappings/") {
            // Files in folders below are only there to be included.
            if path.ends_with(".map") && path.matches('/').count() == 1 {
                syntax::parse(path, text, assets, ontology, &mut mappings)?;
            }
        }
        Ok(mappings)
    }

    /// Such as `eml`.
    pub fn format_names(&self) -> Vec<&str> {
        self.formats.iter().map(|format| format.name.as_str()).collect()
    }

    /// What a file of `format` writes to give a record a value at the end of `properties`, such as `dataset/title`.
    pub fn element(&self, format: &str, properties: &[&str]) -> Option<String> {
        let format = self.formats.iter().find(|known| known.name == format)?;
        let steps = format.element(format.record, properties, &mut Vec::new())?;
        (!steps.is_empty()).then(|| steps.join("/"))
    }

    /// The records of a document, out of their envelopes. An empty envelope has none.
    pub fn entries<'a>(&'a self, tree: &'a Tree) -> Result<Vec<Entry<'a>>, Unrecognised> {
        recognise::entries(self, tree)
    }
}

/// One record of a document, not yet lifted.
#[derive(Debug)]
pub(crate) struct Entry<'a> {
    format: &'a Arc<Format>,
    node: Node<'a>,
    source: Source,
    profile: &'a str,
    /// About neighbours in the envelope that could not be read.
    findings: Vec<Finding>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LiftOptions<'a> {
    /// The profile that the record will be checked against.
    pub profile: &'a str,
    /// Whether the profile reads 01/02/2024 as the first of February.
    pub day_first: bool,
}

#[derive(Debug)]
pub(crate) struct Lifted {
    pub statements: Statements,
    /// The record: a blank node.
    pub root: TermId,
    /// The format's own identifier, as written.
    pub key: Option<String>,
    pub hidden: bool,
    /// The SHA-256 of the entry's content, whatever its layout, encoding and envelope.
    pub digest: [u8; 32],
    pub remarks: Vec<Remark>,
    pub findings: Vec<Finding>,
    pub origins: Origins,
    pub coverage: Coverage,
}

impl<'a> Entry<'a> {
    fn new(mappings: &'a Mappings, format: &'a Arc<Format>, node: Node<'a>) -> Self {
        let source = Source::new(node, &mappings.symbols, &format.reading, usize::MAX);
        let selector = Selector::new(&source, node.tree(), &format.reading, "");
        let chosen = format.profiles.iter().find(|(_, condition)| {
            condition.as_ref().is_none_or(|condition| selector.holds(condition, &Item::ROOT))
        });
        let profile = chosen.map_or(DEFAULT_PROFILE, |(name, _)| name);
        Self { format, node, source, profile, findings: Vec::new() }
    }

    /// The name that the mapping gives the format, such as `eml`.
    pub fn format(&self) -> &'a str {
        &self.format.name
    }

    /// The profile that the content claims.
    pub fn profile(&self) -> &'a str {
        self.profile
    }

    pub fn node(&self) -> Node<'a> {
        self.node
    }

    pub fn line(&self) -> u32 {
        self.node.line()
    }

    pub fn lift(&self, ontology: &Ontology, options: &LiftOptions<'_>) -> Lifted {
        run::lift(self, ontology, options)
    }
}
