//! CKAN's action API, whose packages are counted from 0.

use anyhow::{Context, Result, ensure};
use reqwest::Url;
use serde_json::Value;

use super::offset::Offset;
use super::{Item, Page, Pager, Pass, Server, public_form};

/// How far the portal's clock may be behind ours.
const SKEW: jiff::SignedDuration = jiff::SignedDuration::from_hours(1);

pub(super) struct Portal<'a> {
    server: &'a Server<'a>,
    /// The path below which `/api` is.
    root: String,
}

impl<'a> Portal<'a> {
    pub fn new(server: &'a Server<'a>) -> Self {
        let path = format!("{}/", server.url.path());
        let root =
            path.split_once("/api/").map_or(&path[..], |(root, _)| root).trim_end_matches('/');
        Self { server, root: root.trim_end_matches("/dataset").into() }
    }

    fn action(&self, name: &str, dropped: &[&str], parameters: &[(&str, &str)]) -> Url {
        let mut url = self.server.with(dropped, parameters);
        url.set_path(&format!("{}/api/3/action/{name}", self.root));
        url
    }
}

fn name_of(package: &Value) -> &str {
    package["id"].as_str().or(package["name"].as_str()).unwrap_or_default()
}

impl Pager for Portal<'_> {
    fn updating_passes(&self) -> &'static [Pass] {
        &[Pass::Changes, Pass::Names]
    }

    fn page(&self, pass: Pass, since: Option<&str>, position: &str) -> Result<Page> {
        let offset = Offset::of(position, 0);
        let changed = since
            .filter(|_| pass == Pass::Changes)
            .map(|since| format!("metadata_modified:[{since} TO *]"));
        let filter = match (self.server.parameter("fq"), changed) {
            (Some(own), Some(changed)) => Some(format!("({own}) AND {changed}")),
            (own, changed) => own.or(changed),
        };
        let from = offset.start.to_string();
        // The usual order shifts with every edit.
        let mut parameters = vec![
            ("rows", if pass == Pass::Names { "1000" } else { "100" }),
            ("start", &from),
            ("sort", "id asc"),
        ];
        parameters.extend(filter.as_deref().map(|filter| ("fq", filter)));
        parameters.extend((pass == Pass::Names).then_some(("fl", "id")));
        let body = self
            .server
            .get(&self.action("package_search", &["fl"], &parameters), "application/json")?;
        let answer: Value = serde_json::from_slice(&body).context("the answer is not JSON")?;
        ensure!(
            answer["success"] == true,
            "the portal answered with an error: {}",
            answer["error"]
        );
        let packages =
            answer["result"]["results"].as_array().context("the answer has no list of packages")?;

        let (total, next) =
            (answer["result"]["count"].as_u64(), offset.start + packages.len() as u64);
        let (repeats, has_gap) = offset.compare(packages.first().map(name_of));
        let has_more = packages.len() > repeats && total.is_none_or(|total| next < total);
        let next = packages
            .last()
            .filter(|_| has_more)
            .map(|last| offset.after(packages.len(), name_of(last), next));
        let mut page = Page { next, total, has_gap, ..Page::default() };
        for package in &packages[repeats..] {
            let name = name_of(package).to_owned();
            if package["state"] == "deleted" {
                page.deleted.push(name);
            } else if pass == Pass::Names {
                page.listed.push(name);
            } else {
                // Its times are UTC, without saying so.
                let modified =
                    package["metadata_modified"].as_str().and_then(|time| time.get(..19));
                page.time = page.time.max(
                    modified
                        .filter(|time| time.parse::<jiff::civil::DateTime>().is_ok())
                        .map(|time| format!("{time}Z")),
                );
                let url = public_form(
                    self.action(
                        "package_show",
                        &["fq", "q", "rows", "start", "sort"],
                        &[("id", &name)],
                    )
                    .as_str(),
                );
                page.items.push(Item { name, url, bytes: serde_json::to_vec_pretty(package)? });
            }
        }
        Ok(page)
    }

    /// The latest change that was seen, unless that came during the run, which may have passed earlier ones by.
    fn time_of_run(
        &self,
        earlier: Option<String>,
        later: Option<String>,
        began: &str,
    ) -> Option<String> {
        let safe = began.parse::<jiff::Timestamp>().ok()?.checked_sub(SKEW).ok()?;
        earlier.max(later).map(|latest| latest.min(format!("{safe:.0}")))
    }
}
