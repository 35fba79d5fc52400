//! Changing a record's statements by giving its fields new values. What no field shows is kept, unless it restates an old value.

mod fold;
mod form;
mod homes;
mod licence;
mod pairs;
mod party;
mod slots;
mod term;
mod triples;

use foldhash::{HashMap, HashSet};
pub(crate) use form::{Entries, Entry};
use homes::Ties;
use licence::Relicensing;
use serde_json::{Map, Value};

use super::{Field, Profile};
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements, TermId};
use crate::value::text::{fold, nearest, quote};

/// In a new value, the place of the old value that it continues, or null if it continues none.
const WAS: &str = "@was";
/// In a patch, the licence of a record whose profile has a field only for that of its distributions.
pub(crate) const OWN_LICENCE: &str = "@license";
/// In a group's value, the IRI of its node.
const IRI: &str = "@id";

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct EditError(String);

type Result<T> = std::result::Result<T, EditError>;

/// The names that stand for a field in any profile, each with the properties that it may have.
pub(crate) const COMMON_FIELDS: [(&str, &[&str]); 8] = [
    ("identifier", &[iri!(dct:identifier), iri!(schema:identifier)]),
    ("title", &[iri!(dct:title), iri!(schema:name)]),
    ("description", &[iri!(dct:description), iri!(schema:description)]),
    ("keywords", &[iri!(dcat:keyword), iri!(schema:keywords)]),
    ("keyword", &[iri!(dcat:keyword), iri!(schema:keywords)]),
    ("creator", &[iri!(dct:creator)]),
    ("license", &[iri!(dct:license), iri!(fw:licenseName), iri!(schema:license)]),
    ("licence", &[iri!(dct:license), iri!(fw:licenseName), iri!(schema:license)]),
];

impl Profile {
    /// The field that a common name or an id stands for, in a record of these classes.
    pub fn field_named(&self, name: &str, classes: &[&str]) -> Result<&Field> {
        let (own, fields) = (self.own_fields(classes), self.fields());
        let properties =
            COMMON_FIELDS.iter().filter(|(common, _)| *common == name).flat_map(|(_, all)| *all);
        let starting_with =
            |property| own.iter().copied().find(|field| field.steps().first() == Some(property));
        let direct = properties.clone().find_map(|property| self.field_for(property, classes));
        // DCAT-AP gives a dataset's licence on each of its distributions.
        let of_files = || {
            fields.iter().copied().find(|field| {
                name.starts_with("licen") && field.is_licence() && field.id.contains("distribution")
            })
        };
        match direct.or_else(|| properties.into_iter().find_map(starting_with)).or_else(of_files) {
            Some(field) => Ok(field),
            None => Ok(fields[self.place_of(&fields, name)?]),
        }
    }

    /// A field may be named without the start of its id, if that leaves no doubt.
    fn place_of(&self, fields: &[&Field], name: &str) -> Result<usize> {
        let short = |field: &Field| fold(field.id.split_once('.').map_or("", |(_, rest)| rest));
        let mut alike = (0..fields.len()).filter(|&at| short(fields[at]) == fold(name));
        let only = alike.next().filter(|_| alike.next().is_none());
        fields.iter().position(|field| field.id == name).or(only).ok_or_else(|| {
            let closest = nearest(name, fields.iter().map(|field| (&field.id, &field.id)));
            let hint = closest.map(|(id, _)| format!("; the nearest is {id}")).unwrap_or_default();
            EditError(format!("The profile {} has no field {}{hint}.", self.name, quote(name)))
        })
    }
}

impl Field {
    /// The address of a licence that is given by its name, if this field wants one.
    pub fn licence_address(&self, text: &str) -> Option<String> {
        let is_wanted = self.is_licence() && self.value_type != "string" && !text.contains("://");
        is_wanted.then(|| crate::value::licence::recognise(text))?.map(|known| known.iri())
    }

    pub fn is_licence(&self) -> bool {
        self.steps() == [iri!(dct:license)]
    }
}

/// Whether each value that stays is in its old place.
fn is_respelling(old: &[Value], new: &[Value]) -> bool {
    old.len() == new.len()
        && old.iter().zip(new).all(|(before, after)| before == after || !old.contains(after))
}

/// Sets in which each of `values` stays where it is. New ones join a set that names no thesaurus.
fn regrouped(mut sets: Vec<Value>, key: &str, values: &[Value]) -> Vec<Value> {
    let mut new = values.to_vec();
    for own in sets.iter_mut().filter_map(|set| set.get_mut(key)?.as_array_mut()) {
        own.retain(|value| values.contains(value));
        new.retain(|value| !own.contains(value));
    }
    let is_plain = |set: &&mut Value| set.as_object().is_some_and(|members| members.len() == 1);
    match sets.iter_mut().filter(is_plain).find_map(|set| set.get_mut(key)?.as_array_mut()) {
        Some(own) => own.extend(new),
        None => sets.push(serde_json::json!({key: new})),
    }
    sets.retain(|set| set[key].as_array().is_none_or(|own| !own.is_empty()));
    sets
}

pub(crate) struct Editor<'a> {
    profile: &'a Profile,
    /// Fields show the normalised layer of these. A statement that has been taken away stays, outside that.
    statements: Statements,
    root: TermId,
    /// The positions of the statements that the record's next source will hold. The others are derived.
    stated: HashSet<usize>,
    /// Those that a field showed before the edit.
    in_fields: HashSet<usize>,
    ties: Ties,
    /// Those that have gone along with another.
    thinned: Vec<usize>,
    relicensed: Vec<Relicensing>,
    /// The position of the first statement that the edit adds.
    first_new: usize,
    /// Where statements that have been moved or rewritten go in the order.
    ranks: HashMap<usize, usize>,
    last_rank: usize,
    /// Whether a list of names replaces parties without a name too, which a form cannot show.
    replaces_unseen: bool,
    /// Gives the IRI by which a blank node is shown.
    name: &'a dyn Fn(&str) -> String,
    /// Gives the usual class of a property's values.
    class_of: &'a dyn Fn(&str) -> Option<String>,
}

impl<'a> Editor<'a> {
    /// `statements` are a record's source with its restatements, which the fields of a `lifted` record show too.
    pub fn new(
        profile: &'a Profile,
        mut statements: Statements,
        root: TermId,
        lifted: bool,
        name: &'a dyn Fn(&str) -> String,
        class_of: &'a dyn Fn(&str) -> Option<String>,
    ) -> Self {
        let first_new = statements.len();
        let stated: HashSet<_> =
            (0..first_new).filter(|&at| statements.all()[at].is_asserted()).collect();
        for position in (0..first_new).filter(|_| !lifted) {
            let layer = if stated.contains(&position) { Layer::Both } else { Layer::Asserted };
            statements.set_layer(position, layer);
        }
        let shown = profile.shown_statements(&statements, root, &Statement::is_normalised);
        Self {
            in_fields: shown.into_iter().map(|(position, _)| position).collect(),
            ties: Ties::of(&statements),
            thinned: Vec::new(),
            relicensed: Vec::new(),
            ranks: HashMap::default(),
            last_rank: first_new,
            replaces_unseen: false,
            profile,
            statements,
            root,
            stated,
            first_new,
            name,
            class_of,
        }
    }

    /// Applies a merge patch to the `fields` view `shown`. Returns `None` if that changes nothing.
    pub fn patch(
        mut self,
        shown: &Map<String, Value>,
        patch: &Map<String, Value>,
    ) -> Result<Option<Statements>> {
        let fields = self.profile.fields();
        let mut changes = Vec::new();
        let has_new_licence =
            patch.get(OWN_LICENCE).is_some_and(|values| self.set_own_licence(&term::list(values)));
        for (name, value) in patch.iter().filter(|(name, _)| *name != OWN_LICENCE) {
            let place = self.profile.place_of(&fields, name)?;
            let values = term::list(value);
            let old = |field: &Field| shown.get(&field.id).map(term::list).unwrap_or_default();
            let (field, group) = (
                fields[place],
                fields.iter().position(|own| Some(&own.id) == fields[place].parent.as_ref()),
            );
            // Keywords are given as one list, also where the record has a set of them for each thesaurus.
            match group.filter(|&at| {
                field.repeated_as.is_some()
                    && old(fields[at]).len() > 1
                    && fields[at].path.is_some()
            }) {
                _ if old(field) == values => {}
                Some(at) if !is_respelling(&old(field), &values) => {
                    changes.push((at, regrouped(old(fields[at]), field.key(), &values)))
                }
                _ => changes.push((place, values)),
            }
        }
        // A group comes before its members.
        changes.sort_by_key(|(place, _)| *place);
        let before = self.shown_in_order();
        self.replaces_unseen = true;
        for (place, values) in changes {
            self.set_everywhere(fields[place], &values)?;
        }
        Ok((has_new_licence || self.shown_in_order() != before).then(|| self.finish()))
    }

    /// Returns whether that is a change.
    fn set_own_licence(&mut self, values: &[Value]) -> bool {
        let mut old = self.statements.positions_with(self.root, iri!(dct:license));
        old.retain(|position| self.stated.contains(position));
        let texts: Vec<_> = values.iter().filter_map(Value::as_str).collect();
        if old
            .iter()
            .map(|&at| self.statements.terms.lexical(self.statements.all()[at].object))
            .eq(texts.iter().copied())
        {
            return false;
        }
        old.into_iter().for_each(|position| self.remove(position));
        for text in texts {
            let terms = &mut self.statements.terms;
            let value =
                if oxiri::Iri::parse(text).is_ok() { terms.iri(text) } else { terms.text(text) };
            self.add(self.root, iri!(dct:license), value);
        }
        true
    }

    /// The `fields` view as it would be now.
    fn shown_in_order(&self) -> Map<String, Value> {
        let shown = self.in_order(|position| self.statements.all()[position].is_normalised());
        self.profile.values(&shown, self.root, true, &self.name)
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
            _ if field.is_licence() && values.len() == 1 => {
                holders.iter().try_for_each(|&(parent, node)| self.set(parent, field, node, values))
            }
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

    fn add(&mut self, subject: TermId, property: &str, object: TermId) -> usize {
        let predicate = self.statements.terms.iri(property);
        let graph = self.statements.about(self.root).next().and_then(|s| s.graph);
        let position = self
            .statements
            .insert(Statement { graph, ..Statement::new(subject, predicate, object, 0) });
        self.statements.set_layer(position, Layer::Both);
        self.stated.insert(position);
        position
    }

    fn remove(&mut self, position: usize) {
        self.statements.set_layer(position, Layer::Asserted);
        self.stated.remove(&position);
    }

    fn rank(&self, position: usize) -> usize {
        self.ranks.get(&position).copied().unwrap_or(position)
    }

    fn put_last(&mut self, position: usize) {
        self.last_rank = self.last_rank.max(self.statements.len()) + 1;
        self.ranks.insert(position, self.last_rank);
    }

    /// The record's next source.
    fn finish(mut self) -> Statements {
        self.follow_licences();
        let emptied = self.emptied_nodes();
        let mut source = self.in_order(|at| {
            self.stated.contains(&at) && !emptied.contains(&self.statements.all()[at].object)
        });
        (0..source.len()).for_each(|position| source.set_layer(position, Layer::Both));
        source
    }

    /// The statements that `count` and still hang from the record, in their new order.
    fn in_order(&self, counts: impl Fn(usize) -> bool) -> Statements {
        let all = self.statements.all();
        let (mut positions, mut pending) = (Vec::new(), vec![self.root]);
        let mut seen = HashSet::from_iter([self.root]);
        while let Some(node) = pending.pop() {
            for position in self.statements.positions_about(node).filter(|&at| counts(at)) {
                positions.push(position);
                pending.extend(Some(all[position].object).filter(|&next| seen.insert(next)));
            }
        }
        positions.sort_by_key(|&at| (self.rank(at), at));
        let mut ordered = Statements::over(self.statements.terms.clone());
        for position in positions {
            ordered.insert(all[position]);
        }
        ordered
    }
}
