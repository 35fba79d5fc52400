//! English words for codes. The templates translate them.

use crate::ontology::{CodeList, Ontology};
use crate::rdf::vocab::iri;
use crate::value::language;

/// What people come for, in the singular and the plural.
const MAIN_KINDS: [(&str, &str, &str); 13] = [
    ("dataset", "Dataset", "Datasets"),
    ("service", "Service", "Services"),
    ("software", "Software", "Software"),
    ("publication", "Publication", "Publications"),
    ("workflow", "Workflow", "Workflows"),
    ("vre", "Virtual research environment", "Virtual research environments"),
    ("method", "Method", "Methods"),
    ("site", "Research site", "Research sites"),
    ("facility", "Facility", "Facilities"),
    ("equipment", "Equipment", "Equipment"),
    ("project", "Project", "Projects"),
    ("catalogue", "Catalogue", "Catalogues"),
    ("resource", "Other resource", "Other resources"),
];

/// What only describes those.
const SUPPORTING_KINDS: [(&str, &str, &str); 5] = [
    ("organisation", "Organisation", "Organisations"),
    ("person", "Person", "People"),
    ("operation", "Service operation", "Service operations"),
    ("concept-scheme", "Vocabulary", "Vocabularies"),
    ("concept", "Concept", "Concepts"),
];

/// The EU's data themes, whose IRIs end in these codes.
const THEMES: [(&str, &str); 13] = [
    ("AGRI", "Agriculture, fisheries, forestry and food"),
    ("ECON", "Economy and finance"),
    ("EDUC", "Education, culture and sport"),
    ("ENER", "Energy"),
    ("ENVI", "Environment"),
    ("GOVE", "Government and public sector"),
    ("HEAL", "Health"),
    ("INTR", "International issues"),
    ("JUST", "Justice, legal system and public safety"),
    ("REGI", "Regions and cities"),
    ("SOCI", "Population and society"),
    ("TECH", "Science and technology"),
    ("TRAN", "Transport"),
];

/// The singular and the plural. A kind of an added ontology is called as it is written.
pub(crate) fn kind(code: &str) -> [String; 2] {
    match MAIN_KINDS.iter().chain(&SUPPORTING_KINDS).find(|(own, ..)| *own == code) {
        Some(&(_, singular, plural)) => [singular.into(), plural.into()],
        None => std::array::from_fn(|_| capitalised(&code.replace(['-', '_'], " "))),
    }
}

pub(crate) fn is_main_kind(code: &str) -> bool {
    SUPPORTING_KINDS.iter().all(|(own, ..)| *own != code)
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The label of a value of a code list.
pub(crate) fn listed(ontology: &Ontology, list: &CodeList, written: &str) -> Option<String> {
    let concept = list.find(written)?;
    Some(spaced(of_ontology(ontology, &concept.iri).unwrap_or(&concept.notation)))
}

pub(crate) fn of_ontology<'a>(ontology: &'a Ontology, iri: &str) -> Option<&'a str> {
    let statements = ontology.statements();
    statements.text(statements.terms.find_iri(iri)?, iri!(skos:prefLabel))
}

/// What an IRI of the EU's authority tables stands for.
pub(crate) fn of_authority(iri: &str) -> Option<String> {
    let (_, path) = iri.split_once("://publications.europa.eu/resource/authority/")?;
    let (table, code) = path.split_once('/')?;
    match table {
        "language" => language::of_tag(code).map(|language| language.name.into()),
        "data-theme" => THEMES.iter().find(|(own, _)| *own == code).map(|(_, name)| (*name).into()),
        "file-type" => Some(code.replace('_', " ")),
        "frequency"
        | "access-right"
        | "dataset-status"
        | "dataset-type"
        | "planned-availability" => Some(code.replace('_', " ").to_lowercase()),
        _ => None,
    }
}

/// `asNeeded` as `as needed`. Any other text stays as it is.
pub(crate) fn spaced(code: &str) -> String {
    let is_camel = code.bytes().take(2).all(|byte| byte.is_ascii_lowercase())
        && code.bytes().all(|byte| byte.is_ascii_alphabetic())
        && !code.as_bytes().windows(2).any(|pair| pair.iter().all(u8::is_ascii_uppercase));
    let word = |letter: char| match is_camel && letter.is_ascii_uppercase() {
        true => format!(" {}", letter.to_ascii_lowercase()),
        false => letter.into(),
    };
    code.chars().map(word).collect()
}
