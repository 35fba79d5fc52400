//! What every handler is made of: the call, the reply, errors and pages.

mod advice;
pub(super) mod body;
pub(super) mod call;
pub(super) mod caller;
pub(super) mod error;
pub(super) mod metrics;
pub(super) mod negotiate;
pub(super) mod pages;
pub(super) mod refill;
pub(super) mod reply;
pub(super) mod route;
pub(super) mod translated;
