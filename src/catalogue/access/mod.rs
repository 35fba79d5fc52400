//! Who may see and do what.

mod accounts;
mod custody;
mod forgery;
mod groups;
mod intent;
mod rules;
mod sign_in;

pub(crate) use accounts::NewToken;
pub(crate) use forgery::{drop_forgeries, is_ours};
pub(crate) use groups::{GroupView, Transfer};
pub(crate) use intent::{Approval, Intent};
pub(crate) use rules::{Actor, Audience, OPERATOR};
pub(crate) use sign_in::{Grant, SESSION_TIME, SignedIn};
