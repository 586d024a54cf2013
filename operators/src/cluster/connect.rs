//! Connects every pair of processes: each dials those before it and accepts those after it.

use std::io;
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Sender, unbounded};
use streamcut_graph::interrupt::{inherited, stop_point};
use streamcut_graph::{Error, Meters, Result};

use super::Topology;
use super::handshake::{Connection, Hello, greet};
use super::link::Link;
use crate::Failure;

const POLL: Duration = Duration::from_millis(10);
const REDIAL: Duration = Duration::from_millis(50);
const DIAL_TIMEOUT: Duration = Duration::from_secs(3);
/// After a failure, how long to go on meeting peers so that they learn of it too.
const GRACE: Duration = Duration::from_secs(3);
/// Handshakes under way at once, so that stray connections cannot use up the threads.
const MAX_HANDSHAKES: usize = 256;

enum Event {
    Met(Connection, Hello),
    /// Why a process could not be dialled, this time.
    Unreachable(usize, io::Error),
}

/// What the threads that dial and greet share.
struct Meeting {
    hello: Hello,
    secret: Option<super::Secret>,
    events: Sender<Event>,
    is_over: AtomicBool,
}

/// A link to every other process, by index, and the number of workers that they all run.
pub(super) fn connect(
    topology: &Topology,
    settings: &[(&str, String)],
    meters: &Meters,
    failure: &Failure,
) -> Result<(Vec<Option<Link>>, usize)> {
    let (own, addresses) = (topology.process, topology.hosts.addresses());
    let listener = TcpListener::bind(&addresses[own])
        .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        .map_err(|cause| Error::io(format!("listening on {}", addresses[own]), &cause))?;
    let (events, inbox) = unbounded();
    let hello = Hello::new(topology, settings);
    let meeting = Arc::new(Meeting {
        hello,
        secret: topology.secret.clone(),
        events,
        is_over: AtomicBool::new(false),
    });
    for (process, address) in addresses[..own].iter().cloned().enumerate() {
        let meeting = Arc::clone(&meeting);
        thread::spawn(inherited(move || meeting.dial(process, &address)));
    }

    let mut links: Vec<Option<Link>> = addresses.iter().map(|_| None).collect();
    let mut workers = topology.workers;
    let mut causes = vec![None; addresses.len()];
    let mut deadline = Instant::now() + topology.connect_timeout;
    let missing = |links: &[Option<Link>]| -> Vec<usize> {
        (0..links.len()).filter(|&process| process != own && links[process].is_none()).collect()
    };
    while !missing(&links).is_empty() && Instant::now() < deadline {
        stop_point();
        meeting.accept(&listener, MAX_HANDSHAKES + own);
        match inbox.recv_timeout(POLL) {
            Ok(Event::Met(connection, hello)) if missing(&links).contains(&hello.process) => {
                let name = topology.name(hello.process);
                if let Some(difference) = meeting.hello.difference(&hello) {
                    failure
                        .raise(Error::failed(format!("{name} has other settings: {difference}")));
                }
                workers = workers.min(hello.workers);
                links[hello.process] = Some(Link::new(connection, name, topology, meters, failure));
            }
            Ok(Event::Unreachable(process, cause))
                if cause.kind() == io::ErrorKind::PermissionDenied =>
            {
                failure.raise(Error::failed(format!(
                    "turned away by {}: {cause}",
                    topology.name(process)
                )));
                break;
            }
            Ok(Event::Unreachable(process, cause)) => causes[process] = Some(cause.to_string()),
            Ok(Event::Met(..)) | Err(_) => {}
        }
        if failure.check().is_err() {
            deadline = deadline.min(Instant::now() + GRACE);
        }
    }
    meeting.is_over.store(true, Ordering::Relaxed);

    let absent = missing(&links).into_iter().map(|process| {
        let cause = causes[process].as_ref().map(|cause| format!(": {cause}"));
        topology.name(process) + &cause.unwrap_or_default()
    });
    let absent = absent.collect::<Vec<_>>().join("; ");
    if !absent.is_empty() {
        let waited = topology.connect_timeout;
        failure.raise(Error::failed(format!("no answer within {waited:?} from {absent}")));
    }
    failure.check()?;
    Ok((links, workers))
}

impl Meeting {
    /// Greets each new connection on a thread of its own, since a stray one may never speak.
    fn accept(self: &Arc<Self>, listener: &TcpListener, most_threads: usize) {
        while Arc::strong_count(self) <= most_threads
            && let Ok((socket, _)) = listener.accept()
        {
            let meeting = Arc::clone(self);
            thread::spawn(inherited(move || {
                if let Ok((connection, hello)) =
                    greet(socket, &meeting.hello, meeting.secret.as_ref(), false)
                {
                    let _ = meeting.events.send(Event::Met(connection, hello));
                }
            }));
        }
    }

    fn dial(&self, process: usize, address: &str) {
        while !self.is_over.load(Ordering::Relaxed) {
            stop_point();
            match open(address)
                .and_then(|socket| greet(socket, &self.hello, self.secret.as_ref(), true))
            {
                Ok((connection, hello)) if hello.process == process => {
                    let _ = self.events.send(Event::Met(connection, hello));
                    return;
                }
                Ok((_, hello)) => {
                    let cause =
                        io::Error::other(format!("process {} answers there", hello.process));
                    let _ = self.events.send(Event::Unreachable(process, cause));
                }
                Err(cause) => {
                    // Nobody listens once the wait for peers has ended.
                    let _ = self.events.send(Event::Unreachable(process, cause));
                }
            }
            thread::sleep(REDIAL);
        }
    }
}

fn open(address: &str) -> io::Result<TcpStream> {
    let mut outcome = Err(io::Error::other("the name has no address"));
    for candidate in address.to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&candidate, DIAL_TIMEOUT));
    }
    outcome
}
