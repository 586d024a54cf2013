//! The fast path of tables: runs of rows that are all integers, as most placements are.

use std::ops::Range;

use super::Cell;
use crate::ids::Id;
use crate::with_best_instructions;

/// An integer below this has at most eight digits, which fit in a word.
pub(super) const SHORT: u64 = 100_000_000;

/// Sets `values` to the cells of the `rows`, row after row. Says whether all are integers below `bound`.
#[inline(always)]
pub(super) fn gather<'a, const N: usize>(
    rows: Range<usize>,
    row_at: &impl Fn(usize) -> [Cell<'a>; N],
    bound: u64,
    values: &mut Vec<u64>,
) -> bool {
    values.resize(N * rows.len(), 0);
    for (row, index) in values.as_chunks_mut::<N>().0.iter_mut().zip(rows) {
        for (value, cell) in row.iter_mut().zip(row_at(index)) {
            match cell {
                Cell::Id(Id::Number(number)) | Cell::Count(number) if number < bound => {
                    *value = number
                }
                _ => return false,
            }
        }
    }
    true
}

/// Adds to `text` the rows whose cells are these `values`, which are all [`SHORT`] and are used up.
pub(super) fn push_short_rows<const N: usize>(
    values: &mut [u64],
    separator: u8,
    text: &mut Vec<u8>,
) {
    let mut end = text.len();
    text.resize(end + 9 * values.len() + 9, 0);
    with_best_instructions(
        #[inline(always)]
        || {
            // Apart from the copying, this loop can use vectors.
            for value in values.iter_mut() {
                *value = digits(*value as u32);
            }
            for row in values.as_chunks::<N>().0 {
                for (column, &digits) in row.iter().enumerate() {
                    let (spelled, length) = spell(digits);
                    let place = &mut text[end..end + 9];
                    place[..8].copy_from_slice(&spelled);
                    place[length] = if column + 1 == N { b'\n' } else { separator };
                    end += length + 1;
                }
            }
        },
    );
    text.truncate(end);
}

/// Adds the digits of `value` to `text`.
#[inline(always)]
pub(super) fn push_integer(value: u64, text: &mut Vec<u8>) {
    if value >= SHORT {
        return text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }
    // Copying a number of bytes that varies would be a call for every cell.
    let (spelled, length) = spell(digits(value as u32));
    text.extend_from_slice(&spelled);
    text.truncate(text.len() - 8 + length);
}

/// The eight digits of a short `value`, one to a byte and the first lowest.
#[inline(always)]
fn digits(value: u32) -> u64 {
    // Each step splits every lane in two, with the leading digits in the lower half. The multiplications
    // and shifts divide a lane by 100 and by 10.
    let of_four = |four: u32| {
        let hundreds = four.wrapping_mul(10_486) >> 20;
        let twos = hundreds | (four - 100 * hundreds) << 16;
        let tens = (twos * 103) >> 10 & 0x000f_000f;
        u64::from(tens | (twos - 10 * tens) << 8)
    };
    of_four(value / 10_000) | of_four(value % 10_000) << 32
}

/// The text of these `digits` without leading zeros, and its length.
#[inline(always)]
fn spell(digits: u64) -> ([u8; 8], usize) {
    let leading_zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
    let spelled = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * leading_zeros);
    (spelled.to_le_bytes(), 8 - leading_zeros)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_spelled_as_the_standard_library_spells_them() {
        // Every value of each half of eight digits, and both sides of each power of ten.
        let halves =
            (0..10_000).flat_map(|half| [half, half * 10_000, half * 10_000 + 9_999 - half]);
        let powers = (0..20).flat_map(|power| [10u64.pow(power) - 1, 10u64.pow(power)]);
        for value in halves.chain(powers).chain([u64::MAX]) {
            let mut text = b"before ".to_vec();
            push_integer(value, &mut text);
            assert_eq!(String::from_utf8(text).unwrap(), format!("before {value}"));
            if value < SHORT {
                let mut text = b"before ".to_vec();
                push_short_rows::<2>(&mut [value, 7, 0, value], b',', &mut text);
                assert_eq!(
                    String::from_utf8(text).unwrap(),
                    format!("before {value},7\n0,{value}\n")
                );
            }
        }
    }
}
