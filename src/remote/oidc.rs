//! Signing in at an OpenID Connect provider: the code flow, with PKCE.

use std::io::Read;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use openidconnect::core::{CoreAuthenticationFlow, CoreClient, CoreProviderMetadata};
use openidconnect::{
    AuthorizationCode, ClientId, ClientSecret, CsrfToken, HttpRequest, HttpResponse, IssuerUrl,
    Nonce, OAuth2TokenResponse, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, Scope,
    TokenResponse,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const PATIENCE: Duration = Duration::from_secs(15);
const LARGEST_ANSWER: u64 = 4 << 20;
/// For how long the provider's description and keys are taken as they were.
const FRESH: Duration = Duration::from_secs(60);
const NAME_CLAIMS: [&str; 3] = ["preferred_username", "name", "email"];

/// The catalogue, as the provider knows it.
pub(crate) struct Registration {
    pub issuer: String,
    pub client_id: String,
    pub client_secret: Option<String>,
    /// Apart from `openid`.
    pub scopes: Vec<String>,
    /// The claim that a new account is named after.
    pub name_claim: Option<String>,
}

pub(crate) struct Provider {
    registration: Registration,
    http: reqwest::blocking::Client,
    description: Mutex<Option<(Instant, CoreProviderMetadata)>>,
}

/// What the browser keeps while it is at the provider.
#[derive(Serialize, Deserialize)]
pub(crate) struct Attempt {
    pub state: String,
    nonce: String,
    verifier: String,
}

/// Someone whom the provider has vouched for.
pub(crate) struct Identity {
    pub issuer: String,
    pub subject: String,
    pub name: String,
    claims: Value,
}

impl Identity {
    /// Whether a claim is `value`, or a list that holds it. Dots lead into objects, as in `realm_access.roles`.
    pub fn claims(&self, name: &str, value: &str) -> bool {
        // Many providers let people enter any address.
        if name == "email" && self.claims["email_verified"] != true {
            return false;
        }
        let nested = || name.split('.').try_fold(&self.claims, |outer, key| outer.get(key));
        let is_it = |own: &Value| {
            own.as_str().map_or_else(
                || serde_json::from_str::<Value>(value).is_ok_and(|value| value == *own),
                |own| own == value,
            )
        };
        self.claims
            .get(name)
            .or_else(nested)
            .is_some_and(|own| own.as_array().map_or(is_it(own), |all| all.iter().any(is_it)))
    }
}

/// The client's type says which endpoints it has, and is too long to write.
macro_rules! client {
    ($provider:expr, $callback:expr) => {{
        let Registration { client_id, client_secret, .. } = &$provider.registration;
        let (id, secret) =
            (ClientId::new(client_id.clone()), client_secret.clone().map(ClientSecret::new));
        CoreClient::from_provider_metadata($provider.description()?, id, secret)
            .set_redirect_uri(RedirectUrl::new($callback.into())?)
    }};
}

impl Provider {
    pub fn new(registration: Registration) -> Result<Self> {
        let issuer =
            IssuerUrl::new(registration.issuer.clone()).context("oidc.issuer is no address")?;
        let is_safe =
            issuer.url().scheme() == "https" || super::datacite::is_local(&registration.issuer);
        ensure!(is_safe, "oidc.issuer must start with https://, unless it is on this machine");
        Ok(Self {
            registration,
            http: super::fetch::client(PATIENCE)?,
            description: Mutex::default(),
        })
    }

    /// Where to send the browser, which will come back to `callback`.
    pub fn begin(&self, callback: &str) -> Result<(String, Attempt)> {
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let (url, state, nonce) = client!(self, callback)
            .authorize_url(
                CoreAuthenticationFlow::AuthorizationCode,
                CsrfToken::new_random,
                Nonce::new_random,
            )
            .add_scopes(self.registration.scopes.iter().cloned().map(Scope::new))
            .set_pkce_challenge(challenge)
            .url();
        let attempt = Attempt {
            state: state.into_secret(),
            nonce: nonce.secret().clone(),
            verifier: verifier.into_secret(),
        };
        Ok((url.into(), attempt))
    }

    pub fn finish(&self, callback: &str, attempt: Attempt, code: &str) -> Result<Identity> {
        let client = client!(self, callback);
        let tokens = client
            .exchange_code(AuthorizationCode::new(code.into()))?
            .set_pkce_verifier(PkceCodeVerifier::new(attempt.verifier))
            .request(&|request| self.send(request))
            .context("the provider did not take the code")?;
        let token = tokens.id_token().context("the provider sent no ID token")?;
        let verified = token
            .claims(&client.id_token_verifier(), &Nonce::new(attempt.nonce))
            .context("the ID token is not valid")?;
        let subject = verified.subject().to_string();
        // The token has been verified, and the operator may name any of its claims.
        let payload = BASE64_URL_SAFE_NO_PAD
            .decode(token.to_string().split('.').nth(1).unwrap_or_default())?;
        let mut claims: serde_json::Map<_, _> = serde_json::from_slice(&payload)?;
        // Some providers tell of groups only when they are asked.
        if let Some(url) = self.description()?.userinfo_endpoint() {
            let request = self
                .http
                .get(url.as_str())
                .bearer_auth(tokens.access_token().secret())
                .timeout(PATIENCE);
            let more = serde_json::from_slice(&read(request.send()?.error_for_status()?)?)
                .unwrap_or(Value::Null);
            if more["sub"] == subject.as_str() {
                claims.extend(more.as_object().cloned().unwrap_or_default());
            }
        }
        let mut names = self.registration.name_claim.as_deref().into_iter().chain(NAME_CLAIMS);
        let name = names
            .find_map(|claim| claims.get(claim)?.as_str().filter(|name| !name.trim().is_empty()))
            .unwrap_or(&subject)
            .into();
        Ok(Identity {
            issuer: self.registration.issuer.clone(),
            subject,
            name,
            claims: claims.into(),
        })
    }

    fn description(&self) -> Result<CoreProviderMetadata> {
        let known = || self.description.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, description)) =
            known().as_ref().filter(|(read_at, _)| read_at.elapsed() < FRESH)
        {
            return Ok(description.clone());
        }
        let issuer = IssuerUrl::new(self.registration.issuer.clone())?;
        let description = CoreProviderMetadata::discover(&issuer, &|request| self.send(request))
            .with_context(|| {
                format!("cannot read the description of {}", self.registration.issuer)
            })?;
        *known() = Some((Instant::now(), description.clone()));
        Ok(description)
    }

    fn send(&self, request: HttpRequest) -> std::io::Result<HttpResponse> {
        let (parts, body) = request.into_parts();
        let request = self
            .http
            .request(parts.method, parts.uri.to_string())
            .headers(parts.headers)
            .body(body);
        let answer = request.timeout(PATIENCE).send().map_err(std::io::Error::other)?;
        let mut response = HttpResponse::default();
        (*response.status_mut(), *response.headers_mut()) =
            (answer.status(), answer.headers().clone());
        *response.body_mut() = read(answer)?;
        Ok(response)
    }
}

fn read(answer: reqwest::blocking::Response) -> std::io::Result<Vec<u8>> {
    let mut body = Vec::new();
    answer.take(LARGEST_ANSWER).read_to_end(&mut body)?;
    Ok(body)
}
