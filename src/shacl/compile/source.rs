//! The shapes graph as the compiler reads it: lists, paths and parameters, each with its place.

use foldhash::{HashMap, HashSet};
use oxrdf::{Literal, TermRef};

use crate::rdf::vocab::{iri, namespace};
use crate::rdf::{Names, Statement, Statements, TermId, Terms};
use crate::shacl::model::blank_label;
use crate::shacl::{Document, Error, Path, is_well_formed};

pub(in crate::shacl) type Result<T> = std::result::Result<T, Error>;

pub(in crate::shacl) struct Source {
    pub statements: Statements,
    pub files: Vec<String>,
    pub prefixes: Vec<(String, String)>,
    /// Where the statements of each file start.
    starts: Vec<usize>,
    by_predicate: HashMap<TermId, Vec<usize>>,
}

/// One value of a shape's parameter.
#[derive(Clone, Copy)]
pub(in crate::shacl) struct Value<'a> {
    pub source: &'a Source,
    /// The statement that gives it, for messages.
    pub position: usize,
    pub id: TermId,
}

impl Source {
    pub fn new(documents: &[Document]) -> Self {
        let mut statements = Statements::default();
        for constant in [
            iri!(rdf:type),
            iri!(rdfs:subClassOf),
            iri!(sh:Violation),
            iri!(sh:SPARQLConstraintComponent),
        ] {
            statements.terms.iri(constant);
        }
        let mut starts = Vec::new();
        for (file, document) in documents.iter().enumerate() {
            starts.push(statements.len());
            let terms = &document.rdf.terms;
            let copy = |id| match terms.get(id) {
                TermRef::BlankNode(node) => {
                    statements.terms.blank(&blank_label(file, node.as_str()))
                }
                term => statements.terms.intern(term),
            };
            let ids: Vec<_> = terms.ids().map(copy).collect();
            for quad in &document.rdf.quads {
                let [subject, predicate, object] = quad.triple.map(|id| ids[id.index()]);
                statements.insert(Statement::new(subject, predicate, object, quad.line));
            }
        }
        let mut by_predicate = HashMap::<_, Vec<_>>::default();
        for (position, statement) in statements.all().iter().enumerate() {
            by_predicate.entry(statement.predicate).or_default().push(position);
        }
        let files = documents.iter().map(|document| document.name.clone()).collect();
        let prefixes =
            documents.iter().flat_map(|document| document.rdf.prefixes.clone()).collect();
        Self { statements, files, prefixes, starts, by_predicate }
    }

    pub fn terms(&self) -> &Terms {
        &self.statements.terms
    }

    /// One of the terms that [`Self::new`] puts in the table.
    pub fn constant(&self, iri: &str) -> TermId {
        self.terms().find_iri(iri).unwrap_or(TermId::from_index(0))
    }

    /// Every value of `predicate`, whatever its subject.
    pub fn all(&self, predicate: &str) -> impl Iterator<Item = Value<'_>> + use<'_> {
        let positions = self.terms().find_iri(predicate).and_then(|id| self.by_predicate.get(&id));
        positions.into_iter().flatten().map(|&position| self.value(position))
    }

    pub fn about(&self, node: TermId) -> impl Iterator<Item = Value<'_>> {
        self.statements.positions_about(node).map(|position| self.value(position))
    }

    pub fn values(
        &self,
        node: TermId,
        predicate: &str,
    ) -> impl Iterator<Item = Value<'_>> + use<'_> {
        let predicate = self.terms().find_iri(predicate);
        self.about(node).filter(move |value| Some(value.statement().predicate) == predicate)
    }

    /// The value of a parameter that may have only one.
    pub fn single(&self, node: TermId, predicate: &str) -> Result<Option<Value<'_>>> {
        let mut values = self.values(node, predicate);
        let first = values.next();
        values.next().map_or(Ok(first), |second| Err(second.fault("is given more than once")))
    }

    /// Only `true` counts, as the standard has it, and not `"1"^^xsd:boolean`.
    pub fn flag(&self, node: TermId, predicate: &str) -> Result<bool> {
        let Some(value) = self.single(node, predicate)? else { return Ok(false) };
        Ok(value.typed(iri!(xsd:boolean), "true or false")? == "true")
    }

    pub fn messages(&self, node: TermId) -> Result<Vec<Literal>> {
        let message = |value: Value<'_>| match value.term() {
            TermRef::Literal(literal) => Ok(literal.into_owned()),
            _ => Err(value.expected("text")),
        };
        self.values(node, iri!(sh:message)).map(message).collect()
    }

    /// Whether `node` is a SHACL instance of `class`.
    pub fn is_a(&self, node: TermId, class: &str) -> bool {
        let mut pending: Vec<_> = self.statements.objects(node, iri!(rdf:type)).collect();
        let mut seen = HashSet::default();
        while let Some(current) = pending.pop() {
            if self.terms().lexical(current) == class {
                return true;
            }
            let above = self.statements.objects(current, iri!(rdfs:subClassOf));
            pending.extend(above.filter(|&above| seen.insert(above)));
        }
        false
    }

    fn value(&self, position: usize) -> Value<'_> {
        Value { source: self, position, id: self.statements.all()[position].object }
    }
}

impl<'a> Value<'a> {
    pub fn statement(self) -> &'a Statement {
        &self.source.statements.all()[self.position]
    }

    pub fn subject(self) -> TermId {
        self.statement().subject
    }

    /// The local name of its predicate, if that is SHACL's.
    pub fn parameter(self) -> Option<&'a str> {
        self.source.terms().lexical(self.statement().predicate).strip_prefix(namespace!(sh))
    }

    pub fn term(self) -> TermRef<'a> {
        self.source.terms().get(self.id)
    }

    pub fn lexical(self) -> &'a str {
        self.source.terms().lexical(self.id)
    }

    /// The number of its file, and its line.
    pub fn place(self) -> (usize, u32) {
        let file = self.source.starts.partition_point(|&start| start <= self.position) - 1;
        (file, self.statement().line)
    }

    /// `complaint` goes on from the parameter's name.
    pub fn remark(self, complaint: impl std::fmt::Display) -> String {
        let (source, (file, line)) = (self.source, self.place());
        let names = Names::new(&source.prefixes);
        let name = |id| names.term(source.terms().get(id));
        // A blank shape is best known by its path, and by the named shape that holds it.
        let mut holders = std::iter::successors(Some(self.subject()), |&node| {
            source.statements.all().iter().find(|s| s.object == node).map(|s| s.subject)
        });
        let named = holders.by_ref().take(50).find(|&node| source.terms().is_iri(node));
        let path =
            source.values(self.subject(), iri!(sh:path)).find(|path| path.term().is_named_node());
        let shape = match (named, path) {
            (Some(named), _) if named == self.subject() => name(named),
            (Some(named), Some(path)) => {
                format!("the shape for {} in {}", name(path.id), name(named))
            }
            (Some(named), None) => format!("a shape in {}", name(named)),
            (None, Some(path)) => format!("the shape for {}", name(path.id)),
            (None, None) => "a shape without a name".to_owned(),
        };
        let parameter = name(self.statement().predicate);
        format!("{}:{line}: {shape}: {parameter} {complaint}", source.files[file])
    }

    pub fn fault(self, complaint: impl std::fmt::Display) -> Error {
        Error(self.remark(complaint))
    }

    pub fn expected(self, what: &str) -> Error {
        self.fault(format!(
            "has {}; expected {what}",
            Names::new(&self.source.prefixes).term(self.term())
        ))
    }

    pub fn iri(self) -> Result<TermId> {
        self.term().is_named_node().then_some(self.id).ok_or_else(|| self.expected("an IRI"))
    }

    pub fn string(self) -> Result<&'a str> {
        self.typed(iri!(xsd:string), "a string")
    }

    pub fn typed(self, datatype: &str, what: &str) -> Result<&'a str> {
        match self.term() {
            TermRef::Literal(literal)
                if literal.datatype().as_str() == datatype
                    && is_well_formed(literal.value(), datatype) =>
            {
                Ok(literal.value())
            }
            _ => Err(self.expected(what)),
        }
    }

    /// The standard asks for `xsd:integer`; editors also write the datatypes derived from it.
    pub fn count(self) -> Result<usize> {
        let datatype = self.source.terms().datatype(self.id).unwrap_or_default();
        let is_count = matches!(
            crate::shacl::datatype::Lexical::of(datatype),
            crate::shacl::datatype::Lexical::Integer(..)
        ) && is_well_formed(self.lexical(), iri!(xsd:nonNegativeInteger));
        let count = self.lexical().trim_start_matches('-').parse().unwrap_or(usize::MAX);
        is_count
            .then_some(count)
            .ok_or_else(|| self.expected("a whole number, without quotation marks"))
    }

    pub fn list(self) -> Result<Vec<Self>> {
        let (mut items, mut cell) = (Vec::new(), self);
        while cell.lexical() != iri!(rdf:nil) {
            let first = self.source.single(cell.id, iri!(rdf:first))?;
            let rest = self.source.single(cell.id, iri!(rdf:rest))?;
            let cell_parts = first.zip(rest).filter(|_| items.len() < self.source.statements.len());
            let (first, rest) =
                cell_parts.ok_or_else(|| self.expected("a list that ends, such as ( a b )"))?;
            items.push(Self { id: first.id, ..self });
            cell = rest;
        }
        Ok(items)
    }

    pub fn path(self) -> Result<Path<TermId>> {
        self.path_within(&mut 500)
    }

    /// `budget` ends a path that holds itself.
    fn path_within(self, budget: &mut usize) -> Result<Path<TermId>> {
        *budget = budget
            .checked_sub(1)
            .ok_or_else(|| self.fault("holds itself, or has too many parts"))?;
        let mut several = |list: Self| match list.list()? {
            items if items.len() < 2 => Err(self.fault("has a list of fewer than two paths")),
            items => items.into_iter().map(|item| item.path_within(budget)).collect(),
        };
        if self.term().is_named_node() {
            return Ok(Path::Predicate(self.id));
        }
        if self.source.values(self.id, iri!(rdf:first)).next().is_some() {
            return several(self).map(Path::Sequence);
        }
        let mut operators =
            self.source.about(self.id).filter_map(|value| Some((value.parameter()?, value.id)));
        let (Some((operator, id)), None) = (operators.next(), operators.next()) else {
            return Err(self.expected("an IRI, a list of paths, or a node with one path operator"));
        };
        let operand = Self { id, ..self };
        let wrap = match operator {
            "alternativePath" => return several(operand).map(Path::Alternative),
            "inversePath" => Path::Inverse,
            "zeroOrMorePath" => Path::ZeroOrMore,
            "oneOrMorePath" => Path::OneOrMore,
            "zeroOrOnePath" => Path::ZeroOrOne,
            other => {
                return Err(self.fault(format!("uses sh:{other}, which is not a path operator")));
            }
        };
        Ok(wrap(Box::new(operand.path_within(budget)?)))
    }
}
