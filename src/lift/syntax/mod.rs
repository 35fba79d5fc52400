//! Parses a mapping file: here, the statements that stand outside any block.

mod blocks;
mod paths;
mod tokens;

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use tokens::{Parsed, Token, Tokens};

use super::rules::{
    BlockId, Envelope, Format, Instruction, Other, Path, Spelling, Symbol, Treatment,
};
use super::{MappingError, Mappings};
use crate::ontology::Assets;
use crate::ontology::Ontology;
use crate::rdf::vocab;

/// Adds what the file at `path` declares to `mappings`.
pub(super) fn parse(
    path: &str,
    text: &str,
    assets: &Assets,
    ontology: &Ontology,
    mappings: &mut Mappings,
) -> Parsed<()> {
    let mut file = File {
        assets,
        ontology,
        mappings,
        format: Format::default(),
        prefixes: HashMap::default(),
        paths: HashMap::default(),
        steps: 0,
        named: BTreeMap::new(),
        included: vec![path.into()],
    };
    let tokens = Tokens::new(path, text)?;
    let incomplete = tokens.error("a format needs `format`, `recognise` and `record`");
    if tokens.has_statement("tolerant") {
        file.format.reading.spelling = Spelling::Tolerant;
    }
    Parser { tokens, file: &mut file }.statements()?;

    let File { mut format, named, .. } = file;
    let record = named.get(&(Named::Block, RECORD.into())).map(|definition| definition.index);
    if let Some(error) = named.into_values().find_map(|definition| definition.undefined) {
        return Err(error);
    }
    match (record, format.name.is_empty(), format.signs.is_empty()) {
        (None, true, true) => {}
        (Some(record), false, false) => {
            format.record = record;
            mappings.formats.push(Arc::new(format));
        }
        _ => return Err(incomplete),
    }
    Ok(())
}

/// The name of the block that describes the record.
const RECORD: &str = "record";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Named {
    Block,
    Table,
}

struct Definition {
    index: usize,
    /// What to say if no definition follows the mention.
    undefined: Option<MappingError>,
}

/// What a file has declared so far, with those that it includes.
struct File<'a> {
    assets: &'a Assets,
    ontology: &'a Ontology,
    mappings: &'a mut Mappings,
    format: Format,
    prefixes: HashMap<String, String>,
    /// Each with the number of its steps.
    paths: HashMap<String, (Arc<Path>, usize)>,
    /// Those of the current statement, with the steps of the named paths that it uses.
    steps: usize,
    named: BTreeMap<(Named, String), Definition>,
    included: Vec<String>,
}

impl File<'_> {
    fn add_block(&mut self, instructions: Vec<Instruction>) -> BlockId {
        self.format.blocks.push(instructions);
        self.format.blocks.len() - 1
    }
}

struct Parser<'t, 'f> {
    tokens: Tokens<'t>,
    file: &'t mut File<'f>,
}

impl Parser<'_, '_> {
    fn statements(&mut self) -> Parsed<()> {
        loop {
            self.tokens.skip_breaks();
            if *self.tokens.peek() == Token::End {
                return Ok(());
            }
            self.file.steps = 0;
            self.statement()?;
            self.tokens.end_statement()?;
        }
    }

    fn statement(&mut self) -> Parsed<()> {
        match self.tokens.name()? {
            "format" => {
                self.file.format.name = self.tokens.name()?.into();
                self.file.format.label = self.tokens.string()?;
            }
            "recognise" => {
                let sign = self.condition()?;
                self.file.format.signs.push(sign);
            }
            "profile" => {
                let name = self.tokens.name()?.into();
                let condition = self.tokens.eat("if").then(|| self.condition()).transpose()?;
                self.file.format.profiles.push((name, condition));
            }
            "key" => {
                let key = self.path()?;
                self.file.format.keys.push(key);
            }
            "hidden" => {
                self.tokens.expect("if")?;
                let condition = self.condition()?;
                self.file.format.hidden.push(condition);
            }
            "prefix" => {
                let prefix = self.tokens.name()?.into();
                self.file.prefixes.insert(prefix, self.tokens.string()?);
            }
            "path" => {
                let name = self.tokens.name()?.into();
                self.tokens.expect("=")?;
                let path = self.path()?;
                self.file.paths.insert(name, (path.into(), self.file.steps));
            }
            "include" => self.include()?,
            "record" => self.define_block(RECORD)?,
            "define" => {
                let name = self.tokens.name()?;
                self.define_block(name)?;
            }
            "table" => self.table()?,
            "envelope" => self.envelope()?,
            "other" => {
                let label = self.tokens.string()?;
                self.tokens.expect("if")?;
                let sign = self.condition()?;
                self.file.mappings.others.push(Other { label, sign });
            }
            keyword => self.setting(keyword)?,
        }
        Ok(())
    }

    /// Takes in a statement about how the source is read.
    fn setting(&mut self, keyword: &str) -> Parsed<()> {
        match keyword {
            "tolerant" if self.file.format.reading.spelling == Spelling::Tolerant => {}
            "value" => self.file.format.reading.value = Some(self.path()?),
            "translations" => {
                let translations = self.path()?;
                self.tokens.expect("in")?;
                self.file.format.reading.translations = Some((translations, self.path()?));
            }
            "alias" | "list" | "pairs" => {
                let name = self.symbol()?;
                self.tokens.expect("=")?;
                match (keyword, self.separated(",", Self::symbol)?.as_slice()) {
                    ("alias", others) => {
                        others
                            .iter()
                            .for_each(|&other| self.treatment(other).alias_of = Some(name));
                    }
                    ("list", items) => self.treatment(name).list_of.extend(items),
                    (_, &[key, value]) => self.treatment(name).pair = Some((key, value)),
                    _ => return Err(self.tokens.error("`pairs` takes two names: KEY, VALUE")),
                }
            }
            "unpack" | "inline" | "preformatted" | "markup" | "name-from" | "references" => {
                let names =
                    self.separated(",", |parser| Ok((parser.tokens.eat("@"), parser.symbol()?)));
                for (attribute, name) in names? {
                    let treatment = self.treatment(name);
                    *match (keyword, attribute) {
                        ("unpack", _) => &mut treatment.unpack,
                        ("inline", _) => &mut treatment.inline,
                        ("preformatted", _) => &mut treatment.preformatted,
                        ("markup", false) => &mut treatment.markup_element,
                        ("markup", true) => &mut treatment.markup_attribute,
                        ("references", false) => &mut treatment.reference_element,
                        ("references", true) => &mut treatment.reference_attribute,
                        _ => &mut treatment.names_its_element,
                    } = true;
                }
            }
            _ => return Err(self.tokens.error(format!("`{keyword}` starts no statement here"))),
        }
        Ok(())
    }

    fn include(&mut self) -> Parsed<()> {
        let path = format!("mappings/{}", self.tokens.string()?);
        let text = self.file.assets.get(&path);
        let text = text.ok_or_else(|| self.tokens.error(format!("there is no file {path}")))?;
        if self.file.included.contains(&path) {
            return Ok(());
        }
        self.file.included.push(path.clone());
        Parser { tokens: Tokens::new(&path, text)?, file: self.file }.statements()
    }

    fn define_block(&mut self, name: &str) -> Parsed<()> {
        let index = self.define(Named::Block, name)?;
        self.file.format.blocks[index] = self.instructions()?;
        Ok(())
    }

    fn table(&mut self) -> Parsed<()> {
        let name = self.tokens.name()?;
        let index = self.define(Named::Table, name)?;
        self.braced(|parser| {
            let keys = parser.separated(",", |parser| parser.tokens.string())?;
            parser.tokens.expect("=")?;
            let value: Arc<str> = match parser.tokens.peek() {
                Token::Text(_) => parser.tokens.string()?.into(),
                _ => parser.term()?.into(),
            };
            let entries = keys.iter().map(|key| (key.to_lowercase(), value.clone()));
            parser.file.format.tables[index].extend(entries);
            Ok(())
        })
    }

    fn envelope(&mut self) -> Parsed<()> {
        let mut envelope = Envelope { label: self.tokens.string()?, ..Envelope::default() };
        self.braced(|parser| {
            if parser.tokens.eat("recognise") {
                envelope.signs.push(parser.condition()?);
            } else if parser.tokens.eat("error") {
                envelope.errors.push(parser.path()?);
            } else if parser.tokens.eat("entries") {
                envelope.entries.push(parser.path()?);
            } else {
                return Err(parser.tokens.expected("`recognise`, `error` or `entries`"));
            }
            Ok(())
        })?;
        self.file.mappings.envelopes.push(envelope);
        Ok(())
    }

    /// The index of the block or table that the next token names, which may be defined later.
    fn mention(&mut self, kind: Named) -> Parsed<usize> {
        let name = self.tokens.name()?;
        Ok(self.definition(kind, name).index)
    }

    fn define(&mut self, kind: Named, name: &str) -> Parsed<usize> {
        let definition = self.definition(kind, name);
        match definition.undefined.take() {
            Some(_) => Ok(definition.index),
            None => Err(self.tokens.error(format!("`{name}` is defined twice"))),
        }
    }

    fn definition(&mut self, kind: Named, name: &str) -> &mut Definition {
        let File { named, format, .. } = &mut *self.file;
        named.entry((kind, name.into())).or_insert_with(|| {
            let index = if kind == Named::Block {
                format.blocks.push(Vec::new());
                format.blocks.len() - 1
            } else {
                format.tables.push(HashMap::default());
                format.tables.len() - 1
            };
            Definition {
                index,
                undefined: Some(self.tokens.error(format!("`{name}` is not defined"))),
            }
        })
    }

    fn symbol(&mut self) -> Parsed<Symbol> {
        let name = self.tokens.name()?;
        Ok(self.file.mappings.symbols.intern(name, self.file.format.reading.spelling))
    }

    fn treatment(&mut self, name: Symbol) -> &mut Treatment {
        self.file.format.reading.treatments.entry(name).or_default()
    }

    /// The IRI of a prefixed name, or of one in angle brackets.
    fn term(&mut self) -> Parsed<String> {
        let iri = match *self.tokens.peek() {
            Token::Iri(iri) => iri.into(),
            Token::Prefixed(prefix, local) => {
                let declared =
                    self.file.prefixes.get(prefix).map(|start| format!("{start}{local}"));
                declared.or_else(|| vocab::expand(&format!("{prefix}:{local}"))).ok_or_else(
                    || self.tokens.error(format!("the prefix `{prefix}` is not declared")),
                )?
            }
            _ => return Err(self.tokens.expected("a term such as dct:title")),
        };
        if let Err(error) = oxiri::Iri::parse(iri.as_str()) {
            return Err(self.tokens.error(format!("<{iri}> is not an IRI: {error}")));
        }
        self.tokens.advance();
        Ok(iri)
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn bracketed<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.expect("(")?;
        let value = inner(self)?;
        self.tokens.expect(")")?;
        Ok(value)
    }

    fn braced(&mut self, mut statement: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.tokens.expect("{")?;
        loop {
            self.tokens.skip_breaks();
            if self.tokens.eat("}") {
                return Ok(());
            }
            self.file.steps = 0;
            statement(self)?;
            self.tokens.end_statement()?;
        }
    }
}
