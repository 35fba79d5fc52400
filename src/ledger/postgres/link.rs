//! One connection, over which many statements go at once.
//!
//! The blocking `postgres` crate is this same driver in a runtime of its own, but waits for each statement's answer.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::error::Error as _;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use futures_util::future::{maybe_done, try_join_all};
use futures_util::{FutureExt, TryStreamExt};
use tokio::runtime::Runtime;
use tokio::time::timeout;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{Client, Error, Row, Statement};

use super::address::Address;
use super::dialect::Query;
use crate::ledger::LedgerError;
use crate::ledger::values::Value;

/// How long the database may take over what needs no work.
const PATIENCE: Duration = Duration::from_secs(15);
/// A plan that was made for a small table is of no use once a load has filled it.
const REPLAN_AFTER: Duration = Duration::from_secs(3);

/// The queries were written for SQLite, which joins row by row along indexes, and needs no statistics for that.
/// The keepalives release the locks of a machine that has died.
const SETTINGS: &str = "SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off;
    SET enable_mergejoin = off; SET enable_material = off; SET jit = off; SET max_parallel_workers_per_gather = 0;
    SET plan_cache_mode = force_generic_plan; SET client_min_messages = error;
    SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
    SELECT set_config('synchronous_commit', 'on', FALSE) WHERE current_setting('synchronous_commit') = 'off'";

pub(super) type Values = Vec<Value<'static>>;

pub(super) enum Request {
    /// Statements without parameters, whose rows are not wanted.
    Script(Cow<'static, str>),
    /// Like a script, but it needs no work, so silence means that the database is gone.
    Prompt(&'static str),
    /// A query with one set of parameters or, if it has a form for that, with several.
    Query(&'static Query, Vec<Values>),
}

#[derive(Default)]
pub(super) struct Answer {
    pub rows: Vec<Values>,
    pub changed: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Fault {
    /// The connection is of no more use.
    Away(String),
    Full,
    Refused(String),
}

type Result<T> = std::result::Result<T, Fault>;
type Connection = Pin<Box<dyn Future<Output = std::result::Result<(), Error>> + Send>>;

pub(super) struct Link {
    /// `None` while it is being closed.
    client: Option<Client>,
    /// Moves the bytes while it is polled. `None` once it has ended.
    connection: Option<Connection>,
    runtime: Runtime,
    /// By the id of a query, and whether it is the form for many.
    statements: HashMap<(usize, bool), Statement>,
    planned: Instant,
}

impl Link {
    pub fn connect(address: &Address) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| Fault::Away(error.to_string()))?;
        let connected = runtime.block_on(promptly(address.config.connect(address.tls.clone())));
        let (client, connection) = connected.map_err(|fault| match fault {
            Fault::Refused(cause) => Fault::Away(cause),
            other => other,
        })?;
        if connection.parameter("server_encoding") != Some("UTF8") {
            return Err(Fault::Refused("must have the encoding UTF8".into()));
        }
        let mut link = Self {
            client: Some(client),
            connection: Some(Box::pin(connection)),
            runtime,
            statements: HashMap::default(),
            planned: Instant::now(),
        };
        link.exchange(&[Request::Prompt(SETTINGS)])?;
        Ok(link)
    }

    /// Sends all `requests` in their order, and only then waits. Gives an answer for each.
    pub fn exchange(&mut self, requests: &[Request]) -> Result<Vec<Answer>> {
        if self.planned.elapsed() > REPLAN_AFTER {
            self.planned = Instant::now();
            self.send_unanswered("DISCARD PLANS");
        }
        let Self { client: Some(client), connection, runtime, statements, .. } = self else {
            return Err(closed());
        };
        let client = &*client;
        let work = async {
            for request in requests {
                let Request::Query(query, sets) = request else { continue };
                let key = (query.id, sets.len() > 1);
                if let Entry::Vacant(place) = statements.entry(key) {
                    place.insert(prepare(client, query, sets).await?);
                }
            }
            // The driver queues a request when its future is first polled, so that is done here, in order.
            let mut sent = Vec::new();
            for request in requests {
                let mut answer = Box::pin(maybe_done(send(client, statements, request)));
                let _ = answer.poll_unpin(&mut Context::from_waker(Waker::noop()));
                sent.push(async move {
                    answer.as_mut().await;
                    answer.as_mut().take_output().unwrap_or_else(|| Err(closed()))
                });
            }
            try_join_all(sent).await
        };
        let mut work = pin!(tokio::task::unconstrained(work));
        runtime.block_on(std::future::poll_fn(|context| {
            drive(connection, context);
            let outcome = work.as_mut().poll(context);
            if outcome.is_pending() {
                drive(connection, context);
            }
            outcome
        }))
    }

    /// If it cannot be sent, the next exchange fails.
    pub fn send_unanswered(&mut self, script: &str) {
        let Self { client: Some(client), connection, runtime, .. } = self else { return };
        runtime.block_on(std::future::poll_fn(|context| {
            let _ = pin!(client.batch_execute(script)).poll(context);
            drive(connection, context);
            Poll::Ready(())
        }));
    }
}

impl Drop for Link {
    /// Says goodbye, without which the server logs a lost connection.
    fn drop(&mut self) {
        self.statements.clear();
        self.client = None;
        if let Some(connection) = self.connection.take() {
            let patience = Duration::from_millis(100);
            self.runtime.block_on(async { drop(timeout(patience, connection).await) });
        }
    }
}

/// Dropping a connection that has ended fails all that wait for it.
fn drive(connection: &mut Option<Connection>, context: &mut Context<'_>) {
    connection.take_if(|connection| connection.as_mut().poll(context).is_ready());
}

fn closed() -> Fault {
    Fault::Away("the connection is closed".into())
}

async fn promptly<T>(work: impl Future<Output = std::result::Result<T, Error>>) -> Result<T> {
    Ok(timeout(PATIENCE, work).await.map_err(|_| Fault::Away("it does not answer".into()))??)
}

async fn prepare(client: &Client, query: &Query, sets: &[Values]) -> Result<Statement> {
    let (text, arrays) = match &query.for_many {
        Some(text) if sets.len() > 1 => (text, query.arrays),
        _ => (&query.text, 0),
    };
    let kind = |(place, value): (usize, &Value<'_>)| match (value, place < arrays) {
        (Value::Integer(_), false) => Type::INT8,
        (Value::Integer(_), true) => Type::INT8_ARRAY,
        (Value::Text(_), false) => Type::TEXT,
        (Value::Text(_), true) => Type::TEXT_ARRAY,
        (Value::Blob(_), false) => Type::BYTEA,
        (Value::Blob(_), true) => Type::BYTEA_ARRAY,
    };
    let types: Vec<_> = sets[0].iter().enumerate().map(kind).collect();
    promptly(client.prepare_typed(text, &types)).await
}

async fn send(
    client: &Client,
    statements: &HashMap<(usize, bool), Statement>,
    request: &Request,
) -> Result<Answer> {
    let mut answer = Answer::default();
    match request {
        Request::Script(script) => client.batch_execute(script).await?,
        Request::Prompt(script) => promptly(client.batch_execute(script)).await?,
        Request::Query(query, sets) => {
            let is_array = |place| sets.len() > 1 && place < query.arrays;
            let parameters =
                (0..sets[0].len()).map(|place| parameter(sets, place, is_array(place)));
            let statement = &statements[&(query.id, sets.len() > 1)];
            let mut rows = pin!(client.query_raw(statement, parameters).await?);
            while let Some(row) = rows.try_next().await? {
                answer.rows.push(values_of(&row)?);
            }
            answer.changed = rows.rows_affected().unwrap_or(0) as usize;
        }
    }
    Ok(answer)
}

/// The value at `place` in the first set, or an array of those in all.
fn parameter(sets: &[Values], place: usize, is_array: bool) -> Box<dyn ToSql + Sync + '_> {
    fn boxed<'a, T: ToSql + Sync + 'a>(
        mut values: impl Iterator<Item = Option<T>>,
        is_array: bool,
    ) -> Box<dyn ToSql + Sync + 'a> {
        if is_array {
            Box::new(values.collect::<Vec<_>>())
        } else {
            Box::new(values.next().flatten())
        }
    }
    let values = sets.iter().map(|set| &set[place]);
    match sets[0][place] {
        Value::Integer(_) => boxed(
            values.map(|value| if let Value::Integer(number) = value { *number } else { None }),
            is_array,
        ),
        Value::Text(_) => boxed(
            values.map(|value| {
                if let Value::Text(text) = value { text.as_deref().map(escape) } else { None }
            }),
            is_array,
        ),
        Value::Blob(_) => boxed(
            values
                .map(|value| if let Value::Blob(bytes) = value { bytes.as_deref() } else { None }),
            is_array,
        ),
    }
}

fn values_of(row: &Row) -> std::result::Result<Values, Error> {
    let value = |place: usize| {
        Ok(match *row.columns()[place].type_() {
            Type::INT8 => Value::Integer(row.try_get(place)?),
            Type::INT4 => Value::Integer(row.try_get::<_, Option<i32>>(place)?.map(i64::from)),
            Type::BOOL => Value::Integer(row.try_get::<_, Option<bool>>(place)?.map(i64::from)),
            Type::BYTEA => Value::Blob(row.try_get::<_, Option<Vec<u8>>>(place)?.map(Cow::Owned)),
            _ => Value::Text(
                row.try_get::<_, Option<String>>(place)?.map(|text| unescape(text).into()),
            ),
        })
    };
    (0..row.len()).map(value).collect()
}

/// PostgreSQL's text cannot hold U+0000. It becomes U+0001 twice, and U+0001 is followed by U+0002, which keeps the order.
fn escape(text: &str) -> Cow<'_, str> {
    match memchr::memchr2(0, 1, text.as_bytes()) {
        None => text.into(),
        Some(_) => text.replace('\u{1}', "\u{1}\u{2}").replace('\0', "\u{1}\u{1}").into(),
    }
}

fn unescape(text: String) -> String {
    match text.contains('\u{1}') {
        false => text,
        true => text.replace("\u{1}\u{1}", "\0").replace("\u{1}\u{2}", "\u{1}"),
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let Some(said) = error.as_db_error() else {
            let cause = error.source().map(|cause| format!(": {cause}")).unwrap_or_default();
            return Self::Away(format!("{error}{cause}"));
        };
        // The error's detail is left out, since it may quote a private value.
        let (code, message) = (said.code(), said.message());
        let is_fatal = said.parsed_severity() != Some(tokio_postgres::error::Severity::Error);
        match *code {
            SqlState::DISK_FULL => Self::Full,
            SqlState::READ_ONLY_SQL_TRANSACTION => Self::Away(message.into()),
            _ if is_fatal => Self::Away(message.into()),
            SqlState::PROGRAM_LIMIT_EXCEEDED => {
                Self::Refused(format!("cannot hold a name or a value of this length: {message}"))
            }
            _ => Self::Refused(format!("has refused: {message}")),
        }
    }
}

impl From<Fault> for LedgerError {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Away(cause) => Self::Away(cause),
            Fault::Full => Self::Full,
            Fault::Refused(cause) => Self::Postgres(cause),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{escape, unescape};

    proptest! {
        #[test]
        fn escaped_text_comes_back_and_keeps_its_order(one in "[\0-\u{3}a]{0,6}", other in "[\0-\u{3}a]{0,6}") {
            prop_assert!(!escape(&one).contains('\0'));
            prop_assert_eq!(&unescape(escape(&one).into()), &one);
            prop_assert_eq!(escape(&one).cmp(&escape(&other)), one.cmp(&other));
        }
    }
}
