//! A record after an edit of its fields. Its source is TriG that holds this one record, whatever it was read from.

use anyhow::Context;
use serde::{Deserialize, Serialize};

use super::describe::{guard, public_name};
use super::normalise::normalise;
use super::{Assessment, Draft, ReadOptions, Record, Summary};
use crate::lift::Origins;
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement, Statements};

/// What an edit keeps of the record that it changes. It is stored as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Edited {
    pub id: String,
    pub subject: String,
    pub kind: String,
    pub lifted: bool,
    pub hidden: bool,
}

pub(super) fn draft(
    mut statements: Statements,
    digest: u128,
    edited: &Edited,
    options: ReadOptions<'_>,
) -> anyhow::Result<Draft> {
    let (rules, handling) = (options.rules, options.handling);
    let profile = options.profile.context("an edit has no profile")?;
    let root = statements.terms.iri(&edited.subject);
    let (summary, assessment) = Default::default();
    let mut record = Record { id: edited.id.parse()?, statements, root, summary, assessment };
    record.name_nodes(&edited.subject);

    let Record { id, statements, root, assessment: Assessment { remarks, .. }, .. } = &mut record;
    if edited.lifted {
        profile.complete(statements, *root, remarks);
        profile.leave_out_unreadable(statements, *root, remarks);
    }
    let guards = guard(statements, *root, &[profile], options);
    normalise(statements, *root, id, &rules.vocabulary, edited.lifted, remarks);
    record.summary = Summary {
        key: handling.key.clone().unwrap_or_default(),
        subject: edited.subject.clone(),
        kind: edited.kind.clone(),
        title: public_name(statements, *root, rules),
        profile: profile.name.clone(),
        profile_version: profile.version.clone(),
        format: "rdf".into(),
        lifted: edited.lifted,
        hidden: edited.hidden,
        confined: handling.confined,
        guards,
        automatic: profile.missing_automatic(statements, *root),
        ..Summary::default()
    };
    let mut draft = Draft { record, digest, origins: edited.lifted.then(Origins::default) };
    draft.describe_files(options);
    Ok(draft)
}

impl Record {
    /// The statements that an edit starts from: all that its source gave, and nothing that is worked out from that.
    pub fn editable(&self) -> Statements {
        const WORKED_OUT: [&str; 4] =
            [iri!(geo:hasGeometry), iri!(dcat:bbox), iri!(foaf:name), iri!(owl:sameAs)];
        let (all, terms) = (&self.statements, &self.statements.terms);
        let is_replaced = |old: &Statement| {
            let mut others = all.about(old.subject);
            others.any(|s| {
                (s.predicate, s.line, s.layer) == (old.predicate, old.line, Layer::Normalised)
            })
        };
        let mut kept = all.filtered(|s| match (self.summary.lifted, s.layer) {
            (_, Layer::Both) => true,
            (false, layer) => layer == Layer::Asserted,
            (true, Layer::Asserted) => !is_replaced(s),
            (true, Layer::Normalised) => !WORKED_OUT.contains(&terms.lexical(s.predicate)),
        });
        (0..kept.len()).for_each(|position| kept.set_layer(position, Layer::Both));
        kept
    }
}
