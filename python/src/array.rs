//! A column of numbers that is read where NumPy has it.
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, UInt64Array};
use arrow_schema::DataType;
use numpy::{Element, PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,
}

/// An array of one dimension, with any stride.
pub struct Numbers {
    /// Keeps the memory alive. NumPy refuses to resize an array that is referred to.
    _owner: Py<PyAny>,
    first: *const u8,
    stride: isize,
    len: usize,
    kind: Kind,
}

// SAFETY: the memory is only read, and it lives as long as `_owner` does.
unsafe impl Send for Numbers {}
// SAFETY: as above.
unsafe impl Sync for Numbers {}

impl Numbers {
    /// A view of `object`, if that is an array of numbers with 32 or 64 bits in this machine's byte order.
    pub fn of(object: &Bound<PyAny>) -> Option<Self> {
        Self::of_kind::<i64>(object, Kind::Int64)
            .or_else(|| Self::of_kind::<i32>(object, Kind::Int32))
            .or_else(|| Self::of_kind::<u64>(object, Kind::UInt64))
            .or_else(|| Self::of_kind::<u32>(object, Kind::UInt32))
            .or_else(|| Self::of_kind::<f64>(object, Kind::Float64))
            .or_else(|| Self::of_kind::<f32>(object, Kind::Float32))
    }

    fn of_kind<T: Element>(object: &Bound<PyAny>, kind: Kind) -> Option<Self> {
        let array = object.cast::<PyArray1<T>>().ok()?;
        Some(Self {
            _owner: object.clone().unbind(),
            first: array.data().cast_const().cast(),
            stride: array.strides()[0],
            len: array.len(),
            kind,
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The value in `row`. `T` must be the type of the array's `kind`.
    #[inline(always)]
    fn read<T: Copy>(&self, row: usize) -> T {
        assert!(row < self.len);
        // SAFETY: NumPy has a `T` at this offset. A field of a record need not be aligned.
        unsafe { self.first.offset(row as isize * self.stride).cast::<T>().read_unaligned() }
    }

    /// The bits of the value in `row`. An integer is widened with its sign.
    #[inline(always)]
    pub fn bits(&self, row: usize) -> u64 {
        match self.kind {
            Kind::Int32 => i64::from(self.read::<i32>(row)) as u64,
            Kind::UInt32 | Kind::Float32 => self.read::<u32>(row).into(),
            Kind::Int64 | Kind::UInt64 | Kind::Float64 => self.read(row),
        }
    }

    pub fn has_integers(&self) -> bool {
        !matches!(self.kind, Kind::Float32 | Kind::Float64)
    }

    /// The integer in `row`, as a user would write it.
    pub fn spell(&self, row: usize) -> String {
        match self.kind {
            Kind::Int32 | Kind::Int64 => self.bits(row).cast_signed().to_string(),
            _ => self.bits(row).to_string(),
        }
    }

    /// The type of what [`to_arrow`](Self::to_arrow) gives.
    pub fn data_type(&self) -> DataType {
        self.to_arrow(0..0).data_type().clone()
    }

    /// A copy of these `rows`.
    pub fn to_arrow(&self, rows: Range<usize>) -> ArrayRef {
        let bits = rows.map(|row| self.bits(row));
        match self.kind {
            Kind::Int32 | Kind::Int64 => {
                Arc::new(Int64Array::from_iter_values(bits.map(u64::cast_signed)))
            }
            Kind::UInt32 | Kind::UInt64 => Arc::new(UInt64Array::from_iter_values(bits)),
            Kind::Float32 => Arc::new(Float64Array::from_iter_values(
                bits.map(|bits| f32::from_bits(bits as u32).into()),
            )),
            Kind::Float64 => Arc::new(Float64Array::from_iter_values(bits.map(f64::from_bits))),
        }
    }
}
