//! Running the searches that a query asks for, since the graph store has no index of words.

use std::time::Duration;

use super::query::best::Wanted;
use super::query::words::{ALL, Search};
use super::query::{STACK, evaluate, words};
use super::{Error, Limits, Query, Store};
use crate::rdf::sparql::pattern_of;
use crate::record::distinct;

/// The different searches of one query.
const MOST_SEARCHES: usize = 16;
/// The matches that are tried for each row that a query wants, before it gets them all.
const MATCHES_FOR_A_ROW: [usize; 2] = [2, 32];
/// No longer list is tried, since a try costs as much as the query.
const MOST_TRIED: usize = 4096;
const TIME_FOR_A_TRY: Duration = Duration::from_secs(2);

impl Store {
    /// `query` with what its `fw:matches` find.
    pub fn with_matches(
        &self,
        mut query: Query,
        limits: Limits,
        search: Search<'_>,
    ) -> Result<Query, Error> {
        if !query.text.contains("matches") || query.text.len() > limits.text_bytes {
            return Ok(query);
        }
        let (uses, wanted) = stacker::grow(STACK, || searches_of(&query, limits))?;
        // Words that stand twice may also stand where every match counts, as in MINUS.
        let stands_once =
            |wanted: &Wanted| uses.iter().filter(|it| **it == wanted.words).count() == 1;
        let wanted = wanted.filter(stands_once).filter(|_| query.formats.rows.is_some());
        let mut searches = distinct(uses);
        if searches.len() > MOST_SEARCHES {
            return Err(Error::Refused(format!(
                "a query may have {MOST_SEARCHES} different fw:matches"
            )));
        }
        searches.retain(|words| wanted.as_ref().is_none_or(|wanted| wanted.words != *words));
        for words in searches {
            let found = search(&words, ALL)?;
            query.matches.push((words, found));
        }
        match wanted {
            Some(wanted) => self.with_enough_matches(query, &wanted, limits, search),
            None => Ok(query),
        }
    }

    fn with_enough_matches(
        &self,
        query: Query,
        wanted: &Wanted,
        limits: Limits,
        search: Search<'_>,
    ) -> Result<Query, Error> {
        let with = |found| {
            let mut query = query.clone();
            query.matches.push((wanted.words.clone(), found));
            query
        };
        let briefly = Limits { time: TIME_FOR_A_TRY.min(limits.time / 10), ..limits };
        let rows = wanted.offset.saturating_add(wanted.limit).max(16);
        let lengths = MATCHES_FOR_A_ROW.map(|each| rows.saturating_mul(each));
        for length in lengths.into_iter().filter(|length| *length <= MOST_TRIED) {
            let best = search(&wanted.words, length)?;
            if best.len() < length {
                return Ok(with(best));
            }
            let shorter = with(wanted.usable(best));
            match self.solutions_of(shorter.clone(), briefly) {
                Ok(rows) if rows.len() == wanted.limit => return Ok(shorter),
                Ok(_) => {}
                // The query itself will say what is wrong with it.
                Err(_) => break,
            }
        }
        Ok(with(search(&wanted.words, ALL)?))
    }
}

/// The words of each `fw:matches`.
fn searches_of(request: &Query, limits: Limits) -> Result<(Vec<String>, Option<Wanted>), Error> {
    let mut query = evaluate::parse(request, limits)?;
    let (wanted, mut uses) = (Wanted::settle(&mut query), Vec::new());
    words::resolve(pattern_of(&mut query), &mut |words| {
        uses.push(words.to_owned());
        Ok(Vec::new())
    })?;
    Ok((uses, wanted))
}
