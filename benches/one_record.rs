//! Prints the microseconds that parsing and validating one record takes once the shapes are compiled.
//!
//! `shacl_speed.py` runs it with the shapes and the record as arguments.

use std::hint::black_box;
use std::time::Instant;

use fairweave::shacl::{Document, Shapes};

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const ROUNDS: u32 = 5000;

fn main() -> anyhow::Result<()> {
    let paths: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [shapes, record] = &paths[..] else {
        anyhow::bail!("give a file of shapes and a record; `make bench` does")
    };
    let parse = |bytes: &[u8]| Document::parse("input", "https://example.org/", bytes);
    let (shapes, record) =
        (Shapes::compile(&[parse(&std::fs::read(shapes)?)?])?, std::fs::read(record)?);
    let began = Instant::now();
    for _ in 0..ROUNDS {
        black_box(shapes.validate(&parse(black_box(&record))?.graph())?);
    }
    println!("{}", (began.elapsed() / ROUNDS).as_micros());
    Ok(())
}
