//! A token is shown once, and a browser drops the first answer to a double click. So the second gets the same token.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::catalogue::NewToken;
use crate::http::{Call, Result};
use crate::value::hash::hash;

const KEPT_FOR: Duration = Duration::from_secs(30);

/// The tokens that pages have just shown, each with the hash of its request.
#[derive(Default)]
pub(crate) struct JustMade(Mutex<Vec<(u128, Instant, String)>>);

impl Call {
    pub(super) fn token_for_page(&self, new: &NewToken<'_>) -> Result<String> {
        let catalogue = &self.service.catalogue;
        let Some(session) = &self.caller.csrf else { return Ok(catalogue.create_token(new)?.0) };
        let request = hash([session.as_bytes(), self.path.as_bytes(), &self.body[..]]);
        let mut made = self.service.just_made.0.lock().unwrap_or_else(PoisonError::into_inner);
        made.retain(|(_, at, _)| at.elapsed() < KEPT_FOR);
        if let Some((.., token)) = made.iter().rfind(|(earlier, ..)| *earlier == request)
            && catalogue.by_token(token)?.is_some()
        {
            return Ok(token.clone());
        }
        let (token, _) = catalogue.create_token(new)?;
        made.push((request, Instant::now(), token.clone()));
        Ok(token)
    }
}
