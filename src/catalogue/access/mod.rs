//! Who may see and do what.

mod accounts;
mod audience;
mod intent;

pub(crate) use audience::Audience;
pub(crate) use intent::{Intent, OPERATOR};
