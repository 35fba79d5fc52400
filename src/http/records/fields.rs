//! A record's fields for its page: in words where the record has codes and nodes, and without what stands above them.

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use crate::catalogue::{Audience, RecordRow, Resource, Snapshot};
use crate::http::exchange::translated::concept_label;
use crate::http::look::{Wishes, markdown, words};
use crate::profile::Field;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::record::{Facts, Party, Period, distinct, skolem_iri};
use crate::value::geometry::{self, Bbox};
use crate::value::text::fold;
use crate::value::{language, licence, prose};
use crate::write::crosswalk::Exported;

/// How many IRIs of one page are looked up in the ledger.
const LOOKED_UP: usize = 300;
/// How deep a part is shown inside another. Any deeper one gets a section of its own.
const DEEPEST: usize = 6;
const GEOMETRIES: [&str; 5] = [
    iri!(locn:geometry),
    iri!(dcat:bbox),
    iri!(dcat:centroid),
    iri!(geo:asWKT),
    iri!(geo:hasGeometry),
];

#[derive(Serialize)]
pub(super) struct Section<'a> {
    heading: &'a str,
    fields: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    label: &'a str,
    private: bool,
    values: Vec<Shown<'a>>,
}

#[derive(Default, Serialize)]
struct Shown<'a> {
    text: Option<String>,
    style: Style,
    language: Option<&'a str>,
    /// Where it leads.
    target: Option<String>,
    period: Option<Period>,
    bbox: Option<Bbox>,
    fields: Vec<Row<'a>>,
}

#[derive(Clone, Copy, Default, Serialize)]
#[serde(rename_all = "lowercase")]
enum Style {
    #[default]
    Line,
    Prose,
    Date,
    /// English words of ours, which are translated.
    Phrase,
    /// The code of a kind, for a record without a title.
    Kind,
}

impl Shown<'_> {
    fn is_only_text(&self) -> bool {
        self.text.is_some() && self.bbox.is_none() && self.fields.is_empty()
    }

    fn new(text: impl Into<String>, style: Style) -> Self {
        Self { text: Some(text.into()), style, ..Self::default() }
    }
}

struct Reader<'a> {
    snapshot: Snapshot<'a>,
    row: &'a RecordRow,
    exported: &'a Exported<'a>,
    wishes: &'a Wishes,
    is_lifted: bool,
    /// The titles and abstracts that the page shows anyway.
    above: HashSet<String>,
    /// The shapes of each node that has not been shown yet.
    pending: HashMap<TermId, Vec<&'a Field>>,
    lookups: usize,
}

/// What two spellings of one text have in common.
fn gist(text: &str) -> String {
    Some(fold(&prose::without_html(text.into())))
        .filter(|gist| !gist.is_empty())
        .unwrap_or_else(|| text.trim().into())
}

pub(super) fn sections<'a>(
    snapshot: Snapshot<'a>,
    resource: &'a Resource<'_>,
    exported: &'a Exported<'a>,
    wishes: &'a Wishes,
    titles: impl Iterator<Item = &'a str>,
) -> Vec<Section<'a>> {
    let (Some(profile), facts) = (exported.profile(), exported.facts) else { return Vec::new() };
    let applied = profile.applied(facts.statements, facts.node);
    let mut pending = HashMap::<_, Vec<_>>::default();
    applied.iter().for_each(|&(shape, node)| pending.entry(node).or_default().push(shape));
    let above = titles.map(gist).chain(facts.texts(iri!(dct:description)).map(gist)).collect();
    let is_lifted = resource.record.summary.lifted;
    let mut reader = Reader {
        snapshot,
        row: &resource.row,
        exported,
        wishes,
        is_lifted,
        above,
        pending,
        lookups: 0,
    };
    let mut sections = Vec::<Section<'a>>::new();
    for node in std::iter::once(facts.node).chain(applied.iter().map(|&(_, node)| node)) {
        for shape in reader.pending.remove(&node).unwrap_or_default() {
            let class = (shape.is_listed && node != facts.node).then_some(shape.label.as_str());
            for field in &shape.children {
                let Some(row) = reader.row(field, facts.at(node), 0) else { continue };
                let own = field.section.as_deref().filter(|_| !shape.is_listed);
                let heading = class.or(own).unwrap_or("Details");
                match sections.iter_mut().find(|section| section.heading == heading) {
                    Some(section) => section.fields.push(row),
                    None => sections.push(Section { heading, fields: vec![row] }),
                }
            }
        }
    }
    sections
}

impl<'a> Reader<'a> {
    fn is(&self, field: &Field, property: &str) -> bool {
        let vocabulary = &self.exported.rules.vocabulary;
        field.steps().last().is_some_and(|own| vocabulary.is_subproperty(own, property))
    }

    fn rows(&mut self, fields: &'a [Field], node: Facts<'a>, depth: usize) -> Vec<Row<'a>> {
        fields.iter().filter_map(|field| self.row(field, node, depth)).collect()
    }

    fn row(&mut self, field: &'a Field, node: Facts<'a>, depth: usize) -> Option<Row<'a>> {
        let values = field.shown_values(node.statements, node.node, self.is_lifted);
        let mut values: Vec<_> = distinct(values).into_iter().map(|value| node.at(value)).collect();
        // The record's own keywords stand above as tags. Those of a group say which thesaurus they are from.
        let is_keyword = !values.is_empty() && field.steps().last() == Some(&iri!(dcat:keyword));
        let is_tag = is_keyword && node.node == self.exported.facts.node;
        values.retain(|value| {
            let is_text =
                value.is_literal() && node.statements.terms.datatype(value.node).is_none();
            !(is_text && (is_tag || !is_keyword && self.above.contains(&gist(value.lexical()))))
        });
        // Of a text in several languages, one is shown.
        let tags = distinct(values.iter().filter_map(|value| value.language()));
        let best = tags.get(self.wishes.best(tags.iter().copied().map(Some))).copied();
        values.retain(|value| value.language().is_none() || value.language() == best);
        let mut values: Vec<_> =
            values.into_iter().filter_map(|value| self.value(field, value, depth)).collect();
        // A licence may be given by its IRI and by its name.
        values.dedup_by(|next, kept| {
            next.is_only_text() && next.text == kept.text && next.target == next.text
        });
        (!values.is_empty()).then_some(Row {
            label: &field.label,
            private: field.is_private,
            values,
        })
    }

    fn value(&mut self, field: &'a Field, value: Facts<'a>, depth: usize) -> Option<Shown<'a>> {
        if let Some(word) = self.coded(field, value.lexical()).filter(|_| !value.is_blank()) {
            return Some(Shown::new(word, Style::Phrase));
        } else if value.is_literal() {
            return Some(self.literal(field, value));
        }
        if field.children.iter().any(|child| child.is_listed) {
            let fields = self.rows(&field.children, value, depth + 1);
            if !fields.is_empty() {
                return Some(Shown { fields, ..Shown::default() });
            } else if value.is_blank() {
                return None;
            }
        }
        if let Some(extent) = self.extent(field, value) {
            self.pending.remove(&value.node);
            return Some(extent);
        }
        let shapes = (depth < DEEPEST).then(|| self.pending.remove(&value.node)).flatten();
        let mut fields = Vec::new();
        for shape in shapes.unwrap_or_default() {
            fields.extend(self.rows(&shape.children, value, depth + 1));
        }
        let named =
            self.named(value).or_else(|| fields.is_empty().then(|| self.unnamed(value)).flatten());
        if let Some(name) = named.as_ref().map(|named| &named.text) {
            fields.retain(|row| !matches!(&row.values[..], [only] if only.text == *name));
        }
        (named.is_some() || !fields.is_empty())
            .then(|| Shown { fields, ..named.unwrap_or_default() })
    }

    fn coded(&self, field: &Field, text: &str) -> Option<String> {
        let is_language = field.is_language || self.is(field, iri!(dct:language));
        match (&field.code_list, field.value_type.as_str(), text) {
            _ if is_language => language::parse(text).ok().map(|language| language.name.into()),
            (Some(list), ..) => words::listed(&self.exported.rules.ontology, list, text),
            (_, "boolean", "true" | "1") => Some("Yes".into()),
            (_, "boolean", "false" | "0") => Some("No".into()),
            _ => None,
        }
    }

    fn literal(&self, field: &Field, value: Facts<'a>) -> Shown<'a> {
        let datatype = value.statements.terms.datatype(value.node).unwrap_or_default();
        let is_geometry = field.value_type == "geometry" || datatype.starts_with(iri!(geo:""));
        if let Some(place) = is_geometry.then(|| geometry::parse(value.lexical()).ok()).flatten() {
            return Shown { bbox: Some(place.value.bbox), ..Shown::default() };
        }
        let text = self.exported.base.publish(value.lexical().trim());
        let text = prose::without_html(text).into_owned();
        // A short line is a name or a code, in which a star or a number and a dot mean nothing.
        let has_marks = text.contains('\n') || text.contains("**") || text.contains("](");
        let style = match datatype {
            iri!(xsd:dateTime) => Style::Date,
            _ if has_marks || text.split_whitespace().nth(11).is_some() => Style::Prose,
            _ => Style::Line,
        };
        Shown { language: value.language(), target: Some(text.clone()), ..Shown::new(text, style) }
    }

    /// A period by its ends, and a place by its name and its edges.
    fn extent(&self, field: &Field, node: Facts<'a>) -> Option<Shown<'a>> {
        if self.is(field, iri!(dct:temporal)) {
            return Some(Shown { period: Some(Period::of(node)?), ..Shown::default() });
        }
        let shapes = GEOMETRIES.into_iter().flat_map(|property| node.values(property));
        let texts = shapes.map(|shape| shape.text(&GEOMETRIES).unwrap_or(shape.lexical()));
        let place = texts.filter_map(|text| geometry::parse(text).ok()).next()?;
        let name = self
            .name(node)
            .or_else(|| Some(Shown::new(node.text(&[iri!(locn:geographicName)])?, Style::Line)));
        Some(Shown { bbox: Some(place.value.bbox), ..name.unwrap_or_default() })
    }

    fn name(&self, node: Facts<'a>) -> Option<Shown<'a>> {
        let names = node.names();
        let name = names.get(self.wishes.best(names.iter().map(|name| name.language())))?;
        Some(Shown { language: name.language(), ..Shown::new(name.lexical().trim(), Style::Line) })
    }

    /// A node by what this record, a thesaurus, a well-known list or another record calls it.
    fn named(&mut self, node: Facts<'a>) -> Option<Shown<'a>> {
        let (written, exported) = (node.lexical(), self.exported);
        let target = node.is_iri().then(|| exported.base.publish(written).into_owned());
        let concept = || {
            let (label, tag) = concept_label(self.wishes, self.snapshot.thesauri().ok()?, written)?;
            Some(Shown { language: Some(tag), ..Shown::new(label, Style::Line) })
        };
        let listed = || {
            let own = words::of_ontology(&exported.rules.ontology, written).map(words::spaced);
            Some(Shown::new(own.or_else(|| words::of_authority(written))?, Style::Phrase))
        };
        let registered = || {
            let media_type =
                written.split_once("iana.org/assignments/media-types/").map(|(_, name)| name);
            Some(Shown::new(
                media_type.or_else(|| Some(licence::recognise(written)?.id))?,
                Style::Line,
            ))
        };
        let of_iri = node.is_iri().then(|| concept().or_else(listed).or_else(registered)).flatten();
        match of_iri.or_else(|| self.name(node)) {
            Some(shown) => Some(Shown { target, ..shown }),
            None => self.elsewhere(node),
        }
    }

    fn elsewhere(&mut self, node: Facts<'a>) -> Option<Shown<'a>> {
        self.lookups += 1;
        if self.lookups > LOOKED_UP {
            return None;
        }
        let iri = if node.is_blank() { skolem_iri(node.lexical()) } else { node.lexical().into() };
        let row = self.snapshot.find(&iri, Audience::Public).ok().flatten();
        let row = row.filter(|row| row.id != self.row.id && row.speaks_for(self.row));
        // EPOS files give a contact point the IRI that they also give to a service.
        let is_contact =
            node.statements.types(node.node).any(|class| class.ends_with("ContactPoint"));
        let row = row.filter(|row| !(is_contact && row.is_work()));
        let Some(row) = row else {
            let party = (self.exported.parties)(&iri)?;
            return Some(Shown::new(Party { identifier: None, ..party }.to_string(), Style::Line));
        };
        let target = Some(self.exported.base.publish(&row.id.uri()).into_owned());
        let shown = row.title.map_or_else(
            || Shown::new(row.kind, Style::Kind),
            |title| Shown::new(title, Style::Line),
        );
        Some(Shown { target, ..shown })
    }

    /// An address as it is, and any other node by what is said of it.
    fn unnamed(&self, node: Facts<'a>) -> Option<Shown<'a>> {
        let published = |text: &str| self.exported.base.publish(text).into_owned();
        let stated = node.statements.about(node.node).filter(|s| s.is_asserted() || self.is_lifted);
        let stated =
            stated.filter(|s| node.statements.terms.lexical(s.predicate) != iri!(rdf:type));
        let values = stated.map(|s| node.at(s.object)).filter(|value| !value.is_blank());
        let said =
            distinct(values.map(|value| value.lexical().trim().trim_start_matches("mailto:")));
        let said = Some(said.join(", ")).filter(|said| !said.is_empty());
        let text = match node.as_identifier().filter(|_| node.is_blank()).or(said) {
            Some(text) if !node.is_iri() || !node.lexical().starts_with("http") => published(&text),
            _ if node.is_iri() => published(node.lexical()),
            _ => return None,
        };
        let shown = markdown::without_entities(text.trim_start_matches("mailto:"));
        Some(Shown { target: Some(text), ..Shown::new(shown, Style::Line) })
    }
}
