//! Compressed files, of one member or several.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use crate::read::detect::Signature;
use crate::read::text::bytes::Bytes;

const BUFFER_BYTES: usize = 1 << 16;

/// Undoes the compression that `signature` stands for, and names it. Gives `source` back if that is none.
pub(in crate::read) fn decompress(
    source: Bytes,
    signature: Signature,
) -> io::Result<(Bytes, Option<&'static str>)> {
    let buffered = |source| BufReader::with_capacity(BUFFER_BYTES, source);
    Ok(match signature {
        Signature::Gzip => (Box::new(Gzip(Some(GzDecoder::new(buffered(source))))), Some("gzip")),
        #[cfg(not(feature = "zstd"))]
        Signature::Zstd => return Err(io::Error::other(crate::features::missing("zstd"))),
        #[cfg(feature = "zstd")]
        Signature::Zstd => (Box::new(zstd::Decoder::with_buffer(buffered(source))?), Some("zstd")),
        Signature::Xz => (Box::new(lzma_rust2::XzReader::new(buffered(source), true)), Some("xz")),
        Signature::Bzip2 => {
            (Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(source))), Some("bzip2"))
        }
        _ => (source, None),
    })
}

/// The members of a gzip file. Tapes and some downloads pad it with zeros, which `gzip` passes over too.
struct Gzip(Option<GzDecoder<BufReader<Bytes>>>);

impl Read for Gzip {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.0 =
                self.0.take().filter(|_| has_more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Consumes zeros, and says whether anything follows them.
fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = source.fill_buf()?;
        match buffer.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffer.is_empty()),
            zeros => source.consume(zeros),
        }
    }
}
