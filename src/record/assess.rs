//! Validating a record while seeing the classes of what it links to.

use foldhash::HashSet;

use super::{Classes, Draft, Key, ReadOptions, Record, Rules};
use crate::lift::Origins;
use crate::profile::Subject;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::read;

/// An outside node that a record's findings rest on, and the classes that it was seen to have.
pub(crate) type Watch = (Key, Key);

/// Gives the classes of each of some outside nodes.
type Lookup<'a> = &'a dyn Fn(&[Key]) -> anyhow::Result<Vec<Classes>>;

impl Draft {
    /// Validates the record, and brings it into the form in which it is stored.
    pub fn assess(&mut self, rules: &Rules, lookup: Lookup<'_>) -> anyhow::Result<Vec<Watch>> {
        let watches = self.record.check(rules, self.origins.as_ref(), lookup)?;
        if self.origins.take().is_some() {
            self.record.name_nodes(&self.record.id.uri());
            // A lifted record is validated again by lifting it again.
            self.record.assessment.remarks.clear();
        }
        Ok(watches)
    }
}

impl Record {
    /// Validates a stored record that came from RDF once more.
    pub fn reassess(&mut self, rules: &Rules, lookup: Lookup<'_>) -> anyhow::Result<Vec<Watch>> {
        self.check(rules, None, lookup)
    }

    fn check(
        &mut self,
        rules: &Rules,
        origins: Option<&Origins>,
        lookup: Lookup<'_>,
    ) -> anyhow::Result<Vec<Watch>> {
        if self.assessment.is_taken_over {
            return Ok(Vec::new());
        }
        let profile = rules.profiles.get(&self.summary.profile)?;
        let terms = &mut self.statements.terms;
        let mut term = |name: &String| match name.strip_prefix("_:") {
            Some(label) => terms.blank(label),
            None => terms.iri(name),
        };
        let context = self.assessment.context.iter();
        let mut outside: Vec<_> = context.map(|triple| triple.each_ref().map(&mut term)).collect();

        let (statements, terms) = (&self.statements, &self.statements.terms);
        let mut seen: HashSet<TermId> = outside.iter().map(|[node, ..]| *node).collect();
        let asked = statements.all().iter().filter(|s| {
            terms.is_iri(s.object) && profile.asks_class_of(terms.lexical(s.predicate))
        });
        let unknown =
            asked.map(|s| s.object).filter(|&node| statements.types(node).next().is_none());
        let unknown: Vec<_> = unknown.filter(|&node| seen.insert(node)).collect();
        let keys: Vec<_> =
            unknown.iter().map(|&node| Key::of_identifier(terms.lexical(node))).collect();
        let classes = if keys.is_empty() { Vec::new() } else { lookup(&keys)? };
        let terms = &mut self.statements.terms;
        for (&node, classes) in unknown.iter().zip(&classes) {
            outside.extend(
                classes.iter().map(|class| [node, terms.iri(iri!(rdf:type)), terms.iri(class)]),
            );
        }
        self.assessment.findings = profile.check(Subject {
            statements: &self.statements,
            root: (!self.is_leftover()).then_some(self.root),
            origins,
            remarks: &self.assessment.remarks,
            outside: &outside,
        })?;
        Ok(keys.into_iter().zip(classes.iter().map(Key::of_classes)).collect())
    }
}

/// Each named node of an RDF file with one of its classes. A file of another kind has none.
pub(crate) fn classes_in(bytes: &[u8], options: ReadOptions<'_>) -> Vec<(Key, String)> {
    let read = read::may_be_rdf(bytes).then(|| read::read_rdf(bytes, &options.base_iri()).ok());
    let Some(document) = read.flatten().map(|read| read.document) else { return Vec::new() };
    let terms = &document.terms;
    let rdf_type = terms.find_iri(iri!(rdf:type));
    let typed = document.quads.iter().map(|quad| quad.triple).filter(|&[node, property, class]| {
        Some(property) == rdf_type && terms.is_iri(node) && terms.is_iri(class)
    });
    let key = |node| Key::of_identifier(terms.lexical(node));
    typed.map(|[node, _, class]| (key(node), terms.lexical(class).to_owned())).collect()
}
