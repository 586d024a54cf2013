//! The fast path for text ids: lines that start with two words of plain ASCII.
//!
//! Like that for integers, it gives up at anything else and never decides that a line is wrong.

use wide::i8x16;

use super::integers::{Shape, rest_of_line};

/// Longer ids are left to the general reader.
const LOOKAHEAD: usize = 64;

/// The two ids that start `text`, and the length of their line.
#[inline(always)]
pub(super) fn line(text: &[u8], shape: Shape) -> Option<([&[u8]; 2], usize)> {
    let start: &[u8; LOOKAHEAD] = text.first_chunk()?;
    let (mut others, mut at) = (0u64, 0);
    while others & others.wrapping_sub(1) == 0 {
        let bytes: i8x16 = bytemuck::pod_read_unaligned(start.get(at..at + 16)?);
        // Blanks, controls, quotes, comment marks and all that is not ASCII are below `&`.
        let is = |byte: u8| bytes.simd_eq(i8x16::splat(byte as i8));
        let odd =
            i8x16::splat(b'&' as i8).simd_gt(bytes) | is(b',') | is(b';') | is(shape.separators[0]);
        others |= u64::from(odd.to_bitmask()) << at;
        at += 16;
    }
    let (gap, end) =
        (others.trailing_zeros() as usize, (others & (others - 1)).trailing_zeros() as usize);
    let is_plain = gap > 0 && end > gap + 1 && shape.separators.contains(&start[gap]);
    is_plain
        .then(|| Some(([&start[..gap], &start[gap + 1..end]], rest_of_line(text, end, shape)?)))?
}
