//! Requests to other servers, which only the operator can name: patient, bounded, and honest about who asks.

use std::io::Read;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use reqwest::blocking::{Client, RequestBuilder, Response};
use reqwest::header::{LOCATION, RETRY_AFTER};
use reqwest::{StatusCode, Url, redirect};

const ATTEMPTS: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// A server that asks for a longer wait is left for the next run.
const LONGEST_PAUSE: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, Debug)]
pub(crate) struct FetchLimits {
    /// For one request, with all of its answer.
    pub time: Duration,
    pub bytes: u64,
}

pub(crate) struct Fetcher {
    client: Client,
    limits: FetchLimits,
    /// For how long a server's limit on requests is waited out before its refusals count as attempts.
    patience: Duration,
}

pub(crate) struct Fetched {
    pub status: StatusCode,
    pub body: Vec<u8>,
}

/// A client that follows a redirect only on the same site.
pub(crate) fn client(connect_time: Duration) -> Result<Client> {
    following(connect_time, |_| true)
}

/// Like [`client`], but it follows no redirect that would turn a POST into a GET, and so lose its body.
pub(crate) fn posting_client(connect_time: Duration) -> Result<Client> {
    following(connect_time, |status| matches!(status.as_u16(), 307 | 308))
}

fn following(connect_time: Duration, follows: fn(StatusCode) -> bool) -> Result<Client> {
    #[expect(deprecated, reason = "the other provider takes minutes to compile")]
    rustls::crypto::ring::default_provider().install_default().ok();
    let builder = || {
        let policy = redirect::Policy::custom(move |attempt| {
            let is_near =
                attempt.previous().first().is_some_and(|first| is_same_site(first, attempt.url()));
            if is_near && follows(attempt.status()) && attempt.previous().len() < 10 {
                attempt.follow()
            } else {
                attempt.stop()
            }
        });
        let agent =
            concat!("fairweave/", env!("CARGO_PKG_VERSION"), " (research metadata catalogue)");
        Client::builder().user_agent(agent).redirect(policy).connect_timeout(connect_time)
    };
    // A machine without certificates can still speak plain HTTP.
    builder()
        .build()
        .or_else(|_| builder().tls_certs_only([]).build())
        .context("cannot set up HTTP")
}

impl Fetcher {
    pub fn new(limits: FetchLimits) -> Result<Self> {
        Ok(Self {
            client: client(limits.time.min(Duration::from_secs(30)))?,
            limits,
            patience: Duration::ZERO,
        })
    }

    /// For a server that counts requests over `window`.
    pub fn waiting_out(self, window: Duration) -> Self {
        Self { patience: window, ..self }
    }

    /// Sends a request that is safe to repeat, until it gets an answer that is not a passing failure.
    pub fn send(&self, request: impl Fn(&Client) -> RequestBuilder) -> Result<Fetched> {
        let (mut attempt, mut waited) = (1, Duration::ZERO);
        loop {
            let (failure, asked) = match request(&self.client).timeout(self.limits.time).send() {
                Ok(response)
                    if response.status() == StatusCode::TOO_MANY_REQUESTS
                        && waited < self.patience
                        && retry_after(&response).is_none_or(|asked| asked <= LONGEST_PAUSE) =>
                {
                    // Each wait is as long as all before it together.
                    let pause = retry_after(&response).unwrap_or(waited.min(self.patience / 5));
                    let pause = pause.max(Duration::from_secs(1));
                    std::thread::sleep(pause);
                    waited += pause;
                    continue;
                }
                Ok(response)
                    if response.status().is_server_error()
                        || [408, 429].contains(&response.status().as_u16()) =>
                {
                    (anyhow!("the server answered {}", response.status()), retry_after(&response))
                }
                Ok(response) => match self.read(response)? {
                    Ok(fetched) => return Ok(fetched),
                    Err(error) => (anyhow!(error).context("the answer broke off"), None),
                },
                Err(error) if error.is_builder() => return Err(error.without_url().into()),
                Err(error) if error.is_timeout() => (
                    anyhow!(
                        "no answer came within {} s (the setting fetch-timeout)",
                        self.limits.time.as_secs()
                    ),
                    None,
                ),
                Err(error) => (error.without_url().into(), None),
            };
            let pause = asked.unwrap_or(FIRST_PAUSE * 2_u32.pow(attempt - 1));
            ensure!(
                pause <= LONGEST_PAUSE,
                "{failure}, and asks for a wait of {} s; try again then",
                pause.as_secs()
            );
            if attempt == ATTEMPTS {
                return Err(failure.context(format!("it failed {ATTEMPTS} times")));
            }
            std::thread::sleep(pause);
            attempt += 1;
        }
    }

    /// The inner error is worth another attempt.
    fn read(&self, response: Response) -> Result<std::io::Result<Fetched>> {
        let (status, limit) = (response.status(), self.limits.bytes);
        if let Some(target) = response.headers().get(LOCATION).filter(|_| status.is_redirection()) {
            bail!(
                "the server redirects to {}, which is not followed; give that address if you trust it",
                String::from_utf8_lossy(target.as_bytes())
            );
        }
        let mut body = Vec::new();
        let read = response.take(limit + 1).read_to_end(&mut body);
        ensure!(
            body.len() as u64 <= limit,
            "the answer is larger than {} MB (the setting fetch-size)",
            limit >> 20
        );
        Ok(read.map(|_| Fetched { status, body }))
    }
}

/// The same origin, or the same host after a step from http to https.
fn is_same_site(from: &Url, to: &Url) -> bool {
    from.origin() == to.origin()
        || from.host() == to.host() && to.scheme() == "https" && from.port().or(to.port()).is_none()
}

fn retry_after(response: &Response) -> Option<Duration> {
    let text = response.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    let until = || {
        Some(
            jiff::fmt::rfc2822::parse(text)
                .ok()?
                .timestamp()
                .duration_since(jiff::Timestamp::now())
                .try_into()
                .unwrap_or_default(),
        )
    };
    text.parse().ok().map(Duration::from_secs).or_else(until)
}
