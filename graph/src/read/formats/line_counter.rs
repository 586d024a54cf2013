//! Counts the lines of a text for a parser that does not go by lines, so that its errors can name one.

use std::io::{self, BufRead, BufReader, Read};

use crate::read::text::bytes::Bytes;

pub(super) struct LineCounter {
    source: BufReader<Bytes>,
    endings: u64,
    follows_return: bool,
}

impl LineCounter {
    pub fn new(source: Bytes) -> Self {
        Self {
            source: BufReader::with_capacity(1 << 16, source),
            endings: 0,
            follows_return: false,
        }
    }

    /// The line that the next byte is on, from 1.
    pub fn line(&self) -> u64 {
        self.endings + 1
    }
}

impl Read for LineCounter {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for LineCounter {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.source.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        for &byte in self.source.buffer().iter().take(count) {
            self.endings += u64::from(byte == b'\r' || (byte == b'\n' && !self.follows_return));
            self.follows_return = byte == b'\r';
        }
        self.source.consume(count);
    }
}
