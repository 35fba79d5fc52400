//! The catalogue's public records, as the search index takes them.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use anyhow::Result;
use foldhash::{HashMap, HashSet};

use crate::catalogue::access::Audience;
use crate::catalogue::view::{Resource, record_of_graph};
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::RecordRow;
use crate::profile::Field;
use crate::projection::search::{CONCEPT, Days, Entry, FINDING, Facet, SOURCE, Source};
use crate::rdf::Layer;
use crate::rdf::vocab::iri;
use crate::record::{
    Facts, Fault, Party, RecordId, Thesauri, distinct, format_name, single_spaced,
};
use crate::value::hash::{base32, hash};
use crate::value::text::{nearest, quote};
use crate::value::{boolean, language, licence};
use crate::write::crosswalk::Exported;

/// A longer text is prose, and no value to filter by.
const LONGEST_VALUE: usize = 120;
/// Records are read until they have so many, and what they need of others is then fetched together.
const STATEMENTS_AT_ONCE: usize = 10_000;

impl Source for Catalogue {
    fn changed_records(&self, after: u64, until: u64) -> Result<Vec<RecordId>> {
        let graphs = self.ledger.read(|tx| tx.changed_between(after, until))?;
        Ok(graphs.iter().filter_map(|(_, graph)| record_of_graph(graph)).collect())
    }

    fn entries(&self, ids: &[RecordId]) -> Result<Vec<Entry>> {
        self.read(|snapshot| {
            snapshot.read_ahead(ids)?;
            snapshot.read_sources_ahead(ids)?;
            snapshot.tx.ahead(ids, |id| snapshot.provider(id))?;
            snapshot.search_entries(snapshot.public_rows(ids)?, Audience::Public)
        })
    }

    fn thesauri(&self) -> Result<Arc<Thesauri>> {
        self.read(|snapshot| snapshot.thesauri().cloned())
    }
}

impl Snapshot<'_> {
    pub(in crate::catalogue) fn search_entries(
        self,
        rows: Vec<RecordRow>,
        audience: Audience,
    ) -> Result<Vec<Entry>> {
        let (mut entries, known) = (Vec::new(), RefCell::default());
        let mut rows = rows.into_iter().filter(|row| !row.is_leftover()).peekable();
        while rows.peek().is_some() {
            let (mut resources, mut statements) = (Vec::new(), 0);
            while let Some(row) = rows.next_if(|_| statements < STATEMENTS_AT_ONCE) {
                let mut resource = self.unlinked_resource(row, audience)?;
                resource.ark = None;
                statements += resource.record.statements.all().len();
                resources.push(resource);
            }
            self.read_neighbours_ahead(&resources)?;
            for resource in resources {
                // A fault of ours with one record must not keep all others from being found.
                match catch_unwind(AssertUnwindSafe(|| entry(self, &resource, &known))) {
                    Ok(entry) => entries.push(entry?),
                    Err(_) => tracing::error!(
                        "the record {} is left out of the search index",
                        resource.row.id
                    ),
                }
            }
        }
        Ok(entries)
    }
}

/// The parties that have been looked up, each with the records that it was read from.
type PartyCache = RefCell<HashMap<String, (Option<Party>, Vec<RecordId>)>>;

fn entry(snapshot: Snapshot<'_>, resource: &Resource<'_>, known: &PartyCache) -> Result<Entry> {
    let depends = RefCell::new(Vec::new());
    let parties = |iri: &str| {
        let mut known = known.borrow_mut();
        let (party, sources) = known.entry(iri.into()).or_insert_with(|| {
            let rows = snapshot.party_rows(iri).unwrap_or_default();
            let sources = rows.iter().map(|row| row.id.clone()).chain([RecordId::of_key(iri)]);
            (snapshot.party(&rows).ok().flatten(), sources.collect())
        });
        depends.borrow_mut().extend_from_slice(sources);
        party.clone()
    };
    let exported = resource.exported(&parties);
    let (view, facts) = (&exported.view, exported.facts);
    let literals = |property| facts.values(property).into_iter().filter(|value| value.is_literal());
    let titles = facts.names().into_iter().chain(literals(iri!(dct:alternative)));
    let titles = distinct(titles.map(|title| single_spaced(title.lexical())));
    let descriptions: Vec<_> =
        literals(iri!(dct:description)).map(|text| text.lexical().to_owned()).collect();
    let people = view.creators.iter().chain(&view.contacts).chain(&view.publisher);
    let people =
        distinct(people.flat_map(|party| [&party.name, &party.organisation]).flatten().cloned());

    let (terms, (taxa, higher_taxa)) = (&facts.statements.terms, taxa(facts));
    let mut seen: HashSet<&str> = [&titles, &descriptions, &view.keywords, &people, &taxa]
        .into_iter()
        .flatten()
        .map(String::as_str)
        .collect();
    let values = facts
        .statements
        .all()
        .iter()
        .filter(|s| s.is_normalised() && s.layer != Layer::Derived)
        .map(|s| s.object);
    let texts = values.filter(|&value| terms.is_literal(value) && terms.datatype(value).is_none());
    let details = higher_taxa
        .into_iter()
        .chain(texts.map(|text| terms.lexical(text)))
        .filter(|text| seen.insert(text))
        .map(str::to_owned)
        .collect();

    let tags = facts
        .names()
        .into_iter()
        .chain(literals(iri!(dct:description)))
        .filter_map(|text| text.language());
    let stated: Vec<_> = exported
        .languages(iri!(dct:language))
        .iter()
        .map(|language| primary(&language.tag))
        .collect();
    let (date, gatherers) = (exported.dated(), resource.gatherers()?);
    let mut facets = facets(&exported, &stated);
    // The name may be that of a linked record, on which the entry depends.
    for (_, name) in facets.iter_mut().filter(|(facet, _)| facet == "organisation") {
        if let Some(title) = snapshot.gatherer(name)?.and_then(|row| row.title) {
            *name = title;
        }
    }
    facets.extend(resource.row.group.clone().map(|group| ("group".into(), group)));
    facets
        .push((SOURCE.into(), source_value(&snapshot.base.publish(&snapshot.provider(&view.id)?))));
    let faults = Fault::all(view, resource.quality(view).as_ref());
    facets.extend(faults.into_iter().map(|fault| (FINDING.into(), fault.field)));
    let people = distinct(
        people.iter().cloned().chain(gatherers.iter().filter_map(|(_, row)| row.title.clone())),
    );
    let concepts: Vec<_> = view.concepts.iter().map(|topic| topic.iri.clone()).collect();
    let above = snapshot.thesauri()?.above(&view.concepts);
    facets.extend(concepts.iter().chain(&above).map(|iri| (CONCEPT.into(), iri.clone())));
    let mut keywords = view.keywords.clone();
    for theme in facts.values(iri!(dct:subject)).into_iter().filter(|theme| theme.is_iri()) {
        let id = RecordId::of_key(theme.lexical());
        keywords.extend(labels_of_record(snapshot, &id)?);
        depends.borrow_mut().push(id);
    }
    Ok(Entry {
        id: view.id.clone(),
        subject: snapshot.base.publish(&resource.row.subject).into(),
        concepts,
        above,
        taxa,
        shown: resource.shown(&exported)?,
        facets,
        queryables: if resource.row.is_work() {
            super::queryables::queryables(&exported)
        } else {
            Vec::new()
        },
        languages: distinct(tags.map(primary).chain(stated)),
        keywords,
        identifiers: view
            .identifiers
            .iter()
            .cloned()
            .chain([view.uri.clone(), resource.row.key.clone()])
            .collect(),
        boxes: view.bbox.clone(),
        periods: view
            .temporal
            .iter()
            .filter_map(|period| Days::between(period.start.as_deref(), period.end.as_deref()))
            .collect(),
        modified: resource.row.modified.clone(),
        is_work: resource.row.is_work(),
        depends: distinct(depends.take()),
        titles,
        descriptions,
        people,
        details,
        date,
    })
}

/// The names of the taxa that have none below them, and those of the others.
fn taxa(record: Facts<'_>) -> (Vec<String>, Vec<&str>) {
    let all = record.values(iri!(fw:taxon));
    let parents: HashSet<_> =
        all.iter().flat_map(|it| it.texts(iri!(dwc:parentNameUsage))).collect();
    let (mut lowest, mut higher) = (Vec::new(), Vec::new());
    for taxon in all {
        let names =
            taxon.texts(iri!(dwc:scientificName)).chain(taxon.texts(iri!(dwc:vernacularName)));
        let is_parent = taxon.texts(iri!(dwc:scientificName)).any(|name| parents.contains(name));
        if is_parent { &mut higher } else { &mut lowest }.extend(names);
    }
    (distinct(lowest).into_iter().map(str::to_owned).collect(), higher)
}

/// The labels of a theme that was loaded as a record, as those of an EPOS dump are.
fn labels_of_record(snapshot: Snapshot<'_>, id: &RecordId) -> Result<Vec<String>> {
    if !snapshot.row(id)?.is_some_and(|row| row.kind == "concept" && row.speaks_for_all()) {
        return Ok(Vec::new());
    }
    let concept = snapshot.borrowed(id)?;
    let facts = concept.facts(&snapshot.rules.vocabulary);
    let labels =
        [iri!(skos:prefLabel), iri!(skos:altLabel)].into_iter().flat_map(|p| facts.texts(p));
    Ok(labels.map(single_spaced).collect())
}

/// A source may be a path on the operator's machine, which the index must not hold.
fn source_value(name: &str) -> String {
    base32(hash([name]), 16)
}

fn primary(tag: &str) -> String {
    tag.split('-').next().unwrap_or_default().to_owned()
}

fn facets(exported: &Exported<'_>, languages: &[String]) -> Vec<(String, String)> {
    let (view, mut facets) = (&exported.view, Vec::new());
    let mut add = |name: &str, values: &mut dyn Iterator<Item = String>| {
        facets
            .extend(values.filter(|value| !value.is_empty()).map(|value| (name.to_owned(), value)));
    };
    for (name, value) in
        [("kind", &view.kind), ("profile", &view.profile), ("conforms", &view.conforms.to_string())]
    {
        add(name, &mut std::iter::once(value.clone()));
    }
    add("keyword", &mut view.keywords.iter().cloned());
    add("language", &mut languages.iter().cloned());
    let year = exported
        .facts
        .text(&[iri!(fw:issuedAt)])
        .and_then(|instant| instant.rsplitn(3, '-').last());
    add("year", &mut year.map(str::to_owned).into_iter());
    add("license", &mut view.licenses.iter().map(|licence| licence_value(licence)));
    add("format", &mut exported.facts.texts(iri!(fw:format)).map(str::to_owned));
    let credits = [iri!(dct:creator), iri!(dcat:contactPoint), iri!(dct:publisher)];
    for agent in credits.into_iter().flat_map(|property| exported.agents(property)) {
        // Other records may say more of a party than this one does, and the graph has it all.
        let elsewhere =
            agent.node.is_iri().then(|| (exported.parties)(agent.node.lexical())).flatten();
        let elsewhere = elsewhere.map(|party| party.completed(exported.parties));
        for party in [&agent.party].into_iter().chain(&elsewhere) {
            add("organisation", &mut party.organisations().map(str::to_owned));
        }
    }

    for field in exported
        .profile()
        .iter()
        .flat_map(|profile| profile.fields())
        .filter(|field| field.code_list.is_some())
    {
        let values =
            view.fields.get(&field.id).and_then(|values| values.as_array()).into_iter().flatten();
        add(&field.id, &mut values.filter_map(|value| value.as_str()).map(str::to_owned));
    }
    distinct(facets)
}

fn licence_value(text: &str) -> String {
    match licence::recognise(text) {
        Some(licence) => licence.id.into(),
        None if text.len() > LONGEST_VALUE => "other".into(),
        None => single_spaced(text),
    }
}

impl<'a> Snapshot<'a> {
    /// The field with this id, if it has a code list.
    pub fn listed_field(self, id: &str) -> Option<&'a Field> {
        let profiles = &self.rules.profiles;
        let (likely, others): (Vec<_>, Vec<_>) =
            profiles.names().partition(|name| id.starts_with(name));
        let all = likely.into_iter().rev().chain(others).filter_map(|name| profiles.get(name).ok());
        all.flat_map(|profile| profile.fields())
            .find(|field| field.id == id && field.code_list.is_some())
    }

    /// A filter as the index has it, from any spelling of its value.
    pub fn filter(self, name: &str, value: &str) -> Result<(String, String)> {
        let name = match name {
            "licence" => "license",
            "organization" => "organisation",
            name => name,
        };
        if name == SOURCE {
            return Ok((name.into(), source_value(value)));
        }
        let value = single_spaced(value);
        let value = match name {
            FINDING => value,
            CONCEPT => {
                let id =
                    self.concept_id(&value).map_err(|error| Refusal::Invalid(error.to_string()))?;
                self.thesauri()?.concept(id).iri.clone()
            }
            "organisation" => self.gatherer(&value)?.and_then(|row| row.title).unwrap_or(value),
            "license" => licence_value(&value),
            "format" => format_name(&value),
            "language" => language::parse(&value).map_or(value, |language| primary(&language.tag)),
            "conforms" => boolean::parse(&value)
                .map_err(|error| Refusal::Invalid(format!("conforms: {error}")))?
                .to_string(),
            _ if Facet::named(name).is_some() => value,
            _ => {
                let field = self.listed_field(name).ok_or_else(|| self.no_such_filter(name))?;
                field
                    .code_list
                    .iter()
                    .find_map(|list| list.find(&value))
                    .map_or(value, |concept| concept.notation.clone())
            }
        };
        Ok((name.into(), value))
    }

    fn no_such_filter(self, name: &str) -> Refusal {
        let profiles =
            self.rules.profiles.names().filter_map(|name| self.rules.profiles.get(name).ok());
        let listed =
            profiles.flat_map(|profile| profile.fields()).filter(|field| field.code_list.is_some());
        let names = listed.map(|field| field.id.as_str()).chain(Facet::ALL.map(|facet| facet.name));
        let closest =
            nearest(name, names.map(|name| (name, name))).map_or("kind", |(closest, _)| closest);
        Refusal::Invalid(format!(
            "{} is no facet, and no field with a code list; the nearest is {closest}",
            quote(name)
        ))
    }
}
