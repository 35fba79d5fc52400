//! From stored terms to published ones: the base URL goes in, and blank nodes may get IRIs.

use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, TermRef, Triple};

use crate::rdf::{Statement, TermId, Terms};
use crate::record::{BaseUrl, skolem_iri};

/// Which blank nodes are written as IRIs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Named {
    None,
    Records,
    All,
}

#[derive(Clone, Copy)]
pub(crate) struct Publisher<'a> {
    base: &'a BaseUrl,
    named: Named,
}

impl<'a> Publisher<'a> {
    /// Keeps every blank node.
    pub fn new(base: &'a BaseUrl) -> Self {
        Self { base, named: Named::None }
    }

    /// Writes a record that is a blank node as its URI.
    pub fn naming_records(base: &'a BaseUrl) -> Self {
        Self { base, named: Named::Records }
    }

    /// Gives every blank node an IRI.
    pub fn skolemising(base: &'a BaseUrl) -> Self {
        Self { base, named: Named::All }
    }

    pub fn iri(&self, iri: &str) -> NamedNode {
        NamedNode::new_unchecked(self.base.publish(iri))
    }

    pub fn node(&self, id: TermId, terms: &Terms) -> Option<NamedOrBlankNode> {
        Some(match terms.get(id) {
            TermRef::NamedNode(node) => self.iri(node.as_str()).into(),
            TermRef::BlankNode(node) => match (self.named, node.as_str().contains('-')) {
                (Named::All, _) | (Named::Records, false) => {
                    self.iri(&skolem_iri(node.as_str())).into()
                }
                // RDF/XML wants a letter first.
                _ => BlankNode::new_unchecked(format!("n{}", node.as_str())).into(),
            },
            TermRef::Literal(_) => return None,
        })
    }

    pub fn triple(&self, statement: &Statement, terms: &Terms) -> Option<Triple> {
        let object = match (self.node(statement.object, terms), terms.datatype(statement.object)) {
            (Some(node), _) => Term::from(node),
            (None, Some(datatype)) => {
                Literal::new_typed_literal(terms.lexical(statement.object), self.iri(datatype))
                    .into()
            }
            (None, None) => terms.get(statement.object).into_owned(),
        };
        Some(Triple::new(
            self.node(statement.subject, terms)?,
            self.iri(terms.lexical(statement.predicate)),
            object,
        ))
    }
}
