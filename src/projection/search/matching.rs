//! From what was typed to a tantivy query: typos are mended, and the thesauri add what else the words mean.

use anyhow::Result;
use foldhash::HashSet;
use tantivy::Searcher;
use tantivy::query::{AllQuery, BooleanQuery, EmptyQuery, Occur};

use super::analysis::{stem, words};
use super::meaning::{self, Expansion, Meanings, Route, Way};
use super::schema::{FIELDS, Part, facet_term};
use super::syntax::{self, Asked, MAX_WORDS, QUOTES};
use super::terms::{self, Boxed, all_of, any_of, weighted};
use super::{Request, Text, vocabulary};
use crate::record::{ConceptId, Usage};
use crate::value::identifier::match_key;

/// Above any score that words can reach.
const BY_IDENTIFIER: f32 = 1e6;
/// Puts all that only a thesaurus finds below every record that has the words.
const BY_MEANING: f32 = 1e-6;
// Among those, the record's own concept weighs about as much as a label in its title.
const OWN_CONCEPT: f32 = 60.0;
const NARROWER_CONCEPT: f32 = 15.0;
const OTHER_LABEL: f32 = 0.5;
/// A shorter label is a symbol or an abbreviation, and means too many other things in a text.
const SHORTEST_LABEL: usize = 3;
/// The words of the longest label that is recognised.
const LONGEST_LABEL: usize = 6;
const COMPLETIONS: usize = 30;
/// The spellings of one phrase that are tried.
const SPELLINGS: usize = 8;

/// What a part of the text finds. `None` finds nothing.
#[derive(Default)]
struct Sought {
    direct: Option<Boxed>,
    /// What the thesauri add to that.
    by_meaning: Option<Boxed>,
}

fn copy(query: &Option<Boxed>) -> Option<Boxed> {
    query.as_ref().map(|query| query.box_clone())
}

impl Sought {
    fn direct(direct: Option<Boxed>) -> Self {
        Self { direct, by_meaning: None }
    }

    fn any(parts: Vec<Self>) -> Self {
        let (direct, by_meaning): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| (part.direct, part.by_meaning)).unzip();
        let [direct, by_meaning] =
            [direct, by_meaning].map(|all| any_of(all.into_iter().flatten()));
        Self { direct, by_meaning }
    }

    fn all(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let either =
            |part: &Self| any_of([&part.direct, &part.by_meaning].into_iter().filter_map(copy));
        let has_meaning = parts.iter().any(|part| part.by_meaning.is_some());
        let by_meaning = has_meaning.then(|| all_of(parts.iter().map(either))).flatten();
        Self { direct: all_of(parts.into_iter().map(|part| part.direct)), by_meaning }
    }

    fn without(self, unwanted: Option<Boxed>) -> Self {
        let less = |query: Boxed| match copy(&unwanted) {
            Some(unwanted) => {
                Box::new(BooleanQuery::new(vec![(Occur::Must, query), (Occur::MustNot, unwanted)]))
            }
            None => query,
        };
        Self { direct: self.direct.map(less), by_meaning: self.by_meaning.map(less) }
    }
}

pub(super) struct Matcher<'a> {
    searcher: &'a Searcher,
    meanings: Option<&'a Meanings>,
    /// Whether a word that no record has is replaced.
    mends: bool,
    /// The stems to highlight.
    pub stems: HashSet<String>,
    /// Each word that no record has, with those that were sought in its place.
    pub corrections: Vec<(String, Vec<String>)>,
    pub expansions: Vec<Expansion>,
}

impl<'a> Matcher<'a> {
    pub fn new(searcher: &'a Searcher, meanings: Option<&'a Meanings>) -> Self {
        let (stems, corrections, expansions) = Default::default();
        Self { searcher, meanings, mends: true, stems, corrections, expansions }
    }

    pub fn query(&mut self, request: &Request) -> Result<Boxed> {
        let mut all = Vec::new();
        for names in request.identifiers.iter().filter(|names| !names.is_empty()) {
            let found: Vec<_> =
                names.iter().map(|name| self.identified(name)).collect::<Result<_>>()?;
            all.push(any_of(found.into_iter().flatten()));
        }
        match &request.text {
            text if text.is_empty() => {}
            Text::Free(text) => all.push(self.free(text)?),
            Text::AnyPhrase(phrases) => {
                self.mends = false;
                let phrase = |text: &String| {
                    Asked::Phrase(
                        words(text).take(MAX_WORDS).map(|(_, word)| word.into()).collect(),
                        None,
                    )
                };
                let any = Asked::Any(phrases.iter().take(MAX_WORDS).map(phrase).collect());
                all.push(self.sought(&any)?.direct);
            }
        }
        let nothing = || Box::new(EmptyQuery) as Boxed;
        Ok(if all.is_empty() { Box::new(AllQuery) } else { all_of(all).unwrap_or_else(nothing) })
    }

    fn free(&mut self, text: &str) -> Result<Option<Boxed>> {
        let identified = self.identified(text.trim().trim_matches(QUOTES))?;
        if identified.is_some() {
            (self.mends, self.meanings) = (false, None);
        }
        let sought = syntax::parse(text).map(|asked| self.sought(&asked)).transpose()?;
        let Sought { direct, by_meaning } = sought.unwrap_or_default();
        let by_meaning = by_meaning.map(|query| weighted(query, BY_MEANING));
        Ok(any_of([identified, direct, by_meaning].into_iter().flatten()))
    }

    fn identified(&self, name: &str) -> Result<Option<Boxed>> {
        terms::value(self.searcher, FIELDS.identifier, &match_key(name), BY_IDENTIFIER)
    }

    fn sought(&mut self, asked: &Asked) -> Result<Sought> {
        Ok(match asked {
            Asked::All(parts) => self.all(parts)?,
            Asked::Not(_) => self.all(std::slice::from_ref(asked))?,
            Asked::Any(parts) => {
                Sought::any(parts.iter().map(|part| self.sought(part)).collect::<Result<_>>()?)
            }
            Asked::Word(word, part) => self.word(word, *part, self.mends)?,
            Asked::Phrase(words, part) => Sought::direct(self.phrase(words, *part)?),
            Asked::Start(start, part) => {
                let mut all = vocabulary::completions(self.searcher, start, COMPLETIONS)?;
                all.push(start.clone());
                let found: Vec<_> =
                    all.iter().map(|it| self.exactly(it, *part)).collect::<Result<_>>()?;
                Sought::direct(any_of(found.into_iter().flatten()))
            }
            Asked::Facet(name, value) => {
                let value = facet_term(name, value);
                Sought::direct(terms::value(self.searcher, FIELDS.filters, &value, 0.0)?)
            }
            Asked::Identifier(name) => Sought::direct(self.identified(name)?),
        })
    }

    fn all(&mut self, parts: &[Asked]) -> Result<Sought> {
        let is_loose = |part: &Asked| matches!(part, Asked::Word(_, None));
        let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
        for run in parts.chunk_by(|a, b| is_loose(a) && is_loose(b)) {
            match &run[0] {
                // What is left out is taken as it is written, and is not marked.
                Asked::Not(inner) => {
                    let mut literal = Matcher { mends: false, ..Matcher::new(self.searcher, None) };
                    unwanted.extend(literal.sought(inner)?.direct);
                }
                Asked::Word(_, None) => {
                    let word = |part: &Asked| {
                        if let Asked::Word(word, _) = part { Some(word.clone()) } else { None }
                    };
                    let mut rest = &run.iter().filter_map(word).collect::<Vec<_>>()[..];
                    while !rest.is_empty() {
                        let (length, sought) = self.first_term(rest)?;
                        wanted.push(sought);
                        rest = &rest[length..];
                    }
                }
                other => wanted.push(self.sought(other)?),
            }
        }
        wanted.extend(wanted.is_empty().then(|| Sought::direct(Some(Box::new(AllQuery)))));
        Ok(Sought::all(wanted).without(any_of(unwanted)))
    }

    /// The most of `words`, from the first, that belong together: as a label, or as one word like "sea grass".
    fn first_term(&mut self, words: &[String]) -> Result<(usize, Sought)> {
        for length in (2..=words.len().min(LONGEST_LABEL)).rev() {
            let own = &words[..length];
            let joined =
                if length == 2 { terms::word(self.searcher, &own.concat(), None)? } else { None };
            let routes = self.routes(own)?;
            if joined.is_some() || !routes.is_empty() {
                self.stems.extend(joined.is_some().then(|| stem(&own.concat()).into()));
                let each = own.iter().map(|word| self.word(word, None, false));
                let apart = Sought::all(each.collect::<Result<_>>()?);
                return Ok((
                    length,
                    self.expanded(own, Sought::any(vec![apart, Sought::direct(joined)]), routes),
                ));
            }
        }
        Ok((1, self.word(&words[0], None, self.mends)?))
    }

    /// A word in any of its forms and senses or, if that finds nothing, what was probably meant.
    fn word(&mut self, word: &str, part: Option<Part>, mends: bool) -> Result<Sought> {
        // "sentinel2" is also written "Sentinel-2".
        let letters: Vec<_> = word.chars().collect();
        let pieces =
            letters.chunk_by(|a, b| a.is_numeric() == b.is_numeric()).map(String::from_iter);
        let pieces: Vec<_> = pieces.collect();
        let in_pieces = if pieces.len() > 1 { self.exact_phrase(&pieces, part)? } else { None };
        let direct = any_of(self.exactly(word, part)?.into_iter().chain(in_pieces));
        let typed = [word.to_owned()];
        let routes = if part.is_none() { self.routes(&typed)? } else { Vec::new() };
        if direct.is_some() || !routes.is_empty() || !mends || self.is_known(word)? {
            return Ok(self.expanded(&typed, Sought::direct(direct), routes));
        }
        let mut found = Vec::new();
        for meant in self.meant(word)? {
            found.push(match &meant[..] {
                [one] => self.word(one, part, false)?,
                several => Sought::direct(self.exact_phrase(several, part)?),
            });
        }
        Ok(Sought::any(found))
    }

    fn phrase(&mut self, words: &[String], part: Option<Part>) -> Result<Option<Boxed>> {
        let mut spellings = vec![Vec::new()];
        for word in words {
            let meant =
                if self.mends && !self.is_known(word)? { self.meant(word)? } else { Vec::new() };
            let meant = if meant.is_empty() { vec![vec![word.clone()]] } else { meant };
            let longer = meant
                .iter()
                .flat_map(|next| spellings.iter().map(move |start| [&start[..], next].concat()));
            spellings = longer.take(SPELLINGS).collect();
        }
        let found: Vec<_> =
            spellings.iter().map(|it| self.exact_phrase(it, part)).collect::<Result<_>>()?;
        Ok(any_of(found.into_iter().flatten()))
    }

    fn is_known(&self, word: &str) -> Result<bool> {
        Ok(terms::word(self.searcher, word, None)?.is_some())
    }

    fn meant(&mut self, word: &str) -> Result<Vec<Vec<String>>> {
        let meant = vocabulary::meant(self.searcher, word)?;
        let shown = meant.iter().map(|words| words.join(" "));
        self.corrections.extend((!meant.is_empty()).then(|| (word.to_owned(), shown.collect())));
        Ok(meant)
    }

    fn exactly(&mut self, word: &str, part: Option<Part>) -> Result<Option<Boxed>> {
        self.stems.insert(stem(word).into());
        terms::word(self.searcher, word, part)
    }

    fn exact_phrase(&mut self, words: &[String], part: Option<Part>) -> Result<Option<Boxed>> {
        let found = terms::phrase(self.searcher, words, part)?;
        self.stems.extend(words.iter().filter(|_| found.is_some()).map(|word| stem(word).into()));
        Ok(found)
    }

    fn expanded(&mut self, typed: &[String], mut sought: Sought, routes: Vec<Route>) -> Sought {
        if !routes.is_empty() {
            let own = routes.iter().map(|route| route.query.box_clone());
            sought.by_meaning = any_of(own.chain(sought.by_meaning));
            let direct = copy(&sought.direct).unwrap_or_else(|| Box::new(EmptyQuery));
            self.expansions.push(Expansion { typed: typed.join(" "), direct, routes });
        }
        sought
    }

    /// The ways from some words to records through the concepts that they are a label of. Each finds something.
    fn routes(&mut self, typed: &[String]) -> Result<Vec<Route>> {
        let Some(meanings) = self.meanings else { return Ok(Vec::new()) };
        let (senses, mut routes) = (meanings.senses(typed), Vec::new());
        let mut add = |concept: ConceptId, way, query: Option<Boxed>| {
            routes.extend(query.map(|query| Route { concept, way, query }));
        };
        let iri = |id| meanings.thesauri.concept(id).iri.as_str();
        for &id in &senses {
            add(
                id,
                Way::Concept,
                terms::value(self.searcher, FIELDS.concepts, iri(id), OWN_CONCEPT)?,
            );
        }
        let mut tried = HashSet::from_iter([(meaning::key(typed), None)]);
        for &id in &senses {
            let labels = meanings.thesauri.concept(id).labels.iter();
            for label in labels.filter(|it| it.2 != Usage::Hidden && it.0.len() >= SHORTEST_LABEL) {
                let words = meaning::words_of_label(&label.0);
                let (key, language) =
                    (meaning::key(&words), (!label.is_english()).then_some(&*label.1));
                if tried.contains(&(key, None)) || !tried.insert((key, language)) {
                    continue;
                }
                // "Ho" is Hungarian for snow, so a foreign label counts only in records of its language.
                let records = match language {
                    Some(tag) => terms::value(self.searcher, FIELDS.languages, tag, 0.0)?
                        .map(|it| vec![Some(it)]),
                    None => Some(Vec::new()),
                };
                if let Some(mut conditions) = records {
                    conditions
                        .push(self.exact_phrase(&words, None)?.map(|it| weighted(it, OTHER_LABEL)));
                    add(id, Way::Label(label.0.to_string()), all_of(conditions));
                }
            }
        }
        for &id in &senses {
            add(
                id,
                Way::Narrower,
                terms::value(self.searcher, FIELDS.above, iri(id), NARROWER_CONCEPT)?,
            );
        }
        Ok(routes)
    }
}
