//! DCAT-AP 3.0.1: of a record's graph, what the official shapes allow, in the form that they ask for.

mod node;

use node::Node;

use super::exported::{is_uri, is_web, literals};
use super::{Agent, Exported};
use crate::rdf::Statements;
use crate::rdf::vocab::iri;
use crate::record::{Access, Facts, File, first_date};
use crate::value::geometry::box_wkt;
use crate::value::text::local_name;

const AUTHORITY: &str = "http://publications.europa.eu/resource/authority";

/// The properties whose values need only a class.
const OF_ANY: [(&str, &str); 4] = [
    (iri!(dcat:landingPage), iri!(foaf:Document)),
    (iri!(foaf:page), iri!(foaf:Document)),
    (iri!(dct:conformsTo), iri!(dct:Standard)),
    (iri!(dcatap:applicableLegislation), "http://data.europa.eu/eli/ontology#LegalResource"),
];

/// The roles of links that DCAT-AP sets no class for. A target that had to be a dataset would need a description here.
const LINKS: [(&str, &str); 8] = [
    ("isPartOf", iri!(dct:isPartOf)),
    ("isReferencedBy", iri!(dct:isReferencedBy)),
    ("references", iri!(dct:references)),
    ("requires", iri!(dct:requires)),
    ("replaces", iri!(dct:replaces)),
    ("isReplacedBy", iri!(dct:isReplacedBy)),
    ("isVersionOf", iri!(dct:isVersionOf)),
    ("wasDerivedFrom", iri!(prov:wasDerivedFrom)),
];

/// Why a record cannot be in DCAT-AP without something being made up.
pub(crate) fn obstacle(kind: &str, record: Facts<'_>) -> Option<String> {
    let needed = match kind {
        "dataset" => ("no description", !literals(record, iri!(dct:description)).is_empty()),
        "service" => ("no endpoint URL", record.texts(iri!(dcat:endpointURL)).any(is_uri)),
        _ => return Some(format!("it is of the kind {kind}, and no dataset or service")),
    };
    let all = [("no title", record.name().is_some()), needed];
    let lacks: Vec<_> = all.into_iter().filter(|(_, has)| !has).map(|(what, _)| what).collect();
    (!lacks.is_empty()).then(|| format!("it has {}", lacks.join(" and ")))
}

/// The IRI by which the record is known in DCAT-AP.
pub(crate) fn subject<'r>(record: &'r Exported<'_>) -> &'r str {
    if record.facts.is_iri() { record.facts.lexical() } else { &record.view.uri }
}

pub(crate) fn describe(record: &Exported<'_>) -> Statements {
    let (view, facts, mut graph) = (&record.view, record.facts, Statements::default());
    let label = format!("{}-ap", view.id);
    let mut node = Node::new(&mut graph, subject(record), &label);
    let is_dataset = view.kind == "dataset";
    node.iri(iri!(rdf:type), if is_dataset { iri!(dcat:Dataset) } else { iri!(dcat:DataService) });
    record.titles().into_iter().for_each(|(title, tag)| node.text(iri!(dct:title), title, tag));
    record
        .descriptions()
        .into_iter()
        .for_each(|(text, tag)| node.text(iri!(dct:description), &text, tag));
    node.copy(iri!(dcat:keyword), facts);
    node.texts(iri!(dct:identifier), [record.main_identifier()]);
    for id in record.other_identifiers(&record.main_identifier()) {
        node.child(iri!(adms:identifier), iri!(adms:Identifier), None)
            .texts(iri!(skos:notation), [id]);
    }
    for (property, class) in OF_ANY {
        facts
            .texts(property)
            .filter(|iri| is_uri(iri))
            .for_each(|iri| node.named(property, class, iri));
    }
    node.named(iri!(dcat:landingPage), iri!(foaf:Document), &view.uri);
    add_themes(&mut node, record);
    add_parties(&mut node, record);
    add_access(&mut node, record);
    for link in record.links() {
        let known = LINKS.iter().find(|(role, _)| *role == link.role);
        node.iri(known.map_or(iri!(dct:relation), |(_, property)| property), &link.target);
    }
    if is_dataset {
        add_dataset(&mut node, record);
    } else {
        for property in [iri!(dcat:endpointURL), iri!(dcat:endpointDescription)] {
            facts
                .texts(property)
                .filter(|url| is_uri(url))
                .for_each(|url| node.named(property, iri!(rdfs:Resource), url));
        }
        add_licence(&mut node, record, None);
    }
    graph
}

/// A concept needs a label, for which its code must do where the record has none.
fn add_themes(node: &mut Node<'_>, record: &Exported<'_>) {
    let themes = [iri!(dcat:theme), iri!(geodcatap:topicCategory)]
        .map(|property| record.facts.values(property));
    for theme in themes.concat().into_iter().filter(|theme| theme.is_iri()) {
        let iri = theme.lexical();
        let code = record.rules.ontology.notation(iri).unwrap_or(local_name(iri));
        let label = theme.name().unwrap_or_else(|| if code.is_empty() { iri } else { code }.into());
        node.child(iri!(dcat:theme), iri!(skos:Concept), Some(iri))
            .texts(iri!(skos:prefLabel), [label]);
    }
    for keyword in record.keywords().into_iter().filter(|keyword| keyword.iri.is_some()) {
        let mut concept = node.child(iri!(dct:subject), iri!(skos:Concept), keyword.iri);
        concept.text(iri!(skos:prefLabel), keyword.text, keyword.language);
    }
}

fn add_agent(node: &mut Node<'_>, property: &str, agent: &Agent<'_>) {
    let own = agent.node.is_iri().then(|| agent.node.lexical());
    let mut made = node.child(property, iri!(foaf:Agent), agent.registered().or(own));
    made.texts(iri!(foaf:name), &agent.party.name);
    if let Some(is_person) = agent.is_person {
        made.iri(
            iri!(rdf:type),
            if is_person { iri!(foaf:Person) } else { iri!(foaf:Organization) },
        );
    }
}

fn add_parties(node: &mut Node<'_>, record: &Exported<'_>) {
    let credited = [
        (iri!(dct:publisher), 1),
        (iri!(dct:creator), usize::MAX),
        (iri!(dct:contributor), usize::MAX),
        (iri!(dct:rightsHolder), usize::MAX),
    ];
    for (property, most) in credited {
        let named = record.agents(property).into_iter().filter(|agent| agent.party.name.is_some());
        named.take(most).for_each(|agent| add_agent(node, property, &agent));
    }
    for contact in record.agents(iri!(dcat:contactPoint)) {
        let party = &contact.party;
        let Some(name) =
            party.name.as_ref().or(party.organisation.as_ref()).or(party.email.as_ref())
        else {
            continue;
        };
        let mut card = node.child(iri!(dcat:contactPoint), iri!(vcard:Kind), None);
        card.texts(iri!(vcard:fn), [name]);
        card.texts(iri!(vcard:"organization-name"), contact.affiliation());
        let mailbox = party.email.as_ref().map(|address| format!("mailto:{address}"));
        mailbox
            .iter()
            .filter(|iri| is_uri(iri))
            .for_each(|iri| card.iri(iri!(vcard:hasEmail), iri));
    }
}

fn add_access(node: &mut Node<'_>, record: &Exported<'_>) {
    let known = record.access().map(|access| match access {
        Access::Open => format!("{AUTHORITY}/access-right/PUBLIC"),
        Access::Embargoed | Access::Restricted => format!("{AUTHORITY}/access-right/RESTRICTED"),
        Access::Closed => format!("{AUTHORITY}/access-right/NON_PUBLIC"),
    });
    if let Some(rights) = known.as_deref().or(record.facts.text(&[iri!(dct:accessRights)])) {
        node.named(iri!(dct:accessRights), iri!(dct:RightsStatement), rights);
    }
}

/// A distribution's own licence comes before the record's. Terms that are no licence are its rights.
fn add_licence(node: &mut Node<'_>, record: &Exported<'_>, distribution: Option<Facts<'_>>) {
    let own = distribution.and_then(|own| own.texts(iri!(dct:license)).find(|iri| is_web(iri)));
    match (own.or(record.view.licenses.first().map(String::as_str)), &record.view.license) {
        (Some(licence), _) => node.named(iri!(dct:license), iri!(dct:LicenseDocument), licence),
        (None, Some(terms)) => node.named(iri!(dct:rights), iri!(dct:RightsStatement), terms),
        (None, None) => {}
    }
}

fn add_dataset(node: &mut Node<'_>, record: &Exported<'_>) {
    let (view, facts) = (&record.view, record.facts);
    node.date(iri!(dct:issued), record.published().as_deref());
    node.date(iri!(dct:modified), record.date(&[iri!(dct:modified)]).as_deref());
    node.date(iri!(dct:created), record.date(&[iri!(dct:created)]).as_deref());
    node.texts(iri!(dcat:version), record.version());
    node.copy(iri!(adms:versionNotes), facts);
    for (property, datatype) in [
        (iri!(dcat:spatialResolutionInMeters), iri!(xsd:decimal)),
        (iri!(dcat:temporalResolution), iri!(xsd:duration)),
    ] {
        node.typed(property, facts.text(&[property]), &[datatype]);
    }
    for language in record.languages(iri!(dct:language)) {
        node.named(iri!(dct:language), iri!(dct:LinguisticSystem), &language.iri());
    }
    if let Some(frequency) = facts.text(&[iri!(dct:accrualPeriodicity)]) {
        node.named(iri!(dct:accrualPeriodicity), iri!(dct:Frequency), frequency);
    }
    for text in record.lineage() {
        node.child(iri!(dct:provenance), iri!(dct:ProvenanceStatement), None)
            .texts(iri!(rdfs:label), [text]);
    }
    for kind in record.words(facts, iri!(dct:type)) {
        let label = Some(local_name(&kind))
            .filter(|name| is_uri(&kind) && !name.is_empty())
            .unwrap_or(&kind);
        node.child(iri!(dct:type), iri!(skos:Concept), Some(&kind))
            .texts(iri!(skos:prefLabel), [label]);
    }
    for period in &view.temporal {
        let mut made = node.child(iri!(dct:temporal), iri!(dct:PeriodOfTime), None);
        made.date(iri!(dcat:startDate), period.start.as_deref());
        made.date(iri!(dcat:endDate), period.end.as_deref());
    }
    for place in facts.values(iri!(dct:spatial)) {
        if place.is_iri() || place.name().is_some() {
            let mut made = node.child(
                iri!(dct:spatial),
                iri!(dct:Location),
                place.is_iri().then(|| place.lexical()),
            );
            made.texts(iri!(skos:prefLabel), place.name());
        }
    }
    for &edges in &view.bbox {
        let mut made = node.child(iri!(dct:spatial), iri!(dct:Location), None);
        made.typed(iri!(dcat:bbox), Some(&box_wkt(edges)), &[iri!(geo:wktLiteral)]);
    }
    for grant in record.grants() {
        let mut made = node.child(iri!(schema:funding), iri!(schema:Grant), None);
        made.texts(iri!(schema:name), &grant.title);
        made.texts(iri!(schema:identifier), grant.number);
        grant.address.into_iter().for_each(|address| made.iri(iri!(schema:url), address));
        let named = grant.funder.filter(|funder| funder.party.name.is_some());
        named.iter().for_each(|funder| add_agent(&mut made, iri!(schema:funder), funder));
    }
    add_licence(node, record, None);
    for (source, number) in facts.values(iri!(dcat:distribution)).into_iter().zip(1..) {
        if let Some(file) = File::of(source, &record.operations).filter(|file| is_uri(&file.url)) {
            let iri = format!("{}#distribution-{number}", view.uri);
            let mut made = node.child(iri!(dcat:distribution), iri!(dcat:Distribution), Some(&iri));
            add_file(&mut made, &file, source);
            add_licence(&mut made, record, Some(source));
        }
    }
}

fn add_file(node: &mut Node<'_>, file: &File, source: Facts<'_>) {
    let is_address = |url: &&str| crate::value::iri::is_fetchable(url) && is_uri(url);
    let downloads: Vec<_> = source.texts(iri!(dcat:downloadURL)).filter(is_address).collect();
    // An access URL that is no download may be an operation's, for which the file has the address.
    let access = source
        .texts(iri!(dcat:accessURL))
        .find(is_address)
        .filter(|_| downloads.contains(&file.url.as_str()));
    node.iri(iri!(dcat:accessURL), access.unwrap_or(&file.url));
    downloads.into_iter().for_each(|url| node.iri(iri!(dcat:downloadURL), url));
    source
        .names()
        .into_iter()
        .for_each(|name| node.text(iri!(dct:title), name.lexical().trim(), name.language()));
    node.copy(iri!(dct:description), source);
    for property in [iri!(dct:issued), iri!(dct:modified)] {
        node.date(property, first_date(source, &[property]).as_deref());
    }
    node.typed(
        iri!(dcat:byteSize),
        file.bytes.map(|bytes| bytes.to_string()).as_deref(),
        &[iri!(xsd:nonNegativeInteger)],
    );
    if let Some(media_type) = &file.media_type {
        let iri = format!("https://www.iana.org/assignments/media-types/{media_type}");
        node.named(iri!(dcat:mediaType), iri!(dct:MediaType), &iri);
    }
    if let Some(format) =
        source.texts(iri!(dct:format)).find(|iri| is_web(iri)).or(file.format.as_deref())
    {
        node.named(iri!(dct:format), iri!(dct:MediaTypeOrExtent), format);
    }
    if let Some(sum) =
        file.sha256.as_deref().filter(|sum| sum.chars().all(|c| c.is_ascii_hexdigit()))
    {
        let mut made = node.child(iri!(spdx:checksum), iri!(spdx:Checksum), None);
        made.typed(iri!(spdx:checksumValue), Some(sum), &[iri!(xsd:hexBinary)]);
        made.named(
            iri!(spdx:algorithm),
            iri!(spdx:ChecksumAlgorithm),
            iri!(spdx:checksumAlgorithm_sha256),
        );
    }
}
