//! The terms on which a resource may be had and used.

use std::sync::LazyLock;

use regex::Regex;

use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::value::text::{fold, local_name};

/// A statement of rights that is about access, or says that there is nothing to say.
static NO_TERMS_OF_USE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?ix) ^access[\ _]constraints?\s*: | ^no\ limitations?\ (on|to)\ public\ access
        | ^(use[\ _](constraints?|limitations?)\s*:\s*)? (none|n/?a|unknown|not\ (applicable|specified)|-+) \.?$";
    Regex::new(pattern).expect("the pattern is valid")
});

/// The IRIs of a record's licences or, if none has one, their names.
pub(super) fn licences(record: Facts<'_>) -> Vec<String> {
    let mut all = record.values(iri!(dct:license));
    all.retain(|licence| licence.is_iri());
    if all.is_empty() {
        all = record.values(iri!(fw:licenseName));
    }
    let texts = all.into_iter().map(|licence| licence.lexical().trim().to_owned());
    distinct(texts.filter(|text| !text.is_empty()))
}

/// What stands in for a licence that the record does not name.
pub(super) fn terms_of_use(record: Facts<'_>) -> Option<String> {
    let mut texts = record.values(iri!(dct:rights)).into_iter().filter_map(|rights| {
        let text = rights.text(&[iri!(rdfs:label), iri!(dct:description)]);
        text.or_else(|| (!rights.is_blank()).then(|| rights.lexical().trim()))
    });
    texts.find(|text| !text.is_empty() && !NO_TERMS_OF_USE.is_match(text)).map(str::to_owned)
}

/// COAR's four kinds of access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Open,
    Embargoed,
    Restricted,
    Closed,
}

impl Access {
    /// What the record says in so many words, or else what its licence grants.
    pub fn of(record: Facts<'_>) -> Option<Self> {
        let stated = [iri!(dct:accessRights), iri!(schema:conditionsOfAccess), iri!(fw:accessMode)];
        let values = stated.into_iter().flat_map(|property| record.values(property));
        let said: Vec<_> = values
            .map(|value| value.name().unwrap_or_else(|| local_name(value.lexical()).into()))
            .collect();
        let known = said.iter().find_map(|text| match fold(text).as_str() {
            "public" | "open" | "openaccess" | "opentoall" | "cabf2" | "nolimitations"
            | "accessmodefree" | "free" => Some(Self::Open),
            "embargoed" | "embargoedaccess" | "cf1cf" => Some(Self::Embargoed),
            "restricted"
            | "restrictedaccess"
            | "c16ec"
            | "accessmodefreeconditionally"
            | "accessmodeexcellencebased" => Some(Self::Restricted),
            "nonpublic" | "closed" | "closedaccess" | "metadataonlyaccess" | "c14cb" => {
                Some(Self::Closed)
            }
            _ => None,
        });
        // Terms that we cannot read may restrict access, whatever the licence allows afterwards.
        let constraints = record.values(iri!(fw:constraint));
        let mut limits =
            constraints.iter().flat_map(|constraint| constraint.texts(iri!(fw:accessConstraint)));
        let is_silent =
            said.is_empty() && !limits.any(|limit| limit.to_lowercase().contains("restrict"));
        let is_open = record.texts(iri!(dct:license)).any(|iri| {
            iri.contains("creativecommons.org/") || iri.contains("/ODbL") || iri.contains("/PDDL")
        });
        known.or((is_silent && is_open).then_some(Self::Open))
    }

    pub fn coar(self) -> String {
        format!("http://purl.org/coar/access_right/c_{}", self.names().0)
    }

    /// The term that OpenAIRE's guidelines for data archives use.
    pub fn openaire(self) -> String {
        format!("info:eu-repo/semantics/{}Access", self.label())
    }

    pub fn label(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Open => ("abf2", "open"),
            Self::Embargoed => ("f1cf", "embargoed"),
            Self::Restricted => ("16ec", "restricted"),
            Self::Closed => ("14cb", "closed"),
        }
    }
}
