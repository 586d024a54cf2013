//! Writes a table as text.

use rayon::ThreadPool;
use rayon::prelude::*;

use super::{Cell, Column, Finished, OutputFile, Sink, Style, integers};
use crate::Result;
use crate::interrupt::thread_pool;

const BUFFER_BYTES: usize = 1 << 18;
/// The rows that one thread spells at a time, and the most such pieces in memory.
const PIECE_ROWS: usize = 1 << 11;
const PIECES: usize = 16;

/// Writes a table as text, through a buffer.
pub struct TextWriter {
    file: OutputFile,
    style: Style,
    buffer: Vec<u8>,
    threads: usize,
    /// The threads, once there have been enough rows to share, and the text of each piece of those.
    pool: Option<ThreadPool>,
    pieces: Vec<Vec<u8>>,
}

impl TextWriter {
    /// A table in `file` that has these `columns`, spelled by so many `threads`. Its header waits in the buffer.
    pub fn new(file: OutputFile, style: Style, columns: &[Column], threads: usize) -> Self {
        let names: Vec<_> = columns.iter().map(|column| column.name()).collect();
        let header = match style {
            Style::Tsv => names.join("\t") + "\n",
            Style::Csv => names.join(",") + "\n",
            Style::Plain => String::new(),
        };
        Self { file, style, buffer: header.into_bytes(), threads, pool: None, pieces: Vec::new() }
    }

    /// The text that has not yet gone to the file.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer
    }

    /// Whether it is time to [`flush`](Sink::flush).
    #[inline]
    fn is_full(&self) -> bool {
        self.buffer.len() >= BUFFER_BYTES
    }

    /// Writes `text` from an earlier run in place of what is buffered, which at the start is the header.
    pub fn write_earlier(&mut self, text: &[u8]) -> Result<()> {
        self.buffer.clear();
        self.file.put(text)
    }

    /// Adds `count` rows, each of which `row_at` makes from its index. Whenever the buffer is full, it
    /// calls `flush`.
    #[inline]
    pub fn push_rows<'a, const N: usize>(
        &mut self,
        count: usize,
        row_at: impl Fn(usize) -> [Cell<'a>; N] + Sync,
        mut flush: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let style = self.style;
        let spell = |first: usize, text: &mut Vec<u8>| {
            let (rows, mut values) = (first..count.min(first + PIECE_ROWS), Vec::new());
            if integers::gather(rows.clone(), &row_at, integers::SHORT, &mut values) {
                return integers::push_short_rows::<N>(&mut values, style.separator(), text);
            }
            // A buffer of its own lets the compiler keep the length in a register.
            let mut own = std::mem::take(text);
            for index in rows {
                style.push_row(&row_at(index), &mut own);
            }
            *text = own;
        };
        if self.pool.is_none() && self.threads > 1 && count >= 4 * PIECE_ROWS {
            // If the system has no threads to give, this one does the work.
            self.pool = thread_pool(self.threads.min(PIECES)).ok();
            self.pieces.resize(PIECES, Vec::new());
        }
        let mut first = 0;
        while first < count {
            match &self.pool {
                Some(pool) if count - first > PIECE_ROWS => {
                    pool.install(|| {
                        let pieces = self.pieces.par_iter_mut().enumerate();
                        pieces.for_each(|(piece, text)| spell(first + piece * PIECE_ROWS, text));
                    });
                    for text in &mut self.pieces {
                        self.buffer.append(text);
                    }
                    first += PIECES * PIECE_ROWS;
                }
                _ => {
                    spell(first, &mut self.buffer);
                    first += PIECE_ROWS;
                }
            }
            if self.is_full() {
                flush(self)?;
            }
        }
        Ok(())
    }
}

impl Sink for TextWriter {
    fn row(&mut self, cells: &[Cell]) -> Result<()> {
        self.style.push_row(cells, &mut self.buffer);
        if self.is_full() { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.file.put(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<Finished> {
        self.flush()?;
        self.file.finish()
    }
}
