//! A request's body: a file by itself, or the fields and files of a form.

use axum::body::Bytes;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, StatusCode};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde::Serialize;
use serde_json::Value;

use crate::catalogue::Refusal;
use crate::http::{ApiError, Result};

/// A page cannot put a file back into its input, so it carries the file in a field of this name.
const HELD: &str = "held";
const MOST_HELD_BYTES: usize = 5 << 20;

#[derive(Serialize)]
pub(crate) struct HeldFile {
    name: String,
    /// The value of the field.
    packed: String,
}

#[derive(Default)]
pub(crate) struct Form {
    pub fields: Vec<(String, String)>,
    /// The name and the content of each file.
    pub files: Vec<(String, Bytes)>,
}

impl Form {
    /// Any other body is an empty form.
    pub async fn read(headers: &HeaderMap, body: &Bytes) -> Result<Self> {
        let mut form = Self::read_as_sent(headers, body).await?;
        let held: Vec<_> = form.fields.extract_if(.., |(name, _)| name == HELD).collect();
        if form.files.is_empty() && form.field("text").is_none() {
            let unpack = |(_, packed): &(String, String)| {
                let (content, name) = packed.split_once('.')?;
                Some((name.to_owned(), BASE64_URL_SAFE_NO_PAD.decode(content).ok()?.into()))
            };
            form.files = held.iter().filter_map(unpack).collect();
        }
        Ok(form)
    }

    async fn read_as_sent(headers: &HeaderMap, body: &Bytes) -> Result<Self> {
        let content_type =
            headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
        let mut form = Self::default();
        // curl calls every body a form unless it is told otherwise, but no real one holds white space.
        if content_type.starts_with("application/x-www-form-urlencoded")
            && !body.trim_ascii().iter().any(u8::is_ascii_whitespace)
        {
            form.fields = form_urlencoded::parse(body).into_owned().collect();
        }
        let Ok(boundary) = multer::parse_boundary(content_type) else { return Ok(form) };
        let fault =
            |error| ApiError::invalid(format!("The multipart body cannot be read: {error}."));
        let mut parts =
            multer::Multipart::new(tokio_stream::once(std::io::Result::Ok(body.clone())), boundary);
        while let Some(part) = parts.next_field().await.map_err(fault)? {
            let name = part.name().unwrap_or_default().to_owned();
            let file_name = part
                .file_name()
                .map(str::to_owned)
                .or_else(|| part.content_type().map(|_| name.clone()));
            let content = part.bytes().await.map_err(fault)?;
            match file_name {
                // A browser sends a file input that was left empty too.
                Some(file_name) if file_name.is_empty() && content.is_empty() => {}
                Some(file_name) => form.files.push((file_name, content)),
                None => form.fields.push((name, String::from_utf8_lossy(&content).into_owned())),
            }
        }
        Ok(form)
    }

    /// For a route that takes a few fields, which a script may also send as an object of plain data.
    pub async fn read_short(headers: &HeaderMap, body: &Bytes) -> Result<Self> {
        let form = Self::read(headers, body).await?;
        let is_object = body.trim_ascii().starts_with(b"{");
        if !is_object && (!form.fields.is_empty() || !form.files.is_empty() || body.is_empty()) {
            return Ok(form);
        }
        let fields = match crate::read::data(body) {
            Ok(Some(Value::Object(members))) => {
                members.iter().flat_map(|(name, value)| fields_of(name, value)).collect()
            }
            Err(error) if is_object => {
                return Err(Refusal::Unreadable("the body".into(), error).into());
            }
            _ => form_urlencoded::parse(body).into_owned().collect(),
        };
        Ok(Self { fields, files: Vec::new() })
    }

    pub fn typed(&self) -> impl Iterator<Item = &(String, String)> {
        self.fields.iter().filter(|(name, _)| name != "csrf")
    }

    /// The files as a page can carry them. None if they are too large for that.
    pub fn held(&self) -> Vec<HeldFile> {
        if self.has_unheld_files() {
            return Vec::new();
        }
        let pack = |(name, content): &(String, Bytes)| HeldFile {
            name: name.clone(),
            packed: format!("{}.{name}", BASE64_URL_SAFE_NO_PAD.encode(content)),
        };
        self.files.iter().map(pack).collect()
    }

    pub fn has_unheld_files(&self) -> bool {
        self.files.iter().map(|(_, content)| content.len()).sum::<usize>() > MOST_HELD_BYTES
    }

    /// The hidden fields of a form that sends the same.
    pub fn to_send_again(&self) -> Vec<(String, String)> {
        let files = self.held().into_iter().map(|file| (HELD.to_owned(), file.packed));
        self.typed().cloned().chain(files).collect()
    }

    /// The error whose page carries this form through a new sign-in.
    pub fn held_for_sign_in(&self, status: StatusCode) -> ApiError {
        if self.has_unheld_files() {
            let detail = "Nothing is saved yet, because your session has ended. Sign in, and upload the file again.";
            return ApiError::new(StatusCode::UNAUTHORIZED, detail);
        }
        let fields = self.to_send_again();
        let typed = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        let detail = "Nothing is saved yet, because your session has ended. Sign in again to send what you typed.";
        ApiError::new(status, detail).with("typed", typed)
    }

    /// The last value of a field, unless that is blank.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields
            .iter()
            .rfind(|(key, _)| key == name)
            .map(|(_, value)| value.as_str())
            .filter(|value| !value.trim().is_empty())
    }
}

/// A list repeats its name, and an object's member stands as `KEY=VALUE`.
fn fields_of(name: &str, value: &Value) -> Vec<(String, String)> {
    let keyed = |(key, value): (&String, &Value)| {
        fields_of(key, value)
            .into_iter()
            .map(|(key, value)| (name.to_owned(), format!("{key}={value}")))
    };
    match value {
        Value::Array(items) => items.iter().flat_map(|item| fields_of(name, item)).collect(),
        Value::Object(members) => members.iter().flat_map(keyed).collect(),
        Value::String(text) => vec![(name.into(), text.clone())],
        Value::Null => vec![(name.into(), String::new())],
        other => vec![(name.into(), other.to_string())],
    }
}
