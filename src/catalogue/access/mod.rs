//! Who may see and do what.

mod accounts;
mod custody;
mod forgery;
mod intent;
mod rules;

pub(crate) use forgery::drop_forgeries;
pub(crate) use intent::Intent;
pub(crate) use rules::{Actor, Audience, OPERATOR};
