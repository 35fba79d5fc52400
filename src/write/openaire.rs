//! What OpenAIRE's guidelines for data archives ask of DataCite XML beyond its schema.

use anyhow::{Context, Result};

use super::crosswalk::{Exported, datacite};
use super::{Format, Original};
use crate::read::read_tree;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guidelines {
    /// Access is stated in the terms of `info:eu-repo`.
    Version2,
    /// Access is stated in COAR's terms.
    Version3,
}

/// Gives a record a date and the kind of its access, where it lacks them.
pub(crate) fn for_openaire(
    xml: String,
    record: &Exported<'_>,
    guidelines: Guidelines,
) -> Result<String> {
    let access = record.access().map(|access| match guidelines {
        Guidelines::Version2 => (access, access.openaire()),
        Guidelines::Version3 => (access, access.coar()),
    });
    let rights = access.filter(|(_, term)| !xml.contains(term));
    let rights = rights.map(|(access, term)| datacite::access_rights(access, &term));
    let lacks_date = !xml.contains("dateType=");
    if rights.is_none() && !lacks_date {
        return Ok(xml);
    }
    let dates = if lacks_date { datacite::dates(record) } else { Vec::new() };
    let more = datacite::root()
        .with(super::xml::within("dates", dates))
        .with(super::xml::within("rightsList", rights));
    let copy = |text: &str| {
        let tree = read_tree(text.as_bytes())?;
        Some(Original::new(tree.roots().next()?, Format::DataCite))
    };
    let (mut whole, more) =
        copy(&xml).zip(copy(&more.into_document())).context("the record is no XML")?;
    whole.extend(&more);
    Ok(whole.to_text())
}
