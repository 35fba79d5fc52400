//! The quality of all public records, summed up by profile, source or group.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::resource::record_of_graph;
use crate::catalogue::access::Audience;
use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::State;
use crate::profile::Obligation;
use crate::projection::{Followed, Position};
use crate::record::{Fault, Measure, RecordId};
use crate::write::Format;

/// The records that are read in one transaction.
const CHUNK: usize = 64;

/// Which public records to report on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Selection<'a> {
    pub profile: Option<&'a str>,
    pub source: Option<&'a str>,
    pub group: Option<&'a str>,
    /// Only those with a fault in this field.
    pub field: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ReportBy {
    #[default]
    Profile,
    Source,
    Group,
}

/// The records of one profile, within one source or group if the report is by those.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Report {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    pub profile: String,
    pub records: usize,
    pub conforming: usize,
    pub measures: Vec<Mean>,
    /// The fields that lack a value or have a wrong one, those of the most records first.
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

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Mean {
    pub metric: &'static str,
    pub label: &'static str,
    /// Over the records for which it can be measured.
    pub mean: f64,
    pub records: usize,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Missed {
    pub field: String,
    pub label: String,
    pub obligation: Obligation,
    pub records: usize,
    /// In how many of those a value is missing. In the others one is wrong.
    pub missing: usize,
}

struct Measured {
    profile: String,
    source: String,
    group: Option<String>,
    conforms: bool,
    measures: Vec<Measure>,
    faults: Vec<Fault>,
    left_out: Option<LeftOut>,
}

/// What has been measured of each public record, so that a server measures only what has changed.
#[derive(Default)]
pub(crate) struct Measurements(Mutex<(Option<Position>, BTreeMap<RecordId, Measured>)>);

impl Selection<'_> {
    fn takes(&self, record: &Measured) -> bool {
        self.profile.is_none_or(|name| name == record.profile)
            && self.source.is_none_or(|name| name == record.source)
            && self.group.is_none_or(|name| Some(name) == record.group.as_deref())
            && self.field.is_none_or(|id| record.faults.iter().any(|fault| fault.field == id))
    }
}

impl Catalogue {
    pub fn report(&self, selection: Selection<'_>, by: ReportBy) -> Result<Vec<Report>> {
        let (mut reports, rules) = (BTreeMap::<_, Report>::new(), self.setup()?.0);
        self.each_measured(selection, |_, record| {
            let source = (by == ReportBy::Source).then(|| record.source.clone());
            let group = (by == ReportBy::Group).then(|| record.group.clone().unwrap_or_default());
            reports.entry((source, group, record.profile.clone())).or_default().add(record);
        })?;
        let finish = |((source, group, profile), mut report): ((_, _, String), Report)| {
            let fields =
                rules.profiles.get(&profile).map(|profile| profile.fields()).unwrap_or_default();
            for missed in &mut report.missed {
                let Some(field) = fields.iter().find(|field| field.id == missed.field) else {
                    continue;
                };
                let holder = fields.iter().find(|holder| Some(&holder.id) == field.parent.as_ref());
                missed.label = holder.map_or_else(
                    || field.label.clone(),
                    |holder| format!("{}: {}", holder.label, field.label),
                );
                missed.obligation = field.obligation;
            }
            report.missed.sort_by_key(|it| {
                (std::cmp::Reverse(it.records), it.obligation != Obligation::Mandatory)
            });
            for measure in &mut report.measures {
                measure.mean = (measure.mean / measure.records as f64 * 1000.0).round() / 1000.0;
            }
            Report { source, group, profile, ..report }
        };
        Ok(reports.into_iter().map(finish).collect())
    }

    pub(super) fn selected(&self, selection: Selection<'_>) -> Result<Vec<RecordId>> {
        let mut ids = Vec::new();
        self.each_measured(selection, |id, _| ids.push(id.clone()))?;
        Ok(ids)
    }

    fn each_measured(
        &self,
        selection: Selection<'_>,
        mut take: impl FnMut(&RecordId, &Measured),
    ) -> Result<()> {
        let (known, records) =
            &mut *self.measurements.0.lock().unwrap_or_else(PoisonError::into_inner);
        let head = self.head()?.position;
        let after =
            known.as_ref().filter(|known| known.precedes(&head)).map_or(0, |known| known.sequence);
        if after == 0 {
            records.clear();
        }
        let graphs = self.ledger.read(|tx| tx.changed_between(after, head.sequence))?;
        let ids: Vec<_> = graphs.iter().filter_map(|(_, graph)| record_of_graph(graph)).collect();
        let measure = |ids: &[RecordId]| {
            self.read(|snapshot| ids.iter().map(|id| snapshot.measure(id)).collect())
        };
        let measured: Vec<Vec<_>> = ids.par_chunks(CHUNK).map(measure).collect::<Result<_>>()?;
        for (id, record) in ids.into_iter().zip(measured.into_iter().flatten()) {
            match record {
                Some(record) => records.insert(id, record),
                None => records.remove(&id),
            };
        }
        *known = Some(head);
        records
            .iter()
            .filter(|(_, record)| selection.takes(record))
            .for_each(|(id, record)| take(id, record));
        Ok(())
    }
}

impl Snapshot<'_> {
    /// `None` unless the record is public.
    fn measure(self, id: &RecordId) -> Result<Option<Measured>> {
        let Some(row) =
            self.tx.record(id)?.filter(|row| row.state == State::Public && !row.is_leftover())
        else {
            return Ok(None);
        };
        let resource = self.own_resource(row.clone(), Audience::Public)?;
        let is_wanted = ["dataset", "service"].contains(&row.kind.as_str());
        let obstacle = resource.obstacle(Format::DcatAp).filter(|_| is_wanted);
        let view = resource.view();
        let quality = resource.quality(&view);
        Ok(Some(Measured {
            faults: Fault::all(&view, quality.as_ref()),
            measures: quality.map(|quality| quality.measures).unwrap_or_default(),
            left_out: obstacle.map(|reason| LeftOut { id: row.id, title: row.title, reason }),
            source: self.base.publish(&self.provider(id)?).into_owned(),
            profile: row.profile,
            group: row.group,
            conforms: row.conforms,
        }))
    }
}

impl Report {
    /// The means are sums until all records have been added.
    fn add(&mut self, record: &Measured) {
        self.left_out_of_dcat_ap.extend(record.left_out.clone());
        self.records += 1;
        self.conforming += usize::from(record.conforms);
        for &Measure { metric, label, met, of } in &record.measures {
            let share = met as f64 / of as f64;
            match self.measures.iter_mut().find(|known| known.metric == metric) {
                Some(known) => {
                    (known.mean, known.records) = (known.mean + share, known.records + 1)
                }
                None => self.measures.push(Mean { metric, label, mean: share, records: 1 }),
            }
        }
        for Fault { field, is_missing } in &record.faults {
            let missing = usize::from(*is_missing);
            match self.missed.iter_mut().find(|known| known.field == *field) {
                Some(known) => {
                    (known.records, known.missing) = (known.records + 1, known.missing + missing)
                }
                None => {
                    let (field, label) = (field.clone(), field.clone());
                    self.missed.push(Missed {
                        field,
                        label,
                        obligation: Obligation::Optional,
                        records: 1,
                        missing,
                    });
                }
            }
        }
    }
}
