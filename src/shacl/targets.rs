//! The focus nodes of the shapes that have targets.

use foldhash::HashMap;

use super::model::Target;
use super::run::Run;
use super::sparql::Answer;
use super::{Error, ShapeId};
use crate::rdf::TermId;

/// In order of node, then shape. One pass over the subjects finds them, so no reverse index is needed.
pub(super) fn select(run: &Run<'_>) -> Result<Vec<(TermId, ShapeId)>, Error> {
    let mut found = Vec::new();
    let mut by_class = HashMap::<TermId, Vec<ShapeId>>::default();
    let mut by_predicate = Vec::new();
    for (shape, id) in run.shapes.shapes.iter().zip((0..).map(ShapeId)) {
        for target in &shape.targets {
            match target {
                Target::Node(node) => found.push((run.local(*node), id)),
                Target::Class(class) => by_class.entry(run.local(*class)).or_default().push(id),
                Target::SubjectsOf(predicate) => by_predicate.push((*predicate, false, id)),
                Target::ObjectsOf(predicate) => by_predicate.push((*predicate, true, id)),
                Target::Sparql(target) => {
                    let answer = target.ask(run, &[("currentShape", run.local(shape.node))]);
                    if let Answer::Solutions(solutions) =
                        answer.map_err(|cause| run.shapes.failure(id, cause))?
                    {
                        let nodes =
                            solutions.iter().filter_map(|row| run.find(row.get("this")?.as_ref()));
                        found.extend(nodes.map(|node| (node, id)));
                    }
                }
            }
        }
    }
    let mut inherited = HashMap::<TermId, Vec<ShapeId>>::default();
    for subject in run.data.terms().ids().filter(|&id| !run.outgoing(id).is_empty()) {
        for class in run.types(subject) {
            let shapes = inherited.entry(class).or_insert_with(|| {
                run.with_superclasses(class)
                    .iter()
                    .filter_map(|class| by_class.get(class))
                    .flatten()
                    .copied()
                    .collect()
            });
            found.extend(shapes.iter().map(|&shape| (subject, shape)));
        }
        for &(predicate, is_object, shape) in &by_predicate {
            let edges = run.edges(subject, predicate).iter();
            found.extend(edges.map(|edge| (if is_object { edge.node } else { subject }, shape)));
        }
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}
