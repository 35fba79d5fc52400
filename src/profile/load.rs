//! Reading a profile's files.

use foldhash::HashSet;

use super::field::FieldReader;
use super::{Profile, ProfileError, Root, expand};
use crate::ontology::Assets;
use crate::ontology::{Ontology, pairs, read_turtle};
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements, TermId};
use crate::shacl::{Document, Shapes};

/// Starts the last line of an added profile, which numbers it unless it states a version.
pub(crate) const VERSION_MARK: &str = "# Added as version ";

const TARGETS: [&str; 5] = [
    iri!(sh:targetClass),
    iri!(sh:targetNode),
    iri!(sh:targetSubjectsOf),
    iri!(sh:targetObjectsOf),
    iri!(sh:target),
];

pub(super) fn profile(
    name: &str,
    file: &str,
    turtle: &str,
    assets: &Assets,
    ontology: &Ontology,
) -> Result<Profile, ProfileError> {
    let mut statements = with_includes(file, turtle, assets)?;
    expand::as_plain_shacl(&mut statements, ontology)
        .map_err(|cause| ProfileError(format!("{file}: {cause}")))?;
    let shapes = Shapes::compile(&[Document::of_statements(file, &statements)]);
    let shapes = shapes.map_err(|error| ProfileError(error.to_string()))?;

    // A profile that includes another has what it does not say from that one.
    let headers = headers(&statements);
    let inherited = |property| {
        headers.iter().find_map(|&header| statements.text(header, property)).map(str::to_owned)
    };
    let own = |property| {
        headers.first().and_then(|&header| statements.text(header, property)).map(str::to_owned)
    };
    let counted_version =
        turtle.lines().next_back().and_then(|line| line.strip_prefix(VERSION_MARK));
    let roots = roots(name, &statements, &shapes, ontology);
    if roots.is_empty() {
        let advice = "give a node shape a target, or name it as the fw:recordShape of a fw:Profile";
        return Err(ProfileError(format!("{file}: no shape applies to any record; {advice}")));
    }
    Ok(Profile {
        name: name.to_owned(),
        version: own(iri!(owl:versionInfo))
            .unwrap_or_else(|| counted_version.unwrap_or("1").to_owned()),
        title: own(iri!(dct:title)).unwrap_or_else(|| name.to_owned()),
        description: own(iri!(dct:description)).unwrap_or_default(),
        native_format: inherited(iri!(fw:nativeFormat)).unwrap_or_else(|| "turtle".to_owned()),
        record_class: inherited(iri!(fw:recordClass)),
        day_first: inherited(iri!(fw:dayFirst)).is_some_and(|flag| flag == "true"),
        classed_properties: classed_properties(&statements),
        roots,
        shapes,
        statements,
    })
}

/// The profile's name, from `chosen`, its own header or `fallback`, and the statements with a header that has it.
pub(crate) fn with_name(
    mut statements: Statements,
    chosen: Option<&str>,
    fallback: &str,
) -> (String, Statements) {
    let header = headers(&statements).first().copied();
    let own = header.and_then(|header| statements.text(header, iri!(fw:profileName)));
    let name = super::field::slug(chosen.or(own).unwrap_or(fallback));
    if header.is_none() {
        let terms = &mut statements.terms;
        let (header, a, class) =
            (terms.blank("header"), terms.iri(iri!(rdf:type)), terms.iri(iri!(fw:Profile)));
        statements.insert(Statement::new(header, a, class, 0));
    }
    (name, statements)
}

pub(super) fn headers(statements: &Statements) -> Vec<TermId> {
    let typed = pairs(statements, iri!(rdf:type));
    typed
        .filter(|&(_, class)| statements.terms.lexical(class) == iri!(fw:Profile))
        .map(|(node, _)| node)
        .collect()
}

fn with_includes(file: &str, turtle: &str, assets: &Assets) -> Result<Statements, ProfileError> {
    let mut statements = Statements::default();
    let mut read = Vec::new();
    let mut next = Some((file.to_owned(), turtle));
    while let Some((path, turtle)) = next.take() {
        read_turtle(&path, turtle, &mut statements)
            .map_err(|error| ProfileError(error.to_string()))?;
        read.push(path);
        let path_of = |name: &str| format!("shapes/{}.ttl", name.trim_end_matches(".ttl"));
        let mut wanted = pairs(&statements, iri!(fw:includes))
            .map(|(_, name)| path_of(statements.terms.lexical(name)));
        if let Some(path) = wanted.find(|path| !read.contains(path)) {
            let turtle = assets.get(&path).ok_or_else(|| {
                ProfileError(format!("{file}: fw:includes names {path}, which does not exist"))
            })?;
            next = Some((path, turtle));
        }
    }
    Ok(statements)
}

fn roots(name: &str, statements: &Statements, shapes: &Shapes, ontology: &Ontology) -> Vec<Root> {
    let subjects = |property| pairs(statements, property).map(|(subject, _)| subject);
    let mut record_shapes: Vec<_> =
        pairs(statements, iri!(fw:recordShape)).map(|(_, shape)| shape).collect();
    let implicit = subjects(iri!(sh:property))
        .filter(|&node| statements.types(node).any(|class| class == iri!(rdfs:Class)));
    let targeted: Vec<_> = TARGETS.into_iter().flat_map(subjects).chain(implicit).collect();
    let declares_its_own = headers(statements)
        .first()
        .is_some_and(|&header| statements.with(header, iri!(fw:recordShape)).next().is_some());
    if targeted.is_empty() && !declares_its_own {
        // Shapes that nothing refers to can only be meant for the record itself.
        let mentioned: HashSet<_> = statements.all().iter().map(|s| s.object).collect();
        record_shapes.extend(subjects(iri!(sh:property)).filter(|node| !mentioned.contains(node)));
    }
    let reader = FieldReader { statements, shapes, ontology, profile: name };
    let mut seen = HashSet::default();
    let nodes = record_shapes.iter().chain(&targeted).copied().filter(|&node| seen.insert(node));
    let root = |node| {
        let texts = |property| {
            statements
                .objects(node, property)
                .map(|id| statements.terms.lexical(id).to_owned())
                .collect()
        };
        Some(Root {
            shape: shapes.find_in_first(statements.terms.get(node))?,
            is_record_shape: record_shapes.contains(&node),
            classes: texts(iri!(sh:targetClass)),
            objects_of: texts(iri!(sh:targetObjectsOf)),
            except: texts(iri!(fw:exceptClass)),
            field: reader.root(node),
        })
    };
    let mut roots: Vec<_> = nodes.filter_map(root).collect();
    roots.sort_by_key(|root| (!root.is_record_shape, root.field.order));
    roots
}

/// The properties in the path of each shape from which `sh:class` can be reached.
fn classed_properties(statements: &Statements) -> HashSet<String> {
    let reach = |start: TermId, stop: Option<TermId>| {
        let (mut seen, mut pending) = (HashSet::default(), vec![start]);
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                pending.extend(
                    statements.about(node).filter(|s| Some(s.predicate) != stop).map(|s| s.object),
                );
            }
        }
        seen
    };
    let asks_class = |&node: &TermId| statements.with(node, iri!(sh:class)).next().is_some();
    let group = statements.terms.find_iri(iri!(sh:group));
    let paths = pairs(statements, iri!(sh:path))
        .filter(|&(shape, _)| reach(shape, group).iter().any(asks_class));
    let terms =
        paths.flat_map(|(_, path)| reach(path, None)).filter(|&term| statements.terms.is_iri(term));
    terms.map(|term| statements.terms.lexical(term).to_owned()).collect()
}
