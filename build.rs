//! Rebuilds when an embedded folder changes, and lets the binary find a RocksDB outside the system's paths.

fn main() {
    for folder in ["mappings", "ontology", "queries", "shapes", "web"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    println!("cargo::rerun-if-env-changed=FAIRWEAVE_ROCKSDB_LIB");
    if let Ok(folder) = std::env::var("FAIRWEAVE_ROCKSDB_LIB") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
