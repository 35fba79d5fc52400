//! The text of a source node: mixed content as plain paragraphs, one passage for each language.

use std::borrow::Cow;

use foldhash::HashSet;

use super::select::{Item, Selector};
use super::source::At;
use crate::read::{NodeKind, TreeSyntax};
use crate::value::language;
use crate::value::prose::{HARD_BREAK, one_line};

/// Text in one language, with its white space not yet tidied.
#[derive(Debug)]
pub(super) struct Passage<'a> {
    pub text: Cow<'a, str>,
    /// A BCP 47 tag, if the source gives one for this very text.
    pub language: Option<String>,
    pub is_translation: bool,
    pub sources: Vec<At>,
}

/// The BCP 47 tag for a code, a name, or a reference to a locale such as `#locale-fr`.
pub(super) fn language_tag(code: &str) -> Option<String> {
    let code = code.trim_start_matches('#').to_lowercase();
    let code =
        code.strip_prefix("locale").map_or(&*code, |rest| rest.trim_start_matches(['-', '_']));
    if code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return Some(code.into());
    }
    language::parse(code).ok().map(|language| language.tag)
}

impl<'a> Selector<'a> {
    /// The main text of an item, on one line.
    pub fn line_of(&self, item: &Item) -> Cow<'a, str> {
        let text = match &item.computed {
            Some(computed) => Cow::Owned(computed.text.clone()),
            None if self.source.text(item.at).is_empty() && self.source.nodes[item.at].is_value => {
                let mut flow = Flow::new(self, false);
                flow.element(item.at, None);
                flow.finish().into_iter().next().map(|passage| passage.text).unwrap_or_default()
            }
            None => self.source.text(item.at).into(),
        };
        self.spend(text.len() / 4);
        one_line(text)
    }

    /// The main text of an item, then that in other languages. None is blank.
    ///
    /// Child elements that are not inline count only `with_blocks`.
    pub fn passages(&self, item: &Item, with_blocks: bool) -> Vec<Passage<'a>> {
        let inner = self.unwrap(item);
        let mut flow = Flow::new(self, with_blocks);
        match &inner.computed {
            Some(computed) => flow.passages.push(Passage {
                text: computed.text.clone().into(),
                language: self.language(inner.at),
                is_translation: false,
                sources: computed.sources.clone(),
            }),
            None => flow.element(inner.at, None),
        }
        if item.computed.is_none() && inner.at != item.at {
            let translations = flow.translations(item.at);
            flow.translate(translations);
            if let Some(main) = flow.passages.first_mut() {
                main.sources.extend(self.label_beside(inner.at));
            }
        }
        flow.finish()
    }

    fn language(&self, at: At) -> Option<String> {
        self.source.language(at).and_then(language_tag)
    }

    /// The element whose text only repeats the code in its attribute `code`.
    pub fn label_beside(&self, code: At) -> Option<At> {
        let letters = |at| {
            let letters = self.source.text(at).chars().filter(|c| c.is_alphanumeric());
            letters.flat_map(char::to_lowercase)
        };
        let element = self.source.parent(code)?;
        let is_attribute = self.source.nodes[code].kind == NodeKind::Attribute;
        (is_attribute && letters(code).eq(letters(element))).then_some(element)
    }
}

/// Gathers the text below an element.
struct Flow<'s, 'a> {
    selector: &'s Selector<'a>,
    with_blocks: bool,
    passages: Vec<Passage<'a>>,
    /// The translations met so far, which are no part of the main text.
    translated: HashSet<At>,
}

impl<'s, 'a> Flow<'s, 'a> {
    fn new(selector: &'s Selector<'a>, with_blocks: bool) -> Self {
        // The members of a JSON object are separate data, which must not run together.
        let with_blocks = with_blocks && selector.source.syntax == TreeSyntax::Xml;
        Self { selector, with_blocks, passages: Vec::new(), translated: HashSet::default() }
    }

    /// Adds a block of text to the given passage, or else to the one in the block's language.
    fn element(&mut self, at: At, passage: Option<usize>) {
        let translations = if passage.is_none() { self.translations(at) } else { Vec::new() };
        let own = passage.unwrap_or_else(|| self.passage(self.selector.language(at), false));
        self.end_paragraph(own);
        self.content(at, own, passage);
        self.translate(translations);
    }

    fn content(&mut self, at: At, own: usize, forced: Option<usize>) {
        let source = self.selector.source;
        self.passages[own].sources.push(at);
        self.add(own, at, false);
        for part in source.content(at) {
            self.selector.spend(1);
            let node = &source.nodes[part];
            match node.kind {
                NodeKind::Text => self.add(own, part, true),
                NodeKind::Element if self.translated.contains(&part) => {
                    self.append(own, " ".into())
                }
                NodeKind::Element if node.inline => self.content(part, own, forced),
                NodeKind::Element => {
                    if self.with_blocks {
                        self.element(part, forced);
                    }
                    self.end_paragraph(own);
                }
                _ => {}
            }
        }
    }

    fn add(&mut self, passage: usize, at: At, is_mixed: bool) {
        let source = self.selector.source;
        let (node, text) = (&source.nodes[at], source.text(at));
        self.selector.spend(text.len() / 4);
        if node.preformatted {
            let lines: Vec<&str> = text.trim().lines().collect();
            self.append(passage, lines.join(HARD_BREAK.encode_utf8(&mut [0; 4])).into());
        } else if is_mixed || node.inline {
            // The line breaks on either side of a tag must not add up to a blank line.
            let gap = |has_gap| if has_gap { " " } else { "" };
            let before = gap(text.starts_with(char::is_whitespace));
            let after = gap(text.ends_with(char::is_whitespace));
            self.append(passage, [before, text.trim(), after].concat().into());
        } else {
            self.append(passage, text.into());
        }
    }

    fn append(&mut self, passage: usize, text: Cow<'a, str>) {
        self.passages[passage].text += text;
    }

    fn end_paragraph(&mut self, passage: usize) {
        if !self.passages[passage].text.is_empty() {
            self.append(passage, "\n\n".into());
        }
    }

    fn translations(&mut self, at: At) -> Vec<Item> {
        let Some((path, _)) = &self.selector.reading.translations else { return Vec::new() };
        if !self.selector.source.has_content(at) {
            return Vec::new();
        }
        let mut translations = self.selector.select(path, &Item::node(at));
        translations.retain(|item| self.translated.insert(item.at));
        translations
    }

    fn translate(&mut self, translations: Vec<Item>) {
        let Some((_, path)) = &self.selector.reading.translations else { return };
        for item in translations {
            let language =
                self.selector.first(path, &item).and_then(|(code, _)| language_tag(&code));
            let passage = self.passage(language.or_else(|| self.selector.language(item.at)), true);
            self.element(item.at, Some(passage));
        }
    }

    fn passage(&mut self, language: Option<String>, is_translation: bool) -> usize {
        self.selector.spend(self.passages.len());
        let same = |passage: &Passage<'_>| {
            passage.language == language && passage.is_translation == is_translation
        };
        let found = match self.selector.is_exhausted() {
            true => self.passages.len().checked_sub(1),
            false => self.passages.iter().position(same),
        };
        found.unwrap_or_else(|| {
            self.passages.push(Passage {
                text: "".into(),
                language,
                is_translation,
                sources: Vec::new(),
            });
            self.passages.len() - 1
        })
    }

    fn finish(mut self) -> Vec<Passage<'a>> {
        self.passages.retain(|passage| !passage.text.trim().is_empty());
        self.passages.sort_by_key(|passage| passage.is_translation);
        // Besides the main text there is one for each language, whether the source calls it a translation or not.
        let mut passages = Vec::<Passage<'a>>::new();
        for passage in self.passages {
            match passages.iter_mut().skip(1).find(|known| known.language == passage.language) {
                Some(known) => {
                    known.text += Cow::from("\n\n") + passage.text;
                    known.sources.extend(passage.sources);
                }
                None => passages.push(passage),
            }
        }
        passages
    }
}
