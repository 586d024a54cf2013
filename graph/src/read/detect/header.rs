//! Whether the first row of a text names its columns.

use super::columns::choose;
use super::table::{Table, is_number, show_row};
use super::{Condition, Doubt, names};
use crate::WarningKind;
use crate::ids::is_integer;
use crate::read::text::lines::SAMPLE_ROWS;
use crate::read::text::numbers;
use crate::read::{Format, Header, ReadOptions};

/// The first rule that answers decides. If none does, the row is an edge.
const RULES: &[fn(&FirstRow) -> Option<Verdict>] = &[
    has_the_stated_names,
    names_the_ends,
    starts_with_an_empty_cell,
    is_one_name_short,
    has_counts,
    numbers_the_columns,
    recurs_or_has_numbers,
    heads_another_file,
    words_above_numbers,
    twin_names,
    names_of_ids,
    words_of_headers,
    words_above_codes,
    words_that_never_recur,
];

pub(super) enum Verdict {
    Header,
    Edge,
    /// It is read as an edge, and may be a header.
    Doubtful(Doubt),
}

/// The row in question, and what stands around it.
pub(super) struct FirstRow<'a> {
    pub cells: &'a [String],
    /// Whether it starts with a quote.
    pub is_quoted: bool,
    /// Whether its columns are set apart by spaces, as is rare for a table with a header.
    pub is_spaced: bool,
    /// The rows below it.
    pub later: &'a Table,
    /// Gives the header of another file of the same input.
    pub known_header: &'a dyn Fn() -> Option<Vec<String>>,
    pub options: &'a ReadOptions,
}

impl FirstRow<'_> {
    pub fn verdict(&self) -> Verdict {
        match self.options.header {
            Header::Yes => Verdict::Header,
            Header::No => Verdict::Edge,
            Header::Auto => RULES.iter().find_map(|rule| rule(self)).unwrap_or(Verdict::Edge),
        }
    }

    /// The columns of the ends, if the row is an edge.
    fn ends(&self) -> [usize; 2] {
        let stated = self
            .options
            .columns
            .as_ref()
            .and_then(|[src, dst]| Some([choose(None, src).ok()?, choose(None, dst).ok()?]));
        stated.unwrap_or([0, 1])
    }

    fn own_ids(&self) -> [&str; 2] {
        self.ends().map(|end| self.cells.get(end).map_or("", String::as_str))
    }

    /// The rows that even a live source has sent, so that a file and a stream are judged alike.
    fn next_rows(&self) -> &[Vec<String>] {
        &self.later.rows[..self.later.rows.len().min(SAMPLE_ROWS - 1)]
    }

    fn ids_of<'t>(&self, rows: &'t [Vec<String>]) -> impl Iterator<Item = &'t str> + use<'t> {
        let ends = self.ends();
        rows.iter().flat_map(move |row| ends.map(|end| row.get(end).map_or("", String::as_str)))
    }

    fn later_ids(&self) -> impl Iterator<Item = &str> {
        self.ids_of(&self.later.rows)
    }

    fn recurs_in(&self, rows: &[Vec<String>]) -> bool {
        self.ids_of(rows).any(|id| self.own_ids().contains(&id))
    }

    /// Whether some id is in two later rows. If none is, a first row whose ids do not recur is nothing special.
    fn later_ids_recur(&self) -> bool {
        self.later_ids().collect::<foldhash::HashSet<_>>().len() < 2 * self.later.rows.len()
    }

    fn doubt(&self, otherwise: &str, condition: Condition) -> Verdict {
        let cause = format!(
            "the first row, {}, is read as an edge; pass --header yes if {otherwise}, or --header no",
            show_row(self.cells)
        );
        Verdict::Doubtful(Doubt::new(WarningKind::Header, cause).only_if(condition))
    }

    /// A doubt that holds only if the row's ids have no other edge in the whole input.
    fn doubt_if_alone(&self) -> Verdict {
        let condition =
            if self.later.is_whole { Condition::Always } else { Condition::FirstEdgeStandsAlone };
        self.doubt("it names the columns", condition)
    }
}

/// The columns that the user has picked by name, and not by number.
pub(super) fn stated_names(options: &ReadOptions) -> impl Iterator<Item = &String> {
    let choices =
        options.columns.iter().flatten().chain(&options.value_column).chain(&options.time_column);
    choices.filter(|choice| !choice.is_empty() && !is_integer(choice.as_bytes()))
}

/// Whether `row` is a header whatever stands around it.
pub(super) fn is_unmistakable(row: &[String], options: &ReadOptions) -> bool {
    match &options.columns {
        Some(choices) if choices.iter().any(|choice| !is_integer(choice.as_bytes())) => {
            choices.iter().all(|choice| choose(Some(row), choice).is_ok())
        }
        _ => names::find_pair(row, names::PAIRS).is_some(),
    }
}

/// If `row` is the header of a file with signs, its names, one for the sign among them.
pub(super) fn signed_header(row: &[String], options: &ReadOptions) -> Option<Vec<String>> {
    let pair = names::find_known_pair(row);
    let is_header = match options.header {
        Header::Auto => {
            numbers::sign(row.first()?.as_bytes()).is_none()
                && (pair.is_some() || is_unmistakable(row, options))
        }
        stated => stated == Header::Yes,
    };
    let lacks_sign = row.len() == 2 || pair.is_some_and(|pair| pair.contains(&0));
    let sign = lacks_sign.then(|| "sign".to_owned());
    is_header.then(|| sign.into_iter().chain(row.to_vec()).collect())
}

/// The user names columns, so there are names.
fn has_the_stated_names(row: &FirstRow) -> Option<Verdict> {
    let names_ends =
        row.options.columns.iter().flatten().any(|choice| !is_integer(choice.as_bytes()));
    let has_one = stated_names(row.options).any(|choice| choose(Some(row.cells), choice).is_ok());
    (names_ends || has_one).then_some(Verdict::Header)
}

/// `source,target` and its like.
fn names_the_ends(row: &FirstRow) -> Option<Verdict> {
    if row.cells.iter().any(|cell| cell.contains(":START_ID")) {
        return Some(Verdict::Header);
    }
    names::find_pair(row.cells, names::PAIRS)?;
    // `start end` is also a fine edge; a copy of the whole row is left to the reader to refuse.
    let is_header = !row.recurs_in(row.next_rows())
        || row.next_rows().iter().any(|later| later == row.cells)
        || row.cells.len() > 2;
    Some(if is_header { Verdict::Header } else { Verdict::Edge })
}

/// pandas and R give the column of row labels no name. pandas numbers the others if they have none.
fn starts_with_an_empty_cell(row: &FirstRow) -> Option<Verdict> {
    let [label, names @ ..] = row.cells else { return None };
    let are_names = is_numbering(names, 0)
        || is_numbering(names, 1)
        || names.iter().all(|name| !is_number(name));
    (label.is_empty() && names.len() >= 2 && are_names).then_some(Verdict::Header)
}

/// Whether the `cells` count up from `first`.
pub(super) fn is_numbering(cells: &[String], first: usize) -> bool {
    (first..).zip(cells).all(|(column, cell)| *cell == column.to_string())
}

/// R's `write.table` quotes the names, and has none for the row labels.
fn is_one_name_short(row: &FirstRow) -> Option<Verdict> {
    let is_so = row.is_quoted
        && has_unnamed_labels(row.cells, row.later)
        && !row.cells.iter().any(|cell| is_number(cell));
    (is_so && row.later.is_integers(0)).then_some(Verdict::Header)
}

/// Whether each of the `later` rows has one cell more than `names`, and starts with a value of its own.
pub(super) fn has_unnamed_labels(names: &[String], later: &Table) -> bool {
    names.len() >= 2
        && later.rows.iter().all(|row| row.len() == names.len() + 1)
        && later.cells(names.len()).next().is_some()
        && later.is_unique(0)
}

/// Many programs write the numbers of vertices and of edges above the edges, as `n m` or `n n m`.
fn has_counts(row: &FirstRow) -> Option<Verdict> {
    let counts: Vec<u64> = row.cells.iter().map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
    let (vertices, edges) = match counts[..] {
        [vertices, edges] => (vertices, edges),
        [rows, columns, edges] => (rows.max(columns), edges),
        _ => return None,
    };
    let is_vertex = |id: &str| id.parse().is_ok_and(|id: u64| id <= vertices);
    let is_too_few = edges < 3 || edges < row.later.rows.len() as u64 / 2;
    if is_too_few || row.options.format == Some(Format::Edges) || !row.later_ids().all(is_vertex) {
        return None;
    }
    // Above rows that all have a weight, a pair stands out whatever it counts.
    let stands_out =
        row.later.rows.len() > 2 && row.later.rows.iter().all(|later| later.len() > counts.len());
    let condition =
        if stands_out { Condition::Always } else { Condition::RowsNumber(edges.saturating_add(1)) };
    Some(row.doubt("it counts the vertices and edges", condition))
}

/// pandas calls columns that have no names `0`, `1` and so on.
fn numbers_the_columns(row: &FirstRow) -> Option<Verdict> {
    if row.is_spaced
        || row.cells.len() < 2
        || !is_numbering(row.cells, 0)
        || row.later.rows.is_empty()
    {
        return None;
    }
    if !row.later_ids().any(is_number) {
        return Some(Verdict::Header);
    }
    (!row.recurs_in(&row.later.rows) && row.later_ids_recur()).then(|| row.doubt_if_alone())
}

/// A name is not also a vertex, nor a number. The rules below may count on both.
fn recurs_or_has_numbers(row: &FirstRow) -> Option<Verdict> {
    let has_number = row.cells.iter().any(|cell| is_number(cell));
    (row.cells.len() < 2 || has_number || row.recurs_in(row.next_rows())).then_some(Verdict::Edge)
}

/// Spark gives every part the header, even a part that has no rows.
fn heads_another_file(row: &FirstRow) -> Option<Verdict> {
    (row.known_header)().is_some_and(|header| header == row.cells).then_some(Verdict::Header)
}

fn words_above_numbers(row: &FirstRow) -> Option<Verdict> {
    let (ends, later) = (row.ends(), row.next_rows());
    let is_numeric = |column: usize| {
        row.cells.get(column).is_some_and(|name| !name.is_empty())
            && later.iter().all(|row| row.get(column).is_some_and(|cell| is_number(cell)))
    };
    // In a short file, one id column may be numbers by chance.
    let is_evidence = |column| !ends.contains(&column) || later.len() >= 8;
    let is_so = ends.iter().all(|&end| is_numeric(end))
        || (0..row.cells.len()).any(|column| is_numeric(column) && is_evidence(column));
    (is_so && !later.is_empty()).then_some(Verdict::Header)
}

/// `gene_a,gene_b`, unless the ids below are of the same make, as `gene3` is after `gene1,gene2`.
fn twin_names(row: &FirstRow) -> Option<Verdict> {
    let twins = names::find_twins(row.cells).into_iter().max_by_key(|twins| twins.common.len())?;
    let has_rows = !row.later.rows.is_empty();
    if row.recurs_in(&row.later.rows) && !twins.are_ids() {
        return Some(Verdict::Edge);
    }
    let Some(word) = twins.common.first() else {
        // `u,v` and `A,B` are also the first edge of many a small example.
        let are_letters =
            twins.columns.iter().all(|&column| row.cells[column].chars().all(char::is_alphabetic));
        let stands_out =
            has_rows && are_letters && row.later_ids().all(|id| id.chars().count() > 1);
        return stands_out.then(|| row.doubt_if_alone());
    };
    if row.later_ids().any(|id| names::words(id).contains(word))
        || !(has_rows || twins.speak_of_ends)
    {
        return Some(Verdict::Edge);
    }
    // `server1,server2` is an edge if `router1` follows.
    let own_words: Vec<_> =
        twins.columns.iter().flat_map(|&column| names::words(&row.cells[column])).collect();
    let has_kin = row
        .later_ids()
        .any(|id| names::words(id).last().is_some_and(|last| own_words.contains(last)));
    let is_known = twins.speak_of_ends
        || twins.common.iter().any(|word| word.len() > 1 && names::is_header_word(word));
    Some(match (is_known, has_kin) {
        (true, _) => Verdict::Header,
        (false, true) => Verdict::Edge,
        (false, false) if word.chars().count() >= 3 => Verdict::Header,
        (false, false) => row.doubt_if_alone(),
    })
}

/// `user_id,friend_id`.
fn names_of_ids(row: &FirstRow) -> Option<Verdict> {
    let is_name = |cell: &str| names::ends_in_id(cell) || cell.eq_ignore_ascii_case("id");
    let is_so = row.own_ids().into_iter().all(is_name) && !row.later_ids().any(is_name);
    (is_so && !row.recurs_in(&row.later.rows)).then_some(Verdict::Header)
}

/// Whether a cell has a word that headers use.
pub(super) fn has_header_word(cell: &str) -> bool {
    names::words(cell).iter().any(|word| word.len() > 1 && names::is_header_word(word))
}

/// `buyer,seller`: nothing but words that headers use, above ids that have none.
fn words_of_headers(row: &FirstRow) -> Option<Verdict> {
    let is_name = |cell: &String| {
        has_header_word(cell) && names::words(cell).iter().all(|word| names::is_header_word(word))
    };
    let is_so = row.cells.iter().all(is_name) && !row.later_ids().any(has_header_word);
    is_so.then_some(Verdict::Header)
}

/// Whether a cell is what a column might be called: a few words, with no digit.
fn is_wordy(cell: &str) -> bool {
    (3..=40).contains(&cell.chars().count())
        && cell.chars().all(|character| character.is_alphabetic() || " _-.".contains(character))
}

/// Plain words above ids that all have a digit or are addresses, such as `u17` or `ann@example.org`.
fn words_above_codes(row: &FirstRow) -> Option<Verdict> {
    let is_code = |cell: &str| {
        cell.contains(|character: char| character.is_ascii_digit() || "@/:".contains(character))
    };
    let coded =
        (0..row.cells.len()).filter(|&column| row.later.all(column, is_code)).collect::<Vec<_>>();
    if !row.cells.iter().all(|cell| is_wordy(cell))
        || coded.is_empty()
        || row.recurs_in(&row.later.rows)
    {
        return None;
    }
    let is_plain = row.later.rows.len() >= 8 && row.ends().iter().all(|end| coded.contains(end));
    Some(if is_plain { Verdict::Header } else { row.doubt_if_alone() })
}

/// `Quelle,Ziel` above `ann,bo`. Only the meaning of the words would tell this from an edge.
fn words_that_never_recur(row: &FirstRow) -> Option<Verdict> {
    if row.recurs_in(&row.later.rows) {
        return None;
    }
    let is_likely =
        row.own_ids().into_iter().any(has_header_word) && !row.later_ids().any(has_header_word);
    let is_possible = row.cells.iter().all(|cell| is_wordy(cell))
        && !row.is_spaced
        && (row.later_ids_recur() || !row.later.is_whole);
    (is_likely || is_possible).then(|| row.doubt_if_alone())
}
