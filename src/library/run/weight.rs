//! The values of edges that the engine can carry.

/// What can travel with an edge through a [`Run`](crate::Run): nothing, or a number.
///
/// The engine keeps a weight as an `f64`, so an integer is exact up to 2^53.
pub trait Weight: sealed::AsNumber {}

pub(super) mod sealed {
    pub trait AsNumber: Sized + 'static {
        /// Whether it is a number at all.
        const IS_NUMBER: bool = true;

        fn to_number(&self) -> f64;

        fn from_number(number: f64) -> Option<Self>;
    }
}

impl Weight for () {}

impl sealed::AsNumber for () {
    const IS_NUMBER: bool = false;

    fn to_number(&self) -> f64 {
        1.0
    }

    fn from_number(_: f64) -> Option<Self> {
        Some(())
    }
}

impl Weight for f64 {}

impl sealed::AsNumber for f64 {
    fn to_number(&self) -> f64 {
        *self
    }

    fn from_number(number: f64) -> Option<Self> {
        Some(number)
    }
}

macro_rules! integer_weights {
    ($($integer:ty)*) => {$(
        impl Weight for $integer {}

        impl sealed::AsNumber for $integer {
            fn to_number(&self) -> f64 {
                *self as f64
            }

            fn from_number(number: f64) -> Option<Self> {
                let integer = number as Self;
                (integer as f64 == number).then_some(integer)
            }
        }
    )*};
}
integer_weights!(u32 u64 i32 i64);
