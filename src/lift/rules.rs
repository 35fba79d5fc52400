//! The rules of a mapping file, as the engine runs them.

use std::sync::{Arc, LazyLock};

use foldhash::HashMap;
use regex::Regex;

/// The number of a name that some rule mentions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Symbol(u32);

impl Symbol {
    /// Stands for every name that no rule mentions.
    pub const UNKNOWN: Self = Self(u32::MAX);
}

/// A set of symbols that may seem to hold more than it does, and never less.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sieve(u64);

impl Sieve {
    pub const ALL: Self = Self(u64::MAX);

    pub fn of(symbols: &[Symbol]) -> Self {
        Self(symbols.iter().fold(0, |bits, symbol| bits | 1 << (symbol.0 % u64::BITS)))
    }

    pub fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// How a mapping compares names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Spelling {
    #[default]
    Exact,
    Tolerant,
}

/// A source name's symbol for each [`Spelling`].
pub(super) type Spellings = [Symbol; 2];

#[derive(Debug, Default)]
pub(super) struct Symbols(HashMap<String, Symbol>);

impl Symbols {
    pub fn intern(&mut self, name: &str, spelling: Spelling) -> Symbol {
        let name = if spelling == Spelling::Tolerant { fold(name) } else { name.into() };
        let next = Symbol(self.0.len() as u32);
        *self.0.entry(name).or_insert(next)
    }

    pub fn spellings(&self, name: &str) -> Spellings {
        [name, &fold(name)].map(|name| self.0.get(name).copied().unwrap_or(Symbol::UNKNOWN))
    }
}

fn fold(name: &str) -> String {
    let mut folded = name.to_lowercase();
    folded.retain(|c| !matches!(c, '_' | '-' | '.' | ' '));
    folded
}

/// The names that one step of a path accepts.
#[derive(Clone, Debug)]
pub(super) struct Names {
    /// Empty for `*`.
    pub symbols: Vec<Symbol>,
    pub sieve: Sieve,
    pub spelling: Spelling,
    /// The first, as the rule wrote it.
    pub written: String,
}

impl Names {
    pub fn new(symbols: Vec<Symbol>, spelling: Spelling, written: &str) -> Self {
        let sieve = if symbols.is_empty() { Sieve::ALL } else { Sieve::of(&symbols) };
        Self { symbols, sieve, spelling, written: written.into() }
    }

    pub fn is_any(&self) -> bool {
        self.symbols.is_empty()
    }

    pub fn accept(&self, name: Spellings) -> bool {
        self.is_any() || self.symbols.contains(&name[self.spelling as usize])
    }
}

#[derive(Debug)]
pub(super) enum Path {
    Steps(Vec<Step>),
    Union(Vec<Path>),
    Else(Vec<Path>),
}

#[derive(Debug)]
pub(super) struct Step {
    pub axis: Axis,
    pub tests: Vec<Test>,
}

#[derive(Debug)]
pub(super) enum Axis {
    Child(Names),
    Attribute(Names),
    Descendant(Names),
    /// The node and every element below it, for a `//` before anything but a plain name.
    Subtree,
    Current,
    Parent,
    Root,
    Group(Arc<Path>),
    Constant(String),
    Name,
    Namespace,
    Join(String, Vec<Path>),
    Id,
    Mentions(Box<Axis>),
    Syntax,
    Profile,
}

/// What stands between square brackets.
#[derive(Debug)]
pub(super) enum Test {
    /// Counts from zero.
    At(usize),
    From(usize),
    /// With its text, for messages.
    Holds(Condition, String),
}

#[derive(Debug)]
pub(super) enum Condition {
    Present(Path),
    Has(Path),
    Equals(Path, Vec<Path>),
    Contains(Path, Path),
    Matches(Path, Regex),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

/// A block's position in [`Format::blocks`].
pub(super) type BlockId = usize;

#[derive(Debug)]
pub(super) enum Instruction {
    Rule(Rule),
    /// A property and the IRI that is its value.
    Term(Vec<Target>, String),
    With(Path, BlockId),
    When(Vec<(Option<Condition>, BlockId)>),
    Use(BlockId),
    Language(Path),
    /// With the property, unless it is the usual one.
    Keep(Path, Option<String>),
    Ignore(Path),
}

#[derive(Debug)]
pub(super) struct Rule {
    pub path: Path,
    pub targets: Vec<Target>,
    pub filters: Vec<Filter>,
    pub converter: Converter,
    /// Describes the new node, if the rule makes nodes and not values.
    pub block: Option<BlockId>,
    pub language: Option<Path>,
    pub ordered: bool,
    pub shared: bool,
    pub first: bool,
    pub fallback: bool,
    pub maybe: bool,
}

#[derive(Debug)]
pub(super) struct Target {
    pub property: Property,
    pub on_record: bool,
}

#[derive(Debug)]
pub(super) enum Property {
    Iri(String),
    Role(Path),
}

#[derive(Debug)]
pub(super) enum Filter {
    Split(Regex),
    Capture(Regex),
    Replace(Regex, String),
    /// The table's position in [`Format::tables`].
    Lookup(usize),
    Lower,
    Html,
}

#[derive(Debug)]
pub(super) enum Converter {
    Plain,
    Text,
    Paragraphs,
    Verbatim,
    Date,
    Decimal,
    Integer,
    Boolean,
    Degrees,
    Identifier(Option<Path>),
    Url(Option<Path>),
    Link,
    Email,
    Language,
    Licence,
    LicenceName,
    SpdxName,
    SpdxId,
    Geometry,
    Code(String),
    CodeOrText(String),
    Typed(String),
}

/// What a format's settings say about one name.
#[derive(Clone, Debug, Default)]
pub(super) struct Treatment {
    pub alias_of: Option<Symbol>,
    pub list_of: Vec<Symbol>,
    /// The names of the key and of the value.
    pub pair: Option<(Symbol, Symbol)>,
    pub unpack: bool,
    pub inline: bool,
    pub preformatted: bool,
    pub markup_element: bool,
    pub markup_attribute: bool,
    pub names_its_element: bool,
    pub reference_element: bool,
    pub reference_attribute: bool,
}

impl Treatment {
    /// For a name that no setting mentions.
    pub fn none() -> &'static Self {
        static NONE: LazyLock<Treatment> = LazyLock::new(Treatment::default);
        &NONE
    }
}

/// How a format's source is read, before any rule.
#[derive(Debug, Default)]
pub(super) struct Reading {
    pub spelling: Spelling,
    pub treatments: HashMap<Symbol, Treatment>,
    pub value: Option<Path>,
    /// The paths to the translations, and from each to its language.
    pub translations: Option<(Path, Path)>,
}

#[derive(Debug, Default)]
pub(super) struct Format {
    pub name: String,
    pub label: String,
    pub signs: Vec<Condition>,
    pub profiles: Vec<(String, Option<Condition>)>,
    pub keys: Vec<Path>,
    pub hidden: Vec<Condition>,
    pub reading: Reading,
    pub record: BlockId,
    pub blocks: Vec<Vec<Instruction>>,
    /// Keys are in lower case.
    pub tables: Vec<HashMap<String, Arc<str>>>,
}

#[derive(Debug, Default)]
pub(super) struct Envelope {
    pub label: String,
    pub signs: Vec<Condition>,
    pub errors: Vec<Path>,
    pub entries: Vec<Path>,
}

/// A kind of document that is not metadata.
#[derive(Debug)]
pub(super) struct Other {
    pub label: String,
    pub sign: Condition,
}
