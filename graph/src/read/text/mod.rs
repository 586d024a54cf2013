//! The pieces that text formats are made of, for both the parsers and the rules of detection.

pub(super) mod attributes;
pub(super) mod bytes;
pub(super) mod fields;
pub(super) mod headers;
pub(super) mod lines;
pub(super) mod live;
pub(super) mod numbers;
pub(super) mod separator;
pub(super) mod share;
pub(super) mod times;
pub(super) mod words;
