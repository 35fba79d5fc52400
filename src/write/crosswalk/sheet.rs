//! What the crosswalks read: a record's view, with the further facts that several of them need.

use super::UNAVAILABLE;
use crate::profile::Profile;
use crate::rdf::vocab::iri;
use crate::record::{
    Access, BaseUrl, Facts, File, LinkView, Parties, Party, Rules, View, distinct,
};
use crate::value::language::{self, Language};
use crate::value::text::local_name;
use crate::value::{date, identifier, iri, licence};

pub(crate) struct Sheet<'a> {
    pub view: View,
    pub facts: Facts<'a>,
    pub rules: &'a Rules,
    pub base: &'a BaseUrl,
    pub parties: Parties<'a>,
    /// The name of the catalogue.
    pub catalogue: &'a str,
    /// The bare DOI that the catalogue has issued, which leads to the record's page.
    pub issued_doi: Option<&'a str>,
    /// When the record entered the catalogue.
    pub created: &'a str,
    pub modified: &'a str,
}

/// A person or an organisation, with the node that the record has for them.
#[derive(Clone)]
pub(crate) struct Agent<'a> {
    pub party: Party,
    pub node: Facts<'a>,
    /// `None` where the record does not tell.
    pub is_person: Option<bool>,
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

    /// Their ORCID or ROR.
    pub fn registered(&self) -> Option<&str> {
        self.party.identifier.as_deref().filter(|id| identifier::names_a_party(id))
    }
}

impl<'a> Sheet<'a> {
    pub fn profile(&self) -> Option<&'a Profile> {
        self.rules.profiles.get(&self.view.profile).ok()
    }

    pub fn title(&self) -> &str {
        self.view.title.as_deref().unwrap_or(UNAVAILABLE)
    }

    /// Each title with its language, the main one first.
    pub fn titles(&self) -> Vec<(&'a str, Option<&'a str>)> {
        self.facts
            .names()
            .into_iter()
            .map(|name| (name.lexical().trim(), name.language()))
            .collect()
    }

    pub fn agents(&self, property: &'a str) -> Vec<Agent<'a>> {
        self.agents_of(self.facts, property)
    }

    pub fn agents_of(&self, holder: Facts<'a>, property: &'a str) -> Vec<Agent<'a>> {
        let agent = |node: Facts<'a>| {
            let party = Party::of(node, self.parties, self.base)?;
            let kind = node
                .vocabulary
                .kind(node.statements.types(node.node).filter(|class| *class != iri!(foaf:Agent)))
                .map(|kind| kind.name.as_str());
            let registry = party.identifier.as_deref().unwrap_or_default();
            let has_own_name =
                party.family.is_some() || party.given.is_some() || registry.contains("orcid.org");
            let is_person = if has_own_name || kind == Some("person") {
                Some(true)
            } else if kind == Some("organisation")
                || registry.contains("ror.org")
                || party.name.is_some() && party.name == party.organisation
            {
                Some(false)
            } else {
                party.organisation.is_some().then_some(true)
            };
            Some(Agent { party, node, is_person })
        };
        let mut agents: Vec<_> = holder.values(property).into_iter().filter_map(agent).collect();
        // A bare name that repeats a described party is the same party.
        let described: Vec<_> = agents
            .iter()
            .filter(|agent| !agent.node.is_literal())
            .map(|agent| agent.name().to_owned())
            .collect();
        agents
            .retain(|agent| !agent.node.is_literal() || !described.contains(&agent.name().into()));
        agents
    }

    /// Those who publish it or, failing that, the catalogue.
    pub fn publisher(&self) -> &str {
        self.view
            .publisher
            .as_ref()
            .and_then(|party| party.name.as_deref())
            .unwrap_or(self.catalogue)
    }

    /// The first value of `properties` that is a date, in ISO 8601.
    pub fn date(&self, properties: &[&'a str]) -> Option<String> {
        properties
            .iter()
            .flat_map(|property| self.facts.texts(property))
            .find_map(|text| Some(date::parse(text, false).ok()?.iso))
    }

    pub fn published(&self) -> Option<String> {
        self.date(&[iri!(dct:issued), iri!(fw:publicationYear)])
    }

    /// The date for a citation, if the record has any.
    pub fn dated(&self) -> Option<String> {
        self.published()
            .or_else(|| self.date(&[iri!(dct:created), iri!(dct:date), iri!(dct:modified)]))
    }

    /// The year for a citation: failing all else, that of its entry into the catalogue.
    pub fn year(&self) -> String {
        let year = |date: &str| {
            date.get(..4)
                .filter(|year| year.bytes().all(|byte| byte.is_ascii_digit()))
                .map(str::to_owned)
        };
        self.dated().as_deref().and_then(year).or_else(|| year(self.created)).unwrap_or_default()
    }

    pub fn version(&self) -> Option<&'a str> {
        self.facts.text(&[iri!(dcat:version)])
    }

    pub fn languages(&self, property: &'a str) -> Vec<Language> {
        self.facts.texts(property).filter_map(|text| language::parse(text).ok()).collect()
    }

    pub fn language(&self) -> Option<Language> {
        self.languages(iri!(dct:language)).into_iter().next()
    }

    pub fn files(&self) -> Vec<File> {
        let published =
            |file: File| File { url: self.base.publish(&file.url).into_owned(), ..file };
        File::all(self.facts).into_iter().map(published).collect()
    }

    pub fn access(&self) -> Option<Access> {
        Access::of(self.facts, self.view.license.as_deref())
    }

    pub fn license_url(&self) -> Option<&str> {
        self.view.license.as_deref().filter(|license| is_web(license))
    }

    pub fn spdx_id(&self) -> Option<&'static str> {
        Some(licence::recognise(self.view.license.as_deref()?)?.id)
    }

    /// Any bare DOI of the resource, ours first.
    pub fn doi(&self) -> Option<String> {
        self.view.identifiers.iter().find_map(|id| identifier::doi(id))
    }

    /// The address to cite: any DOI, or else the record's URI.
    pub fn address(&self) -> String {
        self.doi().map_or_else(
            || self.view.uri.clone(),
            |doi| format!("https://doi.org/{}", iri::escape(&doi)),
        )
    }

    /// The identifier that the record's own format has for it, or else any, or else its URI.
    pub fn main_identifier(&self) -> String {
        let own =
            self.facts.values(iri!(dct:identifier)).into_iter().find_map(Facts::as_identifier);
        self.base
            .publish(own.as_ref().or(self.view.identifiers.first()).unwrap_or(&self.view.uri))
            .into_owned()
    }

    /// Its identifiers and its URI, but for `main`.
    pub fn other_identifiers(&self, main: &str) -> Vec<&str> {
        let all = self.view.identifiers.iter().chain([&self.view.uri]).map(String::as_str);
        distinct(all.filter(|id| *id != main))
    }

    /// The links that have an address, leaving out the catalogue's guesses.
    pub fn links(&self) -> impl Iterator<Item = &LinkView> {
        self.view.links.iter().filter(|link| link.role != "possiblySameAs" && is_web(&link.target))
    }

    /// The values of a property as text, with a concept by its notation.
    pub fn words(&self, node: Facts<'a>, property: &'a str) -> Vec<String> {
        let ontology = self.rules.ontology.statements();
        let notation =
            |iri: &str| ontology.text(ontology.terms.find_iri(iri)?, iri!(skos:notation));
        let word = |value: Facts<'_>| match value.is_blank() {
            true => value.name(),
            false => Some(
                self.base
                    .publish(notation(value.lexical()).unwrap_or(value.lexical().trim()))
                    .into_owned(),
            ),
        };
        let values = node.statements.objects(node.node, property).map(|value| node.at(value));
        values.filter_map(word).filter(|word| !word.is_empty()).collect()
    }

    pub fn word(&self, node: Facts<'a>, property: &'a str) -> Option<String> {
        self.words(node, property).into_iter().next()
    }

    /// The names of its places.
    pub fn places(&self) -> Vec<String> {
        let name = |place: Facts<'_>| {
            let own =
                place.text(&[iri!(locn:geographicName), iri!(dct:description)]).map(str::to_owned);
            place
                .name()
                .or(own)
                .or_else(|| place.is_iri().then(|| local_name(place.lexical()).into()))
        };
        distinct(self.facts.values(iri!(dct:spatial)).into_iter().filter_map(name))
    }

    /// The text of a citation, in DataCite's order.
    pub fn citation(&self) -> String {
        let creators: Vec<_> =
            self.agents(iri!(dct:creator)).iter().map(Agent::sorted_name).collect();
        let who =
            if creators.is_empty() { self.publisher().to_owned() } else { creators.join("; ") };
        let version =
            self.version().map(|version| format!(" Version {version}.")).unwrap_or_default();
        let title = self.view.title.as_deref().unwrap_or("Untitled").trim_end_matches('.');
        format!(
            "{who} ({}). {title}.{version} {}. {}",
            self.year(),
            self.publisher().trim_end_matches('.'),
            self.address()
        )
    }
}

/// Whether `text` is a web address that also passes as an `xsd:anyURI`.
pub(super) fn is_web(text: &str) -> bool {
    (text.starts_with("http://") || text.starts_with("https://")) && is_uri(text)
}

pub(super) fn is_uri(text: &str) -> bool {
    iri::is_absolute(text)
}

/// West, south, east and north of a box as they are written, if all four are degrees that exist.
pub(super) fn edges(bounds: Facts<'_>) -> Option<[String; 4]> {
    let edge = |property, limit: f64| {
        let text = bounds
            .text(&[property])
            .filter(|text| crate::shacl::is_well_formed(text, iri!(xsd:decimal)))?;
        (text.parse::<f64>().ok()?.abs() <= limit).then(|| text.to_owned())
    };
    Some([
        edge(iri!(fw:west), 180.0)?,
        edge(iri!(fw:south), 90.0)?,
        edge(iri!(fw:east), 180.0)?,
        edge(iri!(fw:north), 90.0)?,
    ])
}
