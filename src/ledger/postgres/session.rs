//! One transaction after another over a connection, with as few waits for the network as can be.
//!
//! Writes are held back until something depends on them, and insertions into one table then go as one statement.
//! Reads are remembered, and [`Session::ahead`] makes many of them at once.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::address::Address;
use super::dialect::{Effect, Query};
use super::link::{Answer, Fault, Link, Request, Values};
use super::memo::{Memo, Rows};
use crate::ledger::values::{Row, Value};
use crate::ledger::{LedgerError, Result};

/// How much may be held back.
const MOST_BYTES: usize = 4 << 20;
/// How long a chain of reads, each needing the answer to the last, is followed ahead.
const MOST_ROUNDS: usize = 6;

pub(in crate::ledger) struct Session {
    address: Arc<Address>,
    /// Made when it is first needed, and again after it has broken.
    link: Option<Link>,
    transaction: Transaction,
}

#[derive(Default)]
struct Transaction {
    /// Whether the database has heard of it.
    has_begun: bool,
    /// Once anything has failed, so does all the rest, even if a caller has overlooked it.
    fault: Option<Fault>,
    /// To be sent in this order.
    ready: Vec<Request>,
    /// To be sent after `ready`, in any order, since no two share a table.
    gathered: Vec<Insertions>,
    held_bytes: usize,
    memo: Memo,
    /// The greatest number in each table that has been given one.
    numbers: HashMap<&'static str, i64>,
    /// While reads are only being noted: those that have no answer yet, by the id of their query.
    wishes: Option<HashMap<usize, (&'static Query, HashSet<Values>)>>,
    /// Whether the item that is being read ahead has met such a read.
    has_wished: bool,
}

struct Insertions {
    query: &'static Query,
    sets: Vec<Values>,
    keys: HashSet<Values>,
}

impl Insertions {
    /// Returns whether `values` can go in the same statement as the others.
    fn admits(&mut self, values: &Values) -> bool {
        let Query { arrays, key, .. } = self.query;
        self.sets.first().is_none_or(|first| first[*arrays..] == values[*arrays..])
            && (key.is_empty()
                || self.keys.insert(key.iter().map(|&place| values[place].clone()).collect()))
    }
}

impl Transaction {
    /// Makes ready the insertions that `wanted` picks.
    fn release(&mut self, wanted: impl Fn(&Query) -> bool) {
        let released = self.gathered.extract_if(.., |gathered| wanted(gathered.query));
        self.ready
            .extend(released.map(|Insertions { query, sets, .. }| Request::Query(query, sets)));
    }

    fn add(&mut self, query: &'static Query, sets: Vec<Values>) {
        self.release(|other| other.shares_table_with(query));
        self.ready.push(Request::Query(query, sets));
    }

    fn gather(&mut self, query: &'static Query, values: Values) {
        if let Some(same) = self.gathered.iter_mut().find(|same| same.query.id == query.id)
            && same.admits(&values)
        {
            return same.sets.push(values);
        }
        self.release(|other| other.shares_table_with(query));
        let mut new = Insertions { query, sets: Vec::new(), keys: HashSet::default() };
        new.admits(&values);
        new.sets.push(values);
        self.gathered.push(new);
    }
}

impl Session {
    pub(super) fn new(address: Arc<Address>) -> Self {
        Self { address, link: None, transaction: Transaction::default() }
    }

    /// `start` goes with the first query.
    pub(super) fn begin(&mut self, start: &'static str) {
        // A panic may have left one open.
        self.roll_back();
        self.transaction.ready.push(Request::Prompt(start));
    }

    pub(super) fn commit(&mut self) -> Result<()> {
        self.flush()?;
        self.transaction.ready.push(Request::Script("COMMIT".into()));
        match self.exchange() {
            Err(LedgerError::Away(_)) => Err(LedgerError::Unconfirmed),
            outcome => outcome.map(|_| self.transaction = Transaction::default()),
        }
    }

    /// Returns the failure that the transaction has met, if any.
    pub(super) fn roll_back(&mut self) -> Option<LedgerError> {
        let Transaction { has_begun, fault, .. } = std::mem::take(&mut self.transaction);
        if let Some(link) = self.link.as_mut().filter(|_| has_begun) {
            link.send_unanswered("ROLLBACK");
        }
        fault.map(LedgerError::from)
    }

    /// Runs statements that are in PostgreSQL's own words, after all that has been held back.
    pub(super) fn script(&mut self, script: impl Into<String>) -> Result<()> {
        self.transaction.release(|_| true);
        self.transaction.memo = Memo::default();
        self.transaction.ready.push(Request::Script(script.into().into()));
        self.exchange().map(drop)
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.transaction.release(|_| true);
        self.transaction.held_bytes = 0;
        self.exchange().map(drop)
    }

    /// Returns the number of the new row, or zero.
    pub(in crate::ledger) fn put(&mut self, sql: &str, values: &[Value<'_>]) -> Result<i64> {
        let query = Query::of(sql);
        let (values, number) = self.for_write(query, values)?;
        self.transaction.held_bytes += values.iter().map(Value::size).sum::<usize>();
        match query.for_many {
            Some(_) => self.transaction.gather(query, values),
            None => self.transaction.add(query, vec![values]),
        }
        if self.transaction.held_bytes > MOST_BYTES {
            self.flush()?;
        }
        Ok(number)
    }

    pub(in crate::ledger) fn run(&mut self, sql: &str, values: &[Value<'_>]) -> Result<usize> {
        let query = Query::of(sql);
        let (values, _) = self.for_write(query, values)?;
        Ok(self.ask(query, values)?.changed)
    }

    pub(in crate::ledger) fn rows(&mut self, sql: &str, values: &[Value<'_>]) -> Result<Rows> {
        let query = Query::of(sql);
        if query.effect != Effect::Reads {
            let (values, _) = self.for_write(query, values)?;
            return Ok(self.ask(query, values)?.rows.into());
        }
        let values: Values = values.iter().map(Value::to_static).collect();
        if let Some(rows) = self.transaction.memo.get(query, &values) {
            return Ok(rows);
        }
        if let Some(wishes) = &mut self.transaction.wishes {
            wishes.entry(query.id).or_insert_with(|| (query, HashSet::default())).1.insert(values);
            self.transaction.has_wished = true;
            return Ok(Rows::default());
        }
        let rows = self.ask(query, values.clone())?.rows.into();
        self.transaction.memo.keep(query, values, &rows);
        Ok(rows)
    }

    pub(in crate::ledger) fn remembered(&self, sql: &str, values: &[Value<'_>]) -> Option<Rows> {
        self.transaction.memo.get(Query::of(sql), &values.iter().map(Value::to_static).collect())
    }

    /// Notes what `read` asks for each of `count` items and fetches that, until it asks for nothing new.
    pub(in crate::ledger) fn ahead(
        session: &RefCell<Self>,
        count: usize,
        read: &dyn Fn(usize),
    ) -> Result<()> {
        if session.borrow().transaction.wishes.is_some() {
            return Ok(());
        }
        let mut unanswered: Vec<_> = (0..count).collect();
        for _ in 0..MOST_ROUNDS {
            session.borrow_mut().transaction.wishes = Some(HashMap::default());
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                unanswered.retain(|&item| {
                    read(item);
                    std::mem::take(&mut session.borrow_mut().transaction.has_wished)
                })
            }));
            let wishes = session.borrow_mut().transaction.wishes.take().unwrap_or_default();
            // Whatever has made it panic is for the real read to meet.
            if wishes.is_empty() || outcome.is_err() {
                break;
            }
            session.borrow_mut().fetch(wishes.into_values())?;
        }
        Ok(())
    }

    fn fetch(
        &mut self,
        wishes: impl Iterator<Item = (&'static Query, HashSet<Values>)>,
    ) -> Result<()> {
        let wishes: Vec<_> = wishes.map(|(query, sets)| (query, Vec::from_iter(sets))).collect();
        self.transaction
            .release(|other| wishes.iter().any(|(query, _)| other.shares_table_with(query)));
        self.transaction
            .ready
            .extend(wishes.iter().map(|(query, sets)| Request::Query(query, sets.clone())));
        let answers = self.exchange()?;
        for ((query, sets), answer) in wishes.into_iter().rev().zip(answers.into_iter().rev()) {
            let mut found = vec![Vec::new(); sets.len()];
            for mut row in answer.rows {
                let place: u32 = match sets.len() {
                    1 => 1,
                    _ => Row::Postgres(&[row.remove(0)]).get(0)?,
                };
                found[place as usize - 1].push(row);
            }
            for (values, rows) in sets.into_iter().zip(found) {
                self.transaction.memo.keep(query, values, &rows.into());
            }
        }
        Ok(())
    }

    /// The parameters of a write, and the number of its new row or zero.
    fn for_write(&mut self, query: &Query, values: &[Value<'_>]) -> Result<(Values, i64)> {
        debug_assert!(self.transaction.wishes.is_none(), "a write among the reads ahead");
        let mut values: Values = values.iter().map(Value::to_static).collect();
        let number =
            query.numbered.map(|(table, column)| self.next_number(table, column)).transpose()?;
        values.extend(number.map(|number| Value::Integer(Some(number))));
        self.transaction.memo.note_write(query, &values);
        Ok((values, number.unwrap_or(0)))
    }

    /// Writers take turns, so nobody else can take it. Unlike a sequence, it leaves no gap after a rollback.
    fn next_number(&mut self, table: &'static str, column: &str) -> Result<i64> {
        let last = match self.transaction.numbers.get(table) {
            Some(&last) => last,
            None => {
                let sql = format!("SELECT coalesce(max({column}), 0) FROM {table}");
                let rows = self.ask(Query::of(&sql), Vec::new())?.rows;
                rows.first().map_or(Ok(0), |row| Row::Postgres(row).get(0))?
            }
        };
        self.transaction.numbers.insert(table, last + 1);
        Ok(last + 1)
    }

    fn ask(&mut self, query: &'static Query, values: Values) -> Result<Answer> {
        self.transaction.add(query, vec![values]);
        Ok(self.exchange()?.pop().unwrap_or_default())
    }

    /// Sends what is ready.
    fn exchange(&mut self) -> Result<Vec<Answer>> {
        if let Some(fault) = &self.transaction.fault {
            return Err(fault.clone().into());
        }
        let requests = std::mem::take(&mut self.transaction.ready);
        // A connection that has lain idle may have been closed. Nothing is lost if the transaction is new.
        let may_retry = !self.transaction.has_begun && self.link.is_some();
        self.transaction.has_begun = true;
        let mut outcome = self.send(&requests);
        if may_retry && matches!(outcome, Err(Fault::Away(_))) {
            outcome = self.send(&requests);
        }
        Ok(outcome.inspect_err(|fault| self.transaction.fault = Some(fault.clone()))?)
    }

    fn send(&mut self, requests: &[Request]) -> std::result::Result<Vec<Answer>, Fault> {
        let mut link = self.link.take().map_or_else(|| Link::connect(&self.address), Ok)?;
        let outcome = link.exchange(requests);
        self.link = (!matches!(outcome, Err(Fault::Away(_)))).then_some(link);
        outcome
    }
}
