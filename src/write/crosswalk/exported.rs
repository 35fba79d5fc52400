//! What the crosswalks read: a record's view, with the further facts that several of them need.

use super::UNAVAILABLE;
use crate::profile::Profile;
use crate::rdf::Layer;
use crate::rdf::vocab::iri;
use crate::record::{
    Access, BaseUrl, Facts, File, LinkView, Parties, Party, Rules, View, citation_date,
    date_property, distinct, first_date,
};
use crate::value::language::{self, Language};
use crate::value::text::local_name;
use crate::value::{identifier, iri, licence};

const DATE_PROPERTIES: [&str; 8] = [
    iri!(dct:issued),
    iri!(dct:created),
    iri!(dct:modified),
    iri!(dct:available),
    iri!(dct:dateSubmitted),
    iri!(dct:dateAccepted),
    iri!(dct:dateCopyrighted),
    iri!(dct:valid),
];

pub(crate) struct Exported<'a> {
    pub view: View,
    pub facts: Facts<'a>,
    pub rules: &'a Rules,
    pub base: &'a BaseUrl,
    pub parties: Parties<'a>,
    /// Gives the address that stands for an operation, by its IRI.
    pub operations: Box<dyn Fn(&str) -> Option<String> + 'a>,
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

pub(crate) struct Grant<'a> {
    pub funder: Option<Agent<'a>>,
    pub title: Option<String>,
    pub number: Option<&'a str>,
    pub address: Option<&'a str>,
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

impl<'a> Exported<'a> {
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
        let all = Party::all(holder, property, self.parties, self.base).into_iter();
        all.map(|(party, node)| Agent { is_person: party.is_person, party, node }).collect()
    }

    pub fn grants(&self) -> Vec<Grant<'a>> {
        let grant = |node: Facts<'a>| Grant {
            funder: self.agents_of(node, iri!(schema:funder)).into_iter().next(),
            title: node.name(),
            number: node.text(&[iri!(schema:identifier)]),
            address: node.texts(iri!(schema:url)).find(|url| is_uri(url)),
        };
        self.facts.values(iri!(schema:funding)).into_iter().map(grant).collect()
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
        first_date(self.facts, properties)
    }

    pub fn published(&self) -> Option<String> {
        self.date(&[iri!(dct:issued), iri!(fw:publicationYear)])
    }

    /// The date for a citation, if the record has any.
    pub fn dated(&self) -> Option<String> {
        citation_date(self.facts)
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

    /// Each date with the property for its kind, and the `fw:date` that says more of it, if there is one.
    pub fn dates(&self) -> Vec<(&'static str, &'a str, Option<Facts<'a>>)> {
        let events = self.facts.values(iri!(fw:date)).into_iter();
        let mut dates: Vec<_> = events
            .filter_map(|event| {
                Some((date_property(event), event.text(&[iri!(rdf:value)])?, Some(event)))
            })
            .collect();
        let mut seen: foldhash::HashSet<_> =
            dates.iter().map(|(property, date, _)| (*property, *date)).collect();
        for property in DATE_PROPERTIES {
            let own = self.facts.texts(property).filter(|date| seen.insert((property, *date)));
            dates.extend(own.map(|date| (property, date, None)));
        }
        dates
    }

    /// The address of a distribution. That of an operation is what the operation builds.
    pub fn address_of(&self, distribution: Facts<'_>) -> Option<String> {
        let properties = [iri!(dcat:accessURL), iri!(dcat:downloadURL)].into_iter();
        let url =
            properties.flat_map(|property| distribution.texts(property)).find(|url| is_uri(url))?;
        Some(self.base.publish((self.operations)(url).as_deref().unwrap_or(url)).into_owned())
    }

    pub fn version(&self) -> Option<&'a str> {
        self.facts.text(&[iri!(dcat:version)])
    }

    pub fn languages(&self, property: &'a str) -> Vec<Language> {
        let mut seen = foldhash::HashSet::default();
        let all = self.facts.texts(property).filter_map(|text| language::parse(text).ok());
        all.filter(|language| seen.insert(language.code)).collect()
    }

    pub fn language(&self) -> Option<Language> {
        self.languages(iri!(dct:language)).into_iter().next()
    }

    pub fn files(&self) -> Vec<File> {
        let published =
            |file: File| File { url: self.base.publish(&file.url).into_owned(), ..file };
        File::all(self.facts, &self.operations).into_iter().map(published).collect()
    }

    pub fn access(&self) -> Option<Access> {
        Access::of(self.facts)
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
        let notation = |iri: &str| self.rules.ontology.notation(iri);
        let word = |value: Facts<'_>| match value.is_blank() {
            true => value.name(),
            false => Some(
                self.base
                    .publish(notation(value.lexical()).unwrap_or(value.lexical().trim()))
                    .into_owned(),
            ),
        };
        let stated =
            node.statements.with(node.node, property).filter(|s| s.layer != Layer::Derived);
        let values = stated.map(|s| node.at(s.object));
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
        let title =
            self.view.title.as_deref().or(self.view.identifiers.first().map(String::as_str));
        let title = title.unwrap_or("Untitled").trim_end_matches('.');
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
