//! Adding to a source what one document of a crosswalk has beyond another.

use super::pairing::{Sketch, pair};
use super::schema::{Need, Slot};
use super::{At, Original, ROOT};
use crate::read::NodeKind;
use crate::record::{distinct, single_spaced};
use crate::value::language;
use crate::write::Format;
use crate::write::crosswalk::UNAVAILABLE;

/// What the crosswalk writes of the source as it stands, and of the record.
#[derive(Clone, Copy)]
struct Versions<'a> {
    before: &'a Original,
    after: &'a Original,
}

impl Original {
    pub fn graft(&mut self, before: &Self, after: &Self) {
        // gCube wraps a package.
        let target = self.child(ROOT, "item").unwrap_or(ROOT);
        self.merge(target, Some(ROOT), ROOT, Versions { before, after });
        self.adopt_locales(after);
    }

    /// Makes the translations that came from `other` refer to our locales for their languages.
    fn adopt_locales(&mut self, other: &Self) {
        let locales = |document: &Self| -> Vec<_> {
            let locale = |at: At| {
                let code = document.children(document.child(at, "languageCode")?).next()?;
                let code = document
                    .attribute_text(code, "codeListValue")
                    .unwrap_or(&document.parts[code].text);
                Some((
                    format!("#{}", document.attribute_text(at, "id")?),
                    language::parse(code).ok()?.code,
                ))
            };
            document.all_named("PT_Locale").into_iter().filter_map(locale).collect()
        };
        let (ours, theirs) = (locales(self), locales(other));
        for part in self.parts.iter_mut().filter(|part| part.name == "locale") {
            if let Some((_, code)) = theirs.iter().find(|(id, _)| *id == part.text) {
                let own = ours.iter().find(|(_, own)| own == code);
                part.text = own.map_or_else(|| format!("#{code}"), |(id, _)| id.clone());
            }
        }
    }

    /// Adds what `more` holds and this does not.
    pub fn extend(&mut self, more: &Self) {
        self.merge(ROOT, None, ROOT, Versions { before: more, after: more });
    }

    fn sketch(&self, at: At) -> Sketch {
        let mut sketch = Sketch::default();
        for inner in self.span(at) {
            let (part, text) = (&self.parts[inner], single_spaced(&self.parts[inner].text));
            match part.kind {
                NodeKind::Attribute if ["id", "codeList"].contains(&part.name.as_str()) => {}
                NodeKind::Attribute => sketch.add_detail((&part.name, text)),
                _ if text.is_empty() || text == UNAVAILABLE => {}
                _ if self.attribute(inner, "codeListValue").is_some() => sketch.add_detail(text),
                _ => {
                    sketch.add_detail((&self.parts[part.parent].name, &part.name, &text));
                    sketch.add_value(text);
                }
            }
        }
        sketch
    }

    fn sketches(&self, parts: &[At]) -> Vec<Sketch> {
        parts.iter().map(|&at| self.sketch(at)).collect()
    }

    /// Whether a part holds no more than a placeholder.
    fn is_hollow(&self, at: At) -> bool {
        self.span(at).into_iter().map(|inner| &self.parts[inner]).all(|part| match part.kind {
            NodeKind::Attribute => ["nilReason", "type", "lang"].contains(&part.name.as_str()),
            _ => ["", UNAVAILABLE].contains(&part.text.trim()),
        })
    }

    /// Gives `target` the changes from `old` to `new`.
    fn merge(&mut self, target: At, old: Option<At>, new: At, versions: Versions<'_>) {
        let Versions { before, after } = versions;
        for attribute in after.of_kind(new, NodeKind::Attribute).map(|at| &after.parts[at]) {
            let was = old.and_then(|old| before.attribute_text(old, &attribute.name));
            let is_markup =
                ["id", "nilReason", "schemaLocation"].contains(&attribute.name.as_str());
            if was != Some(attribute.text.trim()) && !is_markup {
                let namespace = self.adopt(after, &attribute.namespace);
                self.set_attribute(target, (&namespace, &attribute.name), &attribute.text);
            }
        }
        let slots =
            after.children(new).map(|child| self.slot_in(target, &after.parts[child]).names);
        for names in distinct(slots.collect::<Vec<_>>()) {
            let in_slot = |document: &Self, parent: At| -> Vec<At> {
                let fits = |&at: &At| self.slot_in(target, &document.parts[at]).names == names;
                document.children(parent).filter(fits).collect()
            };
            let olds = old.map(|old| in_slot(before, old)).unwrap_or_default();
            let (news, own) = (in_slot(after, new), in_slot(self, target));
            let slot = self.slot_in(target, &after.parts[news[0]]);
            // A package's name is its address, which a new title does not change.
            if self.format == Format::Ckan && new == ROOT && names == "name" {
                continue;
            }
            if slot.repeats {
                self.merge_lists(target, slot, [&own, &olds, &news], versions);
            } else {
                self.merge_one(target, slot, (&own, olds.first().copied(), news[0]), versions);
            }
        }
    }

    fn merge_one(
        &mut self,
        parent: At,
        slot: Slot<'_>,
        (own, old, new): (&[At], Option<At>, At),
        versions: Versions<'_>,
    ) {
        let Versions { before, after } = versions;
        let is_same = old.is_some_and(|old| before.sketch(old).whole == after.sketch(new).whole);
        let is_lacking = own.is_empty() && slot.need == Need::Mandatory;
        if is_same && !is_lacking || after.is_hollow(new) {
            return;
        }
        let is_alike =
            |&&at: &&At| slot.names.is_empty() || self.parts[at].name == after.parts[new].name;
        let has_children = after.children(new).next().is_some();
        match own.first().filter(is_alike) {
            Some(&at) if has_children && self.children(at).next().is_some() => {
                self.merge(at, old, new, versions);
            }
            _ => {
                own.iter().for_each(|&at| self.parts[at].is_removed = true);
                self.insert(parent, slot, own.first().copied(), after, new);
            }
        }
    }

    fn merge_lists(
        &mut self,
        parent: At,
        slot: Slot<'_>,
        [own, olds, news]: [&[At]; 3],
        versions: Versions<'_>,
    ) {
        let Versions { before, after } = versions;
        let (own_sketches, old_sketches, new_sketches) =
            (self.sketches(own), before.sketches(olds), after.sketches(news));
        let counterparts = pair(&own_sketches, &old_sketches);
        let mut present: foldhash::HashSet<_> = own_sketches.iter().map(|own| own.whole).collect();
        let (mut previous, mut has_grown) = (None, false);
        for (index, place) in pair(&old_sketches, &new_sketches).into_iter().enumerate() {
            let (new, whole) = (news[index], new_sketches[index].whole);
            let counterpart = place.and_then(|place| Some(own[counterparts[place]?]));
            match (place, counterpart) {
                (Some(place), _) if old_sketches[place].whole == whole => {}
                (Some(place), Some(at)) => self.merge(at, Some(olds[place]), new, versions),
                _ if after.is_hollow(new) || !present.insert(whole) => {}
                _ => {
                    // The first of a list goes before the others, and any other after its predecessor.
                    let after_whom = previous.or(own.last().copied().filter(|_| index > 0));
                    previous = Some(self.insert(parent, slot, after_whom, after, new));
                    has_grown = true;
                }
            }
            previous = counterpart.or(previous);
        }
        for &at in own.iter().filter(|_| has_grown) {
            self.parts[at].is_removed |= self.is_hollow(at);
        }
    }

    /// Copies `new` into `parent`: behind `previous`, or else where the schema begins its slot.
    fn insert(
        &mut self,
        parent: At,
        slot: Slot<'_>,
        previous: Option<At>,
        from: &Self,
        new: At,
    ) -> At {
        let content = &self.parts[parent].content;
        let is_later = |&at: &At| {
            let own = self.slot_of(at);
            let ranks = own.rank.zip(slot.rank);
            self.parts[at].kind == NodeKind::Element
                && (own.names == slot.names || ranks.is_some_and(|(own, new)| own > new))
        };
        let place = match previous {
            Some(previous) => content.iter().rposition(|&at| at == previous).map(|place| place + 1),
            None => content.iter().position(is_later),
        };
        let place = place.unwrap_or(content.len());
        if let Some(reason) = self.attribute(parent, "nilReason") {
            self.parts[reason].is_removed = true;
        }
        let at = self.import(from, new, parent);
        self.parts[parent].content.insert(place, at);
        at
    }
}
