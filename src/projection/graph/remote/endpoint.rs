//! The SPARQL protocol and the Graph Store Protocol, as a client.

use std::io::{BufReader, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Context;
use digest_auth::{AuthContext, WwwAuthenticateHeader};
use oxrdf::NamedNode;
use reqwest::blocking::{Client, Response};
use reqwest::header::{ACCEPT, AUTHORIZATION, CONTENT_TYPE, WWW_AUTHENTICATE};
use reqwest::{StatusCode, Url};
use sparesults::{
    QueryResultsFormat, QueryResultsParser, QuerySolution, ReaderQueryResultsParserOutput as Parsed,
};

use super::{REQUEST_TIME, unavailable};
use crate::projection::graph::Error;

const FORM: &str = "application/x-www-form-urlencoded";

pub(crate) struct Endpoint {
    query_url: Url,
    update_url: Url,
    store_url: Option<Url>,
    /// Set once `store_url` has turned out to be of no use.
    lacks_store: AtomicBool,
    /// Set once it has turned out to take only one graph at a time.
    lacks_quads: AtomicBool,
    credentials: Option<(String, String)>,
    client: Client,
    /// What the server last asked for. Credentials are sent only once it has.
    challenge: Mutex<Option<Challenge>>,
}

/// A media type, and text of that type.
type Body<'a> = (&'a str, &'a str);

enum Challenge {
    Basic,
    Digest(Box<WwwAuthenticateHeader>),
}

impl Endpoint {
    pub fn new(
        query_url: &str,
        update_url: &str,
        store_url: Option<&str>,
        credentials: Option<(String, String)>,
    ) -> anyhow::Result<Self> {
        let parse =
            |url: &str| Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let wrong = "graph.query_url and graph.update_url must be http or https addresses";
        let (mut query_url, mut update_url) =
            parse(query_url).zip(parse(update_url)).context(wrong)?;
        let decoded =
            |text| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
        let in_url = update_url
            .password()
            .map(|password| (decoded(update_url.username()), decoded(password)));
        let credentials = credentials.or(in_url);
        let wrong = "graph.store_url must be an http or https address";
        let mut store_url = match store_url {
            Some(url) => Some(parse(url).context(wrong)?),
            // Virtuoso has the two side by side.
            None if update_url.path().ends_with("/sparql-auth") => {
                update_url.join("sparql-graph-crud-auth").ok()
            }
            None => None,
        };
        for url in [&mut query_url, &mut update_url].into_iter().chain(&mut store_url) {
            url.set_username("").and_then(|()| url.set_password(None)).ok();
        }
        let client = crate::remote::fetch::posting_client(Duration::from_secs(5))?;
        let (lacks_store, lacks_quads, challenge) = Default::default();
        Ok(Self {
            query_url,
            update_url,
            store_url,
            lacks_store,
            lacks_quads,
            credentials,
            client,
            challenge,
        })
    }

    pub(super) fn has_store(&self) -> bool {
        self.store_url.is_some() && !self.lacks_store.load(Ordering::Relaxed)
    }

    pub(super) fn may_take_quads(&self) -> bool {
        self.has_store() && !self.lacks_quads.load(Ordering::Relaxed)
    }

    pub(super) fn give_up_quads(&self) {
        tracing::info!("graph.store_url takes no N-Quads, so each record is a request of its own");
        self.lacks_quads.store(true, Ordering::Relaxed);
    }

    /// The protocol has no such request, but many servers do. Returns false where the answer says that this one does not.
    pub(super) fn add_quads(&self, quads: &str) -> Result<bool, Error> {
        let Some(url) = &self.store_url else { return Ok(false) };
        let response = self.send_as_asked(url, ("application/n-quads", quads), REQUEST_TIME)?;
        let status = response.status();
        if status.is_redirection()
            || status.is_client_error()
            || status == StatusCode::NOT_IMPLEMENTED
        {
            return Ok(false);
        }
        read_to_end(accepted(response)?).map(|()| true)
    }

    /// A server that has no Graph Store for us refuses this, and is not asked again.
    pub(super) fn add_to_graph(&self, graph: &NamedNode, turtle: &str) -> Result<(), Error> {
        let lacking = || Error::Refused("the SPARQL server has no Graph Store".into());
        let mut url = self.store_url.clone().filter(|_| self.has_store()).ok_or_else(lacking)?;
        url.query_pairs_mut().append_pair("graph", graph.as_str());
        let response = self.send_as_asked(&url, ("text/turtle", turtle), REQUEST_TIME)?;
        let status = response.status();
        if status.is_redirection() || matches!(status.as_u16(), 401 | 403..=405 | 413 | 415 | 501) {
            tracing::warn!("graph.store_url answered {status}, so records are sent as updates");
            self.lacks_store.store(true, Ordering::Relaxed);
            return Err(lacking());
        }
        read_to_end(accepted(response)?)
    }

    pub(super) fn update(&self, text: &str) -> Result<(), Error> {
        self.try_update(text).map_err(super::our_fault)
    }

    /// Like [`Self::update`], but tells a refusal from an outage.
    pub(super) fn try_update(&self, text: &str) -> Result<(), Error> {
        read_to_end(self.post(&self.update_url, "update", text, REQUEST_TIME)?)
    }

    /// Gives `take` each row. Returns the answer of an `ASK`.
    pub(super) fn select(
        &self,
        text: &str,
        time: Duration,
        take: &mut dyn FnMut(QuerySolution) -> Result<(), Error>,
    ) -> Result<Option<bool>, Error> {
        let (began, response) = (Instant::now(), self.post(&self.query_url, "query", text, time)?);
        // Virtuoso cuts an answer short at its own limits, and says so only here.
        if let Some(name) = ["x-sparql-maxrows", "x-sql-state"]
            .into_iter()
            .find(|name| response.headers().contains_key(*name))
        {
            return Err(Error::Failed(format!(
                "the SPARQL server cut the answer short ({name}); add a LIMIT"
            )));
        }
        let broken = |error| {
            if began.elapsed() >= time {
                Error::TimedOut(time)
            } else {
                unavailable(format!("its answer cannot be read: {error}"))
            }
        };
        match QueryResultsParser::from_format(QueryResultsFormat::Json)
            .for_reader(BufReader::new(response))
            .map_err(broken)?
        {
            Parsed::Boolean(answer) => Ok(Some(answer)),
            Parsed::Solutions(mut rows) => {
                rows.try_for_each(|row| take(row.map_err(broken)?)).map(|()| None)
            }
        }
    }

    fn post(&self, url: &Url, name: &str, text: &str, time: Duration) -> Result<Response, Error> {
        let body = form_urlencoded::Serializer::new(String::new()).append_pair(name, text).finish();
        accepted(self.send_as_asked(url, (FORM, &body), time)?)
    }

    /// Sends it again with credentials if the server asks for those.
    fn send_as_asked(&self, url: &Url, body: Body<'_>, time: Duration) -> Result<Response, Error> {
        let began = Instant::now();
        let mut response = self.send(url, body, time)?;
        if response.status() == StatusCode::UNAUTHORIZED && self.credentials.is_some() {
            let offers = response
                .headers()
                .get_all(WWW_AUTHENTICATE)
                .iter()
                .filter_map(|offer| offer.to_str().ok());
            let digest = offers
                .filter(|offer| offer.starts_with("Digest"))
                .find_map(|offer| digest_auth::parse(offer).ok());
            *self.challenge.lock().unwrap_or_else(PoisonError::into_inner) =
                Some(digest.map_or(Challenge::Basic, |digest| Challenge::Digest(digest.into())));
            response = self.send(url, body, time)?;
        }
        let (status, bytes, taken) = (response.status(), body.1.len(), began.elapsed());
        tracing::debug!(%url, %status, bytes, ?taken, "asked the SPARQL server");
        Ok(response)
    }

    fn send(
        &self,
        url: &Url,
        (media_type, body): Body<'_>,
        time: Duration,
    ) -> Result<Response, Error> {
        let mut request = self.client.post(url.clone()).timeout(time).body(body.to_owned());
        // Virtuoso hides the Graph Store's errors, which are pages, behind 406 unless those are accepted.
        let accepted = if media_type == FORM { "application/sparql-results+json" } else { "*/*" };
        request = request.header(CONTENT_TYPE, media_type).header(ACCEPT, accepted);
        match (
            &self.credentials,
            &mut *self.challenge.lock().unwrap_or_else(PoisonError::into_inner),
        ) {
            (Some((user, password)), Some(Challenge::Basic)) => {
                request = request.basic_auth(user, Some(password))
            }
            (Some((user, password)), Some(Challenge::Digest(prompt))) => {
                let target = url
                    .query()
                    .map_or(url.path().into(), |query| format!("{}?{query}", url.path()));
                let answer = prompt.respond(&AuthContext::new_post(
                    user,
                    password,
                    target,
                    Some(body.as_bytes()),
                ));
                request =
                    request.header(AUTHORIZATION, answer.map_err(unavailable)?.to_header_string());
            }
            _ => {}
        }
        request.send().map_err(|error| match error.is_timeout() && !error.is_connect() {
            true => Error::TimedOut(time),
            false => unavailable(
                anyhow::Error::from(error.without_url())
                    .context("the SPARQL server does not answer"),
            ),
        })
    }
}

fn read_to_end(response: Response) -> Result<(), Error> {
    response.bytes().map(drop).map_err(|error| unavailable(error.without_url()))
}

fn accepted(response: Response) -> Result<Response, Error> {
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    if status.is_redirection() {
        return Err(unavailable(format!(
            "the SPARQL server answered {status}; give graph.query_url and graph.update_url the addresses that it leads to"
        )));
    }
    let mut said = Vec::new();
    response.take(400).read_to_end(&mut said).ok();
    let said = String::from_utf8_lossy(&said);
    let said = format!(
        "the SPARQL server answered {status}: {}",
        said.trim().lines().next().unwrap_or_default()
    );
    Err(match status {
        StatusCode::BAD_REQUEST => Error::Refused(said),
        StatusCode::INTERNAL_SERVER_ERROR => Error::Failed(said),
        _ => Error::Unavailable(said),
    })
}
