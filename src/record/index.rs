//! What the ledger indexes of a record, so that links and lookups find it.

use std::collections::BTreeSet;

use super::{
    Facts, Gathering, Matching, Record, RecordId, Reference, Vocabulary, party_names, single_spaced,
};
use crate::rdf::vocab::iri;
use crate::value::hash::hash;
use crate::value::identifier::match_key;
use crate::value::text::fold;

/// The IRIs of a node's classes.
pub(crate) type Classes = BTreeSet<String>;

/// Sixty-four bits of the hash of a name, which is the same for each spelling of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(pub i64);

impl Key {
    fn of<'a>(space: &'a str, parts: impl IntoIterator<Item = &'a str>) -> Self {
        Self(hash(std::iter::once(space).chain(parts)) as i64)
    }

    pub fn of_id(id: &RecordId) -> Self {
        Self::of("id", [id.as_str()])
    }

    /// A record's URI stands for that record under any base URL.
    pub fn of_identifier(identifier: &str) -> Self {
        let id = identifier.rsplit_once("/id/").and_then(|(_, id)| id.parse().ok());
        id.map_or_else(
            || Self::of("identifier", [match_key(identifier).as_str()]),
            |id| Self::of_id(&id),
        )
    }

    /// What the owners of a contact point are known by, and those that point to it watch.
    pub fn of_contact(iri: &str) -> Self {
        Self::of("contact", [iri])
    }

    /// What the record of a party gathers by, and those that name a party watch.
    pub fn of_party(name: &str) -> Self {
        Self::of("party", [fold(name).as_str()])
    }

    /// What the records point to that give a party by its IRI.
    pub fn of_party_iri(iri: &str) -> Self {
        Self::of("party IRI", [iri])
    }

    pub fn of_title(title: &str) -> Self {
        Self::of("title", [fold(title).as_str()])
    }

    pub fn of_classes(classes: &Classes) -> Self {
        Self::of("classes", classes.iter().map(String::as_str))
    }
}

/// In what way a record bears a name. The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum NameKind {
    Id = 0,
    Key = 1,
    Alias = 2,
    /// The IRI of a node below the record, or its landing page.
    Part = 3,
    Title = 4,
    /// What the revisions of one record have in common.
    Series = 5,
    /// The identifier that its id was made from, after an edit has replaced that.
    Former = 6,
}

impl NameKind {
    pub const ALL: [Self; 7] =
        [Self::Id, Self::Key, Self::Alias, Self::Part, Self::Title, Self::Series, Self::Former];
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    pub names: BTreeSet<(Key, NameKind)>,
    pub links: Vec<(Key, Reference)>,
    pub types: BTreeSet<(Key, String)>,
    /// The graphs that the source named.
    pub graphs: BTreeSet<String>,
    /// Whether it gathers parties by their names.
    pub gathers: bool,
    /// Its key, if it has identifiers and that is none of them.
    unstated_key: Option<Key>,
}

impl Index {
    pub fn of(record: &Record, vocabulary: &Vocabulary) -> Self {
        if record.has_private() {
            let mut public = record.clone();
            public.withhold_private();
            return Self::of(&public, vocabulary);
        }
        let mut index = Self::default();
        let (statements, terms) = (&record.statements, &record.statements.terms);
        let rdf_type = terms.find_iri(iri!(rdf:type));
        for s in statements.all().iter().filter(|s| Some(s.predicate) == rdf_type) {
            let counts = s.subject == record.root || !record.summary.confined;
            if terms.is_iri(s.subject) && terms.is_iri(s.object) && s.is_asserted() && counts {
                let key = Key::of_identifier(terms.lexical(s.subject));
                index.types.insert((key, terms.lexical(s.object).to_owned()));
                let is_part =
                    s.subject != record.root && statements.about(s.subject).nth(1).is_some();
                index
                    .names
                    .extend((is_part && !record.is_leftover()).then_some((key, NameKind::Part)));
            }
        }
        let graphs =
            statements.all().iter().filter_map(|s| s.graph).filter(|_| !record.summary.confined);
        for graph in super::distinct(graphs) {
            let name = terms.lexical(graph);
            index.graphs.insert(if terms.is_blank(graph) {
                super::skolem_iri(name)
            } else {
                name.into()
            });
        }
        if !record.is_leftover() {
            index.add_names(record, vocabulary);
            index.add_contacts(record, vocabulary);
            index.add_parties(record, vocabulary);
            record
                .references(vocabulary)
                .into_iter()
                .for_each(|(_, reference)| index.add_link(reference));
        }
        index
    }

    fn add_names(&mut self, record: &Record, vocabulary: &Vocabulary) {
        let facts = record.facts(vocabulary);
        let key = Key::of_identifier(&record.summary.key);
        let mut aliases = facts.identifiers();
        let is_stated = aliases
            .iter()
            .chain([&record.summary.subject])
            .any(|name| Key::of_identifier(name) == key);
        let is_nameless = record.summary.key.contains('\n');
        self.unstated_key = (!is_stated && !is_nameless && !aliases.is_empty()).then_some(key);
        aliases.extend(facts.texts(iri!(owl:sameAs)).map(str::to_owned));
        aliases.push(record.summary.subject.clone());
        let own = Key::of_id(&record.id);
        let aliases = aliases.iter().map(|alias| Key::of_identifier(alias));
        let aliases =
            aliases.filter(|alias| ![key, own].contains(alias)).map(|key| (key, NameKind::Alias));
        self.names.extend([(own, NameKind::Id), (key, NameKind::Key)].into_iter().chain(aliases));
        if record.summary.lifted {
            let classes = record.statements.types(record.root);
            let above =
                |class| vocabulary.superclasses(class).iter().map(String::as_str).chain([class]);
            for class in classes.flat_map(above) {
                let names = self.names.iter().filter(|(_, kind)| *kind <= NameKind::Alias);
                self.types.extend(names.map(|&(key, _)| (key, class.to_owned())));
            }
        }
        let pages = facts.texts(iri!(dcat:landingPage));
        self.names.extend(pages.map(|page| (Key::of_identifier(page), NameKind::Part)));
        let titles = facts.names().into_iter();
        self.names.extend(titles.map(|title| (Key::of_title(title.lexical()), NameKind::Title)));
        let series = facts.texts(iri!(fw:series));
        self.names.extend(series.map(|series| (Key::of("series", [series]), NameKind::Series)));
    }

    /// A contact point without a name takes that of its owner, who may arrive later.
    fn add_contacts(&mut self, record: &Record, vocabulary: &Vocabulary) {
        let is_owner = matches!(record.summary.kind.as_str(), "person" | "organisation")
            && !record.summary.confined;
        let facts = record.facts(vocabulary);
        // In another fairweave's dump it has been given that name already.
        let is_nameless = |contact: &Facts<'_>| {
            contact.name().is_none_or(|name| {
                is_owner && facts.texts(iri!(foaf:name)).any(|own| single_spaced(own) == name)
            })
        };
        let contacts = facts.values(iri!(dcat:contactPoint)).into_iter();
        for contact in contacts.filter(|contact| contact.is_iri() && is_nameless(contact)) {
            let key = Key::of_contact(contact.lexical());
            self.names.extend(is_owner.then_some((key, NameKind::Part)));
            // Without a role this is no link, but the record counts as changed when an owner comes or goes.
            let (role, target) = (String::new(), contact.lexical().to_owned());
            self.links.push((key, Reference { role, target, matching: Matching::IfRecord }));
        }
    }

    fn add_parties(&mut self, record: &Record, vocabulary: &Vocabulary) {
        if let Some(Gathering { names, .. }) = Gathering::of(record, vocabulary) {
            self.names.extend(names.iter().map(|name| (Key::of_party(name), NameKind::Part)));
            self.gathers = true;
        }
        let watch =
            Reference { role: String::new(), target: String::new(), matching: Matching::IfRecord };
        self.links.extend(
            party_names(record, vocabulary)
                .into_iter()
                .map(|name| (Key::of_party(name), watch.clone())),
        );
        // In a dump a party is often a record of its own, so its name does not stand in those that it has made.
        let facts = record.facts(vocabulary);
        let roles = [
            iri!(dct:creator),
            iri!(dct:contributor),
            iri!(dct:publisher),
            iri!(dcat:contactPoint),
        ];
        let parties = roles.into_iter().flat_map(|role| facts.values(role));
        let iris = parties.filter(|party| party.is_iri()).map(|party| party.lexical());
        self.links.extend(iris.map(|iri| (Key::of_party_iri(iri), watch.clone())));
    }

    pub fn add_link(&mut self, reference: Reference) {
        if reference.matching == Matching::IdentifierOrName {
            self.links.push((Key::of_title(&reference.target), reference.clone()));
        }
        self.links.push((Key::of_identifier(&reference.target), reference));
    }

    /// For an edited record: an identifier that the edit has replaced is free for others.
    pub fn release_unstated_key(&mut self) {
        if let Some(key) = self.unstated_key {
            self.names.remove(&(key, NameKind::Key));
            self.names.insert((key, NameKind::Former));
        }
    }

    /// What is left for a hidden record: only a curator's lookups may find it.
    pub fn names_only(self) -> Self {
        Self { names: self.names, ..Self::default() }
    }
}
