//! SPARQL-based constraints, constraint components and targets.

use std::collections::BTreeMap;

use super::{Result, Source, Value};
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::shacl::model::SparqlConstraint;
use crate::shacl::model::{Constraint, Shape, Target};
use crate::shacl::sparql::prepare;

/// A constraint component or a type of target that the shapes graph declares.
pub(super) struct Component<'a> {
    node: TermId,
    parameters: Vec<Parameter<'a>>,
}

struct Parameter<'a> {
    predicate: &'a str,
    variable: &'a str,
    optional: bool,
}

type Arguments = Vec<(String, TermId)>;

pub(super) fn components(source: &Source) -> Result<Vec<Component<'_>>> {
    let mut nodes: Vec<_> = source.all(iri!(sh:parameter)).map(Value::subject).collect();
    nodes.sort_unstable();
    nodes.dedup();
    // SHACL's own vocabulary declares the components that are built in.
    let is_new = |&node: &TermId| !source.terms().lexical(node).starts_with(iri!(sh:""));
    nodes.retain(|node| is_new(node) && source.is_a(*node, iri!(sh:ConstraintComponent)));
    nodes.into_iter().map(|node| Component::read(source, node)).collect()
}

impl<'a> Component<'a> {
    fn read(source: &'a Source, node: TermId) -> Result<Self> {
        let parameter = |value: Value<'a>| {
            let path = source
                .single(value.id, iri!(sh:path))?
                .ok_or_else(|| value.fault("has no sh:path"))?;
            let predicate = source.terms().lexical(path.iri()?);
            let variable = predicate.rsplit(['#', '/', ':']).next().unwrap_or_default();
            if matches!(
                variable,
                "this" | "shapesGraph" | "currentShape" | "path" | "PATH" | "value"
            ) {
                return Err(path.fault(format!("names a parameter {variable}, which is reserved")));
            }
            Ok(Parameter {
                predicate,
                variable,
                optional: source.flag(value.id, iri!(sh:optional))?,
            })
        };
        Ok(Self {
            node,
            parameters: source
                .values(node, iri!(sh:parameter))
                .map(parameter)
                .collect::<Result<_>>()?,
        })
    }

    /// Each combination of the values that `node` gives the parameters; none if it lacks a mandatory one.
    fn arguments(&self, source: &Source, node: TermId) -> Vec<Arguments> {
        let mut combinations = vec![Arguments::new()];
        for parameter in &self.parameters {
            let values: Vec<_> = source.statements.objects(node, parameter.predicate).collect();
            if !values.is_empty() || !parameter.optional {
                let extended = combinations.iter().flat_map(|known| {
                    values.iter().map(|&value| {
                        [&known[..], &[(parameter.variable.to_owned(), value)]].concat()
                    })
                });
                combinations = extended.collect();
            }
        }
        combinations
    }
}

pub(super) fn constraints(
    source: &Source,
    components: &[Component<'_>],
    shape: &Shape,
) -> Result<Vec<Constraint>> {
    let mut constraints = Vec::new();
    let path =
        shape.path.as_ref().map(|path| path.write(&|&id| source.terms().get(id).to_string()));
    for value in source.values(shape.node, iri!(sh:sparql)) {
        if !source.flag(value.id, iri!(sh:deactivated))? {
            let component = source.constant(iri!(sh:SPARQLConstraintComponent));
            let constraint = query(value, component, Vec::new(), path.as_deref(), Use::Constraint)?;
            constraints.push(SparqlConstraint { node: Some(value.id), ..constraint });
        }
    }
    for component in components {
        for arguments in
            component.arguments(source, shape.node).into_iter().filter(|given| !given.is_empty())
        {
            let specific =
                if path.is_some() { iri!(sh:propertyValidator) } else { iri!(sh:nodeValidator) };
            let mut validators = [specific, iri!(sh:validator)]
                .into_iter()
                .flat_map(|kind| source.values(component.node, kind));
            // The standard has a constraint ignored that lacks a validator for this kind of shape.
            if let Some(validator) = validators.next() {
                let mut constraint =
                    query(validator, component.node, arguments, path.as_deref(), Use::Validator)?;
                if constraint.messages.is_empty() {
                    constraint.messages = source.messages(component.node)?;
                }
                constraints.push(constraint);
            }
        }
    }
    Ok(constraints.into_iter().map(|constraint| Constraint::Sparql(Box::new(constraint))).collect())
}

pub(super) fn target(value: Value<'_>) -> Result<Target> {
    let source = value.source;
    let has_query = |node: &Value<'_>| source.values(node.id, iri!(sh:select)).next().is_some();
    let holder =
        std::iter::once(value).chain(source.values(value.id, iri!(rdf:type))).find(has_query);
    let holder =
        holder.ok_or_else(|| value.fault("has no sh:select; only SPARQL targets are supported"))?;
    let arguments = Component::read(source, holder.id)?.arguments(source, value.id).pop();
    let arguments = arguments.ok_or_else(|| value.fault("lacks a parameter of its type"))?;
    Ok(Target::Sparql(Box::new(query(holder, holder.id, arguments, None, Use::Target)?)))
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Constraint,
    Validator,
    Target,
}

fn query(
    holder: Value<'_>,
    component: TermId,
    arguments: Arguments,
    path: Option<&str>,
    purpose: Use,
) -> Result<SparqlConstraint> {
    let source = holder.source;
    let ask = source.single(holder.id, iri!(sh:ask))?.filter(|_| purpose == Use::Validator);
    let text = source.single(holder.id, iri!(sh:select))?.or(ask);
    let text = text.ok_or_else(|| holder.fault("has no sh:select query"))?;
    let is_ask = text.parameter() == Some("ask");
    let mut bound: Vec<_> = arguments.iter().map(|(name, _)| name.as_str()).collect();
    bound.extend(
        (purpose != Use::Target).then_some("this").into_iter().chain(is_ask.then_some("value")),
    );
    let written = path.map_or(text.string()?.to_owned(), |path| {
        text.lexical().replace("$PATH", &format!("({path})"))
    });
    let query =
        prepare(&written, &prefixes(holder)?, &bound, is_ask).map_err(|cause| text.fault(cause))?;
    Ok(SparqlConstraint {
        query,
        component,
        node: None,
        arguments,
        messages: source.messages(holder.id)?,
    })
}

/// The declarations reached by `sh:prefixes/owl:imports*/sh:declare`.
fn prefixes(holder: Value<'_>) -> Result<BTreeMap<&str, &str>> {
    let source = holder.source;
    let mut graphs: Vec<_> = source.statements.objects(holder.id, iri!(sh:prefixes)).collect();
    let mut prefixes = BTreeMap::new();
    let mut next = 0;
    while let Some(&graph) = graphs.get(next) {
        next += 1;
        let imports: Vec<_> = source
            .statements
            .objects(graph, iri!(owl:imports))
            .filter(|i| !graphs.contains(i))
            .collect();
        graphs.extend(imports);
        for declaration in source.values(graph, iri!(sh:declare)) {
            let part = |name| {
                source
                    .single(declaration.id, name)?
                    .ok_or_else(|| declaration.fault("needs an sh:prefix and an sh:namespace"))
            };
            let (prefix, namespace) =
                (part(iri!(sh:prefix))?.string()?, part(iri!(sh:namespace))?.lexical());
            if prefixes.insert(prefix, namespace).is_some_and(|earlier| earlier != namespace) {
                return Err(
                    declaration.fault(format!("gives the prefix {prefix} a second namespace"))
                );
            }
        }
    }
    // A prefix that sh:declare leaves out can only mean what it means in the file itself.
    for (prefix, namespace) in
        source.prefixes.iter().filter(|(_, namespace)| namespace.contains(':'))
    {
        prefixes.entry(prefix).or_insert(namespace);
    }
    Ok(prefixes)
}
