//! The `fairweave` program.

fn main() {}
