//! Pajek: `*Vertices n [n1]`, and then sections of arcs, edges, their lists, or a matrix.
//!
//! Vertices go by their numbers, since labels need not be unique. A network may have several
//! relations, each in a section such as `*Edges :2 "tram"` or marked on a line as in `2: 3 4`.
//! The edges of all of them are read.

use super::counted::{self, Record};
use super::reader::Reader;
use crate::Result;
use crate::error::excerpt;
use crate::read::intake::{Fault, Intake, Symmetry};
use crate::read::text::lines::{Lines, MAX_LIST_BYTES};
use crate::read::text::words::Words;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    /// Before `*Vertices`.
    Start,
    /// Labels, or a project file's partitions and vectors.
    Skipped,
    Pairs,
    Lists,
    /// With the entries so far.
    Matrix(u64),
}

struct State {
    section: Section,
    vertices: u64,
    /// In a two-mode network, the vertices of the first mode, which are a matrix's rows.
    first_mode: Option<u64>,
    has_edges: bool,
    /// What the edges of the present section say of their reverses.
    symmetry: Symmetry,
}

pub(super) struct Pajek(Lines);

impl Pajek {
    pub fn new(mut lines: Lines) -> Self {
        lines.limit = MAX_LIST_BYTES;
        Self(lines)
    }
}

impl State {
    /// The rows and the columns of a matrix, and the number before its first column's.
    fn shape(&self) -> (u64, u64, u64) {
        self.first_mode.map_or((self.vertices, self.vertices, 0), |first| {
            (first, self.vertices - first, first)
        })
    }

    fn end_section(&self) -> Result<(), String> {
        let (rows, columns, _) = self.shape();
        match self.section {
            Section::Matrix(entries) if entries != rows * columns => {
                Err(format!("the matrix is cut short: {entries} entries of {rows} by {columns}"))
            }
            _ => Ok(()),
        }
    }

    fn start_section(&mut self, mut words: Words) -> Result<(), String> {
        self.end_section()?;
        let name = words.next().unwrap_or_default().to_ascii_lowercase();
        self.section = match (&name[..], self.section) {
            (b"*network", Section::Start) => Section::Start,
            (b"*network", _) => return Err("a second network; a file must hold one graph".into()),
            (b"*vertices", Section::Start) => {
                self.vertices = words.vertex_count()?;
                self.first_mode =
                    (!words.is_empty()).then(|| words.vertex(self.vertices)).transpose()?;
                Section::Skipped
            }
            (_, Section::Start) => return Err("expected *Vertices".into()),
            (b"*arcs" | b"*edges", _) => Section::Pairs,
            (b"*arcslist" | b"*edgeslist", _) => Section::Lists,
            (b"*matrix", _) => Section::Matrix(0),
            (b"*partition" | b"*vector" | b"*permutation" | b"*cluster" | b"*vertices", _) => {
                Section::Skipped
            }
            _ => return Err(format!("unknown section {}", excerpt(&name))),
        };
        self.symmetry =
            if name.starts_with(b"*edges") { Symmetry::Undirected } else { Symmetry::Directed };
        self.has_edges |= !matches!(self.section, Section::Start | Section::Skipped);
        Ok(())
    }

    fn parse(&mut self, mut words: Words, found: &mut Vec<Record>) -> Result<(), String> {
        let (last, (rows, columns, offset)) = (self.vertices, self.shape());
        if matches!(self.section, Section::Pairs | Section::Lists) {
            words = without_relation(words);
        }
        match &mut self.section {
            Section::Start => return Err("expected *Vertices".into()),
            Section::Skipped => {}
            // Drawing hints may stand where the weight would.
            Section::Pairs => found.push((
                words.vertex(last)?,
                words.vertex(last)?,
                words.weight().unwrap_or(1.0),
            )),
            Section::Lists => {
                let vertex = words.vertex(last)?;
                for word in words {
                    let (other, sign) =
                        word.strip_prefix(b"-").map_or((word, 1.0), |rest| (rest, -1.0));
                    found.push((vertex, Words(other).vertex(last)?, sign));
                }
            }
            Section::Matrix(entries) => {
                while !words.is_empty() {
                    let value = words.number("an entry")?;
                    if *entries == rows * columns {
                        return Err(format!("more entries than {rows} by {columns}"));
                    }
                    found.extend((value != 0.0).then_some((
                        *entries / columns + 1,
                        *entries % columns + 1 + offset,
                        value,
                    )));
                    *entries += 1;
                }
            }
        }
        Ok(())
    }
}

/// The words of a line after the number of its relation, if it starts with one.
fn without_relation(words: Words) -> Words {
    let line = words.0.trim_ascii_start();
    let digits = line.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match line[digits..].trim_ascii_start() {
        [b':', rest @ ..] if digits > 0 => Words(rest),
        _ => words,
    }
}

impl Reader for Pajek {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.layout.format = "Pajek".into();
        intake.layout.has_weights = true;
        let mut state = State {
            section: Section::Start,
            vertices: 0,
            first_mode: None,
            has_edges: false,
            symmetry: Symmetry::Directed,
        };
        let (lines, mut found) = (&mut self.0, Vec::new());
        while let Some(words) = lines.next()?.map(Words::before_comment) {
            match words.clone().next() {
                None => {}
                Some([b'*', ..]) => {
                    state.start_section(words).map_err(|cause| lines.error(cause))?;
                    intake.symmetry = state.symmetry;
                }
                Some(_) => {
                    found.clear();
                    let parsed = state.parse(words, &mut found).map_err(Fault::from);
                    let added = parsed.and_then(|()| {
                        for &record in &found {
                            counted::add(record, intake)?;
                        }
                        Ok(())
                    });
                    intake.settle(added, |cause| lines.error(cause))?;
                }
            }
        }
        state.end_section().map_err(|cause| lines.error(cause))?;
        if !state.has_edges {
            return Err(lines.error("the file is cut short: it has no section of edges"));
        }
        intake.declare_ranges([state.vertices; 2], true)
    }
}
