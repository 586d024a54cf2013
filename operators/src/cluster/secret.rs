//! The secret that the processes of one job share.

use std::fmt;
use std::io::{self, Read, Write};
use std::net::TcpStream;

use aws_lc_rs::hmac;
use aws_lc_rs::rand::{SecureRandom, SystemRandom};
use streamcut_graph::{Error, Result};

use super::tls;

/// An impostor who is dialled can try guesses offline, so a short secret is no use.
const MIN_BYTES: usize = 16;

/// A shared secret. It is never sent, shown or logged.
#[derive(Clone)]
pub struct Secret(hmac::Key);

impl Secret {
    /// The secret that `text` spells, without the blanks around it.
    pub fn new(text: &str) -> Result<Self> {
        match text.trim().as_bytes() {
            bytes if bytes.len() >= MIN_BYTES => Ok(Self(hmac::Key::new(hmac::HMAC_SHA256, bytes))),
            _ => Err(Error::usage(format!("the secret must have at least {MIN_BYTES} characters"))),
        }
    }

    /// The text of a new secret, from the system's random numbers.
    pub fn generate() -> Result<String> {
        let mut bytes = [0; 32];
        SystemRandom::new()
            .fill(&mut bytes)
            .map_err(|_| Error::failed("the system has no random numbers"))?;
        Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
    }

    /// Starts TLS on `socket`, and gives its two directions once both sides have proved the secret.
    ///
    /// The error is `PermissionDenied` if the other side has another secret.
    pub(super) fn secure(
        &self,
        socket: &TcpStream,
        is_dialer: bool,
    ) -> io::Result<(Box<dyn Read + Send>, Box<dyn Write + Send>)> {
        let ([mut reader, mut writer], binding) = tls::start(socket, is_dialer)?;
        // The dialer proves first, so a stranger who connects gets nothing to test guesses on.
        let mut proof = [0; 32];
        if is_dialer {
            writer.write_all(self.prove(&binding, true).as_ref())?;
        }
        reader.read_exact(&mut proof)?;
        let is_proven = self.accepts(&binding, !is_dialer, &proof);
        if !is_dialer {
            let own = self.prove(&binding, false);
            writer.write_all(if is_proven { own.as_ref() } else { &[0; 32] })?;
        }
        if !is_proven {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the secret is wrong"));
        }
        Ok((Box::new(reader), Box::new(writer)))
    }

    /// Proves the secret for one side of the one TLS session that has this `binding`.
    fn prove(&self, binding: &[u8], is_dialer: bool) -> hmac::Tag {
        hmac::sign(&self.0, &[binding, &[is_dialer.into()]].concat())
    }

    fn accepts(&self, binding: &[u8], is_dialer: bool, proof: &[u8]) -> bool {
        hmac::verify(&self.0, &[binding, &[is_dialer.into()]].concat(), proof).is_ok()
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Secret")
    }
}
