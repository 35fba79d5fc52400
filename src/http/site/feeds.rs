//! The catalogue as a `dcat:Catalog`, page by page: whole at `/`, and as DCAT-AP at `/dcat-ap`.

use crate::catalogue::{Audience, RecordFilter, RecordRow, Snapshot};
use crate::http::{ApiError, Call, Reply, Result};
use crate::rdf::Builder;
use crate::rdf::vocab::iri;
use crate::record::RecordId;
use crate::write::crosswalk::dcat_ap;
use crate::write::{Format, Publisher, RdfWriter, Syntax};

/// The records on one page.
const PAGE: u32 = 100;

/// Pages follow the order of ids, so a write elsewhere makes a harvester skip nothing.
struct Page {
    rows: Vec<RecordRow>,
    /// The catalogue and the page, but none of the records.
    graph: Builder,
    address: String,
}

impl Page {
    /// `kinds` holds `None` for every kind.
    fn read(
        call: &Call,
        snapshot: Snapshot<'_>,
        (path, format): (&str, Format),
        kinds: &[Option<&str>],
    ) -> Result<Self> {
        let (base, after) = (snapshot.base, call.parameter("after").unwrap_or_default());
        if !after.is_empty() && after.parse::<RecordId>().is_err() {
            return Err(ApiError::invalid("`after` must be the id of a record."));
        }
        let mut rows = Vec::new();
        for &kind in kinds {
            rows.extend(snapshot.rows(RecordFilter {
                after,
                kind,
                limit: Some(PAGE + 1),
                ..RecordFilter::default()
            })?);
        }
        rows.sort_by(|a, b| a.id.as_str().cmp(b.id.as_str()));
        let has_more = rows.len() > PAGE as usize;
        rows.truncate(PAGE as usize);

        let first = format!("{base}{path}?format={}", format.name());
        let address =
            if after.is_empty() { first.clone() } else { format!("{first}&after={after}") };
        let (home, publisher, mut graph) =
            (format!("{base}/"), format!("{base}/#publisher"), Builder::default());
        let mut catalogue = graph.about(&home);
        catalogue
            .iri(iri!(rdf:type), iri!(dcat:Catalog))
            .text(iri!(dct:title), &snapshot.site.name);
        catalogue
            .text(iri!(dct:description), "Research data, services and software, with their links.");
        catalogue
            .iri(iri!(dct:publisher), &publisher)
            .iri(iri!(foaf:homepage), &home)
            .iri(iri!(hydra:view), &address);
        graph
            .about(&publisher)
            .iri(iri!(rdf:type), iri!(foaf:Agent))
            .text(iri!(foaf:name), &snapshot.site.name);
        let mut page = graph.about(&address);
        // CKAN's harvester knows only Hydra's older terms.
        page.iri(iri!(rdf:type), iri!(hydra:PartialCollectionView))
            .iri(iri!(rdf:type), iri!(hydra:PagedCollection));
        page.iri(iri!(hydra:first), &first);
        if let Some(last) = rows.last().filter(|_| has_more) {
            let next = format!("{first}&after={}", last.id);
            page.iri(iri!(hydra:next), &next).text(iri!(hydra:nextPage), &next);
        }
        Ok(Self { rows, graph, address })
    }
}

fn listing(kind: &str) -> &'static str {
    match kind {
        "dataset" => iri!(dcat:dataset),
        "service" => iri!(dcat:service),
        _ => iri!(dcat:resource),
    }
}

/// Every record with all of its graph.
pub(super) fn dcat(call: &Call, snapshot: Snapshot<'_>, format: Format) -> Result<Vec<u8>> {
    let Page { rows, mut graph, address } = Page::read(call, snapshot, ("/", format), &[None])?;
    let (publisher, home) =
        (Publisher::naming_records(snapshot.base), format!("{}/", snapshot.base));
    for row in &rows {
        graph.about(&home).iri(listing(&row.kind), &row.subject);
    }
    let total = snapshot.count_by_kind()?.iter().map(|(_, count)| u64::from(*count)).sum();
    graph.about(&address).integer(iri!(hydra:totalItems), total);
    let mut writer = RdfWriter::new(format.rdf_syntax().unwrap_or(Syntax::Turtle), Vec::new())?;
    writer.add(&graph.0, |_| true, &publisher, Some(&home))?;
    for row in rows {
        let resource = snapshot.own_resource(row, Audience::Public)?;
        let name = resource.graph_name();
        writer.add(&resource.into_whole_graph(), |s| s.is_normalised(), &publisher, Some(&name))?;
    }
    Ok(writer.finish()?)
}

pub(crate) fn dcat_ap(call: &Call) -> Result<Reply> {
    let asked = call.data_format(None, &[Format::rdf(), &[Format::DcatAp]].concat())?;
    let format = asked.filter(|format| *format != Format::DcatAp).unwrap_or(Format::Turtle);
    call.snapshot(|snapshot| {
        let kinds = [Some("dataset"), Some("service")];
        let Page { rows, mut graph, .. } =
            Page::read(call, snapshot, ("/dcat-ap", format), &kinds)?;
        let (home, mut records) = (format!("{}/", snapshot.base), Vec::new());
        graph.about(&home).iri(iri!(rdf:type), iri!(foaf:Document));
        for row in rows {
            let resource = snapshot.own_resource(row, Audience::Public)?;
            if resource.obstacle(Format::DcatAp).is_none() {
                records.push(resource.with_exported(|record| {
                    graph.about(&home).iri(listing(&record.view.kind), dcat_ap::subject(record));
                    dcat_ap::describe(record)
                }));
            }
        }
        let mut writer = RdfWriter::new(format.rdf_syntax().unwrap_or(Syntax::Turtle), Vec::new())?;
        for statements in [&graph.0].into_iter().chain(&records) {
            writer.add(statements, |_| true, &Publisher::new(snapshot.base), None)?;
        }
        Ok(Reply::content(format.media_type(), writer.finish()?).negotiated())
    })
}
