//! TLS 1.3 between processes that share a secret.
//!
//! The certificate is made on the spot and proves nothing. Each side instead proves the secret
//! over a value exported from this very session, which someone in the middle cannot pass on.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::{Arc, Mutex, PoisonError};

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer, ServerName, UnixTime};
use rustls::{
    ClientConfig, ClientConnection, Connection, DigitallySignedStruct, ServerConfig,
    ServerConnection, SignatureScheme,
};

const NAME: &str = "streamcut";
const READ_BYTES: usize = 1 << 16;

/// One direction of a session. The lock is never held while the socket blocks.
pub(super) struct Half {
    session: Arc<Mutex<Connection>>,
    socket: TcpStream,
    /// Encrypted bytes, and how many of them have been used.
    buffer: Vec<u8>,
    used: usize,
}

/// Makes a session on `socket`; gives its halves, and the value that proofs are bound to.
pub(super) fn start(mut socket: &TcpStream, is_dialer: bool) -> io::Result<([Half; 2], [u8; 32])> {
    let mut session = session(is_dialer).map_err(io::Error::other)?;
    session.set_buffer_limit(None);
    while session.is_handshaking() {
        session.complete_io(&mut socket)?;
    }
    let binding = session
        .export_keying_material([0; 32], b"EXPORTER-streamcut", None)
        .map_err(io::Error::other)?;
    let session = Arc::new(Mutex::new(session));
    let half = || {
        Ok::<_, io::Error>(Half {
            session: Arc::clone(&session),
            socket: socket.try_clone()?,
            buffer: Vec::new(),
            used: 0,
        })
    };
    Ok(([half()?, half()?], binding))
}

fn session(is_dialer: bool) -> Result<Connection, Box<dyn std::error::Error + Send + Sync>> {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let versions = &[&rustls::version::TLS13];
    if is_dialer {
        let config = ClientConfig::builder_with_provider(Arc::clone(&provider))
            .with_protocol_versions(versions)?;
        let config =
            config.dangerous().with_custom_certificate_verifier(Arc::new(AnyCertificate(provider)));
        return Ok(ClientConnection::new(
            Arc::new(config.with_no_client_auth()),
            NAME.try_into()?,
        )?
        .into());
    }
    let made = rcgen::generate_simple_self_signed([NAME.into()])?;
    let key = PrivatePkcs8KeyDer::from(made.signing_key.serialize_der());
    let config = ServerConfig::builder_with_provider(provider)
        .with_protocol_versions(versions)?
        .with_no_client_auth();
    Ok(ServerConnection::new(Arc::new(
        config.with_single_cert(vec![made.cert.into()], key.into())?,
    ))?
    .into())
}

impl Read for Half {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let mut session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
            match session.reader().read(out) {
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
            if self.used < self.buffer.len() {
                self.used += session.read_tls(&mut &self.buffer[self.used..])?;
                session.process_new_packets().map_err(io::Error::other)?;
                continue;
            }
            drop(session);
            self.buffer.resize(READ_BYTES, 0);
            let read = self.socket.read(&mut self.buffer);
            self.buffer.truncate(*read.as_ref().unwrap_or(&0));
            self.used = 0;
            if read? == 0 {
                return Ok(0);
            }
        }
    }
}

impl Write for Half {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = session.writer().write(&bytes[..bytes.len().min(READ_BYTES)])?;
        self.buffer.clear();
        while session.wants_write() {
            session.write_tls(&mut self.buffer)?;
        }
        drop(session);
        self.socket.write_all(&self.buffer)?;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Debug)]
struct AnyCertificate(Arc<CryptoProvider>);

impl ServerCertVerifier for AnyCertificate {
    fn verify_server_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        Err(rustls::PeerIncompatible::Tls12NotOffered.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(
            message,
            certificate,
            signature,
            &self.0.signature_verification_algorithms,
        )
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.signature_verification_algorithms.supported_schemes()
    }
}
