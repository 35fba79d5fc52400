//! `/csw`: CSW 2.0.2 with its ISO application profile. It has no transactions.

mod capabilities;
mod cql;
mod exception;
mod filter;
mod request;

pub(crate) use capabilities::Inspire;
use exception::{Answer, Failure, invalid, missing};
use rayon::prelude::*;
use request::{Arguments, Output};

use crate::catalogue::{Audience, RecordRow};
use crate::http::{Call, Reply, Result};
use crate::projection::search::{Filter, Queryable, Request};
use crate::rdf::vocab::namespace;
use crate::record::RecordId;
use crate::write::crosswalk::csw::{self, NAMESPACE};
use crate::write::xml::{Element, element, leaf, leaves};
use crate::write::{iso_subset, with_file_identifier};

const OWS: &str = "http://www.opengis.net/ows";
const VERSION: &str = "2.0.2";
const PAGE: usize = 10;
const LARGEST_PAGE: usize = 1000;
const LARGEST_DOMAIN: usize = 10_000;

pub(crate) fn answer(call: &Call) -> Result<Reply> {
    let document = match Arguments::of(call).and_then(|arguments| run(call, &arguments)) {
        Ok(root) => {
            let prefixes = [
                ("csw", NAMESPACE),
                ("ows", OWS),
                ("dc", namespace!(dc)),
                ("dct", namespace!(dct)),
            ];
            prefixes
                .into_iter()
                .fold(root, |root, (prefix, name)| root.set(&format!("xmlns:{prefix}"), name))
        }
        Err(Failure::Protocol { code, locator, text }) => {
            let exception = element("Exception")
                .set("exceptionCode", code)
                .set("locator", locator)
                .with(leaf("ExceptionText", text));
            element("ExceptionReport").set("xmlns", OWS).set("version", "1.2.0").with(exception)
        }
        Err(Failure::Server(error)) => return Err(error),
    };
    Ok(Reply::content("application/xml", document.into_document()))
}

fn run(call: &Call, arguments: &Arguments) -> Answer<Element> {
    match arguments.operation()? {
        "GetCapabilities" => capabilities::describe(call, arguments),
        "DescribeRecord" => capabilities::record_types(arguments),
        "GetDomain" => domain(call, arguments),
        "GetRecords" => records(call, arguments),
        _ => records_by_id(call, arguments),
    }
}

fn records(call: &Call, arguments: &Arguments) -> Answer<Element> {
    arguments.check_type_names()?;
    let (output, result_type) =
        (arguments.output()?, arguments.one_of("resultType", &request::RESULT_TYPES)?);
    let (start, most) = (
        arguments.number("startPosition", 1)?.unwrap_or(1),
        arguments.number("maxRecords", 0)?.unwrap_or(PAGE),
    );
    let filter = [Filter::IsWork].into_iter().chain(arguments.filter()?).collect();
    let (order, reversed) = arguments.order()?;
    let now = format!("{:.0}", jiff::Timestamp::now());
    if result_type == "validate" {
        let echo = element("csw:EchoedRequest").with(
            element("csw:GetRecords")
                .set("service", "CSW")
                .set("version", VERSION)
                .with(arguments.echo()),
        );
        return Ok(element("csw:Acknowledgement").set("timeStamp", now).with(echo));
    }
    let limit = if result_type == "hits" { 0 } else { most.min(LARGEST_PAGE) };
    let request = Request {
        filter: Some(Filter::All(filter)),
        order: Some(order),
        reversed,
        offset: start - 1,
        limit,
        ..Request::default()
    };
    let found = call.search(&request)?;
    let verbatim: Vec<_> = found.verbatim().collect::<anyhow::Result<_>>()?;
    let records = written(call, found.ids.iter().cloned().zip(verbatim).collect(), &output)?;
    let (count, next) = (records.len(), start.saturating_add(found.ids.len()));
    let results = element("csw:SearchResults")
        .set("numberOfRecordsMatched", found.total.to_string())
        .set("numberOfRecordsReturned", count.to_string())
        .set("nextRecord", if next > found.total { 0 } else { next }.to_string())
        .set("recordSchema", output.schema)
        .set("elementSet", output.set);
    Ok(element("csw:GetRecordsResponse")
        .set("version", VERSION)
        .with(arguments.get("requestId").map(|id| leaf("csw:RequestId", id)))
        .with(element("csw:SearchStatus").set("timestamp", now))
        .with(results.holding(&records.join("\n"))))
}

/// An identifier that no record has gives none, and no exception.
fn records_by_id(call: &Call, arguments: &Arguments) -> Answer<Element> {
    let (output, whole) = (arguments.output()?, arguments.get("id").ok_or_else(|| missing("id"))?);
    let ids = call.service.catalogue.read(|snapshot| {
        let mut ids = Vec::new();
        // An identifier may hold a comma itself.
        for name in crate::record::distinct(
            [whole].into_iter().chain(arguments.list("id")).take(LARGEST_PAGE),
        ) {
            ids.extend(
                snapshot.find(name, Audience::Public)?.filter(RecordRow::is_work).map(|row| row.id),
            );
        }
        Ok(crate::record::distinct(ids))
    })?;
    let records = written(call, ids.into_iter().map(|id| (id, None)).collect(), &output)?;
    Ok(element("csw:GetRecordByIdResponse").holding(&records.join("\n")))
}

/// Each of `wanted` is a record, with where the search index says that a file has it.
fn written(
    call: &Call,
    wanted: Vec<(RecordId, Option<String>)>,
    output: &Output,
) -> anyhow::Result<Vec<String>> {
    let write = |(id, verbatim): (RecordId, Option<String>)| {
        call.service.catalogue.read(|snapshot| {
            let uri = snapshot.base.publish(&id.uri()).into_owned();
            // It may have been hidden since it was found.
            let Some(row) = snapshot.public_rows(&[id])?.pop() else { return Ok(None) };
            if output.schema == NAMESPACE {
                let resource = snapshot.own_resource(row, Audience::Public)?;
                let record =
                    resource.with_exported(|all| csw::record(all, output.set, &output.elements));
                return Ok(Some(record.to_text()));
            }
            let document = snapshot.iso_document(row, verbatim.as_deref())?;
            iso_subset(&with_file_identifier(document, &uri)?, output.set).map(Some)
        })
    };
    wanted.into_par_iter().map(write).filter_map(anyhow::Result::transpose).collect()
}

fn domain(call: &Call, arguments: &Arguments) -> Answer<Element> {
    let listed = |kind: &str, name: &str, values: Vec<String>| {
        let list = (!values.is_empty())
            .then(|| element("csw:ListOfValues").with(leaves("csw:Value", values)));
        element("csw:DomainValues").set("type", "csw:Record").with(leaf(kind, name)).with(list)
    };
    let mut all = Vec::new();
    for name in arguments.list("ParameterName") {
        let values = capabilities::values_of(name).ok_or_else(|| {
            invalid("ParameterName", name, "is no parameter, such as GetRecords.outputSchema")
        })?;
        all.push(listed("csw:ParameterName", name, values));
    }
    for name in crate::record::distinct(arguments.list("PropertyName"))
        .into_iter()
        .take(Queryable::ALL.len())
    {
        let values = call.service.search.domain(
            &call.service.catalogue,
            filter::property(name, "PropertyName")?,
            crate::http::site::search::PATIENCE,
        )?;
        all.push(listed(
            "csw:PropertyName",
            name,
            values.into_iter().take(LARGEST_DOMAIN).collect(),
        ));
    }
    if all.is_empty() {
        Err(missing("PropertyName"))
    } else {
        Ok(element("csw:GetDomainResponse").with(all))
    }
}
