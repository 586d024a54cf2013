//! Numbers as people write them, with either decimal mark and perhaps with thousands set apart.

use std::str::FromStr;

use crate::choice::choice;

/// What stands before the decimals of a number. The other mark then sets thousands apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// As in `1,200.5`.
    Point,
    /// As in `1.200,5`.
    Comma,
}

impl FromStr for Decimal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choice(text, &[("point", Self::Point), ("comma", Self::Comma)])
    }
}

/// A finite number. A lone comma or point is taken for the decimal mark.
#[inline]
pub(in crate::read) fn number(text: &[u8]) -> Option<f64> {
    number_with(text, None)
}

/// A finite number, with the `decimal` mark that the user has stated, if any.
#[inline]
pub(in crate::read) fn number_with(text: &[u8], decimal: Option<Decimal>) -> Option<f64> {
    let text = std::str::from_utf8(text).ok()?;
    let value = match decimal {
        Some(Decimal::Point) => text.parse().ok().or_else(|| grouped(text, ',', '.')),
        Some(Decimal::Comma) => grouped(text, '.', ','),
        None => (text.parse().ok())
            .or_else(|| text.replacen(',', ".", 1).parse().ok())
            .or_else(|| grouped(text, ',', '.'))
            .or_else(|| grouped(text, '.', ',')),
    };
    value.filter(|value: &f64| value.is_finite())
}

/// The value of `text`, in which any `thousands` marks must stand before groups of three digits.
fn grouped(text: &str, thousands: char, decimal: char) -> Option<f64> {
    let (whole, decimals) = text.split_once(decimal).unwrap_or((text, ""));
    // The other marks can only ever set thousands apart.
    let is_mark =
        |mark: char| mark == thousands || ['\'', ' ', '\u{a0}', '\u{202f}'].contains(&mark);
    let is_group =
        |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.split(is_mark);
    let leading = groups.next()?.trim_start_matches(['+', '-']);
    if whole.contains(is_mark) && !(is_leading_group(leading) && groups.all(is_group)) {
        return None;
    }
    let point = if text.contains(decimal) { "." } else { "" };
    format!("{}{point}{decimals}", whole.replace(is_mark, "")).parse().ok()
}

fn is_leading_group(digits: &str) -> bool {
    (1..=3).contains(&digits.len())
        && !digits.starts_with('0')
        && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` is like `1,200`, which is 1.2 in much of Europe and 1200 elsewhere.
#[inline]
pub(in crate::read) fn has_ambiguous_comma(text: &[u8]) -> bool {
    let [leading @ .., b',', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] = text else { return false };
    std::str::from_utf8(leading)
        .is_ok_and(|leading| is_leading_group(leading.trim_start_matches(['+', '-'])))
}

/// Whether `text` is a number in which a comma can only be the decimal mark, as in `0,5`.
pub(in crate::read) fn has_decimal_comma(text: &[u8]) -> bool {
    text.contains(&b',')
        && !has_ambiguous_comma(text)
        && number_with(text, Some(Decimal::Comma)).is_some()
}

/// The integer that `text` spells in any way, as `007`, `7.0` and `7e+00` all spell 7.
///
/// It works on the digits, since a float would turn two long ids into one.
pub(in crate::read) fn whole_number(text: &[u8]) -> Option<i128> {
    let text = std::str::from_utf8(text).ok()?;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if !crate::ids::is_integer(whole.as_bytes())
        || !decimals.bytes().all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let decimals = decimals.trim_end_matches('0');
    let zeros = exponent.parse::<u32>().ok()?.checked_sub(decimals.len().try_into().ok()?)?;
    format!("{whole}{decimals}").parse::<i128>().ok()?.checked_mul(10i128.checked_pow(zeros)?)
}

/// 1 or −1, for the sign that says whether a record inserts or deletes.
pub(in crate::read) fn sign(text: &[u8]) -> Option<f64> {
    match text {
        b"+" => Some(1.0),
        b"-" => Some(-1.0),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_are_read_as_stated_or_as_they_must_be() {
        for (text, assumed, point, comma) in [
            ("1,200", Some(1.2), Some(1200.0), Some(1.2)),
            ("1.200", Some(1.2), Some(1.2), Some(1200.0)),
            ("-1,200.5", Some(-1200.5), Some(-1200.5), None),
            ("1.200,5", Some(1200.5), None, Some(1200.5)),
            ("1,200,300", Some(1_200_300.0), Some(1_200_300.0), None),
            ("1'200", Some(1200.0), Some(1200.0), Some(1200.0)),
            ("0,500", Some(0.5), None, Some(0.5)),
            ("2e3", Some(2000.0), Some(2000.0), Some(2000.0)),
            ("1,2,3", None, None, None),
            ("inf", None, None, None),
            ("", None, None, None),
        ] {
            let found = [None, Some(Decimal::Point), Some(Decimal::Comma)]
                .map(|mark| number_with(text.as_bytes(), mark));
            assert_eq!(found, [assumed, point, comma], "{text}");
        }
    }

    #[test]
    fn whole_numbers_are_exact() {
        for (text, value) in [
            ("007", Some(7)),
            ("-7.00", Some(-7)),
            ("1.200000000000000000e+01", Some(12)),
            ("9007199254740993.0", Some(9_007_199_254_740_993)),
            ("1.5", None),
            ("1e99", None),
            ("e5", None),
        ] {
            assert_eq!(whole_number(text.as_bytes()), value, "{text}");
        }
    }
}
