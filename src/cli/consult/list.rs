//! `fairweave list`

use anyhow::Result;

use crate::catalogue::Scope;
use crate::catalogue::{RecordFilter, RecordRow, State};
use crate::cli::terminal::{self, json_lines, say, table};
use crate::cli::{Context, Status};
use crate::value::text::counted;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Only the records that do not meet their profile
    #[arg(long)]
    flagged: bool,
    /// Only the records that this source describes
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Only the records of this group
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Only the records of this kind, such as dataset or service
    #[arg(long)]
    kind: Option<String>,
    /// Only the records that are public, hidden, removed or erased
    #[arg(long, value_enum)]
    visibility: Option<State>,
    /// Print a line of JSON for each record
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    context.existing_catalogue()?.read(|snapshot| {
        let source = args
            .source
            .as_deref()
            .map(|name| super::sources::name_of(name, snapshot))
            .transpose()?;
        args.group.iter().try_for_each(|name| snapshot.group(name).map(drop))?;
        let (source, kind) = (source.as_deref(), args.kind.as_deref());
        let mut rows = snapshot.rows(RecordFilter {
            scope: Scope::All,
            state: args.visibility,
            only_flagged: args.flagged,
            source,
            kind,
            group: args.group.as_deref(),
            ..RecordFilter::default()
        })?;
        rows.sort_by_cached_key(|row| {
            (row.kind.clone(), row.title.as_deref().map(str::to_lowercase))
        });
        let mut out = terminal::stdout();
        if args.json {
            return json_lines(&mut out, rows.iter().map(|row| snapshot.entry(row)));
        }
        if !rows.is_empty() {
            let cells: Vec<_> = rows.iter().map(|row| cells(row, snapshot.base)).collect();
            table(&mut out, &["ID", "KIND", "PROFILE", "STATUS", "TITLE"], &cells)?;
        }
        say(format_args!("{}.", counted(rows.len(), "record")));
        Ok(())
    })?;
    Ok(Status::Success)
}

fn cells(row: &RecordRow, base: &crate::record::BaseUrl) -> [String; 5] {
    let verdict = if row.conforms { "conforms" } else { "flagged" };
    let status = if row.state == State::Public {
        verdict.into()
    } else {
        format!("{verdict}, {}", row.state.name())
    };
    let title = row.title.clone().unwrap_or_else(|| format!("({})", base.publish(&row.key)));
    [row.id.to_string(), row.kind.clone(), row.profile.clone(), status, title]
}
