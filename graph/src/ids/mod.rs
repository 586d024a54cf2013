//! The user's ids, and the dense vertex numbers that stand for them.

mod names;
mod numbers;
mod table;

pub use names::{Names, SharedNames};
pub use table::IdTable;

/// The longest id, in bytes.
pub const MAX_ID_BYTES: usize = u16::MAX as usize;

/// The most vertices in a graph: a vertex number and one spare bit fit in 32 bits.
pub const MAX_VERTICES: usize = i32::MAX as usize;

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
        out.write_str(&String::from_utf8_lossy(self.bytes(&mut itoa::Buffer::new())))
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
