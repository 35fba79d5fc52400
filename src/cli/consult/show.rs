//! `fairweave show`

use std::io::Write;

use anyhow::Result;

use crate::catalogue::{Audience, Resource};
use crate::cli::terminal::{self, json_lines};
use crate::cli::{Context, Status};
use crate::record::{FindingView, Party, View};
use crate::value::text::one_line;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Any identifier of the record: its id, URI, DOI, UUID...
    id: String,
    /// Print the json view
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    context.existing_catalogue()?.read(|snapshot| {
        let resource =
            snapshot.resource(snapshot.require(&args.id, Audience::Trusted)?, Audience::Trusted)?;
        let (view, mut out) = (resource.view(), terminal::stdout());
        if args.json {
            return json_lines(&mut out, [view]);
        }
        let (origins, file) = snapshot.origins(&view.id)?;
        writeln!(out, "{}\n", one_line(view.title.as_deref().unwrap_or("(no title)")))?;
        let sources = ("Source", origins);
        for (label, values) in facts(&resource, &view).into_iter().chain([sources]) {
            for (label, value) in std::iter::once(label).chain(std::iter::repeat("")).zip(values) {
                writeln!(out, "{label:12} {}", one_line(&value))?;
            }
        }
        if let Some(description) = &view.description {
            writeln!(out)?;
            description.lines().try_for_each(|line| writeln!(out, "{}", one_line(line)))?;
        }
        writeln!(out, "\n{}", if view.findings.is_empty() { "No findings." } else { "Findings:" })?;

        FindingView::folded(&view.findings)
            .iter()
            .try_for_each(|finding| writeln!(out, "  {}", finding.in_file(&file)))?;
        Ok(out.flush()?)
    })?;
    Ok(Status::Success)
}

fn facts(Resource { row, .. }: &Resource<'_>, view: &View) -> Vec<(&'static str, Vec<String>)> {
    let parties = |parties: &[Party]| parties.iter().map(Party::to_string).collect();
    let verdict = if view.conforms { "conforms" } else { "does not conform" };
    let periods = view.temporal.iter().map(|period| period.to_string());
    let links = view.links.iter().map(|link| match &link.title {
        Some(title) => format!("{} {title} <{}>", link.label, link.target),
        None => format!(
            "{} {}{}",
            link.label,
            link.target,
            if link.resolved { "" } else { " (unresolved)" }
        ),
    });
    vec![
        ("Id", vec![view.id.to_string()]),
        ("URI", vec![view.uri.clone()]),
        ("Kind", vec![view.kind.clone()]),
        ("Profile", vec![format!("{} ({verdict})", view.profile)]),
        (
            "Version",
            vec![format!("{}, {}, changed {}", row.version, row.state.name(), row.modified)],
        ),
        ("Owner", row.owner.iter().cloned().collect()),
        ("Group", row.group.iter().cloned().collect()),
        ("Identifiers", view.identifiers.clone()),
        ("Creators", parties(&view.creators)),
        ("Contacts", parties(&view.contacts)),
        ("Publisher", parties(view.publisher.as_slice())),
        (
            "Keywords",
            Some(view.keywords.join("; ")).into_iter().filter(|all| !all.is_empty()).collect(),
        ),
        ("Licence", view.license.iter().cloned().collect()),
        (
            "Place",
            view.bbox
                .iter()
                .map(|[w, s, e, n]| format!("west {w}, south {s}, east {e}, north {n}"))
                .collect(),
        ),
        ("Period", periods.collect()),
        ("Links", links.collect()),
    ]
}
