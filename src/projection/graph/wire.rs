//! The socket between the store's owner and its clients, and what they say on it.
//!
//! A connection carries one [`Request`] and its [`Reply`]s. Each is a frame: a kind, a length, and JSON or
//! plain bytes. A client withdraws its request by closing the connection.

use std::fs::{self, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Error, Format, Limits, Query};
use crate::projection::Reach;

pub(super) const SOCKET: &str = "graph.sock";
/// Raised whenever a message changes: an owner may outlive an upgrade of the program.
pub(super) const VERSION: u32 = 4;

const MESSAGE: u8 = 0;
const DATA: u8 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Request {
    /// Keeps the owner alive for as long as the connection is open.
    Lease {
        version: u32,
    },
    CatchUp(Reach),
    Rebuild,
    Query {
        query: Box<Query>,
        limits: Limits,
        time_left: Duration,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Reply {
    /// The projection has caught up and the query is running.
    Started,
    /// The projection has caught up, to this sequence number.
    Reached(u64),
    Format(Format),
    #[serde(skip)]
    Data(Vec<u8>),
    Done,
    Failed(Error),
}

impl Request {
    pub fn write(&self, to: impl Write) -> io::Result<()> {
        write_frame(to, MESSAGE, &serde_json::to_vec(self)?)
    }

    pub fn read(from: impl Read) -> io::Result<Self> {
        Ok(serde_json::from_slice(&read_frame(from)?.1)?)
    }
}

impl Reply {
    pub fn write(&self, to: impl Write) -> io::Result<()> {
        match self {
            Self::Data(bytes) => write_frame(to, DATA, bytes),
            message => write_frame(to, MESSAGE, &serde_json::to_vec(message)?),
        }
    }

    pub fn read(from: impl Read) -> io::Result<Self> {
        match read_frame(from)? {
            (DATA, bytes) => Ok(Self::Data(bytes)),
            (_, json) => Ok(serde_json::from_slice(&json)?),
        }
    }
}

impl From<Result<u64, Error>> for Reply {
    fn from(outcome: Result<u64, Error>) -> Self {
        outcome.map_or_else(Self::Failed, Self::Reached)
    }
}

fn write_frame(mut to: impl Write, kind: u8, payload: &[u8]) -> io::Result<()> {
    let length = u32::try_from(payload.len()).map_err(io::Error::other)?;
    to.write_all(&[&[kind][..], &length.to_be_bytes(), payload].concat())
}

fn read_frame(mut from: impl Read) -> io::Result<(u8, Vec<u8>)> {
    let mut head = [0; 5];
    from.read_exact(&mut head)?;
    let [kind, length @ ..] = head;
    let mut payload = vec![0; u32::from_be_bytes(length) as usize];
    from.read_exact(&mut payload)?;
    Ok((kind, payload))
}

/// Listens on the socket of the data directory, replacing a stale one. Only this user can connect.
pub(super) fn listen(data: &Path) -> io::Result<UnixListener> {
    // The socket is made in a private folder, so it is never open to others, whatever the umask.
    let private = Permissions::from_mode(0o700);
    let nursery = tempfile::Builder::new().permissions(private).tempdir_in(data)?;
    let listener = with_short_path(nursery.path(), |path| UnixListener::bind(path))?;
    let socket = nursery.path().join(SOCKET);
    fs::set_permissions(&socket, Permissions::from_mode(0o600))?;
    fs::rename(socket, data.join(SOCKET))?;
    Ok(listener)
}

pub(super) fn connect(data: &Path) -> io::Result<UnixStream> {
    with_short_path(data, |path| UnixStream::connect(path))
}

/// A socket's path may have about 100 bytes, so a deep folder is reached through a link.
fn with_short_path<T>(folder: &Path, open: impl Fn(&Path) -> io::Result<T>) -> io::Result<T> {
    let socket = folder.join(SOCKET);
    if SocketAddr::from_pathname(&socket).is_ok() {
        return open(&socket);
    }
    let shortcut = tempfile::tempdir_in("/tmp").or_else(|_| tempfile::tempdir())?;
    let link = shortcut.path().join("data");
    symlink(std::path::absolute(folder)?, &link)?;
    open(&link.join(SOCKET))
}
