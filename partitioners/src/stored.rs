//! State that a checkpoint can hold.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A plain value that can be written out and read back.
///
/// The bytes follow the fields, so changing those changes the checkpoint format.
pub trait Stored {
    /// Adds the value to `bytes`.
    fn save(&self, bytes: &mut Vec<u8>);

    /// Becomes the value at the start of `bytes`, and moves past it.
    fn restore(&mut self, bytes: &mut &[u8]) -> Option<()>;
}

impl<T: Serialize + DeserializeOwned> Stored for T {
    fn save(&self, bytes: &mut Vec<u8>) {
        bincode::serialize_into(bytes, self).expect("state is plain data");
    }

    fn restore(&mut self, bytes: &mut &[u8]) -> Option<()> {
        bincode::deserialize_from(bytes).map(|value| *self = value).ok()
    }
}
