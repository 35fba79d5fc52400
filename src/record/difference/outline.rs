//! One version of a record as a tree of labelled values, in which the names of blank nodes play no part.

use foldhash::{HashMap, HashSet};

use crate::profile::Field;
use crate::rdf::vocab::iri;
use crate::rdf::{Names, Statement, TermId};
use crate::record::{Record, Rules, skolem_iri};
use crate::value::hash::hash;

/// The record comes first, and each part before those below it.
pub(super) struct Outline(pub Vec<Part>);

/// The record, or a node that it describes: a creator, a place, a file.
#[derive(Default)]
pub(super) struct Part {
    pub name: Option<String>,
    pub members: Vec<Member>,
    /// The same for parts that say the same.
    pub digest: u128,
}

/// The values that a part has of one field or, where no field shows them, of one property.
pub(super) struct Member {
    pub id: String,
    pub label: String,
    pub is_field: bool,
    pub texts: Vec<Text>,
    /// Places in the outline.
    pub parts: Vec<usize>,
}

/// A value with its language.
pub(super) type Text = (String, Option<String>);

impl Outline {
    pub fn empty() -> Self {
        Self(vec![Part::default()])
    }

    pub fn of(record: &Record, rules: &Rules) -> Self {
        let (statements, facts) = (&record.statements, record.facts(&rules.vocabulary));
        let profile = rules.profiles.get(&record.summary.profile).ok();
        let shown = profile.map(|profile| {
            profile.fields_of_statements(statements, record.root, record.summary.lifted)
        });
        let fields: HashMap<_, _> = shown.into_iter().flatten().rev().collect();
        let has_fields: HashSet<_> =
            fields.keys().map(|&at| statements.all()[at].subject).collect();
        let counts = |&at: &usize| {
            let s = &statements.all()[at];
            let is_order = statements.terms.lexical(s.predicate) == iri!(schema:position);
            fields.contains_key(&at)
                || !is_order && (s.is_asserted() || has_fields.contains(&s.object))
        };
        let place_in_order = |node: TermId| {
            statements.text(node, iri!(schema:position)).and_then(|text| text.parse::<u64>().ok())
        };

        let (names, mut parts) = (Names::default(), Vec::new());
        let (mut nodes, mut seen) = (vec![record.root], HashSet::from_iter([record.root]));
        while let Some(&node) = nodes.get(parts.len()) {
            let own_iri = facts.at(node).is_iri().then(|| facts.at(node).lexical().to_owned());
            let mut part = Part { name: facts.at(node).name().or(own_iri), ..Part::default() };
            let mut positions: Vec<_> = statements.positions_about(node).filter(counts).collect();
            positions.sort_by_cached_key(|&at| place_in_order(statements.all()[at].object));
            let mut places = HashMap::default();
            for at in positions {
                let (s, field) = (&statements.all()[at], fields.get(&at).copied());
                let new = Member::of(field, &names.iri(statements.terms.lexical(s.predicate)));
                let place = *places.entry(new.id.clone()).or_insert(part.members.len());
                part.members.extend((place == part.members.len()).then_some(new));
                let (member, value) = (&mut part.members[place], facts.at(s.object));
                let is_described = statements.positions_about(s.object).any(|at| counts(&at));
                let is_new = is_described && seen.insert(s.object);
                if is_new {
                    member.parts.push(nodes.len());
                    nodes.push(s.object);
                }
                match (value.is_blank(), is_described) {
                    (false, _) => member.texts.push(text(record, s, field)),
                    (true, false) => member.texts.extend(other_record(value.lexical()).map(plain)),
                    // It is a part elsewhere, as a creator who is also the contact.
                    (true, true) => {
                        member.texts.extend(value.name().filter(|_| !is_new).map(plain))
                    }
                }
            }
            parts.push(part);
        }
        for place in (0..parts.len()).rev() {
            parts[place].digest = digest(&parts[place], &parts);
        }
        Self(parts)
    }
}

impl Member {
    fn of(field: Option<&Field>, property: &str) -> Self {
        let [id, label] = field.map_or([property; 2], |field| [&field.id, &field.label]);
        let (texts, parts) = Default::default();
        Self { id: id.into(), label: label.into(), is_field: field.is_some(), texts, parts }
    }
}

fn text(record: &Record, statement: &Statement, field: Option<&Field>) -> Text {
    let terms = &record.statements.terms;
    let text = match field {
        Some(field) => field.show(terms, statement.object),
        None => terms.lexical(statement.object).to_owned(),
    };
    (text, terms.language(statement.object).map(str::to_owned))
}

fn plain(text: String) -> Text {
    (text, None)
}

/// The label of a node below a record has a hyphen, and that of a record has none.
fn other_record(label: &str) -> Option<String> {
    (!label.contains('-')).then(|| skolem_iri(label))
}

fn digest(part: &Part, parts: &[Part]) -> u128 {
    let of_member = |member: &Member| {
        let below = member.parts.iter().map(|&place| parts[place].digest.to_string());
        let texts = member.texts.iter().cloned();
        let texts = texts.flat_map(|(text, language)| [text, language.unwrap_or_default()]);
        hash([member.id.clone()].into_iter().chain(texts).chain(below))
    };
    part.members.iter().map(of_member).fold(0, u128::wrapping_add)
}
