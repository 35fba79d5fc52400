//! Review: what an editor would change of what is public waits for a reviewer.
//!
//! A write runs as usual, and its transaction notes each record that it changes. If one of them needs review, the
//! transaction is taken back, and the request is kept as a submission. Approving it makes the same request again.
//! A transaction with such a note cannot be committed in any other way.

mod decide;
mod notice;
mod submit;
mod view;

pub(crate) use decide::Decision;
pub(crate) use view::SubmissionView;
