//! The first exchange on a connection: who each side is, and whether they run the same job.

use std::collections::BTreeMap;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::frame::{self, Kind};
use super::{Secret, Topology};

const MAGIC: &[u8; 12] = b"streamcut/1\n";
/// How long a connection may be silent before the other side counts as gone.
pub(super) const SILENCE: Duration = Duration::from_secs(8);

/// A connection whose two directions can be used by different threads.
pub(super) struct Connection {
    pub socket: TcpStream,
    pub reader: Box<dyn Read + Send>,
    pub writer: Box<dyn Write + Send>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Hello {
    pub process: usize,
    /// The most workers that it would run.
    pub workers: usize,
    /// All that must be the same on every process, by the name that the user knows it by.
    settings: BTreeMap<String, String>,
}

impl Hello {
    pub fn new(topology: &Topology, job: &[(&str, String)]) -> Self {
        // A process that was given one worker may join those that were given no number.
        let stated_workers = match topology.workers {
            count @ 2.. if topology.has_stated_workers => count.to_string(),
            _ => "1 or unset".into(),
        };
        let own = [
            ("the version", env!("CARGO_PKG_VERSION").to_string()),
            ("the byte order", if cfg!(target_endian = "big") { "big" } else { "little" }.into()),
            ("the number of hosts", topology.processes().to_string()),
            ("the codec", crate::wire::CODEC.into()),
            ("--workers", stated_workers),
        ];
        let settings = own.iter().chain(job).map(|(name, value)| (name.to_string(), value.clone()));
        Self { process: topology.process, workers: topology.workers, settings: settings.collect() }
    }

    /// The first setting in which `other` differs.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let mut names = self.settings.keys().chain(other.settings.keys());
        let name = names.find(|&name| self.settings.get(name) != other.settings.get(name))?;
        let [here, there] =
            [self, other].map(|hello| hello.settings.get(name).map_or("unset", String::as_str));
        Some(format!("{name} is {there} there and {here} here"))
    }
}

fn refusal(why: &str) -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, why)
}

/// Exchanges hellos, under TLS if there is a `secret`.
///
/// An error means that the other side is not of our job, and `PermissionDenied` that it said so.
pub(super) fn greet(
    mut socket: TcpStream,
    own: &Hello,
    secret: Option<&Secret>,
    is_dialer: bool,
) -> io::Result<(Connection, Hello)> {
    socket.set_nonblocking(false)?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(SILENCE))?;
    socket.write_all(&[&MAGIC[..], &[secret.is_some().into()]].concat())?;
    let mut opening = [0; MAGIC.len() + 1];
    socket.read_exact(&mut opening)?;
    if !opening.starts_with(MAGIC) {
        return Err(io::Error::other("something other than streamcut answers there"));
    }
    let (reader, writer): (Box<dyn Read + Send>, Box<dyn Write + Send>) =
        match (secret, opening[MAGIC.len()]) {
            (None, 0) => {
                (Box::new(BufReader::new(socket.try_clone()?)), Box::new(socket.try_clone()?))
            }
            (None, _) => return Err(refusal("it needs the job's secret")),
            (Some(_), 0) => return Err(refusal("it has no secret, and we have one")),
            (Some(secret), _) => secret.secure(&socket, is_dialer)?,
        };
    let mut connection = Connection { socket, reader, writer: Box::new(BufWriter::new(writer)) };
    frame::write(&mut connection.writer, Kind::Hello, &serde_json::to_vec(own)?)?;
    let mut payload = Vec::new();
    frame::read(&mut connection.reader, &mut payload)?;
    Ok((connection, serde_json::from_slice(&payload)?))
}
