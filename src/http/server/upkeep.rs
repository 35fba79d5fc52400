//! What a server does unasked.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use crate::catalogue::{DoiAction, Intent, RunOptions};
use crate::http::Service;

const PAUSE: Duration = Duration::from_secs(2);

pub(crate) fn start(service: &Arc<Service>) {
    repeat(service, PAUSE, |service| service.follow_graph(Duration::MAX));
    repeat(service, PAUSE, |service| service.search.warm_up(&service.catalogue, Duration::MAX));
    repeat(service, 30 * PAUSE, run_harvests);
    if service.registrar.access().is_ok() {
        repeat(service, 150 * PAUSE, sync_dois);
    }
}

/// Does `job` for as long as the process lasts, and waits `after_failure` after one. A failure that lasts is logged once.
fn repeat(
    service: &Arc<Service>,
    after_failure: Duration,
    job: fn(&Service) -> anyhow::Result<()>,
) {
    let (service, mut last) = (Arc::clone(service), None);
    thread::spawn(move || {
        loop {
            let failure = job(&service).err().map(|error| format!("{error:#}"));
            failure.iter().filter(|_| failure != last).for_each(|error| tracing::warn!("{error}"));
            thread::sleep(if failure.is_some() { after_failure } else { PAUSE });
            last = failure;
        }
    });
}

/// One DOI that fails does not hold up the others.
fn sync_dois(Service { catalogue, registrar, .. }: &Service) -> anyhow::Result<()> {
    let behind = catalogue.read(|snapshot| snapshot.records_with_doi(true))?;
    let outcomes: Vec<_> = behind
        .iter()
        .map(|id| catalogue.run_doi(id, DoiAction::Sync, registrar, &Intent::default()))
        .collect();
    outcomes.into_iter().collect()
}

fn run_harvests(Service { catalogue, fetcher, .. }: &Service) -> anyhow::Result<()> {
    for name in catalogue.read(|snapshot| snapshot.due_harvests())? {
        let report =
            catalogue.run_harvest(&name, RunOptions::default(), fetcher, &mut |_, _| {})?;
        match report.error.as_ref().or(report.held_back.as_ref()) {
            Some(cause) => tracing::warn!(harvest = name, "{}; {cause}", report.counts()),
            None => tracing::info!(harvest = name, "{}", report.counts()),
        }
    }
    Ok(())
}
