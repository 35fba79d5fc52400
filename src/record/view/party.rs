//! A person or an organisation, from all that this record and others say of them.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;

use crate::rdf::vocab::iri;
use crate::record::{BaseUrl, Facts, distinct, single_spaced};
use crate::value::registry::Registry;
use crate::value::{email, identifier};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, JsonSchema)]
pub(crate) struct Party {
    pub name: Option<String>,
    pub family: Option<String>,
    pub given: Option<String>,
    /// The organisation that they are or work for.
    pub organisation: Option<String>,
    pub email: Option<String>,
    /// The best of `identifiers`.
    pub identifier: Option<String>,
    /// Those of a registry first.
    #[serde(skip)]
    pub identifiers: Vec<String>,
    #[serde(skip)]
    pub affiliations: Vec<Party>,
    /// `None` where no record tells.
    #[serde(skip)]
    pub is_person: Option<bool>,
}

/// Finds the party that another record describes, by its IRI or that of its contact point.
pub(crate) type Parties<'a> = &'a dyn Fn(&str) -> Option<Party>;

impl Party {
    /// The values of `property`. A bare name that repeats a described party is that party.
    pub fn all<'a>(
        holder: Facts<'a>,
        property: &'a str,
        parties: Parties<'_>,
        base: &BaseUrl,
    ) -> Vec<(Self, Facts<'a>)> {
        let nodes = holder.values(property).into_iter();
        let mut all: Vec<_> =
            nodes.filter_map(|node| Some((Self::of(node, parties, base)?, node))).collect();
        let described = all.iter().filter(|(_, node)| !node.is_literal());
        let described: foldhash::HashSet<_> =
            described.filter_map(|(party, _)| party.name.clone()).collect();
        all.retain(|(party, node)| {
            !node.is_literal() || party.name.as_ref().is_none_or(|name| !described.contains(name))
        });
        all
    }

    /// What this record, or else another, says of the party `node`.
    pub fn of(node: Facts<'_>, parties: Parties<'_>, base: &BaseUrl) -> Option<Self> {
        let own = Self::described(node);
        let is_named = own.as_ref().is_some_and(|own| own.name.is_some());
        let other = (node.is_iri() && !is_named).then(|| parties(node.lexical())).flatten();
        let party = match (own, other) {
            (Some(own), Some(other)) => Self { email: own.email.or(other.email), ..other },
            (own, other) => own.or(other).or_else(|| Self::named(node))?,
        };
        let mut party = party.completed(parties);
        party.identifier = party.identifier.map(|id| base.publish(&id).into_owned());
        Some(party)
    }

    /// With the affiliations that other records describe.
    pub fn completed(mut self, parties: Parties<'_>) -> Self {
        for body in self.affiliations.iter_mut().filter(|body| body.name.is_none()) {
            if let Some(described) = body.identifiers.last().and_then(|iri| parties(iri)) {
                *body = described;
            }
        }
        self.affiliations.retain(|body| body.name.is_some());
        self.organisation = self.organisation.or_else(|| self.affiliations.first()?.name.clone());
        self
    }

    /// `None` unless the record itself says something of the party.
    pub fn described(party: Facts<'_>) -> Option<Self> {
        let mut described = Self::by_itself(party)?;
        let bodies = party.values(iri!(schema:affiliation)).into_iter();
        described.affiliations.extend(bodies.filter_map(|body| {
            let unknown = || Self { identifiers: vec![body.lexical().into()], ..Self::default() };
            Self::by_itself(body).or_else(|| body.is_iri().then(unknown))
        }));
        Some(described)
    }

    fn by_itself(party: Facts<'_>) -> Option<Self> {
        let text = |property| party.text(&[property]).map(single_spaced);
        let mailboxes = party.values(iri!(vcard:hasEmail)).into_iter();
        let mut addresses = mailboxes.filter_map(|mailbox| {
            let written = mailbox
                .text(&[iri!(vcard:hasValue), iri!(vcard:value)])
                .unwrap_or(mailbox.lexical());
            Some(email::parse(written).ok()?.trim_start_matches("mailto:").to_owned())
        });
        let described = Self {
            name: text(iri!(foaf:name))
                .or_else(|| party.name())
                .or_else(|| text(iri!(schema:jobTitle))),
            family: text(iri!(foaf:familyName)),
            given: party.name_part(iri!(foaf:givenName)),
            organisation: text(iri!(vcard:"organization-name")),
            email: addresses.next(),
            identifiers: party
                .texts(iri!(owl:sameAs))
                .map(str::to_owned)
                .chain(party.identifiers())
                .collect(),
            ..Self::default()
        };
        (described != Self::default())
            .then(|| Self { is_person: party.is_person(), ..described }.identified(party))
    }

    /// A party of which there is only a name or an IRI.
    fn named(party: Facts<'_>) -> Option<Self> {
        let text = Some(single_spaced(party.lexical()))
            .filter(|text| !text.is_empty() && !party.is_blank())?;
        Some(match text.strip_prefix("mailto:") {
            Some(address) => Self { email: Some(address.into()), ..Self::default() },
            None if party.is_literal() => Self { name: Some(text), ..Self::default() },
            None => Self { is_person: party.is_person(), ..Self::default() }.identified(party),
        })
    }

    /// Adds the node's own IRI, leaves out what cannot be this party's, and puts the best first.
    fn identified(mut self, node: Facts<'_>) -> Self {
        self.identifiers.extend(node.is_iri().then(|| identifier::normalise(node.lexical())));
        let is_person = self.is_person == Some(true);
        self.identifiers = distinct(self.identifiers);
        self.identifiers.retain(|id| {
            Registry::check(id).is_ok_and(|registry| !is_person || registry != Some(Registry::Ror))
        });
        self.identifiers.sort_by_cached_key(|id| (Registry::of(id).is_none(), Registry::of(id)));
        Self { identifier: self.identifiers.first().cloned(), ..self }
    }

    /// Their ORCIDs, RORs and ISNIs.
    pub fn registered(&self) -> impl Iterator<Item = (Registry, &str)> {
        self.identifiers.iter().filter_map(|id| Some((Registry::of(id)?, id.as_str())))
    }

    /// The names of the organisations that they are or belong to.
    pub fn organisations(&self) -> impl Iterator<Item = &str> {
        let bodies = std::iter::once(self).chain(&self.affiliations);
        bodies.filter(|body| body.is_person == Some(false)).filter_map(|body| body.name.as_deref())
    }
}

impl fmt::Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts =
            [&self.name, &self.organisation, &self.email, &self.identifier].into_iter().flatten();
        f.write_str(&distinct(parts.map(String::as_str)).join(", "))
    }
}
