//! How an edge list is laid out, worked out from its first lines.

use super::fields::{Fields, Separator, trim_start};
use crate::Result;
use crate::ids::is_integer;
use crate::read::columns::{self, Columns};
use crate::read::lines::{self, Lines, SAMPLE_ROWS};
use crate::read::{Format, Header, ReadOptions, Value};

/// The most lines that a title above a header may have.
const TITLE_ROWS: usize = 8;

/// The characters that start a comment line.
pub(super) struct Comments(Vec<u8>);

impl Comments {
    /// Whether `line` has only blanks and separators, as a spreadsheet's empty rows do.
    #[inline]
    pub fn is_empty(line: &[u8]) -> bool {
        // Ctrl-Z ends a file from DOS.
        trim_start(line, Separator::Blank).iter().all(|byte| b" \t,;\"\x1a".contains(byte))
    }

    #[inline]
    pub fn matches(&self, line: &[u8]) -> bool {
        trim_start(line, Separator::Blank).first().is_some_and(|first| self.0.contains(first))
    }

    pub fn is_row(&self, line: &[u8]) -> bool {
        !Self::is_empty(line) && !self.matches(line)
    }
}

pub(super) struct Dialect {
    pub separator: Separator,
    pub comments: Comments,
    pub columns: Columns,
    pub header: Option<Vec<Vec<u8>>>,
    /// The lines before the first edge, if there is a header.
    pub skipped: u64,
    /// How many of those lines are a title.
    title: usize,
}

/// A line of the sample that is neither empty nor a comment.
struct Row<'a> {
    number: u64,
    text: &'a [u8],
}

impl Row<'_> {
    fn cut(&self, separator: Separator, options: &ReadOptions) -> Vec<Vec<u8>> {
        let mut fields = Fields::default();
        // An open quote is reported when the line is read; here the fields before it will do.
        let _ = fields.split(self.text, separator);
        if options.has_signs() {
            fields.part_sign();
        }
        fields.iter().map(<[u8]>::to_vec).collect()
    }
}

impl Dialect {
    pub fn detect(lines: &mut Lines, format: Format, options: &ReadOptions) -> Result<Self> {
        let comments = Comments(options.comments.as_deref().unwrap_or("#%").into());
        let sample = lines.preview(SAMPLE_ROWS, |line| comments.is_row(line))?.to_vec();
        let rows = (1..).zip(lines::split(&sample)).filter(|(_, text)| comments.is_row(text));
        let rows: Vec<_> = rows.map(|(number, text)| Row { number, text }).collect();
        let separator_of = |row: &Row| match row.text.trim_ascii_start() {
            [b'+' | b'-', rest @ ..] if options.has_signs() => separator(rest, format),
            _ => separator(row.text, format),
        };

        let title = title_rows(&rows, options, separator_of);
        let separator = rows.get(title).map_or(Separator::Blank, separator_of);
        let table: Vec<_> = rows[title..].iter().map(|row| row.cut(separator, options)).collect();
        let header = table.split_first().and_then(|(first, later)| match options.header {
            _ if options.has_signs() => columns::signed_header(first, options),
            Header::Auto => {
                (title > 0 || columns::is_header(first, later, options)).then(|| first.clone())
            }
            stated => (stated == Header::Yes).then(|| first.clone()),
        });
        let (is_header, number) = (header.is_some(), rows.get(title).map_or(0, |row| row.number));
        // A file with no rows has no column to miss.
        let (plain, has_third) = (ReadOptions::default(), table.iter().any(|row| row.len() > 2));
        let found =
            Columns::find(header.as_deref(), if table.is_empty() { &plain } else { options });
        let mut columns = found.map_err(|cause| lines.error_at(number, cause))?;
        columns
            .value
            .take_if(|value| value.0.is_weight() && options.value_column.is_none() && !has_third);
        let is_signed = |row: &Vec<Vec<u8>>| row.len() > 2 && Value::Sign.parse(&row[0]).is_some();
        let first = table.get(usize::from(is_header)).zip(rows.get(title + usize::from(is_header)));
        if let Some((_, row)) = first
            .filter(|first| is_signed(first.0) && options.columns.is_none() && !options.has_signs())
        {
            let cause =
                "the record starts with a sign; pass --deletions, or --columns if that is an id";
            return Err(lines.error_at(row.number, cause));
        }
        Ok(Self {
            separator,
            comments,
            columns,
            header,
            skipped: if is_header { number } else { 0 },
            title,
        })
    }

    /// How the file is being read, for the summary.
    pub fn describe(&self) -> String {
        let title = if self.title > 0 { " below a title" } else { "" };
        let header = self
            .header
            .as_ref()
            .map_or("no header".into(), |_| format!("header on line {}{title}", self.skipped));
        let columns = self.columns.describe(self.header.as_deref());
        format!("edge list split at {}, {header}, {columns}", self.separator.name())
    }
}

/// The number of rows above a header that names its ends, if none of them looks like an edge.
fn title_rows(rows: &[Row], options: &ReadOptions, separator: impl Fn(&Row) -> Separator) -> usize {
    if options.header == Header::No {
        return 0;
    }
    let cut = |row: &Row| row.cut(separator(row), options);
    let is_edge = |row| match &cut(row)[..] {
        [first, _, _, ..] if Value::Sign.parse(first).is_some() => true,
        [first, second, ..] => is_integer(first) && is_integer(second),
        _ => false,
    };
    let mut candidates = rows.iter().take(TITLE_ROWS + 1).take_while(|row| !is_edge(row));
    candidates.position(|row| columns::is_unmistakable(&cut(row), options)).unwrap_or(0)
}

/// The separator that `line` appears to use.
pub(super) fn separator(line: &[u8], format: Format) -> Separator {
    let mut quoted = false;
    let bare: Vec<u8> = (line.trim_ascii().iter())
        .map(|&byte| {
            quoted ^= byte == b'"';
            if quoted { b'"' } else { byte }
        })
        .collect();
    // A trailing comment, or the attributes that NetworkX writes, may hold any character.
    let cut = bare.windows(2).position(|pair| matches!(pair, [b' ' | b'\t', b'#' | b'{']));
    let bare = match cut {
        Some(cut) if bare[..cut].iter().any(|byte| b" \t,;|".contains(byte)) => &bare[..cut + 1],
        _ => &bare[..],
    };
    let at = |wanted: u8| bare.iter().position(|&byte| byte == wanted);
    let found = match (format, at(b'\t'), at(b';'), at(b',')) {
        (Format::Tsv, ..) => return Separator::Byte(b'\t'),
        (Format::Edges, Some(tab), ..) if tab > 0 && !b",;".contains(&bare[tab - 1]) => tab,
        // A comma and a space before the first semicolon are part of a name.
        (_, _, Some(semicolon), Some(comma)) if semicolon < comma || bare[comma + 1] == b' ' => {
            semicolon
        }
        (_, _, _, Some(first)) | (_, _, Some(first), None) => first,
        (Format::Csv, ..) => return Separator::Byte(b','),
        _ => match at(b'|') {
            Some(bar) if !bare.contains(&b' ') || bare.windows(3).any(|w| w == b" | ") => bar,
            _ => return Separator::Blank,
        },
    };
    // In `1 2<tab>0.5` and `a b 0,5` the ids are already apart before the separator.
    let words: Vec<_> = bare[..found].split(|&b| b == b' ').filter(|w| !w.is_empty()).collect();
    let is_decimal_comma = || {
        let follows = bare[found + 1..].split(|&byte| byte == b' ').next().unwrap_or_default();
        bare[found] == b',' && is_integer(words[words.len() - 1]) && is_integer(follows)
    };
    let is_blank = match words[..] {
        [first, second, ..] if is_integer(first) && is_integer(second) => true,
        [_, _, _, ..] => is_decimal_comma(),
        _ => false,
    };
    if is_blank && format == Format::Edges {
        Separator::Blank
    } else {
        Separator::Byte(bare[found])
    }
}
