//! A profile as a form: the fields that it shows, what was typed into them, and the edit that this comes to.

use std::collections::BTreeMap;

use oxrdf::NamedNode;
use serde_json::{Map, Value, json};

use super::term::list;
use super::{Editor, IRI, Result, WAS};
use crate::profile::{Field, Profile};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::shacl::Path;
use crate::value::text::local_name;
use crate::value::{geometry, iri};

/// How many nodes of other classes may nest below a record.
const MAX_DEPTH: usize = 3;
/// The ends of the names of properties whose values are words of some language.
const WORDED: [&str; 8] =
    ["title", "description", "abstract", "keyword", "keywords", "Label", "label", "purpose"];
const PERSONAL: [&str; 2] = ["givenName", "familyName"];
/// The keys of a place's members.
const COORDINATES: &str = "coordinates";
const PLACE_NAME: &str = "name";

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
    /// Empty for a text in no language. Without one, a changed text keeps its own.
    pub language: Option<String>,
    pub members: Entries,
    /// Unless zero, it stands for this many stored values from `was` on, which stay as they are. `text` names the first.
    pub folded: usize,
}

impl Field {
    pub fn members(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.is_listed && !child.steps().is_empty())
    }

    /// Whether its texts may be given a language.
    pub fn takes_language(&self) -> bool {
        let property = self.steps().last().copied().unwrap_or_default();
        let is_worded = property == iri!(schema:name)
            || WORDED.iter().any(|end| local_name(property).ends_with(end));
        let is_free = self.value_type == "string" && self.code_list.is_none();
        let is_name = self.names_parties() || PERSONAL.contains(&local_name(property));
        match self.datatype.as_deref() {
            Some(datatype) => datatype == iri!(rdf:langString),
            None => is_free && !is_name && (is_worded || self.is_counted_by_language),
        }
    }

    /// Whether it is the group in which a form of an RDF profile takes a place.
    pub fn is_place(&self) -> bool {
        self.is_named_group && self.class.as_deref() == Some(iri!(dct:Location))
    }

    /// The profiles leave open how a place is described, so the form offers what people have.
    fn make_place(&mut self) {
        let member = |key: &str, label: &str, value_type: &str, properties: &[&str]| {
            let paths =
                properties.iter().map(|iri| Path::Predicate(NamedNode::new_unchecked(*iri)));
            Self {
                is_listed: true,
                id: format!("{}.{key}", self.id),
                label: label.into(),
                value_type: value_type.into(),
                max: Some(1),
                is_private: self.is_private,
                path: Some(Path::Alternative(paths.collect())),
                ..Self::default()
            }
        };
        let shapes = [iri!(locn:geometry), iri!(dcat:bbox), iri!(dcat:centroid)];
        self.children = vec![
            member(COORDINATES, "Coordinates", "geometry", &shapes),
            Self {
                is_counted_by_language: true,
                ..member(PLACE_NAME, "Name", "string", &[iri!(skos:prefLabel)])
            },
        ];
        (self.class, self.is_named_group) = (Some(iri!(dct:Location).into()), true);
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
            if field.steps() == [iri!(dct:spatial)] && field.children.is_empty() {
                field.make_place();
                continue;
            }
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

    /// The members of a group that had the values `stored`, which a form showed as `before`.
    /// What was not touched is given exactly as it was.
    fn to_values(&self, group: &Field, stored: &Value, before: &Self) -> Map<String, Value> {
        let mut values = Map::new();
        for (place, field) in group.members().enumerate() {
            let all = stored[field.key()].as_array().map_or(&[][..], Vec::as_slice);
            // A form does not show blank values, so it counts without them.
            let shown = all.iter().enumerate().filter(|(_, value)| !is_blank(value));
            let old: Vec<_> = shown
                .zip(before.at(place))
                .map(|((place, value), entry)| Old { place, value, entry })
                .collect();
            let (mut new, mut unfolded) = (Vec::new(), 0);
            for entry in self.at(place) {
                if entry.folded == 0 {
                    new.extend(entry.to_value(field, entry.was.and_then(|was| old.get(was))));
                    continue;
                }
                let run = entry.run(old.len());
                let places = run.start.max(unfolded)..run.end;
                new.extend(places.map(|was| (old[was].continued(), Some(was))));
                unfolded = unfolded.max(run.end);
            }
            let is_same = new.len() == old.len()
                && new.iter().zip(0..).all(|((_, untouched), place)| *untouched == Some(place));
            let new = if is_same {
                all.to_vec()
            } else {
                new.into_iter().map(|(value, _)| value).collect()
            };
            values.extend((!new.is_empty()).then(|| (field.key().to_owned(), new.into())));
        }
        values
    }
}

fn is_blank(value: &Value) -> bool {
    value.as_str().is_some_and(|text| text.trim().is_empty())
}

/// A stored value, with its place among all those of its field.
struct Old<'a> {
    place: usize,
    value: &'a Value,
    entry: &'a Entry,
}

impl Old<'_> {
    fn continued(&self) -> Value {
        let mut value = self.value.clone();
        if value.is_object() {
            value[WAS] = self.place.into();
        }
        value
    }
}

impl Entry {
    /// The value, and the place of the old one if it is the same. `None` if it is blank.
    fn to_value(&self, field: &Field, old: Option<&Old<'_>>) -> Option<(Value, Option<usize>)> {
        let text = self.text.trim().replace("\r\n", "\n");
        let has_old_text = old.is_some_and(|old| as_sent(&old.entry.text) == as_sent(&text));
        let place = old.map(|old| old.place);
        if field.children.is_empty() {
            let language = self.language.as_deref().map(str::trim);
            let has_language = |old: &Old<'_>| {
                language.is_none_or(|tag| tag == old.entry.language.as_deref().unwrap_or_default())
            };
            return match old {
                Some(old) if has_old_text && has_language(old) => Some((old.continued(), self.was)),
                _ if text.is_empty() => None,
                _ => Some((json!({"@value": text, "@language": language, WAS: place}), None)),
            };
        }
        let mut members = match old {
            Some(old) => self.members.to_values(field, old.value, &old.entry.members),
            None => self.members.to_values(field, &Value::Null, &Entries::default()),
        };
        members.extend((!text.is_empty()).then(|| (IRI.to_owned(), text.as_str().into())));
        let is_same = old.is_some_and(|old| old.value.as_object() == Some(&members));
        if members.is_empty() && !is_same {
            return None;
        }
        // What is typed in place of an IRI is the place itself.
        if field.is_place() && !is_same && !text.is_empty() && !iri::is_absolute(&text) {
            let key = if geometry::parse(&text).is_ok() { COORDINATES } else { PLACE_NAME };
            members.remove(IRI);
            members.insert(key.into(), json!([text]));
        }
        members.insert(WAS.into(), place.into());
        Some((members.into(), self.was.filter(|_| is_same)))
    }
}

/// What is left of a text that has been through a browser.
fn as_sent(text: &str) -> String {
    text.trim().replace("\r\n", "\n").replace('\r', "\n").replace('\0', "\u{fffd}")
}

impl Editor<'_> {
    pub fn entries(&self, form: &Field) -> Entries {
        self.entries_of(form, self.root)
    }

    fn entries_of(&self, group: &Field, node: TermId) -> Entries {
        let terms = &self.statements.terms;
        let entry = |field: &Field, value: TermId| {
            if field.children.is_empty() {
                let text = field.show_in(&self.statements, value, self.name);
                let language = terms.language(value).map(str::to_owned);
                return (!text.trim().is_empty()).then(|| Entry {
                    text,
                    language,
                    ..Entry::default()
                });
            }
            let is_named = field.is_named_group && !terms.is_blank(value);
            let text = if is_named { terms.lexical(value).into() } else { String::new() };
            Some(Entry { text, members: self.entries_of(field, value), ..Entry::default() })
        };
        let entries = |field: &Field| {
            let values = self.slots(field, node).into_iter();
            let values = values.filter_map(|slot| entry(field, slot.value)).enumerate();
            values.map(|(place, entry)| Entry { was: Some(place), ..entry }).collect::<Vec<_>>()
        };
        let all = group.members().map(entries).enumerate();
        Entries(all.filter(|(_, entries)| !entries.is_empty()).collect())
    }

    /// Gives the fields of `form` the values `entries`. Returns `None` if that changes nothing.
    pub fn fill_in(mut self, form: &Field, entries: &Entries) -> Result<Option<Statements>> {
        let old = self.shown(form, self.root);
        let new = entries.to_values(form, &old, &self.entries(form));
        // Two fields may show one statement, so only those that were touched are set.
        let touched: Vec<_> =
            form.members().filter(|field| old.get(field.key()) != new.get(field.key())).collect();
        for field in &touched {
            self.set(form, field, self.root, &new.get(field.key()).map(list).unwrap_or_default())?;
        }
        Ok((!touched.is_empty()).then(|| self.finish()))
    }
}
