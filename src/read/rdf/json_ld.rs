//! JSON-LD. A context that is named by its address is one of those built in, or else is passed over.

use foldhash::{HashMap, HashSet};
use oxjsonld::{JsonLdParser, JsonLdRemoteDocument};
use oxrdf::{Quad, Term, TermRef};
use serde_json::{Value, json};

use super::context::{Context, Genre, Usage};
use super::{Collector, RdfDocument, bad_base};
use crate::read::{Node, ReadError, Tree, ValueType};
use crate::value::finding::{Finding, Severity};
use crate::value::text::{local_name, quote};

/// How many terms of a context may be defined each by the next. The parser recurses for each.
const LONGEST_CHAIN: usize = 16;

/// `text` is the source if that is strict JSON; else the tree is written out as such.
pub(in crate::read) fn json_ld(
    text: Option<&str>,
    tree: &Tree,
    base_iri: &str,
    findings: &mut Vec<Finding>,
) -> Result<RdfDocument, ReadError> {
    let usage = Usage::of(tree);
    let (terms, genre) = defined_terms(tree, &usage, findings)?;
    let rewritten =
        text.is_none().then(|| Value::from_iter(tree.roots().map(Node::to_json)).to_string());
    let source = text.or(rewritten.as_deref()).unwrap_or_default();
    let parse = |parser: JsonLdParser| {
        let parser = parser.with_base_iri(base_iri).map_err(bad_base)?.for_slice(source);
        let usage = usage.clone();
        let mut parser = parser.with_load_document_callback(move |url, _| {
            let context =
                Context::at(url).map(|known| known.definitions(&usage)).unwrap_or_default();
            let document = json!({ "@context": context }).to_string().into_bytes();
            Ok(JsonLdRemoteDocument { document, document_url: url.to_owned() })
        });
        let quads = parser.by_ref().collect::<Result<Vec<_>, _>>().map_err(|error| {
            let start = error.location().map(|range| range.start).filter(|_| text.is_some());
            let (line, column) =
                start.map_or((1, 0), |at| (at.line as u32 + 1, at.column as u32 + 1));
            ReadError::on_line(line, column, error.to_string())
                .hint("the file is JSON, but breaks the rules of JSON-LD")
        })?;
        Ok::<_, ReadError>((quads, parser))
    };
    // Only the lenient parser keeps the IRIs that can be mended.
    let (mut quads, parser) = parse(JsonLdParser::new().lenient())?;
    if quads.iter().any(has_undefined_key) {
        // It also lets through the keys that no context defines, with all that is below them.
        quads.retain(|quad| !has_undefined_key(quad));
        if !quads.iter().any(needs_mending) {
            quads = parse(JsonLdParser::new()).map_or(quads, |(strict, _)| strict);
        }
    }
    let mut places = Places::new(tree);
    let mut collector = Collector::new(base_iri, findings);
    quads.iter().for_each(|quad| collector.add(quad.as_ref(), places.line_of(quad)));
    // The prefixes of a built-in context say nothing about the file.
    let document = collector.finish(parser.prefixes().filter(|(name, _)| usage.has_key(name)));
    if !terms.contains("@vocab") {
        note_undefined_keys(tree, terms, findings);
    }
    let is_nested = tree.roots().count() == 1 && !usage.has_key("@graph");
    Ok(RdfDocument { genre: genre.or(is_nested.then_some(Genre::Nested)), ..document })
}

fn has_undefined_key(quad: &Quad) -> bool {
    !quad.predicate.as_str().contains(':')
}

fn needs_mending(quad: &Quad) -> bool {
    let terms =
        [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), quad.object.as_ref()];
    terms.into_iter().any(|term| match term {
        TermRef::NamedNode(node) => oxiri::Iri::parse(node.as_str()).is_err(),
        TermRef::Literal(text) => {
            text.language().is_some_and(|tag| oxilangtag::LanguageTag::parse(tag).is_err())
        }
        TermRef::BlankNode(_) => false,
    })
}

/// The keys of every context that the document uses, and the genre that one of them stands for.
fn defined_terms(
    tree: &Tree,
    usage: &Usage,
    findings: &mut Vec<Finding>,
) -> Result<(HashSet<String>, Option<Genre>), ReadError> {
    const ADVICE: &str = "put the context's content in the file, in place of its address";
    let (mut terms, mut genre) = (HashSet::default(), None);
    let (mut addresses, mut unknown) = (HashSet::default(), Vec::new());
    let nodes = tree.document().descendants();
    for context in nodes.filter(|node| matches!(node.name(), "@context" | "@import")) {
        check_chains(context)?;
        terms.extend(context.children().map(|term| term.name().to_owned()));
        if context.value_type() != ValueType::String || !addresses.insert(context.text()) {
            continue;
        }
        match Context::at(&context.text()) {
            Some(known) => {
                terms.extend(known.definitions(usage).into_iter().map(|(term, _)| term));
                genre = genre.or(known.genre);
            }
            None => unknown.push(context),
        }
    }
    for context in unknown {
        let address = quote(&context.text());
        let cause = format!("the context {address} is not built in, and none is ever fetched");
        if terms.is_empty() {
            return Err(ReadError::on_line(context.line(), 0, cause).hint(ADVICE));
        }
        let message = format!("{cause}, so its terms lose their meaning; {ADVICE}");
        findings.push(Finding::new(Severity::Warning, message, context.line()));
    }
    Ok((terms, genre))
}

fn check_chains(context: Node<'_>) -> Result<(), ReadError> {
    // Each term with a name that its definition uses.
    let mut uses = Vec::new();
    for term in context.children() {
        let parts = term
            .children()
            .filter(|part| ["@id", "@type", "@reverse", "@index"].contains(&part.name()));
        let texts = parts.chain([term]).map(Node::text);
        for text in texts.chain([term.name().into()]) {
            let prefix = text.trim_start_matches(':').split_once(':');
            let prefix = prefix.filter(|(_, rest)| !rest.starts_with("//"));
            let names = prefix.map(|(prefix, _)| prefix).into_iter().chain([&*text]);
            let others = names.filter(|name| *name != term.name());
            uses.extend(others.map(|name| (term, name.to_owned())));
        }
    }
    // Each round takes the last link off every chain.
    for _ in 0..LONGEST_CHAIN {
        let users: HashSet<_> = uses.iter().map(|(term, _)| term.name()).collect();
        uses.retain(|(_, name)| users.contains(name.as_str()));
    }
    let Some((term, _)) = uses.first() else { return Ok(()) };
    let cause = format!(
        "the term {} is defined in a circle, or through more than {LONGEST_CHAIN} others",
        quote(term.name())
    );
    Err(ReadError::on_line(term.line(), 0, cause).hint("give it a whole IRI"))
}

/// JSON-LD drops such keys without a word.
fn note_undefined_keys(tree: &Tree, mut known: HashSet<String>, findings: &mut Vec<Finding>) {
    for member in tree.document().descendants().filter(|node| node.is_element()) {
        let key = member.name();
        let is_plain = !key.is_empty() && !key.contains(['@', ':']) && key != "item";
        let in_map =
            || member.ancestors().any(|above| matches!(above.name(), "@context" | "@value"));
        let is_language = || {
            oxilangtag::LanguageTag::parse(key).is_ok_and(|tag| tag.primary_language().len() == 2)
        };
        if is_plain && !known.contains(key) && !in_map() && !is_language() {
            let message =
                format!("{} is not defined in the @context, so it is not in the graph", quote(key));
            findings.push(Finding::new(Severity::Info, message, member.line()));
            known.insert(key.to_owned());
        }
    }
}

/// The parser gives no positions, so a quad's line is found again by its value.
struct Places<'t> {
    lines: HashMap<std::borrow::Cow<'t, str>, Vec<u32>>,
    last: u32,
}

impl<'t> Places<'t> {
    fn new(tree: &'t Tree) -> Self {
        let mut lines = HashMap::<_, Vec<_>>::default();
        for node in tree.document().descendants().filter(|node| !node.value().is_empty()) {
            lines.entry(node.value().into()).or_default().push(node.line());
            // A compact IRI comes back expanded, and only its end can be recognised.
            if let Some((_, end)) =
                node.value().split_once(':').filter(|(_, end)| !end.contains([' ', '/']))
            {
                lines.entry(end.into()).or_default().push(node.line());
            }
        }
        Self { lines, last: 1 }
    }

    fn line_of(&mut self, quad: &Quad) -> u32 {
        let lines = match &quad.object {
            Term::Literal(literal) => self.lines.get(literal.value()),
            Term::NamedNode(node) => {
                self.lines.get(node.as_str()).or_else(|| self.lines.get(local_name(node.as_str())))
            }
            Term::BlankNode(_) => None,
        };
        if let Some(lines) = lines {
            let next = lines.partition_point(|&line| line < self.last);
            let near = lines[next.saturating_sub(1)..].iter().take(2);
            self.last =
                near.copied().min_by_key(|line| line.abs_diff(self.last + 2)).unwrap_or(self.last);
        }
        self.last
    }
}
