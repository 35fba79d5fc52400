//! The commands that read files.

pub(super) mod convert;
pub(super) mod coverage;
pub(super) mod load;
mod reading;
mod shapes;
pub(super) mod validate;
