//! Where a record's content can be had, and on what terms.

use serde::Serialize;

use super::Facts;
use crate::rdf::vocab::iri;
use crate::value::text::{fold, local_name};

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
    pub fn all(record: Facts<'_>) -> Vec<Self> {
        let mut files: Vec<_> =
            record.values(iri!(dcat:distribution)).into_iter().filter_map(Self::of).collect();
        let mut seen = foldhash::HashSet::default();
        files.retain(|file| seen.insert(file.url.clone()));
        files
    }

    fn of(node: Facts<'_>) -> Option<Self> {
        let addresses =
            [iri!(dcat:downloadURL), iri!(dcat:accessURL), iri!(schema:url)].into_iter();
        let is_web = |url: &&str| {
            ["http://", "https://", "ftp://"].iter().any(|scheme| url.starts_with(scheme))
        };
        let url = addresses
            .flat_map(|property| node.texts(property))
            .filter(is_web)
            .find(|url| crate::value::iri::is_absolute(url))?;
        let properties = [
            iri!(dcat:mediaType),
            iri!(schema:encodingFormat),
            iri!(fw:formatName),
            iri!(dct:format),
        ];
        let named = |value: Facts<'_>| {
            value.name().or_else(|| (!value.is_blank()).then(|| value.lexical().to_owned()))
        };
        let formats: Vec<_> = properties
            .into_iter()
            .flat_map(|property| node.values(property))
            .filter_map(named)
            .collect();
        let mut checksums = node
            .values(iri!(spdx:checksum))
            .into_iter()
            .filter_map(|sum| sum.text(&[iri!(spdx:checksumValue)]));
        Some(Self {
            url: url.into(),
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

/// COAR's four kinds of access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Open,
    Embargoed,
    Restricted,
    Closed,
}

impl Access {
    /// What the record says in so many words, or else what its licence grants.
    pub fn of(record: Facts<'_>, license: Option<&str>) -> Option<Self> {
        let stated = [iri!(dct:accessRights), iri!(schema:conditionsOfAccess), iri!(fw:accessMode)];
        let values = stated.into_iter().flat_map(|property| record.values(property));
        let said: Vec<_> = values
            .map(|value| value.name().unwrap_or_else(|| local_name(value.lexical()).into()))
            .collect();
        let known = said.iter().find_map(|text| match fold(text).as_str() {
            "public" | "open" | "openaccess" | "opentoall" | "cabf2" | "nolimitations"
            | "accessmodefree" | "free" => Some(Self::Open),
            "embargoed" | "embargoedaccess" | "cf1cf" => Some(Self::Embargoed),
            "restricted"
            | "restrictedaccess"
            | "c16ec"
            | "accessmodefreeconditionally"
            | "accessmodeexcellencebased" => Some(Self::Restricted),
            "nonpublic" | "closed" | "closedaccess" | "metadataonlyaccess" | "c14cb" => {
                Some(Self::Closed)
            }
            _ => None,
        });
        // Terms that we cannot read may restrict access, whatever the licence allows afterwards.
        let constraints = record.values(iri!(fw:constraint));
        let mut limits =
            constraints.iter().flat_map(|constraint| constraint.texts(iri!(fw:accessConstraint)));
        let is_silent =
            said.is_empty() && !limits.any(|limit| limit.to_lowercase().contains("restrict"));
        let is_open = license.is_some_and(|iri| {
            iri.contains("creativecommons.org/") || iri.contains("/ODbL") || iri.contains("/PDDL")
        });
        known.or((is_silent && is_open).then_some(Self::Open))
    }

    pub fn coar(self) -> String {
        format!("http://purl.org/coar/access_right/c_{}", self.names().0)
    }

    /// The term that OpenAIRE's guidelines for data archives use.
    pub fn openaire(self) -> String {
        format!("info:eu-repo/semantics/{}Access", self.label())
    }

    pub fn label(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Open => ("abf2", "open"),
            Self::Embargoed => ("f1cf", "embargoed"),
            Self::Restricted => ("16ec", "restricted"),
            Self::Closed => ("14cb", "closed"),
        }
    }
}
