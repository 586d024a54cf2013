//! The header lines by which some formats are both recognised and read.

use super::words::Words;

/// METIS's `n m [fmt [ncon]]`.
#[derive(Clone, Copy)]
pub(in crate::read) struct MetisHeader {
    pub vertices: u64,
    pub edges: u64,
    /// Whether a vertex's line starts with its size.
    pub has_sizes: bool,
    /// The number of weights that come next.
    pub vertex_weights: u64,
    pub has_edge_weights: bool,
}

/// What METIS says of one vertex.
#[derive(Default)]
pub(in crate::read) struct MetisLine {
    pub weights: Vec<f64>,
    /// Each with the weight of the edge.
    pub neighbours: Vec<(u64, f64)>,
}

impl MetisHeader {
    pub fn parse(line: &[u8]) -> Result<Self, String> {
        let mut words = Words(line);
        let (vertices, edges) = (words.vertex_count()?, words.integer("the number of edges")?);
        let mut optional = |what| (!words.is_empty()).then(|| words.integer(what)).transpose();
        let (format, constraints) = (optional("fmt")?.unwrap_or(0), optional("ncon")?);
        if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&format) || !words.is_empty() {
            return Err("expected a METIS header: n m [fmt [ncon]], with fmt such as 011".into());
        }
        Ok(Self {
            vertices,
            edges,
            has_sizes: format >= 100,
            vertex_weights: (format / 10 % 10) * constraints.unwrap_or(1).max(1),
            has_edge_weights: format % 10 == 1,
        })
    }

    /// Whether a vertex's line has numbers before its neighbours.
    pub fn has_vertex_values(self) -> bool {
        self.has_sizes || self.vertex_weights > 0
    }

    /// Puts what a vertex's `line` says into `found`.
    pub fn read_line(self, line: &[u8], found: &mut MetisLine) -> Result<(), String> {
        let mut words = Words(line);
        found.weights.clear();
        found.neighbours.clear();
        if self.has_sizes {
            words.number("a vertex's size")?;
        }
        for _ in 0..self.vertex_weights {
            found.weights.push(words.number("a vertex's weight")?);
        }
        while !words.is_empty() {
            let neighbour = words.vertex(self.vertices)?;
            let weight =
                if self.has_edge_weights { words.number("an edge's weight")? } else { 1.0 };
            found.neighbours.push((neighbour, weight));
        }
        Ok(())
    }
}

/// DIMACS's `p KIND n m`.
#[derive(Clone)]
pub(in crate::read) struct DimacsHeader {
    /// The kind of problem, in lower case.
    pub kind: Vec<u8>,
    pub vertices: u64,
    pub edges: u64,
}

impl DimacsHeader {
    pub fn parse(line: &[u8]) -> Result<Self, String> {
        let mut words = Words::before_comment(line);
        let kind =
            words.next().filter(|word| word.eq_ignore_ascii_case(b"p")).and_then(|_| words.next());
        let kind = kind
            .filter(|kind| kind[0].is_ascii_alphabetic())
            .ok_or("expected a line such as `p edge n m`")?
            .to_ascii_lowercase();
        if kind == b"cnf" {
            return Err("a CNF formula is not a graph".into());
        }
        // The crossing problem counts the two sides of its graph apart.
        let vertices =
            words.vertex_count()? + if kind == b"ocr" { words.vertex_count()? } else { 0 };
        Ok(Self { kind, vertices, edges: words.integer("the number of edges")? })
    }
}

/// The words after the `%` of one of KONECT's header lines.
pub(in crate::read) fn konect_words(line: &[u8]) -> Words<'_> {
    Words(line.trim_ascii().strip_prefix(b"%").unwrap_or_default())
}

/// Whether `line`, in lower case, is Matrix Market's banner. Network Repository writes one `%`.
pub(in crate::read) fn is_matrix_market_banner(line: &[u8]) -> bool {
    line.starts_with(b"%%matrixmarket") || line.starts_with(b"%matrixmarket")
}
