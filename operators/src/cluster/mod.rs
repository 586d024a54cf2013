//! Starts the workers, on one process or on several, and stops them all if one fails.
//!
//! Timely's own networking retries for ever and never notices a frozen peer, so the connections
//! are made here and handed to it.

mod connect;
mod execute;
mod frame;
mod handshake;
mod link;
#[cfg_attr(not(feature = "tls"), path = "no_secret.rs")]
mod secret;
#[cfg(feature = "tls")]
mod tls;
mod topology;

pub use execute::execute;
pub use secret::Secret;
pub use topology::{Hosts, Topology, is_loopback};
