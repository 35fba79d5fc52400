//! `/groups`: the institutes, and their people.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use serde_json::json;

use crate::catalogue::{Group, GroupRole, GroupView};
use crate::http::exchange::refill::Question;
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::search::{Request, Sort};
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, Statements};
use crate::write::Format;

const LATEST: usize = 10;

pub(crate) fn list(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let views = snapshot.groups()?.into_iter().map(|group| snapshot.group_view(group));
        call.page_or_data("groups", snapshot, json!(views.collect::<anyhow::Result<Vec<_>>>()?))
    })
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let view =
        call.snapshot(|snapshot| Ok(snapshot.group_view(snapshot.group(call.placeholder(0))?)?))?;
    let format = call.data_format(None, &[Format::data(), Format::rdf()].concat())?;
    if let Some(format) = format.filter(|format| format.rdf_syntax().is_some()) {
        return Reply::rdf(&described(&view), format, &call.service.catalogue.setup()?.1);
    }
    let filters = vec![("group".into(), view.group.name.clone())];
    let found = call.search(&Request {
        filters,
        sort: Sort::Modified,
        limit: LATEST,
        ..Request::default()
    })?;
    call.snapshot(|snapshot| {
        let (name, mut values) = (&view.group.name, json!(view));
        values["latest"] =
            snapshot.public_rows(&found.ids)?.iter().map(|row| snapshot.entry(row)).collect();
        if call.actor().belongs_to(name) {
            values["members"] = json!(snapshot.members(name)?);
        }
        call.page_or_data("group", snapshot, values)
    })
}

fn described(GroupView { group, uri, .. }: &GroupView) -> Statements {
    let mut statements = Statements::default();
    let terms = &mut statements.terms;
    let mut facts = vec![
        (iri!(rdf:type), terms.iri(iri!(foaf:Organization))),
        (iri!(foaf:name), terms.text(&group.title)),
    ];
    facts.extend(group.ror.as_ref().map(|ror| (iri!(owl:sameAs), terms.iri(ror))));
    for (property, value) in facts {
        let [subject, property] = [uri.as_str(), property].map(|iri| statements.terms.iri(iri));
        statements.insert(Statement::new(subject, property, value, 0));
    }
    statements
}

/// `old` with what the request says of it.
fn as_sent(call: &Call, old: Group) -> Result<Group> {
    let is_sent =
        |name| call.form.fields.iter().chain(&call.parameters).any(|(key, _)| key == name);
    Ok(Group {
        title: call.value("title").map_or(old.title, str::to_owned),
        ror: if is_sent("ror") { call.value("ror").map(str::to_owned) } else { old.ror },
        review: call.flag("review")?.unwrap_or(old.review),
        name: old.name,
    })
}

pub(crate) fn create(call: &Call) -> Result<Reply> {
    let name = call.value("name").unwrap_or_default();
    let group =
        as_sent(call, Group { name: name.into(), title: String::new(), ror: None, review: false })?;
    call.service.catalogue.put_group(group, true)?;
    if call.wants_page() {
        return call.go_to(&format!("/groups/{name}"));
    }
    let view = call.snapshot(|snapshot| Ok(snapshot.group_view(snapshot.group(name)?)?))?;
    Ok(call.data("group", &view)?.status(StatusCode::CREATED).header(LOCATION, &view.uri))
}

pub(crate) fn change(call: &Call) -> Result<Reply> {
    let old = call.snapshot(|snapshot| Ok(snapshot.group(call.placeholder(0))?))?;
    call.service.catalogue.put_group(as_sent(call, old)?, false)?;
    call.done(&format!("/groups/{}", call.placeholder(0)))
}

pub(crate) fn remove(call: &Call) -> Result<Reply> {
    if call.needs_confirmation() {
        return call.ask(&Question {
            heading: format!("Remove the group {}?", call.placeholder(0)),
            consequence: "Its members lose the rights that it gives them, and its page goes.",
            button: "Remove the group",
            back: &format!("/groups/{}", call.placeholder(0)),
        });
    }
    call.service.catalogue.remove_group(call.placeholder(0))?;
    call.done("/groups")
}

pub(crate) fn set_member(call: &Call) -> Result<Reply> {
    let advice = || ApiError::invalid("Give an `account`, and a `role`: editor, reviewer or none.");
    let role = match call.value("role").ok_or_else(advice)? {
        "none" => None,
        name => Some(GroupRole::named(name).ok_or_else(advice)?),
    };
    call.service.catalogue.set_member(
        call.placeholder(0),
        call.value("account").ok_or_else(advice)?,
        role,
    )?;
    call.done(&format!("/groups/{}", call.placeholder(0)))
}
