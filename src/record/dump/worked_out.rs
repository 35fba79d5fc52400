//! What a fairweave adds to a record when it publishes it, and the one that reads it works out anew.

use foldhash::HashSet;

use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId};
use crate::record::{Role, Vocabulary};

const VALUES: [&str; 15] = [
    iri!(fw:access),
    iri!(fw:address),
    iri!(fw:conforms),
    iri!(fw:end),
    iri!(fw:fetchedAt),
    iri!(fw:fetchedFrom),
    iri!(fw:finding),
    iri!(fw:format),
    iri!(fw:issuedAt),
    iri!(fw:kind),
    iri!(fw:profile),
    iri!(fw:profileVersion),
    iri!(fw:record),
    iri!(fw:start),
    iri!(fw:suggestedKeyword),
];

/// Whether each statement is one of the catalogue's own, or belongs to a node that it adds. Links are not.
pub(super) fn additions(statements: &Statements, root: TermId) -> Vec<bool> {
    let values = |node, property| statements.objects(node, property);
    let is_our_measurement = |node: &TermId| {
        let metric = statements.text(*node, iri!(dqv:isMeasurementOf));
        metric.is_some_and(|metric| metric.starts_with(iri!(fw:"")))
    };
    let mut nodes = report(statements, root);
    nodes.extend(values(root, iri!(fw:finding)));
    nodes.extend(values(root, iri!(dqv:hasQualityMeasurement)).filter(is_our_measurement));
    nodes.extend(relationships(statements, root));
    let is_added = |s: &Statement| {
        VALUES.contains(&statements.terms.lexical(s.predicate))
            || nodes.contains(&s.subject)
            || nodes.contains(&s.object)
    };
    statements.all().iter().map(is_added).collect()
}

/// The nodes that hold the findings of a record.
pub(super) fn report(statements: &Statements, root: TermId) -> HashSet<TermId> {
    let reports = || statements.objects(root, iri!(fw:report));
    let results = reports().flat_map(|report| statements.objects(report, iri!(sh:result)));
    reports().chain(results).collect()
}

fn relationships(statements: &Statements, root: TermId) -> impl Iterator<Item = TermId> {
    let all = statements.objects(root, iri!(dcat:qualifiedRelation));
    all.filter(|&node| statements.with(node, iri!(fw:resolved)).next().is_some())
}

/// The role of a property that the catalogue may write for a link, from either end.
pub(super) fn link_role<'v>(property: &str, vocabulary: &'v Vocabulary) -> Option<&'v Role> {
    let link = vocabulary.link_property(property)?;
    (!link.only_when_resolved || link.role.property == property).then_some(link.role)
}

/// Keeps all of that from the normalised layer, where ours goes. Of the links, those stay that the record states
/// itself, each of which has a `dcat:Relationship`.
pub(super) fn leave_out(
    statements: &mut Statements,
    root: TermId,
    vocabulary: &Vocabulary,
    is_record: impl Fn(&str) -> bool,
) {
    if statements.with(root, iri!(fw:conforms)).next().is_none() {
        return;
    }
    let (is_added, terms) = (additions(statements, root), &statements.terms);
    let stated = statements.all().iter().zip(&is_added).filter(|(_, is_added)| !**is_added);
    let links =
        stated.filter(|(s, _)| vocabulary.link_property(terms.lexical(s.predicate)).is_some());
    let written: HashSet<_> = links.map(|(s, _)| terms.lexical(s.object)).collect();
    let (mut targets, mut own_links) = (HashSet::default(), HashSet::default());
    for node in relationships(statements, root) {
        let Some(target) = statements.objects(node, iri!(dct:relation)).next() else { continue };
        targets.insert(target);
        // Where the source's own words for the target are still there, the link is made from those again.
        let words = statements.text(node, iri!(fw:target));
        if !words.is_some_and(|words| words != terms.lexical(target) && written.contains(words)) {
            own_links.extend(statements.text(node, iri!(dcat:hadRole)).map(|role| (target, role)));
        }
    }
    let is_inferred_link = |s: &Statement| {
        let Some(role) = link_role(terms.lexical(s.predicate), vocabulary) else { return false };
        if s.subject != root {
            return s.object == root && targets.contains(&s.subject);
        }
        let leads_out = targets.contains(&s.object) || is_record(terms.lexical(s.object));
        leads_out && terms.is_iri(s.object) && !own_links.contains(&(s.object, role.iri.as_str()))
    };
    let left_out: Vec<_> = (0..statements.len())
        .filter(|&at| is_added[at] || is_inferred_link(&statements.all()[at]))
        .collect();
    left_out.into_iter().for_each(|position| statements.set_layer(position, Layer::Asserted));
}
