//! From a shapes graph to [`Shapes`], checking the standard's syntax rules on the way.

mod core;
mod source;
mod sparql;

use foldhash::HashMap;
use source::{Result, Source, Value};

use super::model::{Shape, Target};
use super::{Document, ShapeId, Shapes};
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::value::text::nearest;

/// Parameters that make a shape of their subject.
const PARAMETERS: &str = "targetClass targetNode targetSubjectsOf targetObjectsOf target class datatype nodeKind \
    minCount maxCount minExclusive minInclusive maxExclusive maxInclusive minLength maxLength pattern languageIn \
    uniqueLang equals disjoint lessThan lessThanOrEquals not and or xone node property qualifiedValueShape closed \
    hasValue in sparql";
/// The rest of what SHACL lets a shape say.
const OTHER_PROPERTIES: &str = "path flags qualifiedMinCount qualifiedMaxCount qualifiedValueShapesDisjoint \
    ignoredProperties severity message deactivated name description order group defaultValue optional declare prefixes";
/// Each of these would change the results.
const UNSUPPORTED: [&str; 5] =
    [iri!(sh:js), iri!(sh:rule), iri!(sh:expression), iri!(sh:values), iri!(sh:entailment)];

pub(super) fn compile(documents: &[Document]) -> Result<Shapes> {
    let source = Source::new(documents);
    if let Some(value) = UNSUPPORTED.iter().find_map(|feature| source.all(feature).next()) {
        return Err(
            value.fault("is not supported; only SHACL Core, SHACL-SPARQL and SPARQL targets are")
        );
    }
    let imports = source.all(iri!(owl:imports)).map(|value| {
        let (file, line) = value.place();
        let import = value.term();
        format!(
            "{}:{line}: owl:imports {import} is not followed; give that file as further shapes",
            source.files[file]
        )
    });
    let mut compiler = Compiler {
        source: &source,
        components: sparql::components(&source)?,
        ids: HashMap::default(),
        pending: Vec::new(),
        notes: imports.collect(),
    };
    compiler.discover()?;
    let mut shapes = Vec::new();
    while let Some(&reference) = compiler.pending.get(shapes.len()) {
        shapes.push(compiler.shape(reference)?);
    }
    mark_recursive(&mut shapes);
    let Compiler { ids, mut notes, .. } = compiler;
    if shapes.iter().all(|shape| shape.targets.is_empty()) {
        notes.push("no shape has a target, so no node is checked".to_owned());
    }
    Ok(Shapes {
        shapes,
        ids,
        notes,
        triples: source
            .statements
            .all()
            .iter()
            .map(|s| [s.subject, s.predicate, s.object])
            .collect(),
        class_properties: [iri!(rdf:type), iri!(rdfs:subClassOf)].map(|iri| source.constant(iri)),
        terms: source.statements.terms,
        files: source.files,
        prefixes: source.prefixes,
    })
}

struct Compiler<'a> {
    source: &'a Source,
    components: Vec<sparql::Component<'a>>,
    ids: HashMap<TermId, ShapeId>,
    /// Each shape, in order of id, as it was first mentioned.
    pending: Vec<Value<'a>>,
    notes: Vec<String>,
}

impl<'a> Compiler<'a> {
    fn discover(&mut self) -> Result<()> {
        let parameters: Vec<_> = PARAMETERS.split_whitespace().collect();
        for node in self.source.terms().ids() {
            let declares = |value: &Value<'_>| match value.parameter() {
                Some(name) => name == "path" || parameters.contains(&name),
                None => {
                    matches!(value.lexical(), iri!(sh:NodeShape) | iri!(sh:PropertyShape))
                        && self.source.terms().lexical(value.statement().predicate)
                            == iri!(rdf:type)
                }
            };
            if let Some(value) = self.source.about(node).find(declares) {
                self.refer(Value { id: node, ..value })?;
            }
        }
        Ok(())
    }

    /// The id of the shape that `value` names, which is compiled in its turn.
    fn refer(&mut self, value: Value<'a>) -> Result<ShapeId> {
        if value.term().is_literal() {
            return Err(value.expected("a shape"));
        }
        Ok(*self.ids.entry(value.id).or_insert_with(|| {
            self.pending.push(value);
            ShapeId(self.pending.len() as u32 - 1)
        }))
    }

    fn shape(&mut self, reference: Value<'a>) -> Result<Shape> {
        let (source, node) = (self.source, reference.id);
        let first = source.about(node).min_by_key(|value| value.place()).unwrap_or(reference);
        let path = source.single(node, iri!(sh:path))?.map(Value::path).transpose()?;
        let severity = source.single(node, iri!(sh:severity))?.map(Value::iri).transpose()?;
        let mut shape = Shape {
            node,
            place: first.place(),
            path,
            targets: Vec::new(),
            constraints: Vec::new(),
            severity: severity.unwrap_or_else(|| source.constant(iri!(sh:Violation))),
            messages: source.messages(node)?,
            description: source.statements.objects(node, iri!(sh:description)).next(),
            recursive: false,
        };
        if source.flag(node, iri!(sh:deactivated))? {
            return Ok(shape);
        }
        if source.is_a(node, iri!(rdfs:Class)) || source.is_a(node, iri!(owl:Class)) {
            shape.targets.push(Target::Class(node));
        }
        for value in source.about(node) {
            match value.parameter() {
                None => {}
                Some("targetNode") => shape.targets.push(Target::Node(value.id)),
                Some("targetClass") => shape.targets.push(Target::Class(value.iri()?)),
                Some("targetSubjectsOf") => shape.targets.push(Target::SubjectsOf(value.iri()?)),
                Some("targetObjectsOf") => shape.targets.push(Target::ObjectsOf(value.iri()?)),
                Some("target") => shape.targets.push(sparql::target(value)?),
                Some(name) => self.add_core(name, value, &mut shape)?,
            }
        }
        shape.constraints.extend(sparql::constraints(source, &self.components, &shape)?);
        Ok(shape)
    }

    /// The standard has an unknown property ignored, but it is most often a slip.
    fn note_if_unknown(&mut self, name: &str, value: Value<'a>) {
        let known = || PARAMETERS.split_whitespace().chain(OTHER_PROPERTIES.split_whitespace());
        if known().all(|known| known != name) {
            let likely = nearest(name, known().map(|known| (known, known)))
                .filter(|(_, likeness)| *likeness > 0.7);
            let guess =
                likely.map(|(known, _)| format!("; was sh:{known} meant?")).unwrap_or_default();
            self.notes.push(
                value.remark(format!("is not a SHACL 1.0 property, so it has no effect{guess}")),
            );
        }
    }
}

/// Marks the shapes that lie on a cycle or between two: what is left once both ends are trimmed away.
fn mark_recursive(shapes: &mut [Shape]) {
    let edges: Vec<(usize, usize)> = (shapes.iter().enumerate())
        .flat_map(|(from, shape)| {
            shape.constraints.iter().flat_map(|c| c.shapes()).map(move |to| (from, to.0 as usize))
        })
        .collect();
    let survivors = |edges: &mut dyn Iterator<Item = (usize, usize)>| {
        let mut next = vec![Vec::new(); shapes.len()];
        let mut waiting = vec![0_usize; shapes.len()];
        for (from, to) in edges {
            next[from].push(to);
            waiting[to] += 1;
        }
        let mut free: Vec<_> = (0..shapes.len()).filter(|&shape| waiting[shape] == 0).collect();
        while let Some(shape) = free.pop() {
            for &to in &next[shape] {
                waiting[to] -= 1;
                free.extend((waiting[to] == 0).then_some(to));
            }
        }
        waiting
    };
    let below_a_cycle = survivors(&mut edges.iter().copied());
    let above_a_cycle = survivors(&mut edges.iter().map(|&(from, to)| (to, from)));
    for (index, shape) in shapes.iter_mut().enumerate() {
        shape.recursive = below_a_cycle[index] > 0 && above_a_cycle[index] > 0;
    }
}
