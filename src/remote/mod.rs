//! Other servers, which only the operator can name. Nothing here stores anything.

pub(crate) mod datacite;
pub(crate) mod fetch;
pub(crate) mod harvest;
pub(crate) mod oidc;
