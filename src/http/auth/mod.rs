//! Signing in, and accounts.

pub(super) mod account;
pub(super) mod login;
pub(super) mod repeats;
pub(super) mod tokens;
