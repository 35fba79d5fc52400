//! How good a record is: complete, conforming, in controlled terms, linked, and FAIR.

use serde::Serialize;

use super::View;
use super::files::File;
use super::rights::Access;
use crate::profile::{Field, Obligation, Profile};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::record::{Facts, Record};
use crate::value::finding::Severity;
use crate::value::{identifier, iri, licence};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Quality {
    pub measures: Vec<Measure>,
    pub checklist: Vec<Point>,
    /// The mandatory and recommended fields that have no value.
    pub missing: Vec<Missing>,
}

/// A share. One of nothing is not measured.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Measure {
    /// The name of its metric in our vocabulary.
    pub metric: &'static str,
    pub label: &'static str,
    pub met: usize,
    pub of: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Point {
    pub principle: &'static str,
    pub label: &'static str,
    pub met: bool,
    /// What to add, if it is not met.
    pub advice: Option<&'static str>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Missing {
    pub field: String,
    pub label: String,
    pub obligation: Obligation,
}

/// A field, at any depth, that lacks a value which is asked for, or that has a wrong one.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub field: String,
    pub is_missing: bool,
}

impl Fault {
    /// One for each field.
    pub fn all(view: &View, quality: Option<&Quality>) -> Vec<Self> {
        let found = view.findings.iter().filter(|finding| finding.severity != Severity::Info);
        let found =
            found.filter_map(|it| Some((it.field.as_ref()?, it.message.contains("missing, but "))));
        let missing = quality
            .iter()
            .flat_map(|quality| &quality.missing)
            .map(|missing| (&missing.field, true));
        let mut all = Vec::<Self>::new();
        for (field, is_missing) in found.chain(missing) {
            if all.iter().all(|known| known.field != *field) {
                all.push(Self { field: field.clone(), is_missing });
            }
        }
        all
    }
}

impl Quality {
    /// Private fields count for nothing, so that every reader gets the same figures.
    pub fn of(view: &View, facts: Facts<'_>, profile: Option<&Profile>) -> Self {
        let classes: Vec<_> = facts.statements.types(facts.node).collect();
        let mut own = profile.map(|profile| profile.own_fields(&classes)).unwrap_or_default();
        own.retain(|field| !field.is_private);
        let has = |field: &Field| view.fields.contains_key(&field.id);
        let level = |levels: &[Obligation]| {
            share(
                own.iter()
                    .filter(|field| levels.contains(&field.obligation))
                    .map(|field| has(field)),
            )
        };

        let listed =
            profile.iter().flat_map(|profile| profile.fields()).filter(|field| !field.is_private);
        let controlled = listed
            .filter(|field| field.code_list.is_some() || field.is_language)
            .flat_map(|field| {
                let values = view
                    .fields
                    .get(&field.id)
                    .and_then(|values| values.as_array())
                    .into_iter()
                    .flatten();
                values.filter_map(|value| value.as_str()).map(move |text| match &field.code_list {
                    Some(list) => list.find(text).is_some(),
                    None => crate::value::language::parse(text).is_ok(),
                })
            });
        let license = view.license.as_deref().map(|license| licence::recognise(license).is_some());
        let checklist = checklist(view, facts);
        let stated =
            view.links.iter().filter(|link| !link.incoming && link.role != "possiblySameAs");
        let shares = [
            ("mandatoryCompleteness", "Mandatory fields", level(&[Obligation::Mandatory])),
            ("recommendedCompleteness", "Recommended fields", level(&[Obligation::Recommended])),
            (
                "optionalCompleteness",
                "Optional fields",
                level(&[Obligation::IfExists, Obligation::Optional]),
            ),
            ("conformance", "Conformance", share([view.conforms])),
            ("vocabularyUse", "Controlled terms", share(controlled.chain(license))),
            ("linkResolution", "Links resolved", share(stated.map(|link| link.resolved))),
            ("fairness", "FAIR checklist", share(checklist.iter().map(|point| point.met))),
        ];
        let measures =
            shares.into_iter().map(|(metric, label, (met, of))| Measure { metric, label, met, of });
        let is_wanted = |field: &Field| {
            matches!(field.obligation, Obligation::Mandatory | Obligation::Recommended)
        };
        let missing = own.iter().filter(|field| is_wanted(field) && !has(field));
        Self {
            measures: measures.filter(|measure| measure.of > 0).collect(),
            missing: missing
                .map(|field| Missing {
                    field: field.id.clone(),
                    label: field.label.clone(),
                    obligation: field.obligation,
                })
                .collect(),
            checklist,
        }
    }

    /// States each measure in the Data Quality Vocabulary, as a share from 0 to 1.
    pub fn add_to(&self, Record { id, statements, root, .. }: &mut Record) {
        for Measure { metric, met, of, .. } in &self.measures {
            let node = statements.terms.blank(&format!("{id}-{metric}"));
            let share = (*met as f64 / *of as f64 * 1000.0).round() / 1000.0;
            let value = statements.terms.typed(&share.to_string(), iri!(xsd:decimal));
            statements.add_normalised(*root, iri!(dqv:hasQualityMeasurement), node, None);
            point(statements, node, iri!(rdf:type), iri!(dqv:QualityMeasurement));
            point(statements, node, iri!(dqv:isMeasurementOf), &format!("{}{metric}", iri!(fw:"")));
            statements.add_normalised(node, iri!(dqv:value), value, None);
        }
    }
}

fn point(statements: &mut Statements, node: TermId, property: &str, iri: &str) {
    let object = statements.terms.iri(iri);
    statements.add_normalised(node, property, object, None);
}

fn share(cases: impl IntoIterator<Item = bool>) -> (usize, usize) {
    cases.into_iter().fold((0, 0), |(met, of), case| (met + usize::from(case), of + 1))
}

/// The points that depend on the record. Those that the catalogue earns for every record are left out.
fn checklist(view: &View, facts: Facts<'_>) -> Vec<Point> {
    let files = File::all(facts, &|_| None);
    let is_persistent = |id: &String| {
        identifier::resolver_url(id).is_some()
            || ["ark:", "purl.org/", "w3id.org/"].iter().any(|part| id.contains(part))
    };
    let parties = || view.creators.iter().chain(&view.publisher).chain(&view.contacts);
    let way_in = [
        iri!(dcat:endpointURL),
        iri!(dcat:landingPage),
        iri!(schema:codeRepository),
        iri!(schema:url),
    ];
    let dates = [iri!(dct:issued), iri!(dct:created), iri!(fw:publicationYear)];
    let points = [
        (
            "F1",
            "A persistent identifier",
            view.identifiers.iter().any(is_persistent),
            "Add its DOI or handle, or ask a curator for a DOI.",
        ),
        ("F2", "A title", view.title.is_some(), "Add a title."),
        (
            "F2",
            "A description",
            view.description.as_ref().is_some_and(|text| text.chars().count() >= 50),
            "Add a description of at least 50 characters, which dataset search engines require.",
        ),
        ("F2", "Keywords", !view.keywords.is_empty(), "Add keywords, one to a value."),
        (
            "F2",
            "A date of publication or creation",
            facts.text(&dates).is_some(),
            "Add when it was published or made.",
        ),
        (
            "F3",
            "A way to the content",
            !files.is_empty() || facts.text(&way_in).is_some(),
            "Add a distribution with its web address.",
        ),
        (
            "A1",
            "Terms of access",
            Access::of(facts).is_some() || facts.with(iri!(dct:accessRights)).next().is_some(),
            "Say whether access is open, embargoed, restricted or closed.",
        ),
        (
            "I3",
            "A link to another resource",
            view.links.iter().any(|link| !link.incoming),
            "Link it to what it comes from, needs or belongs to.",
        ),
        (
            "R1",
            "The type and size of a file",
            view.kind != "dataset"
                || files.iter().any(|file| file.media_type.is_some() && file.bytes.is_some()),
            "Give a distribution its media type and size.",
        ),
        (
            "R1.1",
            "A licence with an address",
            view.license.as_deref().is_some_and(iri::is_absolute),
            "Name a standard licence, such as CC-BY-4.0.",
        ),
        (
            "R1.2",
            "Creators",
            !view.creators.is_empty(),
            "Name its creators, or publish them if they are private.",
        ),
        (
            "R1.2",
            "An ORCID or ROR",
            parties().any(|party| party.registered().next().is_some()),
            "Give a person an ORCID, or an organisation a ROR.",
        ),
        (
            "R1.3",
            "Conformance to its profile",
            view.conforms,
            "Mend the violations among its findings.",
        ),
    ];
    points
        .into_iter()
        .map(|(principle, label, met, advice)| Point {
            principle,
            label,
            met,
            advice: (!met).then_some(advice),
        })
        .collect()
}
