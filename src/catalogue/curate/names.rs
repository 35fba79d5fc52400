//! The ways in which one organisation or person is written: suggesting them, and storing a curator's word on them.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use oxrdf::Term;
use schemars::JsonSchema;
use serde::Serialize;

use crate::catalogue::access::Intent;
use crate::catalogue::ingest::{Input, Load, Outcome};
use crate::catalogue::{Catalogue, Refusal};
use crate::ledger::Privilege;
use crate::projection::graph::Limits;
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements};
use crate::record::{RecordId, distinct, single_spaced};
use crate::value::registry::Registry;
use crate::value::text::{fold, quote};
use crate::value::{identifier, name};
use crate::write::{Syntax, document};

/// The source of what curators say of names.
const NAMES: &str = "names";
/// More names with one sign in common have it by chance.
const MOST_ALIKE: usize = 12;
const PARTIES: &str = "SELECT ?class ?name ?same (COUNT(*) AS ?uses) {
    VALUES ?class { foaf:Person foaf:Organization } ?party a ?class ; foaf:name ?name
    OPTIONAL { ?party owl:sameAs ?same FILTER (CONTAINS(STR(?same), '//ror.org/') || CONTAINS(STR(?same), '//orcid.org/')) }
} GROUP BY ?class ?name ?same";

/// Names that may be one party's.
#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct Suggestion {
    pub kind: &'static str,
    /// The commonest first.
    pub names: Vec<String>,
    pub evidence: Vec<String>,
    /// A ROR or an ORCID that some record gives one of them.
    pub identifier: Option<String>,
    pub uses: u64,
}

pub(crate) struct NewNames<'a> {
    /// A ROR or an ORCID.
    pub identifier: &'a str,
    /// For a party that has none yet, the first is the one to show.
    pub names: &'a [String],
    pub is_removal: bool,
}

impl Catalogue {
    /// The most used first. Names that one record has gathered already are left out.
    pub fn suggest_names(&self, limits: Limits) -> Result<Vec<Suggestion>> {
        let (mut alike, mut known) = (
            BTreeMap::<_, BTreeSet<String>>::new(),
            BTreeMap::<String, (u64, Option<String>)>::new(),
        );
        for row in self.projections()?.graph.solutions(PARTIES.into(), limits)? {
            let text = |variable| match row.get(variable) {
                Some(Term::Literal(value)) => Some(single_spaced(value.value())),
                Some(Term::NamedNode(node)) => Some(node.as_str().to_owned()),
                _ => None,
            };
            let (Some(name), same) = (text("name"), text("same")) else { continue };
            let is_person = text("class").as_deref() == Some(iri!(foaf:Person));
            for sign in name::signs(&name, is_person)
                .into_iter()
                .chain(same.iter().map(|id| format!("the identifier {id}")))
            {
                alike.entry((is_person, sign)).or_default().insert(name.clone());
            }
            let (uses, identifier) = known.entry(name).or_default();
            *uses += text("uses").and_then(|uses| uses.parse().ok()).unwrap_or(0);
            *identifier = identifier.take().or(same);
        }
        let mut alike: Vec<_> =
            alike.into_iter().filter(|(_, names)| names.len() <= MOST_ALIKE).collect();
        alike.sort_by_key(|(_, names)| std::cmp::Reverse(names.len()));
        self.read(|snapshot| {
            let (mut found, mut places) = (Vec::<Suggestion>::new(), BTreeMap::<_, usize>::new());
            for ((is_person, sign), names) in
                alike.into_iter().take_while(|(_, names)| names.len() > 1)
            {
                let mut parties = BTreeSet::new();
                for name in &names {
                    parties.insert(
                        snapshot.gatherer(name)?.map_or_else(|| fold(name), |row| row.id.uri()),
                    );
                }
                let within = distinct(names.iter().map(|name| places.get(name).copied()));
                match within[..] {
                    _ if parties.len() < 2 => {}
                    [Some(place)] => found[place].evidence.push(sign),
                    _ => {
                        places.extend(names.iter().map(|name| (name.clone(), found.len())));
                        let mut names = Vec::from_iter(names);
                        names.sort_by_key(|name| std::cmp::Reverse(known[name].0));
                        found.push(Suggestion {
                            kind: if is_person { "person" } else { "organisation" },
                            evidence: vec![sign],
                            identifier: names.iter().find_map(|name| known[name].1.clone()),
                            uses: names.iter().map(|name| known[name].0).sum(),
                            names,
                        });
                    }
                }
            }
            found.sort_by_key(|suggestion| std::cmp::Reverse(suggestion.uses));
            Ok(found)
        })
    }

    /// Returns the party's record, and the names that curators have now given it.
    pub fn put_names(
        &self,
        new: &NewNames<'_>,
        intent: &Intent,
    ) -> Result<(RecordId, Vec<String>)> {
        intent.actor.require(Privilege::Curator)?;
        let party = identifier::normalise(new.identifier.trim());
        let class = match Registry::check(&party).map_err(|error| Refusal::Invalid(error.0))? {
            Some(Registry::Ror) => iri!(foaf:Organization),
            Some(Registry::Orcid) => iri!(foaf:Person),
            _ => bail!(Refusal::Invalid(format!(
                "{} is no ROR or ORCID, such as https://ror.org/04xfq0f34",
                quote(new.identifier)
            ))),
        };
        let _turn = self.ledger.lock(NAMES)?;
        let (id, given) =
            (RecordId::of_key(&party), new.names.iter().map(|name| single_spaced(name)));
        let old = self.read(|snapshot| Ok(snapshot.tx.description(&id, NAMES, &party)?))?;
        let mut names = Vec::new();
        if let Some(old) = &old {
            let record = self.read(|snapshot| Ok(snapshot.tx.content(old.content)?))?;
            let values = record.statements.objects(record.root, iri!(skos:altLabel));
            names.extend(values.map(|value| record.statements.terms.lexical(value).to_owned()));
        }
        let given: Vec<_> = given.filter(|name| !name.is_empty()).collect();
        match new.is_removal {
            true => names.retain(|name| {
                !given.is_empty() && !given.iter().any(|gone| fold(gone) == fold(name))
            }),
            false => names = distinct(names.into_iter().chain(given)),
        }
        let Some(first) = names.first() else {
            let Some(old) = old else {
                bail!(Refusal::NotFound(format!("no names have been given to {party}")))
            };
            return self.curate(intent, |change| change.withdraw(&old)).map(|()| (id, names));
        };
        self.read(|snapshot| {
            for name in &names {
                if let Some(other) = snapshot.gatherer(name)?.filter(|other| other.id != id) {
                    bail!(Refusal::Conflict(format!(
                        "the record {} gathers the name {} already",
                        other.id,
                        quote(name)
                    )));
                }
            }
            Ok(())
        })?;

        let mut statements = Statements::default();
        let [subject, class] = [party.as_str(), class].map(|iri| statements.terms.iri(iri));
        let mut values =
            vec![(iri!(rdf:type), class), (iri!(foaf:name), statements.terms.text(first))];
        values.extend(
            names
                .iter()
                .map(|name| (iri!(skos:altLabel), statements.terms.text(name)))
                .collect::<Vec<_>>(),
        );
        for (property, value) in values {
            let property = statements.terms.iri(property);
            statements.insert(Statement::new(subject, property, value, 0));
        }
        let input =
            Input::in_memory(&party, document(&statements, Syntax::Turtle, &self.setup()?.1)?);
        let intent = Intent { actor: intent.actor.clone(), ..Intent::default() };
        let load = Load { source: Some(NAMES.into()), intent, ..Load::default() };
        self.load(&[input], &load, |_, outcome| {
            let is_stored = matches!(outcome, Outcome::Read(loaded) if loaded.lines.iter().any(|line| line.content.is_some()));
            ensure!(is_stored, Refusal::Conflict(format!("the record of {party} was erased; revive it first")));
            Ok(())
        })?;
        Ok((id, names))
    }
}
