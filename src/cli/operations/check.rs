//! `fairweave check`

use std::io::Write;

use anyhow::{Result, ensure};

use crate::cli::terminal::{self, say};
use crate::cli::{Context, Status};
use crate::projection::{Followed, Projections};
use crate::value::text::{counted, one_line};

const SHOWN: usize = 20;
/// A write during the comparison looks like a difference, so that is done again.
const ATTEMPTS: usize = 3;

type Comparison<'a> = &'a dyn Fn() -> Result<Vec<String>>;

pub(crate) fn run(context: &Context) -> Result<Status> {
    let catalogue = context.stored_catalogue()?;
    let mut is_sound = report("ledger", &catalogue.faults()?, "restore a backup")?;
    if !is_sound {
        return Ok(Status::Violation);
    }
    let catalogue = context.up_to_date(catalogue)?;
    let Projections { graph, search } = catalogue.projections()?;
    let projections: [(&str, Comparison<'_>); 2] = [
        ("graph store", &|| graph.differences(&catalogue)),
        ("search index", &|| search.differences(&catalogue)),
    ];
    for (name, compare) in projections {
        let mut attempts = 0;
        let differences = loop {
            let (before, differences) = (catalogue.head()?.position, compare()?);
            attempts += 1;
            if differences.is_empty() || catalogue.head()?.position == before {
                break differences;
            }
            ensure!(
                attempts < ATTEMPTS,
                "the catalogue keeps changing; check it again when nothing writes"
            );
        };
        is_sound &= report(name, &differences, "`fairweave reindex` rebuilds it")?;
    }
    Ok(if is_sound { Status::Success } else { Status::Violation })
}

fn report(part: &str, faults: &[String], remedy: &str) -> Result<bool> {
    let mut out = terminal::stdout();
    faults.iter().take(SHOWN).try_for_each(|fault| writeln!(out, "{part}: {}", one_line(fault)))?;
    out.flush()?;
    match faults.len() {
        0 => say(format_args!("The {part} is sound.")),
        count => say(format_args!("The {part} has {}; {remedy}.", counted(count, "fault"))),
    }
    Ok(faults.is_empty())
}
