//! Pages from the templates in `web/`, and the files that they use.

use std::sync::Arc;

use anyhow::Context;
use axum::http::HeaderMap;
use axum::http::header::{
    ACCEPT_LANGUAGE, CACHE_CONTROL, CONTENT_LANGUAGE, CONTENT_SECURITY_POLICY, VARY,
};
use axum::response::Response;
use include_dir::{Dir, include_dir};
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, State, context};
use serde_json::Value;

use super::caller::{Caller, cookies};
use super::negotiate::{HTML, PAGES_VARY};
use crate::catalogue::{Privilege, Snapshot};
use crate::http::look::markdown::LINKED_SCHEMES;
use crate::http::look::{Look, Wishes, functions};
use crate::http::{ApiError, Call, Reply, Result, Service};

static TEMPLATES: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/web/templates");
static FILES: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/web/static");

pub(crate) const LANGUAGE_COOKIE: &str = "fairweave-language";

/// What a page needs to know of its request.
#[derive(Clone, Copy)]
pub(crate) struct Visit<'a> {
    headers: &'a HeaderMap,
    /// Where the switch of languages comes back to.
    path: Option<&'a str>,
}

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
    pub look: Look,
    templates: Environment<'static>,
    tiles: Option<Tiles>,
    /// The name of the identity provider.
    provider: Option<String>,
    policy: String,
}

impl Pages {
    pub fn new(tiles: Option<Tiles>, look: Look, provider: Option<String>) -> anyhow::Result<Self> {
        let policy = format!(
            "default-src 'none'; style-src 'self'; img-src 'self'{}; script-src 'self'; connect-src 'self'; \
             form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
            tiles.as_ref().map(|tiles| format!(" {}", tiles.origin)).unwrap_or_default()
        );
        let policy = policy + if look.has_fonts() { "; font-src 'self'" } else { "" };
        let mut templates = Environment::new();
        templates.set_auto_escape_callback(|_| AutoEscape::Html);
        templates.add_filter("address", address);
        templates.add_filter("in_browser", super::advice::in_browser);
        functions::add_to(&mut templates);
        for file in TEMPLATES.files() {
            templates.add_template(
                file.path().to_str().unwrap_or_default(),
                file.contents_utf8().unwrap_or_default(),
            )?;
        }
        Ok(Self { look, templates, tiles, provider, policy })
    }

    fn wishes(&self, headers: &HeaderMap) -> Wishes {
        let chosen =
            cookies(headers, LANGUAGE_COOKIE).into_iter().find(|tag| self.look.offers(tag));
        let header = headers.get(ACCEPT_LANGUAGE).and_then(|value| value.to_str().ok());
        let wishes = Wishes::new(chosen, header.unwrap_or_default());
        let language = self.look.language(&wishes);
        wishes.or_else(&language.tag)
    }

    pub fn render(
        &self,
        name: &str,
        snapshot: Snapshot<'_>,
        caller: &Caller,
        visit: Visit<'_>,
        values: &Value,
    ) -> anyhow::Result<Reply> {
        let (actor, base) = (&caller.actor, snapshot.base);
        let template = self.templates.get_template(&format!("{name}.html"))?;
        let (is_translated, wishes) =
            (functions::is_translated(template.source()), self.wishes(visit.headers));
        let language =
            if is_translated { self.look.language(&wishes) } else { self.look.english() };
        let site = language.translate(&snapshot.site.name, None).unwrap_or(&snapshot.site.name);
        let common = serde_json::json!({
            "page_language": language.tag, "page_is_translated": is_translated, "page_path": visit.path,
            "look": self.look.frame(language, &wishes, base.path()),
            "base": base.as_str(), "root": base.path(), "site": site, "tiles": self.tiles,
            "provider": self.provider, "account": actor.account(), "csrf": caller.csrf,
            "writes": actor.has_role(Privilege::Contributor), "curates": actor.curates(),
            "administers": actor.has_role(Privilege::Admin), "has_groups": !snapshot.groups()?.is_empty(),
            "has_topics": snapshot.has_vocabularies()?,
            "waiting": actor.account().map(|_| snapshot.waiting_for(actor)).transpose()?,
        });
        let [common, own] = [&common, values].map(|values| minijinja::Value::from(Serde(values)));
        let page_phrases = minijinja::Value::from_dyn_object(Arc::clone(language));
        let common = context! { page_phrases, ..common };
        let page = template.render(context! { ..common, ..own })?;
        Ok(Reply::content(HTML, page)
            .header(CONTENT_SECURITY_POLICY, &self.policy)
            .header(CONTENT_LANGUAGE, &language.tag)
            .header(VARY, PAGES_VARY))
    }

    pub fn error(
        &self,
        service: &Service,
        request: &HeaderMap,
        problem: &Value,
    ) -> anyhow::Result<Response> {
        let caller = Caller::of(service, request).unwrap_or(Caller::NOBODY);
        let visit = Visit { headers: request, path: None };
        match service
            .catalogue
            .read(|snapshot| self.render("error", snapshot, &caller, visit, problem))?
        {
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
        None => LINKED_SCHEMES.iter().any(|scheme| value.starts_with(scheme)).then(|| value.into()),
    }
}

impl Call {
    pub fn visit(&self) -> Visit<'_> {
        Visit { headers: &self.headers, path: (!self.is_write).then_some(&self.path) }
    }

    pub fn wishes(&self) -> Wishes {
        self.service.pages.wishes(&self.headers)
    }

    pub fn page(&self, name: &str, snapshot: Snapshot<'_>, mut values: Value) -> Result<Reply> {
        values["refill"] = self.refill();
        Ok(self.service.pages.render(name, snapshot, &self.caller, self.visit(), &values)?)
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
