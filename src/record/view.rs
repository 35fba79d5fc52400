//! The `json` view: a record's common facts, whatever its source format.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value};

use super::facts::single_spaced;
use super::places::edges;
use super::{BaseUrl, Facts, Link, Record, RecordId, Rules, distinct, skolem_iri};
use crate::rdf::vocab::iri;
use crate::value::finding::{Finding, Severity};
use crate::value::geometry::Bbox;
use crate::value::{email, identifier, licence};

#[derive(Clone, Debug, Serialize)]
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
    pub creators: Vec<Party>,
    pub contacts: Vec<Party>,
    pub publisher: Option<Party>,
    pub license: Option<String>,
    pub bbox: Vec<Bbox>,
    pub temporal: Vec<Period>,
    pub links: Vec<LinkView>,
    pub fields: Map<String, Value>,
    pub findings: Vec<FindingView>,
    /// The `url` and the time (`at`) of a harvested record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fetched: Option<Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Party {
    pub name: Option<String>,
    pub family: Option<String>,
    pub given: Option<String>,
    pub organisation: Option<String>,
    pub email: Option<String>,
    pub identifier: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Period {
    pub start: Option<String>,
    pub end: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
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

#[derive(Clone, Debug, Serialize)]
pub(crate) struct FindingView {
    pub severity: Severity,
    pub message: String,
    pub field: Option<String>,
    pub line: Option<u32>,
}

impl FindingView {
    pub fn list(findings: &[Finding], base: &BaseUrl) -> Vec<Self> {
        let view = |finding: &Finding| Self {
            severity: finding.severity,
            message: base.publish(&finding.message).into_owned(),
            field: finding.field.clone(),
            line: finding.line,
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

/// Finds the party that another record describes, by the IRI that stands for it.
pub(crate) type Parties<'a> = &'a dyn Fn(&str) -> Option<Party>;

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
            distinct(
                facts
                    .values(property)
                    .into_iter()
                    .filter_map(|node| Party::of(node, parties, base)),
            )
        };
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
            suggested_keywords: super::keywords::suggest(facts),
            creators: people(iri!(dct:creator)),
            contacts: people(iri!(dcat:contactPoint)),
            publisher: people(iri!(dct:publisher)).into_iter().next(),
            license: license(facts).map(|license| base.publish(&license).into_owned()),
            bbox: boxes(facts),
            temporal: distinct(facts.values(iri!(dct:temporal)).into_iter().filter_map(period)),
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

fn license(record: Facts<'_>) -> Option<String> {
    let stated = |node: Facts<'_>| {
        let licences = node.values(iri!(dct:license));
        let named = licences.iter().find_map(|licence| match licence.is_blank() {
            true => licence
                .text(&[iri!(schema:url), iri!(dct:identifier)])
                .map(str::to_owned)
                .or_else(|| licence.name()),
            false => Some(licence.lexical().trim().to_owned()).filter(|text| !text.is_empty()),
        });
        let text = named.or_else(|| node.text(&[iri!(fw:licenseName)]).map(str::to_owned))?;
        Some(licence::recognise(&text).map_or(text, |licence| licence.iri()))
    };
    let rights = || {
        let rights = *record.values(iri!(dct:rights)).first()?;
        let text = rights.text(&[iri!(rdfs:label), iri!(dct:description)]);
        text.or_else(|| (!rights.is_blank()).then(|| rights.lexical())).map(str::to_owned)
    };
    let distributions = record.values(iri!(dcat:distribution));
    stated(record).or_else(|| distributions.into_iter().find_map(stated)).or_else(rights)
}

fn period(period: Facts<'_>) -> Option<Period> {
    let end = |property, instant| {
        let positions = [
            iri!(time:inXSDDate),
            iri!(time:inXSDDateTimeStamp),
            iri!(time:inXSDDateTime),
            iri!(time:inXSDgYear),
        ];
        let timed =
            || period.values(instant).into_iter().find_map(|instant| instant.text(&positions));
        period.text(&[property]).or_else(timed).map(str::to_owned)
    };
    let start = end(iri!(dcat:startDate), iri!(time:hasBeginning));
    let end = end(iri!(dcat:endDate), iri!(time:hasEnd));
    (start.is_some() || end.is_some()).then_some(Period { start, end })
}

impl Party {
    /// What this record, or else another, says of the party `node`.
    pub fn of(node: Facts<'_>, parties: Parties<'_>, base: &BaseUrl) -> Option<Self> {
        let party = Self::described(node)
            .or_else(|| parties(node.lexical()))
            .or_else(|| Self::named(node))?;
        Some(Self {
            identifier: party.identifier.map(|id| base.publish(&id).into_owned()),
            ..party
        })
    }

    /// `None` unless the record itself says something of the party.
    pub fn described(party: Facts<'_>) -> Option<Self> {
        let text = |properties: &[&'static str]| party.text(properties).map(single_spaced);
        let mailboxes = party.values(iri!(vcard:hasEmail)).into_iter();
        let mut addresses = mailboxes.filter_map(|mailbox| {
            let written = mailbox
                .text(&[iri!(vcard:hasValue), iri!(vcard:value)])
                .unwrap_or(mailbox.lexical());
            Some(email::parse(written).ok()?.trim_start_matches("mailto:").to_owned())
        });
        let affiliation = [iri!(schema:affiliation), iri!(org:memberOf)]
            .into_iter()
            .flat_map(|p| party.values(p));
        let mut affiliation = affiliation.filter_map(|body| {
            body.name().or_else(|| body.is_literal().then(|| body.lexical().into()))
        });
        let described = Self {
            name: party
                .text(&[iri!(foaf:name)])
                .map(single_spaced)
                .or_else(|| party.name())
                .or_else(|| text(&[iri!(schema:jobTitle)])),
            family: text(&[iri!(foaf:familyName)]),
            given: Some(distinct(party.texts(iri!(foaf:givenName))).join(" "))
                .filter(|given| !given.is_empty()),
            organisation: text(&[iri!(vcard:"organization-name")]).or_else(|| affiliation.next()),
            email: addresses.next(),
            identifier: text(&[iri!(owl:sameAs)])
                .or_else(|| party.identifiers().into_iter().next()),
        };
        let own_iri = || party.is_iri().then(|| identifier::normalise(party.lexical()));
        (described != Self::default()).then(|| Self {
            identifier: described.identifier.clone().or_else(own_iri),
            ..described
        })
    }

    /// A party of which there is only a name or an IRI.
    fn named(party: Facts<'_>) -> Option<Self> {
        let text = Some(single_spaced(party.lexical()))
            .filter(|text| !text.is_empty() && !party.is_blank())?;
        Some(match text.strip_prefix("mailto:") {
            Some(address) => Self { email: Some(address.into()), ..Self::default() },
            None if party.is_literal() => Self { name: Some(text), ..Self::default() },
            None => Self { identifier: Some(identifier::normalise(&text)), ..Self::default() },
        })
    }
}

impl fmt::Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts =
            [&self.name, &self.organisation, &self.email, &self.identifier].into_iter().flatten();
        f.write_str(&distinct(parts.map(String::as_str)).join(", "))
    }
}

/// Prints as an ISO 8601 interval, with `..` for an open end.
impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}/{}",
            self.start.as_deref().unwrap_or(".."),
            self.end.as_deref().unwrap_or("..")
        )
    }
}
