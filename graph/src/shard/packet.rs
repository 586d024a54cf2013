//! What one shard sends another in an exchange.

use std::any::Any;
use std::collections::VecDeque;
use std::io::{self, Write};

use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::ids::Names;
use crate::{Error, Result};

/// An array of plain values. Within a process it is handed over as it is, without a copy.
trait Column: Any + Send {
    fn bytes(&self) -> &[u8];

    fn alignment(&self) -> usize;
}

impl<T: Pod + Send> Column for Vec<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }

    fn alignment(&self) -> usize {
        align_of::<T>()
    }
}

/// Some arrays, which the receiver takes in the order that the sender added them.
#[derive(Default)]
pub struct Packet(VecDeque<Box<dyn Column>>);

/// Marks the length of an array that is made of 32-bit words, as most are. It is decoded as such, so that
/// the receiver need not copy it once more to align it.
const OF_WORDS: u64 = 1 << 63;

/// How [`Packet::with_ids`] has sent its ids.
const NARROW_NUMBERS: u8 = 0;
const WIDE_NUMBERS: u8 = 1;
const ANY_IDS: u8 = 2;

impl Packet {
    /// Adds an array.
    #[must_use]
    pub fn with<T: Pod + Send>(mut self, items: Vec<T>) -> Self {
        self.0.push_back(Box::new(items));
        self
    }

    /// Adds a small value of any shape.
    #[must_use]
    pub fn with_value(self, value: &impl Serialize) -> Self {
        self.with(bincode::serialize(value).expect("messages are plain data"))
    }

    /// Adds `ids`, in four bytes each if they are all small integers.
    #[must_use]
    pub fn with_ids(self, ids: Names) -> Self {
        match ids.into_numbers() {
            Ok(numbers) if numbers.iter().fold(0, |all, number| all | number) >> 32 == 0 => {
                let narrow: Vec<_> = numbers.iter().map(|&number| number as u32).collect();
                self.with(vec![NARROW_NUMBERS]).with(narrow)
            }
            Ok(numbers) => self.with(vec![WIDE_NUMBERS]).with(numbers),
            Err(ids) => self.with(vec![ANY_IDS]).with_value(&ids),
        }
    }

    /// Takes the next array.
    pub fn take<T: Pod + Send>(&mut self) -> Result<Vec<T>> {
        let column = self.0.pop_front().ok_or_else(damaged)?;
        let any: &dyn Any = &*column;
        if any.is::<Vec<T>>() {
            return (column as Box<dyn Any>).downcast().map(|items| *items).map_err(|_| damaged());
        }
        if any.is::<Vec<u32>>() && align_of::<T>() == align_of::<u32>() {
            let words: Box<Vec<u32>> =
                (column as Box<dyn Any>).downcast().map_err(|_| damaged())?;
            return bytemuck::try_cast_slice_box(words.into_boxed_slice())
                .map(Vec::from)
                .map_err(|_| damaged());
        }
        let is_whole = column.bytes().len().is_multiple_of(size_of::<T>());
        is_whole.then(|| bytemuck::pod_collect_to_vec(column.bytes())).ok_or_else(damaged)
    }

    /// Takes what [`with_value`](Self::with_value) added.
    pub fn take_value<T: DeserializeOwned>(&mut self) -> Result<T> {
        bincode::deserialize(&self.take::<u8>()?).map_err(|_| damaged())
    }

    /// Takes what [`with_ids`](Self::with_ids) added.
    pub fn take_ids(&mut self) -> Result<Names> {
        match self.take::<u8>()?[..] {
            [NARROW_NUMBERS] => {
                Ok(Names::of_numbers(self.take::<u32>()?.into_iter().map(u64::from).collect()))
            }
            [WIDE_NUMBERS] => Ok(Names::of_numbers(self.take()?)),
            _ => self.take_value(),
        }
    }

    /// The bytes that [`encode`](Self::encode) writes, which are a multiple of 8.
    pub fn encoded_length(&self) -> usize {
        self.0.iter().map(|column| 8 + column.bytes().len().next_multiple_of(8)).sum()
    }

    /// Writes each array as its length in bytes and its bytes, padded to 8.
    pub fn encode(&self, writer: &mut impl Write) -> io::Result<()> {
        for column in &self.0 {
            let bytes = column.bytes();
            let mark = if column.alignment() == align_of::<u32>() { OF_WORDS } else { 0 };
            writer.write_all(&(bytes.len() as u64 | mark).to_le_bytes())?;
            writer.write_all(bytes)?;
            writer.write_all(&[0; 8][..bytes.len().next_multiple_of(8) - bytes.len()])?;
        }
        Ok(())
    }

    /// The packet that [`encode`](Self::encode) wrote, unless a length is wrong.
    pub fn decode(mut bytes: &[u8]) -> Option<Self> {
        let mut packet = Self::default();
        while !bytes.is_empty() {
            let (length, rest) = bytes.split_first_chunk()?;
            let header = u64::from_le_bytes(*length);
            let length = usize::try_from(header & !OF_WORDS).ok()?;
            let (padded, rest) = rest.split_at_checked(length.checked_next_multiple_of(8)?)?;
            packet = match (header & OF_WORDS, padded[..length].as_chunks()) {
                (OF_WORDS, (words, [])) => {
                    packet.with(words.iter().map(|&word| u32::from_ne_bytes(word)).collect())
                }
                _ => packet.with(padded[..length].to_vec()),
            };
            bytes = rest;
        }
        Some(packet)
    }
}

impl Clone for Packet {
    fn clone(&self) -> Self {
        self.0.iter().fold(Self::default(), |copy, column| copy.with(column.bytes().to_vec()))
    }
}

pub(super) fn damaged() -> Error {
    Error::failed("another loader sent a damaged message")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ids::Id;

    #[test]
    fn a_packet_comes_back_from_its_bytes_and_a_cut_one_does_not() {
        let lists = [vec![Id::Number(7)], vec![Id::Number(1 << 40)], vec![Id::Text(b"ann")]];
        for list in lists {
            let mut ids = Names::default();
            ids.push(list[0]);
            let packet = Packet::default().with(vec![1u16, 2, 3]).with_ids(ids.clone());
            let mut bytes = Vec::new();
            packet.encode(&mut bytes).unwrap();
            assert_eq!(bytes.len(), packet.encoded_length());
            assert!(Packet::decode(&bytes[..bytes.len() - 1]).is_none());

            let mut decoded = Packet::decode(&bytes).unwrap();
            assert!(decoded.clone().take::<u32>().is_err());
            assert_eq!(decoded.take::<u16>().unwrap(), [1, 2, 3]);
            assert_eq!(decoded.take_ids().unwrap(), ids);
            assert!(decoded.take::<u8>().is_err());
        }
    }
}
