//! Turns the annotations that stand for rules into plain SHACL, which any engine can check.

use std::sync::Arc;

use crate::ontology::{CodeList, Ontology, pairs};
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};

pub(super) const LANGUAGE_PATTERN: &str =
    "^http://publications\\.europa\\.eu/resource/authority/language/[A-Z]{3}$";

/// The concepts of a scheme that the profile itself, or else the ontology, defines.
pub(super) fn code_list(
    statements: &Statements,
    scheme: TermId,
    ontology: &Ontology,
) -> Option<Arc<CodeList>> {
    let own = Some(CodeList::read(statements, scheme)).filter(|list| !list.concepts.is_empty());
    own.map(Arc::new).or_else(|| ontology.code_list(statements.terms.lexical(scheme)).cloned())
}

pub(super) fn as_plain_shacl(
    statements: &mut Statements,
    ontology: &Ontology,
) -> Result<(), String> {
    for (shape, scheme) in pairs(statements, iri!(fw:codeList)).collect::<Vec<_>>() {
        let has = |property| statements.with(shape, property).next().is_some();
        let is_closed = statements.text(shape, iri!(fw:openList)) != Some("true")
            && !has(iri!(sh:in))
            && !has(iri!(sh:pattern));
        if statements.terms.lexical(scheme) == iri!(fw:languages) {
            let pattern = statements.terms.text(LANGUAGE_PATTERN);
            is_closed.then(|| add(statements, shape, iri!(sh:pattern), pattern));
            continue;
        }
        let list = code_list(statements, scheme, ontology);
        let list = list.ok_or_else(|| {
            format!("the code list {} has no concepts", statements.terms.get(scheme))
        })?;
        if is_closed {
            let mut rest = statements.terms.iri(iri!(rdf:nil));
            for concept in list.concepts.iter().rev() {
                let (cell, first) = (fresh(statements), statements.terms.iri(&concept.iri));
                add(statements, cell, iri!(rdf:first), first);
                add(statements, cell, iri!(rdf:rest), rest);
                rest = cell;
            }
            add(statements, shape, iri!(sh:in), rest);
        }
    }
    let is_recommended = |shape| statements.text(shape, iri!(fw:obligation)) == Some("recommended");
    let recommended =
        pairs(statements, iri!(sh:property)).filter(|&(_, shape)| is_recommended(shape));
    let paths = recommended.filter_map(|(parent, shape)| {
        Some((parent, statements.objects(shape, iri!(sh:path)).next()?))
    });
    for (parent, path) in paths.collect::<Vec<_>>() {
        let warning = fresh(statements);
        let (one, severity) = (
            statements.terms.typed("1", iri!(xsd:integer)),
            statements.terms.iri(iri!(sh:Warning)),
        );
        add(statements, parent, iri!(sh:property), warning);
        add(statements, warning, iri!(sh:path), path);
        add(statements, warning, iri!(sh:minCount), one);
        add(statements, warning, iri!(sh:severity), severity);
    }
    Ok(())
}

fn fresh(statements: &mut Statements) -> TermId {
    statements.terms.blank(&format!("e{}", statements.terms.len()))
}

fn add(statements: &mut Statements, subject: TermId, predicate: &str, object: TermId) {
    let predicate = statements.terms.iri(predicate);
    statements.insert(Statement::new(subject, predicate, object, 0));
}
