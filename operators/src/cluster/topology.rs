//! Which processes make up a cluster.

use std::path::Path;
use std::time::Duration;

use streamcut_graph::{Error, Result};

use super::Secret;

/// The `host:port` of each process.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hosts(Vec<String>);

impl Hosts {
    /// Reads one `host:port` a line, passing over empty lines and `#` comments.
    pub fn read(path: &Path) -> Result<Self> {
        let text = streamcut_graph::read::small_text(path)?;
        let mut hosts = Self::default();
        for (number, line) in (1..).zip(text.lines()) {
            let address = line.split('#').next().unwrap_or_default().trim();
            if !address.is_empty() {
                let at = |cause| format!("{}: line {number}: {cause}", path.display());
                hosts.push(address).map_err(|cause| Error::failed(at(cause)))?;
            }
        }
        if hosts.0.is_empty() {
            return Err(Error::failed(format!("{}: no host:port lines", path.display())));
        }
        Ok(hosts)
    }

    /// Adds a process.
    pub fn push(&mut self, address: &str) -> Result<(), String> {
        let is_valid = address.rsplit_once(':').is_some_and(|(host, port)| {
            !host.is_empty()
                && !host.contains(char::is_whitespace)
                && matches!(port.parse(), Ok(1u16..))
        });
        if !is_valid {
            return Err(format!("expected host:port, found {address:?}"));
        }
        if self.0.iter().any(|known| known == address) {
            return Err(format!("{address} is listed twice"));
        }
        self.0.push(address.into());
        Ok(())
    }

    /// The addresses, by process.
    pub fn addresses(&self) -> &[String] {
        &self.0
    }
}

/// Whether a `host:port` is on this machine's loopback, going by its spelling alone.
pub fn is_loopback(address: &str) -> bool {
    address.starts_with("localhost:")
        || address.parse::<std::net::SocketAddr>().is_ok_and(|at| at.ip().is_loopback())
}

/// Where a job runs.
#[derive(Clone, Debug)]
pub struct Topology {
    /// The worker threads of this process. Timely needs as many in every process, so a cluster whose
    /// processes were left to choose runs with the fewest that any has.
    pub workers: usize,
    /// Whether the user has set that number. Then all processes must have the same.
    pub has_stated_workers: bool,
    /// Every process, or none for a job in this process alone.
    pub hosts: Hosts,
    /// The index of this process.
    pub process: usize,
    /// How long to wait for the other processes to start.
    pub connect_timeout: Duration,
    /// With one, peers must prove it and traffic is encrypted.
    pub secret: Option<Secret>,
    /// Whether the user allows hosts off loopback with no secret.
    pub insecure: bool,
}

impl Default for Topology {
    fn default() -> Self {
        let connect_timeout = Duration::from_secs(120);
        Self {
            workers: 1,
            has_stated_workers: false,
            hosts: Hosts::default(),
            process: 0,
            connect_timeout,
            secret: None,
            insecure: false,
        }
    }
}

impl Topology {
    /// The number of processes.
    pub fn processes(&self) -> usize {
        self.hosts.0.len().max(1)
    }

    /// A process, as messages name it.
    pub(super) fn name(&self, process: usize) -> String {
        format!("process {process} ({})", self.hosts.0[process])
    }

    pub(super) fn check(&self) -> Result<()> {
        let (process, last) = (self.process, self.processes() - 1);
        if process > last {
            return Err(Error::usage(format!("--process {process}: the hosts are 0 to {last}")));
        }
        let is_exposed = last > 0 && !self.hosts.0.iter().all(|address| is_loopback(address));
        if is_exposed && self.secret.is_none() && !self.insecure {
            return Err(Error::usage(
                "hosts off loopback need a secret, from --secret-file or STREAMCUT_SECRET; \
                 on a trusted network, --insecure does without",
            ));
        }
        if self.workers == 0 {
            return Err(Error::usage("there must be at least one worker"));
        }
        Ok(())
    }
}
