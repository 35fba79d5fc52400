//! `fairweave harvest`

use anyhow::{Context as _, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use crate::catalogue::{Catalogue, Harvest, HarvestView, RunOptions, RunReport};
use crate::cli::settings::HarvestSetting;
use crate::cli::terminal::{self, json_lines, say, table};
use crate::cli::{Context, Status};
use crate::remote::fetch::Fetcher;
use crate::remote::harvest::{Protocol, Server, Target, public_form};
use crate::value::text::counted;

const DAILY: &str = "1d";

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Name a catalogue to keep in step with
    Add {
        /// What to call it, and the source of its records
        name: String,
        url: String,
        /// [default: whichever the server answers in]
        #[arg(long, value_enum, ignore_case = true)]
        protocol: Option<Protocol>,
        /// Only this OAI-PMH set
        #[arg(long)]
        set: Option<String>,
        /// The OAI-PMH format to ask for [default: the richest that can be read]
        #[arg(long, alias = "metadata-prefix")]
        prefix: Option<String>,
        /// How often `serve` runs it, such as 6h, or never
        #[arg(long, value_name = "INTERVAL", default_value = DAILY)]
        every: String,
        /// The group that its records belong to
        #[arg(long, value_name = "NAME")]
        group: Option<String>,
    },
    /// Fetch what has changed, and remove what has gone
    Run {
        /// [default: all]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
        /// Remove what has gone, even if that is more than half
        #[arg(long)]
        force: bool,
        /// Fetch everything, and not only the changes
        #[arg(long)]
        full: bool,
        /// Print each report as a line of JSON
        #[arg(long)]
        json: bool,
    },
    /// List the harvests with their last runs
    List {
        #[arg(long)]
        json: bool,
    },
    /// Forget a harvest, and keep its records
    Remove {
        name: String,
        /// Withdraw its records too
        #[arg(long)]
        withdraw: bool,
    },
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    match &args.action {
        Action::Add { name, url, protocol, set, prefix, every, group } => {
            let (url, set, prefix, every) =
                (url.clone(), set.clone(), prefix.clone(), Some(every.clone()));
            let harvest = resolve(
                name,
                &HarvestSetting {
                    url,
                    protocol: *protocol,
                    set,
                    prefix,
                    every,
                    group: group.clone(),
                },
                &context.fetcher()?,
            )?;
            context.catalogue()?.add_harvest(&harvest, false)?;
            say(format_args!(
                "{name} is harvested over {}. Next: `fairweave harvest run {name}`.",
                harvest.target.protocol.name()
            ));
        }
        Action::Run { names, force, full, json } => {
            return run_all(names, RunOptions { force: *force, full: *full }, *json, context);
        }
        Action::List { json } => list(*json, context)?,
        Action::Remove { name, withdraw } => {
            ensure!(
                !context.settings.harvests.contains_key(name),
                "fairweave.toml names {name}; take it out there first"
            );
            let catalogue = context.existing_catalogue()?;
            let records = counted(catalogue.remove_harvest(name, *withdraw)? as usize, "record");
            context.catch_up(&catalogue);
            say(format_args!(
                "{name} is no longer harvested; {} its {records}.",
                if *withdraw { "withdrew" } else { "kept" }
            ));
        }
    }
    Ok(Status::Success)
}

fn resolve(name: &str, setting: &HarvestSetting, fetcher: &Fetcher) -> Result<Harvest> {
    let HarvestSetting { url, protocol, set, prefix, every, group } = setting.clone();
    let (server, every) =
        (Server::new(&url, fetcher)?, Harvest::interval(every.as_deref().unwrap_or(DAILY))?);
    let implied = (set.is_some() || prefix.is_some()).then_some(Protocol::OaiPmh);
    ensure!(
        implied.is_none() || protocol.is_none() || protocol == implied,
        "a set and a prefix belong to OAI-PMH"
    );
    let protocol = protocol.or(implied).map_or_else(|| Protocol::detect(&server), Ok);
    let protocol = protocol.with_context(|| format!("cannot harvest {}", public_form(&url)))?;
    Ok(Harvest { name: name.into(), target: Target { url, protocol, set, prefix }, every, group })
}

/// Takes the harvests of `fairweave.toml` into the catalogue. One that cannot be reached is left for later.
pub(crate) fn adopt_settings(catalogue: &Catalogue, context: &Context) -> Result<Status> {
    let (known, mut status) = (catalogue.read(|snapshot| snapshot.harvests())?, Status::Success);
    for (name, setting) in &context.settings.harvests {
        let old = known.iter().find(|old| old.name == *name && old.target.url == setting.url);
        let protocol = setting.protocol.or(old.map(|old| old.target.protocol));
        match resolve(name, &HarvestSetting { protocol, ..setting.clone() }, &context.fetcher()?) {
            Ok(harvest) if old == Some(&harvest) => {}
            Ok(harvest) => catalogue.add_harvest(&harvest, true)?,
            Err(error) => {
                say(format_args!(
                    "warning: the harvest {name} of fairweave.toml is left out: {error:#}"
                ));
                status = Status::Failure;
            }
        }
    }
    Ok(status)
}

fn open(context: &Context) -> Result<(Catalogue, Status)> {
    let catalogue = if context.settings.harvests.is_empty() {
        context.existing_catalogue()
    } else {
        context.catalogue()
    }?;
    let status = adopt_settings(&catalogue, context)?;
    Ok((catalogue, status))
}

fn run_all(names: &[String], options: RunOptions, json: bool, context: &Context) -> Result<Status> {
    let ((catalogue, mut status), fetcher) = (open(context)?, context.fetcher()?);
    let all: Vec<_> = catalogue
        .read(|snapshot| snapshot.harvests())?
        .into_iter()
        .map(|harvest| harvest.name)
        .collect();
    if all.is_empty() && names.is_empty() {
        say("There is no harvest; `fairweave harvest add NAME URL` adds one.");
        return Ok(status);
    }
    for name in if names.is_empty() { &all } else { names } {
        let progress = ProgressBar::new_spinner()
            .with_style(ProgressStyle::with_template("{spinner} {wide_msg}")?);
        progress.enable_steady_tick(std::time::Duration::from_millis(200));
        progress.set_message(name.clone());
        let mut show = |report: &RunReport, total: Option<u64>| {
            let of = total.map(|total| format!(", of {total} entries")).unwrap_or_default();
            progress.set_message(format!("{name}: {}{of}", report.counts()));
        };
        let report = catalogue.run_harvest(name, options, &fetcher, &mut show)?;
        progress.finish_and_clear();
        json_lines(&mut terminal::stdout(), json.then_some(&report))?;
        status = status.max(sum_up(&report));
    }
    context.catch_up(&catalogue);
    Ok(status)
}

fn sum_up(report: &RunReport) -> Status {
    let name = &report.harvest;
    report.failures.iter().for_each(|failure| {
        say(format_args!("{name}: failed: {}: {}", failure.entry, failure.reason))
    });
    say(format_args!("{name}: {}.", report.counts()));
    report
        .shortfall
        .iter()
        .for_each(|shortfall| say(format_args!("warning: {name}: {shortfall}.")));
    if let Some(error) = &report.error {
        say(format_args!("error: {name}: {error}. Nothing was removed; run it again to go on."));
    } else if let Some(reason) = &report.held_back {
        say(format_args!("{name}: nothing was removed: {reason}."));
    }
    match report {
        RunReport { error: Some(_), .. } | RunReport { failed: 1.., .. } => Status::Failure,
        RunReport { held_back: Some(_), .. } | RunReport { shortfall: Some(_), .. } => {
            Status::Violation
        }
        _ => Status::Success,
    }
}

fn list(json: bool, context: &Context) -> Result<()> {
    let harvests = open(context)?.0.harvest_views()?;
    if json {
        return json_lines(&mut terminal::stdout(), &harvests);
    }
    let cells =
        |HarvestView { name, url, protocol, every, records, runs, running, .. }: HarvestView| {
            let last = match (running, runs.first()) {
                (Some(run), _) => format!("running since {}", run.began),
                (None, Some(run)) => format!("{}, {}", run.ended, run.outcome()),
                (None, None) => "never".into(),
            };
            [
                name,
                protocol.as_str().unwrap_or_default().into(),
                every.unwrap_or("never".into()),
                records.to_string(),
                last,
                url,
            ]
        };
    let rows: Vec<_> = harvests.into_iter().map(cells).collect();
    if rows.is_empty() {
        say("There is no harvest; `fairweave harvest add NAME URL` adds one.");
        return Ok(());
    }
    Ok(table(
        &mut terminal::stdout(),
        &["NAME", "PROTOCOL", "EVERY", "RECORDS", "LAST RUN", "URL"],
        &rows,
    )?)
}
