//! Hands the pages of a Parquet file to the library's decoder, after a check that it leaves out.
//!
//! The decoder makes room for as many values as a dictionary page says that it has. In a damaged
//! file of a few hundred bytes that can be gigabytes, so the number is held to the page's size first.

use std::fs::File;
use std::sync::Arc;

use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, RowGroups};
use parquet::arrow::{ProjectionMask, parquet_to_arrow_field_levels};
use parquet::column::page::{Page, PageIterator, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

/// All the row groups of a file.
#[derive(Clone)]
pub(super) struct CheckedPages {
    file: Arc<File>,
    footer: Arc<ParquetMetaData>,
}

impl CheckedPages {
    pub fn new(file: &File, footer: &Arc<ParquetMetaData>) -> Result<Self> {
        Ok(Self { file: Arc::new(file.try_clone()?), footer: Arc::clone(footer) })
    }

    /// Reads the `columns`, so many `rows` at a time.
    pub fn into_batches(
        self,
        columns: ProjectionMask,
        rows: usize,
    ) -> Result<ParquetRecordBatchReader> {
        let schema = self.footer.file_metadata().schema_descr();
        let levels = parquet_to_arrow_field_levels(schema, columns, None)?;
        ParquetRecordBatchReader::try_new_with_row_groups(&levels, &self, rows, None)
    }

    fn open_chunk(&self, group: &RowGroupMetaData, column: usize) -> Result<Box<dyn PageReader>> {
        let rows = group.num_rows().try_into()?;
        let pages =
            SerializedPageReader::new(Arc::clone(&self.file), group.column(column), rows, None)?;
        Ok(Box::new(Chunk(pages)))
    }
}

impl RowGroups for CheckedPages {
    fn num_rows(&self) -> usize {
        self.footer.file_metadata().num_rows().try_into().unwrap_or_default()
    }

    fn column_chunks(&self, column: usize) -> Result<Box<dyn PageIterator>> {
        Ok(Box::new(Chunks { pages: self.clone(), column, next_group: 0 }))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(self.footer.row_groups().iter())
    }

    fn metadata(&self) -> &ParquetMetaData {
        &self.footer
    }
}

/// One column's chunks, of which each row group has one.
struct Chunks {
    pages: CheckedPages,
    column: usize,
    next_group: usize,
}

impl Iterator for Chunks {
    type Item = Result<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        let group = self.pages.footer.row_groups().get(self.next_group)?;
        self.next_group += 1;
        Some(self.pages.open_chunk(group, self.column))
    }
}

impl PageIterator for Chunks {}

/// The pages of one chunk.
struct Chunk(SerializedPageReader<File>);

impl PageReader for Chunk {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.0.get_next_page()?;
        // No value takes less than a bit.
        if let Some(Page::DictionaryPage { buf, num_values, .. }) = &page
            && *num_values as usize > 8 * buf.len()
        {
            let cause = format!("a dictionary of {} bytes claims {num_values} values", buf.len());
            return Err(ParquetError::General(cause));
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.0.at_record_boundary()
    }
}

impl Iterator for Chunk {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
