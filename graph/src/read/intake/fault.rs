//! Why a record was not taken.

use crate::Error;

/// Why a record was not taken.
#[derive(Debug)]
pub(in crate::read) enum Fault {
    /// The record is wrong, for this cause. The parser knows where it stands, and may pass over it.
    Record(String),
    /// The reading cannot go on.
    Fatal(Error),
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Record(cause)
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        Self::Record(cause.into())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl Fault {
    /// The error, where a wrong record cannot be passed over; `place` says where that stands.
    pub fn placed(self, place: impl FnOnce(String) -> Error) -> Error {
        match self {
            Self::Record(cause) => place(cause),
            Self::Fatal(error) => error,
        }
    }
}
