//! A connection as timely sees it: a byte stream that never fails.
//!
//! Timely's network threads panic on any error. So a link reports trouble to the [`Failure`]
//! latch and then plays a clean shutdown to timely, which is why it hands over whole messages only.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::Duration;

use streamcut_graph::interrupt::inherited;
use streamcut_graph::{Error, Meters};
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::networking::MessageHeader;

use super::Topology;
use super::frame::{self, Kind, MAX_PAYLOAD};
use super::handshake::{Connection, SILENCE};
use crate::Failure;

const HEARTBEAT: Duration = Duration::from_secs(1);
/// How long a failing process tries to tell a peer why.
const FAREWELL: Duration = Duration::from_millis(500);
/// Timely's message header; all zeros ends the stream.
const HEADER_BYTES: usize = 48;

#[derive(Clone)]
pub(super) struct Link(Arc<Shared>);

struct Shared {
    peer: String,
    socket: TcpStream,
    /// `None` once this side has nothing more to say.
    writer: Mutex<Option<Box<dyn Write + Send>>>,
    inbound: Mutex<Inbound>,
    /// The workers of this process, which are all that a message may be for.
    workers: Range<usize>,
    meters: Meters,
    failure: Failure,
}

struct Inbound {
    reader: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    /// The whole messages in `buffer` that timely has not read.
    ready: Range<usize>,
    has_ended: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Link {
    pub fn new(
        connection: Connection,
        peer: String,
        topology: &Topology,
        meters: &Meters,
        failure: &Failure,
    ) -> Self {
        let Connection { socket, reader, writer } = connection;
        let first_worker = topology.process * topology.workers;
        let shared = Arc::new(Shared {
            peer,
            socket,
            writer: Mutex::new(Some(writer)),
            inbound: Mutex::new(Inbound {
                reader,
                buffer: Vec::new(),
                ready: 0..0,
                has_ended: false,
            }),
            workers: first_worker..first_worker + topology.workers,
            meters: meters.clone(),
            failure: failure.clone(),
        });
        let (beating, watching) = (Arc::downgrade(&shared), Arc::downgrade(&shared));
        thread::spawn(inherited(move || {
            while beating.upgrade().is_some_and(|link| link.send(Kind::Heartbeat, &[])) {
                thread::sleep(HEARTBEAT);
            }
        }));
        let own_name = topology.name(topology.process);
        failure.watch(move |error| abort(&watching, &own_name, error));
        Self(shared)
    }
}

/// Tells the peer why this process stops, and closes the connection.
fn abort(link: &Weak<Shared>, own_name: &str, error: &Error) {
    let Some(link) = link.upgrade() else { return };
    let message = match error.to_string() {
        relayed if relayed.starts_with("process ") && relayed.contains(" failed: ") => relayed,
        own => format!("{own_name} failed: {own}"),
    };
    // On another thread, because a send to a frozen peer may be holding the writer for ever.
    let (sent, wait) = crossbeam_channel::bounded(1);
    let sender = Arc::clone(&link);
    thread::spawn(inherited(move || {
        sender.send(Kind::Abort, &message.as_bytes()[..message.len().min(MAX_PAYLOAD)]);
        sent.send(())
    }));
    let _ = wait.recv_timeout(FAREWELL);
    let _ = link.socket.shutdown(Shutdown::Both);
}

impl Shared {
    /// Sends a frame, and says whether the connection is still good for more.
    fn send(&self, kind: Kind, payload: &[u8]) -> bool {
        let mut writer = lock(&self.writer);
        let Some(Err(cause)) = writer.as_mut().map(|open| frame::write(open, kind, payload)) else {
            return writer.is_some();
        };
        *writer = None;
        drop(writer);
        // If the peer said why it left, the reader has a better message.
        thread::sleep(FAREWELL / 2);
        self.failure.raise(self.lost(&cause));
        false
    }

    fn lost(&self, cause: &io::Error) -> Error {
        use io::ErrorKind::{TimedOut, UnexpectedEof, WouldBlock};
        let why = match cause.kind() {
            WouldBlock | TimedOut => format!("silent for {SILENCE:?}, so frozen or cut off"),
            UnexpectedEof => "it closed the connection".into(),
            _ => cause.to_string(),
        };
        Error::failed(format!("lost {}: {why}", self.peer))
    }

    /// Reads frames until a message is whole.
    fn receive(&self, inbound: &mut Inbound) -> Result<(), Error> {
        inbound.buffer.drain(..inbound.ready.end);
        inbound.ready = 0..0;
        while inbound.ready.is_empty() {
            let start = inbound.buffer.len();
            let kind = frame::read(&mut inbound.reader, &mut inbound.buffer);
            match kind.map_err(|cause| self.lost(&cause))? {
                Kind::Data => self.find_messages(inbound).map_err(|cause| self.lost(&cause))?,
                Kind::Abort => {
                    return Err(Error::failed(String::from_utf8_lossy(&inbound.buffer[start..])));
                }
                Kind::Heartbeat | Kind::Hello => inbound.buffer.truncate(start),
            }
        }
        Ok(())
    }

    fn find_messages(&self, inbound: &mut Inbound) -> io::Result<()> {
        while !inbound.has_ended
            && let Some(header) = MessageHeader::try_read(&inbound.buffer[inbound.ready.end..])
        {
            let is_ours = self.workers.start <= header.target_lower
                && header.target_upper <= self.workers.end
                && header.length <= inbound.buffer.len();
            if header.length > 0 && !is_ours {
                return Err(io::Error::other("it sent a damaged message"));
            }
            inbound.ready.end += header.required_bytes();
            inbound.has_ended = header.length == 0;
        }
        Ok(())
    }
}

impl Read for Link {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let inbound = &mut *lock(&self.0.inbound);
        if inbound.ready.is_empty()
            && !inbound.has_ended
            && let Err(error) = self.0.receive(inbound)
        {
            self.0.failure.raise(error);
            inbound.buffer = vec![0; HEADER_BYTES];
            inbound.ready = 0..HEADER_BYTES;
            inbound.has_ended = true;
        }
        let count = (&inbound.buffer[inbound.ready.clone()]).read(out)?;
        inbound.ready.start += count;
        Ok(count)
    }
}

impl Write for Link {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(MAX_PAYLOAD)];
        // After a failure timely's farewell would tell the peer that all went well.
        if self.0.failure.check().is_ok() {
            self.0.send(Kind::Data, piece);
            self.0.meters.count_bytes_sent(piece.len());
        }
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        if self.0.failure.check().is_ok() {
            *lock(&self.0.writer) = None;
        }
        Ok(())
    }
}
