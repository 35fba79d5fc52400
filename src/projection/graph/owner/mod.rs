//! The process that holds the store open and serves it to every other.
//!
//! Whatever cannot be stopped or mended from within (a query that ignores its cancellation, a damaged
//! store) is dealt with by [`die`]: clients start another owner and ask again.

mod memory;
mod projection;
mod watch;
mod writer;

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::process::{self, Command};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;

use self::watch::{Run, Watch};
use self::writer::Writer;
use super::embedded::Graphs;
use super::query::evaluate::{self, Failure};
use super::wire::{self, Reply, Request};
use super::{Error, Feed, Limits, Query};
use crate::projection::{Reach, folder};

/// Only the pages that a query touches take memory.
const QUERY_STACK: usize = 256 << 20;
const PIECE_BYTES: usize = 64 << 10;

/// Serves the projection of `feed` in the data directory `data` until no client is left.
///
/// Returns at once if another process is doing so. May end the whole process.
pub(crate) fn own(data: &Path, feed: Arc<dyn Feed>) -> anyhow::Result<()> {
    let Some(lock) = lock(data).context("cannot lock graph.lock")? else {
        return Ok(());
    };
    let store = data.join("graph");
    // A process that was killed in a rebuild has left these.
    folder::remove(&folder::draft_of(&store)).and_then(|()| folder::remove_retired(&store))?;
    let listener = wire::listen(data).context("cannot create graph.sock")?;
    let owner = Arc::new(Owner { writer: Writer::start(store, feed), watch: Watch::new() });
    let accepting = Arc::clone(&owner);
    thread::spawn(move || {
        for stream in listener.incoming() {
            let owner = Arc::clone(&accepting);
            let serve = |stream| thread::Builder::new().spawn(move || owner.serve(stream));
            if let Err(error) = stream.and_then(serve) {
                tracing::warn!("cannot take a connection: {error}");
                thread::sleep(Duration::from_millis(100));
            }
        }
    });
    owner.watch.until_deserted(&owner.writer);
    fs::remove_file(data.join(wire::SOCKET)).ok();
    owner.writer.close();
    drop(lock);
    Ok(())
}

/// Waits for an owner that is leaving, and gives way to one that is serving.
fn lock(data: &Path) -> io::Result<Option<File>> {
    let file = File::options().create(true).append(true).open(data.join("graph.lock"))?;
    loop {
        match file.try_lock() {
            Ok(()) => {
                file.set_len(0)?;
                io::Write::write_all(&mut &file, format!("{}\n", process::id()).as_bytes())?;
                return Ok(Some(file));
            }
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if wire::connect(data).is_ok() => return Ok(None),
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(5)),
        }
    }
}

/// Ends the process at once, which to the store is the same as `kill -9`.
fn die(reason: &str) -> ! {
    tracing::warn!("the graph store's process ends: {reason}");
    // `exit` would wait for RocksDB's threads and `abort` may dump core. A new program does neither.
    if let Ok(program) = std::env::current_exe() {
        let error = Command::new(program).arg("--version").exec();
        tracing::debug!("cannot replace the process: {error}");
    }
    process::exit(0)
}

struct Owner {
    writer: Writer,
    watch: Watch,
}

impl Owner {
    /// An error means that the client has gone, so there is nobody to tell.
    fn serve(&self, stream: UnixStream) -> io::Result<()> {
        match Request::read(&stream)? {
            Request::Lease { version: wire::VERSION } => {
                let _lease = self.watch.lease(stream.try_clone()?);
                Reply::Done.write(&stream)?;
                await_hang_up(&stream, None)
            }
            Request::Lease { .. } => {
                let cause = "another version of fairweave holds it; restart the server";
                Reply::Failed(Error::Unavailable(cause.into())).write(&stream)
            }
            Request::CatchUp(reach) => {
                let _busy = self.watch.busy();
                let view = self.writer.catch_up(reach, || has_hung_up(&stream));
                Reply::from(view.map(|view| view.position.sequence)).write(&stream)
            }
            Request::Rebuild => {
                let _busy = self.watch.busy();
                self.writer.rebuild().map_or_else(Reply::Failed, |()| Reply::Done).write(&stream)
            }
            Request::Query { query, limits, time_left } => {
                let _busy = self.watch.busy();
                let deadline = Instant::now().checked_add(time_left);
                match self.writer.catch_up(Reach::Acknowledged, || has_hung_up(&stream)) {
                    Ok(view) => self.supervise(&stream, &view.store, &query, limits, deadline),
                    Err(error) => Reply::Failed(error).write(&stream),
                }
            }
        }
    }

    /// Answers on another thread, which is cancelled when the client hangs up or the time is over.
    fn supervise(
        &self,
        stream: &UnixStream,
        store: &Graphs,
        query: &Query,
        limits: Limits,
        deadline: Option<Instant>,
    ) -> io::Result<()> {
        Reply::Started.write(stream)?;
        let run = Arc::new(Run::new(stream.try_clone()?, limits.memory_megabytes));
        thread::scope(|scope| {
            thread::Builder::new().stack_size(QUERY_STACK).spawn_scoped(scope, || {
                let _running = self.watch.running(&run);
                self.answer(&run, store, query, limits)
            })?;
            let waited = await_hang_up(stream, deadline);
            // The socket closes first: evaluation may swallow its cancellation and finish with wrong rows.
            stream.shutdown(Shutdown::Both).ok();
            run.cancel();
            waited
        })
    }

    fn answer(&self, run: &Run, store: &Graphs, query: &Query, limits: Limits) -> io::Result<()> {
        let mut pieces = Pieces { run, piece: Vec::new() };
        let evaluate = || {
            let prepared = evaluate::prepare(query, limits)?;
            run.reply(&Reply::Format(prepared.format))?;
            prepared.evaluate(store, run.token(), &mut pieces)?;
            Ok(pieces.send()?)
        };
        let panicked = |_| Err(Error::Failed("the query engine has a fault here".into()).into());
        match panic::catch_unwind(AssertUnwindSafe(evaluate)).unwrap_or_else(panicked) {
            Ok(()) => run.reply(&Reply::Done),
            Err(Failure::Query(error)) => run.reply(&Reply::Failed(error)),
            Err(Failure::Damage(error)) => self.writer.give_up(&error),
        }
    }
}

/// Cuts an answer into pieces of one size, so that a repeated answer has the same pieces.
struct Pieces<'a> {
    run: &'a Run,
    piece: Vec<u8>,
}

impl Pieces<'_> {
    fn send(&mut self) -> io::Result<()> {
        self.run.reply(&Reply::Data(std::mem::take(&mut self.piece)))
    }
}

impl io::Write for Pieces<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.piece.len() == PIECE_BYTES {
            self.send()?;
        }
        let taken = bytes.len().min(PIECE_BYTES - self.piece.len());
        self.piece.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A client says nothing after its request, so a read ends only when it hangs up or `deadline` passes.
fn await_hang_up(mut stream: &UnixStream, deadline: Option<Instant>) -> io::Result<()> {
    loop {
        let left = deadline.map(|end| end.saturating_duration_since(Instant::now()));
        stream.set_read_timeout(left.map(|left| left.max(Duration::from_millis(1))))?;
        match stream.read(&mut [0]) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                if deadline.is_some_and(|end| end <= Instant::now()) {
                    return Err(ErrorKind::TimedOut.into());
                }
            }
            _ => return Ok(()),
        }
    }
}

fn has_hung_up(stream: &UnixStream) -> bool {
    await_hang_up(stream, Some(Instant::now())).is_ok()
}
