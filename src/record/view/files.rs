//! Where a record's content can be had, and in what form.

use serde::Serialize;

use crate::rdf::vocab::iri;
use crate::record::{Facts, MINTED, Operation};
use crate::value::iri;
use crate::value::text::local_name;

/// The properties that give a format, the most exact first.
pub(crate) const FORMATS: [&str; 4] =
    [iri!(dcat:mediaType), iri!(schema:encodingFormat), iri!(fw:formatName), iri!(dct:format)];

/// Gives the address that stands for an operation that is another record, by its IRI.
type Operations<'a> = &'a dyn Fn(&str) -> Option<String>;

/// A distribution that has a web address.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct File {
    pub url: String,
    pub name: Option<String>,
    pub description: Option<String>,
    pub media_type: Option<String>,
    /// Its format in any words.
    pub format: Option<String>,
    pub bytes: Option<u64>,
    pub sha256: Option<String>,
}

impl File {
    pub fn all(record: Facts<'_>, operations: Operations<'_>) -> Vec<Self> {
        let mut files: Vec<_> = record
            .values(iri!(dcat:distribution))
            .into_iter()
            .filter_map(|node| Self::of(node, operations))
            .collect();
        let mut seen = foldhash::HashSet::default();
        files.retain(|file| seen.insert(file.url.clone()));
        files
    }

    pub fn of(node: Facts<'_>, operations: Operations<'_>) -> Option<Self> {
        let addresses =
            [iri!(dcat:downloadURL), iri!(dcat:accessURL), iri!(schema:url)].into_iter();
        let address = |value: Facts<'_>| {
            let written = value.lexical().trim();
            let inner = Operation::of(value).and_then(|operation| operation.default_address());
            // A relative IRI that no record has leads nowhere.
            let is_address = iri::is_fetchable(written) && !written.starts_with(MINTED);
            inner.or_else(|| operations(written)).or_else(|| is_address.then(|| written.to_owned()))
        };
        let url = addresses.flat_map(|property| node.values(property)).find_map(address)?;
        let named = |value: Facts<'_>| {
            value.name().or_else(|| (!value.is_blank()).then(|| value.lexical().to_owned()))
        };
        let formats: Vec<_> = FORMATS
            .into_iter()
            .flat_map(|property| node.values(property))
            .filter_map(named)
            .collect();
        let mut checksums = node
            .values(iri!(spdx:checksum))
            .into_iter()
            .filter_map(|sum| sum.text(&[iri!(spdx:checksumValue)]));
        Some(Self {
            url,
            name: node.name(),
            description: node.text(&[iri!(dct:description)]).map(str::to_owned),
            media_type: formats.iter().find_map(|format| media_type(format)),
            format: formats.first().map(|format| {
                if format.contains("://") { local_name(format) } else { format }.to_owned()
            }),
            bytes: node
                .text(&[iri!(dcat:byteSize), iri!(schema:contentSize)])
                .and_then(|size| size.trim_end_matches(".0").parse().ok()),
            sha256: checksums.find(|sum| sum.len() == 64).map(str::to_owned),
        })
    }
}

/// The media type that a format stands for, as a type, IANA's address for one, or a name such as `CSV`.
pub(crate) fn media_type(format: &str) -> Option<String> {
    let written = format
        .split_once("/media-types/")
        .map_or(format, |(_, rest)| rest)
        .trim()
        .to_ascii_lowercase();
    let families = ["application/", "audio/", "image/", "model/", "text/", "video/"];
    if families.iter().any(|family| written.starts_with(family)) {
        return Some(mediatype::MediaType::parse(&written).ok()?.essence().to_string());
    }
    match local_name(&written).trim_start_matches('.') {
        "netcdf" => Some("application/x-netcdf".into()),
        extension => mime_guess::from_ext(extension).first_raw().map(str::to_owned),
    }
}
