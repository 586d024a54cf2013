//! Takes the place of `parquet` in a build without that feature, and refuses to start a file.

use super::{Column, OutputFile, Sink, WriteOptions};
use crate::{Error, Result, features};

pub(super) fn open(
    file: OutputFile,
    _: &'static [Column],
    _: &WriteOptions,
) -> Result<Box<dyn Sink>> {
    Err(Error::failed(format!("{}: {}", file.name(), features::missing("parquet"))))
}
