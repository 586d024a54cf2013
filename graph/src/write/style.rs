//! How a row is spelled as TSV, CSV or a plain edge list.

use std::io::Write;

use super::Cell;
use super::integers::push_integer;
use crate::ids::Id;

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

impl Style {
    pub(super) fn separator(self) -> u8 {
        match self {
            Self::Tsv => b'\t',
            Self::Csv => b',',
            Self::Plain => b' ',
        }
    }

    /// Adds a row to `buffer`.
    #[inline(always)]
    pub(super) fn push_row(self, cells: &[Cell], buffer: &mut Vec<u8>) {
        let separator = self.separator();
        for (column, cell) in cells.iter().enumerate() {
            match *cell {
                Cell::Id(Id::Number(value)) | Cell::Count(value) => push_integer(value, buffer),
                // The spelling that Java and JavaScript read too.
                Cell::Number(f64::INFINITY) => buffer.extend(b"Infinity"),
                Cell::Number(number) => write!(buffer, "{number}").expect("memory takes any text"),
                Cell::Id(id) if id.sided().0.is_some() => {
                    self.push_text(id.to_string().as_bytes(), buffer)
                }
                Cell::Id(Id::Text(text)) => self.push_text(text, buffer),
            }
            buffer.push(if column + 1 == cells.len() { b'\n' } else { separator });
        }
    }

    fn push_text(self, text: &[u8], buffer: &mut Vec<u8>) {
        let guarded = self == Style::Csv && looks_like_formula(text);
        let splits = |byte: &u8| match self {
            Style::Tsv => b"\t\r\n".contains(byte),
            Style::Csv => b",\"\r\n".contains(byte),
            Style::Plain => b" \t,;\r\n".contains(byte),
        };
        let is_comment = self == Style::Plain && matches!(text, [b'#' | b'%' | b'/', ..]);
        if is_comment || matches!(text, [b'"' | b' ', ..] | [.., b' ']) || text.iter().any(splits) {
            buffer.push(b'"');
            buffer.extend(guarded.then_some(b'\''));
            for &byte in text {
                buffer.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
            }
            buffer.push(b'"');
        } else {
            buffer.extend(guarded.then_some(b'\''));
            buffer.extend_from_slice(text);
        }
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
