//! What the index holds of a record, and where it gets that from.

use serde::Serialize;

use super::Days;
use crate::projection::Followed;
use crate::record::{RecordId, Thesauri};
use crate::value::geometry::Bbox;

/// The public side of one record.
#[derive(Debug, Serialize)]
pub(crate) struct Entry {
    pub id: RecordId,
    /// The IRI that it has in the graph.
    pub subject: String,
    /// The main one first.
    pub titles: Vec<String>,
    pub keywords: Vec<String>,
    pub descriptions: Vec<String>,
    pub people: Vec<String>,
    /// The names of its taxa of the lowest rank.
    pub taxa: Vec<String>,
    /// The IRIs of its concepts, and of all that are above those.
    pub concepts: Vec<String>,
    pub above: Vec<String>,
    /// Every other text of the record.
    pub details: Vec<String>,
    pub identifiers: Vec<String>,
    /// The primary tags of the languages that its texts are in.
    pub languages: Vec<String>,
    /// The name of each facet with one value.
    pub facets: Vec<(String, String)>,
    /// The name of each [`super::Queryable`] with one value.
    pub queryables: Vec<(&'static str, String)>,
    pub boxes: Vec<Bbox>,
    pub periods: Vec<Days>,
    /// When it was published or made, in ISO 8601.
    pub date: Option<String>,
    /// When it last changed in the catalogue.
    pub modified: String,
    /// Works come before people and concepts that rank the same.
    pub is_work: bool,
    /// The records of people, organisations and concepts that it was worked out from, whether or not they exist.
    pub depends: Vec<RecordId>,
    #[serde(skip)]
    pub shown: Shown,
}

/// What the index stores for results to show. Each is JSON, which only the catalogue reads.
#[derive(Debug)]
pub(crate) struct Shown {
    /// The few facts that a list shows.
    pub card: String,
    /// The whole `json` view, but for its links.
    pub view: String,
    /// The links as the record states them.
    pub references: String,
    /// Where a stored file has the record as it is published in ISO 19139, if one does.
    pub verbatim: Option<String>,
}

/// The catalogue, as the index sees it.
pub(crate) trait Source: Followed {
    /// The records that changed after sequence number `after`, and not later than `until`.
    fn changed_records(&self, after: u64, until: u64) -> anyhow::Result<Vec<RecordId>>;

    /// The entries of those of `ids` that are public.
    fn entries(&self, ids: &[RecordId]) -> anyhow::Result<Vec<Entry>>;

    fn thesauri(&self) -> anyhow::Result<std::sync::Arc<Thesauri>>;
}

/// Two filters whose values are not counted: where a record comes from, and the fields in which it has a fault.
pub(crate) const SOURCE: &str = "source";
pub(crate) const FINDING: &str = "finding";

/// The facet whose values are the IRIs of concepts. A record counts under all that are above its own too.
pub(crate) const CONCEPT: &str = "concept";

/// A facet that records of every profile have. A field with a code list is one too, named by its id.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facet {
    pub name: &'static str,
    pub label: &'static str,
    /// A record has one value at most, so several filters on it are alternatives.
    pub is_single: bool,
}

impl Facet {
    pub const ALL: [Self; 11] = [
        Self { name: "kind", label: "Kind", is_single: true },
        Self { name: CONCEPT, label: "Topic", is_single: false },
        Self { name: "keyword", label: "Keyword", is_single: false },
        Self { name: "organisation", label: "Organisation", is_single: false },
        Self { name: "group", label: "Group", is_single: true },
        Self { name: "license", label: "Licence", is_single: true },
        Self { name: "profile", label: "Profile", is_single: true },
        Self { name: "format", label: "Format", is_single: false },
        Self { name: "language", label: "Language", is_single: false },
        Self { name: "year", label: "Year", is_single: true },
        Self { name: "conforms", label: "Conformance", is_single: true },
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|facet| facet.name == name)
    }
}
