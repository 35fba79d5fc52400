//! What the crosswalks read: a record's view, with the further facts that several of them need.

use foldhash::{HashMap, HashSet};

use super::{Agent, Grant, Keyword, UNAVAILABLE};
use crate::profile::Profile;
use crate::rdf::Layer;
use crate::rdf::vocab::iri;
use crate::record::{
    Access, BaseUrl, Facts, File, LinkView, Parties, Party, Rules, View, citation_date,
    date_property, distinct, extent_of, first_date,
};
use crate::value::geometry::Bbox;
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

/// Those who answer for a resource, the most fitting first.
const RESPONSIBLE: [&str; 7] = [
    iri!(dct:creator),
    iri!(geodcatap:principalInvestigator),
    iri!(dct:rightsHolder),
    iri!(dct:publisher),
    iri!(schema:provider),
    iri!(geodcatap:resourceProvider),
    iri!(geodcatap:custodian),
];

/// Gives the address that stands for an operation, by its IRI.
type Operations<'a> = Box<dyn Fn(&str) -> Option<String> + 'a>;

pub(crate) struct Exported<'a> {
    pub view: View,
    pub facts: Facts<'a>,
    pub rules: &'a Rules,
    pub base: &'a BaseUrl,
    pub parties: Parties<'a>,
    pub operations: Operations<'a>,
    /// The name of the catalogue.
    pub catalogue: &'a str,
    /// The bare DOI that the catalogue has issued, which leads to the record's page.
    pub issued_doi: Option<&'a str>,
    /// Without that DOI, the address of its ARK.
    pub ark: Option<&'a str>,
    /// When the record entered the catalogue.
    pub created: &'a str,
    pub modified: &'a str,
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

    /// Each description with its language, the main one first.
    pub fn descriptions(&self) -> Vec<(String, Option<&'a str>)> {
        let mut texts = literals(self.facts, iri!(dct:description));
        let main = self.view.description.as_deref().unwrap_or_default();
        texts.sort_by_key(|text| !main.starts_with(text.lexical().trim()));
        let in_language = |language| {
            let own = texts.iter().filter(|text| text.language() == language);
            (own.map(|text| text.lexical().trim()).collect::<Vec<_>>().join("\n\n"), language)
        };
        distinct(texts.iter().map(|text| text.language())).into_iter().map(in_language).collect()
    }

    /// Its keywords, with what the thesauri add. A concept that no keyword cites as such is one more.
    pub fn keywords(&self) -> Vec<Keyword<'_>> {
        let mut keywords = self.facts.keywords();
        let places: foldhash::HashMap<_, _> = keywords.iter().map(|it| it.text).zip(0..).collect();
        let mut completed = foldhash::HashSet::default();
        for topic in &self.view.concepts {
            let (iri, scheme_iri) = (Some(topic.iri.as_str()), topic.scheme.as_deref());
            let place = topic.keyword.as_deref().and_then(|text| places.get(text));
            match place.filter(|&&place| topic.is_as_cited && completed.insert(place)) {
                Some(&place) => {
                    let own: &mut Keyword<'_> = &mut keywords[place];
                    own.scheme.get_or_insert_with(|| topic.thesaurus.clone());
                    (own.iri, own.scheme_iri) = (iri, own.scheme_iri.or(scheme_iri));
                }
                None => {
                    let (text, language) = (topic.label.as_str(), topic.language.as_deref());
                    let scheme = Some(topic.thesaurus.clone());
                    keywords.push(Keyword { text, language, iri, code: None, scheme, scheme_iri });
                }
            }
        }
        keywords
    }

    /// What it says of its history, and of how it was made.
    pub fn lineage(&self) -> Vec<&'a str> {
        let told = [iri!(dct:provenance), iri!(schema:measurementTechnique), iri!(fw:methodStep)];
        let text = |value: Facts<'a>| match value.is_literal() {
            true => Some(value.lexical().trim()),
            false => value.text(&[iri!(dct:description), iri!(rdfs:label)]),
        };
        let values = told.into_iter().flat_map(|property| self.facts.values(property));
        distinct(values.filter_map(text).filter(|text| !text.is_empty()))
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

    /// Who publishes it. The catalogue does so only where it has issued the DOI.
    pub fn publisher(&self) -> Option<&str> {
        let stated = self.view.publisher.as_ref().and_then(|party| party.name.as_deref());
        stated.or(self.issued_doi.map(|_| self.catalogue))
    }

    /// Whom a citation names: the creators or, failing those, whoever else answers for the resource.
    pub fn authors(&self) -> Vec<Agent<'a>> {
        let named = |property| {
            let mut agents = self.agents(property);
            agents.retain(|agent| agent.party.name.is_some());
            agents
        };
        let stated = RESPONSIBLE.into_iter().map(named).find(|agents| !agents.is_empty());
        stated.unwrap_or_else(|| {
            // To be a contact is not to be an author, but a contact's organisation is responsible.
            let body = |contact: Agent<'a>| {
                let name = contact.party.organisations().next()?.to_owned();
                let party = Party { name: Some(name), ..Party::default() };
                Some(Agent { party, is_person: Some(false), ..contact })
            };
            self.agents(iri!(dcat:contactPoint)).into_iter().filter_map(body).take(1).collect()
        })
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

    /// The year for a citation: that of its publication, as the record gives it.
    pub fn year(&self) -> Option<String> {
        let stated = self.facts.text(&[iri!(fw:publicationYear)]).and_then(year_of);
        stated.or_else(|| year_of(&self.dated()?))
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

    /// The address to cite: any DOI, or else the record's ARK, or else its URI.
    pub fn address(&self) -> String {
        self.doi().map_or_else(
            || self.ark.unwrap_or(&self.view.uri).to_owned(),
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

    /// The addresses of the works that it cites in schema.org's way, which makes no link.
    pub fn cited(&self) -> Vec<String> {
        let address = |work: Facts<'_>| {
            let own = (!work.is_blank()).then(|| identifier::normalise(work.lexical()));
            own.into_iter()
                .chain(work.identifiers())
                .chain(work.texts(iri!(schema:url)).map(str::to_owned))
                .find(|id| is_web(id))
        };
        let linked: foldhash::HashSet<_> =
            self.view.links.iter().map(|link| identifier::match_key(&link.written)).collect();
        let all = self.facts.values(iri!(schema:citation)).into_iter().filter_map(address);
        distinct(all.filter(|address| !linked.contains(&identifier::match_key(address))))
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
        distinct(self.facts.values(iri!(dct:spatial)).into_iter().filter_map(place_name))
    }

    /// Each name that has no box, and then each box with the name of its place.
    pub fn named_boxes(&self) -> Vec<(Option<String>, Option<Bbox>)> {
        let mut names = HashMap::default();
        for place in self.facts.values(iri!(dct:spatial)) {
            if let Some((name, bbox)) = place_name(place).zip(extent_of(place)) {
                names.entry(bbox.map(f64::to_bits)).or_insert(name);
            }
        }
        let named = |bbox: &Bbox| (names.get(&bbox.map(f64::to_bits)).cloned(), Some(*bbox));
        let boxes = Vec::from_iter(self.view.bbox.iter().map(named));
        let used = HashSet::from_iter(boxes.iter().filter_map(|(name, _)| name.clone()));
        let alone = self.places().into_iter().filter(|name| !used.contains(name));
        alone.map(|name| (Some(name), None)).chain(boxes).collect()
    }

    /// The text of a citation, in DataCite's order.
    pub fn citation(&self) -> String {
        let authors: Vec<_> = self.authors().iter().map(Agent::sorted_name).collect();
        let year = self.year().unwrap_or_else(|| "n.d.".into());
        let title = self.view.title.as_ref().or(self.view.identifiers.first());
        let title = title.map_or("Untitled", String::as_str);
        // Without an author, the title takes its place.
        let mut parts = match authors.is_empty() {
            true => vec![format!("{title} ({year})")],
            false => vec![format!("{} ({year})", authors.join("; ")), title.into()],
        };
        parts.extend(self.version().map(|version| format!("Version {version}")));
        parts.extend(self.publisher().filter(|name| authors != [*name]).map(str::to_owned));
        let closed =
            |part: String| if part.ends_with(['.', '?', '!']) { part + " " } else { part + ". " };
        parts.into_iter().map(closed).chain([self.address()]).collect()
    }
}

/// The values of `property` that are texts.
pub(super) fn literals<'a>(node: Facts<'a>, property: &'a str) -> Vec<Facts<'a>> {
    let mut values = node.values(property);
    values.retain(|value| value.is_literal() && !value.lexical().trim().is_empty());
    values
}

pub(super) fn year_of(date: &str) -> Option<String> {
    date.get(..4).filter(|year| year.bytes().all(|byte| byte.is_ascii_digit())).map(str::to_owned)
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

fn place_name(place: Facts<'_>) -> Option<String> {
    let own = place.text(&[iri!(locn:geographicName), iri!(dct:description)]).map(str::to_owned);
    place.name().or(own).or_else(|| place.is_iri().then(|| local_name(place.lexical()).into()))
}
