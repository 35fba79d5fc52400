//! How two versions of a record differ.

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::catalogue::Snapshot;
use crate::catalogue::access::Audience;
use crate::ledger::RecordRow;
use crate::rdf::Names;
use crate::record::{Record, distinct, skolem_iri};

/// The values of one field in two versions.
#[derive(Debug, Serialize)]
pub(crate) struct Difference {
    pub field: String,
    pub label: String,
    pub before: Value,
    pub after: Value,
}

impl Snapshot<'_> {
    /// The fields that differ or, if none does, the properties. Without a first version, all are new.
    pub fn difference(
        self,
        row: &RecordRow,
        (from, to): (Option<u32>, u32),
        audience: Audience,
    ) -> Result<Vec<Difference>> {
        let read = |number| {
            let mut record = self.old_record(row, self.version(row, number, audience)?.1)?;
            self.withhold(row, &mut record, audience)?;
            anyhow::Ok(record)
        };
        let records = [from.map(read).transpose()?, Some(read(to)?)];
        let fields = records
            .each_ref()
            .map(|record| record.iter().flat_map(|record| self.labelled_values(record)).collect());
        let mut differences = compare(fields);
        if differences.is_empty() {
            differences = compare(
                records.each_ref().map(|record| record.iter().flat_map(by_property).collect()),
            );
        }
        for difference in &mut differences {
            [&mut difference.before, &mut difference.after]
                .into_iter()
                .for_each(|value| self.base.publish_all(value));
        }
        Ok(differences)
    }

    fn labelled_values(self, record: &Record) -> Vec<Row> {
        let Ok(profile) = self.rules.profiles.get(&record.summary.profile) else {
            return Vec::new();
        };
        let mut values =
            profile.values(&record.statements, record.root, record.summary.lifted, &skolem_iri);
        let fields = profile.fields();
        let rows = fields.iter().filter(|field| field.children.is_empty()).filter_map(|field| {
            let group = fields.iter().find(|group| Some(&group.id) == field.parent.as_ref());
            let label = group
                .map_or(field.label.clone(), |group| format!("{}: {}", group.label, field.label));
            Some((field.id.clone(), label, values.remove(&field.id)?))
        });
        rows.collect()
    }
}

/// A field's id, its label and its values.
type Row = (String, String, Value);

fn compare([before, after]: [Vec<Row>; 2]) -> Vec<Difference> {
    let values = |rows: &[Row], field: &str| {
        rows.iter().find(|row| row.0 == field).map_or(Value::Array(Vec::new()), |row| row.2.clone())
    };
    let fields = distinct(
        after.iter().chain(&before).map(|(field, label, _)| (field.clone(), label.clone())),
    );
    let all = fields.into_iter().map(|(field, label)| Difference {
        before: values(&before, &field),
        after: values(&after, &field),
        field,
        label,
    });
    all.filter(|difference| difference.before != difference.after).collect()
}

fn by_property(Record { statements, .. }: &Record) -> Vec<Row> {
    let (names, terms) = (Names::default(), &statements.terms);
    let named = statements.all().iter().filter(|s| s.is_normalised() && !terms.is_blank(s.object));
    let mut pairs: Vec<_> =
        named.map(|s| (terms.lexical(s.predicate), terms.lexical(s.object))).collect();
    pairs.sort_unstable();
    let values: Map<_, _> = pairs
        .chunk_by(|a, b| a.0 == b.0)
        .map(|run| (names.iri(run[0].0), run.iter().map(|pair| pair.1).collect()))
        .collect();
    values.into_iter().map(|(property, values)| (property.clone(), property, values)).collect()
}
