//! `fairweave serve`

use std::net::{SocketAddr, TcpListener};

use anyhow::{Context as _, Result};

use super::limits::LimitArgs;
use super::terminal::{self, say};
use super::{Context, Status};
use crate::http::{self, Service, Tuning};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The address to listen on; port 0 takes a free one [default: 127.0.0.1:7878]
    #[arg(long, env = "FAIRWEAVE_BIND", value_name = "HOST:PORT")]
    bind: Option<String>,
    /// The largest body that an account may send [default: 256]
    #[arg(long, env = "FAIRWEAVE_UPLOAD_SIZE", value_name = "MEGABYTES")]
    upload_size: Option<usize>,
    #[command(flatten)]
    limits: LimitArgs,
    /// How many queries may run at once; others wait their turn [default: 8]
    #[arg(long, env = "FAIRWEAVE_QUERY_CONCURRENCY", value_name = "N")]
    query_concurrency: Option<usize>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Status> {
    terminal::start_log();
    let settings = &context.settings;
    let limits = args.limits.resolve(settings)?;
    let bind = args.bind.as_deref().or(settings.bind.as_deref()).unwrap_or("127.0.0.1:7878");
    let listener = TcpListener::bind(bind).with_context(|| {
        format!("cannot listen on {bind}; choose another address with --bind HOST:PORT")
    })?;
    let address = reachable(listener.local_addr()?);
    let catalogue = context.catalogue()?;
    catalogue.follow_address(&format!("http://{address}").parse()?)?;
    let (_, base) = catalogue.setup()?;
    let upload_bytes =
        args.upload_size.or(settings.upload_size).unwrap_or(256).saturating_mul(1 << 20);
    let query_concurrency =
        args.query_concurrency.or(settings.query_concurrency).unwrap_or(8).clamp(1, 256);
    let service = Service::new(
        catalogue,
        context.graph()?,
        Tuning { limits, query_concurrency, upload_bytes },
    )?;
    say(format_args!(
        "Listening on http://{address}; the catalogue is at {base}/ and its SPARQL endpoint at {base}/sparql"
    ));
    http::serve(listener, service)?;
    Ok(Status::Success)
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
