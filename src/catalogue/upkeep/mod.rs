//! What keeps a whole catalogue in order: its settings, profiles, vocabularies, backups, and what follows an upgrade or an erasure.

mod backup;
mod profiles;
mod purge;
mod refresh;
mod settings;
mod vocabularies;

pub(crate) use vocabularies::VocabularyChange;
