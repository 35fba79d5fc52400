//! DCAT feeds, paged with Hydra. A position is the number of a page, a space, and its link.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, ensure};
use foldhash::HashSet;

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

pub(super) struct Feed<'a>(pub &'a Server<'a>);

impl Pager for Feed<'_> {
    fn page(&self, _: Pass, _: Option<&str>, position: &str) -> Result<Page> {
        let (number, url) = match position.split_once(' ') {
            Some((number, link)) => (number.parse()?, self.0.own(&link.parse()?)),
            None => (1_u64, self.0.url.clone()),
        };
        let (body, shown) = (self.0.get(&url, ACCEPT)?, public_form(url.as_str()));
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
        let next = link.map(|link| format!("{} {}", number + 1, self.0.own(&link)));
        let content = without_wrapping(&graph, number > 1 || next.is_some() || !views.is_empty());
        // The name is part of the key of a record without an identifier, which two feeds must not share.
        let name = format!(
            "page {number} of feed {}",
            base32(hash([public_form(self.0.url.as_str())]), 8)
        );
        let item = |(record, statements): (Option<&str>, Statements)| {
            let bytes = document(&statements, Syntax::Turtle, &MINTED.parse()?)?;
            Ok(Item { name: record.unwrap_or(&name).to_owned(), url: shown.clone(), bytes })
        };
        let items = by_record(&graph, &content).into_iter().map(item).collect::<Result<_>>()?;
        let length = pairs(&graph, iri!(hydra:totalItems))
            .next()
            .map(|(_, length)| graph.terms.lexical(length));
        let stamp =
            (length.is_some() || !views.is_empty()).then(|| length.unwrap_or_default().to_owned());
        Ok(Page { items, next, stamp, ..Page::default() })
    }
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
