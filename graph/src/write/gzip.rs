//! Writes gzip on several threads.
//!
//! Each block is compressed by itself and ends on a whole byte, so the blocks join into one stream. The
//! file has a single member, since some readers stop after the first.

use std::io::{self, Write};

use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};

use super::in_order::InOrder;

const BLOCK_BYTES: usize = 1 << 19;
const LEVEL: u32 = 3;
/// RFC 1952: the magic number, the method deflate, no flags, no time, and an unknown system.
const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
/// RFC 1951: a last block with the fixed codes, which is empty.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// A block's compressed bytes, and the checksum of its text.
type Compressed = io::Result<(Vec<u8>, Crc)>;

pub(super) struct GzipWriter<W> {
    target: W,
    block: Vec<u8>,
    compressing: InOrder<Compressed>,
    checksum: Crc,
    has_header: bool,
}

impl<W: Write> GzipWriter<W> {
    pub fn new(target: W, threads: usize) -> Self {
        let compressing = InOrder::new(threads);
        Self { target, block: Vec::new(), compressing, checksum: Crc::new(), has_header: false }
    }

    /// Completes the stream, and gives the target back.
    pub fn finish(mut self) -> io::Result<W> {
        self.write_all_blocks()?;
        self.target.write_all(&LAST_BLOCK)?;
        self.target.write_all(&self.checksum.sum().to_le_bytes())?;
        self.target.write_all(&self.checksum.amount().to_le_bytes())?;
        Ok(self.target)
    }

    fn write_all_blocks(&mut self) -> io::Result<()> {
        let last = compress(&std::mem::take(&mut self.block));
        while let Some(compressed) = self.compressing.wait_for_oldest() {
            self.write_block(compressed)?;
        }
        self.write_block(last)
    }

    fn write_block(&mut self, compressed: Compressed) -> io::Result<()> {
        let (bytes, checksum) = compressed?;
        if !std::mem::replace(&mut self.has_header, true) {
            self.target.write_all(&HEADER)?;
        }
        self.checksum.combine(&checksum);
        self.target.write_all(&bytes)
    }
}

fn compress(text: &[u8]) -> Compressed {
    let mut checksum = Crc::new();
    checksum.update(text);
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(LEVEL));
    encoder.write_all(text)?;
    Ok((encoder.flush_finish()?, checksum))
}

impl<W: Write> Write for GzipWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = bytes.len().min(BLOCK_BYTES - self.block.len());
        self.block.extend_from_slice(&bytes[..count]);
        if self.block.len() == BLOCK_BYTES {
            let block = std::mem::replace(&mut self.block, Vec::with_capacity(BLOCK_BYTES));
            if let Some(compressed) = self.compressing.start(move || compress(&block)) {
                self.write_block(compressed)?;
            }
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_all_blocks()?;
        self.target.flush()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;
    use crate::random::Random;

    #[test]
    fn a_reader_of_one_member_gets_all_back_and_threads_change_no_byte() {
        for length in [0, 1, BLOCK_BYTES - 1, BLOCK_BYTES, 4 * BLOCK_BYTES + 7] {
            let mut random = Random::new(length as u64);
            let text: Vec<_> = (0..length).map(|_| b'0' + random.below(10) as u8).collect();
            let [alone, shared] = [(1, 1 << 22), (3, 1000)].map(|(threads, piece)| {
                let mut writer = GzipWriter::new(Vec::new(), threads);
                for piece in text.chunks(piece) {
                    writer.write_all(piece).unwrap();
                }
                writer.finish().unwrap()
            });
            assert!(alone == shared, "{length} bytes");
            let mut read = Vec::new();
            flate2::read::GzDecoder::new(&shared[..]).read_to_end(&mut read).unwrap();
            assert!(read == text, "{length} bytes");
        }
    }
}
