//! Filters and converters: from the text of a source value to an RDF term.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;
use quick_xml::escape::escape;

use super::rules::{Converter, Filter, Path};
use super::select::{Item, Selector};
use super::source::At;
use super::text::Passage;
use crate::ontology::Ontology;
use crate::rdf::vocab::iri;
use crate::rdf::{TermId, Terms};
use crate::read::{Node, NodeKind, TreeSyntax};
use crate::value::prose::{one_line, paragraphs, without_html};
use crate::value::text::quote;
use crate::value::{
    BadValue, Read, boolean, date, email, geometry, identifier, iri, language, licence, number,
};

/// The texts that are left after each filter in turn. None is blank.
pub(super) fn filter<'t>(
    filters: &[Filter],
    tables: &[HashMap<String, Arc<str>>],
    text: Cow<'t, str>,
) -> Vec<Cow<'t, str>> {
    let mut texts = vec![text];
    for filter in filters {
        for text in std::mem::take(&mut texts) {
            let owned = |part: &str| Cow::Owned(part.to_owned());
            match filter {
                Filter::Split(regex) => texts.extend(regex.split(text.trim()).map(owned)),
                Filter::Capture(regex) => texts.extend(regex.captures(text.trim()).map(|groups| {
                    let group = groups.iter().skip(1).flatten().next();
                    owned(group.map_or(&groups[0], |group| group.as_str()))
                })),
                Filter::Replace(regex, with) => {
                    texts.push(owned(&regex.replace_all(text.trim(), with)))
                }
                Filter::Lookup(table) => {
                    let entry = tables[*table].get(&one_line(text.as_ref().into()).to_lowercase());
                    texts.push(entry.map_or(text, |entry| owned(entry)));
                }
                Filter::Lower => texts.push(text.to_lowercase().into()),
                Filter::Html => texts.push(without_html(text)),
            }
        }
        texts.retain(|text| !text.trim().is_empty());
    }
    texts
}

pub(super) enum Conversion {
    Done {
        value: TermId,
        /// What a curator should know about how the value was mended.
        warning: Option<String>,
        /// The node that gave the base of an identifier.
        base: Option<At>,
    },
    Rejected {
        text: String,
        message: String,
    },
    /// The text says that there is no value, or is not for this converter.
    Nothing,
}

pub(super) struct Converters<'a> {
    pub ontology: &'a Ontology,
    pub day_first: bool,
    pub selector: &'a Selector<'a>,
}

impl<'a> Converters<'a> {
    pub fn convert(
        &self,
        converter: &Converter,
        text: Cow<'_, str>,
        language: Option<&str>,
        item: &Item,
        terms: &mut Terms,
    ) -> Conversion {
        let text = match converter {
            Converter::Paragraphs => {
                paragraphs(&text, self.selector.source.syntax == TreeSyntax::Xml).into()
            }
            Converter::Verbatim => Cow::Borrowed(text.trim()),
            _ => one_line(text.as_ref().into()),
        };
        let (text, base) = match converter {
            Converter::Identifier(Some(base)) => self.with_base(text, base, item, false),
            Converter::Url(Some(base)) => self.with_base(text, base, item, true),
            _ => (text, None),
        };
        match self.term(converter, &text, language, terms) {
            Ok(Some(Read { value, warning })) => Conversion::Done { value, warning, base },
            Ok(None) => Conversion::Nothing,
            Err(BadValue(message)) => Conversion::Rejected { text: text.into_owned(), message },
        }
    }

    fn term(
        &self,
        converter: &Converter,
        text: &str,
        language: Option<&str>,
        terms: &mut Terms,
    ) -> Result<Option<Read<TermId>>, BadValue> {
        let mut warning = None;
        let mut mended = |read: Read<String>| {
            warning = read.warning;
            read.value
        };
        let value = match converter {
            Converter::Text | Converter::Paragraphs => match language {
                Some(tag) => terms.tagged(text, tag),
                None => terms.text(text),
            },
            Converter::Plain | Converter::Verbatim => terms.text(text),
            Converter::Typed(datatype) => terms.typed(text, datatype),
            Converter::Date if date::is_open(text) => return Ok(None),
            Converter::Date => {
                let date = date::parse(text, self.day_first)?;
                terms.typed(&date.iso, date.datatype)
            }
            Converter::Decimal => terms.typed(&mended(number::decimal(text)?), iri!(xsd:decimal)),
            Converter::Integer => terms.typed(&mended(number::integer(text)?), iri!(xsd:integer)),
            Converter::Degrees => terms.typed(&mended(number::degrees(text)?), iri!(xsd:decimal)),
            Converter::Boolean => {
                terms.typed(&boolean::parse(text)?.to_string(), iri!(xsd:boolean))
            }
            Converter::Identifier(_) => terms.text(&identifier::normalise(text)),
            Converter::Url(_) => terms.iri(&mended(iri::parse(text)?)),
            Converter::Link => match iri::parse(text) {
                Ok(Read { value, warning: None }) => terms.iri(&value),
                _ => terms.text(text),
            },
            Converter::Email => terms.iri(&email::parse(text)?),
            Converter::Language => terms.iri(&language::parse(text)?.iri()),
            Converter::Licence => match licence::find_in(text) {
                Some(licence) => terms.iri(&licence.iri()),
                None if is_web_address(text) => terms.iri(&mended(iri::parse(text)?)),
                None => return Ok(None),
            },
            Converter::LicenceName => {
                terms.text(licence::recognise(text).map_or(text, |known| known.id))
            }
            Converter::SpdxName => {
                let known = licence::recognise(text);
                let advice = "is not on the SPDX list; if it has an SPDX identifier, such as CC-BY-4.0, use that";
                let warning = known.is_none().then(|| format!("{} {advice}", quote(text)));
                terms.text(&mended(Read {
                    value: known.map_or(text, |known| known.id).to_owned(),
                    warning,
                }))
            }
            Converter::SpdxId => match licence::find_in(text) {
                Some(licence) => terms.text(licence.id),
                None => return Ok(None),
            },
            Converter::Geometry => {
                let Read { value, warning } = geometry::parse(text)?;
                terms.typed(&mended(Read { value: value.wkt, warning }), iri!(geo:wktLiteral))
            }
            Converter::CodeOrText(scheme) => match self.concept(scheme, text) {
                Ok(concept) => terms.iri(concept),
                Err(_) => terms.text(text),
            },
            Converter::Code(scheme) => terms.iri(self.concept(scheme, text)?),
        };
        Ok(Some(Read { value, warning }))
    }

    fn concept(&self, scheme: &str, text: &str) -> Result<&'a str, BadValue> {
        let list = self.ontology.code_list(scheme);
        let concept = list.and_then(|list| list.find(text)).ok_or_else(|| {
            let nearest = list.and_then(|list| list.nearest(text));
            let hint =
                nearest.map(|concept| format!("; the nearest is {}", quote(&concept.notation)));
            BadValue(format!("{} is not in the code list{}", quote(text), hint.unwrap_or_default()))
        })?;
        Ok(&concept.iri)
    }

    /// Completes a bare identifier from its scheme's name or address, and tells where that was.
    ///
    /// An address that is not a known resolver's is only prepended if `any_address` will do.
    fn with_base<'t>(
        &self,
        text: Cow<'t, str>,
        base: &Path,
        item: &Item,
        any_address: bool,
    ) -> (Cow<'t, str>, Option<At>) {
        let Some((base, Item { at, .. })) = self.selector.first(base, item) else {
            return (text, None);
        };
        let whole = match base.chars().next_back() {
            Some('/' | '=' | '#' | ':') => format!("{base}{text}"),
            _ if base.contains(['/', '.']) => format!("{base}/{text}"),
            _ => format!("{base}:{text}"),
        };
        if let Some(url) =
            identifier::resolver_url(&text).or_else(|| identifier::resolver_url(&whole))
        {
            let scheme = base.trim_start_matches("https://").trim_start_matches("http://");
            let is_implied =
                url.contains(scheme.trim_start_matches("www.").to_lowercase().as_str());
            return (url.into(), is_implied.then_some(at));
        }
        if is_web_address(&text) {
            let is_implied = text.starts_with(&*base);
            return (text, is_implied.then_some(at));
        }
        let completes = any_address && is_web_address(&whole);
        if completes { (whole.into(), Some(at)) } else { (text, None) }
    }

    /// The property of the role with this name or label.
    pub fn role_property(&self, name: &str) -> Option<&'a str> {
        let role = self.ontology.code_list(iri!(fw:roles))?.find(name)?;
        let statements = self.ontology.statements();
        statements.text(statements.terms.find_iri(&role.iri)?, iri!(fw:property))
    }

    /// Like [`Selector::passages`], but a GML element or a GeoJSON object is written out as text.
    pub fn geometry_passages(&self, item: &Item) -> Vec<Passage<'a>> {
        let Selector { source, tree, .. } = self.selector;
        let passages = self.selector.passages(item, false);
        let Some(id) = source.nodes[item.at].origin.filter(|_| passages.is_empty()) else {
            return passages;
        };
        let mut text = String::new();
        match source.syntax {
            TreeSyntax::Xml => write_xml(tree.node(id), &mut text),
            _ => text = tree.node(id).to_json().to_string(),
        }
        self.selector.spend(text.len());
        let sources = source.span(item.at).collect();
        vec![Passage { text: text.into(), language: None, is_translation: false, sources }]
    }
}

fn is_web_address(text: &str) -> bool {
    let start = text.get(..8).unwrap_or_default().to_ascii_lowercase();
    ["http://", "https://", "www."].iter().any(|scheme| start.starts_with(scheme))
        && !text.contains(' ')
}

/// With local names only, which is all that a GML reader looks at.
fn write_xml(element: Node<'_>, xml: &mut String) {
    xml.extend(["<", element.name()]);
    for attribute in element.attributes() {
        xml.extend([" ", attribute.name(), "=\"", &escape(attribute.value()), "\""]);
    }
    xml.push('>');
    for part in element.content() {
        match part.kind() {
            NodeKind::Text => *xml += &escape(part.value()),
            _ => write_xml(part, xml),
        }
    }
    xml.extend(["</", element.name(), ">"]);
}
