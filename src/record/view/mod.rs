//! The `json` view: a record's common facts, whatever its source format.

mod dates;
mod files;
mod party;
mod quality;
mod rights;
mod suggest;

pub(crate) use dates::{Period, citation_date, first_date};
pub(crate) use files::{FORMATS, File, media_type};
pub(crate) use party::{Parties, Party};
pub(crate) use quality::{Fault, Measure, Quality};
pub(crate) use rights::Access;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Map, Value};

use super::normalise::edges;
use super::{BaseUrl, Facts, Link, Record, RecordId, Rules, distinct, single_spaced, skolem_iri};
use crate::rdf::vocab::iri;
use crate::value::finding::{Finding, Severity};
use crate::value::geometry::Bbox;
use crate::value::identifier;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct View {
    pub id: RecordId,
    pub uri: String,
    pub kind: String,
    pub profile: String,
    pub conforms: bool,
    pub title: Option<String>,
    pub titles: Map<String, Value>,
    pub description: Option<String>,
    pub identifiers: Vec<String>,
    pub keywords: Vec<String>,
    /// Made by the catalogue from the frequency of words, unlike `keywords`.
    pub suggested_keywords: Vec<String>,
    /// What the catalogue's thesauri make of its keywords, themes and taxa.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub concepts: Vec<crate::record::Topic>,
    pub creators: Vec<Party>,
    pub contacts: Vec<Party>,
    pub publisher: Option<Party>,
    /// The first of `licenses`, or else the terms of use.
    pub license: Option<String>,
    pub licenses: Vec<String>,
    pub bbox: Vec<Bbox>,
    pub temporal: Vec<Period>,
    pub links: Vec<LinkView>,
    pub fields: Map<String, Value>,
    pub findings: Vec<FindingView>,
    /// The `url` and the time (`at`) of a harvested record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fetched: Option<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, JsonSchema)]
pub(crate) struct LinkView {
    pub role: String,
    /// The target's URI once the link is resolved, and until then what the source wrote.
    pub target: String,
    pub resolved: bool,
    pub label: String,
    pub written: String,
    pub title: Option<String>,
    pub kind: Option<String>,
    pub incoming: bool,
    pub matched_by_name: bool,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct FindingView {
    pub severity: Severity,
    pub message: String,
    pub field: Option<String>,
    pub line: Option<u32>,
    #[serde(skip)]
    pub is_lost_column: bool,
    #[serde(skip)]
    pub other_lines: Vec<u32>,
}

impl FindingView {
    pub fn list(findings: &[Finding], base: &BaseUrl) -> Vec<Self> {
        let view = |finding: &Finding| Self {
            severity: finding.severity,
            message: base.publish(&finding.message).into_owned(),
            field: finding.field.clone(),
            line: finding.line,
            is_lost_column: finding.is_lost_column,
            other_lines: finding.other_lines.clone(),
        };
        findings.iter().map(view).collect()
    }

    /// One line, as `file:line: severity: message`.
    pub fn in_file(&self, file: &str) -> String {
        Finding::new(self.severity, &self.message, self.line.unwrap_or(0)).in_file(file)
    }
}

impl LinkView {
    pub fn new(link: &Link<'_>, base: &BaseUrl) -> Self {
        let target = link.target.as_ref();
        let uri = target.map(|target| target.id.uri());
        Self {
            role: link.role.name.clone(),
            target: base.publish(uri.as_ref().unwrap_or(&link.written)).into_owned(),
            resolved: target.is_some(),
            label: link.role.label.clone(),
            written: base.publish(&link.written).into_owned(),
            title: target.and_then(|target| target.title.clone()),
            kind: target.map(|target| target.kind.clone()),
            incoming: link.incoming,
            matched_by_name: target.is_some_and(|target| target.matched_by_name),
        }
    }
}

impl View {
    pub fn new(
        record: &Record,
        conforms: bool,
        links: &[Link<'_>],
        parties: Parties<'_>,
        rules: &Rules,
        base: &BaseUrl,
    ) -> Self {
        let (facts, summary) = (record.facts(&rules.vocabulary), &record.summary);
        let people = |property| {
            distinct(Party::all(facts, property, parties, base).into_iter().map(|(party, _)| party))
        };
        let published = |text: String| base.publish(&text).into_owned();
        let licenses: Vec<_> = rights::licences(facts).into_iter().map(published).collect();
        let names = facts.names();
        let mut titles = Map::new();
        for name in &names {
            if let Some(tag) = name.language() {
                titles
                    .entry(usual_case(tag))
                    .or_insert_with(|| single_spaced(name.lexical()).into());
            }
        }
        let mut identifiers = facts.identifiers();
        if !summary.lifted && facts.is_iri() && summary.subject != record.id.uri() {
            identifiers.push(identifier::normalise(&summary.subject));
        }
        let mut fields = rules.profiles.get(&summary.profile).map_or_else(
            |_| Map::new(),
            |profile| profile.values(&record.statements, record.root, summary.lifted, &skolem_iri),
        );
        fields.values_mut().for_each(|value| base.publish_all(value));
        Self {
            id: record.id.clone(),
            uri: base.publish(&record.id.uri()).into_owned(),
            kind: summary.kind.clone(),
            profile: summary.profile.clone(),
            conforms,
            title: facts.name(),
            titles,
            description: description(facts, names.first().and_then(|name| name.language())),
            identifiers: distinct(identifiers.iter().map(|id| base.publish(id).into_owned())),
            keywords: distinct(facts.texts(iri!(dcat:keyword)).map(single_spaced)),
            suggested_keywords: suggest::keywords(facts),
            concepts: Vec::new(),
            creators: people(iri!(dct:creator)),
            contacts: people(iri!(dcat:contactPoint)),
            publisher: people(iri!(dct:publisher)).into_iter().next(),
            license: licenses
                .first()
                .cloned()
                .or_else(|| rights::terms_of_use(facts).map(published)),
            licenses,
            bbox: boxes(facts),
            temporal: distinct(facts.values(iri!(dct:temporal)).into_iter().filter_map(Period::of)),
            links: distinct(links.iter().map(|link| LinkView::new(link, base))),
            fields,
            findings: FindingView::list(&record.assessment.all(), base),
            fetched: None,
        }
    }
}

/// RDF keeps language tags in lower case; BCP 47 writes `en-GB` and `sr-Latn`.
fn usual_case(tag: &str) -> String {
    oxilangtag::LanguageTag::parse_and_normalize(tag)
        .map_or_else(|_| tag.to_owned(), |tag| tag.into_inner())
}

/// The descriptions in the title's language, or else in that of the first.
fn description(facts: Facts<'_>, language: Option<&str>) -> Option<String> {
    let mut all = facts.values(iri!(dct:description));
    all.retain(|text| text.is_literal() && !text.lexical().trim().is_empty());
    let language = all.iter().find(|text| text.language() == language).or(all.first())?.language();
    let texts = all.iter().filter(|text| text.language() == language);
    Some(
        texts
            .map(|text| text.lexical().trim().replace("\r\n", "\n"))
            .collect::<Vec<_>>()
            .join("\n\n"),
    )
}

fn boxes(record: Facts<'_>) -> Vec<Bbox> {
    let all = record.values(iri!(geo:hasGeometry)).into_iter().filter_map(edges);
    distinct(all.map(|edges| edges.map(f64::to_bits)))
        .into_iter()
        .map(|bits| bits.map(f64::from_bits))
        .collect()
}
