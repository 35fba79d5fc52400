//! Reading records: merged, linked, and less what the reader may not see.

mod ahead;
mod descriptions;
mod export;
mod find;
mod gathered;
mod history;
mod lists;
mod named_query;
mod neighbours;
mod original;
mod page_links;
mod report;
mod resolve;
mod resource;
mod results;
mod search;
mod table;
mod vocabularies;
mod walk;
mod work_list;

pub(crate) use descriptions::EDITS;
pub(crate) use export::{Export, Extent};
pub(crate) use find::{FEW_HOLDERS, is_outranked};
pub(crate) use history::VersionView;
pub(crate) use named_query::NamedQuery;
pub(crate) use original::Extracts;
pub(crate) use report::{Mean, Measurements, Missed, Report, ReportBy, Selection};
pub(crate) use resolve::{MAX_NAMESAKES, revision};
pub(crate) use resource::{ListEntry, Resource, graph_name, record_of_graph};
pub(crate) use results::{Card, Marked, Translations, write_csv};
pub(crate) use table::{BOOKKEEPING, exported_parts, table_template};
pub(crate) use vocabularies::{
    KnownThesauri, LazyThesauri, VOCABULARIES_STAMP, VocabularyView, vocabulary_graph,
};
pub(crate) use walk::{Direction, Step};
