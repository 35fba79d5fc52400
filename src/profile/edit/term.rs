//! From a value as someone typed it to the term that its field holds.

use serde_json::Value;

use super::{EditError, Editor, Result};
use crate::profile::Field;
use crate::profile::complete::convert;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::shacl::is_well_formed;
use crate::value::{iri, language};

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
        if let Some(tag) = value["@language"].as_str() {
            let tag = oxilangtag::LanguageTag::parse(tag.to_ascii_lowercase());
            let tag = tag.map_err(|_| {
                EditError(format!("The language of {} is no tag such as en or pt-BR.", field.id))
            })?;
            return Ok(terms.tagged(text, tag.as_str()));
        }

        if field.value_type == "geometry" && field.steps() == [iri!(dct:spatial)] {
            return Ok(self.place(field, text));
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
            && model.is_none_or(|model| terms.language(model).is_none())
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
        Ok(match model.and_then(|model| terms.language(model)).map(str::to_owned) {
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
