//! How two versions of a record differ: value by value, each with the party, place or file that it belongs to.

mod outline;

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use outline::{Member, Outline, Part};
use schemars::JsonSchema;
use serde::Serialize;

use super::{Record, Rules, distinct};

/// The values that one owner has of one field, in two versions.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub(crate) struct Difference {
    /// The id of the field or, for a value that belongs to none, its property.
    pub field: String,
    pub label: String,
    /// Whose values these are, unless they are the record's.
    pub owner: Option<String>,
    pub before: Vec<String>,
    pub after: Vec<String>,
    #[serde(skip)]
    is_in_field: bool,
    #[serde(skip)]
    is_own_field: bool,
}

/// The places of one part in the two outlines. A part that was added or removed has only one.
type Pair = [Option<usize>; 2];

/// Without a first version, all is new.
pub(crate) fn differences(
    before: Option<&Record>,
    after: &Record,
    rules: &Rules,
) -> Vec<Difference> {
    let before = before.map_or_else(Outline::empty, |record| Outline::of(record, rules));
    let outlines = [before, Outline::of(after, rules)];
    let mut found = Vec::new();
    let mut pending = vec![([Some(0); 2], Difference::default())];
    while let Some((pair, holder)) = pending.pop() {
        let mut below = Vec::new();
        for members in members([0, 1].map(|side| Some(&outlines[side].0[pair[side]?]))) {
            let Some(member) = members[1].or(members[0]) else { continue };
            let heading = holder.of_member(member);
            let [before, after] = texts(members);
            found.extend((before != after).then(|| Difference {
                before,
                after,
                ..heading.clone()
            }));

            let places = members.map(|member| member.map_or(&[][..], |member| &member.parts));
            let pairs = pair_up(places, &outlines);
            let name = |side: usize, place: usize| outlines[side].0[place].name.clone();
            if !pairs.iter().filter_map(|pair| pair[1].and(pair[0])).is_sorted() {
                let [before, after] = [0, 1]
                    .map(|side| places[side].iter().filter_map(|&at| name(side, at)).collect());
                let label = format!("{}: order", heading.label);
                let is_ordered = member.is_field || member.id == "dct:creator";
                found.extend((is_ordered && before != after).then(|| Difference {
                    label,
                    before,
                    after,
                    ..heading.clone()
                }));
            }
            for (number, &pair) in (1..).zip(&pairs) {
                let [old, new] = [0, 1].map(|side| Some(outlines[side].0[pair[side]?].digest));
                let own = [1, 0].into_iter().find_map(|side| name(side, pair[side]?));
                let own = own.or_else(|| (pairs.len() > 1).then(|| format!("no. {number}")));
                below.extend((old != new).then(|| (pair, heading.of_part(own))));
            }
        }
        pending.extend(below.into_iter().rev());
    }
    without_restatements(found)
}

impl Difference {
    fn of_member(&self, member: &Member) -> Self {
        let is_below_field = self.is_in_field && !member.is_field;
        let label = match self.label.rsplit(": ").next() {
            Some(group) if !group.is_empty() && (self.is_in_field || !member.is_field) => {
                format!("{group}: {}", member.label)
            }
            _ => member.label.clone(),
        };
        Self {
            field: if is_below_field { &self.field } else { &member.id }.clone(),
            label,
            is_in_field: self.is_in_field || member.is_field,
            is_own_field: member.is_field,
            ..self.clone()
        }
    }

    /// A column is named with its table, but not with all that stands above that.
    fn of_part(&self, name: Option<String>) -> Self {
        let above = self.owner.as_deref().and_then(|owner| owner.rsplit(" > ").next());
        let owner = match (above, name) {
            (Some(above), Some(name)) => Some(format!("{above} > {name}")),
            (_, name) => name.or_else(|| self.owner.clone()),
        };
        Self { owner, ..self.clone() }
    }

    /// The values that only one of the versions has.
    fn changed(&self) -> Vec<&str> {
        let [before, after] = [&self.before, &self.after]
            .map(|values| values.iter().map(String::as_str).collect::<HashSet<_>>());
        before.symmetric_difference(&after).copied().collect()
    }
}

/// The order of a field's values counts, and that of another property's does not. A field whose values are all in
/// one language does not name it.
fn texts(members: [Option<&Member>; 2]) -> [Vec<String>; 2] {
    let all = members.iter().flatten().flat_map(|member| &member.texts);
    let languages: HashSet<_> = all.map(|(_, language)| language).collect();
    let shown = |member: &Member| {
        let names_language = !member.is_field || languages.len() > 1;
        let mut texts =
            Vec::from_iter(member.texts.iter().map(|(text, language)| match language {
                Some(language) if names_language => format!("{text} ({language})"),
                _ => text.clone(),
            }));
        if !member.is_field {
            texts.sort();
        }
        texts
    };
    members.map(|member| member.map(shown).unwrap_or_default())
}

/// Each member that either version of a part has, with its values in both.
fn members(parts: [Option<&Part>; 2]) -> Vec<[Option<&Member>; 2]> {
    let all = parts.map(|part| part.map_or(&[][..], |part| &part.members));
    let by_id = all.map(|members| {
        members.iter().map(|member| (member.id.as_str(), member)).collect::<HashMap<_, _>>()
    });
    let ids = distinct(all[1].iter().chain(all[0]).map(|member| member.id.as_str()));
    ids.into_iter().map(|id| by_id.each_ref().map(|members| members.get(id).copied())).collect()
}

/// A new part continues the old one that says the same, or else the one of its name, or else the next that is left.
fn pair_up([old, new]: [&[usize]; 2], outlines: &[Outline; 2]) -> Vec<Pair> {
    let keys: [fn(&Part) -> Option<String>; 3] =
        [|part| Some(part.digest.to_string()), |part| part.name.clone(), |_| Some(String::new())];
    let mut pairs: Vec<Pair> = new.iter().map(|&place| [None, Some(place)]).collect();
    let mut taken = HashSet::default();
    for key in keys {
        let mut free = HashMap::<_, VecDeque<_>>::default();
        for &place in old.iter().filter(|place| !taken.contains(*place)) {
            free.entry(key(&outlines[0].0[place])).or_default().push_back(place);
        }
        free.remove(&None);
        for (pair, &place) in pairs.iter_mut().zip(new).filter(|(pair, _)| pair[0].is_none()) {
            pair[0] = free.get_mut(&key(&outlines[1].0[place])).and_then(VecDeque::pop_front);
            taken.extend(pair[0]);
        }
    }
    pairs.extend(
        old.iter().filter(|place| !taken.contains(*place)).map(|&place| [Some(place), None]),
    );
    pairs
}

/// A field may show a value that the source states elsewhere. Its change is told once, under the field.
fn without_restatements(found: Vec<Difference>) -> Vec<Difference> {
    let fields = found.iter().filter(|difference| difference.is_own_field);
    let told: HashSet<_> = fields.flat_map(Difference::changed).map(str::to_owned).collect();
    let is_told = |difference: &Difference| {
        let changed = difference.changed();
        !changed.is_empty() && changed.into_iter().all(|value| told.contains(value))
    };
    let is_class_of_part = |difference: &Difference| {
        difference.label.ends_with(": rdf:type")
            && (difference.before.is_empty() || difference.after.is_empty())
    };
    let is_news = |difference: &Difference| {
        difference.is_own_field || !is_told(difference) && !is_class_of_part(difference)
    };
    found.into_iter().filter(is_news).collect()
}
