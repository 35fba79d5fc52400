//! Rebuilds when an embedded folder changes, and gives the linker what depends on this machine.

use std::env::var;
use std::process::Command;

fn main() {
    for folder in ["mappings", "ontology", "queries", "shapes", "web"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    println!("cargo::rerun-if-env-changed=FAIRWEAVE_ROCKSDB_LIB");
    if let Ok(folder) = var("FAIRWEAVE_ROCKSDB_LIB") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
    // Unpacked, the relocations are 2 MB that every command reads before it starts.
    let is_native = var("HOST") == var("TARGET") && var("CARGO_CFG_TARGET_ENV") == Ok("gnu".into());
    if is_native && glibc_version() >= Some((2, 36)) {
        println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
    }
}

fn glibc_version() -> Option<(u32, u32)> {
    let answer = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?.stdout;
    let mut numbers = std::str::from_utf8(&answer).ok()?.trim().strip_prefix("glibc ")?.split('.');
    Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
}
