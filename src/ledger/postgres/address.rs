//! Where the database is, and how far it is trusted. No message here repeats the address, which may hold a password.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode, TargetSessionAttrs};
use tokio_postgres_rustls::MakeRustlsConnect;

const FORM: &str = "the setting ledger must be `sqlite`, or have the form postgres://USER:PASSWORD@HOST:PORT/DATABASE, \
    with signs such as @ in a password percent-encoded";
const READERS: u32 = 12;
/// After how long a database that sends nothing, not even an acknowledgement of TCP, counts as gone.
const SILENCE: Duration = Duration::from_secs(15);

pub(super) struct Address {
    pub config: Config,
    pub tls: MakeRustlsConnect,
    /// How many connections one process may read through.
    pub readers: u32,
}

impl Address {
    /// `url` is as libpq takes it. `password` serves if it has none.
    pub fn parse(url: &str, password: Option<String>) -> Result<Self> {
        let is_postgres = ["postgres://", "postgresql://"].iter().any(|it| url.starts_with(it));
        // The rest of a password after a bare @ would be taken for the host, and shown.
        ensure!(is_postgres && url.matches('@').count() <= 1, FORM);
        let host = url.find('@').unwrap_or(0);
        let (place, query) = url.split_at(url[host..].find('?').map_or(url.len(), |at| host + at));

        let (mut mode, mut roots, mut readers, mut others) = (None, None, READERS, Vec::new());
        for pair in query.trim_start_matches('?').split('&').filter(|pair| !pair.is_empty()) {
            let decoded = |text| percent_encoding::percent_decode_str(text).decode_utf8_lossy();
            match pair.split_once('=') {
                Some(("sslmode", value)) => mode = Some(value),
                Some(("sslrootcert", value)) => roots = Some(decoded(value)),
                Some(("readers", value)) => {
                    let number = value.parse().ok().filter(|&number| number > 0);
                    readers = number.context("readers in the setting ledger must be 1 or more")?;
                }
                _ => others.push(pair),
            }
        }
        let mut config: Config =
            format!("{place}?{}", others.join("&")).parse().map_err(|_| anyhow!(FORM))?;
        ensure!(!config.get_hosts().is_empty() || !config.get_hostaddrs().is_empty(), FORM);

        let (ssl_mode, verifies) = match mode {
            Some("disable") => (SslMode::Disable, false),
            Some("verify-ca" | "verify-full") => (SslMode::Require, true),
            None | Some("allow" | "prefer" | "require") if roots.is_some() => {
                (SslMode::Require, true)
            }
            None | Some("allow" | "prefer") => (SslMode::Prefer, false),
            Some("require") => (SslMode::Require, false),
            Some(_) => bail!("sslmode must be disable, prefer, require or verify-full"),
        };
        config.ssl_mode(ssl_mode);
        // A standby may lack what has been acknowledged.
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
        config.keepalives_idle(SILENCE / 3).keepalives_interval(SILENCE / 3).keepalives_retries(2);
        config.tcp_user_timeout(SILENCE);
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(SILENCE / 3);
        }
        if config.get_application_name().is_none() {
            config.application_name("fairweave");
        }
        if let Some(password) = password.filter(|_| config.get_password().is_none()) {
            config.password(password);
        }
        let tls = tls(verifies, roots.as_deref().filter(|file| *file != "system"))?;
        Ok(Self { config, tls: MakeRustlsConnect::new(tls), readers })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { config, .. } = self;
        let name = config.get_dbname().or(config.get_user()).unwrap_or_default();
        write!(out, "the database {name}")?;
        match config.get_hosts().first() {
            Some(Host::Tcp(host)) => write!(out, " on {host}"),
            _ => Ok(()),
        }
    }
}

/// Without a file of `roots`, the system's are trusted.
fn tls(verifies: bool, roots: Option<&str>) -> Result<ClientConfig> {
    #[expect(deprecated, reason = "the other provider takes minutes to compile")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder = ClientConfig::builder_with_provider(Arc::clone(&provider))
        .with_safe_default_protocol_versions()?;
    let verifier: Arc<dyn ServerCertVerifier> = match (verifies, roots) {
        (false, _) => Arc::new(AnyCertificate(provider)),
        (true, None) => Arc::new(rustls_platform_verifier::Verifier::new(provider)?),
        (true, Some(file)) => {
            let (mut store, unreadable) =
                (RootCertStore::empty(), || format!("cannot read {file}"));
            for certificate in CertificateDer::pem_file_iter(file).with_context(unreadable)? {
                store.add(certificate.with_context(unreadable)?)?;
            }
            return Ok(builder.with_root_certificates(store).with_no_client_auth());
        }
    };
    Ok(builder.dangerous().with_custom_certificate_verifier(verifier).with_no_client_auth())
}

/// Encrypts without asking who the server is, as libpq does for `prefer` and `require`.
#[derive(Debug)]
struct AnyCertificate(Arc<CryptoProvider>);

impl ServerCertVerifier for AnyCertificate {
    fn verify_server_cert(
        &self,
        _: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(
            message,
            certificate,
            signed,
            &self.0.signature_verification_algorithms,
        )
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(
            message,
            certificate,
            signed,
            &self.0.signature_verification_algorithms,
        )
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.signature_verification_algorithms.supported_schemes()
    }
}
