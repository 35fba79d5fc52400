//! From a value as someone typed it to the term that its field holds.

use serde_json::Value;

use super::{EditError, Editor, Result, WAS};
use crate::profile::Field;
use crate::profile::complete::convert;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::shacl::is_well_formed;
use crate::value::text::quote;
use crate::value::{geometry, iri, language};

/// A field's values, of which a single one may stand without a list. Blank ones are none.
pub(super) fn list(value: &Value) -> Vec<Value> {
    match value {
        Value::Null => Vec::new(),
        Value::Array(values) => values.iter().flat_map(list).collect(),
        Value::String(text) if text.trim().is_empty() => Vec::new(),
        Value::Bool(_) | Value::Number(_) => vec![value.to_string().into()],
        Value::String(_) | Value::Object(_) => vec![value.clone()],
    }
}

/// The tag of a language that is given by its name or its code.
fn language_tag(written: &str) -> Option<String> {
    let tag = oxilangtag::LanguageTag::parse(written.to_ascii_lowercase()).ok();
    let tag = tag.filter(|tag| tag.primary_language().len() <= 3).map(|tag| tag.into_inner());
    tag.or_else(|| Some(language::parse(written).ok()?.tag))
}

const KEPT_TYPES: [&str; 5] =
    [iri!(xsd:anyURI), iri!(xsd:duration), iri!(xsd:hexBinary), iri!(xsd:int), iri!(xsd:long)];

impl Editor<'_> {
    /// A value that is not of the field's type stays text, and validation will name it. `model` is an old value.
    pub(super) fn term(
        &mut self,
        field: &Field,
        value: &Value,
        model: Option<TermId>,
    ) -> Result<TermId> {
        let terms = &mut self.statements.terms;
        let text = value.as_str().or(value["@value"].as_str()).map(str::trim);
        let text = text.ok_or_else(|| {
            EditError(format!("{} takes text, and was given an object.", field.id))
        })?;
        let named_language = value["@language"].as_str();
        if let Some(written) = named_language.filter(|written| !written.is_empty()) {
            let tag = language_tag(written).ok_or_else(|| {
                let (label, written) = (&field.label, quote(written));
                EditError(format!(
                    "{label}: {written} is no language, such as en, pt-BR or French."
                ))
            })?;
            return Ok(terms.tagged(text, &tag));
        }
        let old_language = model.and_then(|model| terms.language(model)).map(str::to_owned);
        let old_language = old_language.filter(|_| named_language.is_none());

        if field.value_type == "geometry" && field.steps() == [iri!(dct:spatial)] {
            return Ok(self.place(field, text));
        }
        let is_from_form = value.get(WAS).is_some();
        if field.value_type == "geometry"
            && is_from_form
            && let Err(fault) = geometry::parse(text)
        {
            let advice =
                "Write a box as west, south, east, north, or a point as POINT(longitude latitude)";
            return Err(EditError(format!("{}: {}. {advice}.", field.label, fault.0)));
        }
        let listed = field.code_list.as_ref().and_then(|list| Some(list.find(text)?.iri.clone()));
        let language = || Some(language::parse(text).ok().filter(|_| field.is_language)?.iri());
        if let Some(concept) = listed.or_else(language) {
            return Ok(terms.iri(&concept));
        }
        let old_datatype = model.and_then(|model| terms.datatype(model)).map(str::to_owned);
        // `convert` knows no such types, so the new value takes the old one's.
        let is_kept = |datatype: &String| {
            datatype.ends_with("Integer") || KEPT_TYPES.contains(&datatype.as_str())
        };
        let datatype = field.datatype.clone().or(old_datatype.filter(is_kept));
        if let Some(datatype) = datatype
            .filter(|datatype| datatype != iri!(rdf:langString) && is_well_formed(text, datatype))
            && field.value_type != "geometry"
            && old_language.is_none()
        {
            return Ok(terms.typed(text, &datatype));
        }
        let names_something = matches!(field.value_type.as_str(), "link" | "resource" | "list");
        // A source that gives its addresses as text gets one more.
        let is_text = |model| terms.is_literal(model) && iri::is_absolute(terms.lexical(model));
        if names_something && !model.is_some_and(is_text)
            || field.wants_iri
            || model.is_some_and(|model| terms.is_iri(model))
        {
            let address = crate::value::identifier::normalise(text);
            if iri::is_absolute(&address) && !address.contains(' ') {
                return Ok(terms.iri(&iri::escape(&address)));
            }
        }
        let term = convert(field, text, self.profile.day_first, terms)
            .map_or_else(|_| terms.text(text), |read| read.value);
        let is_plain = terms.is_literal(term) && terms.datatype(term).is_none();
        Ok(match old_language {
            Some(tag) if is_plain => terms.tagged(text, &tag),
            _ => term,
        })
    }

    /// A place with a geometry, or else with a name.
    fn place(&mut self, field: &Field, text: &str) -> TermId {
        let (place, terms) =
            (self.new_node(vec![iri!(dct:Location).into()]), &mut self.statements.terms);
        let (property, value) = match convert(field, text, false, terms) {
            Ok(geometry) => (iri!(locn:geometry), geometry.value),
            Err(_) => (iri!(skos:prefLabel), terms.text(text)),
        };
        self.add(place, property, value);
        place
    }
}
