//! Spreadsheets: the empty one of a profile, and that of the records which a search finds.

use axum::http::header::CONTENT_DISPOSITION;
use clap::ValueEnum;

use super::search;
use crate::catalogue::table_template;
use crate::http::exchange::call::Parameters;
use crate::http::{ApiError, Call, Reply, Result};
use crate::write::TableFormat;

pub(crate) const TABLE: Parameters = &[(
    "to",
    "xlsx, which is the default; csv; or native, for an empty record in the profile's own format",
)];
pub(crate) const RECORDS: Parameters =
    &[("as", "xlsx, which is the default, or csv. The other parameters are those of /search")];

fn format(name: Option<&str>) -> Result<TableFormat> {
    TableFormat::from_str(name.unwrap_or("xlsx"), true)
        .map_err(|_| ApiError::invalid("A table is xlsx or csv."))
}

fn download(format: TableFormat, name: &str, table: Vec<u8>) -> Result<Reply> {
    let disposition = format!("attachment; filename=\"{name}.{}\"", format.name());
    Ok(Reply::content(format.media_type(), table).header(CONTENT_DISPOSITION, &disposition))
}

pub(crate) fn template(call: &Call) -> Result<Reply> {
    let rules = call.service.catalogue.setup()?.0;
    let profile = rules
        .profiles
        .get(call.placeholder(0))
        .map_err(|error| ApiError::not_found(error.to_string()))?;
    if call.parameter("to") == Some("native") {
        let (media_type, extension) = match profile.native_format.as_str() {
            "eml" | "iso19139" => ("application/xml", "xml"),
            "slices-json" | "ckan" => ("application/json", "json"),
            _ => ("text/turtle", "ttl"),
        };
        let disposition = format!("attachment; filename=\"template.{extension}\"");
        let reply = Reply::content(media_type, rules.profiles.template(profile));
        return Ok(reply.header(CONTENT_DISPOSITION, &disposition));
    }
    let format = format(call.parameter("to"))?;
    download(format, "template", table_template(profile, format)?)
}

pub(crate) fn records(call: &Call) -> Result<Reply> {
    let format = format(call.parameter("as"))?;
    let found =
        call.search(&call.snapshot(|snapshot| search::request(call, snapshot, true, RECORDS))?)?;
    download(
        format,
        "records",
        call.service
            .catalogue
            .read(|snapshot| snapshot.table(snapshot.public_rows(&found.ids)?, format))?,
    )
}
