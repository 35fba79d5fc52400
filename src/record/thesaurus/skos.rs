//! Reading a thesaurus as it is published, and completing what SKOS entails.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::{Concept, Label, Thesaurus, Usage};
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::record::{distinct, single_spaced};
use crate::value::boolean;
use crate::value::text::local_name;

macro_rules! xl {
    ($name:literal) => {
        concat!("http://www.w3.org/2008/05/skos-xl#", $name)
    };
}

const LABELS: [(Usage, &str, &str); 3] = [
    (Usage::Preferred, iri!(skos:prefLabel), xl!("prefLabel")),
    (Usage::Alternative, iri!(skos:altLabel), xl!("altLabel")),
    (Usage::Hidden, iri!(skos:hiddenLabel), xl!("hiddenLabel")),
];
const TITLES: [&str; 4] = [iri!(dct:title), iri!(dc:title), iri!(skos:prefLabel), iri!(rdfs:label)];
/// The EU's vocabularies and INSPIRE's give a status in place of `owl:deprecated`.
const STATUSES: [&str; 2] =
    ["http://publications.europa.eu/ontology/euvoc#status", iri!(adms:status)];
const RETIRED: [&str; 4] = ["deprecated", "retired", "superseded", "obsolete"];

/// The thesaurus, still without a name, and the statements that are published of it.
pub(crate) fn read_skos(mut source: Statements) -> (Thesaurus, Statements) {
    let (schemes, collections) = (schemes(&source), of_class(&source, iri!(skos:Collection)));
    let groups: HashSet<_> = schemes.iter().chain(&collections).copied().collect();
    let nodes: Vec<_> = concepts(&source).into_iter().filter(|id| !groups.contains(id)).collect();
    complete(&mut source, &nodes, &schemes);

    let described = [&schemes[..], &collections, &of_class(&source, iri!(owl:Ontology))].concat();
    let title = described.iter().find_map(|&node| best_text(&source, node, &TITLES));
    let thesaurus = Thesaurus {
        name: String::new(),
        title: title.unwrap_or_default(),
        schemes: schemes
            .iter()
            .chain(collections.first().filter(|_| schemes.is_empty()))
            .map(|&scheme| source.terms.lexical(scheme).to_owned())
            .collect(),
        concepts: nodes.iter().map(|&node| concept(&source, node)).collect(),
    };
    (thesaurus, published(&source, &nodes, &groups))
}

/// The subject and the object of each statement with `property`.
fn pairs(source: &Statements, property: &str) -> Vec<(TermId, TermId)> {
    let property = source.terms.find_iri(property);
    let found = source.all().iter().filter(|s| Some(s.predicate) == property);
    found.map(|s| (s.subject, s.object)).collect()
}

fn of_class(source: &Statements, class: &str) -> Vec<TermId> {
    let (class, typed) = (source.terms.find_iri(class), pairs(source, iri!(rdf:type)).into_iter());
    let found = typed.filter(|&(node, own)| Some(own) == class && source.terms.is_iri(node));
    distinct(found.map(|(node, _)| node))
}

/// The one with the most concepts comes first.
fn schemes(source: &Statements) -> Vec<TermId> {
    let mut all = of_class(source, iri!(skos:ConceptScheme));
    all.extend(pairs(source, iri!(skos:hasTopConcept)).into_iter().map(|(scheme, _)| scheme));
    let mut sizes = HashMap::<_, usize>::default();
    for (_, scheme) in
        [iri!(skos:inScheme), iri!(skos:topConceptOf)].map(|p| pairs(source, p)).concat()
    {
        *sizes.entry(scheme).or_default() += 1;
        all.push(scheme);
    }
    let mut all = distinct(all.into_iter().filter(|&scheme| source.terms.is_iri(scheme)));
    all.sort_by_key(|scheme| Reverse(sizes.get(scheme).copied()));
    all
}

/// Many thesauri state no class, so a label or a place in the hierarchy will do.
fn concepts(source: &Statements) -> Vec<TermId> {
    let telling = [iri!(skos:prefLabel), xl!("prefLabel"), iri!(skos:broader), iri!(skos:narrower)];
    let mut all = of_class(source, iri!(skos:Concept));
    all.extend(telling.into_iter().flat_map(|p| pairs(source, p)).map(|(node, _)| node));
    distinct(all.into_iter().filter(|&node| source.terms.is_iri(node)))
}

/// States each label, class, scheme and relation in the plain way, so that one pattern serves every thesaurus.
fn complete(source: &mut Statements, concepts: &[TermId], schemes: &[TermId]) {
    let mut entailed = Vec::new();
    for (_, plain, extended) in LABELS {
        for (node, label) in pairs(source, extended) {
            entailed
                .extend(source.objects(label, xl!("literalForm")).map(|text| (node, plain, text)));
        }
    }
    for (one, other) in [
        (iri!(skos:narrower), iri!(skos:broader)),
        (iri!(skos:broader), iri!(skos:narrower)),
        (iri!(skos:related), iri!(skos:related)),
        (iri!(skos:hasTopConcept), iri!(skos:topConceptOf)),
        (iri!(skos:topConceptOf), iri!(skos:hasTopConcept)),
    ] {
        entailed.extend(pairs(source, one).into_iter().map(|(from, to)| (to, other, from)));
    }
    // EuroVoc gives each note a node of its own.
    for note in [iri!(skos:definition), iri!(skos:scopeNote)] {
        for (node, holder) in pairs(source, note) {
            entailed.extend(source.objects(holder, iri!(rdf:value)).map(|text| (node, note, text)));
        }
    }
    let [concept, scheme] =
        [iri!(skos:Concept), iri!(skos:ConceptScheme)].map(|class| source.terms.iri(class));
    entailed.extend(schemes.iter().map(|&node| (node, iri!(rdf:type), scheme)));
    for &node in concepts {
        entailed.push((node, iri!(rdf:type), concept));
        if source.objects(node, iri!(skos:inScheme)).next().is_none() {
            entailed.extend(schemes.first().map(|&main| (node, iri!(skos:inScheme), main)));
        }
    }
    for (subject, property, object) in entailed {
        let property = source.terms.iri(property);
        source.insert(Statement::new(subject, property, object, 0));
    }
}

/// The first text of the first of `properties` that has one, in English if there is a choice.
fn best_text(source: &Statements, node: TermId, properties: &[&str]) -> Option<String> {
    properties.iter().find_map(|property| {
        let texts = labels(source, node, property, Usage::Preferred);
        texts.min_by_key(|label| !label.is_english()).map(|label| label.0.into())
    })
}

fn labels(
    source: &Statements,
    node: TermId,
    property: &str,
    usage: Usage,
) -> impl Iterator<Item = Label> {
    let terms = &source.terms;
    let texts = source.objects(node, property).filter(|&text| terms.is_literal(text));
    let all = texts.map(move |text| {
        let language = terms.language(text).and_then(|tag| tag.split('-').next());
        Label(single_spaced(terms.lexical(text)).into(), language.unwrap_or_default().into(), usage)
    });
    all.filter(|label| !label.0.is_empty())
}

fn concept(source: &Statements, node: TermId) -> Concept {
    let terms = &source.terms;
    let iris = |property| {
        let values = source.objects(node, property).filter(|&value| terms.is_iri(value));
        distinct(values.map(|value| terms.lexical(value).to_owned()))
    };
    let flag = source.text(node, iri!(owl:deprecated)).and_then(|text| boolean::parse(text).ok());
    let is_retired = STATUSES
        .iter()
        .filter_map(|property| source.text(node, property))
        .any(|status| RETIRED.iter().any(|word| local_name(status).eq_ignore_ascii_case(word)));
    let mut all = distinct(
        LABELS.into_iter().flat_map(|(usage, plain, _)| labels(source, node, plain, usage)),
    );
    if all.is_empty() {
        all.extend(labels(source, node, iri!(rdfs:label), Usage::Preferred));
    }
    Concept {
        iri: terms.lexical(node).to_owned(),
        labels: all,
        definition: best_text(source, node, &[iri!(skos:definition), iri!(skos:scopeNote)]),
        broader: iris(iri!(skos:broader)),
        related: iris(iri!(skos:related)),
        exact_matches: [iris(iri!(skos:exactMatch)), iris(iri!(owl:sameAs))].concat(),
        is_deprecated: flag == Some(true) || is_retired,
        replaced_by: iris(iri!(dct:isReplacedBy)),
    }
}

/// What the file says of its concepts, schemes, collections and labels. The rest, such as the thesaurus as a
/// `dcat:Dataset`, would look like records in a query.
fn published(source: &Statements, concepts: &[TermId], groups: &HashSet<TermId>) -> Statements {
    let terms = &source.terms;
    let labels = pairs(source, xl!("literalForm")).into_iter().map(|(label, _)| label);
    let subjects: HashSet<_> = concepts.iter().chain(groups).copied().chain(labels).collect();
    let rdf_type = terms.find_iri(iri!(rdf:type));
    let mut kept = Statements::default();
    for s in source.all().iter().filter(|s| subjects.contains(&s.subject)) {
        let is_other_class = Some(s.predicate) == rdf_type
            && groups.contains(&s.subject)
            && !terms.lexical(s.object).starts_with(iri!(skos:""));
        if !terms.is_blank(s.subject) && !terms.is_blank(s.object) && !is_other_class {
            kept.import(&Statement::new(s.subject, s.predicate, s.object, 0), terms);
        }
    }
    kept
}
