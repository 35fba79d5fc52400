//! DCAT feeds, paged with Hydra. A position is the number of a page, a space, and its link.

use std::cell::RefCell;
use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, ensure};
use foldhash::HashSet;
use reqwest::Url;

use super::{Item, Page, Pager, Pass, Server, public_form};
use crate::ontology::pairs;
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::read::read_rdf;
use crate::record::MINTED;
use crate::value::hash::{base32, hash};
use crate::write::{Syntax, document};

/// TriG comes first, since a fairweave keeps its records apart by their graphs.
const ACCEPT: &str = "application/trig, text/turtle;q=0.95, application/rdf+xml;q=0.9, application/ld+json;q=0.8, application/n-triples;q=0.7, */*;q=0.1";
const PAGING: [&str; 2] = [iri!(hydra:PartialCollectionView), iri!(hydra:PagedCollection)];
const MEMBERS: [&str; 7] = [
    iri!(hydra:member),
    iri!(dct:hasPart),
    iri!(dcat:dataset),
    iri!(dcat:service),
    iri!(dcat:resource),
    iri!(dcat:record),
    iri!(dcat:catalog),
];

/// How many statements are held while later pages are read for the other half of a dataset.
const MOST_JOINED: usize = 1_000_000;
/// The position after the last page, at which the first is read once more.
const AGAIN: &str = "again";

pub(super) struct Feed<'a> {
    server: &'a Server<'a>,
    /// The datasets that the first page had in this run.
    first: RefCell<Option<HashSet<String>>>,
}

/// One page, or several that belong together.
struct Part {
    graph: Statements,
    /// The number of the last of them.
    number: u64,
    next: Option<Url>,
}

impl<'a> Feed<'a> {
    pub fn new(server: &'a Server<'a>) -> Self {
        Self { server, first: RefCell::default() }
    }

    fn fetch(&self, url: &Url, number: u64) -> Result<Part> {
        let (body, shown) = (self.server.get(url, ACCEPT)?, public_form(url.as_str()));
        let graph = read_rdf(&body, &shown)
            .map_err(|error| anyhow!(error.in_file(&shown)))?
            .document
            .into_statements();
        ensure!(graph.len() > 0, "{shown} is empty");
        let views = members_of(&graph, &PAGING);
        let is_view = |(view, _): &(TermId, TermId)| views.is_empty() || views.contains(view);
        let link = [iri!(hydra:next), iri!(hydra:nextPage)]
            .into_iter()
            .find_map(|property| pairs(&graph, property).find(is_view));
        let link = link
            .map(|(_, link)| url.join(graph.terms.lexical(link)))
            .transpose()
            .context("the link to the next page is no address")?;
        Ok(Part { next: link.map(|link| self.server.own(&link)), graph, number })
    }

    /// Reads on for as long as a dataset and one of its distributions stand apart.
    fn join_later_pages(&self, part: &mut Part) -> Result<()> {
        let (mut read, mut loose) = (HashSet::default(), Loose::default());
        loose.note(&part.graph);
        while loose.has_any() && part.graph.len() < MOST_JOINED {
            let Some(url) = part.next.clone().filter(|url| read.insert(url.clone())) else { break };
            let Part { graph, number, next } = self.fetch(&url, part.number + 1)?;
            loose.note(&graph);
            for s in graph.all() {
                // Each page numbers its own blank nodes.
                let mut own = |term| match graph.terms.is_blank(term) {
                    true => part
                        .graph
                        .terms
                        .blank(&format!("page{number}x{}", graph.terms.lexical(term))),
                    false => part.graph.terms.intern(graph.terms.get(term)),
                };
                let (subject, predicate, object) =
                    (own(s.subject), own(s.predicate), own(s.object));
                let name = s.graph.map(own);
                part.graph.insert(Statement { subject, predicate, object, graph: name, ..*s });
            }
            (part.number, part.next) = (number, next);
        }
        Ok(())
    }

    fn items(
        &self,
        graph: &Statements,
        url: &Url,
        page: &str,
        is_paged: bool,
    ) -> Result<Vec<Item>> {
        // The name is part of the key of a record without an identifier, which two feeds must not share.
        let name = format!(
            "page {page} of feed {}",
            base32(hash([public_form(self.server.url.as_str())]), 8)
        );
        let item = |(record, statements): (Option<&str>, Statements)| {
            let bytes = document(&statements, Syntax::Turtle, &MINTED.parse()?)?;
            Ok(Item {
                name: record.unwrap_or(&name).to_owned(),
                url: public_form(url.as_str()),
                bytes,
            })
        };
        by_record(graph, &without_wrapping(graph, is_paged)).into_iter().map(item).collect()
    }

    /// ckanext-dcat lists the last changed first, so a dataset that was edited during the run has moved to this page.
    fn first_page_again(&self) -> Result<Page> {
        let Part { graph, .. } = self.fetch(&self.server.url, 1)?;
        let (now, before) = (datasets(&graph), self.first.take());
        let mut page = Page { stamp: stamp(&graph), ..Page::default() };
        if before.as_ref() != Some(&now) {
            // If nothing of the old page is left on it, more may have moved than it holds.
            page.has_gap = before.is_some_and(|before| before.is_disjoint(&now));
            page.items = self.items(&graph, &self.server.url, "1 again", true)?;
        }
        Ok(page)
    }
}

impl Pager for Feed<'_> {
    fn page(&self, _: Pass, _: Option<&str>, position: &str) -> Result<Page> {
        let (number, url) = match position.split_once(' ') {
            _ if position == AGAIN => return self.first_page_again(),
            Some((number, link)) => (number.parse()?, self.server.own(&link.parse()?)),
            None => (1_u64, self.server.url.clone()),
        };
        let mut part = self.fetch(&url, number)?;
        let stamp = stamp(&part.graph);
        if number == 1 {
            self.first.replace(Some(datasets(&part.graph)));
        }
        self.join_later_pages(&mut part)?;
        let next = part.next.map(|link| format!("{} {link}", part.number + 1));
        let next = next.or_else(|| (part.number > 1).then(|| AGAIN.into()));
        let is_paged = next.is_some() || !members_of(&part.graph, &PAGING).is_empty();
        let items = self.items(&part.graph, &url, &number.to_string(), is_paged)?;
        Ok(Page { items, next, stamp, ..Page::default() })
    }
}

/// The distributions that datasets name, and those that pages describe.
#[derive(Default)]
struct Loose {
    named: HashSet<String>,
    described: HashSet<String>,
}

impl Loose {
    fn note(&mut self, graph: &Statements) {
        let text =
            |node: TermId| graph.terms.is_iri(node).then(|| graph.terms.lexical(node).to_owned());
        let named: Vec<_> = pairs(graph, iri!(dcat:distribution)).map(|(_, node)| node).collect();
        let described = named.iter().copied().filter(|&node| graph.about(node).next().is_some());
        self.described.extend(
            described.chain(members_of(graph, &[iri!(dcat:Distribution)])).filter_map(text),
        );
        self.named.extend(named.into_iter().filter_map(text));
    }

    fn has_any(&self) -> bool {
        self.named != self.described
    }
}

fn datasets(graph: &Statements) -> HashSet<String> {
    let named = members_of(graph, &[iri!(dcat:Dataset)])
        .into_iter()
        .filter(|&node| graph.terms.is_iri(node));
    named.map(|node| graph.terms.lexical(node).to_owned()).collect()
}

fn stamp(graph: &Statements) -> Option<String> {
    let length =
        pairs(graph, iri!(hydra:totalItems)).next().map(|(_, length)| graph.terms.lexical(length));
    (length.is_some() || !members_of(graph, &PAGING).is_empty())
        .then(|| length.unwrap_or_default().to_owned())
}

/// The `content` of each graph that is a record of a fairweave, under that graph's name, and all the rest under none.
fn by_record<'g>(
    graph: &'g Statements,
    content: &[&Statement],
) -> BTreeMap<Option<&'g str>, Statements> {
    let is_verdict = |s: &&Statement| graph.terms.lexical(s.predicate) == iri!(fw:conforms);
    let records: HashSet<_> =
        graph.all().iter().filter(is_verdict).filter_map(|s| s.graph).collect();
    let mut parts = BTreeMap::<_, Statements>::new();
    for &s in content {
        let record = s.graph.filter(|name| records.contains(name));
        let part = parts.entry(record.map(|name| graph.terms.lexical(name))).or_default();
        part.import(&Statement { graph: None, ..*s }, &graph.terms);
    }
    parts
}

fn members_of(graph: &Statements, classes: &[&str]) -> HashSet<TermId> {
    let typed = pairs(graph, iri!(rdf:type))
        .filter(|&(_, class)| classes.contains(&graph.terms.lexical(class)));
    typed.map(|(node, _)| node).collect()
}

/// Leaves out what is about the page and not its records: the paging, and a paged feed's list of its members.
fn without_wrapping(graph: &Statements, is_paged: bool) -> Vec<&Statement> {
    let name = |term| graph.terms.lexical(term);
    let has = |node, property| graph.with(node, property).next().is_some();
    let mut dropped = members_of(graph, &PAGING);
    dropped.extend(
        members_of(graph, &[iri!(dcat:Catalog)])
            .into_iter()
            .filter(|&node| is_paged && !has(node, iri!(fw:profile))),
    );
    let is_paging =
        |s: &Statement| [iri!(hydra:next), iri!(hydra:nextPage)].contains(&name(s.predicate));
    // What only dropped statements lead to goes with them.
    loop {
        let (gone, kept): (Vec<&Statement>, Vec<_>) =
            graph.all().iter().partition(|s| dropped.contains(&s.subject) || is_paging(s));
        let members = gone.iter().filter(|s| MEMBERS.contains(&name(s.predicate)));
        let wanted: HashSet<_> = kept.iter().chain(members).map(|s| s.object).collect();
        let before = dropped.len();
        let loose = gone.iter().map(|s| s.object).filter(|&node| {
            !wanted.contains(&node)
                && !has(node, iri!(fw:profile))
                && !has(node, iri!(dcat:distribution))
        });
        dropped.extend(loose.collect::<Vec<_>>());
        if dropped.len() == before {
            return kept;
        }
    }
}
