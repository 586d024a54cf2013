//! One column of one row group: its values, and its encoded form.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::reader::ColumnReaderImpl;
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_column_writer};
use parquet::data_type::{ByteArray, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

/// A column whose values differ by less than this gets a dictionary, as a column of parts does. For
/// others, building one takes most of the time and saves little that compression does not.
const DICTIONARY_RANGE: u64 = 1 << 12;

/// The values of a chunk. Only one kind is in use at a time.
#[derive(Default)]
pub(super) struct Values {
    /// Integers, or the bits of real numbers.
    pub words: Vec<i64>,
    /// Texts end to end, and where each ends.
    texts: Vec<u8>,
    text_ends: Vec<usize>,
}

/// A chunk as the file will have it.
pub(super) struct Encoded {
    pub bytes: Bytes,
    pub facts: ColumnCloseResult,
}

impl Values {
    pub fn push_text(&mut self, text: &impl std::fmt::Display) {
        use std::io::Write;
        write!(self.texts, "{text}").expect("memory takes any text");
        self.text_ends.push(self.texts.len());
    }

    /// Turns the integers so far into their text.
    pub fn spell_integers(&mut self) {
        for integer in std::mem::take(&mut self.words) {
            self.push_text(&integer);
        }
    }

    /// Encodes and compresses them as the type that `column` has, and leaves none.
    pub fn encode(&mut self, column: ColumnDescPtr) -> Result<Encoded> {
        let first = self.words.first().copied().unwrap_or(0);
        let is_narrow = self.words.iter().all(|word| word.abs_diff(first) < DICTIONARY_RANGE);
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(is_narrow);
        let mut buffer = TrackedWrite::new(Vec::new());
        let pages = Box::new(SerializedPageWriter::new(&mut buffer));
        let mut writer = get_column_writer(column, Arc::new(properties.build()), pages);
        match &mut writer {
            ColumnWriter::Int64ColumnWriter(typed) => {
                typed.write_batch(&self.words, None, None)?;
            }
            ColumnWriter::DoubleColumnWriter(typed) => {
                typed.write_batch(bytemuck::cast_slice(&self.words), None, None)?;
            }
            ColumnWriter::ByteArrayColumnWriter(typed) => {
                let (all, mut start) = (Bytes::from(std::mem::take(&mut self.texts)), 0);
                for ends in self.text_ends.chunks(1024) {
                    let text =
                        |&end| ByteArray::from(all.slice(std::mem::replace(&mut start, end)..end));
                    typed.write_batch(&ends.iter().map(text).collect::<Vec<_>>(), None, None)?;
                }
            }
            _ => unreachable!("the schema has no other type"),
        }
        self.words.clear();
        self.text_ends.clear();
        let facts = writer.close()?;
        Ok(Encoded { bytes: buffer.into_inner()?.into(), facts })
    }
}

impl Encoded {
    /// The values of a chunk of integers.
    pub fn integers(self) -> Result<Values> {
        let (metadata, rows) = (&self.facts.metadata, self.facts.rows_written as usize);
        let pages = SerializedPageReader::new(Arc::new(self.bytes), metadata, rows, None)?;
        let mut reader =
            ColumnReaderImpl::<Int64Type>::new(metadata.column_descr_ptr(), Box::new(pages));
        let mut values = Values::default();
        reader.read_records(rows, None, None, &mut values.words)?;
        Ok(values)
    }
}
