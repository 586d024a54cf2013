//! Sources that may go quiet and may never end: pipes, sockets and growing files.

use std::io::{self, Cursor, Read};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::bytes::Bytes;
use crate::interrupt::{inherited, stop_point};

/// How often a quiet source looks for a request to stop, and a file for growth.
const POLL: Duration = Duration::from_millis(100);
const PIECE_BYTES: usize = 1 << 16;

/// A source read by a thread of its own, so that a wait for it can be given up.
#[derive(Clone)]
pub(in crate::read) struct Live {
    state: Arc<Mutex<State>>,
    stop: Arc<AtomicBool>,
}

struct State {
    /// `None` once the source has ended.
    pieces: Option<Receiver<io::Result<Vec<u8>>>>,
    current: Cursor<Vec<u8>>,
    error: Option<io::Error>,
}

impl Live {
    /// Reads `source` until it ends or `stop` is set.
    pub fn new(mut source: Bytes, stop: Arc<AtomicBool>) -> Self {
        let (sender, pieces) = sync_channel(4);
        std::thread::spawn(inherited(move || {
            let mut buffer = vec![0; PIECE_BYTES];
            loop {
                let piece = match source.read(&mut buffer) {
                    Ok(0) => break,
                    Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                if piece.is_err() | sender.send(piece).is_err() {
                    break;
                }
            }
        }));
        let state = State { pieces: Some(pieces), current: Cursor::default(), error: None };
        Self { state: Arc::new(Mutex::new(state)), stop }
    }

    /// Whether the user has stopped it, so that its last line may be incomplete.
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Whether a read would give bytes, an error or the end, after a short wait at most.
    pub fn is_ready(&self) -> bool {
        self.ready().is_some()
    }

    fn ready(&self) -> Option<MutexGuard<'_, State>> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let is_used_up = state.current.position() == state.current.get_ref().len() as u64;
        if let Some(pieces) = state.pieces.as_ref().filter(|_| is_used_up && state.error.is_none())
        {
            match pieces.recv_timeout(POLL) {
                Ok(Ok(piece)) => state.current = Cursor::new(piece),
                Ok(Err(cause)) => state.error = Some(cause),
                Err(RecvTimeoutError::Timeout) if !self.is_stopped() => return None,
                Err(_) => state.pieces = None,
            }
        }
        Some(state)
    }
}

impl Read for Live {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(mut state) = self.ready() {
                return state.error.take().map_or_else(|| state.current.read(out), Err);
            }
        }
    }
}

/// Ends `source` when `stop` is set. What the thread has taken from it by then is still read.
pub(in crate::read) struct Stoppable {
    pub source: Bytes,
    pub stop: Arc<AtomicBool>,
    /// The file, if its end is only its end so far.
    pub follows: Option<std::fs::File>,
}

impl Read for Stoppable {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !self.stop.load(Ordering::Relaxed) {
            match (self.source.read(out)?, &mut self.follows) {
                (0, Some(file))
                    if file.metadata()?.len() < io::Seek::stream_position(&mut &*file)? =>
                {
                    return Err(io::Error::other("the file was truncated while it was followed"));
                }
                (0, Some(_)) => std::thread::sleep(POLL),
                (count, _) => return Ok(count),
            }
        }
        Ok(0)
    }
}

/// A connection whose reader passes a [`stop_point`] now and then, so that a quiet peer cannot keep its thread alive.
pub(in crate::read) struct Socket(TcpStream);

impl Socket {
    pub fn connect(address: &str) -> io::Result<Self> {
        let stream = TcpStream::connect(address)?;
        stream.set_read_timeout(Some(POLL))?;
        Ok(Self(stream))
    }
}

impl Read for Socket {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(out) {
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => stop_point(),
                outcome => return outcome,
            }
        }
    }
}
