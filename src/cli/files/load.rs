//! `fairweave load`

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::reading::{Files, Unread};
use crate::catalogue::Input;
use crate::catalogue::Synced;
use crate::catalogue::{self, Intent, Load, Loaded, Outcome, Receipt};
use crate::cli::terminal::{self, json_lines, say};
use crate::cli::{Context, Status};
use crate::record::{DataFile, FindingView};
use crate::value::finding::Severity;
use crate::value::text::counted;

/// How many violations are printed of one record, and of one load.
const SHOWN_EACH: usize = 3;
const SHOWN_IN_ALL: usize = 30;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    /// A name for where the records come from [default: each file's path]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    source: Option<String>,
    /// The group that the records belong to
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Withdraw the records that the source described before and no longer does
    #[arg(long)]
    sync: bool,
    /// Let --sync withdraw all the records of a source
    #[arg(long, requires = "sync")]
    force: bool,
    /// Refuse the records that do not conform, instead of flagging them
    #[arg(long)]
    strict: bool,
    /// Add this data file's size, media type, checksum and columns to the record; may be repeated
    #[arg(long, value_name = "FILE")]
    describe: Vec<PathBuf>,
    /// Store records that were erased, instead of refusing them
    #[arg(long)]
    revive: bool,
    /// Say what would happen, and store nothing
    #[arg(long)]
    dry_run: bool,
    /// Print a line of JSON for each record, once it is safe on disk
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct JsonLine<'a> {
    file: &'a str,
    #[serde(flatten)]
    line: &'a Receipt,
}

#[derive(Default)]
struct Tally {
    unread: Unread,
    created: usize,
    updated: usize,
    unchanged: usize,
    refused: usize,
    flagged: usize,
    conflicts: usize,
    /// Whether the store has changed, if only in triples that hang from no record.
    has_news: bool,
    has_refusal: bool,
    shown: usize,
    /// The warnings about columns that have been printed.
    columns: BTreeSet<String>,
    /// The profiles of the records that are new or changed.
    profiles: BTreeSet<String>,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let inputs = args.files.inputs(context)?;
    let mut options = args.files.options();
    ensure!(
        args.describe.is_empty() || inputs.len() == 1,
        "--describe needs exactly one file of metadata, whose first record it adds to"
    );
    for path in &args.describe {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let file = std::fs::File::open(path).and_then(|file| DataFile::read(&name, file));
        options
            .handling
            .described
            .push(file.with_context(|| format!("cannot read the data file {}", path.display()))?);
    }
    let catalogue =
        if args.dry_run { context.untouched_catalogue()? } else { context.catalogue()? };
    let load = Load {
        options,
        source: args.source.clone(),
        strict: args.strict,
        // A catalogue in memory is thrown away anyhow.
        dry_run: args.dry_run && context.has_catalogue(),
        sync: args.sync,
        force: args.force,
        reports_acknowledge: args.json,
        intent: Intent { revive: args.revive, group: args.group.clone(), ..Intent::default() },
    };
    let style = ProgressStyle::with_template("{spinner} {wide_bar} {pos}/{len} files {msg}")?;
    let progress = ProgressBar::new(inputs.len() as u64).with_style(style);
    progress.enable_steady_tick(std::time::Duration::from_millis(200));
    let (mut tally, mut out) = (Tally::default(), terminal::stdout());
    let synced = catalogue.load(&inputs, &load, |input, outcome| {
        progress.inc(1);
if progress.position() == inputs.len() as u64 {
progress.set_message("- indexing");
}
        let is_quiet = matches!(&outcome, Outcome::Read(loaded) if !args.json && loaded.lines.iter().all(|line| line.conforms && line.cautions == 0 && lost_columns(line).next().is_none()));
        let report = || tally.report(input, outcome, args, &mut out);
        if is_quiet { report() } else { progress.suspend(report) }
    })?;
    if !args.dry_run && (tally.has_news || args.sync) {
        context.catch_up(&catalogue);
    }
    progress.finish_and_clear();
    catalogue.read(|snapshot| {
        let has_credits = |name: &String| snapshot.rules.profiles.get(name).is_ok_and(|profile| profile.has_credits());
        if tally.profiles.iter().any(has_credits) && !snapshot.publishes_creators()? {
            say("note: the creators of SLICES records are private. `fairweave publish ID --creators` publishes one \
                 record's, and the setting publish-creators (--publish-creators) all.");
        }
        Ok(())
    })?;
    tally.sum_up(args, synced);
    Ok(tally.unread.status(tally.has_refusal || matches!(synced, Synced::WouldEmpty(_))))
}

/// The warnings that a table has a column which is no field.
fn lost_columns(line: &Receipt) -> impl Iterator<Item = &FindingView> {
    line.findings.iter().filter(|finding| finding.is_lost_column)
}

impl Tally {
    fn report(
        &mut self,
        input: &Input,
        outcome: Outcome<Loaded>,
        args: &Args,
        out: &mut impl Write,
    ) -> Result<()> {
        let Loaded { lines, dropped } = match self.unread.sift(input, outcome) {
            Ok(loaded) => loaded,
            Err(error) => {
                return json_lines(
                    out,
                    error.filter(|_| args.json).map(|error| error.to_json(&input.name)),
                );
            }
        };
        let file = &input.name;
        let records = || lines.iter().filter(|line| !line.is_leftover());
        if args.json {
            json_lines(out, records().map(|line| JsonLine { file, line }))?;
        }
        for line in &lines {
            self.count(line);
            for finding in lost_columns(line)
                .filter(|finding| !args.json && self.columns.insert(finding.message.clone()))
            {
                say(finding.in_file(file));
            }
            if !args.json || line.is_leftover() {
                self.show_violations(file, line);
            }
        }
        if records().next().is_none() {
            let kept = if lines.is_empty() { "" } else { "; its triples are kept with the source" };
            say(format_args!(
                "{file}: note: it holds no dataset, service or other catalogued resource{kept}"
            ));
        }
        if dropped > 0 && !args.sync && !input.is_one_off() {
            let dropped = counted(dropped, "record");
            say(format_args!(
                "{file}: note: {dropped} that it held before and no longer does will stay; --sync withdraws those that nobody has edited"
            ));
        }
        Ok(())
    }

    fn count(&mut self, line: &Receipt) {
        use catalogue::Status::{Created, Refused, Unchanged, Updated};
        self.has_news |= matches!(line.status, Created | Updated);
        if matches!(line.status, Created | Updated) && !self.profiles.contains(&line.profile) {
            self.profiles.insert(line.profile.clone());
        }
        self.conflicts += usize::from(line.has_conflict);
        self.has_refusal |= line.status == Refused;
        if !line.is_leftover() {
            self.flagged += usize::from(!line.conforms && line.status != Refused);
            *match line.status {
                Created => &mut self.created,
                Updated => &mut self.updated,
                Unchanged => &mut self.unchanged,
                Refused => &mut self.refused,
            } += 1;
        }
    }

    /// Every reason for a refusal, and the first few for flagging what is new or for doubting that it is an update.
    fn show_violations(&mut self, file: &str, line: &Receipt) {
        let limit = match line.status {
            catalogue::Status::Refused => usize::MAX,
            catalogue::Status::Unchanged => 0,
            _ => SHOWN_EACH.min(SHOWN_IN_ALL.saturating_sub(self.shown)),
        };
        let cautions = &line.findings[line.findings.len() - line.cautions..];
        // A curator is told of every correction that has given way.
        let limit = if line.has_conflict { limit.max(cautions.len()) } else { limit };
        let folded = FindingView::folded(&line.findings);
        let violations = folded.iter().filter(|finding| finding.severity == Severity::Violation);
        for finding in cautions.iter().chain(violations).take(limit) {
            self.shown += 1;
            say(finding.in_file(file));
        }
    }

    fn sum_up(&self, args: &Args, synced: Synced) {
        let (withdrawn, edited) = match synced {
            Synced::Done { withdrawn, edited } => (withdrawn, edited),
            Synced::Incomplete | Synced::WouldEmpty(_) => (0, 0),
        };
        let Self {
            created,
            updated,
            unchanged,
            refused,
            flagged,
            unread: Unread { skipped, failed },
            ..
        } = self;
        let mut summary = format!(
            "{created} created, {updated} updated, {unchanged} unchanged, {flagged} flagged, {failed} failed"
        );
        for (count, what) in [
            (*refused, "refused"),
            (self.conflicts, "in conflict with a correction"),
            (withdrawn, "withdrawn"),
            (edited, "kept for an edit"),
            (*skipped, "skipped"),
        ] {
            if count > 0 {
                summary += &format!(", {count} {what}");
            }
        }
        match synced {
            Synced::Done { edited: 0, .. } => {}
            Synced::Done { .. } => say(
                "note: an edited record stays when its source no longer describes it; `fairweave remove ID` takes it away.",
            ),
            Synced::Incomplete => {
                say("note: nothing was withdrawn, because a file could not be read.")
            }
            Synced::WouldEmpty(count) => say(format_args!(
                "note: nothing was withdrawn, because no record of the source would be left. If that is right, --force withdraws its {}.",
                counted(count, "record")
            )),
        }
        if args.dry_run {
            return say(format_args!("Dry run, so nothing was stored: {summary}."));
        }
        say(format_args!("{summary}."));
        if *flagged > 0 {
            say(
                "Flagged records are stored, but do not meet their profile: `fairweave list --flagged`, then `fairweave show ID`.",
            );
        }
        if created + updated + unchanged > 0 {
            say(
                "Next: `fairweave serve` publishes the catalogue, and `fairweave query --list` shows what to ask it.",
            );
        }
    }
}
