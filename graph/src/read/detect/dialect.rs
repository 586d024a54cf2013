//! How a text with one edge a line is laid out, from the rules on separators, headers and columns.

use super::columns::{Columns, choose};
use super::header::{self, FirstRow, Verdict};
use super::table::{SAMPLE_ROWS, Table, is_number};
use super::{Doubt, names, separator};
use crate::ids::{digits, is_integer};
use crate::read::text::fields::{Comments, Fields, Syntax};
use crate::read::text::lines::{self, Lines};
use crate::read::text::separator::Separator;
use crate::read::text::{attributes, numbers};
use crate::read::{Format, Header, Layout, ReadOptions};
use crate::{Result, WarningKind};

/// The most lines that a title above a header may have.
const TITLE_ROWS: usize = 8;

/// Gives the header of another file of the same input, if one is known to have a header.
pub(in crate::read) type KnownHeader<'a> = &'a dyn Fn() -> Option<Vec<String>>;

pub(in crate::read) struct Dialect {
    pub syntax: Syntax,
    pub comments: Comments,
    pub columns: Columns,
    /// The first rows, under the names of a header, of a comment, or of networkx's attributes.
    pub table: Table,
    pub names_from: NamesFrom,
    /// The last line above the rows that has only a count; 0 if there is none.
    pub counts_end: u64,
}

/// Where the names of the columns are.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum NamesFrom {
    Nowhere,
    /// In a header on this line, with a title above it or not.
    Header {
        line: u64,
        has_title: bool,
    },
    /// In a comment on this line.
    Comment {
        line: u64,
    },
    /// In the dictionary that ends each row.
    Attributes,
}

/// A line of the sample, with its number.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: u64,
    text: &'a [u8],
}

/// The cells of `text`. After a quote that is not closed there are no more, and `Err` has those before.
fn cut(text: &[u8], syntax: Syntax, has_signs: bool) -> Result<Vec<String>, Vec<String>> {
    let mut fields = Fields::default();
    let is_closed = fields.split(text, syntax).is_ok();
    if has_signs {
        fields.part_sign();
    }
    let cells = fields.iter().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect();
    if is_closed { Ok(cells) } else { Err(cells) }
}

/// The cells of each row. Quotes can spread a row over several lines, and the parser reports one that is not closed.
pub(super) fn cut_rows(mut lines: &[&[u8]], syntax: Syntax, has_signs: bool) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    while let Some(line) = lines.split_off_first() {
        rows.push(cut(line, syntax, has_signs).unwrap_or_else(|start| {
            let closing = (0..lines.len())
                .filter(|&at| lines[at].contains(&b'"') && syntax.separator != Separator::Blank);
            for last in closing.take(8) {
                if let Ok(cells) =
                    cut(&[&[*line], &lines[..=last]].concat().join(&b'\n'), syntax, has_signs)
                {
                    lines = &lines[last + 1..];
                    return cells;
                }
            }
            start
        }));
    }
    rows
}

/// The syntax of `rows`, as far as the user has not stated it.
pub(super) fn syntax_of(rows: &[&[u8]], format: Format, options: &ReadOptions) -> Syntax {
    let syntax = match options.delimiter {
        Some(separator) => Syntax::new(separator),
        None => separator::syntax(rows, options.has_signs(), format),
    };
    let has_trailing_comments = options.comments.as_ref().is_none_or(|marks| marks.contains('#'));
    Syntax { has_trailing_comments, ..syntax }
}

/// The syntax of a text whose first row may have a single field, and so no separator to go by.
pub(in crate::read) fn syntax_of_widest_row(
    lines: &mut Lines,
    comments: &Comments,
    options: &ReadOptions,
) -> Result<Syntax> {
    let (sample, _) = lines.sample(|line| comments.is_row(line))?;
    let widest =
        lines::split(sample).filter(|line| comments.is_row(line)).max_by_key(|line| line.len());
    Ok(syntax_of(widest.as_slice(), Format::Edges, options))
}

impl Dialect {
    /// The dialect of the text that `lines` is at the start of.
    pub fn detect(
        lines: &mut Lines,
        format: Format,
        options: &ReadOptions,
        known_header: KnownHeader,
    ) -> Result<Self> {
        let comments = Comments::new(options.comments.as_deref());
        let (sample, is_whole) = lines.sample(|line| comments.is_row(line))?;
        let sample = sample.to_vec();
        let all = (1..).zip(lines::split(&sample)).map(|(number, text)| Line { number, text });
        let rows: Vec<_> =
            all.clone().filter(|line| comments.is_row(line.text)).take(SAMPLE_ROWS + 1).collect();
        let is_whole = is_whole && rows.len() <= SAMPLE_ROWS;
        let (counts, rows) = rows.split_at(count_rows(&rows, options));
        // The counts are what `--header yes` then means.
        let below_counts = ReadOptions { header: Header::Auto, ..options.clone() };
        let counts_doubt = counts.last().filter(|_| options.header == Header::Auto).map(|line| {
            let cause = format!(
                "line {} has a single number, and is passed over as a count; \
                     pass --header yes if it is one",
                line.number
            );
            Doubt::new(WarningKind::Header, cause)
        });
        let options = if counts.is_empty() { options } else { &below_counts };
        let title = title_rows(rows, format, options);
        let texts: Vec<_> = rows[title..].iter().map(|row| row.text).collect();
        let syntax = syntax_of(&texts, format, options);
        let table = Table {
            rows: cut_rows(&texts, syntax, options.has_signs()),
            is_whole,
            ..Table::default()
        };

        let first = rows.get(title).copied().unwrap_or(Line { number: 0, text: b"" });
        let comment = all
            .take_while(|line| line.number < first.number)
            .filter(|line| comments.matches(line.text))
            .last();
        let mut reading = Reading {
            table,
            syntax,
            options,
            names_from: NamesFrom::Nowhere,
            doubts: Vec::from_iter(counts_doubt),
        };
        let found = reading.find_columns(first, &texts, title > 0, comment, known_header);
        let mut columns = found.map_err(|cause| lines.error_at(first.number, cause))?;

        let Reading { table, names_from, doubts, .. } = reading;
        let starts_with_sign =
            |row: &Vec<String>| row.len() > 2 && numbers::sign(row[0].as_bytes()).is_some();
        if table.rows.first().is_some_and(starts_with_sign)
            && options.columns.is_none()
            && !options.has_signs()
        {
            let row = rows[title + usize::from(matches!(names_from, NamesFrom::Header { .. }))];
            let cause =
                "the record starts with a sign; pass --deletions, or --columns if that is an id";
            return Err(lines.error_at(row.number, cause));
        }
        columns.doubts.splice(..0, doubts);
        let counts_end = counts.last().map_or(0, |line| line.number);
        Ok(Self { syntax, comments, columns, table, names_from, counts_end })
    }

    /// The names in the file's header, if it has one.
    pub fn header(&self) -> Option<&[String]> {
        self.table.names.as_deref().filter(|_| matches!(self.names_from, NamesFrom::Header { .. }))
    }

    /// Fills in what `layout` says of a table in a text.
    pub fn describe(&self, layout: &mut Layout) {
        layout.separator = Some(self.syntax.separator.name());
        layout.header = Some(match self.names_from {
            NamesFrom::Nowhere if self.counts_end > 0 => {
                format!("a count on line {}", self.counts_end)
            }
            NamesFrom::Nowhere | NamesFrom::Attributes => "no header".into(),
            NamesFrom::Header { line, has_title: false } => format!("header on line {line}"),
            NamesFrom::Header { line, has_title: true } => {
                format!("header on line {line} below a title")
            }
            NamesFrom::Comment { line } => {
                format!("no header but names in a comment on line {line}")
            }
        });
    }
}

/// A dialect in the making.
struct Reading<'a> {
    table: Table,
    syntax: Syntax,
    options: &'a ReadOptions,
    names_from: NamesFrom,
    doubts: Vec<Doubt>,
}

impl Reading<'_> {
    /// Finds the names, if there are any, and then the columns. `comment` is the last one above the `first` row.
    fn find_columns(
        &mut self,
        first: Line,
        texts: &[&[u8]],
        has_title: bool,
        comment: Option<Line>,
        known_header: KnownHeader,
    ) -> Result<Columns, String> {
        let options = self.options;
        if self.table.rows.is_empty() {
            // A file with no rows has no column to miss.
            return Columns::find(&self.table, &ReadOptions::default());
        }
        if self.take_attributes(texts) {
            return Columns::find_attributes(&mut self.table, options);
        }
        let commented = comment.and_then(|line| Some((line, self.names_in_comment(line.text)?)));
        let has_stated_names = |names: &[String]| {
            header::stated_names(options).next().is_some()
                && header::stated_names(options).all(|choice| choose(Some(names), choice).is_ok())
        };
        let comment_is_meant = commented.as_ref().is_some_and(|(_, names)| has_stated_names(names))
            && !has_stated_names(&self.table.rows[0]);
        if !comment_is_meant && self.take_header(first, has_title, known_header) {
            return Columns::find(&self.table, options);
        }
        let are_names = |names: &[String]| {
            names::find_known_pair(names).is_some()
                || !names::find_twins(names).is_empty()
                || names.iter().all(|name| header::has_header_word(name))
        };
        let Some((line, names)) =
            commented.filter(|(_, names)| comment_is_meant || are_names(names))
        else {
            return Columns::find(&self.table, options);
        };
        // Prose has a space after its mark and between its words.
        let is_trusted =
            self.syntax.separator != Separator::Blank || line.text.get(1) != Some(&b' ');
        (self.table.names, self.names_from) =
            (Some(names), NamesFrom::Comment { line: line.number });
        Columns::find_by_comment(&self.table, is_trusted, options)
    }

    /// If the rows end in networkx's `{'weight': 3}`, makes a column of each key.
    fn take_attributes(&mut self, texts: &[&[u8]]) -> bool {
        let place = |row: &Vec<String>| {
            row.iter().position(|cell| attributes::starts_dictionary(cell.as_bytes()))
        };
        if self.options.columns.is_some()
            || self.options.has_signs()
            || self.options.header == Header::Yes
            || place(&self.table.rows[0]).is_none()
        {
            return false;
        }
        if self.table.rows.iter().any(|row| place(row).is_some_and(|column| column != 2)) {
            let cause = "the first two words of a row are read as its ends, though some rows have more before \
                         their attributes; write the file with a delimiter that no id has, or pass --columns 1,2";
            self.doubts.push(Doubt::new(WarningKind::Columns, cause));
        }
        if place(&self.table.rows[0]) != Some(2) {
            return false;
        }
        self.table.names = Some(vec![String::new(); 2]);
        for (row, text) in texts.iter().enumerate().take(self.table.rows.len()) {
            self.table.rows[row].truncate(2);
            for (key, value) in attributes::entries(text) {
                self.table.set(
                    row,
                    &String::from_utf8_lossy(key),
                    String::from_utf8_lossy(value).into_owned(),
                );
            }
        }
        self.names_from = NamesFrom::Attributes;
        true
    }

    /// The words of a `comment`, if there is one for each column and none is a number or an id.
    fn names_in_comment(&self, comment: &[u8]) -> Option<Vec<String>> {
        let text = comment.trim_ascii_start().get(1..)?.trim_ascii_start();
        let names = cut(text, self.syntax, false).ok()?;
        let is_data = |name: &String| {
            is_number(name)
                || name.starts_with(['#', '%'])
                || (0..2).any(|column| self.table.cells(column).any(|cell| cell == name))
        };
        (names.len() == self.table.rows[0].len() && !names.iter().any(is_data)).then_some(names)
    }

    /// Takes the `first` row for the header, if it is one.
    fn take_header(&mut self, first: Line, has_title: bool, known_header: KnownHeader) -> bool {
        let cells = self.table.rows.remove(0);
        let is_spaced = self.syntax.separator == Separator::Blank;
        let is_quoted = first.text.starts_with(b"\"");
        let names = if self.options.has_signs() {
            header::signed_header(&cells, self.options)
        } else {
            let row = FirstRow {
                cells: &cells,
                is_quoted,
                is_spaced,
                later: &self.table,
                known_header,
                options: self.options,
            };
            match if has_title { Verdict::Header } else { row.verdict() } {
                Verdict::Header => Some(cells.clone()),
                Verdict::Edge => None,
                Verdict::Doubtful(doubt) => {
                    self.doubts.push(doubt);
                    None
                }
            }
        };
        let Some(mut names) = names else {
            self.table.rows.insert(0, cells);
            return false;
        };
        // pandas writes no name for a column called 0 that the table was grouped by.
        if names.first().is_some_and(String::is_empty)
            && header::is_numbering(&names[1..], 1)
            && !self.table.is_unique(0)
        {
            names[0] = "0".into();
        }
        if !self.options.has_signs() && header::has_unnamed_labels(&names, &self.table) {
            self.add_name_for_labels(&mut names, is_spaced, is_quoted);
        }
        (self.table.names, self.names_from) =
            (Some(names), NamesFrom::Header { line: first.number, has_title });
        true
    }

    /// R writes no name above the row labels. But `src dst` may also stand above two ids and a weight.
    fn add_name_for_labels(&mut self, names: &mut Vec<String>, is_spaced: bool, is_quoted: bool) {
        let counts_rows = self.table.is_counter(0)
            || (self.table.rows.len() == 1 && self.table.all(0, |label| label == "1"));
        // A stray comma within a name makes a row too long as well, but not every row, with a number first.
        if is_quoted
            || (!is_spaced
                && self.table.is_integers(0)
                && (counts_rows || self.table.rows.len() > 2))
        {
            names.insert(0, String::new());
        } else if is_spaced
            && counts_rows
            && self.table.shared([1, 2]) >= self.table.shared([0, 1]).max(1)
        {
            if self.options.columns.is_none() {
                let cause = "columns 1 and 2 are read as the ends, though the first only counts the rows and \
                             the header is one name short; pass --columns 2,3 or --columns 1,2";
                self.doubts.push(Doubt::new(WarningKind::Columns, cause));
            }
            names.push(String::new());
        }
    }
}

/// The number of rows above the edges that have only a count: of the vertices, of the edges, or one of each.
fn count_rows(rows: &[Line], options: &ReadOptions) -> usize {
    let is_count = |row: &&Line| digits(row.text.trim_ascii()).is_some();
    let counts = rows.iter().take_while(is_count).count();
    let below = &rows[counts..];
    let is_so = counts <= 2 && below.len() >= 2 && !below.iter().any(|row| is_count(&row));
    if is_so && options.header != Header::No && !options.skip_bad_lines { counts } else { 0 }
}

/// Whether `line` is a header whatever stands around it.
pub(in crate::read) fn is_header_line(line: &[u8], format: Format, options: &ReadOptions) -> bool {
    let cells = cut(line, syntax_of(&[line], format, options), options.has_signs());
    options.header != Header::No
        && cells.is_ok_and(|cells| header::is_unmistakable(&cells, options))
}

/// The number of rows above a header that names its ends, if none of them looks like an edge.
fn title_rows(rows: &[Line], format: Format, options: &ReadOptions) -> usize {
    if options.header == Header::No {
        return 0;
    }
    let cells = |row: &Line| {
        cut(row.text, syntax_of(&[row.text], format, options), options.has_signs())
            .unwrap_or_else(|start| start)
    };
    let is_edge = |row| match &cells(row)[..] {
        [first, _, _, ..] if numbers::sign(first.as_bytes()).is_some() => true,
        [first, second, ..] => is_integer(first.as_bytes()) && is_integer(second.as_bytes()),
        _ => false,
    };
    let mut candidates = rows.iter().take(TITLE_ROWS + 1).take_while(|row| !is_edge(row));
    candidates.position(|row| header::is_unmistakable(&cells(row), options)).unwrap_or(0)
}
