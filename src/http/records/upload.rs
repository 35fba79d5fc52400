//! `POST /records`: storing files, and telling what became of each file and record.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use serde_json::{Value, json};

use super::writes::{accepted, read_patch};
use crate::catalogue::{Input, Load, Outcome, Receipt, Refusal, State, Status};
use crate::http::exchange::refill::Question;
use crate::http::{ApiError, Call, Reply, Result};
use crate::record::local_iri;
use crate::value::hash::{base32, hash};
use crate::value::text::{counted, quote};

const NOTHING: &str = "The file describes no dataset, service or other record that you could own.";

#[derive(Default)]
struct Report {
    records: Vec<Receipt>,
    /// A line for each record, and for each file that cannot be read.
    lines: Vec<Value>,
    /// The name of each file that has no line, with the reason.
    passed_over: Vec<(String, String)>,
    fault: Option<Refusal>,
    submission: Option<u32>,
}

pub(crate) fn post(call: &Call) -> Result<Reply> {
    let (catalogue, mut load) = (&call.service.catalogue, call.load()?);
    load.intent.expected = None;
    let mut report = Report::default();
    if let Some(view) = call.whole_view() {
        let text = |name| view.get(name).and_then(Value::as_str).map(str::to_owned);
        let profile = text("profile").or(load.options.profile.clone());
        let profile = profile
            .ok_or_else(|| ApiError::invalid("Name the `profile` that the fields belong to."))?;
        let class = text("class").map(|class| crate::rdf::vocab::expand(&class).unwrap_or(class));
        let patch = read_patch(view, true, &mut load.intent)?;
        report.records.push(catalogue.create(&profile, class.as_deref(), &patch, &load)?);
        report.lines.push(json!(report.records[0]));
        return report.reply(call);
    }
    let account = load.intent.actor.name().to_owned();
    let is_draft = load.intent.visibility == Some(State::Hidden);
    load.source = Some(format!("upload by {account}"));
    // A draft's people must not be published as records of their own.
    load.options.handling.confined = !load.intent.actor.curates() || is_draft;
    // The name goes into the keys of records without an identifier, which two accounts must not share.
    let fallback = format!("upload-{}", base32(hash([&account]), 8));
    let inputs = call.inputs(&fallback)?;
    if matches!(&inputs[..], [only] if only.name == fallback) {
        // Without a name, nothing says that `<#dataset>` is the same in two files.
        let own = local_iri(&format!("{fallback}-{}", base32(hash([&call.body]), 8)));
        load.options.relative_to.get_or_insert(own);
    }
    if is_draft
        && call.needs_confirmation()
        && let Some(question) = ask_before_hiding(call, &inputs, &load)?
    {
        return Ok(question);
    }
    let stored = catalogue.load(&inputs, &load, |input, outcome| {
        let name = &input.name;
        match outcome {
            Outcome::Read(loaded) => report.add(name, loaded.lines),
            Outcome::Unreadable(error) => {
                report.lines.push(error.to_json(name));
                let name = if *name == fallback { "the body" } else { name };
                report.fault = Some(Refusal::Unreadable(name.into(), error));
            }
            Outcome::Skipped(reason) => report.passed_over.push((name.clone(), reason.to_string())),
        }
        Ok(())
    });
    match stored.map_err(ApiError::from) {
        // The submission's own page would not tell of the files that are not in it.
        Err(error) if error.submission.is_some() && call.wants_page() && inputs.len() > 1 => {
            report.submission = error.submission;
        }
        stored => drop(stored?),
    }
    report.reply(call)
}

/// A question, if a draft would take the place of a public record.
fn ask_before_hiding(call: &Call, inputs: &[Input], load: &Load) -> Result<Option<Reply>> {
    let mut ids = Vec::new();
    call.service.catalogue.check(inputs, &load.options, |_, outcome| {
        if let Outcome::Read(reading) = outcome {
            ids.extend(reading.records.into_iter().map(|record| record.id));
        }
        Ok(())
    })?;
    let mut public = call.snapshot(|snapshot| {
        Ok(ids
            .iter()
            .filter_map(|id| snapshot.row(id).transpose())
            .collect::<anyhow::Result<Vec<_>>>()?)
    })?;
    public.retain(|row| {
        row.state == State::Public && !row.is_leftover() && call.actor().may_edit(row)
    });
    let Some(first) = public.first() else { return Ok(None) };
    let mut names = quote(first.title.as_deref().unwrap_or(first.id.as_str()));
    if public.len() > 1 {
        names += &format!(" and {}", counted(public.len() - 1, "other record"));
    }
    let question = Question {
        heading: format!("Take {names} offline?"),
        consequence: "What you upload is public here already, under the same identifier. As a draft it would be hidden until someone publishes it again. Nothing is stored yet.",
        button: "Upload, and take it offline",
        back: "/new",
    };
    call.ask(&question).map(Some)
}

impl Report {
    fn add(&mut self, file: &str, mut records: Vec<Receipt>) {
        records.retain(|record| !record.is_leftover());
        if records.is_empty() {
            self.passed_over.push((file.into(), "it describes no record".into()));
        }
        for record in records {
            let mut line = json!(record);
            line["file"] = file.into();
            self.lines.push(line);
            self.records.push(record);
        }
    }

    fn reply(self, call: &Call) -> Result<Reply> {
        let has_several = self.lines.len() + self.passed_over.len() > 1;
        if call.wants_page() && has_several {
            return self.page(call);
        }
        accepted(&self.records)?;
        let created = self.records.iter().find(|line| line.status == Status::Created);
        let Some(main) = created.or(self.records.first()) else {
            let nothing = ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, NOTHING);
            return Err(self.fault.map_or(nothing, ApiError::from));
        };
        if call.wants_page() {
            return call.go_to(&format!("/id/{}", main.id));
        }
        let status = if created.is_some() { StatusCode::CREATED } else { StatusCode::OK };
        let location = format!("{}/records/{}", call.service.catalogue.setup()?.1, main.id);
        Ok(call.data("records", &self.lines)?.status(status).header(LOCATION, &location))
    }

    fn page(self, call: &Call) -> Result<Reply> {
        let stored: Vec<_> =
            self.records.iter().filter(|line| line.status != Status::Refused).collect();
        let status =
            if stored.is_empty() { StatusCode::UNPROCESSABLE_ENTITY } else { StatusCode::OK };
        call.snapshot(|snapshot| {
            let mut drafts = serde_json::Map::new();
            for line in stored.iter().filter(|_| self.submission.is_none()) {
                let row = snapshot.row(&line.id)?;
                if row
                    .is_some_and(|row| row.state == State::Hidden && call.actor().may_publish(&row))
                {
                    drafts.insert(line.id.to_string(), line.conforms.into());
                }
            }
            let values = json!({
                "lines": self.lines, "passed_over": self.passed_over, "drafts": drafts,
                "submission": self.submission, "is_reviewed": call.actor().is_reviewed(None),
            });
            Ok(call.page("uploaded", snapshot, values)?.status(status))
        })
    }
}
