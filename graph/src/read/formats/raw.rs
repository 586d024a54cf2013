//! Pairs of little-endian integers, as research partitioners store their graphs.

use std::io::Read;

use super::reader::{Count, Reader};
use crate::read::Format;
use crate::read::intake::Intake;
use crate::read::text::bytes::{Bytes, peek};
use crate::{Error, Result};

const CHUNK_BYTES: u64 = 1 << 16;
/// A count of vertices in 4 bytes, and of edges in 8.
const HEADER_BYTES: usize = 12;

pub(in crate::read) struct Raw {
    source: Bytes,
    name: String,
    /// Of one id, in bytes.
    width: usize,
    /// From the header or the file's length.
    edges: Option<u64>,
}

impl Raw {
    pub fn new(source: Bytes, length: Option<u64>, format: Format, name: String) -> Result<Self> {
        let (start, mut source) =
            peek(source, CHUNK_BYTES).map_err(|cause| Error::io(&name, &cause))?;
        let width = match format {
            Format::U64 => 8,
            Format::Raw => width_of(&start, length).ok_or_else(|| {
                Error::failed(format!(
                    "{name}: the ids may have 32 bits or 64; pass --format u32 or u64"
                ))
            })?,
            _ => 4,
        };
        let mut edges = length.map(|length| length / (2 * width as u64));
        if format == Format::CountedU32 {
            let mut header = [0; HEADER_BYTES];
            source
                .read_exact(&mut header)
                .map_err(|_| Error::failed(format!("{name}: the file is cut short")))?;
            edges = Some(integer(&header[4..]));
        }
        Ok(Self { source, name, width, edges })
    }
}

#[inline]
fn integer(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The width that alone makes sense of a file's `start`.
fn width_of(start: &[u8], length: Option<u64>) -> Option<usize> {
    let largest =
        |skipped| start.chunks_exact(4).skip(skipped).step_by(2).map(integer).max().unwrap_or(0);
    let (even, odd) = (largest(0), largest(1));
    if length.is_some_and(|length| length % 16 != 0) {
        // Nothing but zero high halves is a 64-bit file that was cut short.
        return (odd > 0).then_some(4);
    }
    // The low halves of large 64-bit ids look random, and their high halves are smaller.
    let is_plausible = even.max(odd) < 1 << 30 && odd.saturating_mul(16) >= even;
    if odd == 0 { Some(8) } else { is_plausible.then_some(4) }
}

impl Reader for Raw {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.layout.format = format!("raw pairs of {}-bit integers", 8 * self.width);
        let (mut chunk, mut pairs, mut found) = (Vec::new(), Vec::new(), 0);
        loop {
            chunk.clear();
            let read = self.source.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk);
            read.map_err(|cause| Error::io(&self.name, &cause))?;
            pairs.clear();
            match self.width {
                4 => pairs.extend(
                    chunk.chunks_exact(8).map(|pair| [integer(&pair[..4]), integer(&pair[4..])]),
                ),
                _ => pairs.extend(
                    chunk.chunks_exact(16).map(|pair| [integer(&pair[..8]), integer(&pair[8..])]),
                ),
            }
            intake.all_numbers(&pairs, |at, cause| {
                Error::failed(format!("{}: edge {}: {cause}", self.name, found + at as u64 + 1))
            })?;
            found += pairs.len() as u64;
            if (chunk.len() as u64) < CHUNK_BYTES {
                break;
            }
        }
        let cause = match self.edges {
            _ if chunk.len() % (2 * self.width) != 0 => {
                format!("the file is cut short within edge {}", found + 1)
            }
            Some(edges) if edges != found => format!("{found} edges, but the header says {edges}"),
            _ => return Ok(()),
        };
        Err(Error::failed(format!("{}: {cause}", self.name)))
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(self.edges.map(|edges| Count { edges, took_pass: false }))
    }
}
