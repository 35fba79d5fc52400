//! `/oai`: OAI-PMH 2.0.

mod arguments;

use arguments::{Arguments, Selection};

use crate::catalogue::{Audience, Snapshot};
use crate::catalogue::{RecordRow, State};
use crate::http::{ApiError, Call, Reply, Result};
use crate::rdf::vocab::namespace;
use crate::record::RecordId;
use crate::write::crosswalk::{datacite, ddi, dublin_core, eml, iso};
use crate::write::xml::{Element, element, leaf, leaves};
use crate::write::{Format, Guidelines};

const NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/";
const RECORDS_A_PAGE: u32 = 100;
const HEADERS_A_PAGE: u32 = 500;
/// The set that OpenAIRE harvests from a data archive.
const OPENAIRE: &str = "openaire_data";
/// The prefix that version 3 of its guidelines asks for.
const OPENAIRE_3: &str = "oai_openairedata";
/// The formats that can describe a person or a concept. The others would make a dataset of them.
const FOR_ANY_KIND: [Format; 2] = [Format::Dc, Format::RdfXml];

/// Each metadata prefix with its format, its schema and its namespace.
const FORMATS: [(&str, Format, &str, &str); 7] = [
    ("oai_dc", Format::Dc, dublin_core::SCHEMA, dublin_core::NAMESPACE),
    ("oai_datacite", Format::DataCite, datacite::SCHEMA, datacite::NAMESPACE),
    (OPENAIRE_3, Format::DataCite, datacite::SCHEMA, datacite::NAMESPACE),
    ("iso19139", Format::Iso19139, iso::SCHEMA, iso::NAMESPACE),
    ("eml", Format::Eml, eml::SCHEMA, eml::NAMESPACE),
    ("ddi", Format::Ddi, ddi::SCHEMA, ddi::NAMESPACE),
    ("dcat", Format::RdfXml, "http://www.openarchives.org/OAI/2.0/rdf.xsd", namespace!(rdf)),
];

enum Failure {
    /// An error of the protocol, with its code. It is sent with the status 200.
    Protocol(&'static str, String),
    Server(ApiError),
}

impl<E: Into<ApiError>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Server(error.into())
    }
}

type Answer<T> = std::result::Result<T, Failure>;

fn fail<T>(code: &'static str, message: impl Into<String>) -> Answer<T> {
    Err(Failure::Protocol(code, message.into()))
}

pub(crate) fn answer(call: &Call) -> Result<Reply> {
    // Taken before the ledger is read, so that a harvester who goes on from this time misses nothing.
    let now = call.service.catalogue.visible_until()?;
    let pairs: Vec<_> = call
        .parameters
        .iter()
        .cloned()
        .chain(form_urlencoded::parse(&call.body).into_owned())
        .collect();
    call.snapshot(|snapshot| {
        let mut request = leaf("request", format!("{}/oai", snapshot.base));
        let answered = Arguments::read(&pairs).and_then(|arguments| {
            request =
                arguments.pairs().fold(std::mem::take(&mut request), |request, (name, value)| {
                    request.set(name, value)
                });
            Ok(element(arguments.verb).with(run(snapshot, &arguments, &now)?))
        });
        let body = match answered {
            Ok(body) => body,
            Err(Failure::Protocol(code, message)) => leaf("error", message).set("code", code),
            Err(Failure::Server(error)) => return Err(error),
        };
        let root = element("OAI-PMH")
            .set("xmlns", NAMESPACE)
            .in_schema(NAMESPACE, &format!("{NAMESPACE}OAI-PMH.xsd"));
        Ok(Reply::content(
            "text/xml",
            root.with(leaf("responseDate", &now)).with(request).with(body).into_document(),
        ))
    })
}

fn run(snapshot: Snapshot<'_>, arguments: &Arguments<'_>, now: &str) -> Answer<Vec<Element>> {
    match arguments.verb {
        "Identify" => Ok(vec![
            leaf("repositoryName", &snapshot.site.name),
            leaf("baseURL", format!("{}/oai", snapshot.base)),
            leaf("protocolVersion", "2.0"),
            leaf("adminEmail", &snapshot.site.admin_email),
            leaf("earliestDatestamp", snapshot.earliest()?.as_deref().unwrap_or(now)),
            leaf("deletedRecord", "persistent"),
            leaf("granularity", "YYYY-MM-DDThh:mm:ssZ"),
            leaf("compression", "gzip"),
        ]),
        "ListMetadataFormats" => {
            let item = arguments
                .get("identifier")
                .map(|identifier| item(snapshot, identifier))
                .transpose()?;
            if item.as_ref().is_some_and(|row| row.state != State::Public) {
                return fail("noMetadataFormats", "The record has been deleted.");
            }
            let format = |(prefix, _, schema, namespace)| {
                element("metadataFormat").with([
                    leaf("metadataPrefix", prefix),
                    leaf("schema", schema),
                    leaf("metadataNamespace", namespace),
                ])
            };
            let fitting = FORMATS
                .into_iter()
                .filter(|known| item.as_ref().is_none_or(|row| fits(row, known.1)));
            Ok(fitting.map(format).collect())
        }
        "ListSets" if arguments.get("resumptionToken").is_some() => {
            fail("badResumptionToken", "The list of sets has one page.")
        }
        "ListSets" => sets(snapshot),
        "GetRecord" => {
            let row = item(snapshot, arguments.get("identifier").unwrap_or_default())?;
            let prefix = arguments.get("metadataPrefix").unwrap_or_default();
            if !fits(&row, format(prefix)?) {
                let message = format!(
                    "A record of the kind {} is offered as oai_dc and dcat only.",
                    row.kind
                );
                return fail("cannotDisseminateFormat", message);
            }
            Ok(vec![record(snapshot, row, prefix)?])
        }
        verb => list(snapshot, arguments.selection()?, verb == "ListRecords"),
    }
}

fn format(prefix: &str) -> Answer<Format> {
    match FORMATS.iter().find(|(known, ..)| *known == prefix) {
        Some((_, format, ..)) => Ok(*format),
        None => fail(
            "cannotDisseminateFormat",
            format!("The formats are {}.", FORMATS.map(|format| format.0).join(", ")),
        ),
    }
}

fn fits(row: &RecordRow, format: Format) -> bool {
    row.is_work() || FOR_ANY_KIND.contains(&format)
}

/// A record that is public, or once was.
fn item(snapshot: Snapshot<'_>, identifier: &str) -> Answer<RecordRow> {
    let id = identifier.rsplit(['/', ':']).next().and_then(|id| id.parse::<RecordId>().ok());
    let row =
        id.map(|id| snapshot.row(&id)).transpose()?.flatten().filter(|row| !row.is_leftover());
    match row {
        Some(row) if snapshot.was_ever_public(&row.id)? => Ok(row),
        _ => fail("idDoesNotExist", "No record has this identifier."),
    }
}

fn sets(snapshot: Snapshot<'_>) -> Answer<Vec<Element>> {
    let kinds = snapshot
        .rules
        .vocabulary
        .kind_names()
        .into_iter()
        .map(|kind| (format!("kind:{kind}"), format!("Records of the kind {kind}")));
    let profiles = snapshot
        .rules
        .profiles
        .names()
        .map(|name| (profile_set(name), format!("Records of the profile {name}")));
    let tops =
        [("kind", "Records by kind"), ("profile", "Records by profile"), (OPENAIRE, "OpenAIRE")]
            .map(|(spec, name)| (spec.to_owned(), name.to_owned()));
    let mut groups: Vec<_> = snapshot
        .groups()?
        .into_iter()
        .map(|group| (format!("group:{}", group.name), group.title))
        .collect();
    if !groups.is_empty() {
        groups.insert(0, ("group".into(), "Records by group".into()));
    }
    let all = tops.into_iter().chain(kinds).chain(profiles).chain(groups);
    Ok(all
        .map(|(spec, name)| element("set").with([leaf("setSpec", spec), leaf("setName", name)]))
        .collect())
}

/// The name of a set is ASCII.
fn profile_set(name: &str) -> String {
    let spelled = name.chars().map(|c| {
        if c.is_ascii_alphanumeric() || "-_.".contains(c) {
            c.to_string()
        } else {
            format!("({:x})", u32::from(c))
        }
    });
    format!("profile:{}", spelled.collect::<String>())
}

fn header(snapshot: Snapshot<'_>, row: &RecordRow) -> Element {
    let sets = [format!("kind:{}", row.kind), profile_set(&row.profile)]
        .into_iter()
        .chain((row.kind == "dataset").then(|| OPENAIRE.into()))
        .chain(row.group.iter().map(|name| format!("group:{name}")));
    element("header")
        .set_if("status", (row.state != State::Public).then_some("deleted"))
        .with([
            leaf("identifier", snapshot.base.publish(&row.id.uri())),
            leaf("datestamp", &row.datestamp),
        ])
        .with(leaves("setSpec", sets))
}

fn record(snapshot: Snapshot<'_>, row: RecordRow, prefix: &str) -> Answer<Element> {
    let record = element("record").with(header(snapshot, &row));
    if row.state != State::Public {
        return Ok(record);
    }
    let resource = snapshot.own_resource(row, Audience::Public)?;
    let document = match format(prefix)? {
        Format::RdfXml => resource.for_harvesters(snapshot.base)?,
        Format::DataCite if prefix == OPENAIRE_3 => {
            resource.for_openaire(Guidelines::Version3)?.into()
        }
        Format::DataCite => resource.for_openaire(Guidelines::Version2)?.into(),
        format => resource.render(format, snapshot.base)?,
    };
    Ok(record.with(element("metadata").holding(&String::from_utf8_lossy(&document))))
}

/// Pages follow the order of ids, so a write elsewhere makes a harvester skip or repeat nothing.
fn list(
    snapshot: Snapshot<'_>,
    mut selection: Selection,
    with_metadata: bool,
) -> Answer<Vec<Element>> {
    let (format, page) =
        (format(&selection.prefix)?, if with_metadata { RECORDS_A_PAGE } else { HEADERS_A_PAGE });
    let set = selection.set.clone();
    let group = if set == "group" {
        Some("*")
    } else {
        set.strip_prefix("group:").filter(|name| *name != "*")
    };
    let (kind, profile) = match set.as_str() {
        _ if group.is_some() => (None, None),
        "" | "kind" | "profile" => (None, None),
        OPENAIRE => (Some("dataset"), None),
        set => match snapshot.rules.profiles.names().find(|name| profile_set(name) == set) {
            Some(profile) => (None, Some(profile)),
            None => (Some(set.strip_prefix("kind:").unwrap_or_default()), None),
        },
    };
    let filter = crate::catalogue::Harvestable {
        from: &selection.from,
        until: &selection.until,
        kind,
        profile,
        group,
        only_works: !FOR_ANY_KIND.contains(&format),
    };
    let mut rows = snapshot.harvestable(filter, &selection.after, page + 1)?;
    if rows.is_empty() {
        return fail("noRecordsMatch", "No record matches the request.");
    }
    let (has_more, cursor) = (rows.len() > page as usize, selection.cursor);
    rows.truncate(page as usize);
    if has_more && cursor == 0 {
        selection.total = snapshot.count_harvestable(filter)?;
    }
    selection.cursor = cursor.saturating_add(rows.len() as u32);
    selection.after = rows.last().map(|row| row.id.to_string()).unwrap_or_default();
    let token = (has_more || cursor > 0).then(|| {
        let token =
            leaf("resumptionToken", if has_more { selection.token() } else { String::new() });
        token
            .set("completeListSize", selection.total.max(selection.cursor).to_string())
            .set("cursor", cursor.to_string())
    });
    let item = |row| {
        if with_metadata {
            record(snapshot, row, &selection.prefix)
        } else {
            Ok(header(snapshot, &row))
        }
    };
    rows.into_iter().map(item).chain(token.map(Ok)).collect()
}
