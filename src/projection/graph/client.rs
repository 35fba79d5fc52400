//! The client of our own store, which starts the store's owner when there is none.

use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::query::request::MEGABYTE;
use super::wire::{self, Reply, Request};
use super::{Error, Format, Limits, Query};
use crate::projection::Reach;

const LOG: &str = "graph.log";
/// How often a request is sent before the owner's deaths are put down to it.
const ATTEMPTS: u32 = 6;
/// How long an owner may take to come or go.
const HANDOVER: Duration = Duration::from_secs(30);
/// How soon a waiting client notices its deadline, or that nobody wants the answer.
const POLL: Duration = Duration::from_millis(50);

/// Keeps the owner alive from its first request until it is dropped.
pub(crate) struct Client {
    data: PathBuf,
    program: PathBuf,
    arguments: Vec<OsString>,
    /// What must not be seen in the list of processes.
    variables: Vec<(String, String)>,
    lease: Mutex<Option<UnixStream>>,
}

impl Client {
    /// `arguments` and `variables` make this program call [`own`](super::own) on the data directory `data`.
    pub fn new(
        data: &Path,
        arguments: Vec<OsString>,
        variables: Vec<(String, String)>,
    ) -> io::Result<Self> {
        let program = std::env::current_exe()?;
        Ok(Self { data: data.to_owned(), program, arguments, variables, lease: Mutex::default() })
    }

    pub(super) fn catch_up_within(&self, reach: Reach, time: Duration) -> Result<u64, Error> {
        match self
            .order(&Request::CatchUp(reach), Patience::until(Instant::now().checked_add(time)))?
        {
            Reply::Reached(sequence) => Ok(sequence),
            _ => Err(self.unavailable("its process answers out of turn")),
        }
    }

    pub(super) fn rebuild(&self) -> Result<(), Error> {
        self.order(&Request::Rebuild, Patience::until(None)).map(drop)
    }

    pub(super) fn query<'a>(
        &'a self,
        query: Query,
        limits: Limits,
        abandoned: &'a dyn Fn() -> bool,
    ) -> Result<Answer<'a>, Error> {
        let patience = Patience { deadline: Instant::now().checked_add(limits.time), abandoned };
        let mut run = Run {
            client: self,
            query,
            limits,
            patience,
            stream: None,
            attempts: 0,
            started: false,
        };
        loop {
            if let Reply::Format(format) = run.next()? {
                let (delivered, repeated) = Default::default();
                return Ok(Answer { format, run: Some(run), delivered, repeated });
            }
        }
    }

    fn order(&self, request: &Request, patience: Patience) -> Result<Reply, Error> {
        for _ in 0..ATTEMPTS {
            let sent = self.send(request, patience)?;
            match sent.and_then(|stream| patience.reply(&stream)) {
                Ok(Reply::Failed(error)) => return Err(error),
                Ok(reply) => return Ok(reply),
                Err(_) if patience.is_over() => return Err(Error::Behind),
                Err(_) => {}
            }
        }
        Err(self.unavailable("its process keeps stopping"))
    }

    /// The inner error means that the owner has just gone, which is worth another attempt.
    fn send(&self, request: &Request, patience: Patience) -> Result<io::Result<UnixStream>, Error> {
        let mut lease = self.lease.lock().unwrap_or_else(PoisonError::into_inner);
        if !lease.as_ref().is_some_and(is_open) {
            *lease = None;
            *lease = Some(self.take_lease(patience)?);
        }
        drop(lease);
        Ok(self.open(request))
    }

    fn open(&self, request: &Request) -> io::Result<UnixStream> {
        let stream = wire::connect(&self.data)?;
        stream.set_read_timeout(Some(POLL))?;
        stream.set_write_timeout(Some(HANDOVER))?;
        request.write(&stream)?;
        Ok(stream)
    }

    fn take_lease(&self, patience: Patience) -> Result<UnixStream, Error> {
        let handover = Instant::now() + HANDOVER;
        let deadline = patience.deadline.map_or(handover, |deadline| deadline.min(handover));
        let patience = Patience { deadline: Some(deadline), ..patience };
        let mut child: Option<JoinHandle<io::Result<ExitStatus>>> = None;
        while !patience.is_over() {
            let granted = self.open(&Request::Lease { version: wire::VERSION }).and_then(|lease| {
                let reply = patience.reply(&lease)?;
                lease.set_nonblocking(true)?;
                Ok((reply, lease))
            });
            match granted {
                Ok((Reply::Failed(error), _)) => return Err(error),
                Ok((_, lease)) => return Ok(lease),
                Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                    let cause = "another user's fairweave holds it; run the command as that user";
                    return Err(Error::Unavailable(cause.into()));
                }
                Err(_) => {}
            }
            // A child that succeeds has found another owner, and one with no code was killed.
            if let Some(ended) = child.take_if(|child| child.is_finished())
                && let Ok(Ok(status)) = ended.join()
                && status.code().is_some_and(|code| code != 0)
            {
                return Err(self.unavailable("its process could not start"));
            }
            if child.is_none() {
                let unstarted =
                    |error| Error::Unavailable(format!("cannot start its process: {error}"));
                child = Some(self.spawn().map_err(unstarted)?);
            }
            thread::sleep(Duration::from_millis(3));
        }
        Err(self.unavailable("its process does not answer"))
    }

    /// Starts an owner, and a thread that collects its exit status.
    fn spawn(&self) -> io::Result<JoinHandle<io::Result<ExitStatus>>> {
        let log = File::options().create(true).append(true).open(self.data.join(LOG))?;
        if log.metadata()?.len() > MEGABYTE {
            log.set_len(0)?;
        }
        // The owner may go on to serve others, so it shares neither our pipes nor our Ctrl-C.
        let mut child = Command::new(&self.program)
            .args(&self.arguments)
            .envs(self.variables.iter().cloned())
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(log)
            .process_group(0)
            .spawn()?;
        thread::Builder::new().spawn(move || child.wait())
    }

    fn unavailable(&self, cause: &str) -> Error {
        let log = fs::read_to_string(self.data.join(LOG)).unwrap_or_default();
        Error::Unavailable(match log.lines().next_back() {
            Some(line) => format!("{cause}; the last line of {LOG} is: {line}"),
            None => cause.to_owned(),
        })
    }
}

impl Drop for Client {
    /// The owner holds the last lease open until it exits, so a finished command leaves the files at rest.
    fn drop(&mut self) {
        let lease = self.lease.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some(lease) = lease.take()
            && lease.shutdown(Shutdown::Write).and_then(|()| lease.set_nonblocking(false)).is_ok()
        {
            Patience::until(Some(Instant::now() + HANDOVER)).reply(&lease).ok();
        }
    }
}

fn is_open(mut lease: &UnixStream) -> bool {
    lease.read(&mut [0]).is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
}

/// For how long a reply is awaited.
#[derive(Clone, Copy)]
struct Patience<'a> {
    deadline: Option<Instant>,
    abandoned: &'a dyn Fn() -> bool,
}

impl Patience<'_> {
    fn until(deadline: Option<Instant>) -> Self {
        Self { deadline, abandoned: &|| false }
    }

    fn time_left(self) -> Duration {
        self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    fn is_over(self) -> bool {
        self.time_left().is_zero() || (self.abandoned)()
    }

    fn reply(self, stream: &UnixStream) -> io::Result<Reply> {
        Reply::read(PatientReader { stream, patience: self })
    }
}

struct PatientReader<'a> {
    stream: &'a UnixStream,
    patience: Patience<'a>,
}

impl Read for PatientReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.patience.is_over() {
            match self.stream.read(buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                read => return read,
            }
        }
        Err(ErrorKind::TimedOut.into())
    }
}

/// The replies to one query, which begin again whenever the owner dies.
struct Run<'a> {
    client: &'a Client,
    query: Query,
    limits: Limits,
    patience: Patience<'a>,
    stream: Option<UnixStream>,
    attempts: u32,
    started: bool,
}

impl Run<'_> {
    fn next(&mut self) -> Result<Reply, Error> {
        loop {
            match self.stream.as_ref().map(|stream| self.patience.reply(stream)) {
                Some(Ok(Reply::Failed(error))) => return Err(error),
                Some(Ok(Reply::Started)) => self.started = true,
                Some(Ok(reply)) => return Ok(reply),
                Some(Err(_)) | None => self.send()?,
            }
        }
    }

    fn send(&mut self) -> Result<(), Error> {
        self.stream = None;
        if self.patience.is_over() {
            return Err(if self.started {
                Error::TimedOut(self.limits.time)
            } else {
                Error::Behind
            });
        }
        if self.attempts == ATTEMPTS {
            return Err(self.client.unavailable("its process keeps stopping during this query"));
        }
        self.attempts += 1;
        let (query, time_left) = (Box::new(self.query.clone()), self.patience.time_left());
        let request = Request::Query { query, limits: self.limits, time_left };
        match self.client.send(&request, self.patience) {
            Ok(sent) => self.stream = sent.ok(),
            Err(_) if self.started && self.patience.is_over() => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

/// The pieces of an answer, each given once however often the owner dies.
pub(super) struct Answer<'a> {
    pub format: Format,
    run: Option<Run<'a>>,
    delivered: Digest,
    /// What the present attempt has sent, which after a restart is at first nothing new.
    repeated: Digest,
}

#[derive(Clone, Default)]
struct Digest {
    pieces: usize,
    hasher: DefaultHasher,
}

impl Answer<'_> {
    fn next_piece(&mut self, run: &mut Run) -> Result<Option<Vec<u8>>, Error> {
        loop {
            match run.next()? {
                Reply::Format(_) => self.repeated = Digest::default(),
                Reply::Data(piece) if self.repeated.pieces < self.delivered.pieces => {
                    self.repeated.pieces += 1;
                    self.repeated.hasher.write(&piece);
                }
                _ if self.repeated.hasher.finish() != self.delivered.hasher.finish() => {
                    let cause = "it restarted, and the answer is no longer the same; ask again";
                    return Err(Error::Unavailable(cause.into()));
                }
                Reply::Data(piece) => {
                    self.delivered.pieces += 1;
                    self.delivered.hasher.write(&piece);
                    self.repeated = self.delivered.clone();
                    return Ok(Some(piece));
                }
                _ => return Ok(None),
            }
        }
    }
}

impl Iterator for Answer<'_> {
    type Item = Result<Vec<u8>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut run = self.run.take()?;
        let piece = self.next_piece(&mut run).transpose()?;
        self.run = piece.is_ok().then_some(run);
        Some(piece)
    }
}
