//! Takes the place of `secret.rs` in a build without TLS.
//!
//! A job that is given a secret fails, so that it never runs in the clear against the user's wish.

use std::io::{self, Read, Write};
use std::net::TcpStream;

use streamcut_graph::{Error, Result};

/// A shared secret, which this build cannot have.
#[derive(Clone, Debug)]
pub enum Secret {}

impl Secret {
    /// Fails, and names the feature that is missing.
    pub fn new(_text: &str) -> Result<Self> {
        Err(missing_feature())
    }

    /// Fails, and names the feature that is missing.
    pub fn generate() -> Result<String> {
        Err(missing_feature())
    }

    pub(super) fn secure(
        &self,
        _socket: &TcpStream,
        _is_dialer: bool,
    ) -> io::Result<(Box<dyn Read + Send>, Box<dyn Write + Send>)> {
        match *self {}
    }
}

fn missing_feature() -> Error {
    Error::failed(
        "a secret needs TLS, and this streamcut was built without its tls feature; \
         build it with --features tls",
    )
}
