//! What the catalogue finds out about a data file that a curator names beside its record.

use std::io::{self, Read};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Facts, Record, Rules};
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::value::text::local_name;

/// How much of a file's start is searched for its type and its columns.
const HEAD: u64 = 256 << 10;
const SIGNATURES: [(&[u8], &str); 8] = [
    (b"%PDF", "application/pdf"),
    (b"CDF\x01", "application/x-netcdf"),
    (b"CDF\x02", "application/x-netcdf"),
    (b"\x89HDF", "application/x-hdf5"),
    (b"\x89PNG", "image/png"),
    (b"PAR1", "application/vnd.apache.parquet"),
    (b"\x1f\x8b", "application/gzip"),
    (b"II*\0", "image/tiff"),
];

/// It is stored as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DataFile {
    pub name: String,
    pub bytes: u64,
    pub media_type: String,
    pub sha256: String,
    pub columns: Vec<String>,
}

impl DataFile {
    pub fn read(name: &str, mut content: impl Read) -> io::Result<Self> {
        let (mut head, mut hasher, mut buffer) = (Vec::new(), Sha256::new(), vec![0; 1 << 16]);
        let mut bytes = content.by_ref().take(HEAD).read_to_end(&mut head)? as u64;
        hasher.update(&head);
        while let count @ 1.. = content.read(&mut buffer)? {
            hasher.update(&buffer[..count]);
            bytes += count as u64;
        }
        let signed = SIGNATURES
            .iter()
            .find(|(start, _)| head.starts_with(start))
            .map(|(_, media_type)| *media_type);
        let media_type = signed
            .or(mime_guess::from_path(name).first_raw())
            .unwrap_or("application/octet-stream");
        let is_table = matches!(media_type, "text/csv" | "text/tab-separated-values");
        Ok(Self {
            name: name.into(),
            bytes,
            media_type: media_type.into(),
            sha256: hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect(),
            columns: if is_table { columns(&head) } else { Vec::new() },
        })
    }
}

/// The first row that is no comment, split at whichever delimiter gives the most, without a stray quotation mark.
fn columns(head: &[u8]) -> Vec<String> {
    let (text, ..) = crate::read::decode_lossy(head);
    let text = text
        .strip_prefix("sep=")
        .and_then(|rest| rest.split_once('\n'))
        .map_or(&*text, |(_, rest)| rest);
    let split = |delimiter| {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .comment(Some(b'#'))
            .from_reader(text.as_bytes());
        reader
            .headers()
            .map(|row| row.iter().map(|name| name.trim().to_owned()).collect::<Vec<_>>())
            .unwrap_or_default()
    };
    [b'|', b'\t', b';', b',']
        .map(split)
        .into_iter()
        .max_by_key(|names| {
            (names.iter().all(|name| !name.contains('"')) && names.len() > 1, names.len())
        })
        .unwrap_or_default()
}

impl Record {
    /// Adds the facts of each file to the distribution of its name, or else to a new one.
    pub(super) fn describe_files(&mut self, files: &[DataFile], rules: &Rules) {
        self.summary.described = files.to_vec();
        for (file, number) in files.iter().zip(1..) {
            let is_it = |node: &Facts<'_>| {
                let names =
                    [iri!(dcat:downloadURL), iri!(dcat:accessURL), iri!(dct:title)].into_iter();
                let mut names = names.flat_map(|property| node.texts(property));
                names.any(|name| {
                    percent_encoding::percent_decode_str(local_name(name)).decode_utf8_lossy()
                        == file.name
                })
            };
            let distributions = self.facts(&rules.vocabulary).values(iri!(dcat:distribution));
            let known = distributions.into_iter().find(is_it).map(|found| found.node);
            let label = format!("{}-file{number}", self.id);
            let node = known.unwrap_or_else(|| {
                let node = self.new_node(
                    self.root,
                    iri!(dcat:distribution),
                    &label,
                    iri!(dcat:Distribution),
                );
                self.fill(node, iri!(dct:title), &file.name, None);
                node
            });
            self.describe_file(node, &label, file);
        }
        let classes: Vec<_> = self.statements.types(self.root).collect();
        let profile = rules.profiles.get(&self.summary.profile).ok();
        if !files.is_empty()
            && profile
                .is_some_and(|profile| profile.field_for(iri!(dcat:byteSize), &classes).is_some())
        {
            let total: u64 = files.iter().map(|file| file.bytes).sum();
            self.fill(self.root, iri!(dcat:byteSize), &total.to_string(), Some(iri!(xsd:integer)));
        }
    }

    fn describe_file(&mut self, node: TermId, label: &str, file: &DataFile) {
        let mut sums = self.statements.objects(node, iri!(spdx:checksum));
        if sums.any(|sum| self.statements.text(sum, iri!(spdx:checksumValue)) == Some(&file.sha256))
        {
            return;
        }
        drop(sums);
        // What was measured comes before what the record says.
        let size =
            self.statements.terms.typed(&file.bytes.to_string(), iri!(xsd:nonNegativeInteger));
        let stated = self.statements.positions_about(node).find(|&at| {
            self.statements.terms.lexical(self.statements.all()[at].predicate)
                == iri!(dcat:byteSize)
        });
        match stated {
            Some(position) => self.statements.replace(position, size),
            None => drop(self.statements.add_normalised(node, iri!(dcat:byteSize), size, None)),
        }
        if self.statements.with(node, iri!(dcat:mediaType)).next().is_none() {
            let media_type = self
                .statements
                .terms
                .iri(&format!("https://www.iana.org/assignments/media-types/{}", file.media_type));
            self.statements.add_normalised(node, iri!(dcat:mediaType), media_type, None);
        }
        let sum =
            self.new_node(node, iri!(spdx:checksum), &format!("{label}-sum"), iri!(spdx:Checksum));
        let algorithm = self.statements.terms.iri(iri!(spdx:checksumAlgorithm_sha256));
        self.statements.add_normalised(sum, iri!(spdx:algorithm), algorithm, None);
        self.fill(sum, iri!(spdx:checksumValue), &file.sha256, Some(iri!(xsd:hexBinary)));
        for (name, place) in file.columns.iter().zip(1_u32..) {
            let column = self.new_node(
                node,
                iri!(fw:column),
                &format!("{label}-column{place}"),
                iri!(schema:PropertyValue),
            );
            self.fill(column, iri!(schema:name), name, None);
            self.fill(column, iri!(schema:position), &place.to_string(), Some(iri!(xsd:integer)));
        }
    }

    fn new_node(&mut self, holder: TermId, property: &str, label: &str, class: &str) -> TermId {
        let (node, class) = (self.statements.terms.blank(label), self.statements.terms.iri(class));
        self.statements.add_normalised(holder, property, node, None);
        self.statements.add_normalised(node, iri!(rdf:type), class, None);
        node
    }

    /// Gives `node` a value of `property`, unless it has one.
    fn fill(&mut self, node: TermId, property: &str, text: &str, datatype: Option<&str>) {
        if self.statements.with(node, property).next().is_none() {
            let terms = &mut self.statements.terms;
            let value = match datatype {
                Some(datatype) => terms.typed(text, datatype),
                None => terms.text(text),
            };
            self.statements.add_normalised(node, property, value, None);
        }
    }
}
