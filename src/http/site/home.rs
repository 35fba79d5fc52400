//! `/`: the catalogue itself, as a page or in DCAT.

use serde_json::json;

use crate::catalogue::RecordFilter;
use crate::catalogue::Snapshot;
use crate::http::{ApiError, Call, Reply, Result};
use crate::rdf::Builder;
use crate::rdf::vocab::iri;
use crate::write::{Format, Publisher, RdfWriter, Syntax};

/// The records on one page of the DCAT feed.
const PAGE: u32 = 100;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let reply = match call.format(None, Format::rdf())? {
            Some(format) => Reply::content(format.media_type(), feed(call, snapshot, format)?),
            None => {
                let recent: Vec<_> =
                    snapshot.recent(12)?.iter().map(|row| snapshot.entry(row)).collect();
                call.page(
                    "home",
                    snapshot,
                    json!({"kinds": snapshot.count_by_kind()?, "recent": recent}),
                )?
            }
        };
        Ok(reply.negotiated())
    })
}

/// One page of a `dcat:Catalog`. Pages follow the order of ids, so a write elsewhere makes a harvester skip nothing.
fn feed(call: &Call, snapshot: Snapshot<'_>, format: Format) -> Result<Vec<u8>> {
    let (base, after) = (snapshot.base, call.parameter("after").unwrap_or_default());
    if !after.is_empty() && after.parse::<crate::record::RecordId>().is_err() {
        return Err(ApiError::invalid("`after` must be the id of a record."));
    }
    let mut rows =
        snapshot.rows(RecordFilter { after, limit: Some(PAGE + 1), ..RecordFilter::default() })?;
    let has_more = rows.len() > PAGE as usize;
    rows.truncate(PAGE as usize);
    let address = |after: &str| {
        format!(
            "{base}/?format={}{}{after}",
            format.name(),
            if after.is_empty() { "" } else { "&after=" }
        )
    };
    let mut graph = Builder::default();
    let mut catalogue = graph.about(&format!("{base}/"));
    catalogue.iri(iri!(rdf:type), iri!(dcat:Catalog)).text(iri!(dct:title), &snapshot.site.name);
    catalogue
        .text(iri!(dct:description), "Research data, services and software, with their links.");
    catalogue.iri(iri!(dct:publisher), &format!("{base}/#publisher"));
    catalogue.iri(iri!(foaf:homepage), &format!("{base}/")).iri(iri!(hydra:view), &address(after));
    for row in &rows {
        let property = match row.kind.as_str() {
            "dataset" => iri!(dcat:dataset),
            "service" => iri!(dcat:service),
            _ => iri!(dcat:resource),
        };
        catalogue.iri(property, &row.subject);
    }
    graph
        .about(&format!("{base}/#publisher"))
        .iri(iri!(rdf:type), iri!(foaf:Agent))
        .text(iri!(foaf:name), &snapshot.site.name);
    let mut page = graph.about(&address(after));
    // CKAN's harvester knows only Hydra's older terms.
    page.iri(iri!(rdf:type), iri!(hydra:PartialCollectionView))
        .iri(iri!(rdf:type), iri!(hydra:PagedCollection));
    page.iri(iri!(hydra:first), &address(""));
    page.integer(
        iri!(hydra:totalItems),
        snapshot.count_by_kind()?.iter().map(|(_, count)| u64::from(*count)).sum(),
    );
    if let Some(next) = rows.last().filter(|_| has_more).map(|last| address(last.id.as_str())) {
        page.iri(iri!(hydra:next), &next).text(iri!(hydra:nextPage), &next);
    }
    let mut writer = RdfWriter::new(format.rdf_syntax().unwrap_or(Syntax::Turtle), Vec::new())?;
    let (publisher, name) = (Publisher::naming_records(base), format!("{base}/"));
    writer.add(&graph.0, |_| true, &publisher, Some(&name))?;
    for row in rows {
        let resource = snapshot.own_resource(row, crate::catalogue::Audience::Public)?;
        let name = resource.graph_name();
        writer.add(&resource.into_whole_graph(), |s| s.is_normalised(), &publisher, Some(&name))?;
    }
    Ok(writer.finish()?)
}
