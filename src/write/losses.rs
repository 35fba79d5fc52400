//! The values of a record that a document written from it does not hold.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use anyhow::Result;
use foldhash::HashSet;
use schemars::JsonSchema;
use serde::Serialize;

use super::crosswalk::Exported;
use crate::rdf::vocab::iri;
use crate::rdf::{Names, Statement};
use crate::read::{self, Document};
use crate::record::{Facts, MINTED, distinct, format_name};
use crate::value::text::local_name;
use crate::value::{identifier, language, licence};

/// These say how the record is built, and are none of its values.
const STRUCTURE: [&str; 2] = [iri!(rdf:type), iri!(schema:position)];
/// A format may write these with the family name first.
const PARTY_NAMES: [&str; 2] = [iri!(foaf:name), iri!(vcard:fn)];

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, JsonSchema)]
pub(crate) struct Loss {
    /// The properties that lead from the record to the value.
    pub path: String,
    pub value: String,
    /// In the source. Zero if it has none there.
    pub line: u32,
}

/// The words of a text in lower case, each with a space on both sides.
fn words(text: &str) -> String {
    let all = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    all.fold(" ".into(), |joined, word| joined + &word.to_lowercase() + " ")
}

/// The words of a document's values, without its markup.
fn words_in(document: &str) -> String {
    let is_citation = document.starts_with("TY  -")
        || document.starts_with('@') && !document.starts_with("@prefix");
    match read::read(document.as_bytes(), MINTED).map(|read| read.document) {
        _ if is_citation => words(document),
        Ok(Document::Tree(tree)) => {
            // One description may be several paragraphs.
            let values: Vec<_> = tree.document().descendants().map(|node| node.value()).collect();
            words(&values.join(" "))
        }
        Ok(Document::Rdf(graph)) => {
            let terms = graph.into_statements().terms;
            terms.ids().map(|id| words(terms.lexical(id))).collect()
        }
        _ => words(document),
    }
}

/// The ways in which a format may write a value.
fn spellings(s: &Statement, record: &Exported<'_>) -> Vec<String> {
    let [holder, property, value] =
        [s.subject, s.predicate, s.object].map(|term| record.facts.at(term));
    let property = property.lexical();
    let text = record.base.publish(value.lexical().trim());
    let mut all = vec![
        text.trim_start_matches("mailto:").trim_end_matches("T00:00:00Z").to_owned(),
        identifier::normalise(&text),
    ];
    all.extend(record.rules.ontology.notation(&text).map(str::to_owned));
    all.extend(text.parse::<f64>().ok().map(|number| number.to_string()));
    all.extend(identifier::doi(&text));
    all.extend(
        licence::recognise(&text).into_iter().flat_map(|known| [known.id.into(), known.iri()]),
    );
    let name = local_name(property).to_lowercase();
    if let Some(known) = name.contains("language").then(|| language::parse(&text).ok()).flatten() {
        all.extend([known.bibliographic_code().into(), known.code.into(), known.tag]);
    }
    if name.contains("format") || name == "mediatype" {
        all.push(format_name(&text));
    }
    if value.is_iri() && (text.starts_with(iri!(fw:"")) || text.contains("-codelist/")) {
        all.push(local_name(&text).into());
    }
    if name == "keywords" {
        all.extend(text.rsplit([',', ';']).next().map(str::to_owned));
    }
    // A person's name is there if its last word is, wherever the others stand.
    all.extend(
        text.split_whitespace()
            .last()
            .filter(|_| PARTY_NAMES.contains(&property) && holder.is_person() != Some(false))
            .map(str::to_owned),
    );
    distinct(all.iter().map(|spelling| words(spelling)).filter(|all| all != " "))
}

/// Each value that the record states, with the way to it.
fn stated<'a>(record: Facts<'a>) -> Vec<(String, &'a Statement)> {
    let (statements, names) = (record.statements, Names::default());
    let (mut all, mut seen) = (Vec::new(), HashSet::from_iter([record.node]));
    let mut pending = std::collections::VecDeque::from([(String::new(), record.node)]);
    while let Some((above, node)) = pending.pop_front() {
        for s in statements.about(node).filter(|s| s.is_asserted()) {
            let property = statements.terms.lexical(s.predicate);
            // The name of a value that has no term of its own is no value.
            let is_label = property == iri!(schema:name) && above.ends_with("additionalProperty/");
            if STRUCTURE.contains(&property)
                || is_label
                || statements.terms.lexical(s.object) == iri!(rdf:nil)
            {
                continue;
            }
            // A list of any length has a short path.
            let path =
                match above.len() < 200 && ![iri!(rdf:first), iri!(rdf:rest)].contains(&property) {
                    true => format!("{above}{}", names.iri(property)),
                    false => above.trim_end_matches('/').to_owned(),
                };
            let is_described = statements.about(s.object).any(Statement::is_asserted);
            if is_described && seen.insert(s.object) {
                pending.push_back((format!("{path}/"), s.object));
            } else if !is_described && !statements.terms.is_blank(s.object) {
                all.push((path, s));
            }
        }
    }
    all
}

/// In the order of the source. A value counts as kept wherever in the document it stands.
pub(crate) fn losses(record: &Exported<'_>, document: &str) -> Result<Vec<Loss>> {
    let (facts, values) = (record.facts, stated(record.facts));
    let spelled: Vec<_> = values.iter().map(|(_, s)| spellings(s, record)).collect();
    let patterns = distinct(spelled.iter().flatten());
    let text = words_in(document);
    let searcher =
        AhoCorasick::builder().kind(Some(AhoCorasickKind::NoncontiguousNFA)).build(&patterns)?;
    let found: HashSet<_> = searcher
        .find_overlapping_iter(&text)
        .map(|found| patterns[found.pattern().as_usize()])
        .collect();
    let is_lost = |spellings: &[String]| {
        !spellings.is_empty() && spellings.iter().all(|spelling| !found.contains(spelling))
    };
    let lost = values.into_iter().zip(&spelled).filter(|(_, spellings)| is_lost(spellings));
    let mut all = distinct(lost.map(|((path, s), _)| {
        let value = facts.at(s.object).lexical().trim();
        let value = record.rules.ontology.notation(value).unwrap_or(value);
        Loss { path, value: record.base.publish(value).into_owned(), line: s.line }
    }));
    all.sort_by_key(|loss| loss.line);
    Ok(all)
}
