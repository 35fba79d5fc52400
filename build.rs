//! Rebuilds when an embedded folder changes, tells one release from another, and gives the linker what depends on this machine.

use std::env::var;
use std::hash::{DefaultHasher, Hasher};
use std::path::Path;
use std::process::Command;

/// All that decides how a file is read and what is published of it. Stored records follow when any of it changes.
const CONTENT: [&str; 15] = [
    "Cargo.lock",
    "mappings",
    "ontology",
    "shapes",
    "src/catalogue",
    "src/lift",
    "src/ontology",
    "src/profile",
    "src/projection",
    "src/rdf",
    "src/read",
    "src/record",
    "src/shacl",
    "src/value",
    "src/write",
];

fn main() -> std::io::Result<()> {
    for path in CONTENT.iter().chain(&["queries", "web"]) {
        println!("cargo::rerun-if-changed={path}");
    }
    let mut release = DefaultHasher::new();
    CONTENT.iter().try_for_each(|path| digest(Path::new(path), &mut release))?;
    println!("cargo::rustc-env=RELEASE_DIGEST={:016x}", release.finish());
    println!("cargo::rerun-if-env-changed=FAIRWEAVE_ROCKSDB_LIB");
    if let Ok(folder) = var("FAIRWEAVE_ROCKSDB_LIB") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
    // Unpacked, the relocations are 2 MB that every command reads before it starts.
    let is_native = var("HOST") == var("TARGET") && var("CARGO_CFG_TARGET_ENV") == Ok("gnu".into());
    if is_native && glibc_version() >= Some((2, 36)) {
        println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
    }
    Ok(())
}

fn digest(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if path.is_file() {
        hasher.write(&std::fs::read(path)?);
        return Ok(());
    }
    let entries = path.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut paths: Vec<_> = entries.collect::<std::io::Result<_>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| digest(path, hasher))
}

fn glibc_version() -> Option<(u32, u32)> {
    let answer = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?.stdout;
    let mut numbers = std::str::from_utf8(&answer).ok()?.trim().strip_prefix("glibc ")?.split('.');
    Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
}
