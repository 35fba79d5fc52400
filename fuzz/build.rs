//! Lets the included modules find `mappings/` and `ontology/`, which they embed.

fn main() {
    println!("cargo::rustc-env=CARGO_MANIFEST_DIR={}/..", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=../mappings");
    println!("cargo::rerun-if-changed=../ontology");
}
