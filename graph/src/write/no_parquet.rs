//! Takes the place of `parquet.rs` in a build without that feature, and refuses to start a file.

use super::{Cell, Column, Finished, OutputFile};
use crate::spill::Scratch;
use crate::{Error, Result, features};

/// It has no value, so none of its methods can be reached.
pub(super) enum ParquetWriter {}

impl ParquetWriter {
    pub fn new(file: OutputFile, _: &'static [Column], _: &Scratch) -> Result<Self> {
        Err(Error::failed(format!("{}: {}", file.name(), features::missing("parquet"))))
    }

    pub fn use_strings(&mut self) {
        match *self {}
    }

    pub fn row(&mut self, _: &[Cell]) -> Result<()> {
        match *self {}
    }

    pub fn finish(self) -> Result<Finished> {
        match self {}
    }
}
