//! The fastest path of edge lists, for a processor with AVX2: lines of just two ids of up to 8 digits.
//!
//! It finds all the fields of 64 bytes at once, so no line has to wait for the length of the one before.

use std::arch::x86_64::*;

use super::integers::Shape;

const BLOCK: usize = 64;
/// An id is loaded as 8 bytes, which may reach beyond the block.
const REACH: usize = BLOCK + 8;

/// Fills the start of `pairs` from the start of `text`; gives the lines and the bytes taken.
#[allow(unsafe_code)]
#[inline]
pub(super) fn parse(text: &[u8], shape: Shape, pairs: &mut [[u64; 2]]) -> (usize, usize) {
    if !crate::instructions::has_avx2() {
        return (0, 0);
    }
    // SAFETY: the processor has the features that the function is compiled for.
    unsafe { parse_blocks(text, shape, pairs) }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn parse_blocks(text: &[u8], shape: Shape, pairs: &mut [[u64; 2]]) -> (usize, usize) {
    let (mut lines, mut taken) = (0, 0);
    while let Some(block) = text[taken..].first_chunk::<REACH>() {
        let (mut line_ends, mut gaps) = find_fields(block, shape);
        let mut start = 0;
        while line_ends != 0 {
            let (gap, end) = (gaps.trailing_zeros() as usize, line_ends.trailing_zeros() as usize);
            gaps &= gaps.wrapping_sub(1);
            line_ends &= line_ends - 1;
            // A line with no gap has a negative second length, and one with two has the next gap within it.
            let lengths = [gap - start, end.wrapping_sub(gap + 1)];
            let are_short = (lengths[0].wrapping_sub(1) | lengths[1].wrapping_sub(1)) < 8;
            let has_one_gap = gaps.trailing_zeros() as usize > end;
            let Some(pair) = pairs.get_mut(lines).filter(|_| are_short & has_one_gap) else {
                return (lines, taken + start);
            };
            *pair = values([digits(block, start, lengths[0]), digits(block, gap + 1, lengths[1])]);
            lines += 1;
            start = end + 1;
        }
        if start == 0 {
            break;
        }
        taken += start;
    }
    (lines, taken)
}

/// A bit for each line feed, and one for each separator. The line feeds stop before the first byte that is
/// neither nor a digit, and before the first id that is padded with zeros.
#[inline]
#[target_feature(enable = "avx2")]
fn find_fields(block: &[u8; REACH], shape: Shape) -> (u64, u64) {
    let (mut line_ends, mut gaps, mut zeros, mut digits) = (0, 0, 0, 0);
    for first in [0, BLOCK / 2] {
        let bytes: __m256i = bytemuck::pod_read_unaligned(&block[first..first + BLOCK / 2]);
        let bits = |lanes| u64::from(_mm256_movemask_epi8(lanes) as u32) << first;
        let equal = |byte: u8| _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8));
        line_ends |= bits(equal(b'\n'));
        gaps |= bits(_mm256_or_si256(equal(shape.separators[0]), equal(shape.separators[1])));
        zeros |= bits(equal(b'0'));
        // Shifted so that the digits are the ten lowest values.
        let shifted = _mm256_sub_epi8(bytes, _mm256_set1_epi8(b'0' as i8 ^ i8::MIN));
        digits |= bits(_mm256_cmpgt_epi8(_mm256_set1_epi8(i8::MIN + 10), shifted));
    }
    let starts = (line_ends | gaps) << 1 | 1;
    let odd: u64 = !(line_ends | gaps | digits) | (starts & zeros & digits >> 1);
    (line_ends & !odd & odd.wrapping_sub(1), gaps)
}

/// The `length` digits at `start`, as the last bytes of a word.
#[inline(always)]
fn digits(block: &[u8; REACH], start: usize, length: usize) -> u64 {
    bytemuck::pod_read_unaligned::<u64>(&block[start % BLOCK..][..8]) << (64 - 8 * length)
}

/// The numbers that two words of [`digits`] spell. Neighbours are joined to twos, fours and eights.
#[inline]
#[target_feature(enable = "avx2")]
fn values(words: [u64; 2]) -> [u64; 2] {
    let ones = _mm_and_si128(bytemuck::cast(words), _mm_set1_epi8(0x0f));
    let twos = _mm_maddubs_epi16(ones, _mm_set1_epi16(1 << 8 | 10));
    let fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
    let eights = _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000));
    bytemuck::cast(_mm_cvtepu32_epi64(eights))
}
