//! Counts replicas for a method that never asks where a vertex is.
//!
//! At large k a vertex's list of parts is a cache miss or two away. Appending the vertex to its
//! part's log is not, and repeats are weeded out whenever a log has grown enough to pay for it.

use streamcut_graph::{Part, Result, State, Stored, Vertex};

const SHORTEST_WEEDED: usize = 256;

#[derive(Clone, Debug, Default)]
struct Log {
    vertices: Vec<Vertex>,
    weed_at: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Tally {
    logs: Vec<Log>,
    /// A bit for each vertex; zero between uses.
    seen: Vec<u64>,
    vertices: usize,
}

impl Tally {
    pub fn new(parts: usize) -> Self {
        Self { logs: vec![Log::default(); parts], seen: Vec::new(), vertices: 0 }
    }

    pub fn grow(&mut self, vertices: usize) {
        self.vertices = self.vertices.max(vertices);
        self.seen.resize(self.vertices.div_ceil(64), 0);
    }

    pub fn vertices(&self) -> usize {
        self.vertices
    }

    #[inline]
    pub fn add(&mut self, ends: [Vertex; 2], part: Part) {
        let log = &mut self.logs[part.index()];
        log.vertices.extend(ends);
        if log.vertices.len() >= log.weed_at {
            weed(&mut log.vertices, &mut self.seen);
            log.weed_at = (3 * log.vertices.len()).max(SHORTEST_WEEDED);
        }
    }

    /// The entries in all logs, repeats included.
    pub fn entries(&self) -> u64 {
        self.logs.iter().map(|log| log.vertices.len() as u64).sum()
    }

    /// The vertices in each part, and in any part.
    pub fn count(&self) -> (Vec<u64>, u64) {
        let (mut seen, mut anywhere) = (self.seen.clone(), self.seen.clone());
        let members = self.logs.iter().map(|log| {
            let mut vertices = log.vertices.clone();
            weed(&mut vertices, &mut seen);
            for v in &vertices {
                anywhere[v.index() / 64] |= 1 << (v.index() % 64);
            }
            vertices.len() as u64
        });
        (members.collect(), anywhere.iter().map(|word| u64::from(word.count_ones())).sum())
    }
}

#[inline(never)]
fn weed(vertices: &mut Vec<Vertex>, seen: &mut [u64]) {
    let mut kept = 0;
    for index in 0..vertices.len() {
        let vertex = vertices[index];
        let (word, bit) = (&mut seen[vertex.index() / 64], 1 << (vertex.index() % 64));
        vertices[kept] = vertex;
        kept += usize::from(*word & bit == 0);
        *word |= bit;
    }
    vertices.truncate(kept);
    for vertex in vertices.iter() {
        seen[vertex.index() / 64] = 0;
    }
}

impl Stored for Tally {
    fn save(&self) -> State {
        State::new(1)
            .with("vertices", self.vertices)
            .with_lists("members", self.logs.iter().map(|log| log.vertices.iter().copied()))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.grow(saved.get("vertices")?);
        for (log, vertices) in self.logs.iter_mut().zip(saved.lists("members")?) {
            log.vertices = vertices;
        }
        Ok(())
    }
}
