//! Changing a record's statements by giving its fields new values. What no field shows is kept.

mod form;
mod slots;
mod term;

use foldhash::{HashMap, HashSet};
pub(crate) use form::{Entries, Entry};
use serde_json::{Map, Value};

use super::{Field, Profile};
use crate::rdf::{Layer, Statement, Statements, TermId};
use crate::value::text::{fold, nearest, quote};

/// In a new value, the place of the old value that it continues, or null if it continues none.
const WAS: &str = "@was";
/// In a group's value, the IRI of its node.
const IRI: &str = "@id";

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct EditError(String);

type Result<T> = std::result::Result<T, EditError>;

pub(crate) struct Editor<'a> {
    profile: &'a Profile,
    /// A statement that has been taken away stays here, outside the normalised layer.
    statements: Statements,
    root: TermId,
    /// The positions of the statements that have been put last, each with its turn.
    moved: HashMap<usize, usize>,
    turn: usize,
    /// Gives the IRI by which a blank node is shown.
    name: &'a dyn Fn(&str) -> String,
    /// Gives the usual class of a property's values.
    class_of: &'a dyn Fn(&str) -> Option<String>,
}

impl<'a> Editor<'a> {
    pub fn new(
        profile: &'a Profile,
        statements: Statements,
        root: TermId,
        name: &'a dyn Fn(&str) -> String,
        class_of: &'a dyn Fn(&str) -> Option<String>,
    ) -> Self {
        Self { profile, statements, root, moved: HashMap::default(), turn: 0, name, class_of }
    }

    /// Applies a merge patch to the `fields` view `shown`. Returns `None` if that changes nothing.
    pub fn patch(
        mut self,
        shown: &Map<String, Value>,
        patch: &Map<String, Value>,
    ) -> Result<Option<Statements>> {
        let fields = self.profile.fields();
        let mut changes = Vec::new();
        for (name, value) in patch {
            let place = self.find(&fields, name)?;
            let values = term::list(value);
            if shown.get(&fields[place].id).map(term::list).unwrap_or_default() != values {
                changes.push((place, values));
            }
        }
        // A group comes before its members.
        changes.sort_by_key(|(place, _)| *place);
        let before = self.values();
        for (place, values) in changes {
            self.set_everywhere(fields[place], &values)?;
        }
        let was_reordered = self.turn > 0;
        let after = self.repeat_all(&before);
        let (profile, root, name) = (self.profile, self.root, self.name);
        let finished = self.finish();
        let differs = before != after
            || was_reordered && profile.values(&finished, root, true, &name) != before;
        Ok(differs.then_some(finished))
    }

    /// A field may be named without the start of its id, if that leaves no doubt.
    fn find(&self, fields: &[&Field], name: &str) -> Result<usize> {
        let short = |field: &Field| fold(field.id.split_once('.').map_or("", |(_, rest)| rest));
        let mut alike = (0..fields.len()).filter(|&at| short(fields[at]) == fold(name));
        let only = alike.next().filter(|_| alike.next().is_none());
        fields.iter().position(|field| field.id == name).or(only).ok_or_else(|| {
            let closest = nearest(name, fields.iter().map(|field| (&field.id, &field.id)));
            let hint = closest.map(|(id, _)| format!("; the nearest is {id}")).unwrap_or_default();
            EditError(format!(
                "The profile {} has no field {}{hint}.",
                self.profile.name,
                quote(name)
            ))
        })
    }

    fn values(&self) -> Map<String, Value> {
        self.profile.values(&self.statements, self.root, true, &self.name)
    }

    /// The nodes that may have a value of `wanted`, each with the field that it is a value of.
    fn holders(&self, wanted: &Field) -> Vec<(&'a Field, TermId)> {
        let applications = self.profile.applications(&self.statements, Some(self.root)).into_iter();
        let mut pending: Vec<_> =
            applications.map(|(shape, node)| (&shape.field, node)).rev().collect();
        let mut holders = Vec::new();
        while let Some((parent, node)) = pending.pop() {
            for field in parent.children.iter().filter(|field| field.is_listed) {
                if field.id == wanted.id {
                    holders.push((parent, node));
                } else if wanted.id.starts_with(&field.id) {
                    pending.extend(
                        self.slots(field, node).iter().rev().map(|slot| (field, slot.value)),
                    );
                }
            }
        }
        holders
    }

    fn set_everywhere(&mut self, field: &Field, values: &[Value]) -> Result<()> {
        let holders = self.holders(field);
        let counts: Vec<_> =
            holders.iter().map(|&(_, node)| self.slots(field, node).len()).collect();
        let group = self
            .profile
            .fields()
            .into_iter()
            .find(|group| Some(&group.id) == field.parent.as_ref());
        let (id, parent) = (&field.id, field.parent.as_deref().unwrap_or_default());
        match (&holders[..], group.filter(|group| group.path.is_some())) {
            _ if field.path.is_none() => {
                Err(EditError(format!("{id} lists nodes; change their own fields.")))
            }
            (&[(parent, node)], _) => self.set(parent, field, node, values),
            ([], _) if values.is_empty() => Ok(()),
            ([], Some(group)) => {
                self.set_everywhere(group, &[serde_json::json!({field.key(): values})])
            }
            ([], None) => Err(EditError(format!(
                "{id} belongs to {parent}, which this record does not have."
            ))),
            _ if values.is_empty() || values.len() == counts.iter().sum::<usize>() => {
                let mut rest = values;
                for (&(parent, node), count) in holders.iter().zip(counts) {
                    self.set(parent, field, node, rest.split_off(..count).unwrap_or_default())?;
                }
                Ok(())
            }
            _ => Err(EditError(format!(
                "The record has several {parent}, so it is unclear to which each {id} belongs; send {parent} instead."
            ))),
        }
    }

    /// Returns the present values.
    fn repeat_all(&mut self, before: &Map<String, Value>) -> Map<String, Value> {
        let after = self.values();
        for field in self.profile.fields() {
            self.repeat(
                field,
                [before, &after]
                    .map(|values| values.get(&field.id).map(term::list).unwrap_or_default()),
            );
        }
        after
    }

    /// Brings the property that repeats a field's values in line with them.
    fn repeat(&mut self, field: &Field, [before, after]: [Vec<Value>; 2]) {
        let Some(property) = field.repeated_as.as_deref().filter(|_| before != after) else {
            return;
        };
        let normal = |values: &[Value]| -> Vec<_> {
            values.iter().filter_map(Value::as_str).map(str::to_owned).collect()
        };
        let (is_link, before, after, mut kept) =
            (field.value_type == "link", normal(&before), normal(&after), Vec::new());
        // A link is repeated in the property of its role, which no field shows.
        let repeats = |other: &str| {
            other == property
                || is_link && self.profile.fields().iter().all(|field| field.steps() != [other])
        };
        let (all, terms) = (self.statements.all(), &self.statements.terms);
        let positions = self
            .statements
            .positions_about(self.root)
            .filter(|&at| repeats(terms.lexical(all[at].predicate)));
        for (position, text) in
            positions.map(|at| (at, field.show(terms, all[at].object))).collect::<Vec<_>>()
        {
            match before.contains(&text) && !after.contains(&text) {
                true => self.remove(position),
                false => kept.push(text),
            }
        }
        for text in after.iter().filter(|text| !kept.contains(text)) {
            let terms = &mut self.statements.terms;
            let value = if is_link && crate::value::iri::is_absolute(text) {
                terms.iri(text)
            } else {
                terms.text(text)
            };
            self.add(self.root, property, value);
        }
    }

    fn add(&mut self, subject: TermId, property: &str, object: TermId) -> usize {
        let predicate = self.statements.terms.iri(property);
        let graph = self.statements.about(self.root).next().and_then(|s| s.graph);
        let position = self
            .statements
            .insert(Statement { graph, ..Statement::new(subject, predicate, object, 0) });
        self.statements.set_layer(position, Layer::Both);
        position
    }

    fn remove(&mut self, position: usize) {
        self.statements.set_layer(position, Layer::Asserted);
    }

    fn put_last(&mut self, position: usize) {
        self.turn += 1;
        self.moved.insert(position, self.turn);
    }

    /// The statements that still hang from the record, in their new order.
    fn finish(self) -> Statements {
        let all = self.statements.all();
        let (mut positions, mut pending) = (Vec::new(), vec![self.root]);
        let mut seen = HashSet::from_iter([self.root]);
        while let Some(node) = pending.pop() {
            for position in
                self.statements.positions_about(node).filter(|&at| all[at].is_normalised())
            {
                positions.push(position);
                pending.extend(Some(all[position].object).filter(|&next| seen.insert(next)));
            }
        }
        positions.sort_by_key(|at| (self.moved.get(at).copied(), *at));
        let mut finished = Statements::over(self.statements.terms.clone());
        for position in positions {
            finished.insert(all[position]);
        }
        finished
    }
}
