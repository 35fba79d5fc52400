//! Terms as people read them.

use oxrdf::TermRef;
use oxrdf::vocab::xsd;

use super::vocab::PREFIXES;
use crate::value::text::quote;

/// Shortens IRIs with the prefixes that some files declare, and the well-known ones.
#[derive(Clone, Debug)]
pub(crate) struct Names(Vec<(String, String)>);

impl Default for Names {
    fn default() -> Self {
        Self::new([])
    }
}

impl Names {
    /// Of several prefixes with one name, the first is kept.
    pub fn new<'a>(declared: impl IntoIterator<Item = &'a (String, String)>) -> Self {
        let known =
            PREFIXES.iter().map(|&(name, namespace)| (name.to_owned(), namespace.to_owned()));
        let mut prefixes = Vec::<(String, String)>::new();
        for prefix in declared.into_iter().cloned().chain(known) {
            if !prefix.1.is_empty() && prefixes.iter().all(|(name, _)| *name != prefix.0) {
                prefixes.push(prefix);
            }
        }
        prefixes.sort_by_key(|(_, namespace)| std::cmp::Reverse(namespace.len()));
        Self(prefixes)
    }

    pub fn iri(&self, iri: &str) -> String {
        let is_local = |rest: &&str| rest.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
        let shortened = self.0.iter().find_map(|(name, namespace)| {
            Some(format!("{name}:{}", iri.strip_prefix(namespace).filter(is_local)?))
        });
        shortened.unwrap_or_else(|| format!("<{iri}>"))
    }

    pub fn term<'a>(&self, term: impl Into<TermRef<'a>>) -> String {
        match term.into() {
            TermRef::NamedNode(node) => self.iri(node.as_str()),
            TermRef::BlankNode(_) => "a blank node".to_owned(),
            TermRef::Literal(literal) => match (literal.language(), literal.datatype()) {
                (Some(tag), _) => format!("{}@{tag}", quote(literal.value())),
                (None, xsd::STRING) => quote(literal.value()),
                (None, xsd::INTEGER | xsd::DECIMAL) if literal.value().parse::<f64>().is_ok() => {
                    literal.value().to_owned()
                }
                (None, datatype) => {
                    format!("{}^^{}", quote(literal.value()), self.iri(datatype.as_str()))
                }
            },
        }
    }
}
