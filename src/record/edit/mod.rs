//! A record after an edit of its fields. Its source is TriG that holds this one record, whatever it was read from.

mod format_1;
mod merge;

use anyhow::Context;

use super::draft::{Edited, guard, public_name};
use super::normalise::normalise;
use super::{Assessment, Draft, ReadOptions, Record, Summary, Vocabulary, skolem_iri};
use crate::lift::Origins;
use crate::profile::Profile;
use crate::rdf::{Layer, Statement, Statements};

pub(super) fn draft(
    mut statements: Statements,
    digest: u128,
    edited: &Edited,
    options: ReadOptions<'_>,
) -> anyhow::Result<Draft> {
    let (rules, handling) = (options.rules, options.handling);
    let profile = options.profile.context("an edit has no profile")?;
    let root = statements.terms.iri(&edited.subject);
    statements.forget_lines();
    if edited.lifted && !edited.has_homes {
        statements = format_1::without_stale_copies(statements, root, profile, &rules.vocabulary);
    }
    let (summary, assessment) = Default::default();
    let mut record = Record { id: edited.id.parse()?, statements, root, summary, assessment };
    match edited.keeps_numbers {
        true => record.name_edited_nodes(&edited.subject),
        false => record.name_nodes(&edited.subject),
    }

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
    /// With an IRI for itself, and for each other record that was a blank node of its dump.
    pub fn ready_to_edit(mut self) -> Self {
        let mut named = self.statements.filtered(|_| false);
        for s in self.statements.all() {
            let label = named.terms.is_blank(s.object).then(|| named.terms.lexical(s.object));
            let uri = label.filter(|label| !label.contains('-')).map(skolem_iri);
            let object = uri.map_or(s.object, |uri| named.terms.iri(&uri));
            named.insert(Statement { object, ..*s });
        }
        self.statements = named;
        if self.statements.terms.is_blank(self.root) {
            self.name_nodes(&self.summary.subject.clone());
        }
        self
    }

    /// The statements that an edit starts from: those of its source, with each restatement tied to its home.
    pub fn editable(&self, profile: &Profile, vocabulary: &Vocabulary) -> Statements {
        let mut statements = self.statements.filtered(Statement::is_asserted);
        (0..statements.len()).for_each(|position| statements.set_layer(position, Layer::Both));
        let (lifted, remarks) = (self.summary.lifted, &mut Vec::new());
        if lifted {
            profile.complete(&mut statements, self.root, remarks);
        }
        normalise(&mut statements, self.root, &self.id, vocabulary, lifted, remarks);
        statements
    }
}
