//! What a change must know of the schemas to keep a document valid. The facts are in `schemas.txt`.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::Part;
use crate::read::NodeKind;
use crate::write::Format;

/// What follows when the last part in a slot is removed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Optional,
    /// A stand-in takes its place.
    Mandatory,
    /// Its parent goes with it.
    Essential,
}

/// A place in an element, for children of one name or for a choice of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot<'a> {
    /// With `|` between them.
    pub names: &'a str,
    /// Its place in the schema's order, if that is known.
    pub rank: Option<usize>,
    pub repeats: bool,
    pub need: Need,
}

impl<'a> Slot<'a> {
    pub fn first_name(self) -> &'a str {
        self.names.split('|').next().unwrap_or_default()
    }
}

type Elements = HashMap<&'static str, Vec<Slot<'static>>>;

static SCHEMAS: LazyLock<Vec<(Format, Elements)>> = LazyLock::new(|| {
    let sections = include_str!("schemas.txt").split("\n[").skip(1);
    let section = |text: &'static str| {
        let (name, entries) = text.split_once("]\n")?;
        let mut elements = Elements::default();
        for (parents, children) in entries.split(';').filter_map(|entry| entry.split_once(':')) {
            let slots: Vec<_> = children.split_whitespace().enumerate().map(read_slot).collect();
            elements.extend(parents.split_whitespace().map(|parent| (parent, slots.clone())));
        }
        Some((Format::named(name)?, elements))
    };
    sections.filter_map(section).collect()
});

fn read_slot((rank, word): (usize, &'static str)) -> Slot<'static> {
    let need = match word.chars().last() {
        Some('!') => Need::Mandatory,
        Some('^') => Need::Essential,
        _ => Need::Optional,
    };
    let names = word.trim_end_matches(['*', '!', '^']);
    Slot { names, rank: Some(rank), repeats: word.contains('*'), need }
}

fn slots_in(format: Format, parent: &str) -> &'static [Slot<'static>] {
    let elements = SCHEMAS.iter().find(|(known, _)| *known == format);
    elements.and_then(|(_, elements)| elements.get(parent)).map_or(&[], Vec::as_slice)
}

pub(super) fn slot<'p>(format: Format, parent: &str, part: &'p Part) -> Slot<'p> {
    let is_attribute = part.kind == NodeKind::Attribute;
    let fits = |name: &str| match name.strip_prefix('@') {
        Some(name) => is_attribute && name == part.name,
        None => !is_attribute && name == part.name,
    };
    let listed = slots_in(format, parent).iter().find(|slot| slot.names.split('|').any(fits));
    let unlisted = Slot { names: &part.name, rank: None, repeats: true, need: Need::Optional };
    match (listed, format) {
        (Some(slot), _) => *slot,
        (None, Format::Ckan) => Slot { repeats: part.is_in_list, ..unlisted },
        (None, Format::Iso19139) if part.name == "codeListValue" => {
            Slot { need: Need::Essential, ..unlisted }
        }
        (None, Format::Iso19139) if part.name == "PT_FreeText" => {
            Slot { rank: Some(1), repeats: false, ..unlisted }
        }
        // Each of ISO's properties holds one class or one value, which profiles may replace by another.
        (None, Format::Iso19139) if part.name.starts_with(char::is_uppercase) => {
            Slot { names: "", rank: Some(0), repeats: false, need: Need::Optional }
        }
        (None, Format::Iso19139) => {
            Slot { repeats: !part.name.contains("Information_"), ..unlisted }
        }
        (None, _) => unlisted,
    }
}

/// The children that a stand-in for `parent` needs.
pub(super) fn mandatory_in(format: Format, parent: &str) -> Vec<&'static str> {
    let slots = slots_in(format, parent).iter().filter(|slot| slot.need == Need::Mandatory);
    slots.map(|slot| slot.first_name()).collect()
}
