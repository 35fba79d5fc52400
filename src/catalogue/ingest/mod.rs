//! Storing what files say.

mod batch;
mod change;
mod claims;
mod graph_store;
mod input;
mod load;
mod profiles;
mod refresh;
mod store;

pub(crate) use batch::{Batch, Checked, Load, Options, Outcome};
pub(crate) use change::{Change, DOI_ISSUED, Status};
pub(crate) use graph_store::DEFAULT_GRAPH;
pub(crate) use input::Input;
pub(crate) use load::Loaded;
pub(crate) use store::{PreparedRecord, Receipt, top_rank};
