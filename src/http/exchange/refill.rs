//! Giving a browser its form back: with the reason why it was refused, or with a question before it is carried out.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::route::Handler;
use crate::http::{ApiError, Call, Reply, Result};
use crate::value::text::quote;

const CONFIRMED: &str = "confirmed";

#[derive(Serialize)]
pub(crate) struct Question<'a> {
    pub heading: String,
    pub consequence: &'a str,
    pub button: &'a str,
    /// The path of the page to go back to.
    pub back: &'a str,
}

impl Call {
    /// The form's own `page` with the error in it. If that page cannot be shown either, the error stands alone.
    pub fn show_again(&self, page: Handler, error: ApiError) -> Result<Reply> {
        if !self.wants_page() || !error.status.is_client_error() {
            return Err(error);
        }
        self.fault.get_or_init(|| error.detail.clone());
        match page(self) {
            Ok(reply) => Ok(reply.status(error.status)),
            Err(_) => Err(error),
        }
    }

    /// What the templates know of a refused form: the fault, the field that it names, and all that was sent.
    pub(super) fn refill(&self) -> Value {
        let Some(fault) = self.fault.get() else { return json!({"typed": {}}) };
        let typed = self.form.typed().map(|(name, text)| (name.clone(), text.as_str().into()));
        let is_quoted = |text: &str| !text.trim().is_empty() && fault.contains(&quote(text));
        let quoted = self.form.typed().find(|(_, text)| is_quoted(text));
        let named = || {
            let words = || fault.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            self.form.typed().find(|(name, _)| words().any(|word| word.eq_ignore_ascii_case(name)))
        };
        let field = quoted.or_else(named).map(|(name, _)| name);
        json!({"fault": fault, "field": field, "typed": Map::from_iter(typed), "held": self.form.held()})
    }

    /// Whether a person has pressed a button, and has not been asked yet. A script is never asked.
    pub fn needs_confirmation(&self) -> bool {
        self.caller.csrf.is_some() && self.wants_page() && self.form.field(CONFIRMED).is_none()
    }

    /// A page from which the same form can be sent again, confirmed.
    pub fn ask(&self, question: &Question<'_>) -> Result<Reply> {
        let mut fields = self.form.to_send_again();
        fields.push((CONFIRMED.into(), "true".into()));
        let asks_for_file = self.form.has_unheld_files();
        let values = json!({"question": question, "next": self.path, "fields": fields, "asks_for_file": asks_for_file});
        self.snapshot(|snapshot| self.page("confirm", snapshot, values))
    }
}
