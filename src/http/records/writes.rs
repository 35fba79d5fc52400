//! Writing to `/records`.

use axum::http::StatusCode;
use axum::http::header::IF_MATCH;
use serde_json::{Map, Value};

use super::lookup::current;
use super::managed::managed_view;
use crate::catalogue::Input;
use crate::catalogue::State;
use crate::catalogue::{Intent, Load, Options, Patch, Receipt, Refusal, Status};
use crate::http::exchange::refill::Question;
use crate::http::{ApiError, Call, Reply, Result};
use crate::record::RecordId;
use crate::value::text::quote;

/// The members of the `json` view that are worked out, and that a client may send back unharmed.
const WORKED_OUT: [&str; 24] = [
    "concepts",
    "group",
    "licenses",
    "suggested_keywords",
    "fetched",
    "id",
    "uri",
    "kind",
    "profile",
    "conforms",
    "titles",
    "identifiers",
    "creators",
    "contacts",
    "publisher",
    "license",
    "bbox",
    "temporal",
    "links",
    "findings",
    "version",
    "created",
    "modified",
    "owner",
];

impl Call {
    /// The files of a form, a pasted text or the body itself. One without a name is called `fallback`.
    pub fn inputs(&self, fallback: &str) -> Result<Vec<Input>> {
        let name = self.parameter("name").or(self.header("slug")).unwrap_or(fallback);
        let files =
            self.form.files.iter().map(|(name, content)| Input::in_memory(name, &content[..]));
        let mut sent: Vec<_> = files.collect();
        if sent.is_empty() {
            let is_form = self.media_type() == "multipart/form-data";
            let bytes =
                self.form.field("text").map(str::as_bytes).or((!is_form).then_some(&self.body[..]));
            let bytes = bytes.filter(|bytes| !bytes.is_empty());
            sent.push(Input::in_memory(
                name,
                bytes.ok_or_else(|| ApiError::invalid("Send a file as the body."))?,
            ));
        }
        let limit = self.service.upload_limit(self.actor()).saturating_mul(4);
        Input::unpack_within(sent, limit as u64).ok_or_else(|| {
let detail = format!("The files together unpack to more than {} MB (the setting upload-size); send fewer at once.", limit >> 20);
ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
})
    }

    pub fn options(&self) -> Options {
        let [profile, relative_to] =
            ["profile", "relative_to"].map(|name| self.value(name).map(str::to_owned));
        Options { profile, relative_to, ..Options::default() }
    }

    pub fn intent(&self) -> Result<Intent> {
        let version = |tag: &str| {
            tag.trim().trim_start_matches("W/").trim_matches('"').split('.').next()?.parse().ok()
        };
        let tags =
            self.header(IF_MATCH).or(self.form.field("version")).filter(|tags| tags.trim() != "*");
        Ok(Intent {
            actor: self.actor().clone(),
            is_personal: true,
            visibility: self.value("visibility").map(visibility).transpose()?,
            credits: self.flag("publish_creators")?,
            expected: tags.map(|tags| tags.split(',').filter_map(version).collect()),
            group: self.value("group").map(str::to_owned),
            mends: self.number("submission")?,
            ..Intent::default()
        })
    }

    pub fn load(&self) -> Result<Load> {
        let strict = self.flag("strict")?.unwrap_or(false);
        Ok(Load { options: self.options(), strict, intent: self.intent()?, ..Load::default() })
    }

    /// The id in the path.
    pub fn record_id(&self) -> Result<RecordId> {
        let name = self.placeholder(0);
        name.parse()
            .map_err(|_| ApiError::not_found(format!("No record has the id {}.", quote(name))))
    }

    /// The body, if it is the `json` view or a part of it, in any syntax of plain data.
    fn view(&self) -> Result<Option<Map<String, Value>>> {
        let data = crate::read::data(&self.body)
            .map_err(|error| Refusal::Unreadable("the body".into(), error))?;
        Ok(data.and_then(|data| serde_json::from_value(data).ok()))
    }

    /// Like [`Self::view`], where the body may also be a file of any other format.
    pub(super) fn whole_view(&self) -> Option<Map<String, Value>> {
        memchr::memmem::find(&self.body, b"fields")?;
        self.view().ok()?.filter(|view| view.get("fields").is_some_and(Value::is_object))
    }
}

fn visibility(name: &str) -> Result<State> {
    match name {
        "public" => Ok(State::Public),
        "hidden" | "draft" | "private" => Ok(State::Hidden),
        _ => Err(ApiError::invalid(format!(
            "`visibility` is public or hidden, not {}.",
            quote(name)
        ))),
    }
}

/// Reads the members of a view into a patch of fields, and the switches of `intent`.
pub(super) fn read_patch(
    view: Map<String, Value>,
    is_whole: bool,
    intent: &mut Intent,
) -> Result<Patch> {
    let is_copy = view.contains_key("uri") && view.contains_key("fields");
    let mut patch = Patch { is_whole, ..Patch::default() };
    for (name, value) in view {
        match (name.as_str(), value) {
            ("fields", Value::Object(fields)) => patch.fields.extend(fields),
            ("fields", _) => {
                return Err(ApiError::invalid(
                    "`fields` must be an object from field ids to their values.",
                ));
            }
            ("visibility", value) => {
                intent.visibility = Some(visibility(value.as_str().unwrap_or_default())?)
            }
            ("publish_creators", Value::Null) => {}
            ("publish_creators", value) => {
                let flag = value.as_bool().or_else(|| value.as_str()?.parse().ok());
                intent.credits = Some(flag.ok_or_else(|| {
                    ApiError::invalid("`publish_creators` must be true or false.")
                })?);
            }
            ("profile" | "class", _) if is_whole => {}
            ("group", Value::String(group)) if is_whole && !is_copy => intent.group = Some(group),
            (name, _)
                if is_copy
                    && (WORKED_OUT.contains(&name) || Patch::shortcuts().contains(&name)) => {}
            (name, _) if WORKED_OUT.contains(&name) => {
                return Err(ApiError::invalid(format!(
                    "`{name}` is worked out by the catalogue; change a member of `fields` instead."
                )));
            }
            (_, value) => drop(patch.fields.insert(name, value)),
        }
    }
    Ok(patch)
}

/// Fails for a copy of the view that was edited only where that has no effect.
fn check_copy(call: &Call, intent: &Intent, copy: &Map<String, Value>) -> Result<()> {
    if !copy.contains_key("uri") {
        return Ok(());
    }
    let present = call.snapshot(|snapshot| {
        snapshot.editable(&call.record_id()?, intent)?;
        managed_view(call, &current(call, snapshot, call.placeholder(0))?)
    })?;
    let is_edited = |name: &&str| {
        copy.get(*name)
            .is_some_and(|sent| *sent != present[*name] && (sent.is_string() || sent.is_array()))
    };
    match Patch::shortcuts().into_iter().find(is_edited) {
        Some(name) if copy.get("fields") == Some(&present["fields"]) => {
            Err(ApiError::invalid(format!(
                "In a whole view, `{name}` only repeats a member of `fields`. Change it there, or PATCH `{name}` alone."
            )))
        }
        _ => Ok(()),
    }
}

/// Fails if any record was refused.
pub(crate) fn accepted(lines: &[Receipt]) -> Result<()> {
    let Some(refused) = lines.iter().find(|line| line.status == Status::Refused) else {
        return Ok(());
    };
    let stored =
        lines.iter().filter(|line| line.status != Status::Refused && !line.is_leftover()).count();
    let others = if stored > 0 { " The file's other records were stored." } else { "" };
    let error = match refused.is_erased {
        true => ApiError::new(
            StatusCode::CONFLICT,
            format!("The record was erased, and only the operator can revive it.{others}"),
        ),
        false => {
            let detail = format!(
                "A record does not conform to {}, and `strict` refuses it.{others}",
                refused.profile
            );
            ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, detail)
        }
    };
    Err(error
        .with("findings", serde_json::to_value(&refused.findings)?)
        .with("records", serde_json::to_value(lines)?))
}

pub(crate) fn put(call: &Call) -> Result<Reply> {
    let (id, mut load) = (call.record_id()?, call.load()?);
    let line = match call.whole_view() {
        Some(view) => {
            check_copy(call, &load.intent, &view)?;
            call.service.catalogue.patch(&id, &read_patch(view, true, &mut load.intent)?, &load)?
        }
        None => {
            call.snapshot(|snapshot| Ok(snapshot.editable(&id, &load.intent)?))?;
            let unreadable = |error| Refusal::Unreadable("the body".into(), error);
            let [input] = &call.inputs("the body")?[..] else {
                return Err(ApiError::invalid("Send one file."));
            };
            Some(call.service.catalogue.replace(&id, input.bytes().map_err(unreadable)?, &load)?)
        }
    };
    accepted(line.as_slice())?;
    changed(call)
}

pub(crate) fn patch(call: &Call) -> Result<Reply> {
    let (id, mut load) = (call.record_id()?, call.load()?);
    call.snapshot(|snapshot| Ok(snapshot.editable(&id, &load.intent)?))?;
    let view = call.view()?.ok_or_else(|| {
        ApiError::invalid(r#"Send a merge patch, such as {"fields": {"title": "A new title"}}."#)
    })?;
    check_copy(call, &load.intent, &view)?;
    let patch = read_patch(view, false, &mut load.intent)?;
    accepted(call.service.catalogue.patch(&id, &patch, &load)?.as_slice())?;
    changed(call)
}

/// The record as it is after a write.
pub(crate) fn changed(call: &Call) -> Result<Reply> {
    if call.wants_page() {
        return call.go_to(&format!("/id/{}", call.record_id()?));
    }
    call.snapshot(|snapshot| {
        let resource = current(call, snapshot, call.placeholder(0))?;
        Ok(call.data("record", &managed_view(call, &resource)?)?.of_version(resource.row.version))
    })
}

pub(crate) fn delete(call: &Call) -> Result<Reply> {
    let (id, intent, catalogue) = (call.record_id()?, call.intent()?, &call.service.catalogue);
    if call.flag("erase")? == Some(true) {
        if call.needs_confirmation() {
            let row = call.snapshot(|snapshot| Ok(snapshot.changeable(&id, &intent)?))?;
            return call.ask(&Question {
                heading: format!("Erase {}?", quote(row.title.as_deref().unwrap_or(id.as_str()))),
                consequence: "Every version and source file is destroyed. This cannot be undone.",
                button: "Erase for good",
                back: &format!("/id/{id}"),
            });
        }
        let reply = call.done("/records?mine=true")?;
        return Ok(Reply::AfterPurge {
            was_public: catalogue.erase(&id, &intent)?,
            reply: reply.into(),
        });
    }
    catalogue.remove(&id, &intent)?;
    let mine = if intent.actor.curates() { "" } else { "&mine=true" };
    call.done(&format!("/records?visibility=removed{mine}"))
}

/// Hides or publishes, for browsers, which cannot send `PATCH`.
pub(crate) fn switch(call: &Call) -> Result<Reply> {
    call.service.catalogue.switch(&call.record_id()?, &call.intent()?)?;
    changed(call)
}

/// The same for several records, in one transaction.
pub(crate) fn switch_all(call: &Call) -> Result<Reply> {
    let ids = call.values("id").into_iter().map(|id| id.parse().ok()).collect::<Option<Vec<_>>>();
    let intent = call.intent()?;
    let ids = ids
        .filter(|ids| !ids.is_empty() && intent.has_switches())
        .ok_or_else(|| ApiError::invalid("Give a `visibility`, and the `id` of each record."))?;
    call.service.catalogue.switch_all(&ids, &intent)?;
    call.done("/records?mine=true")
}
