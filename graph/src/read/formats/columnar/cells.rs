//! The values of an Arrow array as cells, whatever its type.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayAccessor};
use arrow_schema::{DataType, TimeUnit as ArrowUnit};

use crate::read::TimeUnit;
use crate::read::intake::Cell;

/// A cell for each row of `array`, unless its type is neither a number, a time nor a string.
pub(super) fn cells(array: &dyn Array) -> Option<Vec<Cell<'_>>> {
    Some(match array.data_type() {
        DataType::Null => vec![Cell::Null; array.len()],
        DataType::Boolean => each(array.as_boolean(), |value| Cell::Integer(value.into())),
        DataType::Int8 => integers::<Int8Type>(array),
        DataType::Int16 => integers::<Int16Type>(array),
        DataType::Int32 => integers::<Int32Type>(array),
        DataType::Int64 => integers::<Int64Type>(array),
        DataType::UInt8 => integers::<UInt8Type>(array),
        DataType::UInt16 => integers::<UInt16Type>(array),
        DataType::UInt32 => integers::<UInt32Type>(array),
        DataType::UInt64 => integers::<UInt64Type>(array),
        DataType::Float16 => floats::<Float16Type>(array),
        DataType::Float32 => floats::<Float32Type>(array),
        DataType::Float64 => floats::<Float64Type>(array),
        &DataType::Decimal32(_, scale) => {
            each(array.as_primitive::<Decimal32Type>(), |digits| decimal(digits.into(), scale))
        }
        &DataType::Decimal64(_, scale) => {
            each(array.as_primitive::<Decimal64Type>(), |digits| decimal(digits.into(), scale))
        }
        &DataType::Decimal128(_, scale) => {
            each(array.as_primitive::<Decimal128Type>(), |digits| decimal(digits, scale))
        }
        &DataType::Decimal256(_, scale) => {
            each(array.as_primitive::<Decimal256Type>(), |digits| match digits.to_i128() {
                Some(digits) => decimal(digits, scale),
                None if scale == 0 => owned(digits.to_string()),
                None => owned(format!("{digits}e{}", -i32::from(scale))),
            })
        }
        DataType::Utf8 => each(array.as_string::<i32>(), |text| Cell::text(text.as_bytes())),
        DataType::LargeUtf8 => each(array.as_string::<i64>(), |text| Cell::text(text.as_bytes())),
        DataType::Utf8View => each(array.as_string_view(), |text| Cell::text(text.as_bytes())),
        DataType::Binary => each(array.as_binary::<i32>(), Cell::text),
        DataType::LargeBinary => each(array.as_binary::<i64>(), Cell::text),
        DataType::BinaryView => each(array.as_binary_view(), Cell::text),
        DataType::FixedSizeBinary(_) => {
            each(array.as_fixed_size_binary(), |bytes| owned(hexadecimal(bytes)))
        }
        DataType::Date32 => times::<Date32Type>(array, TimeUnit::Days),
        DataType::Date64 => times::<Date64Type>(array, TimeUnit::Milliseconds),
        DataType::Timestamp(ArrowUnit::Second, _) => {
            times::<TimestampSecondType>(array, TimeUnit::Seconds)
        }
        DataType::Timestamp(ArrowUnit::Millisecond, _) => {
            times::<TimestampMillisecondType>(array, TimeUnit::Milliseconds)
        }
        DataType::Timestamp(ArrowUnit::Microsecond, _) => {
            times::<TimestampMicrosecondType>(array, TimeUnit::Microseconds)
        }
        DataType::Timestamp(ArrowUnit::Nanosecond, _) => {
            times::<TimestampNanosecondType>(array, TimeUnit::Nanoseconds)
        }
        DataType::Time32(ArrowUnit::Second) => times::<Time32SecondType>(array, TimeUnit::Seconds),
        DataType::Time32(ArrowUnit::Millisecond) => {
            times::<Time32MillisecondType>(array, TimeUnit::Milliseconds)
        }
        DataType::Time64(ArrowUnit::Microsecond) => {
            times::<Time64MicrosecondType>(array, TimeUnit::Microseconds)
        }
        DataType::Time64(ArrowUnit::Nanosecond) => {
            times::<Time64NanosecondType>(array, TimeUnit::Nanoseconds)
        }
        DataType::Duration(ArrowUnit::Second) => {
            times::<DurationSecondType>(array, TimeUnit::Seconds)
        }
        DataType::Duration(ArrowUnit::Millisecond) => {
            times::<DurationMillisecondType>(array, TimeUnit::Milliseconds)
        }
        DataType::Duration(ArrowUnit::Microsecond) => {
            times::<DurationMicrosecondType>(array, TimeUnit::Microseconds)
        }
        DataType::Duration(ArrowUnit::Nanosecond) => {
            times::<DurationNanosecondType>(array, TimeUnit::Nanoseconds)
        }
        _ => return None,
    })
}

fn each<'a, A: ArrayAccessor>(array: A, cell: impl Fn(A::Item) -> Cell<'a>) -> Vec<Cell<'a>> {
    (0..array.len())
        .map(|row| if array.is_null(row) { Cell::Null } else { cell(array.value(row)) })
        .collect()
}

fn integers<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &dyn Array) -> Vec<Cell<'static>> {
    each(array.as_primitive::<T>(), |value| Cell::Integer(value.into()))
}

fn floats<T: ArrowPrimitiveType<Native: Into<f64>>>(array: &dyn Array) -> Vec<Cell<'static>> {
    each(array.as_primitive::<T>(), |value| Cell::Float(value.into()))
}

fn times<T: ArrowPrimitiveType<Native: Into<i64>>>(
    array: &dyn Array,
    unit: TimeUnit,
) -> Vec<Cell<'static>> {
    each(array.as_primitive::<T>(), |count| Cell::Time(count.into(), unit))
}

fn owned(text: String) -> Cell<'static> {
    Cell::Text(Cow::Owned(text.into_bytes()))
}

/// The number whose `digits` have so many decimals. A whole one stays exact, since it may be an id.
fn decimal(digits: i128, decimals: i8) -> Cell<'static> {
    let power = 10i128.checked_pow(decimals.unsigned_abs().into());
    let whole = match power {
        Some(power) if decimals < 0 => digits.checked_mul(power),
        Some(power) if digits % power == 0 => Some(digits / power),
        _ => None,
    };
    whole.map_or(Cell::Float(digits as f64 / 10f64.powi(decimals.into())), Cell::Integer)
}

/// Bytes of a fixed length are a hash or, if there are 16, a UUID.
fn hexadecimal(bytes: &[u8]) -> String {
    let mut text = String::new();
    for (at, byte) in bytes.iter().enumerate() {
        if bytes.len() == 16 && [4, 6, 8, 10].contains(&at) {
            text.push('-');
        }
        text += &format!("{byte:02x}");
    }
    text
}
