//! The vocabulary in `ontology/`: its statements and its code lists.

mod assets;

pub(crate) use assets::Assets;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use oxrdf::TermRef;
use oxttl::TurtleParser;

use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::value::text;

const MAX_GUESSES: usize = 1000;

/// A file of the ontology or of shapes that is not Turtle.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}:{line}: {message}")]
pub(crate) struct SyntaxError {
    file: String,
    line: u32,
    message: String,
}

#[derive(Debug)]
pub(crate) struct Ontology {
    statements: Statements,
    code_lists: HashMap<TermId, OnceLock<Arc<CodeList>>>,
}

impl Ontology {
    pub fn load(assets: &Assets) -> Result<Self, SyntaxError> {
        let mut statements = Statements::default();
        for (path, turtle) in assets.under("ontology/").filter(|(path, _)| path.ends_with(".ttl")) {
            read_turtle(path, turtle, &mut statements)?;
        }
        let schemes = pairs(&statements, iri!(skos:inScheme));
        let code_lists = schemes.map(|(_, scheme)| (scheme, OnceLock::new())).collect();
        Ok(Self { statements, code_lists })
    }

    /// Everything that the files of the ontology say.
    pub fn statements(&self) -> &Statements {
        &self.statements
    }

    /// How a concept of any code list is written.
    pub fn notation(&self, concept: &str) -> Option<&str> {
        self.statements.text(self.statements.terms.find_iri(concept)?, iri!(skos:notation))
    }

    /// The concepts of the SKOS scheme with the IRI `scheme`.
    pub fn code_list(&self, scheme: &str) -> Option<&Arc<CodeList>> {
        let scheme = self.statements.terms.find_iri(scheme)?;
        let list = self.code_lists.get(&scheme)?;
        Some(list.get_or_init(|| Arc::new(CodeList::read(&self.statements, scheme))))
    }
}

/// One value of a code list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Concept {
    pub iri: String,
    /// How the value is shown and written: its `skos:notation`, or else its label.
    pub notation: String,
    spellings: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct CodeList {
    /// In the order of their file.
    pub concepts: Vec<Concept>,
    /// IRIs and spellings as they are, and spellings folded.
    places: HashMap<String, usize>,
    /// The place of the concept nearest to each unknown value. The records of a batch repeat theirs.
    guesses: Mutex<HashMap<String, Option<usize>>>,
}

impl CodeList {
    /// Reads the concepts that `statements` put in `scheme`.
    pub fn read(statements: &Statements, scheme: TermId) -> Self {
        let terms = &statements.terms;
        let labels = [
            iri!(skos:notation),
            iri!(skos:prefLabel),
            iri!(skos:altLabel),
            iri!(skos:hiddenLabel),
        ];
        let members = pairs(statements, iri!(skos:inScheme))
            .filter(|&(node, of)| of == scheme && terms.is_iri(node));
        let concepts: Vec<_> = members
            .map(|(node, _)| {
                let iri = terms.lexical(node).to_owned();
                let spellings = labels.iter().flat_map(|label| statements.objects(node, label));
                let spellings: Vec<_> = spellings.map(|id| terms.lexical(id).to_owned()).collect();
                let notation =
                    spellings.first().map_or(text::local_name(&iri), String::as_str).to_owned();
                Concept { iri, notation, spellings }
            })
            .collect();
        // An exact spelling is never shadowed by another concept's folded one.
        let numbered = || concepts.iter().enumerate();
        let spellings =
            || numbered().flat_map(|(at, concept)| concept.spellings.iter().map(move |s| (s, at)));
        let exact =
            numbered().flat_map(|(at, concept)| [(&concept.iri, at), (&concept.notation, at)]);
        let exact = exact.chain(spellings()).map(|(spelling, at)| (spelling.clone(), at));
        let mut places = HashMap::default();
        for (key, at) in exact.chain(spellings().map(|(spelling, at)| (text::fold(spelling), at))) {
            places.entry(key).or_insert(at);
        }
        places.remove("");
        Self { concepts, places, guesses: Mutex::default() }
    }

    /// The concept that `written` names: by its IRI, or by any label, whatever the case and punctuation.
    pub fn find(&self, written: &str) -> Option<&Concept> {
        let written = written.trim();
        let spelled =
            |name: &str| self.places.get(name).or_else(|| self.places.get(&text::fold(name)));
        let place = spelled(written).or_else(|| {
            spelled(text::local_name(Some(written).filter(|iri| iri.contains("://"))?))
        });
        place.map(|&at| &self.concepts[at])
    }

    /// The concept whose spelling is closest to `written`.
    pub fn nearest(&self, written: &str) -> Option<&Concept> {
        let written = if written.contains("://") { text::local_name(written) } else { written };
        let guesses = || self.guesses.lock().unwrap_or_else(PoisonError::into_inner);
        let known = guesses().get(written).copied();
        let place = known.unwrap_or_else(|| {
            let concepts = self.concepts.iter().enumerate();
            let spellings = concepts
                .flat_map(|(place, concept)| concept.spellings.iter().map(move |s| (s, place)));
            let place = text::nearest(written, spellings).map(|(place, _)| place);
            let mut guesses = guesses();
            if guesses.len() < MAX_GUESSES && written.len() < 200 {
                guesses.insert(written.into(), place);
            }
            place
        });
        self.concepts.get(place?)
    }
}

/// Adds the statements of a Turtle file that is ours or an operator's, and must be strictly valid.
pub(crate) fn read_turtle(
    file: &str,
    turtle: &str,
    into: &mut Statements,
) -> Result<(), SyntaxError> {
    let base = TurtleParser::new().with_base_iri("https://w3id.org/fairweave/shapes/");
    let mut parser = base.unwrap_or_default().low_level();
    // Blank nodes are numbered in order, so that files never share one and output is repeatable.
    let mut blanks = HashMap::default();
    let mut lines = turtle.trim_start_matches('\u{feff}').split_inclusive('\n');
    let mut line = 0;
    while !parser.is_end() {
        match lines.next() {
            Some(text) => {
                line += 1;
                parser.extend_from_slice(text.as_bytes());
            }
            None => parser.end(),
        }
        while let Some(triple) = parser.parse_next() {
            let triple = triple.map_err(|error| SyntaxError {
                file: file.to_owned(),
                line: error.location().start.line as u32 + 1,
                message: error.message().to_owned(),
            })?;
            let terms = &mut into.terms;
            let quad = [
                triple.subject.as_ref().into(),
                triple.predicate.as_ref().into(),
                triple.object.as_ref(),
            ];
            let [subject, predicate, object] = quad.map(|term| match term {
                TermRef::BlankNode(node) => *blanks
                    .entry(node.into_owned())
                    .or_insert_with(|| terms.blank(&format!("b{}", terms.len()))),
                term => terms.intern(term),
            });
            into.insert(Statement::new(subject, predicate, object, line));
        }
    }
    Ok(())
}

/// The subject and object of each statement with `predicate`.
pub(crate) fn pairs<'a>(
    statements: &'a Statements,
    predicate: &str,
) -> impl Iterator<Item = (TermId, TermId)> + use<'a> {
    statements.terms.find_iri(predicate).into_iter().flat_map(|predicate| {
        statements
            .all()
            .iter()
            .filter(move |s| s.predicate == predicate)
            .map(|s| (s.subject, s.object))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ontology(turtle: &str) -> Result<Ontology, SyntaxError> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("ontology")).unwrap();
        let prefixes = crate::rdf::vocab::PREFIXES
            .iter()
            .map(|(prefix, iri)| format!("@prefix {prefix}: <{iri}> . "));
        std::fs::write(folder.path().join("ontology/x.ttl"), String::from_iter(prefixes) + turtle)
            .unwrap();
        let mut assets = Assets::built_in();
        assets.overlay(folder.path()).unwrap();
        Ontology::load(&assets)
    }

    #[test]
    fn code_lists_match_ordinary_spellings() {
        let ontology = ontology(
            r#"<x:on> skos:inScheme <x:list> ; skos:notation "Under development" ; skos:altLabel "draft" .
               <x:done> skos:inScheme <x:list> ; skos:prefLabel "Completed" ."#,
        )
        .unwrap();
        let list = ontology.code_list("x:list").unwrap();
        for written in
            ["underDevelopment", " DRAFT", "x:on", "http://example.org/codes#UNDER_DEVELOPMENT"]
        {
            assert_eq!(list.find(written).unwrap().notation, "Under development");
        }
        assert_eq!((list.find("Complete"), list.find("-")), (None, None));
        assert_eq!(list.nearest("Complete").unwrap().iri, "x:done");
    }

    #[test]
    fn a_syntax_error_names_its_file_and_line() {
        assert!(
            ontology("\n\n<x:a> oops .").unwrap_err().to_string().starts_with("ontology/x.ttl:3: ")
        );
    }
}
