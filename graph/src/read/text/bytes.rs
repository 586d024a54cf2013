//! From a file's bytes to UTF-8 text, in the encoding that they mark or the user names.

use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Any source of bytes.
pub(in crate::read) type Bytes = Box<dyn Read + Send>;

/// The first `count` bytes, and the source with them put back.
pub(in crate::read) fn peek(mut source: Bytes, count: u64) -> io::Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    source.by_ref().take(count).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

/// Turns text into UTF-8 with no byte-order mark, and names the encoding that it was in.
pub(in crate::read) fn decode(
    source: Bytes,
    stated: Option<&'static Encoding>,
) -> io::Result<(Bytes, &'static str)> {
    let (start, mut source) = peek(source, 4)?;
    let (encoding, mark) =
        Encoding::for_bom(&start).unwrap_or_else(|| match (stated, &start[..]) {
            (Some(stated), _) => (stated, 0),
            (None, [1..=255, 0, 1..=255, 0]) => (UTF_16LE, 0),
            (None, [0, 1..=255, 0, 1..=255]) => (UTF_16BE, 0),
            (None, _) => (UTF_8, 0),
        });
    source.read_exact(&mut [0; 3][..mark])?;
    if encoding == UTF_8 {
        return Ok((source, encoding.name()));
    }
    let decoder = Some(encoding.new_decoder_without_bom_handling());
    Ok((Box::new(Decoded { source, decoder, text: Cursor::default() }), encoding.name()))
}

/// Decodes strictly: a replacement character could make two ids into one.
struct Decoded {
    source: Bytes,
    decoder: Option<Decoder>,
    text: Cursor<Vec<u8>>,
}

impl Read for Decoded {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let given = self.text.read(out)?;
            let (Some(decoder), 0) = (&mut self.decoder, given) else { return Ok(given) };
            let mut raw = [0; 1 << 13];
            let count = self.source.read(&mut raw)?;
            let mut text = vec![0; 3 * count + 16];
            let (result, _, written) =
                decoder.decode_to_utf8_without_replacement(&raw[..count], &mut text, count == 0);
            if result != DecoderResult::InputEmpty {
                let message = format!("the text is not valid {}", decoder.encoding().name());
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
            text.truncate(written);
            self.text = Cursor::new(text);
            self.decoder.take_if(|_| count == 0);
        }
    }
}

/// The whole of a small file of settings, as UTF-8 with LF line endings.
pub fn small_text(path: &std::path::Path) -> crate::Result<String> {
    const MAX_BYTES: u64 = 1 << 24;
    let read = || {
        let (source, _) = decode(Box::new(std::fs::File::open(path)?), None)?;
        let mut bytes = Vec::new();
        if source.take(MAX_BYTES).read_to_end(&mut bytes)? as u64 == MAX_BYTES {
            return Err(io::Error::other("too large for a file of settings"));
        }
        let text = std::str::from_utf8(&bytes).map_err(|cause| {
            let line = 1 + memchr::memchr_iter(b'\n', &bytes[..cause.valid_up_to()]).count();
            io::Error::other(format!("line {line}: the text is not UTF-8; save it as that"))
        })?;
        Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
    };
    read().map_err(|cause| crate::Error::io(path.display(), &cause))
}
