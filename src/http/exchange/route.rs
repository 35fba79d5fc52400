//! What the router and the OpenAPI document know of a route.

use axum::http::Method;

use super::call::Parameters;
use crate::catalogue::{Actor, Privilege};
use crate::http::{ApiError, Call, Reply, Result, Service};
use crate::value::text::{nearest, quote};

pub(crate) type Handler = fn(&Call) -> Result<Reply>;

pub(crate) struct Route {
    pub method: Method,
    pub path: &'static str,
    pub handler: Handler,
    pub summary: &'static str,
    /// The least role that may call it. A handler may ask for more, such as owning the record.
    pub needs: Option<Privilege>,
    pub parameters: Parameters,
    pub body: Body,
    pub lane: Lane,
    /// The status of success.
    pub status: u16,
    /// Makes the page that its form stands on, where a browser is shown why that was refused.
    pub form_page: Option<Handler>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Body {
    None,
    Form,
    /// The form of a whole record, or one that carries it.
    Record,
    Query,
    Patch,
    File,
}

/// Requests that may have to wait for something take turns among themselves, so that they never keep out the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lane {
    /// They get through to a server that is full.
    Monitoring,
    Pages,
    Searches,
    Queries,
    /// They read many records.
    Reports,
    /// Any route that writes and needs a role.
    Writes,
}

const fn route(
    method: Method,
    path: &'static str,
    handler: Handler,
    summary: &'static str,
) -> Route {
    Route {
        method,
        path,
        handler,
        summary,
        needs: None,
        parameters: &[],
        body: Body::None,
        lane: Lane::Pages,
        status: 200,
        form_page: None,
    }
}

macro_rules! methods {
    ($($name:ident $method:ident)*) => {$(
        pub(crate) const fn $name(path: &'static str, handler: Handler, summary: &'static str) -> Route {
            route(Method::$method, path, handler, summary)
        }
    )*};
}
methods!(get GET post POST put PUT patch PATCH delete DELETE);

impl Route {
    pub const fn needs(mut self, role: Privilege) -> Self {
        self.needs = Some(role);
        self
    }

    pub const fn with(mut self, parameters: Parameters) -> Self {
        self.parameters = parameters;
        self
    }

    pub const fn takes(mut self, body: Body) -> Self {
        self.body = body;
        self
    }

    pub const fn in_lane(mut self, lane: Lane) -> Self {
        self.lane = lane;
        self
    }

    pub const fn gives(mut self, status: u16) -> Self {
        self.status = status;
        self
    }

    pub const fn sent_from(mut self, page: Handler) -> Self {
        self.form_page = Some(page);
        self
    }

    /// Its path up to the first placeholder.
    pub fn fixed_start(&self) -> &str {
        self.path.split('{').next().unwrap_or_default()
    }

    pub fn is_guarded_write(&self) -> bool {
        self.needs.is_some() && !self.method.is_safe()
    }

    /// A write must not pass over a misspelt parameter, such as the one that would have hidden its record.
    pub fn check_spelling(&self, name: &str) -> Result<()> {
        let known = self.parameters.iter().map(|&(known, _)| (known, known));
        match nearest(name, known) {
            Some((meant, likeness)) if meant != name && likeness > 0.75 => Err(ApiError::invalid(
                format!("There is no parameter {}; did you mean `{meant}`?", quote(name)),
            )),
            _ => Ok(()),
        }
    }

    pub fn body_limit(&self, service: &Service, actor: &Actor) -> usize {
        match self.body {
            // A form may write each byte of a query as three.
            Body::Query => service.limits.text_bytes.saturating_mul(3).saturating_add(1 << 16),
            Body::Patch | Body::File | Body::Record => service.upload_limit(actor),
            Body::None | Body::Form => 1 << 20,
        }
    }
}
