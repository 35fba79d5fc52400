//! `fairweave submission`

use std::io::Write;

use anyhow::Result;

use super::history::write_differences;
use crate::catalogue::{Actor, Decision, SubmissionView, Verdict};
use crate::cli::terminal::{self, json_lines, list, say};
use crate::cli::{Context, Status};
use crate::value::text::one_line;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Action {
    /// List what waits for a reviewer
    List {
        /// Also what has been decided
        #[arg(long)]
        all: bool,
        #[arg(long, value_name = "NAME")]
        group: Option<String>,
        /// Print a line of JSON for each
        #[arg(long)]
        json: bool,
    },
    /// Show what a submission would change, and its findings
    Show {
        number: u32,
        #[arg(long)]
        json: bool,
    },
    /// Carry a submission out
    Approve(Word),
    /// Send it back to its editor
    Reject(Word),
    /// Take it back
    Withdraw(Word),
}

#[derive(Debug, clap::Args)]
pub(crate) struct Word {
    number: u32,
    /// What its editor is to read
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
}

pub(crate) fn run(action: &Action, context: &Context) -> Result<Status> {
    let (catalogue, actor) = (context.existing_catalogue()?, &Actor::Operator);
    let (Word { number, comment }, verdict) = match action {
        Action::List { all, group, json } => {
            let entries = catalogue.read(|snapshot| {
                group.iter().try_for_each(|name| snapshot.group(name).map(drop))?;
                let found =
                    snapshot.submissions(actor, (!all).then_some(Verdict::Pending))?.into_iter();
                let found = found.filter(|it| group.as_ref().is_none_or(|name| *name == it.group));
                found.map(|it| snapshot.submission_entry(it)).collect::<Result<Vec<_>>>()
            })?;
            list(&entries, *json, ["NUMBER", "STATE", "GROUP", "BY", "ACTION", "RECORD"], cells)?;
            return Ok(Status::Success);
        }
        Action::Show { number, json } => {
            let view = catalogue
                .read(|snapshot| snapshot.submission_view(snapshot.submission(*number, actor)?))?;
            if *json { json_lines(&mut terminal::stdout(), [view]) } else { show(&view) }?;
            return Ok(Status::Success);
        }
        Action::Approve(word) => (word, Verdict::Approved),
        Action::Reject(word) => (word, Verdict::Rejected),
        Action::Withdraw(word) => (word, Verdict::Withdrawn),
    };
    let decision = Decision { number: *number, verdict, comment: comment.as_deref(), actor };
    if let Some(was_public) = catalogue.decide(&decision, &context.registrar()?)? {
        catalogue.purge(was_public)?;
    }
    context.catch_up(&catalogue);
    say(format_args!("Submission {number} is {}.", verdict.name()));
    Ok(Status::Success)
}

fn cells(SubmissionView { submission: it, is_stale, records, .. }: &SubmissionView) -> [String; 6] {
    let state = if *is_stale { "out of date" } else { it.state.name() };
    let title = records.first().and_then(|record| record.title.clone()).unwrap_or_default();
    let title =
        if records.len() > 1 { format!("{title}, and {} more", records.len() - 1) } else { title };
    [
        it.number.to_string(),
        state.into(),
        it.group.clone(),
        it.submitter.clone(),
        it.action.clone(),
        title,
    ]
}

fn show(view: &SubmissionView) -> Result<()> {
    let ([number, state, group, by, action, _], mut out) = (cells(view), terminal::stdout());
    writeln!(
        out,
        "{}",
        one_line(&format!("Submission {number} ({state}): {by} of {group} asks to {action}."))
    )?;
    if let Some(comment) = &view.submission.comment {
        writeln!(
            out,
            "{}",
            one_line(&format!(
                "{}: {comment}",
                view.submission.decider.as_deref().unwrap_or_default()
            ))
        )?;
    }
    for record in &view.records {
        writeln!(out, "\n{} {}", record.id, one_line(record.title.as_deref().unwrap_or_default()))?;
        let Some(detail) = &record.detail else { continue };
        write_differences(&detail.changes, &mut out)?;
        for finding in &detail.findings {
            writeln!(out, "{}: {}", finding.severity, one_line(&finding.message))?;
        }
    }
    Ok(out.flush()?)
}
