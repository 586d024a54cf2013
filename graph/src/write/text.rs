//! Rows of ids and numbers, as TSV, CSV or a plain edge list.

use super::{Cell, Column, Finished, OutputFile, Sink};
use crate::Result;
use crate::ids::Id;

const BUFFER_BYTES: usize = 1 << 18;

/// A way of writing a table as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Tabs, and a header.
    Tsv,
    /// Commas, and a header.
    Csv,
    /// Spaces and no header, which is what most graph tools read.
    Plain,
}

/// Writes a table as text, through a buffer.
pub struct TextWriter {
    file: OutputFile,
    style: Style,
    buffer: Vec<u8>,
}

impl TextWriter {
    /// A table in `file` that has these `columns`. Its header waits in the buffer.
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

    /// The text that has not yet gone to the file.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer
    }

    /// Whether it is time to [`flush`](Sink::flush).
    #[inline]
    pub fn is_full(&self) -> bool {
        self.buffer.len() >= BUFFER_BYTES
    }

    /// Writes `text` from an earlier run in place of what is buffered, which at the start is the header.
    pub fn write_earlier(&mut self, text: &[u8]) -> Result<()> {
        self.buffer.clear();
        self.file.put(text)
    }

    /// Adds a row to the buffer.
    #[inline(always)]
    pub fn push_row(&mut self, cells: &[Cell]) {
        let separator = match self.style {
            Style::Tsv => b'\t',
            Style::Csv => b',',
            Style::Plain => b' ',
        };
        for (column, cell) in cells.iter().enumerate() {
            match *cell {
                Cell::Id(Id::Number(value)) | Cell::Count(value) => {
                    push_integer(value, &mut self.buffer)
                }
                // The spelling that Java and JavaScript read too.
                Cell::Number(f64::INFINITY) => self.buffer.extend(b"Infinity"),
                Cell::Number(number) => self.buffer.extend(number.to_string().as_bytes()),
                Cell::Id(id) if id.sided().0.is_some() => self.text(id.to_string().as_bytes()),
                Cell::Id(Id::Text(text)) => self.text(text),
            }
            self.buffer.push(if column + 1 == cells.len() { b'\n' } else { separator });
        }
    }
}

impl Sink for TextWriter {
    fn row(&mut self, cells: &[Cell]) -> Result<()> {
        self.push_row(cells);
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

/// Adds the digits of `value` to `text`.
///
/// Most ids have at most eight digits. Those are worked out side by side in one word and stored in one
/// step, where copying a number of bytes that varies would be a call for every cell.
#[inline(always)]
fn push_integer(value: u64, text: &mut Vec<u8>) {
    if value >= 100_000_000 {
        text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
        return;
    }
    // Each step splits every lane in two, with the leading digits in the lower half. The
    // multiplications and shifts divide a lane by 100 and by 10.
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    let digits = tens | (twos - 10 * tens) << 8;

    let leading_zeros = (digits.trailing_zeros() as usize / 8).min(7);
    let spelled = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * leading_zeros);
    text.extend_from_slice(&spelled.to_le_bytes());
    text.truncate(text.len() - leading_zeros);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_spelled_as_the_standard_library_spells_them() {
        // Every value of each half of eight digits, and both sides of each power of ten.
        let halves =
            (0..10_000).flat_map(|half| [half, half * 10_000, half * 10_000 + 9_999 - half]);
        let powers = (0..20).flat_map(|power| [10u64.pow(power) - 1, 10u64.pow(power)]);
        for value in halves.chain(powers).chain([u64::MAX]) {
            let mut text = b"before ".to_vec();
            push_integer(value, &mut text);
            assert_eq!(String::from_utf8(text).unwrap(), format!("before {value}"));
        }
    }
}
