//! The frames on a connection: a kind, a length and a payload.

use std::io::{self, Read, Write};

/// The longest payload. Larger messages are cut up, so a damaged length cannot take much memory.
pub(super) const MAX_PAYLOAD: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The sender's version and settings.
    Hello,
    /// A piece of timely's byte stream.
    Data,
    /// The sender is alive.
    Heartbeat,
    /// The sender has failed, and the payload says why.
    Abort,
}

const KINDS: [Kind; 4] = [Kind::Hello, Kind::Data, Kind::Heartbeat, Kind::Abort];

pub(super) fn write(writer: &mut impl Write, kind: Kind, payload: &[u8]) -> io::Result<()> {
    debug_assert!(payload.len() <= MAX_PAYLOAD);
    writer.write_all(&((payload.len() as u32) << 8 | kind as u32).to_le_bytes())?;
    writer.write_all(payload)?;
    writer.flush()
}

/// Reads a frame, adding its payload to `payload`.
pub(super) fn read(reader: &mut impl Read, payload: &mut Vec<u8>) -> io::Result<Kind> {
    let mut header = [0; 4];
    reader.read_exact(&mut header)?;
    let length = (u32::from_le_bytes(header) >> 8) as usize;
    let Some(&kind) = KINDS.get(usize::from(header[0])).filter(|_| length <= MAX_PAYLOAD) else {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "it sent a damaged frame"));
    };
    let start = payload.len();
    payload.resize(start + length, 0);
    reader.read_exact(&mut payload[start..])?;
    Ok(kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_round_trip_and_damaged_ones_are_refused() {
        let (mut bytes, mut payload) = (Vec::new(), Vec::new());
        write(&mut bytes, Kind::Abort, b"why").unwrap();
        assert_eq!(read(&mut &bytes[..], &mut payload).unwrap(), Kind::Abort);
        assert_eq!(payload, b"why");
        for header in [[9, 0, 0, 0], [1, 0xff, 0xff, 0xff]] {
            let error = read(&mut &header[..], &mut payload).unwrap_err();
            assert_eq!(error.kind(), io::ErrorKind::InvalidData);
        }
    }
}
