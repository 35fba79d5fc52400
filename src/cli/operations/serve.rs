//! `fairweave serve`

use std::net::{SocketAddr, TcpListener};
use std::time::Duration;

use anyhow::{Context as _, Result, bail};

use crate::cli::limits::LimitArgs;
use crate::cli::settings::{Oidc, Settings};
use crate::cli::terminal::{self, LogFormat, say};
use crate::cli::{Context, Status};
use crate::http::{self, Admission, Capacity, Inspire, Service, SingleSignOn, Tiles, Tuning};
use crate::remote::oidc::{Provider, Registration};

#[derive(Debug, serde::Serialize, clap::Args)]
pub(crate) struct Args {
    /// The address to listen on; port 0 takes a free one [default: 127.0.0.1:7878]
    #[arg(long, value_name = "HOST:PORT")]
    bind: Option<String>,
    /// The form of the log on standard error [default: text]
    #[arg(long, value_enum)]
    log_format: Option<LogFormat>,
    /// warn leaves out the line for each request [default: info]
    #[arg(long, value_name = "LEVEL")]
    log_level: Option<String>,
    /// The largest body that an account may send [default: 256]
    #[arg(long, value_name = "MEGABYTES")]
    upload_size: Option<usize>,
    /// How many requests are answered at once; others get 503 [default: 256]
    #[arg(long, value_name = "N")]
    requests: Option<usize>,
    /// How many connections are open at once; others wait [default: 900]
    #[arg(long, value_name = "N")]
    connections: Option<usize>,
    /// How long a client may be silent, or take over its headers [default: 30]
    #[arg(long, value_name = "SECONDS")]
    client_timeout: Option<u32>,
    #[command(flatten)]
    #[serde(flatten)]
    limits: LimitArgs,
    /// How many queries may run at once; others wait their turn [default: 8]
    #[arg(long, value_name = "N")]
    query_concurrency: Option<usize>,
}

pub(crate) fn run(context: &Context) -> Result<Status> {
    let (settings, tuning) = (&context.settings, tuning(context)?);
    let level =
        settings.log_level.parse().ok().context("log-level is error, warn, info or debug")?;
    let _log = terminal::start_server_log(settings.log_format, level);
    let bind = &settings.bind;
    let listener = TcpListener::bind(bind).with_context(|| {
        format!("cannot listen on {bind}; choose another address with --bind HOST:PORT")
    })?;
    let address = reachable(listener.local_addr()?);
    let catalogue = context.catalogue_to_refresh()?;
    let _serving = catalogue.start_serving(&format!("http://{address}").parse()?)?;
    crate::cli::curation::harvest::adopt_settings(&catalogue, context)?;
    let (_, base) = catalogue.setup()?;
    let service = Service::new(catalogue, tuning)?;
    say(format_args!(
        "Listening on http://{address}; the catalogue is at {base}/ and its SPARQL endpoint at {base}/sparql"
    ));
    http::serve(listener, service)?;
    Ok(Status::Success)
}

fn tuning(context: &Context) -> Result<Tuning> {
    let settings = &context.settings;
    let upload_bytes = settings.upload_size.saturating_mul(1 << 20);
    let patience = Duration::from_secs(settings.client_timeout.max(1).into());
    let tiles = |url| Tiles::new(url, settings.tile_credit.clone());
    Ok(Tuning {
        limits: settings.query_limits()?,

        // Each request takes one of the runtime's 512 threads, and each connection one of the usual 1024 files.
        admission: Admission::new(Capacity {
            requests: settings.requests,
            connections: settings.connections,
            queries: settings.query_concurrency.clamp(1, 256),
            upload_bytes,
            patience,
        }),
        upload_bytes,
        registrar: context.registrar()?,
        tiles: settings.tile_url.clone().filter(|url| !url.is_empty()).map(tiles).transpose()?,
        look: http::Look::read(settings.assets.as_deref())?,
        fetcher: context.fetcher()?,
        inspire: inspire(settings)?,
        single_sign_on: single_sign_on(settings.oidc.clone())?,
        review_webhook: settings
            .review_webhook
            .as_deref()
            .map(str::parse)
            .transpose()
            .context("review-webhook is no address")?,
    })
}

fn inspire(settings: &Settings) -> Result<Option<Inspire>> {
    let language =
        crate::value::language::parse(settings.inspire.language.as_deref().unwrap_or("en"));
    let language = language
        .ok()
        .context("inspire.language is no language; write one such as eng")?
        .bibliographic_code()
        .into();
    Ok(settings.inspire.metadata_url.clone().map(|metadata_url| Inspire { metadata_url, language }))
}

fn single_sign_on(settings: Oidc) -> Result<Option<SingleSignOn>> {
    let Oidc { issuer, client_id, client_secret, scopes, name_claim, label, grants } = settings;
    let (issuer, client_id) = match (issuer, client_id) {
        (Some(issuer), Some(client_id)) => (issuer, client_id),
        (None, None) => return Ok(None),
        _ => bail!("set both oidc.issuer and oidc.client-id, or neither"),
    };
    let scopes = scopes.as_deref().unwrap_or("profile email").split_whitespace();
    let scopes = scopes.filter(|scope| *scope != "openid").map(str::to_owned).collect();
    let provider =
        Provider::new(Registration { issuer, client_id, client_secret, scopes, name_claim })?;
    Ok(Some(SingleSignOn { provider, label: label.unwrap_or("your institution".into()), grants }))
}

/// An address that stands for every interface is reached on loopback.
fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address {
        SocketAddr::V4(_) if address.ip().is_unspecified() => {
            address.set_ip(std::net::Ipv4Addr::LOCALHOST.into())
        }
        SocketAddr::V6(_) if address.ip().is_unspecified() => {
            address.set_ip(std::net::Ipv6Addr::LOCALHOST.into())
        }
        _ => {}
    }
    address
}
