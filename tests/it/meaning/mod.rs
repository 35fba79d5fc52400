//! Thesauri, and search by meaning.

mod keywords;
mod searching;
mod thesauri;
mod typing;
mod words_in_sparql;

use serde_json::Value;

use crate::support::{Server, Workspace, column, encode, items};

const THESAURUS: &str = "
    :waters a skos:ConceptScheme ; dct:title 'Thesaurus of waters'@en .
    :life skos:prefLabel 'aquatic life'@en ; skos:narrower :plankton, :birds .
    :plankton skos:prefLabel 'plankton'@en, 'plancton'@it .
    :phyto skos:prefLabel 'phytoplankton'@en, 'fitoplancton'@it ; skos:altLabel 'drifting algae'@en ;
        skos:hiddenLabel 'fytoplankton'@en ; skos:broader :plankton ; skos:definition 'Plants that drift.'@en .
    :birds skos:prefLabel 'waterfowl'@en .
    :teal skos:prefLabel 'Anas crecca' ; skos:altLabel 'sarcelle'@fr ; skos:broader :birds .
    :snow skos:prefLabel 'snow'@en, 'neige'@fr, 'hó'@hu, 'neve'@it .
    :riverbank skos:prefLabel 'riverbank'@en ; skos:altLabel 'bank'@en .
    :seedbank skos:prefLabel 'seed bank'@en ; skos:altLabel 'bank'@en .
    :cobalt skos:prefLabel 'cobalt'@en ; skos:altLabel 'Co'@en .
    :old skos:prefLabel 'plant plankton'@en ; owl:deprecated true ; dct:isReplacedBy :phyto .";

const RECORDS: &str = "
    :counts a dcat:Dataset ; dct:title 'Counts' ; dcat:keyword 'Phytoplankton', 'lagoon' .
    :themed a dcat:Dataset ; dct:title 'Themed' ; dcat:theme :phyto .
    :nets a dcat:Dataset ; dct:title 'Nets' ; dct:description 'A net for plankton, in a lagoon.' .
    :depth a dcat:Dataset ; dct:title 'Snow depth' .
    :french a dcat:Dataset ; dct:title 'Hauteur de neige'@fr .
    :city a dcat:Dataset ; dct:title 'Traffic of Ho Chi Minh City and Neve Shalom' .";

fn with_thesaurus() -> Workspace {
    let workspace = Workspace::new();
    workspace.load(&[&workspace.turtle("records.ttl", RECORDS)]);
    add(&workspace, "waters.ttl", THESAURUS);
    workspace
}

fn add(workspace: &Workspace, name: &str, turtle: &str) -> Value {
    workspace
        .ok(&["vocabulary", "add", "--json", &workspace.turtle(name, turtle)])
        .json_lines()
        .remove(0)
}

fn found(server: &Server, words: &str, more: &str) -> Value {
    server
        .get(&format!("/search?q={}&{more}", encode(words)), "application/json")
        .expect(200)
        .json()
}

/// In the order of their rank.
fn titles(server: &Server, words: &str, more: &str) -> Vec<String> {
    column(items(&found(server, words, more)["results"]), "title")
        .into_iter()
        .map(str::to_owned)
        .collect()
}

/// Each record's title with the local name of each of its themes.
fn themes(workspace: &Workspace) -> Vec<String> {
    workspace.rows(&["SELECT ?t ?name { ?d dct:title ?t ; dcat:theme ?c BIND (REPLACE(STR(?c), '.*/', '') AS ?name) } ORDER BY ?t ?name"])
}
