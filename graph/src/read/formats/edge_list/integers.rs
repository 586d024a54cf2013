//! The fast path of edge lists: lines that start with two plain integers.
//!
//! It reads eight bytes at a time and gives up at the first line that is anything else, which the
//! general reader then takes. So it never decides that a line is wrong.

use wide::i8x16;

/// What the fast path needs to know of a file's dialect.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The bytes that separate columns; both the same unless they are a space and a tab.
    pub separators: [u8; 2],
    /// The most columns that a line may have.
    pub columns: usize,
}

/// Two ids of 20 digits, their separators and a word to spare.
const LOOKAHEAD: usize = 64;
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// Fills the start of `pairs` from the start of `text`; gives the lines and the bytes taken.
pub(super) fn parse(text: &[u8], shape: Shape, pairs: &mut [[u64; 2]]) -> (usize, usize) {
    #[cfg(target_arch = "x86_64")]
    let (short, mut taken) = super::short_lines::parse(text, shape, pairs);
    #[cfg(not(target_arch = "x86_64"))]
    let (short, mut taken) = (0, 0);
    for (lines, slot) in pairs.iter_mut().enumerate().skip(short) {
        let Some((pair, length)) = line(&text[taken..], shape) else { return (lines, taken) };
        *slot = pair;
        taken += length;
    }
    (pairs.len(), taken)
}

#[inline(always)]
fn line(text: &[u8], shape: Shape) -> Option<([u64; 2], usize)> {
    let start: &[u8; LOOKAHEAD] = text.first_chunk()?;
    let separates = |byte| byte == shape.separators[0] || byte == shape.separators[1];
    if let Some(short) = short_line(start, shape) {
        return Some(short);
    }
    let (src, gap) = integer(start, 0)?;
    if !separates(start[gap]) {
        return None;
    }
    let (dst, end) = integer(start, gap + 1)?;
    Some(([src, dst], rest_of_line(text, end, shape)?))
}

/// The length of a line whose second id stops at `end`, if what follows is plain further columns.
#[inline(always)]
pub(super) fn rest_of_line(text: &[u8], end: usize, shape: Shape) -> Option<usize> {
    let separates = |byte| byte == shape.separators[0] || byte == shape.separators[1];
    match text[end] {
        b'\n' => return Some(end + 1),
        byte if byte != b'\r' && !separates(byte) => return None,
        _ => {}
    }
    let mut columns = 2;
    for (index, &byte) in text.iter().enumerate().skip(end) {
        columns += usize::from(separates(byte));
        match byte {
            b'\r' | b'\n' if columns <= shape.columns => {
                return Some(index + 1 + usize::from(text[index..].starts_with(b"\r\n")));
            }
            b'\r' | b'\n' | b'"' | 0 => break,
            _ => {}
        }
    }
    None
}

/// The commonest line: two ids of up to 8 digits and a line feed, all within one vector.
#[inline(always)]
fn short_line(text: &[u8; LOOKAHEAD], shape: Shape) -> Option<([u64; 2], usize)> {
    let bytes: i8x16 = bytemuck::pod_read_unaligned(&text[..16]);
    // Shifted so that the digits are the ten lowest values.
    let others = (bytes - i8x16::splat(b'0' as i8 ^ i8::MIN)).simd_gt(i8x16::splat(i8::MIN + 9));
    let others = others.to_bitmask() | 3 << 16;
    let gap = others.trailing_zeros() as usize & 31;
    let end = (others & (others - 1)).trailing_zeros() as usize & 31;
    let lengths = [gap, end.wrapping_sub(gap + 1)];
    let is_padded = |at: usize, length| (text[at] == b'0') & (length > 1);
    let is_plain = ((lengths[0].wrapping_sub(1) | lengths[1].wrapping_sub(1)) < 8)
        & ((text[gap] == shape.separators[0]) | (text[gap] == shape.separators[1]))
        & (text[end] == b'\n')
        & (end < 16)
        & !(is_padded(0, lengths[0]) | is_padded(gap + 1, lengths[1]));
    let id = |at, length: usize| value((word(text, at) & (EACH_BYTE * 0x0f)) << (64 - 8 * length));
    is_plain.then(|| ([id(0, lengths[0]), id(gap + 1, lengths[1])], end + 1))
}

/// The integer at `at` and where it ends, unless it is absent, padded with zeros or too large.
#[inline(always)]
fn integer(text: &[u8; LOOKAHEAD], at: usize) -> Option<(u64, usize)> {
    let (mut value, mut length) = eight_digits(text, at);
    if length == 0 || (text[at] == b'0' && length > 1) {
        return None;
    }
    let mut end = at + length;
    while length == 8 {
        let more;
        (more, length) = eight_digits(text, end);
        value = value.checked_mul(POWERS_OF_TEN[length])?.checked_add(more)?;
        end += length;
    }
    Some((value, end))
}

/// The value and the number of the digits that start the word at `at`.
#[inline(always)]
fn eight_digits(text: &[u8; LOOKAHEAD], at: usize) -> (u64, usize) {
    let digits = word(text, at) ^ (EACH_BYTE * u64::from(b'0'));
    // Adding 0x76 sets the top bit of a byte above 9. A carry only spoils later bytes.
    let others = (digits.wrapping_add(EACH_BYTE * 0x76) | digits) & (EACH_BYTE * 0x80);
    let length = others.trailing_zeros() / 8;
    (value(digits.unbounded_shl(64 - 8 * length)), length as usize)
}

#[inline(always)]
fn word(text: &[u8; LOOKAHEAD], at: usize) -> u64 {
    text[at..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word))
}

/// The number whose eight digits are the bytes of `digits`, the most significant lowest.
#[inline(always)]
fn value(digits: u64) -> u64 {
    let twos = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    fn fast(line: &[u8]) -> Option<[u64; 2]> {
        let text = [line, &[b'\n'; LOOKAHEAD]].concat();
        let mut pairs = [[0; 2]];
        let (lines, taken) = parse(&text, Shape { separators: *b" \t", columns: 9 }, &mut pairs);
        assert_eq!(taken, lines * (line.len() + 1));
        (lines == 1).then_some(pairs[0])
    }

    fn plain(line: &[u8]) -> Option<[u64; 2]> {
        let mut fields = line.split(|byte| b" \t".contains(byte)).map(|field| {
            let text = std::str::from_utf8(field).ok()?;
            text.parse::<u64>().ok().filter(|value| value.to_string() == text)
        });
        Some([fields.next()??, fields.next()??])
    }

    #[test]
    fn takes_many_lines_up_to_the_first_that_is_not_plain() {
        let mut random = Random::new(8);
        for _ in 0..5_000 {
            let mut id = || random.below(120_000_000) >> random.below(28);
            let lines: Vec<_> = (0..20).map(|_| format!("{} {}\n", id(), id())).collect();
            let mut text = lines.concat().into_bytes();
            let (at, stray) = (random.below(text.len() - 1), b"0\n \t/:x\xb0");
            text[at] = stray[random.below(stray.len())];
            let expected: Vec<_> = text.split(|&byte| byte == b'\n').map_while(plain).collect();

            text.extend([b'\n'; LOOKAHEAD]);
            let mut pairs = vec![[0; 2]; 1 + random.below(30)];
            let (count, taken) =
                parse(&text, Shape { separators: *b" \t", columns: 9 }, &mut pairs);
            assert_eq!(
                pairs[..count],
                expected[..expected.len().min(pairs.len())],
                "{}",
                text.escape_ascii()
            );
            assert_eq!(
                taken,
                text.split_inclusive(|&byte| byte == b'\n')
                    .take(count)
                    .map(<[u8]>::len)
                    .sum::<usize>()
            );
        }
    }

    #[test]
    fn agrees_with_the_standard_library() {
        let mut random = Random::new(7);
        for _ in 0..100_000 {
            let [src, dst] = [(); 2].map(|()| random.bits() >> random.below(64));
            let mut line = format!("{src} {dst}").into_bytes();
            for _ in 0..random.below(3) {
                let stray = b"0099 \t/:-x\xb0\xff";
                line.insert(random.below(line.len() + 1), stray[random.below(stray.len())]);
            }
            assert_eq!(fast(&line), plain(&line), "{}", line.escape_ascii());
        }
        assert_eq!(fast(b"18446744073709551615 0"), Some([u64::MAX, 0]));
        assert_eq!(fast(b"18446744073709551616 0"), None);
    }
}
