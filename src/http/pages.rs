//! Pages from the templates in `web/`, and the files that they use.

use axum::http::HeaderMap;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY};
use axum::response::Response;
use include_dir::{Dir, include_dir};
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, State, context};
use serde_json::Value;

use super::auth::Caller;
use super::negotiate::HTML;
use super::{ApiError, Call, Reply, Result, Service};
use crate::catalogue::Snapshot;
use crate::record::BaseUrl;

static TEMPLATES: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/web/templates");
static FILES: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/web/static");

const POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; script-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub(super) struct Pages(Environment<'static>);

impl Pages {
    pub fn new() -> anyhow::Result<Self> {
        let mut templates = Environment::new();
        templates.set_auto_escape_callback(|_| AutoEscape::Html);
        templates.add_filter("address", address);
        for file in TEMPLATES.files() {
            templates.add_template(
                file.path().to_str().unwrap_or_default(),
                file.contents_utf8().unwrap_or_default(),
            )?;
        }
        Ok(Self(templates))
    }

    fn render(
        &self,
        name: &str,
        base: &BaseUrl,
        caller: &Caller,
        values: &Value,
    ) -> anyhow::Result<Reply> {
        let (account, csrf) =
            (minijinja::Value::from(Serde(&caller.account)), caller.csrf.as_deref());
        let values = context! { base => base.as_str(), root => base.path(), account, csrf, ..minijinja::Value::from(Serde(values)) };
        let page = self.0.get_template(&format!("{name}.html"))?.render(values)?;
        Ok(Reply::content(HTML, page).header(CONTENT_SECURITY_POLICY, POLICY))
    }

    pub fn error(
        &self,
        service: &Service,
        request: &HeaderMap,
        problem: &Value,
    ) -> anyhow::Result<Response> {
        let caller = Caller::of(service, request).unwrap_or_default();
        match self.render("error", &service.catalogue.setup()?.1, &caller, problem)? {
            Reply::Response(response) => Ok(response),
            Reply::Query(_) => anyhow::bail!("a page is no query"),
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
        None => ["http://", "https://", "mailto:"]
            .iter()
            .any(|scheme| value.starts_with(scheme))
            .then(|| value.into()),
    }
}

impl Call {
    pub fn page(&self, name: &str, snapshot: Snapshot<'_>, values: Value) -> Result<Reply> {
        Ok(self.service.pages.render(name, snapshot.base, &self.caller, &values)?)
    }
}

pub(super) fn file(call: &Call) -> Result<Reply> {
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
