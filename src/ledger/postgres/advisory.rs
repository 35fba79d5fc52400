//! The locks of one process in the database. They share a connection, and end with it.
//!
//! Every key begins with the id of the table `fairweave_format`, so that ledgers in one database do not meet.

use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use foldhash::HashMap;

use super::address::Address;
use super::dialect::Query;
use super::link::{Fault, Link, Request, Values};
use crate::ledger::values::{Row, Value};
use crate::ledger::{LedgerError, Result, lock};
use crate::value::hash::hash;

/// Waits for the lock that each writer holds until its transaction ends.
pub(super) const TAKE_TURN: &str =
    "SELECT pg_advisory_xact_lock('fairweave_format'::regclass::oid::int, 0)";
const OURS: &str =
    "locktype = 'advisory' AND granted AND classid = 'fairweave_format'::regclass::oid
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::ledger) enum Mode {
    Alone,
    Shared,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Named(i32, Mode),
    /// Keeps nobody out. Others read from it the low bits of a sequence number, for as long as this process lives.
    Reached(u32),
}

#[derive(Clone)]
pub(in crate::ledger) struct Locks(Arc<Mutex<State>>);

struct State {
    address: Arc<Address>,
    link: Option<Link>,
    held: HashMap<u64, Held>,
    last_id: u64,
    /// The lock that tells how far each projection has come.
    reports: HashMap<&'static str, u64>,
}

struct Held {
    key: Key,
    thread: ThreadId,
    is_lost: bool,
}

/// Held until it is dropped.
pub(in crate::ledger) struct Advisory(Locks, u64);

impl Locks {
    pub(super) fn new(address: Arc<Address>) -> Self {
        let (held, reports) = Default::default();
        Self(Arc::new(Mutex::new(State { address, link: None, held, last_id: 0, reports })))
    }

    /// Other threads of this process are not kept out.
    pub fn try_take(&self, name: &str, mode: Mode) -> Result<Option<Advisory>> {
        // Zero is the writers'.
        let id = lock(&self.0).take(Key::Named(hash([name]) as i32 | 1, mode))?;
        Ok(id.map(|id| Advisory(self.clone(), id)))
    }

    /// Fails if this thread has lost a lock that it held alone.
    pub fn confirm(&self) -> Result<()> {
        let (mut state, me) = (lock(&self.0), thread::current().id());
        let is_mine =
            |held: &&Held| held.thread == me && matches!(held.key, Key::Named(_, Mode::Alone));
        if state.held.values().any(|held| is_mine(&held)) {
            state.ask("SELECT 1", Vec::new())?;
        }
        match state.held.values().filter(is_mine).any(|held| held.is_lost) {
            true => Err(LedgerError::Away("it has dropped a lock that this work needs".into())),
            false => Ok(()),
        }
    }

    /// A server calls this all the time, so its shared locks are soon taken again after they were lost.
    pub fn report(&self, projection: &'static str, sequence: Option<u64>) -> Result<()> {
        let mut state = lock(&self.0);
        let new = sequence.map(|sequence| state.take(Key::Reached(sequence as u32))).transpose()?;
        let old = match new.flatten() {
            Some(id) => state.reports.insert(projection, id),
            None => state.reports.remove(projection),
        };
        old.into_iter().for_each(|id| state.release(id));
        if state.link.is_some() { state.retake_shared() } else { Ok(()) }
    }

    pub fn greatest_lag(&self, sequence: u64) -> Result<u64> {
        let sql = format!("SELECT objid::bigint FROM pg_locks WHERE {OURS} AND objsubid = 1");
        let mut greatest = 0;
        for row in lock(&self.0).ask(&sql, Vec::new())? {
            let lag = (sequence as u32).wrapping_sub(Row::Postgres(&row).get(0)?).cast_signed();
            greatest = greatest.max(lag);
        }
        Ok(greatest.unsigned_abs().into())
    }

    /// Zero if there is none. The start of another role's transaction is hidden, and taken to be an hour ago.
    pub fn age_of_write(&self) -> Result<Duration> {
        let sql = format!(
            "SELECT ceil(1000 * coalesce(extract(epoch FROM clock_timestamp() - xact_start), 3600))::bigint
            FROM pg_locks LEFT JOIN pg_stat_activity USING (pid) WHERE {OURS} AND objsubid = 2 AND objid = 0
            AND (xact_start IS NOT NULL OR usename <> session_user)"
        );
        let rows = lock(&self.0).ask(&sql, Vec::new())?;
        let age: i64 = rows.first().map_or(Ok(0), |row| Row::Postgres(row).get(0))?;
        Ok(Duration::from_millis(age.unsigned_abs()))
    }
}

impl Drop for Advisory {
    fn drop(&mut self) {
        lock(&self.0.0).release(self.1);
    }
}

impl Key {
    /// A call of one of the functions that begin with `name`.
    fn call(self, name: &str) -> Request {
        let ledger = "'fairweave_format'::regclass::oid";
        let (sql, number) = match self {
            Self::Named(key, Mode::Alone) => {
                (format!("SELECT {name}({ledger}::int, ?::int)"), key.into())
            }
            Self::Named(key, Mode::Shared) => {
                (format!("SELECT {name}_shared({ledger}::int, ?::int)"), key.into())
            }
            Self::Reached(sequence) => {
                (format!("SELECT {name}_shared(({ledger}::bigint << 32) | ?)"), sequence.into())
            }
        };
        Request::Query(Query::of(&sql), vec![vec![Value::Integer(Some(number))]])
    }
}

impl State {
    fn take(&mut self, key: Key) -> Result<Option<u64>> {
        if !is_granted(&self.request(key.call("pg_try_advisory_lock"))?) {
            return Ok(None);
        }
        self.last_id += 1;
        self.held
            .insert(self.last_id, Held { key, thread: thread::current().id(), is_lost: false });
        Ok(Some(self.last_id))
    }

    fn release(&mut self, id: u64) {
        if let Some(Held { key, is_lost: false, .. }) = self.held.remove(&id)
            && self.link.is_some()
        {
            self.send(&key.call("pg_advisory_unlock")).ok();
        }
    }

    fn ask(&mut self, sql: &str, values: Values) -> Result<Vec<Values>> {
        self.request(Request::Query(Query::of(sql), vec![values]))
    }

    fn request(&mut self, request: Request) -> Result<Vec<Values>> {
        if let Ok(rows) = self.send(&request) {
            return Ok(rows);
        }
        self.link = Some(Link::connect(&self.address)?);
        self.retake_shared()?;
        Ok(self.send(&request)?)
    }

    /// Someone else may have had a lost lock meanwhile, which matters only to one who held it alone.
    fn retake_shared(&mut self) -> Result<()> {
        let is_wanted =
            |held: &Held| held.is_lost && !matches!(held.key, Key::Named(_, Mode::Alone));
        let wanted = self.held.iter().filter(|(_, held)| is_wanted(held));
        for (id, key) in wanted.map(|(id, held)| (*id, held.key)).collect::<Vec<_>>() {
            let is_lost = !is_granted(&self.send(&key.call("pg_try_advisory_lock"))?);
            self.held.entry(id).and_modify(|held| held.is_lost = is_lost);
        }
        Ok(())
    }

    /// After any failure it is not known what is held, so the connection is closed.
    fn send(&mut self, request: &Request) -> std::result::Result<Vec<Values>, Fault> {
        let link =
            self.link.as_mut().ok_or_else(|| Fault::Away("there is no connection".into()))?;
        let outcome = link.exchange(std::slice::from_ref(request));
        if outcome.is_err() {
            self.link = None;
            self.held.values_mut().for_each(|held| held.is_lost = true);
        }
        Ok(outcome?.pop().unwrap_or_default().rows)
    }
}

fn is_granted(rows: &[Values]) -> bool {
    rows.first().and_then(|row| row.first()) == Some(&Value::flag(true))
}
