//! A profile as a form: the fields that it shows, what was typed into them, and the edit that this comes to.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::term::list;
use super::{Editor, IRI, Result, WAS};
use crate::profile::{Field, Profile};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};

/// How many nodes of other classes may nest below a record.
const MAX_DEPTH: usize = 3;

/// The values of a group's members, by the place of each among [`Field::members`].
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Entries(pub BTreeMap<usize, Vec<Entry>>);

/// One value in a form.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Entry {
    /// The place of the stored value that it continues.
    pub was: Option<usize>,
    /// The value itself or, of a group, the IRI of its node.
    pub text: String,
    pub members: Entries,
}

impl Field {
    pub fn members(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.is_listed && !child.steps().is_empty())
    }
}

impl Profile {
    /// The fields of a record of `classes`, as one group. A value that the profile describes by its class, such as a
    /// distribution, is a group too if `nests` that class.
    pub fn form(&self, classes: &[&str], nests: &dyn Fn(&str) -> bool) -> Field {
        let mut form = Field {
            children: self.own_fields(classes).into_iter().cloned().collect(),
            ..Field::default()
        };
        self.nest(&mut form, &mut classes.to_vec(), 0, nests);
        form
    }

    /// What a new record's form starts with: the fields that only say which profile it follows. `uri` is the profile's.
    pub fn first_entries(&self, form: &Field, uri: &str) -> Entries {
        let text = |field: &Field| match field.steps()[..] {
            [iri!(fw:followsProfile)] => Some(uri.to_owned()),
            [iri!(dct:type)] => {
                Some(field.code_list.as_ref()?.find(&self.claim())?.notation.clone())
            }
            _ => None,
        };
        let entry =
            |(place, field)| Some((place, vec![Entry { text: text(field)?, ..Entry::default() }]));
        Entries(form.members().enumerate().filter_map(entry).collect())
    }

    /// The classes of which it can make records, each with its label.
    pub fn classes(&self) -> Vec<(&str, &str)> {
        let listed = self.roots.iter().filter(|root| root.field.is_listed);
        listed
            .filter_map(|root| Some((root.classes.first()?.as_str(), root.field.label.as_str())))
            .collect()
    }

    fn nest<'a>(
        &'a self,
        group: &mut Field,
        above: &mut Vec<&'a str>,
        depth: usize,
        nests: &dyn Fn(&str) -> bool,
    ) {
        for field in group
            .children
            .iter_mut()
            .filter(|field| field.value_type == "resource" && depth < MAX_DEPTH)
        {
            let mut classes = self.classes_of_values(field);
            classes.retain(|class| nests(class) && !above.contains(class));
            let described = classes.into_iter().find_map(|class| {
                let own =
                    self.roots.iter().filter(|root| root.classes.iter().any(|own| own == class));
                let children: Vec<_> = own.flat_map(|root| root.field.members()).cloned().collect();
                (!children.is_empty()).then_some((class, children))
            });
            if let Some((class, children)) =
                described.filter(|_| field.children.is_empty() && field.code_list.is_none())
            {
                (field.class, field.children, field.is_named_group) =
                    (Some(class.into()), children, true);
                field.children.iter_mut().for_each(|child| child.is_private |= field.is_private);
                above.push(class);
                self.nest(field, above, depth + 1, nests);
                above.pop();
            }
        }
    }

    /// The classes that any shape allows for the values of a field's property.
    fn classes_of_values(&self, field: &Field) -> Vec<&str> {
        fn gather<'a>(
            shapes: &'a Statements,
            node: TermId,
            depth: usize,
            classes: &mut Vec<&'a str>,
        ) {
            classes.extend(
                shapes.objects(node, iri!(sh:class)).map(|class| shapes.terms.lexical(class)),
            );
            for step in [iri!(sh:node), iri!(sh:or), iri!(rdf:first), iri!(rdf:rest)]
                .into_iter()
                .filter(|_| depth < 10)
            {
                shapes
                    .objects(node, step)
                    .for_each(|next| gather(shapes, next, depth + 1, classes));
            }
        }
        let (shapes, steps, mut classes) = (&self.statements, field.steps(), Vec::new());
        for (shape, path) in crate::ontology::pairs(shapes, iri!(sh:path)) {
            if steps == [shapes.terms.lexical(path)] {
                gather(shapes, shape, 0, &mut classes);
            }
        }
        classes.sort_by_key(|class| Some(*class) != field.class.as_deref());
        classes
    }
}

impl Entries {
    fn of(group: &Field, stored: &Value) -> Self {
        let entries = |field: &Field| {
            let entry = |(value, place): (Value, usize)| Entry {
                was: Some(place),
                text: value.as_str().or_else(|| value[IRI].as_str()).unwrap_or_default().to_owned(),
                members: Self::of(field, &value),
            };
            list(&stored[field.key()]).into_iter().zip(0..).map(entry).collect::<Vec<_>>()
        };
        Self(
            group
                .members()
                .map(entries)
                .enumerate()
                .filter(|(_, entries)| !entries.is_empty())
                .collect(),
        )
    }

    /// Replaces each text for which there is a new one.
    pub fn rewrite(&mut self, new_text: &dyn Fn(&str) -> Option<String>) {
        for entry in self.0.values_mut().flatten() {
            new_text(&entry.text).into_iter().for_each(|text| entry.text = text);
            entry.members.rewrite(new_text);
        }
    }

    pub fn at(&self, place: usize) -> &[Entry] {
        self.0.get(&place).map_or(&[], Vec::as_slice)
    }

    /// The members of a group that had the values `stored`. What was not touched is given exactly as it was.
    fn to_values(&self, group: &Field, stored: &Value) -> Map<String, Value> {
        let mut values = Map::new();
        for (place, field) in group.members().enumerate() {
            let old = stored[field.key()].as_array().map_or(&[][..], Vec::as_slice);
            let new: Vec<_> =
                self.at(place).iter().filter_map(|entry| entry.to_value(field, old)).collect();
            let is_same = new.len() == list(&old.into()).len()
                && new.iter().zip(0..).all(|((_, untouched), place)| *untouched == Some(place));
            let new = if is_same {
                old.to_vec()
            } else {
                new.into_iter().map(|(value, _)| value).collect()
            };
            values.extend((!new.is_empty()).then(|| (field.key().to_owned(), new.into())));
        }
        values
    }
}

impl Entry {
    /// The value, and the place of the old one if it is the same. `None` if it is blank.
    fn to_value(&self, field: &Field, stored: &[Value]) -> Option<(Value, Option<usize>)> {
        // A form does not show blank values, so it counts without them.
        let mut shown = stored.iter().enumerate().filter(|(_, value)| !list(value).is_empty());
        let old = self.was.and_then(|was| shown.nth(was));
        let text = self.text.trim().replace("\r\n", "\n");
        let is_as_sent = |old: &Value| as_sent(old.as_str().unwrap_or_default()) == as_sent(&text);
        if field.children.is_empty() {
            return match old {
                Some((_, old)) if is_as_sent(old) => Some((old.clone(), self.was)),
                _ if text.is_empty() => None,
                Some((place, _)) => Some((json!({"@value": text, WAS: place}), None)),
                None => Some((json!({"@value": text, WAS: null}), None)),
            };
        }
        let old = old.filter(|(_, old)| is_as_sent(&old[IRI]));
        let mut members = self.members.to_values(field, old.map_or(&Value::Null, |(_, old)| old));
        members.extend((!text.is_empty()).then(|| (IRI.to_owned(), text.into())));
        let is_same = old.is_some_and(|(_, old)| old.as_object() == Some(&members));
        if members.is_empty() && !is_same {
            return None;
        }
        members.insert(WAS.into(), old.map(|(place, _)| place).into());
        Some((members.into(), self.was.filter(|_| is_same)))
    }
}

/// What is left of a text that has been through a browser.
fn as_sent(text: &str) -> String {
    text.trim().replace("\r\n", "\n").replace('\r', "\n").replace('\0', "\u{fffd}")
}

impl Editor<'_> {
    pub fn entries(&self, form: &Field) -> Entries {
        Entries::of(form, &self.shown(form, self.root))
    }

    /// Gives the fields of `form` the values `entries`. Returns `None` if that changes nothing.
    pub fn fill_in(mut self, form: &Field, entries: &Entries) -> Result<Option<Statements>> {
        let old = self.shown(form, self.root);
        let new = entries.to_values(form, &old);
        // Two fields may show one statement, so only those that were touched are set.
        let touched: Vec<_> =
            form.members().filter(|field| old.get(field.key()) != new.get(field.key())).collect();
        for field in &touched {
            self.set(form, field, self.root, &new.get(field.key()).map(list).unwrap_or_default())?;
        }
        Ok((!touched.is_empty()).then(|| self.finish()))
    }
}
