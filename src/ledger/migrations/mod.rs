//! The ledger's format is the number of migrations that it has had. A new ledger gets them all.
//!
//! A migration that has been released is never changed: add the next. It is written once, for SQLite, and
//! `postgres/schema.rs` translates it.

pub(super) const MIGRATIONS: [&str; 5] = [
    include_str!("1-first.sql"),
    include_str!("2-standing.sql"),
    include_str!("3-doi-services.sql"),
    include_str!("4-groups.sql"),
    include_str!("5-vocabularies.sql"),
];
pub(super) const FORMAT: u32 = MIGRATIONS.len() as u32;
