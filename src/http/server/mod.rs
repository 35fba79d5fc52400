//! Taking connections, and passing each request to its handler.

pub(super) mod admission;
mod answer;
mod dispatch;
mod log;

mod receive;
mod upkeep;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::header::{ACCEPT, AUTHORIZATION, CONTENT_TYPE, IF_MATCH, IF_NONE_MATCH};
use axum::http::{HeaderName, Method, StatusCode};
use axum::routing::{MethodFilter, on};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::signal::unix::{SignalKind, signal};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::cors::{Any, CorsLayer};

use crate::http::routes;
use crate::http::{Admission, ApiError, Service};

/// How long the requests in flight may take once the server is told to stop.
const DRAIN_TIME: Duration = Duration::from_secs(35);

/// Serves until SIGINT or SIGTERM.
pub(crate) fn serve(listener: std::net::TcpListener, service: Service) -> anyhow::Result<()> {
    let service = Arc::new(service);
    upkeep::start(&service);
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .thread_stack_size(16 << 20)
        .build()?;
    listener.set_nonblocking(true)?;
    let served =
        runtime.block_on(accept(listener, router(Arc::clone(&service))?, &service.admission));
    runtime.shutdown_timeout(Duration::from_secs(2));
    served
}

async fn accept(
    listener: std::net::TcpListener,
    router: Router,
    admission: &Admission,
) -> anyhow::Result<()> {
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    let connections = GracefulShutdown::new();
    let mut http = http1::Builder::new();
    // F-UJI finds the header `Link` only in that spelling.
    http.title_case_headers(true).timer(TokioTimer::new()).header_read_timeout(admission.patience);
    loop {
        let next = async {
            (Arc::clone(&admission.connections).acquire_owned().await, listener.accept().await)
        };
        let (permit, accepted) = tokio::select! {
            next = next => next,
            _ = interrupt.recv() => break,
            _ = terminate.recv() => break,
        };
        match accepted.and_then(|(stream, _)| prepare(stream, admission.patience)) {
            Ok(stream) => {
                let connection = connections.watch(http.serve_connection(
                    TokioIo::new(stream),
                    TowerToHyperService::new(router.clone()),
                ));
                tokio::spawn(async move { (connection.await.ok(), drop(permit)) });
            }
            Err(error) => {
                tracing::warn!("cannot take a connection: {error}");
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    tokio::time::timeout(DRAIN_TIME, connections.shutdown()).await.ok();
    Ok(())
}

fn prepare(
    stream: tokio::net::TcpStream,
    patience: Duration,
) -> std::io::Result<tokio::net::TcpStream> {
    // The system ends a connection whose client has stopped reading.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(patience))?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

fn router(service: Arc<Service>) -> anyhow::Result<Router> {
    let (_, base) = service.catalogue.setup()?;
    let mut router = Router::new();
    for route in routes::ALL {
        let handler = move |State(service), request| dispatch::to_route(service, route, request);
        let method = on(MethodFilter::try_from(route.method.clone())?, handler);
        // A reverse proxy may or may not strip the base URL's path.
        if !base.path().is_empty() {
            if route.path == "/" {
                router = router.route(base.path(), method.clone());
            }
            router = router.route(&format!("{}{}", base.path(), route.path), method.clone());
        }
        // OWSLib adds a slash to an address that it is given, and people do to an endpoint's.
        if ["/sparql", "/ogcapi", "/csw"].contains(&route.path) {
            router = router.route(&format!("{}/", route.path), method.clone());
        }
        router = router.route(route.path, method);
    }
    let refuse = |status, detail: &'static str| {
        move |State(service): State<Arc<Service>>, request: Request| async move {
            dispatch::refusal(service, ApiError::new(status, detail), request.headers().clone())
                .await
        }
    };
    let cors = CorsLayer::new()
        .allow_origin(Any)
        .allow_methods([
            Method::GET,
            Method::HEAD,
            Method::POST,
            Method::PUT,
            Method::PATCH,
            Method::DELETE,
        ])
        .allow_headers([
            ACCEPT,
            AUTHORIZATION,
            CONTENT_TYPE,
            IF_MATCH,
            IF_NONE_MATCH,
            HeaderName::from_static("accept-profile"),
        ])
        .expose_headers(Any);
    Ok(router
        .fallback(refuse(StatusCode::NOT_FOUND, "There is nothing at this address."))
        .method_not_allowed_fallback(refuse(
            StatusCode::METHOD_NOT_ALLOWED,
            "This address does not take that method.",
        ))
        .layer(CatchPanicLayer::new())
        .layer(CompressionLayer::new())
        .layer(cors)
        .layer(axum::middleware::from_fn_with_state(Arc::clone(&service), log::observe))
        .with_state(service))
}
