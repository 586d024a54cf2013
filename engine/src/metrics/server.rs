//! Answers `GET /metrics`, one request for each connection.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use streamcut_graph::interrupt::inherited;
use streamcut_graph::{Error, Result};

use super::gauges::Gauges;

/// How often it looks for a connection. Waiting for one could not be given up when the job ends.
const POLL: Duration = Duration::from_millis(20);
/// A client that takes longer than this, or asks at greater length, is dropped.
const PATIENCE: Duration = Duration::from_secs(5);
const LONGEST_REQUEST: usize = 1 << 14;
/// Each client has a thread, so that a slow one keeps no other waiting. Any beyond so many are dropped.
const MOST_CLIENTS: usize = 16;

/// It serves until it is dropped, and then frees its address.
pub(crate) struct Server {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Server {
    pub fn start(address: &str, gauges: Gauges) -> Result<Self> {
        let failed = |cause| Error::io(format_args!("--metrics {address}"), &cause);
        let listener = TcpListener::bind(address).map_err(failed)?;
        listener.set_nonblocking(true).map_err(failed)?;
        let (stop, stopped) = bounded(1);
        let serving = inherited(move || serve(&listener, &stopped, gauges));
        let thread =
            thread::Builder::new().name("metrics".into()).spawn(serving).map_err(failed)?;
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Either fails only if the thread has ended already.
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn serve(listener: &TcpListener, stopped: &Receiver<()>, gauges: Gauges) {
    let gauges = Arc::new(gauges);
    while stopped.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        for (client, _) in std::iter::from_fn(|| listener.accept().ok()).take(MOST_CLIENTS) {
            if Arc::strong_count(&gauges) <= MOST_CLIENTS {
                let gauges = Arc::clone(&gauges);
                // What goes wrong with one client is no concern of the job's.
                let _ = thread::Builder::new().spawn(inherited(move || answer(client, &gauges)));
            }
        }
    }
}

fn answer(mut client: TcpStream, gauges: &Gauges) -> io::Result<()> {
    client.set_nonblocking(false)?;
    client.set_read_timeout(Some(PATIENCE))?;
    client.set_write_timeout(Some(PATIENCE))?;
    let (started, mut bytes) = (Instant::now(), Vec::new());
    while started.elapsed() < PATIENCE && bytes.len() < LONGEST_REQUEST {
        let mut piece = [0; 1024];
        let count @ 1.. = client.read(&mut piece)? else { break };
        bytes.extend_from_slice(&piece[..count]);
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut request = httparse::Request::new(&mut headers);
        let parsed = request.parse(&bytes);
        let path = request.path.and_then(|target| target.split('?').next());
        let (status, body) = match (parsed, request.method, path) {
            (Ok(httparse::Status::Partial), ..) => continue,
            (Ok(_), Some("GET" | "HEAD"), Some("/metrics" | "/")) => ("200 OK", gauges.text()),
            (Ok(_), ..) => ("404 Not Found", "There is only GET /metrics.\n".into()),
            (Err(_), ..) => ("400 Bad Request", String::new()),
        };
        let response = format!(
            "HTTP/1.1 {status}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n\
             Content-Length: {}\r\nConnection: close\r\n\r\n{}",
            body.len(),
            if request.method == Some("HEAD") { "" } else { &body }
        );
        return client.write_all(response.as_bytes());
    }
    Ok(())
}
