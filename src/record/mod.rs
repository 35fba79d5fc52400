//! Records: how a file is divided into them, their three layers, and the view of each. Nothing here does I/O.

mod assess;
mod confine;
mod data_file;
mod derive;
mod describe;
mod difference;
mod draft;
mod dump;
mod edit;
mod facts;
mod gathering;
mod id;
mod index;
mod keywords;
mod links;
mod normalise;
mod operation;
mod report;
mod rules;
mod thesaurus;
mod view;
mod vocabulary;

pub(crate) use assess::{Watch, classes_in};
pub(crate) use confine::confine;
pub(crate) use data_file::DataFile;
pub(crate) use derive::{
    WORKED_OUT, add_automatic, add_common, add_entailments, add_findings, add_links, add_merged,
    format_name,
};
pub(crate) use describe::{Reading, describe, lifted_records};
pub(crate) use difference::{Difference, differences};
pub(crate) use draft::{Draft, Edited, Handling, ReadOptions};
pub(crate) use dump::Published;
pub(crate) use facts::{Facts, distinct};
pub(crate) use gathering::{Gathering, party_names};
pub(crate) use id::{BaseUrl, MINTED, RecordId, local_iri, skolem_iri};
pub(crate) use index::{Classes, Index, Key, NameKind};
pub(crate) use keywords::Keyword;
pub(crate) use links::{Link, Matching, Reference, Target};
pub(crate) use normalise::date_property;
pub(crate) use normalise::{EDGES, extent_of};
pub(crate) use operation::{Blank, Operation, Sent};
pub(crate) use report::turtle_report;
pub(crate) use rules::Rules;
use serde::{Deserialize, Serialize};
pub(crate) use thesaurus::{
    ConceptId, Thesauri, Thesaurus, Topic, Usage, chosen_keyword, read_skos, split_chosen_keyword,
};
pub(crate) use view::{
    Access, Fault, File, FindingView, LinkView, Measure, Parties, Party, Period, Quality, View,
    citation_date, first_date,
};
pub(crate) use vocabulary::{Kind, Role, Vocabulary};

pub(crate) use crate::value::text::single_spaced;

use crate::rdf::{Statements, TermId};
use crate::value::finding::{Finding, Remark};

/// What one file says of one resource, in the asserted and the normalised layer.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub id: RecordId,
    pub statements: Statements,
    pub root: TermId,
    pub summary: Summary,
    pub assessment: Assessment,
}

/// What the ledger needs to know of a record without reading its statements. It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Summary {
    /// What the id is the hash of.
    pub key: String,
    /// The IRI that the record's triples are about.
    pub subject: String,
    /// Empty for the triples of a dump that hang from no record.
    pub kind: String,
    pub title: Option<String>,
    pub profile: String,
    pub profile_version: String,
    pub format: String,
    /// Whether it came from XML, JSON or YAML.
    pub lifted: bool,
    /// Whether it merges with the record's other descriptions.
    pub shared: bool,
    /// Whether the source asks that it be hidden.
    pub hidden: bool,
    /// Whether what it says of other resources stays inside it.
    pub confined: bool,
    /// The profiles, besides its own, whose private fields it keeps private.
    pub guards: Vec<String>,
    /// The data files that the curator named with it.
    pub described: Vec<DataFile>,
    pub line: u32,
    /// The property of each automatic field that the source left out, with what to fill in.
    pub automatic: Vec<(String, String)>,
}

/// A record's findings, and what it takes to validate it again. It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Assessment {
    /// The findings of reading and lifting.
    pub notes: Vec<Finding>,
    pub remarks: Vec<Remark>,
    /// What the rest of the dump says of the classes of the record's values. A blank node is `_:label`.
    pub context: Vec<[String; 3]>,
    /// The findings of validation.
    pub findings: Vec<Finding>,
    /// Whether those came with the record from another fairweave, and stand in for validating it here.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_taken_over: bool,
}

impl Assessment {
    /// The gravest first, and then by line.
    pub fn all(&self) -> Vec<Finding> {
        let mut all = [&self.findings[..], &self.notes].concat();
        all.sort_by_key(|finding| (finding.severity, finding.line));
        all
    }

    pub fn conforms(&self) -> bool {
        crate::value::finding::conforms(&self.findings)
            && crate::value::finding::conforms(&self.notes)
    }
}

impl Record {
    pub fn facts<'a>(&'a self, vocabulary: &'a Vocabulary) -> Facts<'a> {
        Facts { statements: &self.statements, node: self.root, vocabulary }
    }

    pub fn is_leftover(&self) -> bool {
        self.summary.kind.is_empty()
    }

    pub fn has_private(&self) -> bool {
        self.statements.all().iter().any(|s| s.private)
    }

    /// Leaves out every private statement and finding.
    pub fn withhold_private(&mut self) {
        if self.has_private() {
            self.statements = self.statements.filtered(|s| !s.private);
            self.assessment.remarks.clear();
        }
        self.assessment.notes.retain(|finding| !finding.private);
        self.assessment.findings.retain(|finding| !finding.private);
    }
}
