//! `/profiles`: each profile's fields and shapes, in each of its versions.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use serde_json::{Value, json};

use crate::catalogue::Snapshot;
use crate::http::exchange::reply::split_extension;
use crate::http::{ApiError, Call, Reply, Result};
use crate::ontology::read_turtle;
use crate::rdf::vocab::iri;
use crate::rdf::{Builder, Statements};
use crate::value::text::quote;
use crate::write::{Format, data};

/// What a profile is served as: the role of each in the Profiles vocabulary, its format, and the standard that it follows.
const ARTIFACTS: [(&str, &str, &str, Option<&str>); 3] = [
    ("validation", "turtle", "text/turtle", Some("https://www.w3.org/TR/shacl/")),
    ("schema", "json", "application/json", None),
    ("specification", "html", "text/html", None),
];

fn offers() -> Vec<Format> {
    [Format::data(), Format::rdf()].concat()
}

fn address(snapshot: Snapshot<'_>, name: &str, version: &str) -> String {
    format!(
        "{}/profiles/{name}/{}",
        snapshot.base,
        crate::value::iri::escape(version).replace('/', "%2F")
    )
}

/// Adds the address of this version, and those of all that there are.
fn with_versions(snapshot: Snapshot<'_>, mut profile: Value) -> Result<Value> {
    let [name, version] =
        ["name", "version"].map(|key| profile[key].as_str().unwrap_or_default().to_owned());
    let present = snapshot.rules.profiles.get(&name).ok().map(|profile| profile.version.clone());
    let all = crate::record::distinct(snapshot.profile_versions(&name)?.into_iter().chain(present));
    profile["uri"] = address(snapshot, &name, &version).into();
    profile["versions"] = all
        .iter()
        .map(|version| json!({"version": version, "uri": address(snapshot, &name, version)}))
        .collect();
    Ok(profile)
}

/// Describes a profile in the W3C Profiles vocabulary.
fn describe(graph: &mut Builder, profile: &Value) {
    let text = |key: &str| profile[key].as_str().unwrap_or_default();
    let (uri, own) = (text("uri"), text("uri").rsplit_once('/').map_or("", |(own, _)| own));
    graph.about(own).iri(iri!(rdf:type), iri!(prof:Profile)).text(iri!(dct:title), text("title"));
    for version in profile["versions"].as_array().into_iter().flatten() {
        graph.about(own).iri(iri!(dct:hasVersion), version["uri"].as_str().unwrap_or_default());
    }
    let mut about = graph.about(uri);
    about
        .iri(iri!(rdf:type), iri!(prof:Profile))
        .iri(iri!(dct:isVersionOf), own)
        .text(iri!(prof:hasToken), text("name"));
    about
        .text(iri!(dct:title), text("title"))
        .text(iri!(dct:description), text("description"))
        .text(iri!(owl:versionInfo), text("version"));
    for (role, format, media_type, standard) in ARTIFACTS {
        graph.about(uri).iri(iri!(prof:hasResource), &format!("{uri}#{role}"));
        let mut resource = graph.about(&format!("{uri}#{role}"));
        resource
            .iri(iri!(rdf:type), iri!(prof:ResourceDescriptor))
            .iri(iri!(prof:hasRole), &format!("{}{role}", iri!(prof:"role/")));
        resource.iri(iri!(prof:hasArtifact), &format!("{uri}?format={format}"));
        resource.iri(
            iri!(dct:format),
            &format!("https://www.iana.org/assignments/media-types/{media_type}"),
        );
        if let Some(standard) = standard {
            resource.iri(iri!(dct:conformsTo), standard);
        }
    }
}

pub(crate) fn list(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let profiles = &snapshot.rules.profiles;
        let all = profiles.names().filter_map(|name| profiles.get(name).ok());
        let all: Vec<_> =
            all.map(|profile| with_versions(snapshot, profile.summary())).collect::<Result<_>>()?;
        let reply = match call.data_format(None, &offers())? {
            None => call.page("profiles", snapshot, json!({"profiles": all}))?,
            Some(format) if format.rdf_syntax().is_none() => {
                Reply::content(format.media_type(), data("profiles", &all.into(), format)?)
            }
            Some(format) => {
                let mut graph = Builder::default();
                all.iter().for_each(|profile| describe(&mut graph, profile));
                Reply::rdf(&graph.0, format, snapshot.base)?
            }
        };
        Ok(reply.negotiated())
    })
}

pub(crate) fn show(call: &Call) -> Result<Reply> {
    let (name, version, extension) =
        match (split_extension(call.placeholder(0)), split_extension(call.placeholder(1))) {
            ((name, extension), ("", _)) => (name, None, extension),
            ((name, _), (version, extension)) => (name, Some(version), extension),
        };
    call.snapshot(|snapshot| {
        let (fields, shapes) = find(snapshot, name, version)?;
        let profile = with_versions(snapshot, fields)?;
        let reply = match call.data_format(extension, &offers())? {
            None => {
                let present = snapshot.rules.profiles.get(name).ok();
                let present = present.filter(|own| profile["version"] == own.version);
                let mappings = snapshot.rules.mappings().map_err(anyhow::Error::from)?;
                let elements = present.map(|own| own.elements(mappings)).unwrap_or_default();
                let values = json!({"profile": profile, "elements": elements, "is_present": present.is_some()});
                call.page("profile", snapshot, values)?
            }
            Some(format) if format.rdf_syntax().is_none() => {
                Reply::content(format.media_type(), data("profile", &profile, format)?)
            }
            Some(format) => {
                let mut graph = Builder(shapes);
                describe(&mut graph, &profile);
                Reply::rdf(&graph.0, format, snapshot.base)?
            }
        };
        Ok(reply.negotiated())
    })
}

/// The fields and the shapes of a version, or else of the present one.
fn find(snapshot: Snapshot<'_>, name: &str, version: Option<&str>) -> Result<(Value, Statements)> {
    match (snapshot.rules.profiles.get(name), version) {
        (Ok(profile), _) if version.is_none_or(|version| version == profile.version) => {
            Ok((profile.to_json(), profile.statements.clone()))
        }
        (Err(error), None) => Err(ApiError::not_found(error.to_string())),
        _ => {
            let kept = snapshot.profile_version(name, version.unwrap_or_default())?;
            let (fields, turtle) = kept.ok_or_else(|| {
                ApiError::not_found(format!("The profile {} has no such version.", quote(name)))
            })?;
            let mut shapes = Statements::default();
            read_turtle(name, &turtle, &mut shapes).map_err(anyhow::Error::from)?;
            Ok((serde_json::from_str(&fields)?, shapes))
        }
    }
}

pub(crate) fn add(call: &Call) -> Result<Reply> {
    let [input] = &call.inputs("profile")?[..] else {
        return Err(ApiError::invalid("Send one file."));
    };
    let profile = call.service.catalogue.add_profile(input, call.value("name"))?;
    let path = format!("/profiles/{}", profile.name);
    if call.wants_page() {
        return call.go_to(&path);
    }
    let location = format!("{}{path}", call.service.catalogue.setup()?.1);
    Ok(call
        .data("profile", &profile.to_json())?
        .status(StatusCode::CREATED)
        .header(LOCATION, &location))
}
