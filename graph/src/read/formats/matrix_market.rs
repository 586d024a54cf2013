//! Matrix Market coordinates: each stored entry is an edge.
//!
//! A symmetric matrix stores an edge once. The rows and the columns of a rectangular matrix are
//! two sets of vertices.

use super::counted;
use super::reader::{Count, Reader};
use crate::read::ReadOptions;
use crate::read::intake::{Intake, Symmetry};
use crate::read::text::headers::is_matrix_market_banner;
use crate::read::text::lines::Lines;
use crate::read::text::words::Words;
use crate::{Result, WarningKind};

/// What an entry has after its row and column, and what of that is the weight.
#[derive(Clone, Copy, PartialEq)]
enum Entries {
    Pattern,
    Real,
    /// A complex number, of which the user has not said which part to take.
    Complex,
    ImaginaryPart,
    Modulus,
}

pub(super) struct MatrixMarket {
    lines: Lines,
    rows: u64,
    columns: u64,
    count: u64,
    entries: Entries,
    symmetry: Symmetry,
}

impl MatrixMarket {
    pub fn new(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        let (mut entries, mut symmetry) = (Entries::Pattern, Symmetry::Directed);
        let size = loop {
            let Some(line) = lines.next()? else { break Err("the file has no size line".into()) };
            let banner = line.trim_ascii().to_ascii_lowercase();
            let words = Words::before_comment(line);
            if is_matrix_market_banner(&banner) {
                match read_banner(&banner, options) {
                    Ok(found) => (entries, symmetry) = found,
                    Err(cause) => break Err(cause),
                }
            } else if !words.is_empty() {
                break read_size(words);
            }
        };
        let [rows, columns, count] = size.map_err(|cause| lines.error(cause))?;
        Ok(Self { lines, rows, columns, count, entries, symmetry })
    }
}

fn read_banner(banner: &[u8], options: &ReadOptions) -> Result<(Entries, Symmetry), String> {
    let has = |wanted: &str| Words(banner).any(|word| word == wanted.as_bytes());
    if !has("matrix") || !has("coordinate") {
        return Err("a dense Matrix Market array or vector is not a graph".into());
    }
    let entries = match options.value_column.as_deref() {
        _ if has("pattern") => Entries::Pattern,
        _ if !has("complex") || !options.reads_weights() => Entries::Real,
        None => Entries::Complex,
        Some("" | "real" | "3") => Entries::Real,
        Some("imaginary" | "4") => Entries::ImaginaryPart,
        Some("modulus") => Entries::Modulus,
        Some(_) => {
            return Err(
                "the --weight-column of a complex matrix is real, imaginary or modulus".into()
            );
        }
    };
    let symmetry = if has("skew-symmetric") {
        Symmetry::Skew
    } else if has("symmetric") || has("hermitian") {
        Symmetry::Undirected
    } else {
        Symmetry::Directed
    };
    Ok((entries, symmetry))
}

fn read_size(mut words: Words) -> Result<[u64; 3], String> {
    Ok([words.vertex_count()?, words.vertex_count()?, words.integer("the number of entries")?])
}

impl Reader for MatrixMarket {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        let Self { rows, columns, mut entries, .. } = *self;
        intake.layout.format = format!("Matrix Market, {rows} by {columns}");
        intake.layout.has_weights = entries != Entries::Pattern;
        intake.is_two_sided |= rows != columns;
        intake.symmetry = self.symmetry;
        intake.declare_ranges([rows, columns], true)?;
        counted::read(&mut self.lines, self.count, intake, |mut words, intake| {
            if words.is_empty() {
                return Ok(None);
            }
            let (row, column) = (words.vertex(rows)?, words.vertex(columns)?);
            let real = if entries == Entries::Pattern { 1.0 } else { words.number("a value")? };
            let weight = match entries {
                Entries::Pattern | Entries::Real => real,
                Entries::ImaginaryPart => words.number("an imaginary part")?,
                Entries::Modulus => real.hypot(words.number("an imaginary part")?),
                Entries::Complex => {
                    if words.number("an imaginary part").is_ok_and(|imaginary| imaginary != 0.0) {
                        entries = Entries::Real;
                        let cause = "the real part of each complex entry is read as its weight; \
                                     pass --weight-column real, imaginary or modulus";
                        intake.warn(WarningKind::Weights, cause)?;
                    }
                    real
                }
            };
            Ok(Some((row, column, weight)))
        })
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(Some(Count { edges: self.count, took_pass: false }))
    }

    fn is_undirected(&self) -> bool {
        self.symmetry != Symmetry::Directed
    }
}
