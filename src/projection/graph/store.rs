//! The one way to the graph projection, wherever it lives: changes and SPARQL in, a stream out.

use std::time::Duration;

use sparesults::{
    QueryResultsFormat, QueryResultsParser, QuerySolution, SliceQueryResultsParserOutput,
};

use super::client::Client;
use super::query::request::MEGABYTE;
use super::remote::Remote;
use super::{Error, Format, Formats, Limits, Query};
use crate::projection::Reach;

pub(crate) enum Store {
    /// oxigraph, in the data directory.
    Local(Client),
    /// Any SPARQL 1.1 server.
    Remote(Box<Remote>),
}

/// The answer to a query, in pieces. It is whole only if they end without an error. Dropping it stops the query.
pub(crate) struct Answer<'a> {
    pub format: Format,
    pieces: Box<dyn Iterator<Item = Result<Vec<u8>, Error>> + 'a>,
}

impl Iterator for Answer<'_> {
    type Item = Result<Vec<u8>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.pieces.next()
    }
}

impl Store {
    /// Waits until the projection shows every change made so far.
    pub fn catch_up(&self) -> Result<(), Error> {
        self.catch_up_within(Reach::Everything, Duration::MAX).map(drop)
    }

    /// Returns the sequence number that it has reached, or gives up waiting with [`Error::Behind`].
    pub fn catch_up_within(&self, reach: Reach, time: Duration) -> Result<u64, Error> {
        match self {
            Self::Local(client) => client.catch_up_within(reach, time),
            Self::Remote(remote) => remote.catch_up_within(reach, time),
        }
    }

    pub fn rebuild(&self) -> Result<(), Error> {
        match self {
            Self::Local(client) => client.rebuild(),
            Self::Remote(remote) => remote.discard().and_then(|()| self.catch_up()),
        }
    }

    /// Takes what has been deleted out of our files. Another server's are its operator's to purge.
    pub fn purge(&self) -> Result<(), Error> {
        match self {
            Self::Local(client) => client.rebuild(),
            Self::Remote(_) => self.catch_up(),
        }
    }

    /// All rows of a query of the catalogue's own.
    pub fn solutions(&self, text: String, limits: Limits) -> Result<Vec<QuerySolution>, Error> {
        self.solutions_of(
            Query { text, base_url: crate::record::MINTED.into(), ..Query::default() },
            limits,
        )
    }

    pub(super) fn solutions_of(
        &self,
        query: Query,
        limits: Limits,
    ) -> Result<Vec<QuerySolution>, Error> {
        let query = Query { formats: Formats { rows: Some(Format::Json), graph: None }, ..query };
        let mut answer = Vec::new();
        for piece in self.query(query, limits, &|| false)? {
            answer.extend(piece?);
            if answer.len() as u64 > limits.memory_megabytes.saturating_mul(MEGABYTE / 8) {
                return Err(Error::OutOfMemory(limits.memory_megabytes));
            }
        }
        let failed = |error: sparesults::QueryResultsSyntaxError| Error::Failed(error.to_string());
        match QueryResultsParser::from_format(QueryResultsFormat::Json)
            .for_slice(&answer)
            .map_err(failed)?
        {
            SliceQueryResultsParserOutput::Solutions(rows) => {
                rows.collect::<Result<_, _>>().map_err(failed)
            }
            SliceQueryResultsParserOutput::Boolean(_) => {
                Err(Error::Failed("the answer has no rows".into()))
            }
        }
    }

    /// Runs `query` on every change that has been acknowledged. It is stopped once `abandoned` returns true.
    pub fn query<'a>(
        &'a self,
        query: Query,
        limits: Limits,
        abandoned: &'a dyn Fn() -> bool,
    ) -> Result<Answer<'a>, Error> {
        if query.text.len() > limits.text_bytes {
            return Err(Error::TooLong(limits.text_bytes));
        }
        Ok(match self {
            Self::Local(client) => {
                let answer = client.query(query, limits, abandoned)?;
                Answer { format: answer.format, pieces: Box::new(answer) }
            }
            Self::Remote(remote) => {
                let (format, whole) = remote.query(&query, limits)?;
                Answer { format, pieces: Box::new(std::iter::once(Ok(whole))) }
            }
        })
    }
}
