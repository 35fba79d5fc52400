//! Integration tests, linked as one binary with a module for each feature.

#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod cases;
mod cookbook;
mod corpus;
mod curation;
mod formats;
mod harvest;
mod inspire;
mod institutes;
mod layout;
mod links;
mod load;
mod manual;
mod meaning;
mod operations;
mod postgres;
mod profile_rules;
mod profile_tables;
mod profiles;
mod publishing;
mod queries;
mod reading;
mod resources;
mod runaway;
mod shacl;
mod shacl_suite;
mod sparql;
mod store;
mod support;
mod tables;
mod web;
