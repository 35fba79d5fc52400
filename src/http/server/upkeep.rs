//! What a server does unasked.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use anyhow::Context;

use crate::catalogue::LedgerError;
use crate::http::Service;
use crate::projection::Reach;

const PAUSE: Duration = Duration::from_secs(1);
/// For how long a server holds back its first answer while it reads an older release's records again.
const REFRESH_PATIENCE: Duration = Duration::from_secs(10);

pub(crate) fn start(service: &Arc<Service>) {
    let (refreshing, (done, refreshed)) = (Arc::clone(service), mpsc::channel::<()>());
    thread::spawn(move || {
        attempt(|| refresh(&refreshing)).into_iter().for_each(|error| tracing::warn!("{error}"));
        drop(done);
    });
    refreshed.recv_timeout(REFRESH_PATIENCE).ok();

    repeat(service, PAUSE, |service| {
        service.catalogue.follow("graph", || service.follow_graph(Reach::Everything, Duration::MAX))
    });
    repeat(service, PAUSE, |service| {
        service.catalogue.follow("search", || service.search.follow(&service.catalogue))
    });
    repeat(service, 60 * PAUSE, |service| service.catalogue.resume_purge());
    repeat(service, 60 * PAUSE, run_harvests);
    if service.review_webhook.is_some() {
        repeat(service, 30 * PAUSE, call_webhook);
    }
    if service.registrar.access().is_ok() {
        repeat(service, 300 * PAUSE, |service| service.catalogue.sync_dois(&service.registrar));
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
            // A database that was away is no reason to wait once it is back.
            let mut was_away = false;
            let failure = attempt(|| job(&service).inspect_err(|error| was_away = is_away(error)));
            failure.iter().filter(|_| failure != last).for_each(|error| tracing::warn!("{error}"));
            thread::sleep(if failure.is_some() && !was_away { after_failure } else { PAUSE });
            last = failure;
        }
    });
}

fn is_away(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(LedgerError::Away(_) | LedgerError::Unconfirmed))
}

/// Why `job` failed, if it did. A panic is one more failure, and not the end of the thread.
fn attempt(job: impl FnOnce() -> anyhow::Result<()>) -> Option<String> {
    match catch_unwind(AssertUnwindSafe(job)) {
        Ok(outcome) => outcome.err().map(|error| format!("{error:#}")),
        Err(_) => Some("a job of the server has a fault, and will be tried again".into()),
    }
}

/// Reads again what was stored under other rules than this server's.
fn refresh(service: &Service) -> anyhow::Result<()> {
    let refreshed = service.catalogue.refresh_for_server()?;
    refreshed.warnings().for_each(|warning| tracing::warn!("{warning}"));
    if refreshed.records > 0 {
        tracing::info!(
            records = refreshed.records,
            changed = refreshed.changed,
            "read again under new rules"
        );
    }
    Ok(())
}

fn call_webhook(
    Service { catalogue, fetcher, review_webhook, .. }: &Service,
) -> anyhow::Result<()> {
    let Some(url) = review_webhook else { return Ok(()) };
    catalogue.announce_submissions(|event| {
        let post = |client: &reqwest::blocking::Client| {
            client
                .post(url.clone())
                .header("content-type", "application/json")
                .body(event.to_string())
        };
        let status = fetcher.send(post).context("review-webhook cannot be reached")?.status;
        anyhow::ensure!(status.is_success(), "review-webhook answered {status}");
        Ok(())
    })
}

fn run_harvests(Service { catalogue, fetcher, .. }: &Service) -> anyhow::Result<()> {
    for name in catalogue.read(|snapshot| snapshot.due_harvests())? {
        let Some(report) = catalogue.run_harvest_if_due(&name, fetcher)? else { continue };
        match report.error.as_ref().or(report.shortfall.as_ref()).or(report.held_back.as_ref()) {
            Some(cause) => tracing::warn!(harvest = name, "{}; {cause}", report.counts()),
            None => tracing::info!(harvest = name, "{}", report.counts()),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::attempt;

    #[test]
    fn a_job_that_panics_has_only_failed() {
        assert!(
            attempt(|| panic!("a fault")).is_some_and(|failure| failure.contains("tried again"))
        );
        assert_eq!(attempt(|| Ok(())), None);
    }
}
