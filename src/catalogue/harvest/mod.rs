//! Keeping in step with other catalogues.

mod list;
mod report;
mod run;

pub(crate) use list::{Harvest, HarvestView};
pub(crate) use report::RunReport;
pub(crate) use run::RunOptions;
