//! Pages from the templates in `web/`, and the files that they use.

use anyhow::Context;
use axum::http::HeaderMap;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY};
use axum::response::Response;
use include_dir::{Dir, include_dir};
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, State, context};
use serde_json::Value;

use super::caller::Caller;
use super::negotiate::HTML;
use crate::catalogue::{Privilege, Snapshot};
use crate::http::{ApiError, Call, Reply, Result, Service};

static TEMPLATES: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/web/templates");
static FILES: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/web/static");

/// The setting that puts another server's tiles under the maps.
#[derive(serde::Serialize)]
pub(crate) struct Tiles {
    url: String,
    credit: Option<String>,
    origin: String,
}

impl Tiles {
    pub fn new(url: String, credit: Option<String>) -> anyhow::Result<Self> {
        let origin = reqwest::Url::parse(&url)
            .ok()
            .map(|url| url.origin())
            .filter(|origin| origin.is_tuple());
        let origin = origin.map(|origin| origin.ascii_serialization());
        let origin = origin.filter(|origin| {
            !origin.contains(['{', ';'])
                && ["{z}", "{x}", "{y}"].iter().all(|part| url.contains(part))
        });
        let origin = origin.context(
            "tile-url must be an address such as https://tiles.example.org/{z}/{x}/{y}.png",
        )?;
        Ok(Self { url, origin, credit })
    }
}

pub(crate) struct Pages {
    templates: Environment<'static>,
    tiles: Option<Tiles>,
    /// The name of the identity provider.
    provider: Option<String>,
    policy: String,
}

impl Pages {
    pub fn new(tiles: Option<Tiles>, provider: Option<String>) -> anyhow::Result<Self> {
        let policy = format!(
            "default-src 'none'; style-src 'self'; img-src 'self'{}; script-src 'self'; connect-src 'self'; \
             form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
            tiles.as_ref().map(|tiles| format!(" {}", tiles.origin)).unwrap_or_default()
        );
        let mut templates = Environment::new();
        templates.set_auto_escape_callback(|_| AutoEscape::Html);
        templates.add_filter("address", address);
        templates.add_filter("number", number);
        for file in TEMPLATES.files() {
            templates.add_template(
                file.path().to_str().unwrap_or_default(),
                file.contents_utf8().unwrap_or_default(),
            )?;
        }
        Ok(Self { templates, tiles, provider, policy })
    }

    pub fn render(
        &self,
        name: &str,
        snapshot: Snapshot<'_>,
        caller: &Caller,
        values: &Value,
    ) -> anyhow::Result<Reply> {
        let (actor, base) = (&caller.actor, snapshot.base);
        let common = serde_json::json!({
            "base": base.as_str(), "root": base.path(), "site": snapshot.site.name, "tiles": self.tiles,
            "provider": self.provider, "account": actor.account(), "csrf": caller.csrf,
            "writes": actor.has_role(Privilege::Contributor), "curates": actor.curates(),
            "administers": actor.has_role(Privilege::Admin), "has_groups": !snapshot.groups()?.is_empty(),
            "has_topics": snapshot.has_vocabularies()?,
            "waiting": actor.account().map(|_| snapshot.waiting_for(actor)).transpose()?,
        });
        let [common, own] = [&common, values].map(|values| minijinja::Value::from(Serde(values)));
        let values = context! { ..common, ..own };
        let page = self.templates.get_template(&format!("{name}.html"))?.render(values)?;
        Ok(Reply::content(HTML, page).header(CONTENT_SECURITY_POLICY, &self.policy))
    }

    pub fn error(
        &self,
        service: &Service,
        request: &HeaderMap,
        problem: &Value,
    ) -> anyhow::Result<Response> {
        let caller = Caller::of(service, request).unwrap_or(Caller::NOBODY);
        match service.catalogue.read(|snapshot| self.render("error", snapshot, &caller, problem))? {
            Reply::Response(response) => Ok(response),
            _ => anyhow::bail!("a page is a plain response"),
        }
    }
}

/// Where a value leads if it is an http, https or mailto address. Ours stay on the host that the reader came by.
fn address(state: &State<'_, '_>, value: Option<&str>) -> Option<String> {
    let setting = |name| state.lookup(name).map(|value| value.to_string()).unwrap_or_default();
    let value = value.filter(|value| !value.contains(char::is_whitespace))?;
    match value
        .strip_prefix(&setting("base"))
        .filter(|path| path.starts_with('/') && !path[1..].starts_with(['/', '\\']))
    {
        Some(path) => Some(format!("{}{path}", setting("root"))),
        None => ["http://", "https://", "ftp://", "ftps://", "mailto:"]
            .iter()
            .any(|scheme| value.starts_with(scheme))
            .then(|| value.into()),
    }
}

/// With a comma between thousands.
fn number(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", number(count / 1000), count % 1000),
    }
}

impl Call {
    pub fn page(&self, name: &str, snapshot: Snapshot<'_>, values: Value) -> Result<Reply> {
        Ok(self.service.pages.render(name, snapshot, &self.caller, &values)?)
    }

    /// For a browser the page `name`, whose template knows `value` by that name too.
    pub fn page_or_data(&self, name: &str, snapshot: Snapshot<'_>, value: Value) -> Result<Reply> {
        match self.wants_page() {
            true => Ok(self.page(name, snapshot, Value::from_iter([(name, value)]))?.negotiated()),
            false => self.data(name, &value),
        }
    }
}

pub(crate) fn file(call: &Call) -> Result<Reply> {
    let name = call.placeholder(0);
    let file = FILES.get_file(name).ok_or_else(|| ApiError::not_found("There is no such file."))?;
    let media_type = match name.rsplit('.').next() {
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    };
    Ok(Reply::content(media_type, file.contents()).header(CACHE_CONTROL, "max-age=600"))
}
