//! A record's landing page, with all that machines read in its head.

use axum::http::header::LINK;
use serde_json::{Value, json};

use super::{fields, signposting};
use crate::catalogue::{RecordRow, Resource, Snapshot, Translations};
use crate::http::exchange::translated::chosen;
use crate::http::look::Wishes;
use crate::http::{Call, Reply, Result};
use crate::rdf::vocab::iri;
use crate::record::{FindingView, distinct};
use crate::write::Format;
use crate::write::crosswalk::{Agent, Exported, dublin_core, schema_org};
use crate::write::draw::Map;

/// How many of the records that name a party its page lists.
const GATHERED: usize = 100;
const SIMILAR: usize = 5;

/// `resource` has its own links alone.
pub(crate) fn page<'a>(
    call: &Call,
    snapshot: Snapshot<'a>,
    mut resource: Resource<'a>,
) -> Result<Reply> {
    let incoming = snapshot.incoming(&resource.row, super::links::PAGE)?;
    let more_links = incoming.total - incoming.first.len();
    resource.links.extend(incoming.first);
    let (resource, row) = (&resource, &resource.row);
    let formats = Format::all().iter().filter(|format| resource.obstacle(**format).is_none()).map(|format| {
        json!({"name": format.name(), "label": format.label(), "type": format.media_type(), "is_rdf": format.rdf_syntax().is_some()})
    });
    let credits = row.credits.map_or_else(|| snapshot.publishes_creators(), Ok)?;
    let approves = call.actor().may_ask_for_doi(row) && call.service.registrar.access().is_ok();
    let doi = approves.then(|| snapshot.doi_status(row)).transpose()?;
    let latest = snapshot.row(&row.id)?.map(|row| row.version);
    let operations = super::expand::operations(snapshot, resource)?;
    let keeping = keeping(call, snapshot, resource)?;
    resource.with_exported(|exported| {
        let (view, profile, signposts) =
            (&exported.view, exported.profile(), signposting::brief(exported));
        let similar = if row.is_work() { call.service.search.similar(view, SIMILAR) } else { Vec::new() };
        let wishes = call.wishes();
        let (titles, descriptions) = (Translations::of(exported.titles()), Translations::of(exported.descriptions()));
        let shown_titles = view.title.iter().chain(titles.others.iter().map(|(_, title)| title));
        let mut values = json!({
            "record": view,
            "texts": texts(exported, &wishes, &titles, &descriptions),
            "keywords": keywords(exported, &wishes),
            "profile_title": profile.map(|profile| &profile.title),
            "similar": Value::from_iter(snapshot.public_rows(&similar)?.iter().map(|row| snapshot.entry(row))),
            "findings": FindingView::folded(&view.findings),
            "entry": snapshot.entry(row),
            "latest": latest,
            "profile_version": resource.record.summary.profile_version,
            "sections": fields::sections(snapshot, resource, exported, &wishes, shown_titles.map(String::as_str)),
            "formats": Value::from_iter(formats),
            "may_edit": call.actor().may_edit(row),
            "may_publish": call.actor().may_publish(row),
            "keeping": keeping,
            "more_links": more_links,
            "credits": profile.filter(|profile| profile.has_credits()).map(|_| credits),
            "doi": doi,
            "quality": resource.quality(view),
            "citation": row.is_work().then(|| exported.citation()),
            "files": exported.files(),
            "access": exported.access().map(|access| access.label()),
            "spdx": exported.spdx_id(),
            "signposts": signposts,
            "map": (!view.bbox.is_empty()).then(|| Map::of([(&view.bbox[..], "", None)], None)),
        "operations": operations,
            "tags": tags(exported),
            "json_ld": for_script(&schema_org::describe(exported)),
        });
        call.retitle(&mut values["similar"]);
        call.retitle(&mut values["record"]["links"]);
        call.retitle(&mut values["keeping"]["gathered"]);
        if let Some(concepts) = values["record"].get_mut("concepts") {
            call.relabel(snapshot, concepts)?;
        }
        Ok(call.page("record", snapshot, values)?.header(LINK, &signposting::header(&signposts)))
    })
}

/// The title and the abstract in the reader's language, and in each of the others.
fn texts(
    exported: &Exported<'_>,
    wishes: &Wishes,
    titles: &Translations,
    descriptions: &Translations,
) -> Value {
    let split = |main: &Option<String>, all: &Translations| {
        let (text, language) = chosen(wishes, main.as_deref(), all);
        let others = all
            .with_main(main.as_deref())
            .into_iter()
            .filter(|(_, tag)| *tag != language)
            .map(|(text, tag)| json!({"text": text, "language": tag}));
        json!({"text": text, "language": language, "others": Value::from_iter(others)})
    };
    json!({"title": split(&exported.view.title, titles), "description": split(&exported.view.description, descriptions)})
}

/// Those in the reader's language, if the record has them in several, and those in none.
fn keywords(exported: &Exported<'_>, wishes: &Wishes) -> Value {
    let mut all = exported.facts.values(iri!(dcat:keyword));
    all.retain(|keyword| !keyword.is_blank() && !keyword.lexical().trim().is_empty());
    let title = exported.facts.names().first().and_then(|name| name.language());
    let mut tags = distinct(all.iter().filter_map(|keyword| keyword.language()));
    tags.sort_by_key(|&tag| Some(tag) != title);
    let best = tags.get(wishes.best(tags.iter().copied().map(Some))).copied();
    all.retain(|keyword| keyword.language().is_none() || keyword.language() == best);
    let mut seen = foldhash::HashSet::default();
    let texts =
        all.into_iter().map(|it| (crate::record::single_spaced(it.lexical()), it.language()));
    texts
        .filter(|(text, _)| seen.insert(text.clone()))
        .map(|(text, tag)| json!({"text": text, "language": tag}))
        .collect()
}

/// Its group, its last submission, the duplicates that it has taken in and the records that it gathers.
fn keeping(call: &Call, snapshot: Snapshot<'_>, resource: &Resource<'_>) -> Result<Value> {
    let (row, actor) = (&resource.row, call.actor());
    let entries =
        |rows: Vec<RecordRow>| Value::from_iter(rows.iter().map(|row| snapshot.entry(row)));
    let (names, gathered) = resource.gathered()?;
    let mut values = json!({
        "group": row.group.as_ref().map(|name| snapshot.group(name)).transpose()?,
        "names": names,
        "gathered": entries(snapshot.public_rows(&gathered[..gathered.len().min(GATHERED)])?),
        "gathered_count": gathered.len(),
    });
    if actor.may_edit(row) {
        values["is_reviewed"] = actor.is_reviewed(Some(row)).into();
        values["may_issue_doi"] = actor.may_issue_doi(row).into();
        values["submission"] = json!(snapshot.last_submission_of(&row.id, actor)?);
        values["merged"] = entries(snapshot.merged_duplicates(&row.id)?);
    }
    Ok(values)
}

/// JSON that nothing in it can end the `script` element around it.
fn for_script(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026")
}

/// The name and the content of each `meta` tag: Dublin Core's, and Google Scholar's.
fn tags(exported: &Exported<'_>) -> Vec<(String, String)> {
    let mut tags: Vec<_> = dublin_core::elements(exported)
        .into_iter()
        .map(|(name, value)| (format!("DC.{name}"), value))
        .collect();
    let authors: Vec<_> =
        exported.agents(iri!(dct:creator)).iter().map(Agent::sorted_name).collect();
    // Scholar uses all three of these, or none.
    let (Some(title), false, Some(date)) =
        (&exported.view.title, authors.is_empty(), exported.dated())
    else {
        return tags;
    };
    let own = |property| exported.facts.text(&[property]).map(str::to_owned);
    let pages = own(iri!(schema:pagination)).unwrap_or_default();
    let mut pages =
        pages.split(['-', '–']).map(|page| page.trim().to_owned()).filter(|page| !page.is_empty());
    let mut scholar = vec![("title", Some(title.clone()))];
    scholar.extend(authors.into_iter().map(|author| ("author", Some(author))));
    scholar.extend([
        ("publication_date", scholar_date(&date)),
        ("online_date", scholar_date(exported.created)),
        ("publisher", exported.publisher().map(str::to_owned)),
        ("doi", exported.doi()),
        (
            "keywords",
            Some(exported.view.keywords.join("; ")).filter(|keywords| !keywords.is_empty()),
        ),
        ("journal_title", own(iri!(fw:journalTitle))),
        ("conference_title", own(iri!(fw:conferenceTitle))),
        ("issn", own(iri!(schema:issn))),
        ("isbn", own(iri!(schema:isbn))),
        ("volume", own(iri!(schema:volumeNumber))),
        ("issue", own(iri!(schema:issueNumber))),
        ("firstpage", pages.next()),
        ("lastpage", pages.next()),
    ]);
    tags.extend(
        scholar.into_iter().filter_map(|(name, value)| Some((format!("citation_{name}"), value?))),
    );
    tags
}

/// `2010/5/12`, or a year alone.
fn scholar_date(iso: &str) -> Option<String> {
    match iso.get(..10).and_then(|day| day.parse::<jiff::civil::Date>().ok()) {
        Some(day) => Some(format!("{}/{}/{}", day.year(), day.month(), day.day())),
        None => iso.get(..4).map(str::to_owned),
    }
}
