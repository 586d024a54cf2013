//! An id as the user wrote it.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

/// The longest id, in bytes.
pub const MAX_ID_BYTES: usize = 65_000;

/// The most vertices in a graph: a vertex number and one spare bit fit in 32 bits.
pub const MAX_VERTICES: usize = i32::MAX as usize;

/// In a graph whose two columns are two sets of vertices, the column that an id is from.
///
/// It is kept as a first byte that no UTF-8 text has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Side {
    /// The first column.
    Left = 0xfe,
    /// The second column.
    Right = 0xff,
}

/// An id as the user wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id<'a> {
    /// Digits with no sign and no leading zero, so that printing the value gives them back.
    Number(u64),
    /// Anything else, `007` included.
    Text(&'a [u8]),
}

impl<'a> Id<'a> {
    /// The id that `bytes` spell.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Self {
        match bytes {
            [b'0'] => Self::Number(0),
            [b'1'..=b'9', ..] => digits(bytes).map_or(Self::Text(bytes), Self::Number),
            _ => Self::Text(bytes),
        }
    }

    /// The id that `bytes` spell, or why they cannot be one.
    #[inline]
    pub fn checked(bytes: &'a [u8]) -> Result<Self, String> {
        match bytes.len() {
            0 => Err("an id is empty".into()),
            length if length > MAX_ID_BYTES => {
                Err(format!("an id is longer than {MAX_ID_BYTES} bytes"))
            }
            _ if bytes.is_ascii() || std::str::from_utf8(bytes).is_ok() => Ok(Self::parse(bytes)),
            _ => Err("not UTF-8; name the encoding, such as --encoding windows-1252".into()),
        }
    }

    /// The same for a format that has no quotes, in which a control character shows that it is no text.
    pub(crate) fn checked_word(bytes: &'a [u8]) -> Result<Self, String> {
        if bytes.iter().any(|&byte| byte < b' ' && byte != b'\t') {
            return Err("control characters; this is not text".into());
        }
        Self::checked(bytes)
    }

    /// The id that spells `value`, which is kept in `text` if it is no [`Id::Number`].
    #[inline]
    pub(crate) fn of_integer(value: i128, text: &'a mut String) -> Self {
        u64::try_from(value).map(Self::Number).unwrap_or_else(|_| {
            *text = value.to_string();
            Self::Text(text.as_bytes())
        })
    }

    /// This id on a `side`, if there is one.
    #[inline]
    pub fn on(self, side: Option<Side>, scratch: &'a mut Vec<u8>) -> Self {
        let Some(side) = side else { return self };
        scratch.clear();
        scratch.push(side as u8);
        scratch.extend_from_slice(self.bytes(&mut itoa::Buffer::new()));
        Self::Text(scratch)
    }

    /// The side, if there is one, and the id within it.
    #[inline]
    pub fn sided(self) -> (Option<Side>, Self) {
        match self {
            Self::Text([0xfe, rest @ ..]) => (Some(Side::Left), Self::parse(rest)),
            Self::Text([0xff, rest @ ..]) => (Some(Side::Right), Self::parse(rest)),
            _ => (None, self),
        }
    }

    /// The id that the user means by `text`, in which `left:` or `right:` may name a side.
    pub fn typed(text: &'a str, is_two_sided: bool, scratch: &'a mut Vec<u8>) -> Self {
        let (side, bare) = match text.split_once(':').filter(|_| is_two_sided) {
            Some(("left", bare)) => (Some(Side::Left), bare),
            Some(("right", bare)) => (Some(Side::Right), bare),
            _ => (is_two_sided.then_some(Side::Left), text),
        };
        Self::parse(bare.as_bytes()).on(side, scratch)
    }

    /// Whether it spells an integer of any size.
    pub fn is_integer(self) -> bool {
        !matches!(self.sided().1, Self::Text(bare) if !is_integer(bare))
    }

    /// Orders two ids `by_bytes` or, if both are integers, by value. The left side comes first.
    pub fn compare(self, other: Self, by_bytes: bool) -> Ordering {
        let ((left_side, left), (right_side, right)) = (self.sided(), other.sided());
        if left_side != right_side {
            return left_side.cmp(&right_side);
        }
        if let (Id::Number(left), Id::Number(right), false) = (left, right, by_bytes) {
            return left.cmp(&right);
        }
        let scratch = (&mut itoa::Buffer::new(), &mut itoa::Buffer::new());
        let (left, right) = (left.bytes(scratch.0), right.bytes(scratch.1));
        let by_value = if by_bytes { Ordering::Equal } else { by_value(left, right) };
        by_value.then_with(|| left.cmp(right))
    }

    /// A number that orders it as [`compare`](Self::compare) does, wherever two ids both have one and those differ.
    #[inline]
    pub fn order_key(self, by_bytes: bool) -> Option<u128> {
        if !by_bytes {
            return if let Self::Number(value) = self { Some(value.into()) } else { None };
        }
        let (digits, mut start) = (&mut itoa::Buffer::new(), [0; 16]);
        for (slot, &byte) in start.iter_mut().zip(self.bytes(digits)) {
            *slot = byte;
        }
        Some(u128::from_be_bytes(start))
    }

    /// The value, if printing it as a signed 64-bit integer gives the id back.
    pub fn as_signed(self) -> Option<i64> {
        match self {
            Self::Number(value) => value.try_into().ok(),
            Self::Text(text @ [b'-', b'1'..=b'9', ..]) => {
                std::str::from_utf8(text).ok()?.parse().ok()
            }
            Self::Text(_) => None,
        }
    }

    /// The bytes that the user wrote.
    #[inline]
    pub fn bytes<'b>(self, scratch: &'b mut itoa::Buffer) -> &'b [u8]
    where
        'a: 'b,
    {
        match self {
            Self::Number(value) => scratch.format(value).as_bytes(),
            Self::Text(bytes) => bytes,
        }
    }
}

impl std::fmt::Display for Id<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (side, id) = self.sided();
        out.write_str(side.map_or("", |side| if side == Side::Left { "left:" } else { "right:" }))?;
        out.write_str(&String::from_utf8_lossy(id.bytes(&mut itoa::Buffer::new())))
    }
}

/// Compares two integers of any length.
fn by_value(left: &[u8], right: &[u8]) -> Ordering {
    fn parts(integer: &[u8]) -> (bool, (usize, &[u8])) {
        let padding = integer.iter().take_while(|byte| b"+-0".contains(byte)).count();
        let magnitude = &integer[padding..];
        (integer[0] == b'-' && !magnitude.is_empty(), (magnitude.len(), magnitude))
    }
    match (parts(left), parts(right)) {
        ((false, left), (false, right)) => left.cmp(&right),
        ((true, left), (true, right)) => right.cmp(&left),
        ((left_negative, _), (right_negative, _)) => right_negative.cmp(&left_negative),
    }
}

/// The value of a run of decimal digits, if that is what `bytes` are and it fits.
pub(crate) fn digits(bytes: &[u8]) -> Option<u64> {
    bytes.first()?;
    bytes.iter().try_fold(0u64, |value, byte| {
        let digit = byte.is_ascii_digit().then(|| u64::from(byte - b'0'))?;
        value.checked_mul(10)?.checked_add(digit)
    })
}

/// Whether `bytes` spell an integer of any size, perhaps with a sign or leading zeros.
pub(crate) fn is_integer(bytes: &[u8]) -> bool {
    let digits = bytes.strip_prefix(b"-").or(bytes.strip_prefix(b"+")).unwrap_or(bytes);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}
