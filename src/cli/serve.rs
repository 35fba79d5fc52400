//! `fairweave serve`

use std::net::{SocketAddr, TcpListener};
use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::ValueEnum;

use super::limits::LimitArgs;
use super::terminal::{self, LogFormat, say};
use super::{Context, Status};
use crate::datacite::Registrar;
use crate::http::{self, Admission, Service, Tiles, Tuning};
use crate::search::Index;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The address to listen on; port 0 takes a free one [default: 127.0.0.1:7878]
    #[arg(long, env = "FAIRWEAVE_BIND", value_name = "HOST:PORT")]
    bind: Option<String>,
    /// The form of the log on standard error [default: text]
    #[arg(long, env = "FAIRWEAVE_LOG_FORMAT", value_enum)]
    log_format: Option<LogFormat>,
    /// warn leaves out the line for each request [default: info]
    #[arg(long, env = "FAIRWEAVE_LOG_LEVEL", value_name = "LEVEL")]
    log_level: Option<String>,
    /// The largest body that an account may send [default: 256]
    #[arg(long, env = "FAIRWEAVE_UPLOAD_SIZE", value_name = "MEGABYTES")]
    upload_size: Option<usize>,
    /// How many requests are answered at once; others get 503 [default: 256]
    #[arg(long, env = "FAIRWEAVE_REQUESTS", value_name = "N")]
    requests: Option<usize>,
    /// How many connections are open at once; others wait [default: 900]
    #[arg(long, env = "FAIRWEAVE_CONNECTIONS", value_name = "N")]
    connections: Option<usize>,
    /// How long a client may be silent, or take over its headers [default: 30]
    #[arg(long, env = "FAIRWEAVE_CLIENT_TIMEOUT", value_name = "SECONDS")]
    client_timeout: Option<u32>,
    #[command(flatten)]
    limits: LimitArgs,
    /// How many queries may run at once; others wait their turn [default: 8]
    #[arg(long, env = "FAIRWEAVE_QUERY_CONCURRENCY", value_name = "N")]
    query_concurrency: Option<usize>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Status> {
    let (settings, tuning) = (&context.settings, tuning(args, context)?);
    let in_file = settings
        .log_format
        .as_deref()
        .map(|name| LogFormat::from_str(name, true).ok().context("log-format is text or json"));
    let level = args.log_level.as_deref().or(settings.log_level.as_deref()).unwrap_or("info");
    let level = level.parse().ok().context("log-level is error, warn, info or debug")?;
    let _log = terminal::start_server_log(
        args.log_format.or(in_file.transpose()?).unwrap_or(LogFormat::Text),
        level,
    );

    let bind = args.bind.as_deref().or(settings.bind.as_deref()).unwrap_or("127.0.0.1:7878");
    let listener = TcpListener::bind(bind).with_context(|| {
        format!("cannot listen on {bind}; choose another address with --bind HOST:PORT")
    })?;
    let address = reachable(listener.local_addr()?);
    let catalogue = context.catalogue()?;
    catalogue.follow_address(&format!("http://{address}").parse()?)?;
    super::harvest::adopt_settings(&catalogue, context)?;
    let (_, base) = catalogue.setup()?;
    let service = Service::new(catalogue, context.graph()?, Index::new(&context.data), tuning)?;
    say(format_args!(
        "Listening on http://{address}; the catalogue is at {base}/ and its SPARQL endpoint at {base}/sparql"
    ));
    http::serve(listener, service)?;
    Ok(Status::Success)
}

fn tuning(args: &Args, context: &Context) -> Result<Tuning> {
    let settings = &context.settings;
    let upload_bytes =
        args.upload_size.or(settings.upload_size).unwrap_or(256).saturating_mul(1 << 20);
    // Each request takes one of the runtime's 512 threads, and each connection one of the usual 1024 files.
    let requests = args.requests.or(settings.requests).unwrap_or(256);
    let connections = args.connections.or(settings.connections).unwrap_or(900);
    let patience = Duration::from_secs(
        args.client_timeout.or(settings.client_timeout).unwrap_or(30).max(1).into(),
    );
    Ok(Tuning {
        limits: args.limits.resolve(settings)?,
        query_concurrency: args
            .query_concurrency
            .or(settings.query_concurrency)
            .unwrap_or(8)
            .clamp(1, 256),
        admission: Admission::new(requests, connections, patience, upload_bytes),
        upload_bytes,
        registrar: Registrar::of(settings)?,
        tiles: Tiles::of(settings)?,
        fetcher: context.fetcher()?,
    })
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
