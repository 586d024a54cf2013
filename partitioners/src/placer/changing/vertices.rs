//! Which vertices are present, and when the number of one that has left may be given to another.
//!
//! A vertex that the job has never been told of is freed with the next sweep. One that the job knows keeps its
//! number until its window closes, in case it comes back, and its name until the job has reported that window.

use streamcut_graph::ids::{Names, RecyclingTable, SharedNames};
use streamcut_graph::{Edge, Result, State, Stored, Vertex};

#[derive(Clone, Copy, Default)]
struct Usage {
    /// The ends of edges that are at it, in the ledger or in the partitioner's hands.
    ends: u32,
    /// Those of them whose edges are present. The partitioner may still hold an edge that has left.
    present_ends: u32,
    is_known_to_job: bool,
    /// Whether it is in `suspects` or in `leaving`.
    is_listed: bool,
}

pub(super) struct PresentVertices {
    table: RecyclingTable,
    usage: Vec<Usage>,
    with_edges: u64,
    /// Those that have been without an edge at some time since the last sweep.
    suspects: Vec<Vertex>,
    /// Those that the job knows, and that a sweep has found without an edge.
    leaving: Vec<Vertex>,
    /// Those that left with the last window.
    retired: Vec<Vertex>,
}

impl PresentVertices {
    pub fn new(names: SharedNames) -> Self {
        Self {
            table: RecyclingTable::new(names),
            usage: Vec::new(),
            with_edges: 0,
            suspects: Vec::new(),
            leaving: Vec::new(),
            retired: Vec::new(),
        }
    }

    /// An upper bound on the vertex numbers.
    pub fn numbers(&self) -> usize {
        self.usage.len()
    }

    pub fn with_edges(&self) -> u64 {
        self.with_edges
    }

    /// Numbers the ends of `edges`, which stand for `ids`.
    pub fn intern(&mut self, edges: &[Edge], ids: &Names) -> Result<Vec<Edge>> {
        let edges = self.table.intern(edges, ids)?;
        self.usage.resize(self.table.names().read().len(), Usage::default());
        Ok(edges)
    }

    #[inline]
    pub fn prefetch(&self, vertex: Vertex) {
        streamcut_graph::prefetch(&self.usage, vertex.index());
    }

    /// Notes that the ends of `edge` were named by a record, which may have left them without an edge.
    #[inline]
    pub fn suspect_ends(&mut self, edge: Edge) {
        for end in edge.ends() {
            let usage = &mut self.usage[end.index()];
            if usage.ends == 0 && !usage.is_listed {
                usage.is_listed = true;
                self.suspects.push(end);
            }
        }
    }

    #[inline]
    pub fn add_edge(&mut self, edge: Edge) {
        for end in edge.ends() {
            let usage = &mut self.usage[end.index()];
            self.with_edges += u64::from(usage.present_ends == 0);
            usage.present_ends += 1;
            usage.ends += 1;
        }
    }

    /// Notes that `edge` has left the graph.
    #[inline]
    pub fn remove_edge(&mut self, edge: Edge) {
        for end in edge.ends() {
            let usage = &mut self.usage[end.index()];
            usage.present_ends -= 1;
            self.with_edges -= u64::from(usage.present_ends == 0);
        }
    }

    /// Notes that neither the ledger nor the partitioner has that edge any more.
    #[inline]
    pub fn release_ends(&mut self, edge: Edge) {
        for end in edge.ends() {
            self.usage[end.index()].ends -= 1;
        }
        self.suspect_ends(edge);
    }

    /// Notes that the job is being told of `edge`.
    pub fn make_known(&mut self, edge: Edge) {
        for end in edge.ends() {
            self.usage[end.index()].is_known_to_job = true;
        }
    }

    /// Frees the vertices that have no edge, unless the job knows them.
    pub fn sweep(&mut self) {
        let mut gone = Vec::new();
        for vertex in self.suspects.drain(..) {
            let usage = &mut self.usage[vertex.index()];
            if usage.ends == 0 && usage.is_known_to_job {
                self.leaving.push(vertex);
                continue;
            }
            usage.is_listed = false;
            if usage.ends == 0 {
                gone.push(vertex);
            }
        }
        self.table.retire(&gone);
        self.table.free(&gone);
    }

    /// Frees those that left with the last window, and retires those that leave with this one.
    pub fn close_window(&mut self) {
        self.sweep();
        self.table.free(&self.retired);
        self.retired.clear();
        for vertex in self.leaving.drain(..) {
            let usage = &mut self.usage[vertex.index()];
            usage.is_listed = false;
            if usage.ends == 0 {
                usage.is_known_to_job = false;
                self.retired.push(vertex);
            }
        }
        self.table.retire(&self.retired);
        self.table.settle_order();
    }

    /// Once a window has closed, the ids of those that are present, and the new number for each old one.
    pub fn without_gaps(&self) -> (Names, Vec<Vertex>) {
        self.table.without_gaps()
    }
}

/// The edges at each vertex are not stored, but added again.
impl Stored for PresentVertices {
    fn save(&self) -> State {
        let known = (0u32..).zip(&self.usage).filter(|(_, usage)| usage.is_known_to_job);
        State::new(1)
            .with_piece("table", self.table.save())
            .with_each("known to the job", known.map(|(vertex, _)| vertex))
            .with_array("suspects", &self.suspects)
            .with_array("leaving", &self.leaving)
            .with_array("retired", &self.retired)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.table.restore(saved.piece("table")?)?;
        self.usage = vec![Usage::default(); self.table.names().read().len()];
        for vertex in saved.array::<Vertex>("known to the job")? {
            self.usage[vertex.index()].is_known_to_job = true;
        }
        self.suspects = saved.array("suspects")?;
        self.leaving = saved.array("leaving")?;
        self.retired = saved.array("retired")?;
        for vertex in self.suspects.iter().chain(&self.leaving) {
            self.usage[vertex.index()].is_listed = true;
        }
        Ok(())
    }
}
