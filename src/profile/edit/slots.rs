//! Giving one node new values of one field. An old value that a new one continues keeps all that hangs from it.

use serde_json::Value;

use super::pairs::pair_up;
use super::party::Spelling;
use super::term::list;
use super::{EditError, Editor, IRI, Result, WAS};
use crate::profile::Field;
use crate::profile::complete::extras;
use crate::profile::field::reach;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::shacl::Path;
use crate::value::text::{fold, quote};
use foldhash::HashSet;

/// One value of a field, with the positions of the first and the last statement on the way to it.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    first: usize,
    last: usize,
    pub value: TermId,
}

/// An old value, whose classes, language or way of writing a name a new one takes.
struct Model {
    value: TermId,
    spelling: Spelling,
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
        let pairs = pair_up(&old, values, field.names_parties());
        let continued: Vec<_> = pairs.iter().flatten().copied().collect();
        let is_in_order = continued.len() == pairs.len() && continued.is_sorted();
        if steps.len() > 1 || !field.children.is_empty() {
            self.adopt_holders(parent, field, node);
        }
        let model = slots.first().map(|slot| Model {
            value: slot.value,
            spelling: self.spelling(self.statements.all()[slot.last].subject),
        });
        self.drop_others(parent, field, node, &slots, &continued);
        extras(&self.statements, node, field)
            .into_iter()
            .for_each(|position| self.remove(position));

        let mut firsts = Vec::new();
        for (value, place) in values.iter().zip(pairs) {
            let slot = match place {
                Some(place) if old[place] == *value => slots[place],
                Some(place) => self.change(field, slots[place], value)?,
                None => self.create(field, node, value, model.as_ref(), is_shared)?,
            };
            if !is_in_order {
                // Derived values would come after the stated ones, or not at all beside them.
                if steps.len() == 1 {
                    self.stated.insert(slot.last);
                }
                self.put_last(slot.first);
                self.put_last(slot.last);
            }
            firsts.push(slot.first);
        }
        if !is_in_order || firsts.len() < slots.len() {
            self.number(&firsts);
        }
        Ok(())
    }

    /// One party may be a value of several fields, and stays one of the others when it leaves this one.
    fn adopt_holders(&mut self, parent: &Field, field: &Field, node: TermId) {
        let others =
            parent.children.iter().filter(|other| field.names_parties() && other.names_parties());
        let slots: Vec<_> =
            others.chain([field]).flat_map(|field| self.slots(field, node)).collect();
        slots.into_iter().for_each(|slot| self.adopt(slot.first));
    }

    /// The statements in which schema.org gives the parties of `field`, and which no field shows.
    fn in_other_words(&self, field: &Field, node: TermId) -> Vec<usize> {
        let names: &[&str] = match field.steps().first() {
            Some(&iri!(dct:creator)) => &["creator", "author"],
            Some(&iri!(dct:publisher)) => &["publisher"],
            _ => &[],
        };
        let says_it = |at: &usize| {
            let property = self.statements.terms.lexical(self.statements.all()[*at].predicate);
            let name = property.split_once("://schema.org/").map_or("", |(_, name)| name);
            names.contains(&name) && !self.in_fields.contains(at)
        };
        self.statements.positions_about(node).filter(says_it).collect()
    }

    /// Takes away the old values that no new one continues.
    fn drop_others(
        &mut self,
        parent: &Field,
        field: &Field,
        node: TermId,
        slots: &[Slot],
        continued: &[usize],
    ) {
        let kept: HashSet<_> = continued.iter().map(|&place| slots[place].first).collect();
        let continued: HashSet<_> = continued.iter().copied().collect();
        let mut ways = Vec::new();
        for (_, slot) in slots.iter().enumerate().filter(|(place, _)| !continued.contains(place)) {
            if !field.names_parties() || kept.contains(&slot.first) {
                self.retract(slot.last);
            }
            ways.extend(
                Some(slot.first).filter(|first| *first != slot.last && !kept.contains(first)),
            );
        }
        if !field.names_parties() {
            let others = parent.children.iter().filter(|other| other.is_listed);
            let needed: HashSet<_> =
                others.flat_map(|other| self.slots(other, node)).map(|slot| slot.first).collect();
            ways.retain(|way| {
                self.statements.terms.is_blank(self.statements.all()[*way].object)
                    && !needed.contains(way)
            });
        } else if let (Some(Path::Sequence(paths)), true) = (&field.path, self.replaces_unseen) {
            let all = self.statements.all();
            ways = reach(&paths[0], &self.statements, node, &|at| {
                all[at].is_normalised() && !kept.contains(&at)
            });
            ways.extend(self.in_other_words(field, node));
        }
        for way in ways {
            self.retract(way);
            self.forget_restatements_of(self.statements.all()[way].object);
        }
    }

    fn change(&mut self, field: &Field, slot: Slot, value: &Value) -> Result<Slot> {
        if !field.children.is_empty() {
            let slot = self.rename(field, slot, value)?;
            return self.fill(field, slot.value, value).map(|()| slot);
        }
        let is_replaced_in_form = value.get(WAS).is_some();
        let value = self.term(field, value, Some(slot.value))?;
        // The name of one licence or concept is not that of another.
        let is_term = field.is_licence()
            || field.code_list.is_some()
            || field.is_language
            || self.statements.types(slot.value).any(|class| class == iri!(skos:Concept));
        let are_iris = [slot.value, value].iter().all(|&term| self.statements.terms.is_iri(term));
        if is_replaced_in_form && are_iris && !is_term {
            self.carry_over(slot.value, value);
        }
        let spelling = self.spelling(self.statements.all()[slot.last].subject);
        let last = self.revise(slot.last, value);
        if field.names_parties() {
            self.respell(last, &spelling);
        }
        Ok(Slot { first: if slot.first == slot.last { last } else { slot.first }, last, value })
    }

    /// Gives a group's node the IRI in `value`, or none.
    fn rename(&mut self, field: &Field, slot: Slot, value: &Value) -> Result<Slot> {
        let terms = &self.statements.terms;
        let old = (!terms.is_blank(slot.value)).then(|| terms.lexical(slot.value));
        let (new, is_text) = (value[IRI].as_str(), terms.is_literal(slot.value));
        if !field.is_named_group || old == new && !is_text {
            return Ok(slot);
        }
        let is_untyped = self.statements.types(slot.value).next().is_none();
        let classes = field.class.iter().filter(|_| is_untyped).cloned().collect();
        let node = match new {
            None => self.new_node(classes),
            Some(name) => self.named_node(field, name, classes, value)?,
        };
        if node == slot.value {
            return Ok(slot);
        }
        self.carry_over(slot.value, node);
        let last = self.revise(slot.last, node);
        Ok(Slot {
            first: if slot.first == slot.last { last } else { slot.first },
            last,
            value: node,
        })
    }

    /// Says of `new` what the record says of `old`, unless it describes `new` already.
    fn carry_over(&mut self, old: TermId, new: TermId) {
        let terms = &self.statements.terms;
        let is_described =
            self.statements.about(new).any(|s| terms.lexical(s.predicate) != iri!(rdf:type));
        if is_described || old == self.root || terms.is_literal(new) {
            return;
        }
        let stated = self.statements.positions_about(old).filter(|at| self.stated.contains(at));
        for s in stated.map(|at| self.statements.all()[at]).collect::<Vec<_>>() {
            let property = self.statements.terms.lexical(s.predicate).to_owned();
            self.add(new, &property, s.object);
        }
    }

    fn create(
        &mut self,
        field: &Field,
        mut node: TermId,
        value: &Value,
        model: Option<&Model>,
        is_shared: bool,
    ) -> Result<Slot> {
        let (spelling, model) = model.map(|model| (&model.spelling, model.value)).unzip();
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
            let free =
                is_shared.then(|| self.statements.positions_about(node).find(has_room)).flatten();
            let position = free.unwrap_or_else(|| {
                let holder = self.new_node((self.class_of)(step).into_iter().collect());
                self.add(node, step, holder)
            });
            self.adopt(position);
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
        if let Some(spelling) = spelling.filter(|_| field.names_parties()) {
            self.respell(last, spelling);
        }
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
