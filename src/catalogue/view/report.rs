//! The quality of all public records, summed up by profile.

use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;

use crate::catalogue::Catalogue;
use crate::catalogue::access::Audience;
use crate::ledger::{RecordFilter, RecordRow, State};
use crate::profile::Obligation;
use crate::record::{Quality, RecordId};
use crate::write::Format;

/// The records that are read in one transaction, and the records whose results are held at once.
const CHUNK: usize = 64;
const BATCH: usize = 64 * CHUNK;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Report {
    pub profile: String,
    pub records: usize,
    pub conforming: usize,
    pub measures: Vec<Mean>,
    /// The most often missed first.
    pub missed: Vec<Missed>,
    /// The datasets and services that lack a value which DCAT-AP demands.
    pub left_out_of_dcat_ap: Vec<LeftOut>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct LeftOut {
    pub id: RecordId,
    pub title: Option<String>,
    pub reason: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Mean {
    pub metric: &'static str,
    pub label: &'static str,
    /// Over the records for which it can be measured.
    pub mean: f64,
    pub records: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Missed {
    pub field: String,
    pub label: String,
    pub obligation: Obligation,
    pub records: usize,
}

struct Measured {
    row: RecordRow,
    quality: Quality,
    /// Why it is not in DCAT-AP.
    obstacle: Option<String>,
}

impl Catalogue {
    /// With `limit`, of the records with the first ids, which are a fair sample since ids are hashes.
    pub fn report(&self, profile: Option<&str>, limit: Option<u32>) -> Result<Vec<Report>> {
        let filter = RecordFilter { profile, limit, ..RecordFilter::default() };
        let mut rows = self.read(|snapshot| Ok(snapshot.tx.records(filter)?))?;
        rows.retain(RecordRow::is_work);
        let mut reports = BTreeMap::<String, Report>::new();
        for batch in rows.chunks(BATCH) {
            let measured: Vec<_> =
                batch.par_chunks(CHUNK).map(|rows| self.measure(rows)).collect::<Result<_>>()?;
            for measured in measured.into_iter().flatten() {
                reports.entry(measured.row.profile.clone()).or_default().add(measured);
            }
        }
        let mut reports: Vec<_> = reports.into_values().collect();
        for report in &mut reports {
            report.missed.sort_by_key(|missed| std::cmp::Reverse(missed.records));
            report.measures.iter_mut().for_each(|measure| {
                measure.mean = (measure.mean / measure.records as f64 * 1000.0).round() / 1000.0
            });
        }
        Ok(reports)
    }

    fn measure(&self, rows: &[RecordRow]) -> Result<Vec<Measured>> {
        self.read(|snapshot| {
            let mut measured = Vec::new();
            for id in rows.iter().map(|row| &row.id) {
                if let Some(row) = snapshot.tx.record(id)?.filter(|row| row.state == State::Public)
                {
                    let resource = snapshot.own_resource(row.clone(), Audience::Public)?;
                    let is_wanted = ["dataset", "service"].contains(&row.kind.as_str());
                    let obstacle = resource.obstacle(Format::DcatAp).filter(|_| is_wanted);
                    let quality = resource.quality(&resource.view());
                    measured.extend(quality.map(|quality| Measured { row, quality, obstacle }));
                }
            }
            Ok(measured)
        })
    }
}

impl Report {
    /// The means are sums until all records have been added.
    fn add(&mut self, Measured { row, quality, obstacle }: Measured) {
        self.left_out_of_dcat_ap.extend(obstacle.map(|reason| LeftOut {
            id: row.id,
            title: row.title,
            reason,
        }));
        self.profile = row.profile;
        self.records += 1;
        self.conforming += usize::from(row.conforms);
        for measure in quality.measures {
            let share = measure.met as f64 / measure.of as f64;
            match self.measures.iter_mut().find(|known| known.metric == measure.metric) {
                Some(known) => {
                    (known.mean, known.records) = (known.mean + share, known.records + 1)
                }
                None => self.measures.push(Mean {
                    metric: measure.metric,
                    label: measure.label,
                    mean: share,
                    records: 1,
                }),
            }
        }
        for missing in quality.missing {
            match self.missed.iter_mut().find(|known| known.field == missing.field) {
                Some(known) => known.records += 1,
                None => self.missed.push(Missed {
                    field: missing.field,
                    label: missing.label,
                    obligation: missing.obligation,
                    records: 1,
                }),
            }
        }
    }
}
