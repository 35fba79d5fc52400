//! The exceptions of OWS. They are sent with the status 200, as clients expect.

use crate::http::ApiError;
use crate::value::text::quote;

pub(super) enum Failure {
    Protocol { code: &'static str, locator: String, text: String },
    Server(ApiError),
}

impl<E: Into<ApiError>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Server(error.into())
    }
}

pub(super) type Answer<T> = Result<T, Failure>;

pub(super) fn exception(code: &'static str, locator: &str, text: String) -> Failure {
    Failure::Protocol { code, locator: locator.into(), text }
}

pub(super) fn missing(parameter: &str) -> Failure {
    exception("MissingParameterValue", parameter, format!("The request needs {parameter}."))
}

pub(super) fn invalid(parameter: &str, value: &str, fault: &str) -> Failure {
    exception("InvalidParameterValue", parameter, format!("{} {fault}.", quote(value)))
}
