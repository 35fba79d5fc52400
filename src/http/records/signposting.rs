//! FAIR Signposting: the typed links of a landing page, as a header and as a linkset.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Serialize;
use serde_json::{Value, json};

use super::lookup::current;
use crate::http::{Call, Reply, Result};
use crate::rdf::vocab::iri;
use crate::write::Format;
use crate::write::crosswalk::{Exported, datacite, dublin_core, schema_org};

const AS_JSON: &str = "application/linkset+json";
const AS_TEXT: &str = "application/linkset";
/// How many links of one relation, and how long a one, the header holds. Proxies refuse large headers.
const FEW: usize = 6;
const SHORT: usize = 250;
/// F-UJI splits the header at every comma and semicolon.
const UNSAFE: &AsciiSet = &CONTROLS.add(b',').add(b';').add(b' ').add(b'<').add(b'>').add(b'"');

#[derive(Clone, Serialize)]
pub(crate) struct Signpost {
    rel: &'static str,
    href: String,
    #[serde(rename = "type")]
    media_type: Option<String>,
    profile: Option<&'static str>,
}

impl Signpost {
    fn new(rel: &'static str, href: &str, media_type: Option<&str>) -> Self {
        Self {
            rel,
            href: utf8_percent_encode(href, UNSAFE).to_string(),
            media_type: media_type.map(str::to_owned),
            profile: None,
        }
    }

    fn to_text(&self, anchor: Option<&str>) -> String {
        let details =
            [("type", self.media_type.as_deref()), ("profile", self.profile), ("anchor", anchor)];
        let details = details
            .into_iter()
            .filter_map(|(name, value)| Some(format!("; {name}=\"{}\"", value?)));
        format!("<{}>; rel=\"{}\"{}", self.href, self.rel, details.collect::<String>())
    }
}

/// Every link from the landing page.
fn all(exported: &Exported<'_>) -> Vec<Signpost> {
    let uri = &exported.view.uri;
    // A DOI from elsewhere leads to another page, so it does not do.
    let doi = exported.issued_doi.map(|doi| format!("https://doi.org/{doi}"));
    let persistent = doi.as_deref().or(exported.ark).unwrap_or(uri);
    let class = format!("https://schema.org/{}", schema_org::class(&exported.view.kind));
    let mut links =
        vec![Signpost::new("cite-as", persistent, None), Signpost::new("type", &class, None)];
    links.push(Signpost::new("type", "https://schema.org/AboutPage", None));
    let described = [
        (Format::Turtle, None),
        (Format::JsonLd, Some("http://www.w3.org/ns/dcat")),
        (Format::RdfXml, None),
        (Format::DataCite, Some(datacite::NAMESPACE)),
        (Format::DataCiteJson, None),
        (Format::Dc, Some(dublin_core::NAMESPACE)),
    ];
    links.extend(described.map(|(format, profile)| Signpost {
        profile,
        ..Signpost::new(
            "describedby",
            &format!("{uri}.{}", format.name()),
            Some(format.media_type()),
        )
    }));
    let license = exported
        .spdx_id()
        .map(|id| format!("https://spdx.org/licenses/{id}"))
        .or(exported.license_url().map(str::to_owned));
    links.extend(license.map(|license| Signpost::new("license", &license, None)));
    links.extend(
        exported
            .agents(iri!(dct:creator))
            .iter()
            .filter_map(|agent| Some(Signpost::new("author", agent.registered()?, None))),
    );
    // A type is required, and this is the one that claims nothing.
    let files = exported.files().into_iter();
    links.extend(files.map(|file| {
        Signpost::new(
            "item",
            &file.url,
            file.media_type.as_deref().or(Some("application/octet-stream")),
        )
    }));
    links
}

/// The links of the header and of the page's head, which point to the linkset for the rest.
pub(crate) fn brief(exported: &Exported<'_>) -> Vec<Signpost> {
    let mut links = all(exported);
    links.retain(|link| link.href.len() <= SHORT || link.rel == "cite-as");
    let mut links: Vec<_> = links
        .chunk_by(|a, b| a.rel == b.rel)
        .flat_map(|run| run.iter().take(FEW).cloned())
        .collect();
    let linkset = format!("{}/linkset", exported.view.uri);
    links.extend([
        Signpost::new("linkset", &linkset, Some(AS_JSON)),
        Signpost::new("linkset", &format!("{linkset}?format=text"), Some(AS_TEXT)),
    ]);
    links
}

/// One header holds all, since F-UJI reads only the last of several.
pub(crate) fn header(links: &[Signpost]) -> String {
    links.iter().map(|link| link.to_text(None)).collect::<Vec<_>>().join(", ")
}

/// The header of a description of the record at `uri`.
pub(crate) fn back_to(uri: &str) -> String {
    Signpost::new("describes", uri, Some("text/html")).to_text(None)
}

pub(crate) fn linkset(call: &Call) -> Result<Reply> {
    let (uri, links) = call.snapshot(|snapshot| {
        Ok(current(call, snapshot, call.placeholder(0))?
            .with_exported(|exported| (exported.view.uri.clone(), all(exported))))
    })?;
    let mut anchored: Vec<_> = links.iter().map(|link| (uri.as_str(), link.clone())).collect();
    for link in &links {
        let back = [("item", "collection"), ("describedby", "describes")]
            .into_iter()
            .find(|(rel, _)| *rel == link.rel);
        anchored.extend(
            back.map(|(_, rel)| (link.href.as_str(), Signpost::new(rel, &uri, Some("text/html")))),
        );
    }
    let wants_text = call.parameter("format").map_or_else(
        || call.accept().choose([(AS_JSON, false), (AS_TEXT, true)]) == Some(true),
        |name| name == "text",
    );
    if wants_text {
        let lines: Vec<_> =
            anchored.iter().map(|(anchor, link)| link.to_text(Some(anchor))).collect();
        return Ok(Reply::content(AS_TEXT, lines.join(",\n") + "\n").negotiated());
    }
    let contexts = anchored.chunk_by(|a, b| a.0 == b.0).map(|run| {
        let mut context = json!({"anchor": run[0].0});
        for same in run.chunk_by(|a, b| a.1.rel == b.1.rel) {
            let target = |(_, link): &(&str, Signpost)| {
                let mut target = json!({"href": link.href});
                link.media_type
                    .iter()
                    .for_each(|media_type| target["type"] = media_type.as_str().into());
                // RFC 9264 has a list for each attribute that it does not define itself.
                link.profile.into_iter().for_each(|profile| target["profile"] = json!([profile]));
                target
            };
            context[same[0].1.rel] = same.iter().map(target).collect();
        }
        context
    });
    Ok(Reply::content(AS_JSON, json!({"linkset": Value::from_iter(contexts)}).to_string())
        .negotiated())
}
