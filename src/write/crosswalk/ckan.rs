//! A CKAN package, with the extras of a gCube item where the profile has them.

use serde_json::{Value, json};

use super::exported::is_web;
use super::{Agent, Exported, Grant, pruned};
use crate::profile::slug;
use crate::rdf::vocab::iri;
use crate::value::geometry;

/// The names of the resources that a SoBigData method has for some of its fields.
const METHOD_RESOURCES: [(&str, &str); 4] = [
    ("Method URL", iri!(schema:url)),
    ("Documentation", iri!(schema:softwareHelp)),
    ("Source code", iri!(schema:codeRepository)),
    ("Artifact repository", iri!(schema:downloadUrl)),
];

pub(super) fn describe(record: &Exported<'_>) -> Value {
    let (view, facts) = (&record.view, record.facts);
    let native = record.profile().filter(|profile| profile.native_format == "ckan");
    let own = |property| record.word(facts, property);
    let mut extras = Vec::new();
    let mut extra = |key: &str, value: String| extras.push(json!({"key": key, "value": value}));
    let mut resources = record.files().into_iter().map(|file| {
        json!({"url": file.url, "name": file.name, "description": file.description, "format": file.format, "mimetype": file.media_type, "size": file.bytes})
    }).collect::<Vec<_>>();

    if let Some(profile) = native {
        extra("system:type", profile.claim());
        for field in profile.fields() {
            let values = view
                .fields
                .get(&field.id)
                .and_then(Value::as_array)
                .into_iter()
                .flatten()
                .filter_map(Value::as_str);
            match (
                METHOD_RESOURCES.iter().find(|(_, property)| field.steps() == [*property]),
                field.source_keys.first(),
            ) {
                (Some((name, _)), _) => {
                    let urls: Vec<_> = values.collect();
                    resources.retain(|known| !urls.iter().any(|url| known["url"] == *url));
                    resources.extend(urls.into_iter().map(|url| json!({"url": url, "name": name})));
                }
                (None, Some(key)) => values.for_each(|value| extra(key, value.into())),
                (None, None) => {}
            }
        }
        record.published().into_iter().for_each(|date| extra("PublicationDate", date));
    } else {
        let period = view.temporal.first();
        let funding: Vec<_> = record.grants().iter().map(Grant::to_text).collect();
        let known = [
            ("doi", record.doi()),
            ("issued", record.published()),
            ("publisher_name", view.publisher.as_ref().and_then(|party| party.name.clone())),
            ("temporal_start", period.and_then(|period| period.start.clone())),
            ("temporal_end", period.and_then(|period| period.end.clone())),
            ("funding", Some(funding.join("; ")).filter(|all| !all.is_empty())),
            ("ark", record.ark.map(str::to_owned)),
            ("uri", Some(view.uri.clone())),
        ];
        known
            .into_iter()
            .for_each(|(key, value)| value.into_iter().for_each(|value| extra(key, value)));
    }
    let shapes = facts
        .values(iri!(geo:hasGeometry))
        .into_iter()
        .filter_map(|node| node.text(&[iri!(geo:asWKT)]));
    shapes
        .take(1)
        .filter_map(geometry::to_geojson)
        .for_each(|shape| extra("spatial", shape.to_string()));
    record.language().into_iter().for_each(|language| extra("Language", language.code.into()));

    let creators: Vec<_> =
        record.agents(iri!(dct:creator)).iter().map(Agent::sorted_name).collect();
    let contact = view.contacts.first().filter(|_| native.is_none());
    let name: String = slug(view.title.as_deref().unwrap_or_default())
        .chars()
        .filter(char::is_ascii)
        .take(80)
        .collect();
    let mut package = pruned(json!({
        "id": record.main_identifier(),
        "name": format!("{name}-{}", view.id).trim_start_matches('-'),
        "title": view.title,
        "notes": view.description,
        "url": facts.text(&[iri!(dcat:landingPage)]),
        "version": record.version(),
        "author": if native.is_some() { own(iri!(schema:author)) } else { Some(creators.join("; ")).filter(|all| !all.is_empty()) },
        "maintainer": contact.map_or_else(|| own(iri!(schema:maintainer)), |party| party.name.clone()),
        "maintainer_email": contact.map_or_else(|| own(iri!(schema:email)).map(|address| address.replace("mailto:", "")), |party| party.email.clone()),
        "license_id": own(iri!(fw:licenseName)).filter(|name| !is_web(name)).or(record.spdx_id().filter(|_| native.is_none()).map(str::to_owned)),
        "license_url": own(iri!(dct:license)).or(record.license_url().map(str::to_owned)),
        "metadata_created": own(iri!(fw:recordCreated)).unwrap_or_else(|| record.created.into()),
        "metadata_modified": own(iri!(dct:modified)).unwrap_or_else(|| record.modified.into()),
    }));
    let descriptions = record.descriptions();
    let descriptions = descriptions.iter().map(|(text, tag)| (text.as_str(), *tag)).collect();
    for (member, texts) in
        [("title_translated", record.titles()), ("notes_translated", descriptions)]
    {
        for (text, tag) in texts.iter().filter(|_| texts.len() > 1) {
            tag.iter().for_each(|tag| package[member][tag] = (*text).into());
        }
    }
    package["tags"] = view.keywords.iter().map(|keyword| json!({"name": keyword})).collect();
    package["resources"] = pruned(resources.into());
    package["extras"] = extras.into();
    package
}
