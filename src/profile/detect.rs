//! Which profile an RDF file follows, judged by the terms that it uses.

use foldhash::HashSet;

use super::{BASIC, Profiles};
use crate::ontology::{pairs, read_turtle};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};

/// Holds if the file uses a term of each list.
#[derive(Debug)]
pub(super) struct Sign {
    order: i64,
    profile: String,
    lists: Vec<Vec<String>>,
}

impl Profiles {
    /// `terms` are the properties and classes that a file uses, and the namespaces that it declares.
    pub fn detect(&self, terms: &HashSet<String>) -> &str {
        let is_used = |wanted: &String| match wanted.ends_with(['#', '/']) {
            true => terms.iter().any(|term| term.starts_with(wanted)),
            false => terms.contains(wanted),
        };
        let signs = self.signs.get_or_init(|| self.read_signs());
        let sign = signs.iter().find(|sign| sign.lists.iter().all(|list| list.iter().any(is_used)));
        sign.map_or(BASIC, |sign| &sign.profile)
    }

    fn read_signs(&self) -> Vec<Sign> {
        let mut signs = Vec::new();
        for name in self.names().filter(|name| self.turtle(name).contains("detectedBy")) {
            let mut statements = Statements::default();
            // A fault in the file is reported when the profile is used.
            read_turtle(name, self.turtle(name), &mut statements).ok();
            signs.extend(pairs(&statements, iri!(fw:detectedBy)).map(|(_, sign)| {
                Sign {
                    order: statements
                        .text(sign, iri!(sh:order))
                        .and_then(|order| order.parse().ok())
                        .unwrap_or(0),
                    profile: name.to_owned(),
                    lists: statements
                        .objects(sign, iri!(fw:usesAny))
                        .map(|list| members(&statements, list))
                        .collect(),
                }
            }));
        }
        signs.sort_by_key(|sign| sign.order);
        signs
    }
}

fn members(statements: &Statements, list: TermId) -> Vec<String> {
    let cells =
        std::iter::successors(Some(list), |&cell| statements.objects(cell, iri!(rdf:rest)).next());
    cells
        .take(statements.len())
        .filter_map(|cell| statements.text(cell, iri!(rdf:first)))
        .map(str::to_owned)
        .collect()
}
