//! KONECT: an edge list under `% sym|asym|bip WEIGHTS` and perhaps `% m n1 n2`.
//!
//! In a `bip` file both columns count from 1, and are two sets of vertices. In a `dynamic` one the
//! third column is +1 where an edge is added and −1 where it is removed.

use super::edge_list::EdgeList;
use super::reader::{Count, Reader};
use crate::read::intake::{Intake, Symmetry};
use crate::read::text::headers::konect_words;
use crate::read::text::lines::{self, Lines};
use crate::read::{Format, ReadOptions, Sides};
use crate::{Result, WarningKind};

/// The column of weights, or of a dynamic network's signs.
const THIRD: usize = 2;

pub(super) struct Konect {
    edges: Box<EdgeList>,
    is_two_sided: bool,
    is_undirected: bool,
    has_removals: bool,
    /// The edges, and the vertices of each column.
    counts: Option<(u64, [u64; 2])>,
}

impl Konect {
    pub fn new(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        let is_filled = |line: &[u8]| !line.trim_ascii().is_empty();
        let start = lines.preview(2, is_filled)?.to_ascii_lowercase();
        let mut start = lines::split(&start).filter(|line| is_filled(line)).map(konect_words);
        let banner: Vec<_> = start.next().into_iter().flatten().collect();
        let [shape, weights] = [0, 1].map(|at| banner.get(at).copied().unwrap_or_default());
        let counts = start.next().and_then(|mut words| {
            Some((
                words.integer("").ok()?,
                [words.vertex_count().ok()?, words.vertex_count().ok()?],
            ))
        });
        // The format leaves no doubt about the columns, the sides, or where any signs are.
        let value = options.value.filter(|_| !options.has_signs());
        let plain = ReadOptions {
            format: Some(Format::Edges),
            columns: options.columns.clone().or(Some(["1".into(), "2".into()])),
            value,
            sides: Some(Sides::One),
            ..options.clone()
        };
        let mut edges = EdgeList::new(lines, Format::Edges, &plain, &|| None)?.called("KONECT");
        // Older files do not say `dynamic`, but have a −1 where a weight cannot be.
        let has_removals = weights == b"dynamic"
            || ((weights == b"unweighted" || weights == b"positive")
                && edges.sample_has(THIRD, "-1"));
        if options.has_signs() {
            if !has_removals && weights != b"unweighted" {
                return Err(edges.error_at_end("only a dynamic KONECT network has --deletions"));
            }
            edges.read_value_from(THIRD);
        }
        Ok(Self {
            edges: Box::new(edges),
            is_two_sided: shape.starts_with(b"bip"),
            is_undirected: shape == b"sym",
            has_removals,
            counts,
        })
    }
}

impl Reader for Konect {
    fn read(mut self: Box<Self>, intake: &mut Intake) -> Result<()> {
        intake.is_two_sided |= self.is_two_sided;
        if self.is_undirected {
            intake.symmetry = Symmetry::Undirected;
        }
        if self.has_removals && !intake.options.has_signs() {
            let cause = "every row is read as an edge, though in this network -1 removes one; \
                         pass --deletions, or --format edges for all that were ever there";
            intake.warn(WarningKind::Deletions, cause)?;
        }
        let before = intake.records();
        self.edges.read_rows(intake)?;
        let Some((edges, vertices)) = self.counts else { return Ok(()) };
        // With deletions a vertex without edges has left the graph.
        if !intake.options.has_signs() {
            intake.declare_ranges(vertices, false)?;
        }
        let found = intake.records() - before;
        if found != edges {
            let verdict = if found < edges { "is cut short" } else { "contradicts its header" };
            return Err(self
                .edges
                .error_at_end(format!("the file {verdict}: {found} edges, not {edges}")));
        }
        Ok(())
    }

    fn count(self: Box<Self>) -> Result<Option<Count>> {
        self.edges.count()
    }

    fn is_undirected(&self) -> bool {
        self.is_undirected
    }
}
