//! The parts of a record that several crosswalks write.

use super::UNAVAILABLE;
use crate::record::{Facts, Party};

/// A person or an organisation, with the node that the record has for them.
#[derive(Clone)]
pub(crate) struct Agent<'a> {
    pub party: Party,
    pub node: Facts<'a>,
    /// `None` where the record does not tell.
    pub is_person: Option<bool>,
}

pub(crate) struct Grant<'a> {
    pub funder: Option<Agent<'a>>,
    pub title: Option<String>,
    pub number: Option<&'a str>,
    pub address: Option<&'a str>,
}

impl Grant<'_> {
    /// For a format that has only text for it.
    pub fn to_text(&self) -> String {
        let parts = [
            self.funder.as_ref().map(Agent::name),
            self.title.as_deref(),
            self.number,
            self.address,
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

impl Agent<'_> {
    pub fn name(&self) -> &str {
        let Party { name, organisation, email, identifier, .. } = &self.party;
        [name, organisation, email, identifier]
            .into_iter()
            .find_map(Option::as_deref)
            .unwrap_or(UNAVAILABLE)
    }

    /// "Family, Given" where both are known.
    pub fn sorted_name(&self) -> String {
        match (&self.party.family, &self.party.given) {
            (Some(family), Some(given)) => format!("{family}, {given}"),
            _ => self.name().into(),
        }
    }

    /// The organisation of a person, as opposed to one that stands by itself.
    pub fn affiliation(&self) -> Option<&str> {
        self.party.organisation.as_deref().filter(|organisation| *organisation != self.name())
    }

    /// Their ORCID, ROR or ISNI.
    pub fn registered(&self) -> Option<&str> {
        self.party.registered().next().map(|(_, identifier)| identifier)
    }
}
