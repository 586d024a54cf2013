//! Rows of ids and numbers, as TSV, CSV or a plain edge list.

use super::{Cell, Column, Finished, OutputFile, Sink};
use crate::Result;
use crate::ids::Id;

const BUFFER_BYTES: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Tsv,
    Csv,
    /// Spaces and no header, which is what most graph tools read.
    Plain,
}

pub(super) struct TextWriter {
    file: OutputFile,
    style: Style,
    buffer: Vec<u8>,
}

impl TextWriter {
    pub fn new(file: OutputFile, style: Style, columns: &[Column]) -> Self {
        let names: Vec<_> = columns.iter().map(|column| column.name()).collect();
        let header = match style {
            Style::Tsv => names.join("\t") + "\n",
            Style::Csv => names.join(",") + "\n",
            Style::Plain => String::new(),
        };
        Self { file, style, buffer: header.into_bytes() }
    }

    fn text(&mut self, text: &[u8]) {
        let guarded = self.style == Style::Csv && looks_like_formula(text);
        let splits = |byte: &u8| match self.style {
            Style::Tsv => b"\t\r\n".contains(byte),
            Style::Csv => b",\"\r\n".contains(byte),
            Style::Plain => b" \t,;\r\n".contains(byte),
        };
        let is_comment = self.style == Style::Plain && matches!(text, [b'#' | b'%' | b'/', ..]);
        if is_comment || matches!(text, [b'"' | b' ', ..] | [.., b' ']) || text.iter().any(splits) {
            self.buffer.push(b'"');
            self.buffer.extend(guarded.then_some(b'\''));
            for &byte in text {
                self.buffer.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
            }
            self.buffer.push(b'"');
        } else {
            self.buffer.extend(guarded.then_some(b'\''));
            self.buffer.extend_from_slice(text);
        }
    }
}

impl Sink for TextWriter {
    fn row(&mut self, cells: &[Cell]) -> Result<()> {
        let separator = match self.style {
            Style::Tsv => b'\t',
            Style::Csv => b',',
            Style::Plain => b' ',
        };
        for (column, cell) in cells.iter().enumerate() {
            match *cell {
                Cell::Id(Id::Number(value)) | Cell::Count(value) => {
                    self.buffer.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
                }
                // The spelling that Java and JavaScript read too.
                Cell::Number(f64::INFINITY) => self.buffer.extend(b"Infinity"),
                Cell::Number(number) => self.buffer.extend(number.to_string().as_bytes()),
                Cell::Id(id) if id.sided().0.is_some() => self.text(id.to_string().as_bytes()),
                Cell::Id(Id::Text(text)) => self.text(text),
            }
            self.buffer.push(if column + 1 == cells.len() { b'\n' } else { separator });
        }
        if self.buffer.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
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

/// Whether a CSV cell needs an apostrophe in front to stay text in a spreadsheet.
///
/// Text that already has apostrophes before such a start gets one more, so that removing one
/// always gives the id back. A negative integer is harmless and is left alone.
fn looks_like_formula(text: &[u8]) -> bool {
    let rest = &text[text.iter().take_while(|&&byte| byte == b'\'').count()..];
    match rest {
        [b'-', ..] => !crate::ids::is_integer(rest),
        [b'=' | b'+' | b'@' | b'\t' | b'\r', ..] => true,
        _ => false,
    }
}
