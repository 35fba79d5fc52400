//! Giving one node new values of one field. An old value that a new one continues keeps all that hangs from it.

use serde_json::{Map, Value};

use super::term::list;
use super::{EditError, Editor, IRI, Result, WAS};
use crate::profile::Field;
use crate::profile::complete::extras;
use crate::profile::field::reach;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::shacl::Path;
use crate::value::text::{fold, nearest, quote};

/// One value of a field, with the positions of the first and the last statement on the way to it.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    first: usize,
    last: usize,
    pub value: TermId,
}

impl Editor<'_> {
    pub(super) fn slots(&self, field: &Field, node: TermId) -> Vec<Slot> {
        let (statements, all) = (&self.statements, self.statements.all());
        let counts = |at: usize| all[at].is_normalised();
        let slot = |first, last: usize| Slot { first, last, value: all[last].object };
        let Some(Path::Sequence(paths)) = &field.path else {
            return field
                .reach(statements, node, &counts)
                .into_iter()
                .map(|at| slot(at, at))
                .collect();
        };
        let rest = Path::Sequence(paths.iter().skip(1).cloned().collect());
        let firsts = paths.iter().take(1).flat_map(|path| reach(path, statements, node, &counts));
        let below = |first: usize| reach(&rest, statements, all[first].object, &counts);
        firsts
            .flat_map(|first| below(first).into_iter().map(move |last| slot(first, last)))
            .collect()
    }

    /// A value as the `fields` view has it.
    pub(super) fn shown(&self, field: &Field, value: TermId) -> Value {
        if field.children.is_empty() {
            return field.show_in(&self.statements, value, self.name).into();
        }
        let members = field.children.iter().filter(|child| child.is_listed).filter_map(|child| {
            let values: Vec<_> =
                self.slots(child, value).iter().map(|slot| self.shown(child, slot.value)).collect();
            (!values.is_empty()).then(|| (child.key().to_owned(), values.into()))
        });
        let terms = &self.statements.terms;
        let name = (field.is_named_group && !terms.is_blank(value))
            .then(|| (IRI.to_owned(), terms.lexical(value).into()));
        Value::Object(members.chain(name).collect())
    }

    pub(super) fn set(
        &mut self,
        parent: &Field,
        field: &Field,
        node: TermId,
        values: &[Value],
    ) -> Result<()> {
        let slots = self.slots(field, node);
        let old: Vec<_> = slots.iter().map(|slot| self.shown(field, slot.value)).collect();
        if old == values {
            return Ok(());
        }
        let steps = field.steps();
        let Some(&step) = steps.first() else {
            return Err(EditError(format!(
                "{} is worked out from other fields, and cannot be set.",
                field.id
            )));
        };
        // A field that shares its first step with another shares the node behind it too.
        let is_shared = parent.children.iter().any(|other| {
            other.is_listed && other.id != field.id && other.steps().first() == Some(&step)
        });
        let pairs = pair_up(&old, values, steps.len() > 1 && !is_shared);
        for (_, slot) in
            slots.iter().enumerate().filter(|(place, _)| !pairs.contains(&Some(*place)))
        {
            self.remove(slot.last);
            let holder = self.statements.all()[slot.first].object;
            let is_needed = |other: &Field| {
                other.is_listed
                    && self.slots(other, node).iter().any(|other| other.first == slot.first)
            };
            if self.statements.terms.is_blank(holder) && !parent.children.iter().any(is_needed) {
                self.remove(slot.first);
            }
        }
        extras(&self.statements, node, field)
            .into_iter()
            .for_each(|position| self.remove(position));

        let mut firsts = Vec::new();
        for (value, place) in values.iter().zip(pairs) {
            let slot = match place {
                Some(place) if old[place] == *value => slots[place],
                Some(place) => self.change(field, slots[place], value)?,
                None => self.create(
                    field,
                    node,
                    value,
                    slots.first().map(|slot| slot.value),
                    is_shared,
                )?,
            };
            self.put_last(slot.first);
            self.put_last(slot.last);
            firsts.push(slot.first);
        }
        self.number(&firsts);
        Ok(())
    }

    fn change(&mut self, field: &Field, slot: Slot, value: &Value) -> Result<Slot> {
        if !field.children.is_empty() {
            return self.fill(field, slot.value, value).map(|()| slot);
        }
        let old = self.statements.all()[slot.last];
        let (value, property) = (
            self.term(field, value, Some(slot.value))?,
            self.statements.terms.lexical(old.predicate).to_owned(),
        );
        self.remove(slot.last);
        let last = self.add(old.subject, &property, value);
        Ok(Slot { first: if slot.first == slot.last { last } else { slot.first }, last, value })
    }

    /// `model` is an old value, whose classes or language a new one takes.
    fn create(
        &mut self,
        field: &Field,
        mut node: TermId,
        value: &Value,
        model: Option<TermId>,
        is_shared: bool,
    ) -> Result<Slot> {
        let steps = field.steps();
        let (property, way) =
            steps.split_last().map(|(last, way)| (*last, way)).unwrap_or_default();
        let mut first = None;
        for step in way {
            let (all, terms) = (self.statements.all(), &self.statements.terms);
            let has_room = |&at: &usize| {
                let s = all[at];
                s.is_normalised()
                    && terms.lexical(s.predicate) == *step
                    && terms.is_blank(s.object)
                    && self.statements.with(s.object, property).next().is_none()
            };
            let free = self.statements.positions_about(node).find(has_room).filter(|_| is_shared);
            let position = free.unwrap_or_else(|| {
                let holder = self.new_node((self.class_of)(step).into_iter().collect());
                self.add(node, step, holder)
            });
            (first, node) = (first.or(Some(position)), self.statements.all()[position].object);
        }
        let object = if field.children.is_empty() {
            self.term(field, value, model)?
        } else {
            let usual = field.class.clone().or_else(|| (self.class_of)(property));
            let modelled = || {
                model
                    .iter()
                    .flat_map(|&model| self.statements.types(model))
                    .map(str::to_owned)
                    .collect()
            };
            let classes = usual.map_or_else(modelled, |class| vec![class]);
            let group = match value[IRI].as_str().filter(|_| field.is_named_group) {
                None => self.new_node(classes),
                Some(name) => self.named_node(field, name, classes, value)?,
            };
            self.fill(field, group, value)?;
            group
        };
        let last = self.add(node, property, object);
        Ok(Slot { first: first.unwrap_or(last), last, value: object })
    }

    pub(super) fn new_node(&mut self, classes: Vec<String>) -> TermId {
        let node = self.statements.terms.blank(&format!("new-{}", self.statements.terms.len()));
        for class in classes {
            let class = self.statements.terms.iri(&class);
            self.add(node, iri!(rdf:type), class);
        }
        node
    }

    /// A node with an IRI, which gets its classes only if `value` says more of it than that.
    fn named_node(
        &mut self,
        field: &Field,
        name: &str,
        classes: Vec<String>,
        value: &Value,
    ) -> Result<TermId> {
        let node = self.term(field, &name.into(), None)?;
        let is_described = field.members().any(|member| value.get(member.key()).is_some());
        if is_described && !self.statements.terms.is_iri(node) {
            return Err(EditError(format!(
                "{}: {} is no IRI; correct it, or leave it out.",
                field.label,
                quote(name)
            )));
        }
        for class in classes.iter().filter(|_| is_described) {
            let class = self.statements.terms.iri(class);
            self.add(node, iri!(rdf:type), class);
        }
        Ok(node)
    }

    /// Makes the members of a group those of `value`.
    fn fill(&mut self, group: &Field, node: TermId, value: &Value) -> Result<()> {
        let members = || group.children.iter().filter(|child| child.is_listed);
        let fault = |what: String| {
            let keys: Vec<_> = members().map(Field::key).collect();
            EditError(format!(
                "{} {what}; each value is an object with any of {}.",
                group.id,
                keys.join(", ")
            ))
        };
        let given = value.as_object().ok_or_else(|| fault("is a group".into()))?;
        let is_named =
            |key: &str, member: &Field| fold(key) == fold(member.key()) || key == member.id;
        if let Some(key) = given.keys().find(|key| {
            ![WAS, IRI].contains(&key.as_str()) && !members().any(|member| is_named(key, member))
        }) {
            return Err(fault(format!("has no member {}", quote(key))));
        }
        // Two members may show one statement, so only those that differ from the start are set.
        let old = self.shown(group, node);
        for member in members() {
            let values = given
                .iter()
                .find(|(key, _)| is_named(key, member))
                .map(|(_, values)| list(values))
                .unwrap_or_default();
            if values != list(&old[member.key()]) {
                self.set(group, member, node, &values)?;
            }
        }
        Ok(())
    }

    /// Gives the blank nodes that the statements at `positions` lead to their places, which a graph would forget.
    fn number(&mut self, positions: &[usize]) {
        let nodes = positions.iter().map(|&at| self.statements.all()[at].object);
        let mut nodes: Vec<_> =
            nodes.filter(|&node| self.statements.terms.is_blank(node)).collect();
        nodes.dedup();
        let is_alone = nodes.len() == 1;
        for (node, place) in nodes.into_iter().zip(1_u32..) {
            let old = self.statements.positions_about(node).find(|&at| {
                let s = self.statements.all()[at];
                s.is_normalised()
                    && self.statements.terms.lexical(s.predicate) == iri!(schema:position)
            });
            old.into_iter().for_each(|position| self.remove(position));
            if old.is_some() || !is_alone {
                let place = self.statements.terms.typed(&place.to_string(), iri!(xsd:integer));
                self.add(node, iri!(schema:position), place);
            }
        }
    }
}

/// For each new value, the place of the old one that it continues.
///
/// A text that `names_a_node`, such as a creator's name, continues only one that it resembles.
fn pair_up(old: &[Value], new: &[Value], names_a_node: bool) -> Vec<Option<usize>> {
    let alike = |old: &Map<String, Value>, new: &Map<String, Value>| {
        2 * old.iter().filter(|(key, values)| new.get(*key).map(list) == Some(list(values))).count()
            >= old.len()
    };
    type Test<'a> = &'a dyn Fn(usize, &Value) -> bool;
    let tests: [Test<'_>; 3] = [
        &|place, new| new[WAS].as_u64() == Some(place as u64),
        &|place, new| old[place] == *new,
        &|place, new| match (&old[place], new) {
            (Value::Object(old), Value::Object(new)) => !new.contains_key(WAS) && alike(old, new),
            (Value::String(old), Value::String(new)) if names_a_node => {
                nearest(new, [(old, ())]).is_some_and(|((), likeness)| likeness > 0.7)
            }
            (old, _) => old.is_string() && new.get(WAS).is_none(),
        },
    ];
    let mut pairs = vec![None; new.len()];
    let mut free: Vec<_> = (0..old.len()).collect();
    for test in tests {
        for (pair, value) in pairs.iter_mut().zip(new).filter(|(pair, _)| pair.is_none()) {
            *pair = free.iter().position(|&place| test(place, value)).map(|at| free.remove(at));
        }
    }
    pairs
}
