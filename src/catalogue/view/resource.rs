//! A record as it is read: its descriptions merged, its private parts withheld, its links resolved.

use anyhow::{Context, Result};

use crate::catalogue::Snapshot;
use crate::catalogue::access::{Audience, drop_forgeries};
use crate::ledger::{ContentId, DoiRow, Fetch, HandedOver, RecordRow, State};
use crate::profile::Profile;
use crate::rdf::Statements;
use crate::rdf::vocab::iri;
use crate::record::{
    Link, MINTED, Operation, Party, Quality, Record, RecordId, Summary, Thesauri, Topic, View,
    add_automatic, add_common, add_entailments, add_findings, add_links, add_merged, confine,
};
use crate::write::crosswalk::Exported;

pub(crate) struct Resource<'a> {
    pub row: RecordRow,
    pub record: Record,
    pub links: Vec<Link<'a>>,
    /// The bare DOI that the catalogue has issued for it.
    pub doi: Option<String>,
    /// Its ARK as an address, unless it has that DOI.
    pub ark: Option<String>,
    pub fetched: Option<Fetch>,
    /// What it was read from, unless it is merged from several.
    pub(super) content: Option<ContentId>,
    pub(super) audience: Audience,
    /// Whether something private was left out.
    pub(super) has_withheld: bool,
    pub(super) snapshot: Snapshot<'a>,
    pub(super) thesauri: &'a Thesauri,
}

impl<'a> Snapshot<'a> {
    /// A live record with the links from both ends.
    pub fn resource(self, row: RecordRow, audience: Audience) -> Result<Resource<'a>> {
        self.own_resource(row, audience)?.with_incoming()
    }

    /// A live record with its own links alone.
    pub fn own_resource(self, row: RecordRow, audience: Audience) -> Result<Resource<'a>> {
        self.unlinked_resource(row, audience)?.with_outgoing()
    }

    /// A live record without its links, which take longer to resolve than all the rest.
    pub fn unlinked_resource(self, row: RecordRow, audience: Audience) -> Result<Resource<'a>> {
        let descriptions = self.contributing(&row.id)?;
        let mut record = self.merge(&descriptions)?;
        if audience == Audience::Trusted {
            record.assessment.notes.extend(self.cautions(&row.id)?);
        }
        let content =
            descriptions.first().filter(|_| descriptions.len() == 1).map(|only| only.content);
        let fetched = descriptions.into_iter().next().and_then(|current| current.fetched);
        Ok(Resource { fetched, content, ..self.without_links(row, record, audience)? })
    }

    /// A record as a file gives it. Its automatic dates are whole days, so that converting it twice gives the same.
    pub fn converted(self, content: ContentId) -> Result<Resource<'a>> {
        let record = self.tx.content(content)?;
        let row = self.tx.record(&record.id)?.context("a content has no record")?;
        let [created, modified] =
            [&row.created, &row.modified].map(|time| time.chars().take(10).collect());
        let row = RecordRow { conforms: record.assessment.conforms(), created, modified, ..row };
        Ok(Resource { content: Some(content), ..self.complete(row, record, Audience::Trusted)? })
    }

    pub fn complete(
        self,
        row: RecordRow,
        record: Record,
        audience: Audience,
    ) -> Result<Resource<'a>> {
        self.without_links(row, record, audience)?.with_outgoing()
    }

    fn without_links(
        self,
        row: RecordRow,
        mut record: Record,
        audience: Audience,
    ) -> Result<Resource<'a>> {
        let whole = record.statements.len();
        self.withhold(&row, &mut record, audience)?;
        let has_withheld = record.statements.len() < whole;
        add_automatic(&mut record, &row.created, &row.modified);
        add_common(&mut record, self.rules);
        for (_, HandedOver { identifiers, iris, .. }) in self.tx.merges_into(&row.id)? {
            add_merged(&mut record, &identifiers, &iris);
        }

        let doi = self.tx.doi(&row.id)?.filter(DoiRow::is_citable).map(|issued| issued.doi);
        let ark = self.ark_url(&row.id).filter(|_| doi.is_none() && !row.is_leftover());
        Ok(Resource {
            row,
            record,
            links: Vec::new(),
            doi,
            ark,
            fetched: None,
            content: None,
            audience,
            has_withheld,
            snapshot: self,
            thesauri: self.thesauri()?,
        })
    }

    pub(super) fn ark_url(self, id: &RecordId) -> Option<String> {
        self.site.ark(id).map(|ark| format!("{}/{ark}", self.base))
    }

    /// Leaves out what `audience` may not see of a record in any of its versions.
    pub fn withhold(self, row: &RecordRow, record: &mut Record, audience: Audience) -> Result<()> {
        drop_forgeries(row, record);
        if audience == Audience::Trusted {
            return Ok(());
        }
        if record.has_private() && row.credits.map_or_else(|| self.publishes_creators(), Ok)? {
            for guard in self.credit_guards(&record.summary) {
                guard.publish_credits(&mut record.statements, record.root);
            }
        }
        record.withhold_private();
        Ok(())
    }

    /// The profiles by which a record's creators are private unless they are published.
    pub fn credit_guards(self, summary: &Summary) -> Vec<&'a Profile> {
        let names = summary.guards.iter().chain([&summary.profile]);
        names
            .filter_map(|name| self.rules.profiles.get(name).ok())
            .filter(|guard| guard.has_credits())
            .collect()
    }

    /// A record's line in a list.
    pub fn entry(self, row: &RecordRow) -> serde_json::Value {
        serde_json::json!(ListEntry {
            id: row.id.clone(),
            uri: self.base.publish(&row.id.uri()).into(),
            kind: row.kind.clone(),
            title: row.title.clone(),
            profile: row.profile.clone(),
            conforms: row.conforms,
            visibility: row.state,
            version: row.version,
            modified: row.modified.clone(),
        })
    }
}

/// A record's line in a list.
#[derive(serde::Serialize, schemars::JsonSchema)]
pub(crate) struct ListEntry {
    id: RecordId,
    uri: String,
    kind: String,
    title: Option<String>,
    profile: String,
    conforms: bool,
    visibility: State,
    version: u32,
    modified: String,
}

impl Resource<'_> {
    fn with_outgoing(mut self) -> Result<Self> {
        self.links = self.snapshot.outgoing(&self.row, &self.record)?;
        Ok(self)
    }

    /// Adds the links that lead to it.
    pub fn with_incoming(mut self) -> Result<Self> {
        self.links.extend(self.snapshot.incoming(&self.row, u32::MAX)?.first);
        Ok(self)
    }

    /// A party that cannot be read is shown by its IRI.
    pub fn party(&self, iri: &str) -> Option<Party> {
        self.snapshot.party(&self.snapshot.party_rows(iri).ok()?).ok().flatten()
    }

    pub fn view(&self) -> View {
        self.view_with(&|iri| self.party(iri))
    }

    fn view_with(&self, parties: crate::record::Parties<'_>) -> View {
        let Snapshot { rules, base, .. } = self.snapshot;
        let mut view =
            View::new(&self.record, self.row.conforms, &self.links, parties, rules, base);
        view.concepts = self.topics();
        view.fetched = self.fetched.as_ref().map(|fetch| serde_json::json!(fetch));
        let ours = self.persistent_url().filter(|url| !view.identifiers.contains(url));
        // A DOI is cited before the record's own identifiers, and an ARK after them.
        let place = if self.doi.is_some() { 0 } else { view.identifiers.len() };
        view.identifiers.splice(place..place, ours);
        view
    }

    pub(super) fn topics(&self) -> Vec<Topic> {
        let facts = self.record.facts(&self.snapshot.rules.vocabulary);
        if self.row.is_work() { self.thesauri.topics(facts) } else { Vec::new() }
    }

    fn doi_url(&self) -> Option<String> {
        self.doi.as_ref().map(|doi| format!("https://doi.org/{doi}"))
    }

    /// The DOI or the ARK that leads to its page here.
    pub(super) fn persistent_url(&self) -> Option<String> {
        self.doi_url().or_else(|| self.ark.clone())
    }

    /// Gives `work` all that a crosswalk reads.
    pub fn with_exported<T>(&self, work: impl FnOnce(&Exported<'_>) -> T) -> T {
        work(&self.exported(&|iri| self.party(iri)))
    }

    pub fn exported<'s>(&'s self, parties: crate::record::Parties<'s>) -> Exported<'s> {
        let Snapshot { rules, base, site, .. } = self.snapshot;
        Exported {
            view: self.view_with(parties),
            facts: self.record.facts(&rules.vocabulary),
            rules,
            base,
            parties,
            operations: Box::new(|iri| {
                self.snapshot.address_of_operation(iri, &self.row).ok().flatten()
            }),
            catalogue: &site.name,
            issued_doi: self.doi.as_deref(),
            ark: self.ark.as_deref(),
            created: &self.row.created,
            modified: &self.row.modified,
        }
    }

    /// `None` for people, concepts and the like, which are no one's work.
    pub fn quality(&self, view: &View) -> Option<Quality> {
        let rules = self.snapshot.rules;
        self.row.is_work().then(|| {
            Quality::of(
                view,
                self.record.facts(&rules.vocabulary),
                rules.profiles.get(&view.profile).ok(),
            )
        })
    }

    pub fn graph_name(&self) -> String {
        graph_name(&self.row)
    }

    /// The record's statements, with the derived layer added to the normalised one.
    pub fn into_graph(mut self) -> Statements {
        // A graph is made again when its links change, so it may depend on nothing else outside the record.
        self.ark = None;
        let view = self.row.is_work().then(|| self.view_with(&|_| None));
        let (quality, doi) = (view.as_ref().and_then(|view| self.quality(view)), self.doi_url());
        let Self { row, mut record, links, snapshot, fetched, .. } = self;
        let vocabulary = &snapshot.rules.vocabulary;
        if record.summary.confined {
            confine(&mut record);
        }
        add_links(&mut record, &links, vocabulary);
        if !row.is_leftover() {
            add_findings(&mut record);
        }
        let address = Operation::of(record.facts(vocabulary)).and_then(|own| own.default_address());
        quality.iter().for_each(|quality| quality.add_to(&mut record));
        let Record { mut statements, root, summary, .. } = record;
        if !row.is_leftover() {
            let terms = &mut statements.terms;
            let version = crate::value::iri::escape(&summary.profile_version).replace('/', "%2F");
            let mut facts = vec![
                (iri!(fw:kind), terms.text(&row.kind)),
                (iri!(fw:profile), terms.text(&row.profile)),
                (
                    iri!(fw:profileVersion),
                    terms.iri(&format!("{MINTED}/profiles/{}/{version}", row.profile)),
                ),
                (iri!(fw:conforms), terms.typed(&row.conforms.to_string(), iri!(xsd:boolean))),
            ];
            facts.extend(
                (row.subject != row.id.uri()).then(|| (iri!(fw:record), terms.iri(&row.id.uri()))),
            );
            let group =
                row.group.as_ref().map(|name| terms.iri(&format!("{MINTED}/groups/{name}")));
            facts.extend(group.map(|group| (iri!(fw:keptBy), group)));
            facts.extend(address.map(|address| (iri!(fw:address), terms.iri(&address))));
            if let Some(Fetch { url, at }) = fetched {
                let url = if crate::value::iri::is_absolute(&url) {
                    terms.iri(&url)
                } else {
                    terms.text(&url)
                };
                facts.extend([
                    (iri!(fw:fetchedFrom), url),
                    (iri!(fw:fetchedAt), terms.typed(&at, iri!(xsd:dateTime))),
                ]);
            }
            facts.extend(doi.map(|doi| (iri!(dct:identifier), terms.text(&doi))));
            facts.extend(view.is_some().then(|| (iri!(rdf:type), terms.iri(iri!(prov:Entity)))));
            let suggested = view.iter().flat_map(|view| &view.suggested_keywords);
            facts.extend(suggested.map(|keyword| (iri!(fw:suggestedKeyword), terms.text(keyword))));
            let topics = view.iter().flat_map(|view| &view.concepts);
            facts.extend(topics.map(|topic| (iri!(dcat:theme), terms.iri(&topic.iri))));
            for (property, value) in facts {
                statements.add_normalised(root, property, value, None);
            }
        }
        add_entailments(&mut statements, root, vocabulary);
        statements
    }
}

/// The name of the graph that holds a record's public triples.
pub(crate) fn graph_name(row: &RecordRow) -> String {
    format!("{MINTED}/{}/{}", if row.is_leftover() { "sources" } else { "records" }, row.id)
}

/// The opposite of [`graph_name`].
pub(crate) fn record_of_graph(name: &str) -> Option<RecordId> {
    let path = name.strip_prefix(MINTED)?;
    path.strip_prefix("/records/").or(path.strip_prefix("/sources/"))?.parse().ok()
}
