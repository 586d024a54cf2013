//! The first exchange on a connection: who each side is, and whether they run the same job.

use std::collections::BTreeMap;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Topology;
use super::frame::{self, Kind};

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
    /// All that must be the same on every process, by the name that the user knows it by.
    settings: BTreeMap<String, String>,
}

impl Hello {
    pub fn new(topology: &Topology, job: &[(&str, String)]) -> Self {
        let own = [
            ("the version", env!("CARGO_PKG_VERSION").to_string()),
            ("the byte order", if cfg!(target_endian = "big") { "big" } else { "little" }.into()),
            ("the number of hosts", topology.processes().to_string()),
            ("--workers", topology.workers.to_string()),
        ];
        let settings = own.iter().chain(job).map(|(name, value)| (name.to_string(), value.clone()));
        Self { process: topology.process, settings: settings.collect() }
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

/// Exchanges hellos. An error means that the other side is not one of our processes.
pub(super) fn greet(socket: TcpStream, own: &Hello) -> io::Result<(Connection, Hello)> {
    socket.set_nonblocking(false)?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(SILENCE))?;
    let mut reader = BufReader::new(socket.try_clone()?);
    let mut writer = BufWriter::new(socket.try_clone()?);
    writer.write_all(MAGIC)?;
    writer.flush()?;
    let mut magic = [0; MAGIC.len()];
    reader.read_exact(&mut magic)?;
    if &magic != MAGIC {
        return Err(io::Error::other("something other than streamcut answers there"));
    }
    frame::write(&mut writer, Kind::Hello, &serde_json::to_vec(own)?)?;
    let mut payload = Vec::new();
    frame::read(&mut reader, &mut payload)?;
    let connection = Connection { socket, reader: Box::new(reader), writer: Box::new(writer) };
    Ok((connection, serde_json::from_slice(&payload)?))
}
