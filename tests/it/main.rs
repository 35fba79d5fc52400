//! Integration tests, linked as one binary with a module for each feature.

#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod cases;
mod corpus;
mod profile_rules;
mod profile_tables;
mod shacl_suite;
mod support;
