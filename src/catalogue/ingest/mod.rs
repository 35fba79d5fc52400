//! Storing what files say.

mod batch;
mod claims;
mod corrections;
mod file;
mod graph_store;
mod input;
mod load;
mod proposal;
mod reassess;
mod renamed;
mod revisions;
mod store;
mod table;

pub(crate) use batch::{Batch, Checked, Load, Options, Outcome};
pub(crate) use file::Loaded;
pub(crate) use graph_store::DEFAULT_GRAPH;
pub(crate) use input::Input;
pub(crate) use load::Synced;
pub(crate) use proposal::{Proposal, SentFile};
pub(crate) use renamed::Origin;
pub(crate) use store::{PreparedRecord, Receipt, top_rank};
pub(crate) use table::{Layout, RecordTable};
